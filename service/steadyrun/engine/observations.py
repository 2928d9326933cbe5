"""From a window or a run of signals to the observations that a method takes, and so to its results.

Here is what was observed: means, points and counts. How it scatters is in `scatter`.
"""

from dataclasses import dataclass

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import SECOND, Floats, Scans
from steadyrun.core.schema import Take
from steadyrun.engine.flow_weights import flow_shift
from steadyrun.engine.scatter import InputScatter
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.engine.statistics.window import WindowView
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.error_sources import ErrorSources
from steadyrun.plan.model import Plan

ENOUGH = 0.5
"""A sensor with at least half of the readings has not failed (PTC 4.3 §4-5.5). The other codes set no share."""
_LIVE_SILENCE = 0.1
"""Live, an input is missing once it has been silent for this share of the window. Our choice; no code sets one."""


@dataclass(frozen=True)
class Results:
    """An outcome with the numbers that went into it, for the period that ends at `time`."""

    time: int
    outcome: Outcome
    inputs: object
    observations: dict[str, Observation | str]


class InputTally:
    """Statistics of the signals behind a method's inputs. Scans have the columns of `columns` only.

    Live, a grid's failed point is carried at its offset, so that results do not jump. A run's figures rest on
    real readings alone: a point that has too few is left out.
    """

    def __init__(self, plan: Plan, method_inputs: MethodInputs, *, live: bool) -> None:
        self._plan = plan
        self._method_inputs = method_inputs
        self._live = live
        names = {name for signal in method_inputs.signals for name in plan.signals.behind(signal)}
        self.columns = np.array(sorted(plan.index[name] for name in names), np.intp)
        self._place = {plan.columns[column].name: place for place, column in enumerate(self.columns.tolist())}
        self._scatter = InputScatter(plan, method_inputs, self._place)
        self._summary: Summary | None = None

    def push(self, scans: Scans) -> None:
        self._summary = extended(self._summary, scans)
        self._scatter.push(scans)

    def results(self, *, with_uncertainty: bool = True) -> Results:
        """Needs at least one scan."""
        summary = self._summary
        assert summary is not None
        means = np.full(len(self._plan.signals.signals), np.nan)
        means[self.columns] = summary.usable.mean
        for name, place in self._place.items():
            # A manual channel counts by its entries, each once, however long each was held.
            if self._plan.is_manual(name) and summary.fresh.count[place]:
                means[self._plan.index[name]] = summary.fresh.centre[place]
        observations = {
            name: self._absence(name, summary) or self._observe(name, summary, means)
            for name in self._method_inputs.signals
        }
        evaluation = Evaluation(self._method_inputs, observations, self._plan.system)
        outcome = evaluation.outcome(with_uncertainty=with_uncertainty)
        outcome.warnings += self._thin_grids(observations)
        return Results(summary.end, outcome, evaluation.inputs, observations)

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

    def _absence(self, name: str, summary: Summary) -> str | None:
        place = self._place[name]
        count = int(summary.usable.count[place])
        if count == 0:
            return "has no good reading"
        silence = summary.end - summary.start - round(summary.last_time[place] * SECOND)
        if self._live and silence > max(self._plan.longest_gap, _LIVE_SILENCE * self._plan.window):
            return "has stopped giving good readings"
        if count < ENOUGH * summary.scans and not self._plan.is_manual(name):
            return "has good readings in fewer than half of the scans"
        return None

    def _observe(self, name: str, summary: Summary, means: Floats) -> Observation | str:
        place = self._place[name]
        mean = float(means[self._plan.index[name]])
        points: tuple[float, ...] = ()
        if name in self._plan.signals.grids:
            if (found := self._points(name, summary, mean)) is None:
                return "has too few working points"
            mean, points = found
        first_time = float(summary.first_time[place])
        last_time = float(summary.last_time[place])
        slope = figures.known(summary.slope[place]) or 0.0
        middle = float(summary.time.centre[place])
        taken: dict[Take, float] = {
            "mean": mean,
            "first": float(summary.first[place]),
            "last": float(summary.last[place]),
            "line_start": mean + slope * (first_time - middle),
            "line_end": mean + slope * (last_time - middle),
            "span": last_time - first_time,
        }
        seen = Observation(
            unit=self._plan.columns[self._plan.index[name]].unit,
            taken=taken,
            points=points,
            readings=int(summary.fresh.count[place]),
        )
        seen = ErrorSources(self._plan.signals, means).added_to(seen, name)
        return self._scatter.added_to(seen, name, summary)

    def _points(self, name: str, summary: Summary, carried_mean: float) -> tuple[float, tuple[float, ...]] | None:
        """A grid's mean and its points' means, moved together so that their plain mean is the grid's."""
        grid = self._plan.signals.grids[name]
        points = self._point_means(name, summary)
        working = ~np.isnan(points)
        if np.count_nonzero(~working) > grid.most_carried:
            return None
        mean = carried_mean if self._live else float(np.average(points[working], weights=grid.weights[working]))
        mean += flow_shift(self._plan, name, lambda other: self._point_means(other, summary))
        shift = mean - points[working].mean()
        return mean, tuple((points + shift).tolist())

    def _point_means(self, name: str, summary: Summary) -> Floats:
        """In the grid's unit, and NaN for a point with too few readings."""
        grid = self._plan.signals.grids[name]
        places = [self._place[point] for point in grid.points]
        working = summary.usable.count[places] >= ENOUGH * summary.scans
        return np.where(working, grid.in_grid_unit(summary.usable.mean[places]), np.nan)


def window_results(plan: Plan, window: WindowView, *, with_uncertainty: bool = True) -> Results | None:
    if plan.method_inputs is None:
        return None
    tally = InputTally(plan, plan.method_inputs, live=True)
    tally.push(window.scans(tally.columns))
    return tally.results(with_uncertainty=with_uncertainty)


def design_results(plan: Plan, method_inputs: MethodInputs) -> Results:
    """Before the test: the results and their uncertainty at the plan's design values."""
    means = np.full(len(plan.signals.signals), np.nan)
    for name, value in plan.design.items():
        means[plan.index[name]] = value
        if grid := plan.signals.grids.get(name):
            means[grid.columns] = (value - grid.shifts) / grid.factors
    run = plan.agreement.rules.shortest_run.total_seconds()
    observations: dict[str, Observation | str] = {}
    for name in method_inputs.signals:
        if name not in plan.design:
            observations[name] = "has no value under [design]"
            continue
        levels: tuple[Take, ...] = ("mean", "first", "last", "line_start", "line_end")
        grid = plan.signals.grids.get(name)
        seen = Observation(
            unit=plan.columns[plan.index[name]].unit,
            taken=dict.fromkeys(levels, plan.design[name]) | {"span": run},
            points=(plan.design[name],) * len(grid.points) if grid else (),
        )
        observations[name] = ErrorSources(plan.signals, means).added_to(seen, name)
    evaluation = Evaluation(method_inputs, observations, plan.system)
    return Results(0, evaluation.outcome(), evaluation.inputs, observations)
