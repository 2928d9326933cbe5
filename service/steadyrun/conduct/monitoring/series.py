"""One result over many steady periods, as arrays in SI."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.records import Flags, Floats

Days = NDArray[np.int64]
"""Dates, as their ordinal numbers."""


@dataclass(frozen=True)
class Series:
    """A row for each period, in the order of time.

    `effects` has a column for each constant error, with its signed effect at 95 %, and `influences` one for each
    quantity of the load and the weather. Any weighted sum of the values has the same sum of the effects as its error.
    """

    days: Days
    values: Floats
    effects: Floats
    influences: Floats

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, rows: Flags | slice) -> "Series":
        return Series(self.days[rows], self.values[rows], self.effects[rows], self.influences[rows])

    def between(self, first_day: int, last_day: int) -> "Series":
        return self[int(self.days.searchsorted(first_day)) : int(self.days.searchsorted(last_day, side="right"))]

    def daily(self) -> tuple[Days, Floats, Floats]:
        """The days that have periods, how many each has, and their mean."""
        days, places, counts = np.unique(self.days, return_inverse=True, return_counts=True)
        return days, counts.astype(float), np.bincount(places, self.values) / counts

    def weights_by_day(self) -> Floats:
        """Of each period in a mean to which each day adds alike."""
        _, places, counts = np.unique(self.days, return_inverse=True, return_counts=True)
        weights: Floats = 1 / (counts[places] * len(counts))
        return weights
