"""The slow part of a few signals' series, from which the uncertainty of a mean of correlated readings follows.

A series is resolved into cosines of 1, 2, 3... half waves over its length. Each component is scaled as the mean
is, which is the component of no half waves. `methods.effects` says what is done with them.
"""

import numpy as np

from steadyrun.core.records import SECOND, Floats, Times
from steadyrun.methods.effects import COMPONENTS

_MOST_ROWS = 4096  # bounds memory and time; even, so that the rows can be joined in pairs


class Correlation:
    """A bounded record of a few signals. A long period is held as means of 2, 4... scans.

    A scan stands for the time since the one before, but for no more than `longest_gap`, in microseconds.
    """

    def __init__(self, width: int, longest_gap: int) -> None:
        self._longest_gap = longest_gap
        self._last_time: int | None = None
        # The last column has the seconds for which a scan stands.
        self._means = np.empty((0, width + 1))
        self._rest = np.empty((0, width + 1))
        self._scans_in_mean = 1

    def push(self, times: Times, values: Floats) -> None:
        pauses = np.diff(times, prepend=times[0] if self._last_time is None else self._last_time)
        self._last_time = int(times[-1])
        seconds = np.minimum(pauses, self._longest_gap) / SECOND
        rest = np.concatenate([self._rest, np.column_stack([values, seconds])])
        while len(rest) >= self._scans_in_mean:
            if len(self._means) == _MOST_ROWS:
                self._means = _block_means(self._means, 2)
                self._scans_in_mean = 2 * self._scans_in_mean
                continue
            room = _MOST_ROWS - len(self._means)
            new_means = min(len(rest) // self._scans_in_mean, room)
            taken = new_means * self._scans_in_mean
            self._means = np.concatenate([self._means, _block_means(rest[:taken], self._scans_in_mean)])
            rest = rest[taken:]
        self._rest = rest

    def components(self) -> tuple[Floats, Floats]:
        """A row of components for each signal: about its mean, and about its least-squares line.

        The line takes up nearly all of the first half wave, so the second set starts at two half waves.
        Components that the record is too short for are zero.
        """
        values = self._means[:, :-1]
        # A row stands for half of the pause on either side of it.
        pauses = self._means[1:, -1]
        if not pauses.sum():
            nothing = np.zeros((values.shape[1], COMPONENTS))
            return nothing, nothing
        lengths = (np.append(pauses[0], pauses) + np.append(pauses, pauses[-1])) / 2
        places = (np.cumsum(lengths) - lengths / 2) / lengths.sum()
        half_waves = np.arange(1, COMPONENTS + 2)
        cosines = np.sqrt(2) * np.cos(np.pi * np.outer(places, half_waves)) * (half_waves < len(places))

        good = np.isfinite(values)
        with np.errstate(all="ignore"):
            weights = good * lengths[:, None]
            weights /= weights.sum(axis=0)
            about_mean = _centred(np.where(good, values, 0.0), weights)
            times = _centred(places[:, None], weights)
            slopes = (weights * times * about_mean).sum(axis=0) / (weights * times**2).sum(axis=0)
            about_line = about_mean - slopes * times
            of_mean = (weights * about_mean).T @ cosines[:, :-1]
            of_line = (weights * about_line).T @ cosines[:, 1:]
        return np.nan_to_num(of_mean), np.nan_to_num(of_line)


def _centred(values: Floats, weights: Floats) -> Floats:
    centred: Floats = values - (weights * values).sum(axis=0)
    return centred


def _block_means(values: Floats, size: int) -> Floats:
    blocks = values.reshape(len(values) // size, size, values.shape[1])
    good = ~np.isnan(blocks)
    with np.errstate(invalid="ignore", over="ignore"):
        means: Floats = blocks.sum(axis=1, where=good) / good.sum(axis=1)
    return means
