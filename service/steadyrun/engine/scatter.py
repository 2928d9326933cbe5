"""How the signals behind a method's inputs scatter: the random side of what `observations` finds."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from steadyrun.core.records import Floats, Scans
from steadyrun.core.schema import Take
from steadyrun.engine.coverage import Coverage
from steadyrun.engine.statistics.correlation import Correlation
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.evaluation import Observation
from steadyrun.methods.inputs import MethodInputs
from steadyrun.plan.model import Plan

_FEWEST_FOR_SERIES = 6  # our choice: fewer readings do not resolve the slowest cosines, and count as independent
_FEWEST_FOR_A_POINT = 6  # PTC 4.3 §7-4.1.2


def fixed_points(plan: Plan, method_inputs: MethodInputs) -> list[str]:
    """The channels that tell the scatter of the inputs' grids."""
    grids = (plan.signals.grids.get(signal) for signal in method_inputs.signals)
    return [grid.fixed_point for grid in grids if grid and grid.fixed_point]


def _is_sparse(coverage: Coverage) -> bool:
    return bool((coverage.counts[coverage.working] < _FEWEST_FOR_A_POINT).any())


class InputScatter:
    """The random parts of a method's inputs over one period. `places` are the signals' columns in its scans."""

    def __init__(self, plan: Plan, method_inputs: MethodInputs, places: Mapping[str, int]) -> None:
        self._plan = plan
        self._method_inputs = method_inputs
        self._places = places
        self._names = [*method_inputs.signals, *fixed_points(plan, method_inputs)]
        self._inputs = [places[signal] for signal in self._names]
        self._correlation = Correlation(len(self._inputs), plan.longest_gap)
        self._components: tuple[Floats, Floats] | None = None

    def push(self, scans: Scans) -> None:
        self._correlation.push(scans.times, scans.values[:, self._inputs])
        self._components = None

    def added_to(self, seen: Observation, name: str, summary: Summary) -> Observation:
        """The observation of a signal, with its random parts. `summary` is of the readings that were pushed."""
        random = _random_parts(summary, self._places[name])
        if seen.points and random and self._method_inputs.method.random_by_point:
            random["mean"] = self._random_by_point(name, summary, seen.points)
        if (seen.readings or 0) < _FEWEST_FOR_SERIES:
            return dataclasses.replace(seen, random=random)
        series = {take: part / random[take] for take, part in self._series(name).items() if random.get(take)}
        return dataclasses.replace(seen, random=random, series=series)

    def added_to_traverse(self, seen: Observation, name: str, summary: Summary) -> Observation:
        """Its points are never read together, so only each one's own scatter tells of the mean's.

        Each reading after a point's first adds one degree of freedom.
        """
        places = [self._places[point] for point in self._plan.signals.grids[name].points]
        counts = summary.fresh.count[places][~np.isnan(seen.points)]
        repeats = int(np.maximum(counts - 1, 0).sum())
        random: dict[Take, float] = {"mean": self._random_by_point(name, summary, seen.points)} if repeats else {}
        return dataclasses.replace(seen, random=random, readings=repeats + 1)

    def by_fixed_point(self, seen: Observation, name: str, coverage: Coverage, summary: Summary) -> Observation | None:
        """A grid with the scatter of its fixed point (PTC 4.3 eq. 5-2-10), if its own points have too few readings."""
        fixed = self._usable_fixed_point(name, summary)
        if fixed is None or not _is_sparse(coverage):
            return None
        readings = int(summary.fresh.count[self._places[fixed]])
        at_point = self.added_to(dataclasses.replace(seen, points=(), readings=readings), fixed, summary)
        random = at_point.random["mean"] * self._plan.unit(fixed).scale / seen.unit.scale
        return dataclasses.replace(at_point, points=seen.points, random={"mean": random})

    def lacking_fixed_points(self, coverages: Mapping[str, Coverage], summary: Summary) -> list[str]:
        """A warning for each grid whose random part the code would take from a fixed point, were there one."""
        inputs = self._method_inputs.signals if self._method_inputs.method.random_by_point else ()
        return [
            f"grid {name} has under {_FEWEST_FOR_A_POINT} readings at a point, so PTC 4.3 §7-4.1.2 takes its random "
            f"part from a fixed sensor; name one that was read throughout as grids.{name}.fixed_point"
            for name, coverage in coverages.items()
            if name in inputs and _is_sparse(coverage) and self._usable_fixed_point(name, summary) is None
        ]

    def _usable_fixed_point(self, name: str, summary: Summary) -> str | None:
        fixed = self._plan.signals.grids[name].fixed_point
        return fixed if fixed and summary.fresh.count[self._places[fixed]] >= _FEWEST_FOR_A_POINT else None

    def _series(self, name: str) -> dict[Take, Floats]:
        """A line's slope scatters √12 times as much as the mean, and moves its two ends in opposite directions."""
        if self._components is None:
            self._components = self._correlation.components()
        number = self._names.index(name)
        about_mean, about_line = self._components
        of_end = math.sqrt(3) * about_line[number]
        return {"mean": about_mean[number], "line_start": -of_end, "line_end": of_end}

    def _random_by_point(self, name: str, summary: Summary, points: tuple[float, ...]) -> float:
        """√(Σ Sᵢ²) / m over the working points' standard deviations of the mean (PTC 4.3 eq. 5-2-7)."""
        grid = self._plan.signals.grids[name]
        working = ~np.isnan(points)
        places = np.array([self._places[point] for point in grid.points])[working]
        deviations = summary.fresh.deviation[places] * grid.factors[working]
        counts = np.maximum(summary.fresh.count[places], 1)
        of_means = deviations / np.sqrt(counts)
        weights = grid.weights[working] / grid.weights[working].sum()
        return math.sqrt(np.nansum((weights * of_means) ** 2))


def _random_parts(summary: Summary, place: int) -> dict[Take, float]:
    """For the mean s/√N, counting no held reading twice; for the ends, from the scatter about the line."""
    count = float(summary.fresh.count[place])
    if count < 2:
        return {}
    explained = float(summary.slope[place] * summary.products[place])
    unexplained = max(summary.usable.squares[place] - explained, 0.0)
    degrees_of_freedom = max(summary.usable.count[place] - 2, 1)
    scatter = math.sqrt(unexplained / degrees_of_freedom)
    # The two ends of a line differ by √(12/N) of the scatter; each takes half of that variance.
    end = scatter * math.sqrt(6 / count)
    mean = float(summary.fresh.deviation[place]) / math.sqrt(count)
    return {"mean": mean, "first": scatter, "last": scatter, "line_start": end, "line_end": end}
