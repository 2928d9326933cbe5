"""Statistics of a stretch of scans, for many signals at once. Summaries of successive stretches join exactly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyrun.core.records import SECOND, Flags, Floats, Scans
from steadyrun.engine.statistics.rolling import Moments
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class Spread:
    """Count, mean (zero without readings) and the sum of squared distances from the mean."""

    count: Floats
    centre: Floats
    squares: Floats

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self.centre, np.nan)

    @cached_property
    def deviation(self) -> Floats:
        """The sample standard deviation, with n − 1."""
        return np.sqrt(self.squares / np.where(self.count > 1, self.count - 1, np.nan))

    def join(self, later: "Spread") -> "Spread":
        """The pairwise update of Chan, Golub and LeVeque."""
        count, distance = self.count + later.count, later.centre - self.centre
        share = later.count / np.maximum(count, 1)
        squares = self.squares + later.squares + distance * (distance * self.count * share)
        return Spread(count, self.centre + distance * share, squares)


def _spread(values: Floats, counted: Flags, near: Floats) -> tuple[Spread, Floats]:
    """Also each reading's distance from the mean. `near` is one of the readings, which keeps a constant exact."""
    count = counted.sum(axis=0, dtype=np.float64)
    distances = np.where(counted, values - near, 0.0)
    offset = distances.sum(axis=0) / np.maximum(count, 1)
    distances -= offset * counted
    return Spread(
        count, np.where(count > 0, near + offset, 0.0), np.einsum("ij,ij->j", distances, distances)
    ), distances


@dataclass(frozen=True)
class Summary:
    """`usable` includes held readings, so its mean is one over time; `fresh` counts each reading once.

    The times of readings are in seconds since `start`.
    """

    start: int
    end: int
    scans: int
    usable: Spread
    fresh: Spread
    time: Spread
    products: Floats
    low: Floats
    high: Floats
    first: Floats
    last: Floats
    first_time: Floats
    last_time: Floats

    @staticmethod
    def of(scans: Scans) -> "Summary":
        values, good = scans.values, ~np.isnan(scans.values)
        seconds, columns = (scans.times - scans.times[0]) / SECOND, np.arange(values.shape[1])
        first_row, last_row = good.argmax(axis=0), len(scans) - 1 - good[::-1].argmax(axis=0)
        first, any_good = values[first_row, columns], good.any(axis=0)
        new = good & (scans.quality != np.uint8(Quality.HELD))
        with np.errstate(over="ignore", invalid="ignore"):
            usable, distances = _spread(values, good, first)
            time, moments = _spread(seconds[:, None], good, seconds[first_row])
            return Summary(
                int(scans.times[0]),
                int(scans.times[-1]),
                len(scans),
                usable,
                usable if np.array_equal(new, good) else _spread(values, new, first)[0],
                time,
                np.einsum("ij,ij->j", distances, moments),
                np.fmin.reduce(values),
                np.fmax.reduce(values),
                first,
                values[last_row, columns],
                np.where(any_good, seconds[first_row], np.nan),
                np.where(any_good, seconds[last_row], np.nan),
            )

    def join(self, later: "Summary") -> "Summary":
        offset = (later.start - self.start) / SECOND
        later_time = Spread(later.time.count, later.time.centre + offset, later.time.squares)
        weight = self.time.count * later.time.count / np.maximum(self.time.count + later.time.count, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            between = weight * (later_time.centre - self.time.centre) * (later.usable.centre - self.usable.centre)
            return Summary(
                self.start,
                later.end,
                self.scans + later.scans,
                self.usable.join(later.usable),
                self.fresh.join(later.fresh),
                self.time.join(later_time),
                self.products + later.products + between,
                np.fmin(self.low, later.low),
                np.fmax(self.high, later.high),
                np.where(np.isnan(self.first), later.first, self.first),
                np.where(np.isnan(later.last), self.last, later.last),
                np.fmin(self.first_time, later.first_time + offset),
                np.fmax(self.last_time, later.last_time + offset),
            )

    @cached_property
    def slope(self) -> Floats:
        """Per second, by least squares."""
        return self.products / np.where(self.time.count > 1, self.time.squares, np.nan)

    def moments(self) -> Moments:
        """As one row."""
        now = (self.end - self.start) / SECOND
        figures = (self.usable.count, self.usable.mean, self.low, self.high, self.slope)
        ages = (now - time for time in (self.first_time, self.time.mean, self.last_time))
        return Moments(*(array[None, :] for array in (*figures, *ages)))


def extended(summary: Summary | None, scans: Scans) -> Summary:
    return Summary.of(scans) if summary is None else summary.join(Summary.of(scans))
