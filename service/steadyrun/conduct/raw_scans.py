"""A journal's raw scans in their plans' columns, with the late readings among them."""

from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.late_scans import ScanMerger
from steadyrun.conduct.merging import ImportMerger
from steadyrun.conduct.record import Record
from steadyrun.core.events import ScansImported
from steadyrun.core.records import FOREVER, Scans
from steadyrun.engine.conversion.columns import rearranged
from steadyrun.journal import StoredPlan
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.plan.model import Plan


class RawScans:
    """A reader that goes forward from `start`, and can go on when more has been stored.

    Each scan has the plan that was in force, with `terms` laid over it wherever they fit.
    """

    def __init__(self, record: Record, start: int | None, terms: Terms = PLAIN) -> None:
        self._record = record
        self._terms = terms
        self._next = start
        self._plans: dict[int, tuple[StoredPlan, Plan]] = {}
        imports = record.imports_within(-FOREVER if start is None else start, FOREVER)
        # A logger's scans come first, since they count as stored ones, which a file never replaces.
        self._mergers: list[ScanMerger | ImportMerger] = [
            *(ScanMerger(record, entry, start) for entry in imports if isinstance(entry, ScansImported)),
            *(ImportMerger(record, entry, start) for entry in imports if not isinstance(entry, ScansImported)),
        ]

    def next_time(self, end: int) -> int:
        """That of the next stored scan, or `end` if there is none until then."""
        return next((int(raw.times[0]) for _, raw in self._record.reader.scans(self._next, end)), end)

    def blocks(self, end: int | None = None) -> Iterator[tuple[Plan, Scans]]:
        """Up to `end`, or to the newest scan. A later call goes on from the last block that was taken."""
        reader = self._record.reader
        # Late readings may lie in a gap that the period ends in. None lies beyond the newest scan.
        span = reader.span() if self._mergers and end is not None else None
        for number, stored_raw in reader.scans(self._next, end):
            stored, plan = self._plan(number)
            raw = rearranged(stored_raw, stored.channels, list(plan.signals.channels))
            if self._mergers:  # a gap belongs to the plan before it
                yield from self._late_alone(min(stored.time, int(raw.times[0])) - 1)
            yield from self._merged(plan, raw, int(raw.times[-1]))
        if span is not None and end is not None:
            yield from self._late_alone(min(end, span[1]))

    def _late_alone(self, last: int) -> Iterator[tuple[Plan, Scans]]:
        """The late readings up to a time until which no further scan is stored, each under the plan of its time."""
        if not self._is_unread(last):
            return
        plans = self._record.plans
        ends = [stored.time - 1 for stored in plans.stored()[1:] if stored.time <= last]
        for end in filter(self._is_unread, [*ends, last]):
            _, plan = self._plan(plans.stored_at(end).id)
            shape = (0, len(plan.signals.channels))
            yield from self._merged(plan, Scans(np.empty(0, np.int64), np.empty(shape), np.empty(shape, np.uint8)), end)

    def _is_unread(self, time: int) -> bool:
        return self._next is None or self._next <= time

    def _merged(self, plan: Plan, raw: Scans, last: int) -> Iterator[tuple[Plan, Scans]]:
        while self._is_unread(last):
            until = min((merger.horizon(last) for merger in self._mergers), default=last)
            scans = raw.between(self._next, until)
            for merger in self._mergers:
                scans = merger.merged(plan, scans, until)
            self._next = until + 1
            if len(scans):
                yield plan, scans

    def _plan(self, number: int) -> tuple[StoredPlan, Plan]:
        if number not in self._plans:
            stored = next(plan for plan in self._record.plans.stored() if plan.id == number)
            self._plans = {number: (stored, self._record.plans.fitting(stored, self._terms))}
        return self._plans[number]
