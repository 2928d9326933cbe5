"""What the page and the API show and act on: the live service, or a stored journal that is being viewed."""

import asyncio
import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path

from steadyrun.conduct.actions import Action, ActionEvent
from steadyrun.conduct.monitoring.comparison import Monitoring, monitor_journal
from steadyrun.conduct.monitoring.search import is_monitored
from steadyrun.conduct.plans import is_same
from steadyrun.conduct.record import Record
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.health.alerts import Alert
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan
from steadyrun.runtime.analyst import LiveAnalysis
from steadyrun.runtime.parts import ServiceParts


class Backend(ABC):
    """A test as of some moment. Make it inside the event loop; any thread may then read it.

    `changed` is set, and replaced, whenever there is something new to show. `logger` is None where nothing is polled.
    """

    logger: ServiceParts | None = None
    speed = 1.0

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.reader = JournalReader(folder)
        self.changed = asyncio.Event()
        self.is_stopping = False
        self._loop = asyncio.get_running_loop()
        self._monitoring_lock = threading.Lock()
        self._monitored: tuple[Record, Monitoring] | None = None

    @property
    @abstractmethod
    def plan(self) -> Plan:
        """The one that is judged by, with its amendments and under the live case."""

    @property
    @abstractmethod
    def record(self) -> Record: ...

    @property
    @abstractmethod
    def alerts(self) -> tuple[Alert, ...]:
        """Those that are active."""

    @property
    @abstractmethod
    def newest_analysis(self) -> LiveAnalysis | None: ...

    @abstractmethod
    def current(self) -> Snapshot | None:
        """The newest snapshot, unless it is too old to speak for the plant."""

    @abstractmethod
    def end(self) -> int:
        """The latest time that there is anything to show of."""

    @abstractmethod
    async def act(self, action: Action) -> ActionEvent:
        """The event, once it is on disk."""

    def seen(self) -> tuple[Plan, Snapshot | None]:
        """The plan with the snapshot that belongs to it, whatever changes meanwhile."""
        snapshot = self.current()
        return (self.plan if snapshot is None else snapshot.plan), snapshot

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and last scan of a stored journal that is being viewed."""
        return None

    def monitoring(self) -> Monitoring:
        """Performance between tests. What a stored journal lacks is searched for once, and not stored."""
        with self._monitoring_lock:
            record = self.record
            if self._monitored is None or self._monitored[0] is not record:
                found = monitor_journal(record) if is_monitored(record, self.plan) else Monitoring(self.plan)
                self._monitored = record, found
            return self._monitored[1]

    def now(self) -> int:
        snapshot = self.current()
        return self.end() if snapshot is None else snapshot.time

    @property
    def is_storing(self) -> bool:
        return self.logger is not None and self.logger.is_storing

    @property
    def analysis(self) -> LiveAnalysis | None:
        """The newest, unless the case, an amendment or a reload has since changed the plan that it was made under."""
        analysis = self.newest_analysis
        return analysis if analysis is not None and is_same(analysis.snapshot.plan, self.plan) else None

    def begin_stopping(self) -> None:
        """Lets those who wait for changes finish."""
        self.is_stopping = True
        self.announce()

    def announce(self) -> None:
        def replace() -> None:
            changed, self.changed = self.changed, asyncio.Event()
            changed.set()

        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(replace)
