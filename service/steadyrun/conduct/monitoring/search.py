"""The steady periods that a journal holds, and the search for those that it lacks.

Time is cut into slots, and each slot gives at most one period for a case. A slot's search reads only the journal, so
a service that keeps up, one that meets a backlog, and a command on a finished journal all find the same periods.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from steadyrun.conduct.logbook import CHANGING_THE_PAST, Logbook
from steadyrun.conduct.monitoring.baselines import chosen_baselines
from steadyrun.conduct.monitoring.basis import basis
from steadyrun.conduct.monitoring.periods import SteadyPeriod, period_of
from steadyrun.conduct.record import Record
from steadyrun.conduct.search import Span, best_period
from steadyrun.core.events import CaseChosen, RunStarted, SlotSearched
from steadyrun.core.records import FOREVER, iso, microseconds
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import Plan


def is_monitored(record: Record, plan: Plan) -> bool:
    is_asked_for = plan.settings.monitoring is not None or bool(chosen_baselines(record.logbook))
    return is_asked_for and plan.method_inputs is not None


class _CaseSpan(NamedTuple):
    """From when until when a period may be of a case."""

    case: str | None
    start: int
    end: int


@dataclass(frozen=True)
class _Slot:
    """A searched slot under today's log. Its `periods` stand; others that it held are `outdated`."""

    event: SlotSearched
    periods: tuple[SteadyPeriod, ...]
    outdated: int = 0
    is_due: bool = False


