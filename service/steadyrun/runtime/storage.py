"""Looks after the journal beside its scans: events that must wait for room, the disk's space, and retention."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from steadyrun.conduct.logbook import Logbook
from steadyrun.core import figures
from steadyrun.core.events import Event
from steadyrun.core.records import FOREVER, SECOND, Assessment, Finding, Trend, microseconds
from steadyrun.journal import Disk, Journal, JournalError, StoredPlan
from steadyrun.plan.model import Plan
from steadyrun.runtime.storer import FREE_SOME_SPACE

log = logging.getLogger(__name__)
WARNING_SECONDS = 3 * 86400
_LITTLE_SPACE = 50_000_000
_HYSTERESIS = 1.25
_BYTES_A_SAMPLE, _BYTES_A_SCAN = 6, 200
_LOOK_SECONDS, _LOOKS_KEPT, _FEWEST_LOOKS = 5.0, 720, 60
_FORESIGHT = 72
"""Others' writing is projected only so many times as far ahead as it has been watched."""
_EVENTS_KEPT = 10_000


def kept_periods(plan: Plan, logbook: Logbook, now: int) -> list[tuple[int, int]]:
    """What retention spares, in the order of time: each run as it was marked, with what leads up to it."""
    return sorted((run.marked[0] - 2 * plan.lead_in, run.marked[1] or now) for run in logbook.runs.values())


class Storage:
    """`unstored` is told of events that the journal could not take; they are tried again with the next."""

    def __init__(self, journal: Journal, plan: Plan, speed: float, unstored: Callable[[Sequence[Event]], None]) -> None:
        self.plan = plan
        self.disk: Disk | None = None
        self.seconds_left: float | None = None
        self.needed_from: Callable[[], int] = lambda: FOREVER
        """Retention leaves the scans from that time on, however old they are."""
        self._journal = journal
        self._speed = speed
        self._unstored = unstored
        self._waiting: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self._waiting_lock = threading.Lock()
        self._looks: deque[tuple[float, int]] = deque(maxlen=_LOOKS_KEPT)
        self._is_pruning = False
        self._is_short = False

    def store_events(self, events: Sequence[Event]) -> None:
        """From any thread."""
        with self._waiting_lock:
            self._waiting += events
            try:
                if self._waiting:
                    self._journal.write(events=list(self._waiting))
                self._waiting.clear()
            except JournalError:
                self._unstored(events)

    def store_results(
        self, under: StoredPlan | None, trends: Sequence[Trend] = (), assessments: Sequence[Assessment] = ()
    ) -> None:
        """They can be made again from the scans, so they are dropped when there is no room for those."""
        if under is not None and (trends or assessments):
            try:
                self._journal.write(trends=trends, assessments=assessments, under=under)
            except JournalError as error:
                log.debug("Results were not stored: %s", error)

    def tend(self, now: int | None, logbook: Logbook) -> None:
        """Now and then, looks at the disk and applies retention. With `now` in doubt, nothing is old enough to go."""
        moment = time.monotonic()
        is_due = not self._looks or moment - self._looks[-1][0] >= _LOOK_SECONDS
        try:
            if is_due:
                self._look(moment)
            if now is not None and (retention := self.plan.settings.journal.retention) and (is_due or self._is_pruning):
                before = min(now - max(microseconds(retention), self.plan.lead_in), self.needed_from())
                keep = kept_periods(self.plan, logbook, now)
                self._is_pruning = self._journal.prune(before, keep, list(self.plan.outputs)) > 0
        except JournalError as error:
            log.debug("The journal could not be tended: %s", error)

    def _look(self, moment: float) -> None:
        """The disk fills at our own rate, or faster if something else has been filling it too."""
        self.disk = disk = self._journal.disk()
        self._looks.append((moment, disk.free_bytes))
        scan_bytes = _BYTES_A_SAMPLE * len(self.plan.signals.channels) + _BYTES_A_SCAN
        rate = scan_bytes * self._speed * SECOND / self.plan.interval
        if len(self._looks) >= _FEWEST_LOOKS:
            first, middle, last = (self._looks[place] for place in (0, len(self._looks) // 2, -1))
            seen = min((a[1] - b[1]) / (b[0] - a[0]) for a, b in ((first, middle), (middle, last)))
            if disk.free_bytes < seen * _FORESIGHT * (last[0] - first[0]):
                rate = max(rate, seen)
        self.seconds_left = disk.free_bytes / rate
        needed = max(WARNING_SECONDS * rate, _LITTLE_SPACE)
        self._is_short = disk.free_bytes < needed * (_HYSTERESIS if self._is_short else 1)

    def findings(self) -> list[Finding]:
        found = [self._journal.recovery] if self._journal.recovery else []
        if self._is_short and self.disk and self.seconds_left is not None:
            left = figures.duration(round(self.seconds_left) * SECOND)
            found.append(
                Finding(
                    "disk",
                    "space",
                    f"The disk will be full in about {left}: {self.disk.free_bytes / 1e6:.0f} MB are free",
                    FREE_SOME_SPACE,
                )
            )
        return found
