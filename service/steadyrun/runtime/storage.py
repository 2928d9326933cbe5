"""Keeps the service writing: a journal that fails costs counted scans, but never the status or the alerts."""

import logging
import time
from collections import deque
from collections.abc import Callable, Sequence

from steadyrun.conduct.logbook import Logbook
from steadyrun.core import figures
from steadyrun.core.events import Event, ScansLost
from steadyrun.core.records import SECOND, Assessment, Finding, Scans, Trend, iso, microseconds
from steadyrun.journal import Disk, Journal, JournalError, JournalFull
from steadyrun.plan.model import Plan

log = logging.getLogger(__name__)
WARNING_SECONDS = 3 * 86400
_LITTLE_SPACE = 50_000_000
_HYSTERESIS = 1.25
_BYTES_A_SAMPLE, _BYTES_A_SCAN = 6, 200
_LOOK_SECONDS, _LOOKS_KEPT, _FEWEST_LOOKS = 5.0, 720, 60
_FORESIGHT = 72
"""Others' writing is projected only so many times as far ahead as it has been watched."""
_EVENTS_KEPT = 10_000


class Storage:
    """`unstored` is told of events that the journal could not take; they are tried again with the next."""

    def __init__(self, journal: Journal, plan: Plan, speed: float, unstored: Callable[[Sequence[Event]], None]) -> None:
        self._journal, self._plan, self._unstored = journal, plan, unstored
        self._expected_rate = (
            (_BYTES_A_SAMPLE * len(plan.signals.channels) + _BYTES_A_SCAN) * speed * SECOND / plan.interval
        )
        self._waiting: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self._looks: deque[tuple[float, int]] = deque(maxlen=_LOOKS_KEPT)
        self._failure: JournalError | None = None
        self._lost_since: tuple[int, int] | None = None
        self._is_begun, self._is_pruning, self._is_short = False, False, False
        self.lost = 0
        self.stored_at: float | None = None
        self.disk: Disk | None = None
        self.seconds_left: float | None = None

    def begin(self, now: int) -> None:
        """Records the plan. On a full disk that waits, like the scans, until there is room."""
        if not self._is_begun:
            plan = self._plan
            self._journal.begin_plan(now, plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
            self._is_begun = True

    def store_scans(self, raw: Scans) -> None:
        start = int(raw.times[0])
        try:
            self.begin(start)
            self._journal.write(scans=raw)
        except JournalError as error:
            self._failure, self._lost_since = error, self._lost_since or (start, self.lost)
            self.lost += len(raw)
            return
        self._failure, self.stored_at = None, time.monotonic()
        if self._lost_since is not None:
            (since, before), self._lost_since = self._lost_since, None
            message = f"{self.lost - before} scans since {iso(since)} could not be stored"
            self.store([ScansLost(start, count=self.lost - before, start=since, message=message)])

    def store(
        self, events: Sequence[Event], trends: Sequence[Trend] = (), assessments: Sequence[Assessment] = ()
    ) -> None:
        """Trends and assessments can be made again from the scans, so they are dropped when there is no room."""
        if events or self._waiting:
            self._waiting += events
            try:
                self._journal.write(events=list(self._waiting))
                self._waiting.clear()
            except JournalError:
                self._unstored(events)
        if (trends or assessments) and self._is_begun and self._failure is None:
            try:
                self._journal.write(trends=trends, assessments=assessments)
            except JournalError as error:
                log.debug("Results were not stored: %s", error)

    def tend(self, now: int | None, logbook: Logbook) -> None:
        """Now and then, looks at the disk and applies retention. With `now` in doubt, nothing is old enough to go."""
        moment = time.monotonic()
        is_due = not self._looks or moment - self._looks[-1][0] >= _LOOK_SECONDS
        try:
            if is_due:
                self._look(moment)
            if (
                now is not None
                and (retention := self._plan.settings.journal.retention)
                and (is_due or self._is_pruning)
            ):
                before, lead = now - max(microseconds(retention), self._plan.lead_in), 2 * self._plan.lead_in
                keep = [(run.marked[0] - lead, run.marked[1] or now) for run in logbook.runs.values()]
                self._is_pruning = self._journal.prune(before, keep, list(self._plan.outputs)) > 0
        except JournalError as error:
            log.debug("The journal could not be tended: %s", error)

    def _look(self, moment: float) -> None:
        """The disk fills at our own rate, or faster if something else has been filling it too."""
        self.disk = disk = self._journal.disk()
        self._looks.append((moment, disk.free_bytes))
        rate = self._expected_rate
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
        advice = "Free some space on the disk of the data folder. Logging needs no restart."
        if self._failure is not None:
            advice = advice if isinstance(self._failure, JournalFull) else "Check the disk of the data folder."
            found.append(
                Finding("disk", "journal", f"Scans are being lost, {self.lost} so far: {self._failure}", advice)
            )
        if self._is_short and self.disk and self.seconds_left is not None:
            left = figures.duration(round(self.seconds_left) * SECOND)
            found.append(
                Finding(
                    "disk",
                    "space",
                    f"The disk will be full in about {left}: {self.disk.free_bytes / 1e6:.0f} MB are free",
                    advice,
                )
            )
        return found
