"""From a window or a run of signals to the observations that a method takes, and so to its results.

Here is what was observed: means, points and counts. How it scatters is in `scatter`.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import SECOND, Columns, Finding, Flags, Floats, Scans
from steadyrun.core.schema import Take
from steadyrun.engine.bearings import Bearings
from steadyrun.engine.coverage import ENOUGH, Coverage, coverage_of
from steadyrun.engine.flow_weights import flow_shift
from steadyrun.engine.pauses import pause_columns, paused
from steadyrun.engine.scatter import InputScatter, fixed_points
from steadyrun.engine.statistics.tally import WeighingTally
from steadyrun.engine.statistics.window import WindowView
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.error_sources import ErrorSources
from steadyrun.plan.grids import Grid
from steadyrun.plan.model import Plan

_ENDS: tuple[Take, ...] = ("first", "last", "line_start", "line_end")
_REASONS_NAMED = 3
_FEWEST_OF_A_SURVEY = 4  # points; the least that any of the codes takes for a duct (PTC 4.1 §5.04)
_LIVE_SILENCE = 0.1
"""Live, an input is missing once it has been silent for this share of the window. Our choice; no code sets one."""


@dataclass(frozen=True)
class Results:
    """An outcome with the numbers that went into it, for the period that ends at `time`."""

    time: int
    outcome: Outcome
    inputs: object
    observations: dict[str, Observation | str]

    def findings(self) -> list[Finding]:
        """For the alert that results are withheld."""
        if not (reasons := self.outcome.reasons()):
            return []
        message = "Results are withheld: " + "; ".join(reasons[:_REASONS_NAMED])
        return [Finding("result", "results", message, "Check the inputs that are named.")]


def input_columns(plan: Plan, method_inputs: MethodInputs) -> Columns:
    """Those of all signals behind a method's inputs, in rising order."""
    names = {name for signal in method_inputs.signals for name in plan.signals.behind(signal)}
    names.update(fixed_points(plan, method_inputs))
    return np.array(sorted(plan.index[name] for name in names), np.intp)


def longest_live_silence(plan: Plan) -> float:
    return max(plan.longest_gap, _LIVE_SILENCE * plan.window)


