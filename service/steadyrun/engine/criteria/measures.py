"""The rules of criteria. Each takes arrays with a row for each instant and a column for each criterion."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Columns, Floats
from steadyrun.methods.requirements import RuleName


@dataclass(frozen=True)
class SeriesFigures:
    """What a rule needs to know of a stretch of signals.

    `low` and `high` are the extremes of readings, trailing means or steps, by the rule.
    """

    mean: Floats
    low: Floats
    high: Floats
    rise: Floats  # of the least-squares line, from the first reading to the last
    limit: Floats
    lower_bound: Floats
    upper_bound: Floats

    def of(self, criteria: Columns) -> "SeriesFigures":
        """For some of the criteria."""
        return SeriesFigures(
            mean=self.mean[:, criteria],
            low=self.low[:, criteria],
            high=self.high[:, criteria],
            rise=self.rise[:, criteria],
            limit=self.limit[:, criteria],
            lower_bound=self.lower_bound[criteria],
            upper_bound=self.upper_bound[criteria],
        )


@dataclass(frozen=True)
class Measure:
    """A rule's value against its limit.

    `excess` is how far the limit is passed, and `used` the share of it that is taken up.
    `lasting` is the excess that would remain whatever readings came next.
    """

    value: Floats
    limit: Floats
    excess: Floats
    used: Floats
    lasting: Floats

    @staticmethod
    def empty_like(array: Floats) -> "Measure":
        return Measure(*np.empty((5, *array.shape)))

    def put(self, criteria: Columns, part: "Measure") -> None:
        """Fills the columns of some of the criteria."""
        self.value[:, criteria] = part.value
        self.limit[:, criteria] = part.limit
        self.excess[:, criteria] = part.excess
        self.used[:, criteria] = part.used
        self.lasting[:, criteria] = part.lasting


def _against_limit(value: Floats, least: Floats, series: SeriesFigures) -> Measure:
    """`least` is the smallest that the value could yet become."""
    limit = series.limit
    used = np.where(value == 0, 0.0, value / limit)
    return Measure(value, limit, excess=value - limit, used=used, lasting=least - limit)


def _distance_from_mean(series: SeriesFigures) -> Measure:
    """PTC 4.4 Table 3-5.3-1 on readings; PTC 4.3 §3-3.1 on trailing means. The mean may yet move to the middle."""
    distance = np.maximum(series.high - series.mean, series.mean - series.low)
    return _against_limit(distance, (series.high - series.low) / 2, series)


def _step(series: SeriesFigures) -> Measure:
    """PTC 4.3 §3-3.1, short-term fluctuation."""
    return _against_limit(series.high, series.high, series)


def _drift(series: SeriesFigures) -> Measure:
    """PTC 30.1 §3-8.3.2: a later drift the other way can always undo it."""
    return _against_limit(np.abs(series.rise), np.zeros_like(series.rise), series)


def _range(series: SeriesFigures) -> Measure:
    width = series.high - series.low
    return _against_limit(width, width, series)


def _bounds(series: SeriesFigures) -> Measure:
    """Reports the side that is nearer to its bound, or further beyond it."""
    over = series.high - series.upper_bound
    under = series.lower_bound - series.low
    upper = (over >= under) | np.isinf(series.lower_bound)
    excess = np.where(upper, over, under)
    limit = np.where(upper, series.upper_bound, series.lower_bound)
    half_band = (series.upper_bound - series.lower_bound) / 2
    allowance = np.where(np.isfinite(half_band), half_band, np.abs(limit))  # a lone bound is measured from zero
    used = np.maximum(1 + excess / allowance, 0)
    value = np.where(upper, series.high, series.low)
    return Measure(value, limit, excess, used, lasting=excess)


@dataclass(frozen=True)
class CriterionRule:
    """One kind of criterion: how it is measured, and what its value is called."""

    measure: Callable[[SeriesFigures], Measure]
    meaning: str
    fewest_readings: int = 2


RULES: dict[RuleName, CriterionRule] = {
    "deviation": CriterionRule(_distance_from_mean, "largest distance from the mean"),
    "step": CriterionRule(_step, "largest step between readings"),
    "running_mean": CriterionRule(_distance_from_mean, "largest distance of a running mean from the mean"),
    "drift": CriterionRule(_drift, "drift"),
    "range": CriterionRule(_range, "range"),
    "bounds": CriterionRule(_bounds, "value", fewest_readings=1),
}
