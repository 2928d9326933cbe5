"""The test that tells a spike from noise, a ramp and a step. Each row of its arrays is one suspect reading.

A spike stands off from the readings before it and from those after it, on the same side, once the trend is
allowed for. A step or a bend stands off from one side only.
"""

import numpy as np

from steadyrun.core.records import Flags, Floats

ROUNDING = 1e-12  # of a float64 that has been through a conversion, relative
_FLOAT32_ROUNDING = 3e-7  # relative: two and a half times the spacing of float32 numbers
_CONVERTER_STEPS = 1.5  # between one count of a coarse converter, which is no spike, and two

# No code gives the figures below. They were tuned only on our benchmark, tests/bench/outliers.py, for fewer than
# 1 false flag in 100,000 readings and 99 % of spikes of ten standard deviations found (docs/inside/detection.md).
BEFORE = 100  # readings that give a suspect's trend and noise
AFTER = 4  # readings that must follow a suspect before it is judged
_DEVIATIONS = 5.8  # from the two sides, on average
_FROM_EITHER_SIDE = 5.0  # standard deviations
_KEPT_WIDTHS = 2.5  # of the middle 60 % of the changes, which makes about 4 standard deviations
_KEPT_STEPS = 2.5  # of a coarse converter
_WIDENING_FOR_FEW = 8  # a deviation from n readings is widened by this times (1/n − 1/BEFORE)
_NEAR = 18  # readings before a suspect that show how rough the plant is now
_NEAREST = 7  # the last changes among those
_TIMES_NEAR = 4.2  # times the median change among the near readings
_TIMES_NEAREST = 2.8  # times the median of the nearest changes
_TIMES_AFTER = 2.2  # times the median change among the readings that follow


def _middle_of_three(values: Floats) -> Floats:
    first, second, third = values.T
    middle: Floats = np.maximum(np.minimum(first, second), np.minimum(np.maximum(first, second), third))
    return middle


def _quantile(ordered: Floats, counts: Floats, share: float) -> Floats:
    """Of each sorted row, whose missing readings are NaN and come last."""
    return ordered[np.arange(len(ordered)), (share * counts).astype(np.intp)]


def _trend_and_noise(past: Floats, resolution: Floats) -> tuple[Floats, Floats, Floats]:
    """The trend per reading, the standard deviation, and a coarse converter's step, from changes over two readings.

    Earlier spikes and steps are left out, but a coarse converter's single counts never are.
    """
    changes = np.sort(past[:, 2:] - past[:, :-2], axis=1)
    counts = np.count_nonzero(~np.isnan(changes), axis=1).astype(float)
    low, lower, median, upper, high = (_quantile(changes, counts, share) for share in (0.2, 0.4, 0.5, 0.6, 0.8))
    is_coarse = np.minimum(median - lower, upper - median) <= ROUNDING * np.abs(past[:, -1])
    step = np.where(is_coarse, resolution, 0.0)
    changes -= median[:, None]
    widest = np.maximum(_KEPT_WIDTHS * (high - low), _KEPT_STEPS * step)
    kept = np.abs(changes) <= widest[:, None]
    changes = np.where(kept, changes, 0.0)
    counts = np.count_nonzero(kept, axis=1).astype(float)
    mean = changes.sum(axis=1) / counts
    variance = np.maximum((changes * changes).sum(axis=1) / counts - mean * mean, 0)
    deviation = np.sqrt(variance / 2)  # a change holds the noise of two readings
    widening = 1 + _WIDENING_FOR_FEW * np.maximum(1 / counts - 1 / BEFORE, 0)
    trend = (median + mean) / 2  # each change spans two readings
    return trend, widening * deviation, step


def _median_of_rows(sizes: Floats) -> Floats:
    return np.sort(sizes)[:, sizes.shape[1] // 2]


def _roughness(before: Floats, after: Floats, step: Floats) -> Floats:
    """The least distance of a spike, going by its neighbours' changes.

    They show a plant turning rough long before the history does. The fewer changes a median has, the more it
    scatters and the less it may ask.
    """
    earlier = np.abs(np.diff(before))
    later = np.abs(np.diff(after))
    by_near = _TIMES_NEAR * (_median_of_rows(earlier) - step)
    by_nearest = _TIMES_NEAREST * (_median_of_rows(earlier[:, -_NEAREST:]) - step)
    by_after = _TIMES_AFTER * (_median_of_rows(later) - step)
    least: Floats = np.max([by_near, by_nearest, by_after], 0)
    return least


def are_spikes(readings: Floats, resolution: Floats) -> Flags:
    """`readings` has BEFORE + 1 + AFTER columns, with NaN before a channel's first reading."""
    trend, deviation, step = _trend_and_noise(readings[:, :BEFORE], resolution)
    from_suspect = readings[:, BEFORE - _NEAR :] - readings[:, BEFORE, None]
    near = from_suspect - trend[:, None] * np.arange(-_NEAR, AFTER + 1)
    before = near[:, :_NEAR]
    after = near[:, _NEAR + 1 :]
    left = _middle_of_three(before[:, -3:])
    right = _middle_of_three(after[:, :3])
    distance = np.abs(left + right) / 2
    same_side = left * right > 0
    nearer = np.where(same_side, np.minimum(np.abs(left), np.abs(right)), 0.0)
    spikes: Flags = (
        (distance > _DEVIATIONS * deviation)
        & (nearer > _FROM_EITHER_SIDE * deviation)
        & (nearer > _CONVERTER_STEPS * step)
        & (nearer > _roughness(before, after, step))
        & (nearer > _FLOAT32_ROUNDING * np.abs(readings[:, BEFORE]))
    )
    return spikes
