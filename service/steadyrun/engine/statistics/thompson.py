"""The modified Thompson tau review of one sensor's readings (ASME PTC 19.1), which PTC 4.4 asks for.

The test lists about one sound reading in five, so each is also judged by Rosner's generalised extreme
Studentised deviate test, which allows for the number of readings. Nothing is removed from any result.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Floats, Times

_SIGNIFICANCE = 0.05  # two-sided, as in PTC 19.1
_CONVERTER_STEPS = 1.5  # between one count of a coarse converter, which never stands out, and two
_FEWEST_RECURRENCES = 3  # of a value that is taken for a converter's count; two may be chance
_TAUS_AT_ONCE = 256  # most reviews end early, so τ is calculated in batches
_LARGEST = 1e150  # its square still fits a float64


@dataclass(frozen=True)
class SuspectReading:
    """A reading that the test sets aside.

    `distance` is in standard deviations from the mean of the readings that were left at its turn.
    """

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


def review(times: Times, values: Floats) -> list[SuspectReading]:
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
    from_median = np.abs(ordered[places] - ordered[len(ordered) // 2])
    beyond &= from_median > _CONVERTER_STEPS * _resolution(ordered)
    stands_out = np.logical_or.accumulate(beyond[::-1])[::-1]  # a later one shows that it masked the earlier
    columns = (np.asarray(times)[order[places]], ordered[places], distances, taus, stands_out)
    return [SuspectReading(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _taus(count: int) -> Iterator[float]:
    """τ for `count` readings, then for one fewer, and so on down to three."""
    for most in range(count, 2, -_TAUS_AT_ONCE):
        counts = np.arange(most, max(most - _TAUS_AT_ONCE, 2), -1, dtype=float)
        yield from critical_distance(counts).tolist()


def _outward_sums(terms: Floats) -> list[float]:
    """sums[b] − sums[a] is the sum of terms[a:b]. They grow from the middle, so a huge end spoils no other."""
    middle = len(terms) // 2
    downward = np.cumsum(terms[:middle][::-1])
    below = -downward[::-1]
    above = np.cumsum(terms[middle:])
    return [*below.tolist(), 0.0, *above.tolist()]


def _set_aside(ordered: Floats) -> Iterator[tuple[int, float, float]]:
    """Place, distance and τ of each reading set aside. In sorted readings the farthest is always at an end."""
    bounded = np.clip(ordered, -_LARGEST, _LARGEST)
    centred = bounded - bounded[len(bounded) // 2]
    sums = _outward_sums(centred)
    squares = _outward_sums(centred * centred)
    values = centred.tolist()
    low = 0
    high = len(values)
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
        if place == low:
            low += 1
        else:
            high -= 1


def _resolution(ordered: Floats) -> float:
    """A coarse converter's step: the least gap between values that recur, or else 0."""
    distinct, counts = np.unique(ordered, return_counts=True)
    gaps = np.diff(distinct[counts >= _FEWEST_RECURRENCES])
    return float(gaps.min()) if len(gaps) else 0.0
