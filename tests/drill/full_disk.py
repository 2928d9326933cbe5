"""The disk fills under the running service, and is still full at its next start."""

from collections.abc import Iterator
from pathlib import Path
from random import Random

from steadyrun.core.events import ScansLost
from steadyrun.journal import verify
from tests.drill.disks import SizeLimit, SmallDisk, disk_at
from tests.drill.rig import TOO_HOT, Check, Logger, Status, alerts, logger_in
from tests.support.databases import Receiver
from tests.support.servers import wait_for

_CHANNELS = 500
_LOSING = ("disk", "journal")


def drill(folder: Path, random: Random, *, full: bool) -> list[Check]:
    with disk_at(folder / "disk") as disk:
        return survive(folder, disk, losses=random.randint(100, 200) if full else 10)


def survive(folder: Path, disk: SmallDisk | SizeLimit, losses: int) -> list[Check]:
    with Receiver() as receiver:
        outputs = {"pager": {"kind": "notify", "url": receiver.apprise_url}}
        with logger_in(folder, channels=_CHANNELS, data=disk.folder / "data", outputs=outputs) as logger:
            logger.start()
            checks = [_warns(logger, disk, receiver)] if isinstance(disk, SmallDisk) else []
            return [*checks, *_fills(logger, disk, receiver, losses), *_starts_full(logger, disk)]


def _told(receiver: Receiver, words: str) -> int:
    return sum(words in each["message"] and "cleared" not in each["title"] for each in receiver.messages)


def _lose(logger: Logger, count: int) -> Status:
    wait_for(lambda: logger.service.status()["scans"]["lost"] >= count and logger.health() == 503, timeout=120)
    status: Status = logger.service.status()
    return status


def _resume(logger: Logger, disk: SmallDisk | SizeLimit) -> Status:
    disk.free(logger.service)
    wait_for(lambda: logger.health() == 200)
    logger.service.status(lambda status: _LOSING not in alerts(status))
    return logger.stores(5)


def _warns(logger: Logger, disk: SmallDisk, receiver: Receiver) -> Check:
    was_quiet = ("disk", "space") not in alerts(logger.service.status())
    disk.shrink()
    message = logger.alert("disk", "space")["message"]
    wait_for(lambda: _told(receiver, "will be full in"))
    status = logger.service.status()
    holds = was_quiet and status["disk"]["seconds_left"] > 0 and status["scans"]["lost"] == 0
    return Check("A warning with the time left comes before any loss", message, holds)


def _fills(logger: Logger, disk: SmallDisk | SizeLimit, receiver: Receiver, losses: int) -> Iterator[Check]:
    disk.fill(logger.service)
    _lose(logger, losses)
    logger.alert(*_LOSING)
    logger.device.set(0, TOO_HOT)
    logger.alert("criterion", "hot")
    wait_for(lambda: _told(receiver, "Scans are being lost") and _told(receiver, "700"))
    health = logger.health()
    yield Check(
        "When it is full, status and alerts stay alive",
        f"{disk.name}; /healthz {health}; the disk's alert and a new criterion's were delivered",
        health == 503,
    )
    scans = _resume(logger, disk)["scans"]
    recorded = sum(event.count for event in logger.events(ScansLost))
    yield Check(
        "Logging resumes by itself, with the losses counted",
        f"{scans['lost']} scans lost by /status, {recorded} by the journal",
        losses <= scans["lost"] == recorded <= scans["missed"],
    )


def _starts_full(logger: Logger, disk: SmallDisk | SizeLimit) -> Iterator[Check]:
    counted = logger.service.status()["scans"]["stored"]
    logger.service.kill()
    disk.fill(logger.service)
    logger.service.start()
    status = _lose(logger, 1)
    logger.alert(*_LOSING)
    stored = _resume(logger, disk)["scans"]["stored"]
    exit_status, outcome = logger.service.stop(), verify(logger.data)
    yield Check(
        "It starts on a full disk, and logs once there is room",
        f"{stored - status['scans']['stored']} scans stored since; {len(outcome.problems)} problems by verify",
        outcome.ok and counted < stored <= outcome.scans and exit_status == 0,
    )
