"""What an engineer would query about a run, though it breaks no rule. The thresholds here are all our own."""

import math
from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.stretch import RunStretch
from steadyrun.conduct.verdict import Verdict
from steadyrun.core import figures
from steadyrun.core.records import SECOND, Floats, microseconds, to_datetime
from steadyrun.core.units import Unit, kinds
from steadyrun.engine.health.freezes import FEWEST_REPEATS, can_freeze
from steadyrun.engine.statistics.summary import Summary
from steadyrun.plan.accuracy_checks import checked_range, checks_around, is_temperature
from steadyrun.plan.doubts import milli_for_mega
from steadyrun.plan.model import Plan

_ODD_KELVINS = 15.0
"""Behind an air heater's rotor, neighbouring points differ by up to about this."""
_ODD_SHARE = 0.25
_MOVED_KELVINS = 8.0
"""More than a morning warms the air in a run, and more than PTC 4.4 lets the exhaust stray."""
_MOVED_SHARE = 0.05
"""Over twice the 2 % that PTC 4.4 allows flows and pressures."""
_MOVED_SCATTERS = 4.0
"""A rise within so many standard deviations about its line may be a swing that the run happened to cut."""
_LEVEL_KINDS = (kinds.TEMPERATURE, kinds.PRESSURE, kinds.MASS_FLOW)


def remarks(stretch: RunStretch, verdict: Verdict) -> Iterator[str]:
    plan = stretch.plan
    for objection in verdict.aside:
        cost = f"That costs only {figures.listed(sorted(objection.results))}" if objection.results else None
        yield f"On the side: {objection}. {cost or 'No main result rests on it'} (rule {objection.rule})."
    yield from (f"{key}: {doubt}." for key, doubt in milli_for_mega(plan))
    if (summary := stretch.period.summary) is None:
        return
    longest = plan.agreement.rules.longest_run
    if longest and stretch.end - stretch.start > microseconds(longest):
        advised = figures.duration(microseconds(longest))
        yield f"The run is longer than the {advised} advised ({plan.agreement.source('longest_run')})."
    if stretch.paused:
        yield f"It was paused for {figures.duration(stretch.paused)}, while {plan.settings.conduct.pause} was on."
    failed = stretch.failed_points()
    for name, places in failed.items():
        points = ", ".join(plan.signals.grids[name].points[place] for place in places)
        yield f"Grid {name} is averaged without its failed points: {points}."
    used = {name for signal in plan.watched for name in plan.behind(signal)}
    yield from _odd_points(plan, summary, used, failed)
    yield from _calibrations(stretch, summary, used)
    yield from _unchecked_analysers(stretch)
    yield from stretch.period.interpolated.remarks()
    yield from _unmoved(stretch, summary)
    yield from _far_ends(plan, summary)
    if plan.unbound:
        yield f"Not judged, for want of a signal: {', '.join(plan.unbound)}."
    if plan.disabled:
        yield f"Switched off in the plan: {', '.join(plan.disabled)}."


def _odd_points(plan: Plan, summary: Summary, used: set[str], failed: dict[str, list[int]]) -> Iterator[str]:
    """A thermocouple that has slipped out of its duct reads well, but not the gas. Only the engineer may reject it."""
    for name, grid in plan.signals.grids.items():
        if name not in used:
            continue
        means = grid.in_grid_unit(summary.usable.mean[grid.columns])
        means[failed.get(name, [])] = np.nan
        if not (odd := _apart(means, grid.unit)):
            continue
        others = np.delete(means, odd)
        found = ", ".join(f"{grid.points[place]} reads {figures.number(means[place], 4)}" for place in odd)
        rest = f"{figures.number(np.nanmin(others), 4)} to {figures.quantity(np.nanmax(others), grid.unit.name)}"
        yield f"In grid {name}, {found}, but the other points {rest}. Check the sensor; it is in the grid's mean."


