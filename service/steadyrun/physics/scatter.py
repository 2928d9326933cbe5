"""Statistics of a few numbers: the points of a grid, or the runs of a test. Failed points are NaN."""

import math
import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache

from steadyrun.core.arithmetic import over_points, sqrt, total
from steadyrun.core.errors import Impossible


def working(points: Sequence[float]) -> list[float]:
    return [point for point in points if not math.isnan(point)]


def mean(points: Sequence[float]) -> float:
    if not (usable := working(points)):
        raise Impossible("a grid has no working point")
    return over_points("mean", math.fsum(usable) / len(usable), usable)


def deviation(points: Sequence[float]) -> float:
    """The sample standard deviation, with n − 1; zero for a single point."""
    usable = working(points)
    centre = mean(points)
    return sqrt(total([(point - centre) ** 2 for point in usable]) / max(len(usable) - 1, 1))


@lru_cache(maxsize=1024)
def student(degrees_of_freedom: float, below: float = 0.975) -> float:
    """Student's t, with a share of the distribution `below` it: two-sided at 95 %, unless that is given."""
    from scipy.special import stdtrit  # slow to import, and a plain logger never needs it

    return float(stdtrit(degrees_of_freedom, below))


def spatial_term(points: Sequence[float]) -> float:
    """What a grid's scatter adds to the uncertainty of its mean, at 95 %: t·σ/√n (PTC 4.4 §7-3.3)."""
    count = len(working(points))
    return student(count - 1) * deviation(points) / math.sqrt(count) if count > 1 else 0.0


def weighted_mean(pairs: Iterable[tuple[float, float]]) -> float:
    """The mean of (value, weight) pairs."""
    listed = list(pairs)
    values = [value for value, _ in listed]
    weights = [weight for _, weight in listed]
    return over_points("weighted mean", sum(map(operator.mul, values, weights)) / sum(weights), values + weights)