class InputTally:
    """Statistics of the signals behind a method's inputs. Scans have the columns of `columns` only.

    Live, a grid's failed point is carried at its offset, and a value that is held from before the window serves,
    so that results neither jump nor vanish between traverses. A run's figures rest on its own readings alone,
    unless it has none at all of a single signal.
    """

    def __init__(self, plan: Plan, method_inputs: MethodInputs, *, live: bool) -> None:
        self._plan = plan
        self._method_inputs = method_inputs
        self._live = live
        self.columns = input_columns(plan, method_inputs)
        self._place = {plan.columns[column].name: place for place, column in enumerate(self.columns.tolist())}
        self._scatter = InputScatter(plan, method_inputs, self._place)
        self._bearings = Bearings(method_inputs, self._place)
        self._is_spot = np.array([name in plan.signals.spot for name in self._place], bool)
        integrators = [place for name, place in self._place.items() if name in plan.signals.integrators]
        self._tally = WeighingTally(len(self.columns), plan.interval, plan.longest_standing, integrators)

    def push(self, scans: Scans) -> None:
        self._tally.push(scans)
        self._scatter.push(scans)
        self._bearings.push(scans)

    def results(self, *, with_uncertainty: bool = True) -> Results:
        """Needs at least one scan."""
        grids = {name: self._coverage(name) for name in self._place if name in self._plan.signals.grids}
        means = self._means(grids)
        sources = ErrorSources(self._plan.signals, means, self._method_inputs)
        observations = {
            name: self._absence(name, grids.get(name)) or self._observe(name, grids, means, sources)
            for name in self._method_inputs.signals
        }
        evaluation = Evaluation(self._method_inputs, observations, self._plan.system)
        outcome = evaluation.outcome(with_uncertainty=with_uncertainty)
        outcome.warnings += self._thin_grids(observations)
        if with_uncertainty:
            outcome.warnings += self._grids_behind_formulas()
        if with_uncertainty and not self._live:
            outcome.warnings += self._scatter.lacking_fixed_points(grids, self._tally.own)
        if not self._live:
            outcome.warnings += self._held_from_before(observations)
        return Results(self._tally.summary.end, outcome, evaluation.inputs, observations)

    def _thin_grids(self, observations: dict[str, Observation | str]) -> list[str]:
        grids = self._plan.signals.grids
        warnings = []
        for name, seen in observations.items():
            if name in grids and isinstance(seen, Observation):
                failed = int(np.isnan(seen.points).sum())
                allowed = grids[name].failures_allowed
                if failed > allowed:
                    warnings.append(f"grid {name} has {failed} failed points, and may have {allowed}")
        return warnings

    def _grids_behind_formulas(self) -> list[str]:
        """A method forms the spatial term from a survey's points, and a formula hands on only their mean."""
        signals = self._plan.signals
        return [
            f"the uncertainty lacks the spatial part of grid {part}, because {name} is a formula of it; "
            "give the grid itself as the input, and correct its channels"
            for name in self._method_inputs.signals
            if name in signals.derived
            for part in signals.parts(name)
            if part in signals.grids and len(signals.grids[part].points) >= _FEWEST_OF_A_SURVEY
            if signals.grids[part].unit.dimension == self._plan.unit(name).dimension
        ]

    def _coverage(self, name: str) -> Coverage:
        grid = self._plan.signals.grids[name]
        places = [self._place[point] for point in grid.points]
        coverage = coverage_of(self._plan, grid, self._tally, places)
        if not self._live:
            return coverage
        summary = self._tally.summary
        fewest = ENOUGH * summary.scans if coverage.traverses is None else 1
        return dataclasses.replace(coverage, working=summary.usable.count[places] >= fewest)

    def _means(self, grids: Mapping[str, Coverage]) -> Floats:
        """By the plan's columns. A traverse is the mean of its points' means (PTC 4.3 §5-2.3.3)."""
        signals = self._plan.signals
        traversed = {name: coverage for name, coverage in grids.items() if coverage.traverses is not None}
        is_spot = self._is_spot.copy()
        is_spot[[self._place[point] for name in traversed for point in signals.grids[name].points]] = True
        means = np.full(len(signals.signals), np.nan)
        means[self.columns] = self._tally.means(is_spot)
        for name, coverage in traversed.items():
            if coverage.working.any() and (coverage.working.all() or not self._live):
                means[signals.index[name]] = _mean_of_points(signals.grids[name], coverage.working, means)
        # Spot readings are taken at different times, so a formula of them has no readings of its own.
        # Nor has a traverse a value at each scan, but a meter's root must still be taken before the mean.
        by_means = set(traversed)
        for name, derived in signals.derived.items():
            is_of_traverse = derived.meter is None and not by_means.isdisjoint(derived.inputs)
            if is_of_traverse:
                by_means.add(name)
            if name in self._place and (name in signals.spot or is_of_traverse):
                with np.errstate(all="ignore"):
                    (mean,) = derived.evaluate(lambda source: means[[signals.index[source]]])
                means[signals.index[name]] = mean
        return means

    def _absence(self, name: str, coverage: Coverage | None) -> str | None:
        plan = self._plan
        summary = self._tally.summary
        place = self._place[name]
        is_traverse = coverage is not None and coverage.traverses is not None
        if coverage is not None and is_traverse and not self._live:
            return None if coverage.traverses else "has no complete traverse"
        count = int(summary.usable.count[place])
        if count == 0:
            return "has no good reading"
        if self._live:
            silence = summary.end - summary.start - round(summary.last_time[place] * SECOND)
            if silence > longest_live_silence(plan):
                return "has stopped giving good readings"
        is_due_at_each_scan = not (is_traverse or name in plan.sampling or name in plan.on_spot_readings)
        if is_due_at_each_scan and count < ENOUGH * summary.scans:
            return "has good readings in fewer than half of the scans"
        return None

    def _held_from_before(self, observations: dict[str, Observation | str]) -> list[str]:
        """The rules void such a run, but the parties may waive them, and so need its figures."""
        counts = self._tally.own.usable.count
        observed = (name for name, seen in observations.items() if isinstance(seen, Observation))
        parts = {part: None for name in observed for part in self._plan.signals.parts(name)}
        grids = self._plan.signals.grids
        return [
            f"{part} has no reading within the period, so the one from before it is used"
            for part in parts
            if part not in grids and not counts[self._place[part]]
        ]

    def _observe(
        self, name: str, grids: Mapping[str, Coverage], means: Floats, sources: ErrorSources
    ) -> Observation | str:
        coverage = grids.get(name)
        place = self._place[name]
        mean = float(means[self._plan.index[name]])
        points: tuple[float, ...] = ()
        if coverage is not None:
            if (found := self._points(name, grids, means)) is None:
                return "has too few working points"
            mean, points = found
        if not math.isfinite(mean):
            return "has no good reading"
        own = self._tally.own
        seen = Observation(
            unit=self._plan.columns[self._plan.index[name]].unit,
            taken=self._taken(name, mean),
            points=points,
            readings=int(own.usable.count[place]),
        )
        seen = sources.added_to(seen, name, self._ends(name, means))
        if coverage is not None and (by_fixed_point := self._scatter.by_fixed_point(seen, name, coverage, own)):
            return by_fixed_point
        if coverage is not None and coverage.traverses is not None:
            return self._scatter.added_to_traverse(seen, name, own)
        return self._scatter.added_to(seen, name, own)

    def _taken(self, name: str, mean: float) -> dict[Take, float]:
        place = self._place[name]
        own = self._tally.own
        summary = own if own.usable.count[place] else self._tally.summary
        first_time = float(summary.first_time[place])
        last_time = float(summary.last_time[place])
        slope = figures.known(summary.slope[place]) or 0.0
        middle = float(summary.time.centre[place])
        return {
            "mean": mean,
            "first": float(summary.first[place]),
            "last": float(summary.last[place]),
            "line_start": mean + slope * (first_time - middle),
            "line_end": mean + slope * (last_time - middle),
            "span": last_time - first_time,
            **self._bearings.taken(name),
        }

    def _ends(self, name: str, means: Floats) -> dict[Take, Floats]:
        """For each end of a signal that an input takes: the values there of all signals behind it."""
        takes = {slot.measured.take for slot in self._method_inputs.slots.values() if slot.signal == name}
        ends = {take: means.copy() for take in _ENDS if take in takes}
        for take, values in ends.items():
            for other in self._plan.signals.behind(name):
                column = self._plan.index[other]
                values[column] = self._taken(other, float(means[column]))[take]
        return ends

    def _points(
        self, name: str, grids: Mapping[str, Coverage], means: Floats
    ) -> tuple[float, tuple[float, ...]] | None:
        """A grid's mean and its points' means, moved together so that their plain mean is the grid's."""
        grid = self._plan.signals.grids[name]
        working = grids[name].working
        if np.count_nonzero(~working) > grid.most_carried:
            return None

        def point_means(of_grid: str) -> Floats:
            other = self._plan.signals.grids[of_grid]
            return np.where(grids[of_grid].working, other.in_grid_unit(means[other.columns]), np.nan)

        points = point_means(name)
        mean = float(means[self._plan.index[name]]) if self._live else _mean_of_points(grid, working, means)
        mean += flow_shift(self._plan, name, point_means)
        shift = mean - points[working].mean()
        return mean, tuple((points + shift).tolist())


