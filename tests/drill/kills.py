"""SIGKILL at random moments. Whatever `/status` has counted as stored must be there afterwards, unchanged."""

import shutil
import time
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import numpy as np

from steadyrun.core.events import JournalRecovered
from steadyrun.journal import verify
from steadyrun.journal.format import FILE_NAME
from steadyrun_drivers import Quality
from tests.drill.rig import Check, Logger, logger_in
from tests.support.servers import Server
from tests.support.service import steadyrun_json

_CHANNELS = 200
_LONGEST_LIFE = 1.5  # seconds of scanning before a kill
_START_UP_EVERY = 3


@dataclass
class _Tally:
    counted: int = 0
    lost: int = 0
    in_start_up: int = 0
    digest: str | None = None
    problems: list[str] = field(default_factory=list)


def drill(folder: Path, random: Random, *, full: bool) -> list[Check]:
    kills, tally = 100 if full else 5, _Tally()
    with logger_in(folder, channels=_CHANNELS, scan_interval="10 ms") as logger:
        start_up = _time_start_up(logger)
        for number in range(kills):
            if number % _START_UP_EVERY == 0:
                tally.in_start_up += 1
                Server.start(logger.service)
                time.sleep(random.uniform(0, start_up))
            else:
                tally.counted = max(tally.counted, _scan_for(logger, random.uniform(0, _LONGEST_LIFE)))
            if logger.service.process.poll() is not None:
                tally.problems.append("the service ended by itself")
            logger.service.kill()
            _inspect(logger.data, folder / "copy", tally)
        logger.start()
        exit_status = logger.service.stop()
        whole = steadyrun_json("verify", "--data", logger.data, "--digest", tally.digest)
        scans, rebuilt = logger.scans(), len(logger.events(JournalRecovered))
        usable = scans.quality <= Quality.HELD
        wrong = int(np.count_nonzero(usable & (scans.values != logger.device.values)))
    return [
        Check(
            "No scan that /status counted is lost",
            f"{kills} kills, {tally.in_start_up} in start-up; {tally.counted} scans counted, {tally.lost} lost",
            tally.lost == 0 < tally.counted <= whole["scans"],
        ),
        Check(
            "After each kill, verify is clean and confirms the digest before",
            tally.problems[0] if tally.problems else f"{kills} of {kills}; {rebuilt} rebuilds",
            not tally.problems and not rebuilt and whole["ok"] and exit_status == 0,
        ),
        Check(
            "Stored readings are the device's, in rising time",
            f"{np.count_nonzero(usable)} readings, {wrong} wrong",
            bool(usable.any() and not wrong and np.all(np.diff(scans.times) > 0)),
        ),
    ]


def _time_start_up(logger: Logger) -> float:
    """Seconds from listening to storing. Before it listens, the service has not touched the data folder."""
    Server.start(logger.service)
    started = time.monotonic()
    logger.stores(1)
    seconds = time.monotonic() - started
    logger.service.kill()
    shutil.rmtree(logger.data)
    return seconds


def _scan_for(logger: Logger, seconds: float) -> int:
    """The count that /status gave last, a moment before the kill."""
    stored: int = logger.start()["scans"]["stored"]
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        stored = logger.service.get("/status")["scans"]["stored"]
    return stored


def _inspect(data: Path, copy: Path, tally: _Tally) -> None:
    """On a copy, so that the next start meets the files just as the kill left them."""
    held = 0
    if (data / FILE_NAME).exists():
        shutil.copytree(data, copy)
        outcome = verify(copy, tally.digest)
        shutil.rmtree(copy)
        held, tally.digest = outcome.scans, outcome.digest
        tally.problems += outcome.problems
    tally.lost += max(tally.counted - held, 0)
