"""What the `/trend` routes give. Times are milliseconds since 1970, ready to plot."""

from dataclasses import dataclass
from typing import Literal

Figures = list[float | None]


@dataclass(frozen=True)
class MarkedPeriod:
    """`end` is null while it lasts."""

    kind: Literal["run", "alert", "exclusion"]
    label: str
    start: float
    end: float | None


@dataclass(frozen=True)
class MarkedOutlier:
    time: float
    value: float


@dataclass(frozen=True)
class Marks:
    """`complete` is false if there were too many, and only the newest are given."""

    periods: list[MarkedPeriod]
    outliers: list[MarkedOutlier]
    complete: bool


@dataclass(frozen=True)
class Line:
    """A point is the mean of the readings that it stands for, between their extremes. A null is a gap."""

    times: list[float]
    values: Figures
    low: Figures
    high: Figures


@dataclass(frozen=True)
class SignalTrend:
    unit: str
    start: float
    end: float
    line: Line
    marks: Marks


@dataclass(frozen=True)
class ResultTrend(SignalTrend):
    uncertainty: Figures


@dataclass(frozen=True)
class Band:
    """Where the signal must stay from `start` on. For drift, it is the ends of the `fitted` line that must."""

    start: float
    low: float | None
    high: float | None
    fitted: tuple[float, float] | None = None


@dataclass(frozen=True)
class CriterionTrend(SignalTrend):
    """`line` is the signal's. `measure` is the value that was compared with `limit`."""

    band: Band | None
    measure: Line
    limit: Figures


def milliseconds(time: int) -> float:
    return time / 1000
