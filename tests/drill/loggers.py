"""A logger, the broker and the central service are killed in turn. In the end their journals are equal."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random

import numpy as np
import tomli_w

from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.raw_scans import RawScans
from steadyrun.conduct.record import Record
from steadyrun.core.events import ScansImported
from steadyrun.core.records import Scans
from steadyrun.journal import JournalReader, verify
from steadyrun_drivers import Quality
from tests.drill.rig import STEADY, Check, Logger, logger_in
from tests.support.servers import Server, mosquitto, wait_for
from tests.support.service import ServiceProcess

_CHANNELS = 10
_INTERVAL = "100 ms"


def drill(folder: Path, random: Random, *, full: bool) -> list[Check]:
    rounds = 4 if full else 1
    with ExitStack() as stack:
        broker = stack.enter_context(mosquitto(folder))  # it keeps nothing on disk, so a kill loses its queues
        url = f"mqtt://127.0.0.1:{broker.port}"
        names = ("east", "west") if full else ("east",)
        loggers = {name: stack.enter_context(_logger(folder, name, url, Random(random.random()))) for name in names}
        central = stack.enter_context(ServiceProcess(folder / "central", "run", _central_plan(folder, url, names)))
        for number in range(rounds):
            _put_through_kills(loggers[names[number % len(names)]], broker, central, random)
        end = _newest(central.folder)
        cursors = JournalReader(central.folder).cursors
        wait_for(lambda: all((cursor := cursors.get(f"logger {name}")) and cursor.scan >= end for name in names), 120)
        central.stop()
        for logger in loggers.values():
            logger.service.stop()

    compared, different = np.sum([_differences(central.folder, name, one, end) for name, one in loggers.items()], 0)
    reader = JournalReader(central.folder)
    imports = reader.events(ScansImported)
    late = sum(entry.count for entry in imports)
    start = reader.span()[0]
    runs = [
        (_run(central.folder, start, end, f"{name}_T"), _run(one.data, start, end, "T"))
        for name, one in loggers.items()
    ]
    are_runs_equal = all(np.allclose(ours, theirs, rtol=1e-12, atol=0) for ours, theirs in runs)
    return [
        Check(
            "The central journal has each logger's scans, at their times, and no others",
            f"{rounds} kills each of a logger, the broker and the central service; {compared} scans, "
            f"{different} missing, extra or different; {late} late readings in {len(imports)} imports",
            bool(compared and late and not different and not verify(central.folder).problems),
        ),
        Check(
            "A run over all of it has the loggers' own counts and means",
            f"{sum(int(theirs[0].sum()) for _, theirs in runs)} readings; {'equal' if are_runs_equal else 'different'}",
            are_runs_equal,
        ),
    ]


def _put_through_kills(logger: Logger, broker: Server, central: ServiceProcess, random: Random) -> None:
    """The logger dies with scans that the broker has not had. The central service dies as it takes them in."""
    _all_are_up(central)
    logger.stores(random.randint(1, 10))
    logger.restart()
    _all_are_up(central)
    broker.kill()
    logger.stores(random.randint(5, 40))
    if random.random() < 0.5:
        logger.restart()
    broker.start()
    _all_are_up(central)
    logger.stores(random.randint(1, 10))
    central.kill()
    logger.stores(random.randint(5, 20))
    central.start()
    _all_are_up(central)


def _all_are_up(central: ServiceProcess) -> None:
    central.status(lambda status: status["since"] and all(one["state"] == "up" for one in status["devices"].values()))


@contextmanager
def _logger(folder: Path, name: str, url: str, random: Random) -> Iterator[Logger]:
    """Running, on readings that change between any two scans. Now and then one is not a number."""
    (folder / name).mkdir()
    outputs = {"central": {"kind": "mqtt", "url": url, "topic": name, "scans": True}}
    is_over = threading.Event()
    with logger_in(folder / name, channels=_CHANNELS, scan_interval=_INTERVAL, outputs=outputs) as logger:

        def vary() -> None:
            while not is_over.wait(0.04):
                value = float("nan") if random.random() < 0.05 else random.gauss(STEADY, 5)
                logger.device.set(random.randrange(_CHANNELS), value)

        plant = threading.Thread(target=vary)
        plant.start()
        try:
            logger.start()
            yield logger
        finally:
            is_over.set()
            plant.join()


def _central_plan(folder: Path, url: str, names: tuple[str, ...]) -> Path:
    channels = {
        f"{name}_T{number}": {"device": name, "channel": f"T{number}", "unit": "degC"}
        for name in names
        for number in range(_CHANNELS)
    }
    devices = {name: {"protocol": "logger", "url": url, "topic": name} for name in names}
    plan = {"title": "Drill", "scan_interval": _INTERVAL, "window": "1 s", "devices": devices, "channels": channels}
    (folder / "central.toml").write_text(tomli_w.dumps(plan), encoding="utf-8")
    return folder / "central.toml"


def _newest(data: Path) -> int:
    return JournalReader(data).span()[1]


def _cells(scans: Scans) -> set[tuple[int, bytes, bytes]]:
    values = np.where(np.isnan(scans.values), np.nan, scans.values)  # one spelling of NaN
    return {
        (time, *map(np.ndarray.tobytes, row)) for time, *row in zip(scans.times, values, scans.quality, strict=True)
    }


def _differences(central: Path, name: str, logger: Logger, end: int) -> tuple[int, int]:
    """How many scans the logger has from the central journal's start on, and how many only one of the two has."""
    record = Record.of(JournalReader(central))
    columns = np.array([record.plans.at().index[f"{name}_T{number}"] for number in range(_CHANNELS)])
    ours = Scans.joined([raw for _, raw in RawScans(record, None).blocks(end)]).select(columns)
    is_there = ~np.isin(ours.quality, (Quality.NOT_RECEIVED, Quality.NO_DATA)).all(axis=1)
    taken = _cells(Scans(ours.times[is_there], ours.values[is_there], ours.quality[is_there]))
    made = _cells(logger.scans().between(int(ours.times[0]), end))
    return len(made), len(taken ^ made)


def _run(data: Path, start: int, end: int, prefix: str) -> np.ndarray:
    """The count and the plain mean of each channel's readings, as the judge takes them."""
    assessment = assess_run(Record.of(JournalReader(data)), Run(1, start, end, (start, end)))
    columns = [assessment.plan.index[f"{prefix}{number}"] for number in range(_CHANNELS)]
    return np.array([assessment.summary.fresh.count[columns], assessment.summary.fresh.mean[columns]])
