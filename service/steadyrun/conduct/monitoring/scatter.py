"""How a result's daily means scatter, given that neighbouring days are alike and that the plant may be changing.

A daily mean is a level, plus noise of which a share is slow: cov(i, j) = σ²·[(1 − share)·δij + share·e^(−|i − j|/τ)].
Some weeks of days cannot pin the share and τ down, so every pair on a grid counts by its likelihood, and the doubt
about them becomes fewer degrees of freedom. The level may make one move, sudden or gradual. Each shape of move also
counts by its likelihood, so that a real loss is not taken for scatter, and does not hide itself.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from steadyrun.conduct.monitoring.series import Days, Series
from steadyrun.core.records import Floats
from steadyrun.methods.effects import Scatter

_MEMORIES = (0.5, 1.0, 2.0, 4.0, 8.0)
"""τ, in days. Our choice: weather lasts a few days, and what lasts much longer is a change that should be shown."""
_SLOW_SHARES = (0.2, 0.5, 0.8, 0.97)
_MEMORY, _SLOW_SHARE = np.array(list(product(_MEMORIES, _SLOW_SHARES))).T
_RAMP_DAYS = (7, 21, 45, 90)
_RAMP_SPACING = 3  # days between the starts that are tried
_MOVE_VARIANCE = 1000.0
"""Zellner's g: the variance expected of a move, over that of its estimate. So large a one discounts small moves."""


class _Likelihoods(NamedTuple):
    """For each pair of the grid: its weight, and the mean and the variance of log σ² over the shapes of move."""

    weights: Floats
    logs: Floats
    spreads: Floats


@dataclass(frozen=True)
class DayScatter:
    """What so many `days` tell of the scatter. Without `likelihoods`, all of them had the same mean.

    `within_day` is the variance of a period about its day's mean, and `usual_share` the mean of 1 / periods in a day.
    """

    days: int
    likelihoods: _Likelihoods | None
    within_day: float
    usual_share: float

    def of_sum(self, days: Days, weights: Floats, counts: Floats) -> Scatter:
        """The scatter of Σ weight × daily mean, where each day has so many periods.

        It is the t distribution whose log variance has the same mean and spread. With ν degrees of freedom, that log
        has a variance of about 2/ν, and its mean lies 1/ν above the log of the squared scale.
        """
        if (found := self.likelihoods) is None:
            return Scatter(0.0)
        logs = found.logs + np.log(weights @ _correlations(days) @ weights)
        mean = float(found.weights @ logs)
        doubt = float(found.weights @ ((logs - mean) ** 2 + found.spreads))
        degrees = 2 / (doubt + 2 / (self.days - 1))
        of_thin_days = self.within_day * float(weights**2 @ np.maximum(1 / counts - self.usual_share, 0))
        return Scatter(math.sqrt(math.exp(mean - doubt / 2) + of_thin_days), degrees)


def day_scatter(series: Series) -> DayScatter:
    days, counts, means = series.daily()
    about_days = series.values - np.repeat(means, counts.astype(int))
    within_day = float(about_days @ about_days) / max(len(series) - len(days), 1)
    found = _weighed(tuple((days - days[0]).tolist()), tuple((means - means[0]).tolist())) if np.ptp(means) else None
    return DayScatter(len(days), found, within_day, float(np.mean(1 / counts)))


def _correlations(days: Days) -> Floats:
    """A matrix for each pair of the grid."""
    apart = np.abs(days[:, None] - days)
    share = _SLOW_SHARE[:, None, None]
    matrices: Floats = share * np.exp(-apart / _MEMORY[:, None, None]) + (1 - share) * (apart == 0)
    return matrices


def _moves(days: Days) -> Floats:
    """A column for each shape: a step before each day, and ramps of each length."""
    steps = days[:, None] >= days[1:]
    starts = days[:-1:_RAMP_SPACING]
    ramps = [np.clip((days[:, None] - starts) / length, 0, 1) for length in _RAMP_DAYS]
    return np.hstack([steps, *ramps], dtype=float)


@lru_cache(maxsize=4096)
def _weighed(day_numbers: tuple[int, ...], daily_means: tuple[float, ...]) -> _Likelihoods:
    """By the restricted likelihood, with the level and σ integrated out. A move, and none, have even odds at first."""
    days = np.array(day_numbers)
    factors = np.linalg.cholesky(_correlations(days))
    whitened = np.linalg.inv(factors) @ np.column_stack([np.ones(len(days)), daily_means, _moves(days)])
    level = whitened[:, :, :1]
    level_size = (level**2).sum(axis=1)
    centred = whitened[:, :, 1:] - level * ((level * whitened[:, :, 1:]).sum(axis=1) / level_size)[:, None]
    means = centred[:, :, :1]
    moves = centred[:, :, 1:]

    unexplained = (means**2).sum(axis=1)
    explained = (moves * means).sum(axis=1) ** 2 / (moves**2).sum(axis=1)
    squares = np.hstack([unexplained, unexplained - explained * _MOVE_VARIANCE / (1 + _MOVE_VARIANCE)])
    degrees = len(days) - 1
    log_determinant = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1, keepdims=True)
    log_weights = -log_determinant - np.log(level_size) / 2 - degrees / 2 * np.log(squares)
    log_weights[:, 1:] -= math.log(moves.shape[2]) + math.log(1 + _MOVE_VARIANCE) / 2
    of_shapes = _normalised(log_weights)
    logs = np.log(squares / degrees)
    means_of_logs = (of_shapes * logs).sum(axis=1)
    spreads = (of_shapes * (logs - means_of_logs[:, None]) ** 2).sum(axis=1)
    return _Likelihoods(_normalised(np.logaddexp.reduce(log_weights, axis=1)), means_of_logs, spreads)


def _normalised(log_weights: Floats) -> Floats:
    """Weights that add up to 1 along the last axis."""
    weights: Floats = np.exp(log_weights - np.logaddexp.reduce(log_weights, axis=-1, keepdims=True))
    return weights
