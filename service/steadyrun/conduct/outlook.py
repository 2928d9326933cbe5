"""What blocks a run now, and the earliest time at which it can start if the plant holds."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.engine.criteria.stability import observed
from steadyrun.engine.criteria.states import VIOLATED, describe
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.observations import Results
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan

_MOST_FORECASTS = 30


@dataclass(frozen=True)
class Blocker:
    """`until` is None when waiting will not help: something must be changed or mended."""

    subject: str
    message: str
    until: int | None


@dataclass(frozen=True)
class Outlook:
    blockers: tuple[Blocker, ...]
    earliest_start: int | None


def outlook(plan: Plan, snapshot: Snapshot, results: Results | None) -> Outlook:
    blockers = [*_criteria(plan, snapshot), *_instruments(plan, snapshot, results)]
    if plan.needs_stability:
        blockers += _waits(plan, snapshot, [blocker.until for blocker in blockers])
    times = [blocker.until for blocker in blockers]
    return Outlook(tuple(blockers), None if None in times else max(filter(None, times), default=snapshot.time))


def _criteria(plan: Plan, snapshot: Snapshot) -> Iterator[Blocker]:
    filled = snapshot.observed_since + plan.window
    if plan.criteria and snapshot.time < filled:
        yield Blocker(
            "window", f"the first {figures.duration(plan.window)} of readings are still being gathered", filled
        )
    unmet = [
        (criterion, reading)
        for criterion in plan.criteria
        if (reading := snapshot.criteria[criterion.name]).state != "met"
    ]
    unmet.sort(key=lambda pair: -(pair[1].used or 0))
    for place, (criterion, reading) in enumerate(unmet):
        if np.isnan(snapshot.signals.values[-1, criterion.column]):
            yield Blocker(criterion.name, f"{criterion.signal} has no good reading", None)
        elif reading.state == "violated" or (reading.used or 0) > 1:
            until = _met_again(plan, snapshot, criterion) if place < _MOST_FORECASTS else snapshot.time + plan.window
            yield Blocker(criterion.name, describe(criterion, reading), until)
        elif snapshot.time >= filled:
            until = _covered_again(plan, snapshot, criterion)
            yield Blocker(criterion.name, f"too much of the window of {criterion.signal} is missing", until)


def _met_again(plan: Plan, snapshot: Snapshot, criterion: Criterion) -> int | None:
    """One window after the start of the longest recent stretch that meets the limit."""
    scans = snapshot.window.scans(PeriodCriteria(plan, [criterion]).columns)

    def holds_from(row: int) -> bool:
        period = PeriodCriteria(plan, [criterion])
        period.push(scans[row:])
        return bool(period.verdicts().state[0, 0] != VIOLATED)

    last_row = (
        max(len(scans) - 1 - max(criterion.average, 0) // plan.interval, 0)
        if criterion.rule == "bounds"
        else len(scans) - 1
    )
    if not holds_from(last_row):
        return None
    first_row = bisect_left(range(last_row), True, key=holds_from)
    return int(scans.times[max(first_row - 1, 0)]) + plan.window


def _covered_again(plan: Plan, snapshot: Snapshot, criterion: Criterion) -> int:
    """When the window will hold enough readings, if every scan from now on gives one."""
    scans = snapshot.window.scans(np.array([criterion.column], np.intp))
    good = scans.times[~np.isnan(scans.values[:, 0])]
    coming = np.arange(1, plan.window // plan.interval + 1)
    times = snapshot.time + coming * plan.interval
    counts = coming + len(good) - good.searchsorted(times - plan.window, "right")
    return int(times[np.argmax(counts >= int(plan.settings.coverage * plan.window / plan.interval))])


def _instruments(plan: Plan, snapshot: Snapshot, results: Results | None) -> Iterator[Blocker]:
    for name, grid in plan.signals.grids.items():
        if np.isnan(snapshot.signals.values[-1, grid.columns]).sum() > grid.failures_allowed:
            yield Blocker(name, f"grid {name} has more failed points than it may", None)
    for reason in results.outcome.reasons() if results else ():
        yield Blocker("results", reason, None)


def _waits(plan: Plan, snapshot: Snapshot, others: list[int | None]) -> Iterator[Blocker]:
    rules = plan.agreement.rules
    settled, recovered = (int(times[-1]) for times in snapshot.stability.waits(plan))
    if snapshot.state != "stable":
        if None in others:
            return
        stable_at = max(filter(None, others), default=snapshot.time)
        least = round(plan.settings.coverage * plan.window)
        is_filling = snapshot.time < snapshot.observed_since + plan.window
        vouched = plan.window if is_filling else max(int(observed(plan, snapshot.verdicts)[-1]), least)
        settled = stable_at - vouched + microseconds(rules.stabilisation)
        if snapshot.state == "unstable":
            recovered = stable_at - plan.window + microseconds(rules.after_upset)
    soonest = max([snapshot.time, *filter(None, others)])
    if settled > soonest and settled >= recovered:
        yield Blocker(
            "stabilisation",
            f"the plant must be steady for {figures.duration(microseconds(rules.stabilisation))}",
            settled,
        )
    elif recovered > soonest:
        yield Blocker(
            "after_upset",
            f"a run must wait {figures.duration(microseconds(rules.after_upset))} after an upset",
            recovered,
        )
