"""The test that tells a spike from noise, a ramp and a step. Each row of its arrays is one suspect reading.

A spike stands off from the readings before it and from those after it, on the same side, once the trend is
allowed for. A step or a bend stands off from one side only.
"""

import numpy as np

from steadyrun.core.records import Flags, Floats

BEFORE, AFTER = 100, 4
"""A suspect is judged among so many readings before and after it."""

ROUNDING = 1e-12  # of a float64 that has been through a conversion, relative
_FLOAT32_ROUNDING = 3e-7
_DEVIATIONS = 5.8
_FROM_EITHER_SIDE = 5.0
_CONVERTER_STEPS = 1.5
_NEAR = 18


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
    kept = np.abs(changes) <= np.maximum(2.5 * (high - low), 2.5 * step)[:, None]  # about 4 deviations
    changes = np.where(kept, changes, 0.0)
    counts = np.count_nonzero(kept, axis=1).astype(float)
    mean = changes.sum(axis=1) / counts
    deviation = np.sqrt(np.maximum((changes * changes).sum(axis=1) / counts - mean * mean, 0) / 2)
    doubt = 1 + 8 * np.maximum(1 / counts - 1 / BEFORE, 0)  # of a deviation from few readings
    return (median + mean) / 2, doubt * deviation, step


def _roughness(before: Floats, after: Floats, step: Floats) -> Floats:
    """The least distance of a spike by its neighbours' changes, which show a plant turning rough long before the
    history does. The fewer changes a median has, the more it scatters and the less it may ask.
    """
    earlier, later = np.abs(np.diff(before)), np.abs(np.diff(after))
    stretches = ((4.2, earlier), (2.8, earlier[:, -7:]), (2.2, later))
    least: Floats = np.max([times * (np.sort(sizes)[:, sizes.shape[1] // 2] - step) for times, sizes in stretches], 0)
    return least


def are_spikes(readings: Floats, resolution: Floats) -> Flags:
    """`readings` has BEFORE + 1 + AFTER columns, with NaN before a channel's first reading."""
    trend, deviation, step = _trend_and_noise(readings[:, :BEFORE], resolution)
    near = readings[:, BEFORE - _NEAR :] - readings[:, BEFORE, None] - trend[:, None] * np.arange(-_NEAR, AFTER + 1)
    before, after = near[:, :_NEAR], near[:, _NEAR + 1 :]
    left, right = _middle_of_three(before[:, -3:]), _middle_of_three(after[:, :3])
    distance = np.abs(left + right) / 2
    nearer = np.where(left * right > 0, np.minimum(np.abs(left), np.abs(right)), 0.0)
    spikes: Flags = (
        (distance > _DEVIATIONS * deviation)
        & (nearer > _FROM_EITHER_SIDE * deviation)
        & (nearer > _CONVERTER_STEPS * step)
        & (nearer > _roughness(before, after, step))
        & (nearer > _FLOAT32_ROUNDING * np.abs(readings[:, BEFORE]))
    )
    return spikes
