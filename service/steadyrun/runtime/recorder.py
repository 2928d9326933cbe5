"""The one thread that writes: each scan goes to disk, then through the engine. People's actions queue too."""

import logging
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial

from steadyrun import __version__
from steadyrun.conduct.actions import ActionContext, ActionEvent
from steadyrun.conduct.history import lead_in
from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.plans import is_same
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import (
    AlertCleared,
    AlertEvent,
    AlertRaised,
    Event,
    Excluded,
    ExclusionUndone,
    ImportEvent,
    LateReadings,
    PlanAmended,
    ReadingEntered,
    ServiceStarted,
    ServiceStopped,
    StateChanged,
    WordedEvent,
)
from steadyrun.core.records import SECOND, Assessment, Finding, Scans, Trend
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine, Snapshot
from steadyrun.engine.health.alerts import Alert, AlertBook
from steadyrun.engine.statistics.buckets import BUCKET_SCANS, Buckets
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.model import Plan
from steadyrun.runtime.scanner import Tick
from steadyrun.runtime.storage import Storage

log = logging.getLogger(__name__)
_QUEUED_CELLS, _FEWEST_QUEUED = 10_000_000, 100
_LONGEST_DELAY = 10 * SECOND
_CHANGING_THE_PAST = (ReadingEntered, Excluded, ExclusionUndone, PlanAmended, ImportEvent)
_ENGINE_FAULT = Finding(
    "engine", "engine", "Scans are stored, but cannot be judged", "The service's log has the cause."
)