def _mean_of_points(grid: Grid, working: Flags, means: Floats) -> float:
    return float(np.average(grid.in_grid_unit(means[grid.columns])[working], weights=grid.weights[working]))


def window_results(plan: Plan, window: WindowView, *, with_uncertainty: bool = True) -> Results | None:
    if plan.method_inputs is None:
        return None
    tally = InputTally(plan, plan.method_inputs, live=True)
    scans = window.scans(tally.columns)
    if pause := pause_columns(plan):
        columns = np.array(pause, np.intp)
        kept = ~paused(plan, window.scans(columns), columns)
        if not kept.any():
            return None
        scans = Scans(scans.times[kept], scans.values[kept], scans.quality[kept])
    tally.push(scans)
    return tally.results(with_uncertainty=with_uncertainty)


def design_means(plan: Plan) -> Floats:
    """For each of the plan's own signals; NaN where `[design]` gives none."""
    means = np.full(len(plan.signals.signals), np.nan)
    for name, value in plan.design.items():
        means[plan.index[name]] = value
        if grid := plan.signals.grids.get(name):
            means[grid.columns] = (value - grid.shifts) / grid.factors
    return means


def design_results(plan: Plan, method_inputs: MethodInputs) -> Results:
    """Before the test: the results and their uncertainty at the plan's design values."""
    means = design_means(plan)
    run = plan.agreement.rules.shortest_run.total_seconds()
    observations: dict[str, Observation | str] = {}
    for name in method_inputs.signals:
        if name not in plan.design:
            observations[name] = "has no value under [design]"
            continue
        levels: tuple[Take, ...] = ("mean", "first", "last", "line_start", "line_end", "bearing")
        grid = plan.signals.grids.get(name)
        seen = Observation(
            unit=plan.columns[plan.index[name]].unit,
            taken=dict.fromkeys(levels, plan.design[name]) | {"span": run},
            points=(plan.design[name],) * len(grid.points) if grid else (),
        )
        observations[name] = ErrorSources(plan.signals, means, method_inputs).added_to(seen, name)
    evaluation = Evaluation(method_inputs, observations, plan.system)
    return Results(0, evaluation.outcome(), evaluation.inputs, observations)
