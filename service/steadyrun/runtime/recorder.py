"""The thread that judges each stored scan, and records what it finds. People's actions queue here too."""

import logging
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial

from steadyrun import __version__
from steadyrun.conduct.actions import ActionContext, ActionEvent
from steadyrun.conduct.history import lead_in
from steadyrun.conduct.logbook import CHANGING_THE_PAST, Logbook
from steadyrun.conduct.plans import is_same
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import (
    AlertCleared,
    AlertEvent,
    AlertRaised,
    Event,
    LogEntry,
    ReadingEntered,
    ServiceStarted,
    ServiceStopped,
    StateChanged,
    WordedEvent,
)
from steadyrun.core.records import SECOND, Assessment, Finding, Trend
from steadyrun.core.workers import Worker
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.criteria.stability import StabilityState
from steadyrun.engine.engine import Engine, Snapshot
from steadyrun.engine.health.alerts import Alert, AlertBook
from steadyrun.engine.statistics.buckets import BUCKET_SCANS, Buckets
from steadyrun.journal import Journal, JournalReader, StoredPlan
from steadyrun.plan.model import Plan
from steadyrun.runtime.storage import Storage
from steadyrun.runtime.storer import Batch, most_queued

log = logging.getLogger(__name__)
_LONGEST_DELAY = 10 * SECOND
_PATIENCE = 30
_ALERT = Finding("engine", "engine", "Scans are stored, but cannot be judged", "The service's log has the cause.")
_Job = Batch | Callable[[], None]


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
        self.worker = Worker("judging", _ALERT, _PATIENCE)
        self._plan = plan
        self._journal = journal
        self._reader = reader
        self._storage = storage
        self._findings = findings
        self._on_change = on_change
        self._book = AlertBook(reader.events(AlertEvent))
        self._buckets = Buckets(plan.longest_gap)
        self._engine: Engine | None = None
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._last = journal.last_scan_time
        self._under: StoredPlan | None = None
        self.snapshot: Snapshot | None = None
        self.alerts: tuple[Alert, ...] = self._book.active
        self.record = Record.of(reader)
        self._live_plan = self.record.live_plan(plan)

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
        self._record([ServiceStarted(now, version=__version__, previous_scan=self._last, message=message)])
        self.worker.start(self._work)

    def stop(self, now: int, seconds: float) -> None:
        """What is waiting gets so many seconds. It is all on disk already, and a report judges it afresh."""
        self._jobs.put(self._close_buckets)
        self._jobs.put(None)
        self.worker.join(seconds)
        self._record([ServiceStopped(now, message="steadyrun stopped")])

    def submit(self, batch: Batch) -> None:
        """When too much is waiting, scans pass unjudged. The engine then refills its window from the journal."""
        if self._jobs.qsize() * len(batch.ticks) < most_queued(batch.plan):
            self._jobs.put(batch)
        elif batch.events:
            self._jobs.put(partial(self._record, batch.events))

    def assess(self, assessment: Assessment) -> None:
        self._jobs.put(lambda: self._storage.store_results(self._under, assessments=[assessment]))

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

    def watch(self, now: int, watcher: str, findings: list[Finding]) -> list[Event]:
        """For a watcher in another thread, which stores the events itself."""
        if events := self._book.watch(now, watcher, findings):
            self.alerts = self._book.active
            for event in events:
                _log(event)
        return events

    def _work(self) -> None:
        for job in self._joined_jobs():
            with self.worker.job():
                self._take(job) if isinstance(job, Batch) else job()
            self.alerts = self._book.active
            self._on_change()

    def _joined_jobs(self) -> Iterator[_Job]:
        """Scans that have piled up go through the engine together, which is how it catches up."""
        pile: list[Batch] = []
        while True:
            job = self._jobs.get()
            if pile and not (isinstance(job, Batch) and job.follows(pile[-1])):
                yield Batch.joined(pile)
                pile = []
            if job is None:
                return
            if not isinstance(job, Batch):
                yield job
                continue
            pile.append(job)
            if self._jobs.empty() or len(pile) == BUCKET_SCANS:
                yield Batch.joined(pile)
                pile = []

    def _take(self, batch: Batch) -> None:
        """Whatever goes wrong in judging the scans, the service's own alerts go on."""
        events = list(batch.events)
        try:
            if self._engine is None or batch.plan is not self._plan or batch.previous != self._last:
                events += self._begin_afresh(batch)
            assert self._engine is not None
            advance = self._engine.advance(batch.raw)
            self.snapshot = advance.snapshot
            events += advance.events
            self._storage.store_results(batch.under, advance.trends)
        finally:
            self._last = int(batch.raw.times[-1])
            self._under = batch.under
            self._record(events + self._service_alerts(batch))

    def _service_alerts(self, batch: Batch) -> list[Event]:
        now = int(batch.raw.times[-1])
        found = self._findings()
        self._storage.tend(None if found.get("clock") else now, self.logbook)
        delay = min(2 * self._plan.interval, _LONGEST_DELAY)
        events: list[Event] = []
        for tick in batch.ticks:
            events += self._book.watch(int(tick.raw.times[0]), "devices", tick.devices, delay, tick.undecided)
        for watcher, findings in found.items():
            events += self._book.watch(now, watcher, findings)
        return events

    def _record(self, events: list[Event]) -> None:
        self._storage.store_events(events)
        for event in events:
            _log(event)

    def _close_buckets(self) -> None:
        self._storage.store_results(self._under, self._buckets.close())

    def _begin_afresh(self, batch: Batch) -> list[Event]:
        """At the start, under a reloaded plan, and after scans that have passed unjudged."""
        stability = None if self.snapshot is None else self.snapshot.stability
        if stability is not None and batch.previous != self._last:  # nobody has seen the state hold meanwhile
            stability = StabilityState.of(stability.state(), int(batch.raw.times[0]))
        self._close_buckets()
        self._plan = self._storage.plan = batch.plan
        self._buckets = Buckets(batch.plan.longest_gap)
        trends: list[Trend] = []
        try:
            self._live_plan = self.record.live_plan(batch.plan)
            self._engine = self._new_engine(batch.previous, trends)
        except Exception:  # judging goes on without the past
            self._engine = Engine(batch.plan, Converter(batch.plan), self._book, self._buckets)
            raise
        self._storage.store_results(batch.under, trends)
        return [] if stability is None else self._engine.take_over(stability)

    def _new_engine(self, last: int | None, trends: list[Trend] | None = None) -> Engine:
        """Refills the window from the journal. `trends` receives the buckets that are still unwritten."""
        plan = self._live_plan
        if last is None:
            converter = Converter(plan, None, self.logbook.manual, self.logbook.exclusions)
            return Engine(plan, converter, self._book, self._buckets, self._plan)
        converter, past = lead_in(self.record, plan, last)
        engine = Engine(plan, converter, self._book, self._buckets, self._plan)
        unindexed = None if trends is None else self._first_unindexed(last - plan.lead_in)
        for signals in past:
            engine.recall(signals)
            if trends is not None and len(rest := signals.between(unindexed, None)):
                trends += engine.index(rest)
        return engine

    def _first_unindexed(self, start: int) -> int | None:
        """Each bucket holds every signal of its plan, so one signal of each plan finds the newest."""
        names = {plan.signals[0] for plan in self.record.plans.stored()}
        ends = [int(end) for name in names for end in self._reader.trend(name, start).end[-1:]]
        return max(ends) + 1 if ends else None

    def _act(self, decide: Callable[[ActionContext], ActionEvent]) -> ActionEvent:
        if self.snapshot is None:
            raise SteadyrunError("there is no scan yet; try again in a moment")
        now = self.snapshot.time
        event = decide(ActionContext(self._live_plan, self.record, self._book, now))
        self._journal.write(events=[event])
        if not isinstance(event, LogEntry | AlertEvent):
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
        elif isinstance(event, CHANGING_THE_PAST) or not is_same(judged_by, self._live_plan):
            self._engine = self._new_engine(self._last)
            self._record(self._engine.take_over(self.snapshot.stability))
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
