"""What the drills share: a logger on a Modbus device, and the way that they report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from steadyrun.core.events import Event
from steadyrun.core.records import Scans
from steadyrun.journal import JournalReader
from tests.support.servers import wait_for
from tests.support.service import ModbusDevice, ServiceProcess

Status = dict[str, Any]
STEADY, TOO_HOT = 500.0, 700.0
Wanted = TypeVar("Wanted", bound=Event)


@dataclass(frozen=True)
class Check:
    """One row of the table: what must hold, what was seen, and whether it did."""

    claim: str
    seen: str
    holds: bool


class Logger:
    """A plan, its device and its service. Channel `Tn` reads STEADY + n, and `T0` must stay below 600 degC."""

    def __init__(self, folder: Path, device: ModbusDevice, data: Path) -> None:
        self.device, self.data, self.plan = device, data, folder / "plan.toml"
        self.service = ServiceProcess(data, "run", self.plan)
        self.service.log = folder / "service.log"

    def write_plan(self, **changes: Any) -> None:
        channels = {
            f"T{number}": {"device": "daq", "address": 2 * number, "type": "float32", "unit": "degC"}
            for number in range(len(self.device.values))
        }
        plan = {
            "title": "Drill",
            "scan_interval": "50 ms",
            "window": "1 s",
            "devices": {"daq": {"protocol": "modbus", "url": self.device.url, "timeout": "5 s", "max_age": "2 s"}},
            "channels": channels,
            "criteria": {"hot": {"signal": "T0", "rule": "bounds", "high": "600 degC"}},
        }
        self.plan.write_text(tomli_w.dumps(plan | changes), encoding="utf-8")

    def start(self) -> Status:
        """The status once this start has stored a scan."""
        self.service.start()
        wait_for(lambda: self.health() == 200)
        return self.stores(1)

    def restart(self) -> Status:
        self.service.kill()
        return self.start()

    def health(self) -> int:
        return int(self.service.request("GET", "/healthz").status_code)

    def stores(self, count: int) -> Status:
        """The status once so many more scans are stored."""
        wanted = self.service.status()["scans"]["stored"] + count
        status: Status = self.service.status(lambda status: status["scans"]["stored"] >= wanted)
        return status

    def alert(self, kind: str, subject: str) -> dict[str, Any]:
        """Waits for it."""
        return alerts(self.service.status(lambda status: (kind, subject) in alerts(status)))[kind, subject]

    def events(self, wanted: type[Wanted]) -> list[Wanted]:
        return JournalReader(self.data).events(wanted)

    def scans(self) -> Scans:
        return Scans.joined([block for _, block in JournalReader(self.data).scans()])


def alerts(status: Status) -> dict[tuple[str, str], dict[str, Any]]:
    return {(alert["kind"], alert["subject"]): alert for alert in status["alerts"]}


@contextmanager
def logger_in(folder: Path, *, channels: int, data: Path | None = None, **plan: Any) -> Iterator[Logger]:
    """The device runs; the service is not yet started."""
    with ModbusDevice([STEADY + number for number in range(channels)]) as device:
        logger = Logger(folder, device, data or folder / "data")
        logger.write_plan(**plan)
        try:
            yield logger
        finally:
            logger.service.kill()
