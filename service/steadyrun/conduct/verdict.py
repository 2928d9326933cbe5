"""The rules of conduct, applied to one run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.core.units import UnitError
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.criteria.stability import StabilityState
from steadyrun.engine.criteria.states import UNKNOWN, VIOLATED, CriteriaStates, describe
from steadyrun.engine.observations import ENOUGH
from steadyrun.engine.period import Period
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.inputs import read_amount
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import Headline
from steadyrun.methods.sheet import Breach
from steadyrun.physics.grid_layout import cluster
from steadyrun.plan.criteria import AGREED
from steadyrun.plan.model import Plan

_JITTER = 0.05
_PAUSE_SHARE = 0.05
"""Where a code sets no reading interval, no pause may be longer than this share of the shortest run."""


@dataclass(frozen=True)
class Broken:
    """A breach is `final` if carrying on with the run cannot mend it."""

    breach: Breach
    final: bool = False


def _broken(plan: Plan, rule: str, message: str, *, final: bool = False) -> Broken:
    return Broken(Breach(rule, message, plan.agreement.source(rule)), final)


def _words(span: timedelta) -> str:
    return figures.duration(microseconds(span))


def before_run(plan: Plan, start: int, lead: tuple[int, StabilityState, CriteriaStates] | None) -> Iterator[Broken]:
    """Stabilisation, and the wait after an upset. `lead` is the live view at the last scan up to the start."""
    if not plan.needs_stability:
        return
    rules = plan.agreement.rules
    needed = f"the plant must be steady for {_words(rules.stabilisation)} before a run"
    if lead is None or start - lead[0] > plan.longest_gap:
        yield _broken(plan, "stabilisation", f"{needed}, but it was not observed", final=True)
        return
    _, standing, verdicts = lead
    settled, recovered = (int(times[-1]) for times in standing.waits(plan))
    if standing.state() != "stable":
        worst = VIOLATED if standing.state() == "unstable" else UNKNOWN
        names = ", ".join(
            one.name for one, state in zip(plan.criteria, verdicts.state[-1], strict=True) if state == worst
        )
        cause = f"{names} did not hold" if worst == VIOLATED else f"there were too few readings for {names}"
        yield _broken(plan, "stabilisation", f"{needed}, but at its start {cause}", final=True)
    elif start < settled:
        yield _broken(
            plan, "stabilisation", f"{needed}; it began {figures.duration(settled - start)} early", final=True
        )
    elif start < recovered:
        wait = f"a run must wait {_words(rules.after_upset)} after an upset"
        yield _broken(plan, "after_upset", f"{wait}; it began {figures.duration(recovered - start)} early", final=True)


def length_and_readings(plan: Plan, length: int, summary: Summary) -> Iterator[Broken]:
    rules = plan.agreement.rules
    if length < microseconds(rules.shortest_run):
        message = f"the run is {figures.duration(length)} long, and needs {_words(rules.shortest_run)}"
        yield _broken(plan, "shortest_run", message)
    counts = [(int(summary.fresh.count[plan.index[name]]), name) for name in _watched(plan)]
    count, name = min(counts, default=(summary.scans, "the run"))
    if count < rules.fewest_readings:
        yield _broken(plan, "fewest_readings", f"{name} has {count} readings, and needs {rules.fewest_readings}")


def _watched(plan: Plan) -> list[str]:
    """The polled signals that criteria watch. Others, such as a barometer, may be read seldom."""
    return [criterion.signal for criterion in plan.criteria if not plan.is_manual(criterion.signal)]


def _longest_allowed_pause(plan: Plan) -> int:
    rules = plan.agreement.rules
    if rules.reading_interval:
        return microseconds(rules.reading_interval)
    return max(plan.longest_gap, round(_PAUSE_SHARE * microseconds(rules.shortest_run)))


def _long_silences(plan: Plan, period: Period) -> dict[str, int]:
    most = _longest_allowed_pause(plan) * (1 + _JITTER)
    return {name: silence for name, silence in period.silences.longest().items() if silence > most}


def unbroken(plan: Plan, start: int, end: int, period: Period, summary: Summary) -> Iterator[Broken]:
    allowed, expected = _longest_allowed_pause(plan), (end - start) // plan.interval
    apart = f"readings may be {figures.duration(allowed)} apart"
    pause = max(period.longest_pause, summary.start - start, end - summary.end)
    silences = [(silence, name) for name, silence in _long_silences(plan, period).items() if name in _watched(plan)]
    if pause > allowed * (1 + _JITTER):
        yield _broken(
            plan, "reading_interval", f"there were no scans for {figures.duration(pause)}; {apart}", final=True
        )
    elif silences:
        silence, name = max(silences)
        message = f"{name} had no reading for {figures.duration(silence)}; {apart}"
        yield _broken(plan, "reading_interval", message, final=True)
    elif summary.scans < int(plan.settings.coverage * expected):
        yield _broken(plan, "coverage", f"only {summary.scans} of {expected} scans were stored")


def criteria_held(verdicts: CriteriaStates) -> Iterator[Broken]:
    for number, criterion in enumerate(verdicts.criteria):
        reading, rule = verdicts.reading(number), f"criteria.{criterion.name}"
        if reading.state == "violated":
            yield Broken(Breach(rule, describe(criterion, reading), criterion.source), bool(verdicts.lost[-1, number]))
        elif reading.state == "unknown":
            yield Broken(Breach(rule, f"{criterion.signal} has too few readings to be judged", criterion.source))


def failed_points(plan: Plan, summary: Summary) -> dict[str, list[int]]:
    """By grid, the places of the points that have fewer than half of the readings."""
    failed = {
        name: np.flatnonzero(summary.usable.count[grid.columns] < ENOUGH * summary.scans).tolist()
        for name, grid in plan.signals.grids.items()
    }
    return {name: places for name, places in failed.items() if places}


def grids_whole(plan: Plan, summary: Summary) -> Iterator[Broken]:
    for name, places in failed_points(plan, summary).items():
        grid = plan.signals.grids[name]
        points = ", ".join(grid.points[place] for place in places)
        if len(places) > grid.failures_allowed:
            message = f"grid {name} may lose {grid.failures_allowed} of its points, but these failed: {points}"
            yield _broken(plan, "failed_points", message)
        elif grid.positions is not None and cluster(grid.positions, places):
            yield _broken(plan, "failed_points", f"failed points of grid {name} lie together: {points}")


def uncut(plan: Plan, start: int, end: int, exclusions: Sequence[Exclusion]) -> Iterator[Broken]:
    for exclusion in exclusions:
        if exclusion.channel is None and exclusion.touches(start, end):
            message = f"exclusion {exclusion.number} takes a period out of the run; only trimming its ends is allowed"
            yield _broken(plan, "partial_rejection", message, final=True)


def agreed_size(written: str | float, estimate: Estimate, plan: Plan) -> float:
    """An agreed difference or target in SI; "%rel" is of the result as it is shown."""
    amount = read_amount(written, estimate.kind)
    assert amount is not None
    return amount.at(estimate.value - estimate.kind.unit(plan.system).offset)


def results_sound(plan: Plan, outcome: Outcome) -> Iterator[Broken]:
    for reason in outcome.reasons():
        yield _broken(plan, "results", reason)
    # A method may flag a run's mean for `calc`; where a criterion has that name, the parties' limit decides.
    judged = {*(criterion.name for criterion in plan.criteria), *plan.disabled}
    yield from (Broken(breach) for breach in outcome.breaches if breach.rule not in judged)
    for headline in plan.agreement.headlines:
        estimate = outcome.estimates.get(headline.name)
        if estimate and (breach := target_breach(plan, headline, estimate, stated=outcome.systematic_stated)):
            yield Broken(breach)


def target_breach(plan: Plan, headline: Headline, estimate: Estimate, *, stated: bool) -> Breach | None:
    """`stated` says whether the uncertainty has any systematic part."""
    written = plan.agreement.uncertainty_targets.get(headline.name)
    source = plan.agreement.source("uncertainty_target") if written is None else AGREED
    try:
        target = headline.uncertainty_target if written is None else agreed_size(written, estimate, plan)
    except UnitError as error:
        return Breach("uncertainty_target", f"the target for {headline.name}: {error}", source)
    if target is None:
        return None
    unit = estimate.kind.unit(plan.system)
    needed = f"the uncertainty of {headline.name} must be within {figures.quantity(target / unit.scale, unit.name, 3)}"
    if estimate.uncertainty is None or not stated:
        return Breach("uncertainty_target", f"{needed}, but no instrument states its own", source)
    if estimate.uncertainty.total > target:
        found = figures.quantity(estimate.uncertainty.total / unit.scale, unit.name, 3)
        return Breach("uncertainty_target", f"{needed}, but is {found}", source)
    return None


def remarks(plan: Plan, length: int, period: Period, summary: Summary) -> Iterator[str]:
    """What the parties should know, though it breaks no rule."""
    longest = plan.agreement.rules.longest_run
    if longest and length > microseconds(longest):
        yield f"The run is longer than the {_words(longest)} advised ({plan.agreement.source('longest_run')})."
    for name, places in failed_points(plan, summary).items():
        points = ", ".join(plan.signals.grids[name].points[place] for place in places)
        yield f"Grid {name} is averaged without its failed points: {points}."
    for name, silence in _long_silences(plan, period).items():
        if name not in _watched(plan) and period.longest_pause < silence:
            yield f"Input {name} had no reading for {figures.duration(silence)}."
    if plan.unbound:
        yield f"Not judged, for want of a signal: {', '.join(plan.unbound)}."
    if plan.disabled:
        yield f"Switched off in the plan: {', '.join(plan.disabled)}."
