"""How much the correlation between successive scans widens the uncertainty of a mean.

s/√N supposes independent readings. For correlated ones the variance of the mean is (s²/N)·τ, where
τ = 1 + 2 Σ ρ(k) sums the autocorrelations; the effective number of readings is N/τ. The sum stops where
neighbouring pairs of terms are no longer positive (Geyer's initial positive sequence), since the rest is noise.
"""

import numpy as np

from steadyrun.core.records import Floats

_MOST_ROWS = 4096  # bounds memory and time; even, so that the rows can be joined in pairs
_FEWEST_ROWS = 8  # our choice: fewer say next to nothing of their correlation


class Correlation:
    """A bounded record of a few signals, for their autocorrelation. A long period is held as means of 2, 4... scans."""

    def __init__(self, width: int) -> None:
        self._means = np.empty((0, width))
        self._rest = np.empty((0, width))
        self._scans_in_mean = 1

    def push(self, values: Floats) -> None:
        rest = np.concatenate([self._rest, values])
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

    def deviation_of_mean(self, column: int) -> float:
        """Zero if there are too few readings to tell."""
        series = self._means[:, column]
        series = series[~np.isnan(series)]
        count = len(series)
        if count < _FEWEST_ROWS:
            return 0.0
        # Padded to twice the length, so that the series does not wrap round onto itself.
        spectrum = np.fft.rfft(series - series.mean(), 2 * count)
        lagged_products = np.fft.irfft(np.abs(spectrum) ** 2)
        even_count = count - count % 2
        covariances = lagged_products[:even_count] / (count - 1)
        pairs = covariances.reshape(-1, 2).sum(axis=1)
        positive_so_far = np.logical_and.accumulate(pairs > 0)
        variance = 2 * pairs[positive_so_far].sum() - covariances[0]
        return float(np.sqrt(max(variance, 0.0) / count))


def _block_means(values: Floats, size: int) -> Floats:
    blocks = values.reshape(len(values) // size, size, values.shape[1])
    good = ~np.isnan(blocks)
    with np.errstate(invalid="ignore", over="ignore"):
        means: Floats = blocks.sum(axis=1, where=good) / good.sum(axis=1)
    return means
