"""The modified Thompson tau review of one sensor's readings (ASME PTC 19.1), which PTC 4.4 asks for.

The test lists about one sound reading in five, so each is also judged by Rosner's generalised extreme
Studentised deviate test, which allows for the number of readings. Nothing is removed from any result.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Floats, Times

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Suspect:
    """`distance` is in standard deviations from the mean of the readings that were left at its turn."""

    time: int
    value: float
    distance: float
    tau: float
    stands_out: bool


def critical_distance(count: Floats, significance: Floats | float = _SIGNIFICANCE) -> Floats:
    """τ = t (n − 1) / (√n √(n − 2 + t²)), with the two-sided Student t for n − 2 degrees of freedom."""
    from scipy.special import stdtrit

    t = -stdtrit(count - 2, significance / 2)
    tau: Floats = t * (count - 1) / np.sqrt(count * (count - 2 + t * t))
    return tau


def review(times: Times, values: Floats) -> list[Suspect]:
    """The readings that the test sets aside, in its order: the farthest first. NaN is no reading."""
    values = np.asarray(values, dtype=float)
    usable = np.flatnonzero(np.isfinite(values))
    order = usable[np.argsort(values[usable], kind="stable")]
    ordered = values[order]
    if len(ordered) < 3 or not (found := list(_set_aside(ordered))):
        return []
    places, distances, taus = map(np.array, zip(*found, strict=True))
    counts = len(ordered) - np.arange(len(found), dtype=float)
    beyond = distances > critical_distance(counts, _SIGNIFICANCE / counts)
    beyond &= np.abs(ordered[places] - ordered[len(ordered) // 2]) > 1.5 * _resolution(ordered)
    stands_out = np.logical_or.accumulate(beyond[::-1])[::-1]  # a later one shows that it masked the earlier
    columns = (np.asarray(times)[order[places]], ordered[places], distances, taus, stands_out)
    return [Suspect(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _taus(count: int) -> Iterator[float]:
    """τ for `count` readings, then for one fewer, and so on down to three."""
    for most in range(count, 2, -256):
        yield from critical_distance(np.arange(most, max(most - 256, 2), -1, dtype=float)).tolist()


def _outward_sums(terms: Floats) -> list[float]:
    """sums[b] − sums[a] is the sum of terms[a:b]. They grow from the middle, so a huge end spoils no other."""
    middle = len(terms) // 2
    return [*(-np.cumsum(terms[:middle][::-1])[::-1]).tolist(), 0.0, *np.cumsum(terms[middle:]).tolist()]


def _set_aside(ordered: Floats) -> Iterator[tuple[int, float, float]]:
    """Place, distance and τ of each reading set aside. In sorted readings the farthest is always at an end."""
    centred = np.clip(ordered, -1e150, 1e150) - np.clip(ordered[len(ordered) // 2], -1e150, 1e150)
    sums, squares, values = _outward_sums(centred), _outward_sums(centred * centred), centred.tolist()
    low, high = 0, len(values)
    for tau in _taus(len(values)):
        count = high - low
        mean = (sums[high] - sums[low]) / count
        variance = (squares[high] - squares[low] - count * mean * mean) / (count - 1)
        if variance <= 0 or values[low] == values[high - 1]:
            return
        place = low if mean - values[low] > values[high - 1] - mean else high - 1
        distance = abs(values[place] - mean) / math.sqrt(variance)
        if distance <= tau:
            return
        yield place, distance, tau
        low, high = (low + 1, high) if place == low else (low, high - 1)


def _resolution(ordered: Floats) -> float:
    """A coarse converter's step: the least gap between values that recur, or else 0."""
    distinct, counts = np.unique(ordered, return_counts=True)
    gaps = np.diff(distinct[counts >= 3])
    return float(gaps.min()) if len(gaps) else 0.0
