"""Finds valid runs in a long log: as many as fit, on the days needed, and of those the ones with most headroom."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.cases import is_same_case
from steadyrun.conduct.days import count_days
from steadyrun.conduct.history import History
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.record import Record
from steadyrun.core.records import FOREVER, Flags, Scans, microseconds
from steadyrun.engine.criteria.states import VIOLATED, CriteriaStates
from steadyrun.engine.criteria.stretches import WindowCriteria
from steadyrun.engine.pauses import Pauses, paused
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import JITTER, Plan

_STARTS_IN_A_RUN = 60
"""So many starting times are tried within the length of one run, and the first and last at which one may start."""
_FIRST_LEAP = 8
"""What voids a period mostly voids its neighbours too, so at first those within this part of a run are passed over."""

_MOST_REFUSALS = 200
"""Until so many periods have been judged void, the search goes on even between two that are close."""
_MOST_TRIES = 4
"""In one slot of a long log. What voids so many stretches that lie apart, such as a frozen sensor, voids them all."""

Span = tuple[int, int]


class _Candidate(NamedTuple):
    """A period that the criteria allow. `used` is the most that it uses of any limit."""

    start: int
    end: int
    used: float


class _Sieve:
    """Rolling criteria over the lengths that the rules judge. It only spares the rules most of their work."""

    def __init__(self, plan: Plan, length: int) -> None:
        self._plan = plan
        self._length = length
        waivers = plan.agreement.waivers
        waits = {"stabilisation": plan.stabilisation, "after_upset": plan.after_upset}
        if plan.after_upset == plan.stabilisation:
            del waits["after_upset"]
        self._before = [WindowCriteria(plan, wait) for rule, wait in waits.items() if wait and rule not in waivers]
        self._wait = 0 if "stabilisation" in waivers else plan.stabilisation
        self._whole = WindowCriteria(plan, length + 1)
        self._judged = np.array([f"criteria.{one.name}" not in waivers for one in plan.criteria], bool)
        self._read_often = self._judged & np.array([not plan.is_seldom_read(one.signal) for one in plan.criteria], bool)
        pause = max(plan.reading_interval, plan.longest_gap) * JITTER
        self._longest_pause = FOREVER if "reading_interval" in waivers else pause
        self._last_time = self._unbroken_since = -FOREVER
        self._pauses = Pauses(plan)
        self._starts: list[tuple[int, int]] = []
        """Each on the clock that stands still in an agreed pause, and on the true one."""

    def push(self, signals: Scans) -> Iterator[_Candidate]:
        """Every candidate that ends within these scans. It is longer by its agreed pauses."""
        times = signals.times
        follows_pause = np.diff(times, prepend=self._last_time) > self._longest_pause
        since = np.maximum.accumulate(np.where(follows_pause, times, self._unbroken_since))
        self._last_time, self._unbroken_since = int(times[-1]), int(since[-1])
        net_times = self._pauses.net_times(signals, int(times[0]))
        may_start = (times - since >= self._wait) & ~paused(self._plan, signals)
        for criteria in self._before:
            may_start &= (criteria.push(signals).state != VIOLATED).all(axis=1)
        self._starts += zip(net_times[may_start].tolist(), times[may_start].tolist(), strict=True)

        states = self._whole.push(signals)
        holds = self._holds(states)
        used = np.fmax.reduce(states.used[:, self._judged], axis=1, initial=0.0)
        ended = bisect_left(self._starts, (net_times[-1] - self._length + 1,))
        starts = self._starts[:ended]
        self._starts = self._starts[ended:]
        rows = net_times.searchsorted([net + self._length for net, _ in starts])
        for (_, start), row in zip(starts, rows.tolist(), strict=True):
            if holds[row] and since[row] <= start:
                yield _Candidate(start, int(times[row]), float(used[row]))

    def _holds(self, states: CriteriaStates) -> Flags:
        is_violated = (states.state == VIOLATED)[:, self._judged]
        has_too_few = (states.count < self._whole.fewest_readings)[:, self._read_often]
        holds: Flags = ~is_violated.any(axis=1) & ~has_too_few.any(axis=1)
        return holds


def _candidates(
    record: Record, plan: Plan, length: int, show: Callable[[float], None], within: Span | None = None
) -> list[_Candidate]:
    """In the order of time. Scans that were stored under another guarantee are of another test."""
    history = History(record, within[0] if within else None, Terms(plan.terms.case))
    sieve = _Sieve(plan, length)
    first, last = within or record.reader.span() or (0, 0)
    spacing = max(length // _STARTS_IN_A_RUN, 1)
    kept: list[_Candidate] = []
    previous = None
    other_until = -FOREVER
    for block in history.blocks(last):
        if not is_same_case(block.plan, plan):
            other_until = int(block.scans.times[-1])
        for candidate in sieve.push(history.under_plan(block, plan)):
            if candidate.start <= other_until:
                continue
            follows_on = previous is not None and candidate.start - previous.start <= plan.longest_gap
            if previous is not None and not follows_on and previous is not kept[-1]:
                kept.append(previous)
            if not follows_on or candidate.start - kept[-1].start >= spacing:
                kept.append(candidate)
            previous = candidate
        show((int(block.scans.times[-1]) - first) / max(last - first, 1))
    return kept if previous is None or previous is kept[-1] else [*kept, previous]


def _is_free(candidate: _Candidate, taken: Sequence[Span]) -> bool:
    return not any(candidate.start < end and start < candidate.end for start, end in taken)


def _room(candidates: Sequence[_Candidate], taken: Sequence[Span], most: int) -> int:
    """How many more fit, up to `most`. Taking the earliest each time fits as many as any other way."""
    count = place = 0
    while count < most and place < len(candidates):
        candidate = candidates[place]
        overlapped = [end for start, end in taken if candidate.start < end and start < candidate.end]
        count += not overlapped
        place = bisect_left(candidates, (max(overlapped, default=candidate.end),), place + 1)
    return count


def _choose(plan: Plan, candidates: Sequence[_Candidate], count: int, counted: Sequence[Span]) -> list[_Candidate]:
    """The best each time that still leaves room for the others; first those that add a day that is needed."""
    chosen: list[_Candidate] = []
    by_headroom = sorted(candidates, key=lambda candidate: candidate.used)
    for still_needed in reversed(range(_room(candidates, (), count))):
        taken = [(one.start, one.end) for one in chosen]
        days = count_days(plan, [*counted, *taken])
        wants_day = 0 < days < plan.agreement.rules.days
        best = None
        for candidate in by_headroom:
            with_it = [*taken, (candidate.start, candidate.end)]
            adds_day = wants_day and count_days(plan, [*counted, *with_it]) > days
            if not _is_free(candidate, taken) or (best is not None and not adds_day):
                continue
            if _room(candidates, with_it, still_needed) == still_needed:
                best = candidate
                if adds_day or not wants_day:
                    break
        assert best is not None
        chosen.append(best)
    return chosen


def _is_passed_over(candidate: _Candidate, refused: Sequence[int], reach: int, length: int) -> bool:
    """Near a refused start, or in a long search between two that are close."""
    place = bisect_left(refused, candidate.start)
    neighbours = refused[max(place - 1, 0) : place + 1]
    is_between = len(neighbours) == 2 and neighbours[1] - neighbours[0] <= 2 * length // _FIRST_LEAP
    is_hopeless = is_between and len(refused) > _MOST_REFUSALS
    return is_hopeless or any(abs(candidate.start - start) <= reach for start in neighbours)


def _assessed(record: Record, plan: Plan, candidate: _Candidate) -> RunAssessment:
    period = candidate.start, candidate.end
    return assess_run(record, Run(0, *period, period, terms=Terms(plan.terms.case)))


def best_period(record: Record, plan: Plan, starts: Span, taken: Sequence[Span]) -> RunAssessment | str:
    """The valid period of the shortest run's length with most headroom, or else why there is none.

    It starts from the first of `starts` until before the second, and overlaps nothing that is `taken`.
    """
    length = microseconds(plan.agreement.rules.shortest_run)
    first, end = starts
    found = _candidates(record, plan, length, lambda _: None, (first - plan.lead_in, end + length + plan.longest_gap))
    left = [one for one in found if first <= one.start < end and _is_free(one, taken)]
    refusal = "no stretch met the criteria and the stabilisation"
    for _ in range(_MOST_TRIES):
        if not left:
            break
        best = min(left, key=lambda one: one.used)
        assessment = _assessed(record, plan, best)
        if assessment.verdict == "valid":
            return assessment
        refusal = assessment.broken[0].message
        left = [one for one in left if abs(one.start - best.start) >= length]
    return refusal


def runs_needed(plan: Plan, counted: Sequence[Span]) -> int:
    """How many a test with these runs still needs. One that needs none is offered as many as a new one would be."""
    rules = plan.agreement.rules
    needed = max(rules.runs - len(counted), rules.days - count_days(plan, counted))
    return needed if needed > 0 else rules.runs


def find_runs(
    record: Record,
    plan: Plan,
    count: int,
    length: int,
    counted: Sequence[Span] = (),
    show_progress: Callable[[float], None] = lambda _: None,
) -> list[RunAssessment]:
    """Valid periods for the test under `plan`, which already has the `counted` runs; the best first.

    They overlap neither each other nor a run that stands. Whether they repeat plays no part in the choice.
    """
    standing = [(run.start, run.end or FOREVER) for run in record.logbook.runs.values() if run.decision != "rejected"]
    candidates = [one for one in _candidates(record, plan, length, show_progress) if _is_free(one, standing)]
    valid: dict[_Candidate, RunAssessment] = {}
    refused: list[int] = []
    reach = length // _FIRST_LEAP
    while True:
        left = [one for one in candidates if one in valid or not _is_passed_over(one, refused, reach, length)]
        chosen = _choose(plan, left, count, counted)
        untried = [one for one in chosen if one not in valid]
        for one in untried:
            assessment = _assessed(record, plan, one)
            if assessment.verdict == "valid":
                valid[one] = assessment
            else:
                refused = sorted([*refused, one.start])
        if not untried:
            if len(chosen) == count or not (reach and refused):
                return [valid[one] for one in sorted(chosen, key=lambda one: one.used)]
            reach = reach // 2 if reach > length // _STARTS_IN_A_RUN else 0
