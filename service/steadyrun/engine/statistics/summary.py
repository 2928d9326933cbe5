"""Statistics of a stretch of scans, for many signals at once. Summaries of successive stretches join exactly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyrun.core.readings import is_new
from steadyrun.core.records import SECOND, Flags, Floats, Scans
from steadyrun.engine.statistics.rolling import Moments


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
        count = self.count + later.count
        distance = later.centre - self.centre
        share = later.count / np.maximum(count, 1)
        squares = self.squares + later.squares + distance * (distance * self.count * share)
        return Spread(count, self.centre + distance * share, squares)


def _spread(values: Floats, counted: Flags, near: Floats) -> tuple[Spread, Floats]:
    """Also each reading's distance from the mean. `near` is one of the readings, which keeps a constant exact."""
    count = counted.sum(axis=0, dtype=np.float64)
    distances = np.where(counted, values - near, 0.0)
    offset = distances.sum(axis=0) / np.maximum(count, 1)
    distances -= offset * counted
    centre = np.where(count > 0, near + offset, 0.0)
    squares = np.einsum("ij,ij->j", distances, distances)
    return Spread(count, centre, squares), distances


@dataclass(frozen=True)
class Summary:
    """The statistics of one stretch of scans, with an entry for each signal.

    `usable` includes held readings, so its mean is one over time; `fresh` counts each reading once.
    `products` sums each reading's distance from the mean times that of its time.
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
        values = scans.values
        good = ~np.isnan(scans.values)
        seconds = (scans.times - scans.times[0]) / SECOND
        columns = np.arange(values.shape[1])
        first_row = good.argmax(axis=0)
        last_row = len(scans) - 1 - good[::-1].argmax(axis=0)
        first = values[first_row, columns]
        any_good = good.any(axis=0)
        new = good & is_new(scans.quality)
        with np.errstate(over="ignore", invalid="ignore"):
            usable, distances = _spread(values, good, first)
            fresh = usable
            if not np.array_equal(new, good):
                fresh, _ = _spread(values, new, first)
            time, time_distances = _spread(seconds[:, None], good, seconds[first_row])
            return Summary(
                start=int(scans.times[0]),
                end=int(scans.times[-1]),
                scans=len(scans),
                usable=usable,
                fresh=fresh,
                time=time,
                products=np.einsum("ij,ij->j", distances, time_distances),
                low=np.fmin.reduce(values),
                high=np.fmax.reduce(values),
                first=first,
                last=values[last_row, columns],
                first_time=np.where(any_good, seconds[first_row], np.nan),
                last_time=np.where(any_good, seconds[last_row], np.nan),
            )

    def join(self, later: "Summary") -> "Summary":
        offset = (later.start - self.start) / SECOND
        later_time = Spread(later.time.count, later.time.centre + offset, later.time.squares)
        weight = self.time.count * later.time.count / np.maximum(self.time.count + later.time.count, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            time_apart = later_time.centre - self.time.centre
            means_apart = later.usable.centre - self.usable.centre
            return Summary(
                start=self.start,
                end=later.end,
                scans=self.scans + later.scans,
                usable=self.usable.join(later.usable),
                fresh=self.fresh.join(later.fresh),
                time=self.time.join(later_time),
                products=self.products + later.products + weight * time_apart * means_apart,
                low=np.fmin(self.low, later.low),
                high=np.fmax(self.high, later.high),
                first=np.where(np.isnan(self.first), later.first, self.first),
                last=np.where(np.isnan(later.last), self.last, later.last),
                first_time=np.fmin(self.first_time, later.first_time + offset),
                last_time=np.fmax(self.last_time, later.last_time + offset),
            )

    @cached_property
    def slope(self) -> Floats:
        """Per second, by least squares."""
        return self.products / np.where(self.time.count > 1, self.time.squares, np.nan)

    def moments(self) -> Moments:
        """As one row."""
        now = (self.end - self.start) / SECOND
        return Moments(
            count=self.usable.count[None, :],
            mean=self.usable.mean[None, :],
            low=self.low[None, :],
            high=self.high[None, :],
            slope=self.slope[None, :],
            first_age=now - self.first_time[None, :],
            mean_age=now - self.time.mean[None, :],
            last_age=now - self.last_time[None, :],
        )


def extended(summary: Summary | None, scans: Scans) -> Summary:
    return Summary.of(scans) if summary is None else summary.join(Summary.of(scans))
