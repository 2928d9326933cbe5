"""Work that needs no device: the uncertainty budget, replay, and starting the command."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import window_results
from steadyrun.simulator.story import Simulation, Story, plant_for
from steadyrun.simulator.wiring import demo_plan
from tests.bench.rig import Row, criteria_text, made_up_scans
from tests.support.service import COMMAND

_PANDAS = """
import sys, pandas
rolling = pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True).rolling("10min")
rolling.mean(), rolling.std(), rolling.min(), rolling.max()
"""
_CHANNELS, _DAY = 200, 86_400


def _timed(words: Sequence[str | Path]) -> float:
    started = time.perf_counter()
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def uncertainty(folder: Path, _: float) -> Iterator[Row]:
    plant = plant_for("hrsg")
    plan = demo_plan(plant, folder, 5020, 4840)
    simulation, engine, costs = Simulation(plant, Story.for_plan(plan)), Engine(plan, Converter(plan), AlertBook()), []
    for seconds in range(0, 2000, 10):
        values = simulation.readings(seconds)[None, :]
        window = engine.advance(
            Scans(np.array([seconds * SECOND]), values, np.zeros(values.shape, np.uint8))
        ).snapshot.window
        if seconds > 1800:
            started = time.process_time()
            window_results(plan, window)
            costs.append(1000 * (time.process_time() - started))
    cost = statistics.median(costs)
    yield Row("The demo's HRSG with its uncertainty budget", f"{cost:.0f} ms of CPU", "250 ms", cost < 250)


def _recording(path: Path, rows: int) -> Path:
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        print("time", *(f"c{number}" for number in range(_CHANNELS)), sep=",", file=file)
        for start in range(0, rows, 4320):
            seconds = np.arange(start, min(start + 4320, rows))
            stamps = (np.datetime64("2027-03-01T00:00:00") + seconds).astype(str).tolist()
            for stamp, row in zip(stamps, made_up_scans(seconds, _CHANNELS, generator).values.tolist(), strict=True):
                file.write(stamp + (",%.3f" * _CHANNELS) % tuple(row) + "\n")
    return path


def replay(folder: Path, seconds: float) -> Iterator[Row]:
    """A day's rows at the usual 120 seconds, and fewer in proportion."""
    rows = round(_DAY * seconds / 120)
    channels = "".join(f'c{number} = {{ unit = "degC" }}\n' for number in range(_CHANNELS))
    (plan := folder / "plan.toml").write_text(f"[channels]\n{channels}{criteria_text(_CHANNELS)}")
    day = _recording(folder / "day.csv", rows)
    ours, theirs = _timed([*COMMAND, "replay", plan, day, "--json"]), _timed([sys.executable, "-c", _PANDAS, day])
    measured = f"{ours / theirs:.1f} times pandas: {ours:.1f} against {theirs:.1f} s"
    yield Row(f"Replay of {rows / 3600:g} h of 200 channels, 200 criteria", measured, "10 times", ours <= 10 * theirs)
    longer = _timed([*COMMAND, "replay", plan, _recording(folder / "days.csv", 10 * rows), "--json"])
    yield Row("  ten times the rows", f"{longer / ours:.1f} times the time", "11 times", longer <= 11 * ours)


def start(_: Path, __: float) -> Iterator[Row]:
    seconds = statistics.median(_timed([Path(sys.executable).with_name("steadyrun"), "--help"]) for _ in range(9))
    yield Row("`steadyrun --help`", f"{seconds:.2f} s", "0.3 s", seconds < 0.3)