def _apart(means: Floats, unit: Unit) -> list[int]:
    """Up to a third of the points, at either end, that lie further from the rest than those do from each other."""
    order = np.argsort(means)[: np.count_nonzero(~np.isnan(means))]
    found: list[int] = []
    for ranked in (order, order[::-1]):
        for count in range(len(order) // 3, 0, -1):
            rest = means[ranked[count:]]
            gap = abs(rest[0] - means[ranked[count - 1]])
            least = _ODD_KELVINS / unit.scale if is_temperature(unit) else _ODD_SHARE * abs(np.median(rest))
            spread = np.ptp(rest) if is_temperature(unit) else 3 * np.ptp(rest)
            if gap > max(spread, least):
                found += ranked[:count].tolist()
                break
    return sorted(found)


def _calibrations(stretch: RunStretch, summary: Summary, used: set[str]) -> Iterator[str]:
    plan = stretch.plan
    day = to_datetime(stretch.end).date()
    failed, outside, overdue = [], [], []
    for name in sorted(used & plan.signals.channels.keys(), key=plan.index.__getitem__):
        channel = plan.signals.channels[name]
        checked = checked_range(channel)
        mean = summary.usable.mean[plan.index[name]]
        if plan.is_outside_check(name, mean):
            failed.append(name)
        elif checked and (mean < min(checked) or mean > max(checked)):
            outside.append(name)
        if channel.calibration_due and channel.calibration_due < day:
            overdue.append(name)
    if failed:
        source = plan.agreement.source("within_checks")
        yield f"Read outside their accuracy check, and so count as failed ({source}): {', '.join(failed)}."
    if outside:
        yield f"Read outside the range of their calibration, whose nearest point is applied: {', '.join(outside)}."
    if overdue:
        yield f"Calibration was overdue: {figures.listed(overdue)}."


def _unchecked_analysers(stretch: RunStretch) -> Iterator[str]:
    """With a `greatest_drift` this breaks a rule."""
    for name in stretch.plan.checked_analysers:
        channel = stretch.plan.signals.channels[name]
        _, missing = checks_around(channel, stretch.start, stretch.end)
        if missing and channel.greatest_drift is None:
            yield f"{name} has no drift check {' or '.join(missing)} the run, so its correction is provisional."


def _unmoved(stretch: RunStretch, summary: Summary) -> Iterator[str]:
    """Without a habit to go by, a dead sensor cannot be told from a set point. Only the engineer knows which it is."""
    plan = stretch.plan
    frozen = {freeze.signal.name for freeze in stretch.freezes}
    is_still = (summary.low == summary.high) & (summary.fresh.count >= FEWEST_REPEATS)
    suspects = [name for name in plan.judged_channels if can_freeze(plan.signals, name) and name not in frozen]
    if unmoved := [name for name in suspects if is_still[plan.index[name]]]:
        advice = "Check the sensor, or give a set point `constant = true`"
        yield f"Never moved during the run, and so adds no random uncertainty: {figures.listed(unmoved)}. {advice}."


def _far_ends(plan: Plan, summary: Summary) -> Iterator[str]:
    """Temperatures, pressures and flows that no criterion holds steady, and that end far from where they began."""
    held = {criterion.signal for criterion in plan.criteria if criterion.steadiness and criterion.rule != "step"}
    slots = plan.method_inputs.slots.values() if plan.method_inputs else ()
    levels = [slot.signal for slot in slots if slot.signal and slot.measured.kind in _LEVEL_KINDS]
    for name in dict.fromkeys(levels):
        column = plan.index[name]
        count = summary.usable.count[column]
        if name in held or summary.fresh.count[column] < 3:
            continue
        unit = plan.unit(name)
        slope = summary.slope[column]
        rise = slope * (summary.last_time[column] - summary.first_time[column])
        scatter = math.sqrt(max(summary.usable.squares[column] - slope * summary.products[column], 0) / (count - 2))
        size = abs(summary.usable.mean[column])
        least = _MOVED_KELVINS / unit.scale if is_temperature(unit) else _MOVED_SHARE * size
        if abs(rise) > max(least, _MOVED_SCATTERS * scatter):
            length = figures.duration(round(summary.last_time[column] - summary.first_time[column]) * SECOND)
            change = f"{'rises' if rise > 0 else 'falls'} by {figures.quantity(abs(rise), unit.name, 3)}"
            yield f"The run ends far from where it began: {name} {change} in {length}."
