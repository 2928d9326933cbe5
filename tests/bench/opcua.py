"""The service on an OPC UA server, beside node-opcua's own client."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from steadyrun.journal import JournalReader
from steadyrun_drivers import Quality
from tests.bench.rig import CRITERIA, Row, criteria_text, service_on, usage
from tests.support.peers import PEERS
from tests.support.servers import Server, free_port, require, wait_for

_CHANNELS = 10_000
_MOST = 1.5  # times the bare client
_SETTLING_SCANS = 70


def _write_plan(folder: Path, port: int, period: int, *, is_subscribed: bool) -> Path:
    keys = f'subscribe = "{period} s"' if is_subscribed else ""
    top = f'scan_interval = "{period} s"\nwindow = "1 min"'
    device = f'[devices.dcs]\nprotocol = "opcua"\nurl = "opc.tcp://127.0.0.1:{port}"\ntimeout = "20 s"\n{keys}'
    channels = f'"c0..c{_CHANNELS - 1}" = {{ device = "dcs", node = "ns=2;s={{name}}", unit = "degC" }}'
    folder.mkdir()
    plan = folder / "plan.toml"
    plan.write_text("\n".join([top, device, "[channels]", channels, criteria_text(CRITERIA)]))
    return plan


def _samples(data: Path, start: int, end: int, *, only_changes: bool) -> float:
    """How many readings were stored. In a subscription, a value that was not sent again is not counted."""
    blocks = [scans for _, scans in JournalReader(data).scans(start, end)]
    values = np.concatenate([scans.values for scans in blocks])
    quality = np.concatenate([scans.quality for scans in blocks])
    counted = quality[1:] == Quality.GOOD
    if only_changes:
        counted &= values[1:] != values[:-1]
    return float(counted.mean() * quality.size)


def _bare_cost(command: list[str], folder: Path, seconds: float, settling: int) -> float:
    """In µs a sample, once Node has had as long to warm up as the service gets."""
    dots = folder / "reads"
    with dots.open("wb") as counted, subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=counted) as bare:
        try:
            wait_for(lambda: dots.read_bytes().endswith(b"." * settling), timeout=300)
            before = dots.stat().st_size
            (used,) = usage(seconds, bare.pid)
            reads = dots.stat().st_size - before
        finally:
            bare.kill()
    return 1000 * used.load * seconds / (reads * _CHANNELS)


def opcua(folder: Path, seconds: float) -> Iterator[Row]:
    return _compare(folder, seconds, period=1)


def opcua_slow(folder: Path, seconds: float) -> Iterator[Row]:
    """For a machine on which the server cannot deliver 10,000 changes a second."""
    return _compare(folder, seconds, period=4)


def _compare(folder: Path, seconds: float, period: int) -> Iterator[Row]:
    """The yardstick only reads; the service also converts, judges and stores.

    They take turns, since the server needs most of a core for one client.
    """
    port = free_port()
    peer = [require("node"), str(PEERS / "opcua_bench.js")]
    settings = [str(port), str(_CHANNELS), str(period), str(folder)]
    settling = min(_SETTLING_SCANS, round(seconds / period))
    with Server([*peer, "serve", *settings], port, folder / "server.log"):
        theirs = _bare_cost([*peer, "read", *settings], folder, seconds, settling)
        for way in ("polled", "subscribed"):
            is_subscribed = way == "subscribed"
            plan = _write_plan(folder / way, port, period, is_subscribed=is_subscribed)
            with service_on(plan, settling) as service:
                start = time.time_ns() // 1000
                (used,) = usage(seconds, service.process.pid)
                end = time.time_ns() // 1000
            samples = _samples(service.folder, start, end, only_changes=is_subscribed)
            ours = 1000 * used.load * seconds / samples
            measured = (
                f"{ours / theirs:.2f} times node-opcua's bare client: {ours:.1f} against {theirs:.1f} µs a sample, "
                f"with {100 * samples * period / (seconds * _CHANNELS):.0f} % of the samples delivered"
            )
            yield Row(
                f"10,000 OPC UA nodes every {period} s, {way}", measured, f"{_MOST:g} times", ours <= _MOST * theirs
            )