class Recorder:
    """`snapshot`, `alerts` and `record` are replaced whole, so other threads may read them at any time.

    `findings` gives what others have found, by watcher. `on_change` is called after each scan or action.
    """

    def __init__(
        self,
        plan: Plan,
        journal: Journal,
        reader: JournalReader,
        storage: Storage,
        findings: Callable[[], dict[str, list[Finding]]],
        on_change: Callable[[], None],
    ) -> None:
        self._plan, self._journal, self._reader, self._storage = plan, journal, reader, storage
        self._findings, self._on_change = findings, on_change
        self._book, self._buckets = AlertBook(reader.events(AlertEvent)), Buckets(plan.longest_gap)
        self._engine: Engine | None = None
        self._most_queued = max(_QUEUED_CELLS // len(plan.columns), _FEWEST_QUEUED)
        self._jobs: queue.SimpleQueue[Tick | Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._has_failed = False
        self.snapshot: Snapshot | None = None
        self.alerts: tuple[Alert, ...] = self._book.active
        self.record = Record.of(reader)
        self._live_plan = self.record.live_plan(plan)
        self.dropped = 0

    @property
    def logbook(self) -> Logbook:
        return self.record.logbook

    @property
    def plan(self) -> Plan:
        """The one that the newest scan was judged by: the service's own as amended, under the live case."""
        snapshot = self.snapshot
        return self._live_plan if snapshot is None else snapshot.plan

    def start(self, now: int) -> None:
        message = f"steadyrun {__version__} started"
        started = ServiceStarted(now, version=__version__, previous_scan=self._journal.last_scan_time, message=message)
        self._jobs.put(lambda: self._record([started]))
        self._thread.start()

    def stop(self, now: int) -> None:
        """Everything that is waiting is stored first."""
        stopped = ServiceStopped(now, message="steadyrun stopped")
        self._jobs.put(lambda: self._record([stopped], self._buckets.close()))
        self._jobs.put(None)
        self._thread.join()

    def submit(self, tick: Tick) -> None:
        if self._jobs.qsize() < self._most_queued:
            self._jobs.put(tick)
        else:
            self.dropped += 1

    def assess(self, assessment: Assessment) -> None:
        self._jobs.put(partial(self._storage.store, (), (), [assessment]))

    def act(self, decide: Callable[[ActionContext], ActionEvent]) -> "Future[ActionEvent]":
        """The event, once it is on disk."""
        future: Future[ActionEvent] = Future()

        def job() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._act(decide))
                except Exception as error:
                    future.set_exception(error)

        self._jobs.put(job)
        return future

    def _work(self) -> None:
        for job in self._batches():
            try:
                self._take(job) if isinstance(job, list) else job()
            except Exception:
                log.exception("The recorder failed")
            self.alerts = self._book.active
            self._on_change()

    def _batches(self) -> Iterator[list[Tick] | Callable[[], None]]:
        """Scans that have piled up behind a slow disk share one commit."""
        ticks: list[Tick] = []
        while True:
            job = self._jobs.get()
            if isinstance(job, Tick):
                ticks.append(job)
                if not self._jobs.empty() and len(ticks) < BUCKET_SCANS:
                    continue
            if ticks:
                yield ticks
                ticks = []
            if job is None:
                return
            if not isinstance(job, Tick):
                yield job

    def _take(self, ticks: list[Tick]) -> None:
        raw, previous = Scans.joined([tick.raw for tick in ticks]), self._journal.last_scan_time
        self._storage.store_scans(raw)
        now, events = int(raw.times[-1]), [event for tick in ticks for event in tick.events]
        trends: list[Trend] = []
        try:
            self._engine = self._engine or self._new_engine(previous, trends)
            advance = self._engine.advance(raw)
            self.snapshot, self._has_failed = advance.snapshot, False
            events, trends = events + advance.events, trends + advance.trends
        except Exception:  # whatever goes wrong in judging, logging goes on
            if not self._has_failed:
                log.exception("The engine failed")
            self._has_failed = True
            self._engine = self._engine or Engine(self._plan, Converter(self._plan), self._book, self._buckets)
        found = self._findings()
        self._storage.tend(None if found.get("clock") else now, self.logbook)
        delay = min(2 * self._plan.interval, _LONGEST_DELAY)
        for tick in ticks:
            events += self._book.watch(int(tick.raw.times[0]), "devices", tick.devices, delay, tick.undecided)
        own = self._storage.findings() + ([_ENGINE_FAULT] if self._has_failed else [])
        for watcher, findings in (found | {"service": own}).items():
            events += self._book.watch(now, watcher, findings)
        self._record(events, trends)

    def _record(self, events: list[Event], trends: Iterable[Trend] = ()) -> None:
        self._storage.store(events, list(trends))
        for event in events:
            _log(event)

    def _new_engine(self, last: int | None, trends: list[Trend] | None = None) -> Engine:
        """Refills the window from the journal. `trends` receives the buckets that a crash left unwritten."""
        plan = self._live_plan
        if last is None:
            converter = Converter(plan, None, self.logbook.manual, self.logbook.exclusions)
            return Engine(plan, converter, self._book, self._buckets, self._plan)
        converter, past = lead_in(self.record, plan, last)
        engine = Engine(plan, converter, self._book, self._buckets, self._plan)
        indexed = self._reader.trend(self._plan.columns[0].name, last - plan.lead_in).end
        unindexed = int(indexed[-1]) + 1 if len(indexed) else None
        for signals in past:
            engine.recall(signals)
            if trends is not None and len(rest := signals.between(unindexed, None)):
                trends += engine.index(rest)
        return engine

    def _act(self, decide: Callable[[ActionContext], ActionEvent]) -> ActionEvent:
        if self.snapshot is None:
            raise SteadyrunError("there is no scan yet; try again in a moment")
        now = self.snapshot.time
        event = decide(ActionContext(self._live_plan, self.record, self._book, now))
        self._journal.write(events=[event])
        if isinstance(event, LateReadings):
            return event
        _log(event)
        if isinstance(event, AlertEvent):
            self._book.apply(event)
            self.alerts = self._book.active
        else:
            self.record = self.record.after([event])
        judged_by, self._live_plan = self._live_plan, self.record.live_plan(self._plan)
        if self._engine is not None and isinstance(event, ReadingEntered) and event.at >= now:
            self._engine.converter.enter(self.logbook.manual[-1])
        elif isinstance(event, _CHANGING_THE_PAST) or not is_same(judged_by, self._live_plan):
            self._engine = self._new_engine(self._journal.last_scan_time)
            self._record(self._engine.take_over(self.snapshot))
        return event


def _log(event: Event) -> None:
    match event:
        case StateChanged():
            pass  # the alerts that go with it say more
        case AlertRaised(severity="warning"):
            log.warning("%s", event.message)
        case AlertCleared():
            log.info("Cleared: %s", event.message)
        case WordedEvent():
            log.info("%s", event.message)