class PeriodSearch:
    """The searched slots of one journal. Call `follow` first, and again whenever the record or the plan changes."""

    def __init__(self) -> None:
        self._slots: dict[int, _Slot] = {}
        self._last_event = 0
        self._earlier: dict[int, Record] = {}
        self._spans: list[_CaseSpan] = []
        self._second_thoughts = 0

    def follow(self, record: Record, plan: Plan) -> None:
        self._record = record
        self._plan = plan
        self._removed: list[Span] | None = None
        stored = record.reader.events(SlotSearched, after=self._last_event)
        self._last_event = stored[-1].id if stored else self._last_event
        spans = _case_spans(record.logbook, plan)
        second_thoughts = sum(isinstance(entry, CHANGING_THE_PAST) for entry in record.logbook.events)
        if (spans, second_thoughts) != (self._spans, self._second_thoughts):
            self._spans = spans
            self._second_thoughts = second_thoughts
            stored = [*(slot.event for slot in self._slots.values()), *stored]
        for event in {event.start: event for event in stored}.values():
            self.add(event)

    def add(self, event: SlotSearched) -> None:
        """It takes the place of an earlier search of its slot."""
        periods = tuple(map(SteadyPeriod.from_stored, event.periods))
        cases = self._cases(event.start, event.end)
        until = event.end + self._reach(event.end)
        if list(event.cases) == cases and all(self._holds(event, Terms(case), event.start, until) for case in cases):
            self._slots[event.start] = _Slot(event, periods)
            return
        standing = tuple(one for one in periods if self._holds(event, one.terms, one.start, one.end))
        if periods:
            is_due = not any(map(self._is_removed, periods))
        else:
            is_due = self._first_reading(event.start, event.end) is not None
        self._slots[event.start] = _Slot(event, standing, len(periods) - len(standing), is_due)

    @property
    def periods(self) -> list[SteadyPeriod]:
        """Those that stand, in the order of time."""
        return sorted((one for slot in self._slots.values() for one in slot.periods), key=lambda one: one.start)

    @property
    def outdated(self) -> int:
        """How many periods no longer stand, and cannot be judged again because retention has removed their scans."""
        return sum(slot.outdated for slot in self._slots.values() if not slot.is_due)

    @property
    def newest(self) -> SlotSearched | None:
        return self._slots[max(self._slots)].event if self._slots else None

    @property
    def needs_scans_from(self) -> int:
        """Retention must leave the scans from then on."""
        if (newest := self.newest) is None:
            return -FOREVER
        return min((start for start, _ in self._overdue()), default=newest.end) - 2 * self._plan.lead_in

    def due(self) -> Span | None:
        """The oldest slot that is out of date, or else the next one, once its last period can have ended."""
        if overdue := self._overdue():
            start, end = min(overdue)
            return start, min(self._slot_end(start, end) or end, end)
        newest = self.newest
        if (next_end := self._slot_end(newest.end if newest else -FOREVER, FOREVER)) is None:
            return None
        if self._record.reader.first_scan(next_end + self._reach(next_end)) is None:
            return None
        return newest.end if newest else next_end - microseconds(self._plan.monitoring.every), next_end

    def search(self, slot: Span) -> SlotSearched:
        """The event to store, or just to `add`. Its time is the slot's end."""
        start, end = slot
        record = self._record
        others = (one for other in self._slots.values() if other.event.start != start for one in other.periods)
        reach = self._reach(end)
        taken = [(one.start, one.end) for one in others if start < one.end and one.start < end + reach]
        found: dict[str | None, SteadyPeriod] = {}
        refusal = "the plan has no method"
        for span in self._spans_within(start, end):
            plan = record.plans.fitting(record.plans.stored_at(end), Terms(span.case))
            if plan.method_inputs is None or span.case in found:
                continue
            outside = [(-FOREVER, span.start), (span.end, FOREVER)]
            best = best_period(record, plan, slot, [*taken, *outside])
            if isinstance(best, str):
                refusal = best
            else:
                found[span.case] = period = period_of(best)
                taken.append((period.start, period.end))
        outcome = "a steady period was found" if found else f"no steady period: {refusal}"
        return SlotSearched(
            end,
            start=start,
            end=end,
            entries=len(record.logbook.events),
            cases=self._cases(start, end),
            periods=[period.stored() for period in found.values()],
            refusal=None if found else refusal,
            message=f"From {iso(start)} to {iso(end)}, {outcome}",
        )

    def catch_up(self) -> Iterator[SlotSearched]:
        """Searches each slot that is due, and adds it."""
        while (slot := self.due()) is not None:
            event = self.search(slot)
            self.add(event)
            yield event

    def _overdue(self) -> list[Span]:
        """The slots that are out of date, and the rest of each whose new search was of its first part only.

        A gap in the scans belongs to the slot that follows it. Once late readings fill it, it is many slots.
        """
        slots = [self._slots[start] for start in sorted(self._slots)]
        between = ((one.event.end, following.event.start) for one, following in pairwise(slots))
        unsearched = [(start, end) for start, end in between if start < end]
        return [*unsearched, *((slot.event.start, slot.event.end) for slot in slots if slot.is_due)]

    def _slot_end(self, start: int, end: int) -> int | None:
        """Of the slot that has a stretch's first reading."""
        first = self._first_reading(start, end)
        every = microseconds(self._plan.monitoring.every)
        return None if first is None else (first // every + 1) * every

    def _first_reading(self, start: int, end: int) -> int | None:
        """The time of a stretch's first scan, or that from which an import may have late readings in it."""
        late = [max(one.start, start) for one in self._record.logbook.imports if one.start <= end and start <= one.end]
        scan = self._record.reader.first_scan(start, end)
        return min(late if scan is None else [scan, *late], default=None)

    def _is_removed(self, period: SteadyPeriod) -> bool:
        """Whether retention has taken any of its scans. One of late readings may never have had any."""
        reader = self._record.reader
        if reader.first_scan(period.start, period.start) is not None:
            return False
        if self._removed is None:
            self._removed = reader.pruned_scans(-FOREVER, FOREVER)
        place = bisect_left(self._removed, period.start, key=lambda stretch: stretch[1])
        return place < len(self._removed) and self._removed[place][0] <= period.end

    def _reach(self, time: int) -> int:
        """How long after a slot's end its period can end."""
        plans = self._record.plans
        stored = plans.stored_at(time)
        cases = dict.fromkeys(span.case for span in self._spans)
        lengths = (plans.fitting(stored, Terms(case)).agreement.rules.shortest_run for case in cases)
        return microseconds(max(lengths)) + plans.of(stored).longest_gap

    def _spans_within(self, start: int, end: int) -> list[_CaseSpan]:
        return [span for span in self._spans if span.start < end and start < span.end]

    def _cases(self, start: int, end: int) -> list[str | None]:
        return list(dict.fromkeys(span.case for span in self._spans_within(start, end)))

    def _holds(self, event: SlotSearched, terms: Terms, start: int, end: int) -> bool:
        """Whether nothing that was entered since the search reaches a stretch."""
        record = self._record
        since = record.logbook.events[event.entries :]
        if not any(isinstance(entry, CHANGING_THE_PAST) for entry in since):
            return True
        if event.entries not in self._earlier:
            self._earlier[event.entries] = record.without(since)
        return basis(self._earlier[event.entries], terms, start, end) == basis(record, terms, start, end)


def _case_spans(logbook: Logbook, plan: Plan) -> list[_CaseSpan]:
    """The plan's own list; or else the case that a run would have taken, and before any was chosen the baseline's."""
    if plan.monitoring.cases:
        return [_CaseSpan(case, -FOREVER, FOREVER) for case in plan.monitoring.cases]
    first = next(reversed(chosen_baselines(logbook)), None)
    spans = [_CaseSpan(first, -FOREVER, FOREVER)]
    for event in logbook.events:
        is_of_the_past = isinstance(event, RunStarted) and event.end is not None
        if (
            isinstance(event, CaseChosen | RunStarted)
            and not is_of_the_past
            and event.case not in (None, spans[-1].case)
        ):
            spans[-1] = spans[-1]._replace(end=event.time)
            spans.append(_CaseSpan(event.case, event.time, FOREVER))
    return spans
