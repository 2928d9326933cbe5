"""The thread that commits scans. It has no other job, and waits for nothing but the disk."""

import dataclasses
import queue
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from steadyrun.core.events import Event, ScansLost
from steadyrun.core.records import Finding, Scans, iso
from steadyrun.core.workers import Worker
from steadyrun.engine.statistics.buckets import BUCKET_SCANS
from steadyrun.journal import Journal, JournalError, JournalFull, StoredPlan
from steadyrun.plan.model import Plan
from steadyrun.runtime.scanner import Tick

_QUEUED_CELLS = 10_000_000  # 90 MB
_FEWEST_QUEUED = 100
_PATIENCE = 10
_ALERT = Finding(
    "worker",
    "storing",
    "Scans are not reaching the disk",
    "Check the disk of the data folder, and the service's log. While it stalls, scans wait in memory.",
)
FREE_SOME_SPACE = "Free some space on the disk of the data folder. Logging needs no restart."


def most_queued(plan: Plan) -> int:
    """How many scans may wait in memory for a thread."""
    return max(_QUEUED_CELLS // len(plan.columns), _FEWEST_QUEUED)


@dataclass(frozen=True)
class Batch:
    """Scans of one plan that shared a commit. `previous` is the time of the scan before them.

    `under` is their plan as the journal has it, and None if they could not be stored.
    """

    plan: Plan
    ticks: list[Tick]
    raw: Scans
    previous: int | None
    under: StoredPlan | None
    events: list[Event]

    def follows(self, other: "Batch") -> bool:
        return self.plan is other.plan and self.under is other.under and self.previous == other.raw.times[-1]

    @staticmethod
    def joined(batches: list["Batch"]) -> "Batch":
        """Of batches that follow one another."""
        if len(batches) == 1:
            return batches[0]
        return dataclasses.replace(
            batches[0],
            ticks=[tick for batch in batches for tick in batch.ticks],
            raw=Scans.joined([batch.raw for batch in batches]),
            events=[event for batch in batches for event in batch.events],
        )


class Storer:
    """Takes the scanner's ticks to the journal, and hands them on. A journal that fails costs counted scans."""

    def __init__(self, journal: Journal, hand_on: Callable[[Batch], None]) -> None:
        self.worker = Worker("storing", _ALERT, _PATIENCE)
        self.lost = 0
        self.stored_at: float | None = None
        self._journal = journal
        self._hand_on = hand_on
        self._ticks: queue.SimpleQueue[Tick | None] = queue.SimpleQueue()
        self._begun: Plan | None = None
        self._previous = journal.last_scan_time
        self._failure: JournalError | None = None
        self._lost_since: tuple[int, int] | None = None
        self.dropped = 0

    def start(self) -> None:
        self.worker.start(self._work)

    def stop(self) -> None:
        """Everything that is waiting is stored first, however long that takes."""
        self._ticks.put(None)
        self.worker.join()

    def submit(self, tick: Tick) -> None:
        if self._ticks.qsize() < most_queued(tick.plan):
            self._ticks.put(tick)
        else:
            self.dropped += 1

    def end_losses(self, now: int) -> list[Event]:
        """The count of the scans that were lost since the last was stored, if any. For others, only after `stop`."""
        if self._lost_since is None:
            return []
        since, before = self._lost_since
        self._lost_since = None
        message = f"{self.lost - before} scans since {iso(since)} could not be stored"
        return [ScansLost(now, count=self.lost - before, start=since, message=message)]

    def findings(self) -> list[Finding]:
        if (failure := self._failure) is None:
            return []
        advice = FREE_SOME_SPACE if isinstance(failure, JournalFull) else "Check the disk of the data folder."
        return [Finding("disk", "journal", f"Scans are being lost, {self.lost} so far: {failure}", advice)]

    def _work(self) -> None:
        for waiting in self._piles():
            for plan, ticks in groupby(waiting, key=lambda tick: tick.plan):
                with self.worker.job():
                    self._hand_on(self._store(plan, list(ticks)))

    def _piles(self) -> Iterator[list[Tick]]:
        """Scans that have piled up behind a slow disk share one commit."""
        ticks: list[Tick] = []
        while (tick := self._ticks.get()) is not None:
            ticks.append(tick)
            if self._ticks.empty() or len(ticks) == BUCKET_SCANS:
                yield ticks
                ticks = []
        yield ticks

    def _store(self, plan: Plan, ticks: list[Tick]) -> Batch:
        raw = Scans.joined([tick.raw for tick in ticks])
        start = int(raw.times[0])
        events = [event for tick in ticks for event in tick.events]
        previous = self._previous
        self._previous = int(raw.times[-1])
        try:
            self._commit(plan, raw)
        except JournalError as error:
            self._failure = error
            return Batch(plan, ticks, raw, previous, None, events)
        self._failure = None
        self.stored_at = time.monotonic()
        events[:0] = self.end_losses(start)
        return Batch(plan, ticks, raw, previous, self._journal.plan_in_force(), events)

    def _commit(self, plan: Plan, raw: Scans) -> None:
        """A plan is recorded with its first scan. On a full disk it waits, like the scans, until there is room."""
        start = int(raw.times[0])
        try:
            if plan is not self._begun:
                self._journal.begin_plan(start, plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
                self._begun = plan
            self._journal.write(scans=raw)
        except Exception:
            self._lost_since = self._lost_since or (start, self.lost)
            self.lost += len(raw)
            raise
