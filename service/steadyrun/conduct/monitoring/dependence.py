"""Whether a corrected result follows the load or the weather, as it would if a correction curve were wrong.

Over months, fouling and the season both move slowly, and cannot be told apart. Within a few days fouling stands still
while load and weather swing. So the slopes come from least squares within blocks of days, beside a common drift, and
their scatter from leaving out one block at a time. A constant error also gives a slope, where the result's sensitivity
to it changes with the load; that is part of the slope's uncertainty.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.monitoring.series import Series
from steadyrun.core.records import Floats
from steadyrun.methods.effects import NORMAL, Scatter, pooled
from steadyrun.methods.influences import Influence
from steadyrun.physics import scatter

_BLOCK_DAYS = 3
_CONFIDENCE = 0.9995  # our choice: 99.9 % on both sides, as several quantities are tried, week after week
_USUAL_RANGE = (0.1, 0.9)


@dataclass(frozen=True)
class Dependence:
    """A result's `slopes` against some `columns` of a series' influences, in SI.

    `effects` has a row for each slope, with each constant error's effect on it. `covariance` is that of their scatter.
    """

    columns: list[int]
    slopes: Floats
    effects: Floats
    covariance: Floats
    degrees: int

    def error(self, place: int) -> Scatter:
        """Of one slope, with the constant errors."""
        systematic = Scatter(float(np.linalg.norm(self.effects[place])) / NORMAL)
        return pooled([systematic, Scatter(math.sqrt(self.covariance[place, place]), self.degrees)])

    def clarity(self, place: int) -> float:
        """Above 1, a slope is beyond chance."""
        error = self.error(place)
        bound = scatter.student(error.degrees, _CONFIDENCE) * error.deviation
        return abs(float(self.slopes[place])) / bound if bound else 0.0

    def taken_out_of(self, series: Series) -> Series:
        influences = series.influences[:, self.columns]
        values = series.values - influences @ self.slopes
        return Series(series.days, values, series.effects - influences @ self.effects, series.influences)

    def scatter_over(self, shifts: Floats) -> Scatter:
        """Of what the slopes explain, when all influences move by so much."""
        own = shifts[self.columns]
        return Scatter(math.sqrt(max(float(own @ self.covariance @ own), 0.0)), self.degrees)


def dependence(series: Series, influences: Sequence[Influence], baseline: Floats, least: float) -> Dependence | None:
    """The clearest influence, and each further one that is clear beside those before it.

    One counts only if it moves the result by the `least` amount, over its usual range and out to the `baseline`'s.
    """
    low, high = np.quantile(series.influences, _USUAL_RANGE, axis=0)
    reach = np.maximum(high, baseline) - np.minimum(low, baseline)
    varying = [place for place, one in enumerate(influences) if high[place] - low[place] >= one.least.at(high[place])]

    def counts(found: Dependence, place: int) -> bool:
        return found.clarity(place) > 1 and abs(found.slopes[place]) * reach[found.columns[place]] >= least

    best: Dependence | None = None
    while True:
        chosen = best.columns if best else []
        fits = (_fitted(series, [*chosen, column]) for column in varying if column not in chosen)
        if not (clear := [fit for fit in fits if fit is not None and counts(fit, -1)]):
            break
        best = max(clear, key=lambda fit: fit.clarity(-1))
    if best is None:
        return None
    # One that only stood in for a later one is dropped.
    kept = [column for place, column in enumerate(best.columns) if counts(best, place)]
    return best if kept == best.columns else _fitted(series, kept)


def _fitted(series: Series, columns: list[int]) -> Dependence | None:
    """None if the periods cannot tell these influences apart."""
    _, day_places = np.unique(series.days, return_inverse=True)
    blocks = day_places // _BLOCK_DAYS
    members = (blocks == np.arange(blocks[-1] + 1)[:, None]).astype(float)
    count = len(members)

    def within_blocks(table: Floats) -> Floats:
        centred: Floats = table - (members @ table / members.sum(axis=1, keepdims=True))[blocks]
        return centred

    design = within_blocks(np.column_stack([series.influences[:, columns], series.days]))
    sizes = np.linalg.norm(design, axis=0)
    if not sizes.all():
        return None
    design /= sizes
    values = within_blocks(series.values[:, None])
    squares = np.einsum("bn,ni,nj->bij", members, design, design)
    products = members @ (design * values)
    without_each = squares.sum(axis=0) - squares
    if (np.linalg.matrix_rank(without_each) < design.shape[1]).any():
        return None
    slopes_without = np.linalg.solve(without_each, (products.sum(axis=0) - products)[:, :, None])[:, :, 0] / sizes
    spread = (slopes_without - slopes_without.mean(axis=0))[:, :-1]
    weights = (np.linalg.solve(squares.sum(axis=0), design.T) / sizes[:, None])[:-1]
    jackknife = spread.T @ spread * (count - 1) / count
    return Dependence(columns, weights @ values[:, 0], weights @ series.effects, jackknife, count - 1)
