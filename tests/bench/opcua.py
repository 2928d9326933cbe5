"""The service on an OPC UA server, beside node-opcua's own client."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from steadyrun.journal import JournalReader
from steadyrun_drivers import Quality
from tests.bench.rig import CRITERIA, Row, criteria_text, fill_window, service_on, usage
from tests.support.peers import PEERS
from tests.support.servers import Server, free_port, require, wait_for

_CHANNELS = 10_000
_MOST = 1.5  # times the bare client
_WAYS = {"polled": "", "subscribed": 'subscribe = "1 s"'}
_SETTLING_SCANS = 70


def _write_plan(folder: Path, port: int, keys: str) -> Path:
    device = f'[devices.dcs]\nprotocol = "opcua"\nurl = "opc.tcp://127.0.0.1:{port}"\ntimeout = "20 s"\n{keys}'
    channels = f'"c0..c{_CHANNELS - 1}" = {{ device = "dcs", node = "ns=2;s={{name}}", unit = "degC" }}'
    folder.mkdir()
    plan = folder / "plan.toml"
    plan.write_text("\n".join(['window = "10 min"', device, "[channels]", channels, criteria_text(CRITERIA)]))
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


def opcua(folder: Path, seconds: float) -> Iterator[Row]:
    """The yardstick only reads. The service also converts, judges and stores."""
    port = free_port()
    peer = [require("node"), str(PEERS / "opcua_bench.js")]
    settings = [str(port), str(_CHANNELS), str(folder)]
    dots = folder / "reads"
    with ExitStack() as stack:
        stack.enter_context(Server([*peer, "serve", *settings], port, folder / "server.log"))
        counted = stack.enter_context(dots.open("wb"))
        bare = subprocess.Popen([*peer, "read", *settings], stdout=subprocess.DEVNULL, stderr=counted)
        stack.callback(bare.wait)
        stack.callback(bare.kill)
        wait_for(lambda: dots.stat().st_size)
        for way, keys in _WAYS.items():
            fill_window(plan := _write_plan(folder / way, port, keys))
            with service_on(plan, min(_SETTLING_SCANS, round(seconds))) as service:
                wait_for(lambda: service.get("/signals")[f"c{_CHANNELS - 1}"]["value"], timeout=300)
                reads_before = dots.stat().st_size
                start = time.time_ns() // 1000
                used, yardstick = usage(seconds, service.process.pid, bare.pid)
                end = time.time_ns() // 1000
                reads = dots.stat().st_size - reads_before
            samples = _samples(service.folder, start, end, only_changes=bool(keys))
            ours = 1000 * used.load * seconds / samples
            theirs = 1000 * yardstick.load * seconds / (reads * _CHANNELS)
            measured = (
                f"{ours / theirs:.2f} times node-opcua's bare client: {ours:.1f} against {theirs:.1f} µs a sample"
            )
            yield Row(f"10,000 OPC UA nodes at 1 Hz, {way}", measured, f"{_MOST:g} times", ours <= _MOST * theirs)
