"""A vendor's model, as a table of its runs over any number of variables. It takes and gives SI values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.records import Floats
from steadyrun.core.units import parse_unit
from steadyrun.physics.curves import unit_faults, within

_MOST_RUNS = 3000  # the fit solves a dense system of this size
_LEAST_INDEPENDENCE = 0.05
"""Our choice: a variable that has less than this share of its spread to itself has no slope of its own."""
_LEAST_NOVELTY = 0.2
"""Our choice: a square or a product is fitted only if so much of it is beyond the terms before it."""
_SAME_RESULT = 1e-4
_NEAR = 0.06
"""Our choice, 3 % of each variable's range: between nearer runs, a slope is mostly the rounding of their results."""
_NEAR_RESULT = 1e-3  # our choice: the rounding of a table with three digits


@dataclass(frozen=True, kw_only=True)
class Column:
    """A variable or a result, with its value in each run."""

    name: str
    unit: str
    values: tuple[float, ...]

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1

    def in_si(self) -> Floats:
        """A gauge pressure stays one."""
        values: Floats = parse_unit(self.unit).to_si(np.array(self.values))
        return values


@dataclass(frozen=True, kw_only=True)
class ModelRuns:
    """The table. Whoever owns one says which columns are results, and checks their units' kinds."""

    columns: tuple[Column, ...]
    _surfaces: dict[tuple[str, ...], "Surface"] = field(default_factory=dict, init=False, repr=False, compare=False)

    def faults(self) -> Faults:
        names = [column.name for column in self.columns]
        for column in self.columns:
            yield from unit_faults(f"columns.{column.name}.unit", column.unit)
            if not all(map(math.isfinite, column.values)):
                yield f"columns.{column.name}", "every number must be finite"
        if len(set(names)) < len(names):
            yield "columns", "a name stands twice; give each once"
        lengths = {len(column.values) for column in self.columns}
        if len(lengths) != 1 or not 2 <= max(lengths) <= _MOST_RUNS:
            yield "columns", f"each needs one value for each run, and there must be 2 to {_MOST_RUNS} runs"

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

    def surface(self, results: Sequence[str]) -> "Surface":
        """Those results over every other column that varies. Raises `Impossible` if the runs cannot give it."""
        key = tuple(results)
        if key not in self._surfaces:
            variables = {one.name: one.in_si() for one in self.columns if one.name not in key and one.varies}
            self._surfaces[key] = Surface(variables, {one.name: one.in_si() for one in self.columns if one.name in key})
        return self._surfaces[key]


