"""The service as a process, against a real Modbus server."""

import asyncio
import json
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import httpx
import numpy as np

from steadyrun.core.records import SECOND, from_iso
from tests.bench.rig import (
    CRITERIA,
    Row,
    bare_loop,
    criteria_text,
    fill_window,
    missed,
    modbus_plant,
    service_on,
    usage,
    write_plan,
)
from tests.support.databases import Influx
from tests.support.service import ServiceProcess

_VIEWERS = 20


def cost(folder: Path, seconds: float) -> Iterator[Row]:
    channels = 10_000
    for forwarding, most in ((False, 2.0), (True, 2.5)):
        place = folder / ("forwarding" if forwarding else "logging")
        place.mkdir()
        with ExitStack() as stack:
            ours, theirs = (stack.enter_context(modbus_plant(folder)) for _ in range(2))
            end = criteria_text(CRITERIA)
            if forwarding:
                database = stack.enter_context(Influx(place))
                database.query("CREATE DATABASE tests")
                end += f'[outputs.history]\nkind = "influxdb"\nurl = "{database.url}"\ndatabase = "tests"'
            fill_window(plan := write_plan(place, ours.port, channels, 'window = "10 min"', end))
            bare = stack.enter_context(bare_loop(theirs.port, channels, place / "bare"))
            service = stack.enter_context(service_on(plan))
            service.status(lambda status: all(one["backlog"] < 5 for one in status["outputs"].values()), timeout=300)
            used, yardstick = usage(seconds, service.process.pid, bare.pid)
            assert service.get("/status")["state"] == "stable"
        work, ratio = "10,000 channels at 1 Hz" + (", to InfluxDB" if forwarding else ""), used.load / yardstick.load
        each, bare_each = (1000 * one.load / channels for one in (used, yardstick))
        measured = f"{ratio:.2f} times the bare loop: {each:.1f} against {bare_each:.1f} µs a sample"
        yield Row(work, measured, f"{most:g} times", ratio <= most)
        yield Row("  memory, window full", f"{used.megabytes:.0f} MB", "350 MB", used.megabytes <= 350)


def window(folder: Path, seconds: float) -> Iterator[Row]:
    with ExitStack() as stack:
        services = []
        for span in ("2 h", "1 min"):
            plant = stack.enter_context(modbus_plant(folder))
            fill_window(plan := write_plan(folder / span, plant.port, 1000, f'window = "{span}"'))
            services.append(stack.enter_context(service_on(plan)))
        long, short = usage(seconds, *(service.process.pid for service in services))
        assert all(service.get("/status")["state"] == "stable" for service in services)
    ratio = long.load / short.load
    measured = f"{ratio:.2f} times: {long.load:.1f} against {short.load:.1f} ms a scan"
    yield Row("A 2 h window against 1 min, 1,000 channels", measured, "1.3 times", ratio <= 1.3)


def _pace(folder: Path, seconds: float, channels: int, hertz: int) -> Row:
    with modbus_plant(folder) as plant:
        plan = write_plan(folder / str(channels), plant.port, channels, f'scan_interval = "{1000 // hertz} ms"')
        with service_on(plan, settling_scans=5) as service:
            before = service.get("/status")
            (used,), after = usage(seconds, service.process.pid), service.get("/status")
    scans, polls = missed(before, after)
    measured = f"{scans} scans and {polls} polls missed in {seconds:g} s, at {used.load / 10:.0f} % of a core"
    return Row(f"{channels:,} channels at {hertz} Hz", measured, "none", scans + polls == 0)


def pace(folder: Path, seconds: float) -> Iterator[Row]:
    yield _pace(folder, 2.5 * seconds, 50_000, 1)
    yield _pace(folder, 2.5 * seconds, 1000, 20)


async def _view(url: str, seconds: float) -> list[float]:
    """For each new violation, milliseconds from the tick of its scan to its arrival here.

    It goes by the plant's state, because violations that follow so closely share one alert.
    """
    delays: dict[float, float] = {}
    async with httpx.AsyncClient(trust_env=False) as client, client.stream("GET", f"{url}/stream") as stream:
        started = time.time()
        async for line in stream.aiter_lines():
            now = time.time()
            status = json.loads(line.removeprefix("data:"))["status"] if line else {}
            if status.get("state") == "unstable" and (since := from_iso(status["since"]) / SECOND) > started:
                delays.setdefault(since, 1000 * (now - since))
            if now > started + seconds:
                break
    return list(delays.values())


async def _view_together(url: str, seconds: float) -> list[float]:
    return [delay for seen in await asyncio.gather(*(_view(url, seconds) for _ in range(_VIEWERS))) for delay in seen]


def latency(folder: Path, seconds: float) -> Iterator[Row]:
    with modbus_plant(folder, pulse=500) as plant:
        plan = write_plan(folder, plant.port, 1000, 'scan_interval = "100 ms"\nwindow = "300 ms"', criteria_text(1))
        with service_on(plan) as service:
            delays = asyncio.run(_view_together(service.url, seconds))
    middle, worst = np.percentile(delays, [50, 99])
    measured = f"{worst:.0f} ms at the 99th percentile of {len(delays)}; median {middle:.0f} ms"
    yield Row(f"Violating reading to {_VIEWERS} viewers", measured, "100 ms", worst < 100)


def budget(folder: Path, seconds: float) -> Iterator[Row]:
    """The demo's plan at ten scans a second of real time, against a demo plant's own values."""
    with ServiceProcess(folder / "demo", "demo", "--speed", 1) as demo:
        demo.status(lambda status: status["results"])
        fast = (
            (folder / "demo" / "demo-plan.toml")
            .read_text()
            .replace('scan_interval = "10 s"', 'scan_interval = "100 ms"')
        )
        (folder / "plan.toml").write_text(fast)
        with service_on(folder / "plan.toml") as service:
            before = service.get("/status")["scans"]["missed"]
            time.sleep(seconds / 2)
            status = service.get("/status")
    assert status["results"]["hp.corrected_capacity"]["uncertainty"]
    scans = status["scans"]["missed"] - before
    yield Row(
        "HRSG results live, at 10 scans a second", f"{scans} scans missed in {seconds / 2:g} s", "none", scans == 0
    )
