"""Thirty days of 200 channels, put through the engine and the journal as fast as they go; then the service on them."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from steadyrun.core.records import SECOND, Assessment, ResultReading, iso
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal
from steadyrun.plan.loader import load_plan
from steadyrun.runtime.analyst import STORED_EVERY
from tests.bench.rig import Row, begin, made_up_scans, modbus_plant, usage, write_plan
from tests.support.service import ServiceProcess

_DAYS, _CHANNELS, _RESULTS, _SCANS_AT_ONCE = 30, 200, 150, 600
_DAY = 86_400 * SECOND


def _fill(path: Path, start: int) -> list[float]:
    """Resident megabytes at the end of each day. The results are made up, as many as a large HRSG has."""
    plan, generator, memory = load_plan(path), np.random.default_rng(0), []
    engine = Engine(plan, Converter(plan), AlertBook())
    results = {
        f"result{number}": ResultReading(generator.random(), "kW", generator.random()) for number in range(_RESULTS)
    }
    with Journal(path.with_name("data"), durable=False) as journal:
        begin(journal, plan, start)
        for day in range(_DAYS):
            for times in np.arange(start + day * _DAY, start + (day + 1) * _DAY, SECOND).reshape(-1, _SCANS_AT_ONCE):
                advance = engine.advance(raw := made_up_scans(times, _CHANNELS, generator))
                state, criteria = advance.snapshot.state, advance.snapshot.criteria
                assessments = [
                    Assessment(at, state, criteria, results) for at in times[:: STORED_EVERY // SECOND].tolist()
                ]
                journal.write(scans=raw, events=advance.events, trends=advance.trends, assessments=assessments)
            memory.append(psutil.Process().memory_info().rss / 1e6)
    return memory


def month(folder: Path, _: float) -> Iterator[Row]:
    with modbus_plant(folder) as plant:
        plan, start = write_plan(folder, plant.port, _CHANNELS), int(time.time()) * SECOND - _DAYS * _DAY
        memory = _fill(plan, start)
        measured = f"{memory[1]:.0f} MB on day 2, {memory[-1]:.0f} MB on day {_DAYS}"
        yield Row("30 days of 200 channels: memory", measured, "flat", memory[-1] < 1.05 * memory[1])
        size = sum(file.stat().st_size for file in (folder / "data").glob("journal*")) / (_DAYS * 86_400 * _CHANNELS)
        yield Row("  on disk, with results and events", f"{size:.2f} bytes a sample", "8 bytes", size <= 8)
        started = time.monotonic()
        with ServiceProcess(folder / "data", "run", plan) as service:
            service.status(lambda status: status["since"])
            restart = time.monotonic() - started
            yield Row("  restart, to the first scan judged", f"{restart:.1f} s", "5 s", restart < 5)
            started = time.monotonic()
            service.get("/trend/signal", name="c7", start=iso(start))
            trend = time.monotonic() - started
            yield Row("  a month's trend", f"{trend:.2f} s", "1 s", trend < 1)


def endurance(folder: Path, seconds: float) -> Iterator[Row]:
    """The whole service, scan by scan, through the real drivers."""
    with ServiceProcess(folder / "data", "demo", "--speed", 10_000) as demo:
        (early,), (late,) = usage(seconds / 2, demo.process.pid), usage(2 * seconds, demo.process.pid)
        scans = demo.get("/status")["scans"]["stored"]
    measured = f"{early.megabytes:.0f} MB after a fifth of {scans:,} scans, {late.megabytes:.0f} MB at the end"
    yield Row("The demo at full speed: memory", measured, "flat", late.megabytes < 1.05 * early.megabytes)
