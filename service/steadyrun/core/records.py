"""What flows between drivers, engine, journal and outputs.

A time is a whole number of microseconds since 1970 in UTC, so that the edges of a window are exact.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.errors import SteadyrunError

Floats = NDArray[np.float64]
Times = NDArray[np.int64]
Qualities = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Columns = NDArray[np.intp]
CriterionState = Literal["met", "violated", "unknown"]
PlantState = Literal["stable", "unstable", "unknown"]

SECOND = 1_000_000
FOREVER = 2**62
"""A time after every scan, with room left in an int64 to add or subtract a duration."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def microseconds(span: timedelta) -> int:
    return span // timedelta(microseconds=1)


def from_datetime(moment: datetime) -> int:
    return microseconds(moment - _EPOCH)


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=int(time))


def iso(time: int) -> str:
    """ISO 8601 in UTC, with no more decimals than the time has."""
    precision = "microseconds" if time % 1000 else "milliseconds" if time % SECOND else "seconds"
    return to_datetime(time).isoformat(timespec=precision).replace("+00:00", "Z")


def iso_or_none(time: int | None) -> str | None:
    return None if time is None else iso(time)


def moment_in(moment: datetime, zone: tzinfo) -> int:
    """A time that a person gave; without a zone of its own it is in `zone`, where it must occur exactly once."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise SteadyrunError(
                f"the clocks of {zone} change at {moment:%Y-%m-%d %H:%M}; add the offset, as in -05:00"
            )
    if not 1900 < moment.year < 2200:
        raise SteadyrunError(f"the year {moment.year} cannot be meant")
    return from_datetime(moment)


def from_iso(text: str) -> int:
    """The reverse of `iso`."""
    return from_datetime(datetime.fromisoformat(text))


@dataclass(frozen=True)
class Scans:
    """One or more scans in rising time: a row each, and a column for each channel (raw) or signal.

    `quality` holds `steadyrun_drivers.Quality` codes. Among signals, a value is NaN exactly when its quality
    is not usable; a raw value is kept whatever its quality. Nobody writes to these arrays once they are made.
    """

    times: Times
    values: Floats
    quality: Qualities

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice) -> "Scans":
        return Scans(self.times[rows], self.values[rows], self.quality[rows])

    def between(self, start: int | None, end: int | None) -> "Scans":
        """The scans from one time to another, both included; there may be none."""
        first = None if start is None else int(self.times.searchsorted(start))
        return self[first : None if end is None else int(self.times.searchsorted(end, "right"))]

    def select(self, columns: Columns) -> "Scans":
        return Scans(self.times, self.values.take(columns, axis=1), self.quality.take(columns, axis=1))

    def leading(self, count: int) -> "Scans":
        """The first columns, without a copy."""
        return Scans(self.times, self.values[:, :count], self.quality[:, :count])

    @staticmethod
    def joined(blocks: Sequence["Scans"]) -> "Scans":
        if len(blocks) == 1:
            return blocks[0]
        return Scans(
            np.concatenate([block.times for block in blocks]),
            np.concatenate([block.values for block in blocks]),
            np.concatenate([block.quality for block in blocks]),
        )


@dataclass(frozen=True)
class Finding:
    """A condition that a person should know of. It is an alert for as long as it is found."""

    kind: str
    subject: str
    message: str
    advice: str = ""


@dataclass(frozen=True)
class ResultReading:
    """A result in the plan's units; uncertainties are absolute, at 95 %.

    `uncertainty` is the code's figure. The journal's live assessments do not keep the effective one.
    """

    value: float
    unit: str
    uncertainty: float | None
    effective_uncertainty: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class CriterionReading:
    """A criterion's verdict, with value and limit in its signal's unit. `used` is 1 at the limit."""

    state: CriterionState
    value: float | None
    limit: float | None
    unit: str
    used: float | None = None


@dataclass(frozen=True)
class Assessment:
    """The engine's view of the window that ends at `time`, as the journal keeps it."""

    time: int
    state: PlantState
    criteria: Mapping[str, CriterionReading]
    results: Mapping[str, ResultReading]


@dataclass(frozen=True)
class Trend:
    """Each signal's lowest, highest and mean over a bucket of scans, or NaN. Kept in float32."""

    start: int
    end: int
    low: NDArray[np.floating[Any]]
    high: NDArray[np.floating[Any]]
    mean: NDArray[np.floating[Any]]