class Surface:
    """Results between the runs: it passes through each that stands apart, and is smooth, so that sensitivities hold.

    It is a quadratic with those terms that the runs can determine, plus a cubic spline of what that leaves.
    Variables are scaled so that the runs span -1 to 1.
    """

    def __init__(self, variables: Mapping[str, Floats], results: Mapping[str, Floats]) -> None:
        from scipy.interpolate import RBFInterpolator  # slow to load, and few plans need it

        if not variables:
            raise Impossible("no variable differs between the runs")
        self.variables = tuple(variables)
        self.results = tuple(results)
        points = np.column_stack([*variables.values()])
        all_values = np.column_stack([*results.values()])
        self._low = points.min(axis=0)
        self._high = points.max(axis=0)
        all_scaled = self._scaled(points)
        stand_ins = _stand_ins(all_scaled)
        kept = np.unique(stand_ins)
        scaled = all_scaled[kept]
        values = all_values[kept]
        self._check_independence(scaled)
        self._base = np.median(scaled, axis=0)
        self._pairs = _determined_pairs(scaled)
        terms = _terms(scaled, self._pairs)
        self._coefficients = np.linalg.lstsq(terms, values, rcond=None)[0]
        self._remainder = RBFInterpolator(scaled, values - terms @ self._coefficients, kernel="cubic", degree=1)
        self._check_near_runs(all_scaled, all_values, stand_ins)

    def _check_near_runs(self, scaled: Floats, values: Floats, stand_ins: Sequence[int]) -> None:
        """The runs that were left out of the fit must bear it out."""
        is_repeat = (scaled == scaled[stand_ins]).all(axis=1, keepdims=True)
        allowed = np.where(is_repeat, _SAME_RESULT, _NEAR_RESULT) * np.abs(values).max(axis=0)
        differs = (np.abs(values - self._values(scaled)) > allowed).any(axis=1)
        if differs.any():
            run = int(np.argmax(differs))
            raise Impossible(
                f"runs {stand_ins[run] + 1} and {run + 1} have the same variables, or nearly, but other results; add "
                "the variable in which they differ, or leave one out"
            )

    def _scaled(self, points: Floats) -> Floats:
        scaled: Floats = 2 * (points - self._low) / (self._high - self._low) - 1
        return scaled

    def _check_independence(self, scaled: Floats) -> None:
        for place, name in enumerate(self.variables):
            earlier = _terms(scaled[:, :place], [])
            if _novelty(scaled[:, place] - scaled[:, place].mean(), earlier) < _LEAST_INDEPENDENCE:
                raise Impossible(
                    f"{name} changes only together with other variables, so its own effect is unknown; add a run in "
                    "which it changes alone, or leave its column out"
                )

    def _values(self, scaled: Floats) -> Floats:
        values: Floats = _terms(scaled, self._pairs) @ self._coefficients + self._remainder(scaled)
        return values

    def _row(self, point: Mapping[str, float]) -> Floats:
        return self._scaled(np.array([[point[name] for name in self.variables]]))

    def at(self, point: Mapping[str, float]) -> dict[str, float]:
        return dict(zip(self.results, self._values(self._row(point))[0].tolist(), strict=True))

    def outside(self, point: Mapping[str, float]) -> list[str]:
        """The variables in which the point lies beyond the runs."""
        ranges = zip(self.variables, self._low.tolist(), self._high.tolist(), strict=True)
        return [name for name, low, high in ranges if not within(low, high, point[name])]

    def unknown_interaction(self, point: Mapping[str, float], result: str) -> float:
        """The share by which a result would differ if effects that no run shows together were multiplied."""
        count = len(self.variables)
        one_at_a_time = np.where(np.eye(count, dtype=bool), self._row(point), self._base)
        base, *moved = self._values(np.vstack([self._base, one_at_a_time]))[:, self.results.index(result)].tolist()
        effects = [value / base - 1 for value in moved]
        unknown = (pair for pair in combinations(range(count), 2) if pair not in self._pairs)
        return float(sum(effects[first] * effects[second] for first, second in unknown))


def _stand_ins(scaled: Floats) -> list[int]:
    """For each run, the one that the fit takes: itself, or an earlier one that is near it.

    A table may repeat its base run in each group of runs, and not always to the same digits.
    """
    stand_ins: list[int] = []
    kept: list[int] = []
    for run, point in enumerate(scaled):
        near = np.flatnonzero(np.abs(scaled[kept] - point).max(axis=1) < _NEAR)
        if near.size:
            stand_ins.append(kept[near[0]])
        else:
            stand_ins.append(run)
            kept.append(run)
    return stand_ins


def _terms(scaled: Floats, pairs: Sequence[tuple[int, int]]) -> Floats:
    """A row for each point: 1, each variable, and the product of each pair."""
    firsts = [first for first, _ in pairs]
    seconds = [second for _, second in pairs]
    return np.column_stack([np.ones(len(scaled)), scaled, scaled[:, firsts] * scaled[:, seconds]])


def _novelty(term: Floats, earlier: Floats) -> float:
    """The share of a term that the earlier ones cannot give."""
    remainder = term - earlier @ np.linalg.lstsq(earlier, term, rcond=None)[0]
    return float(np.linalg.norm(remainder) / (np.linalg.norm(term) or 1.0))


def _determined_pairs(scaled: Floats) -> list[tuple[int, int]]:
    """Squares first, and then products."""
    places = range(scaled.shape[1])
    pairs: list[tuple[int, int]] = []
    for first, second in [*zip(places, places, strict=True), *combinations(places, 2)]:
        if _novelty(scaled[:, first] * scaled[:, second], _terms(scaled, pairs)) > _LEAST_NOVELTY:
            pairs.append((first, second))
    return pairs
