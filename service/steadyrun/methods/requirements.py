"""How a method states its code's limits and rules of conduct. The engine and the verdicts apply them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from steadyrun.core.records import Floats
from steadyrun.core.units import Kind

RuleName = Literal["deviation", "step", "running_mean", "drift", "range", "bounds"]


@dataclass(frozen=True)
class Series:
    """A quantity formed at each scan, which becomes a signal called `name`.

    `formula` takes an SI array for each dotted input key in `inputs` (pressures absolute, a grid as its mean,
    a constant repeated), and gives an SI array. A bad reading is NaN, and must stay so.
    """

    name: str
    kind: Kind
    inputs: tuple[str, ...]
    formula: Callable[..., Floats]


@dataclass(frozen=True)
class LineFit:
    """An input over a window or a run, in SI: its mean, and the ends and length of its least-squares line."""

    mean: float
    start: float
    end: float
    seconds: float


@dataclass(frozen=True)
class Shift:
    """A difference that is constant over a period and joins the subject before shares and bounds are taken.

    `formula` takes a `LineFit` for each dotted input key and gives SI. It may raise `Impossible`.
    """

    inputs: tuple[str, ...]
    formula: Callable[..., float]


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A criterion that a method brings. It is bound if its subject, a dotted input key or a series, has a signal.

    `limit` is written as in a plan; `low` and `high` are SI. A share of a gauge pressure is taken of the absolute
    one. A subject of None says that the code asks for this criterion but no input carries its signal: a plan
    can supply one. `steadiness` is false for a limit on the distance from design.
    """

    name: str
    subject: str | Series | None
    rule: RuleName
    source: str
    limit: tuple[str, ...] = ()
    of: str | Series | None = None
    low: float | None = None
    high: float | None = None
    every: timedelta | None = None
    average: timedelta | Literal["window"] | None = None
    shift: Shift | None = None
    steadiness: bool = True


@dataclass(frozen=True, kw_only=True)
class Conduct:
    """Rules of conduct. `sources` gives the paragraph for each field's name; a plan's [conduct] may change any.

    `repeatability`: "intervals" asks that each run lie within every other's uncertainty; "agreed" that two
    runs differ by no more than the plan's `agreed_difference`.
    """

    stabilisation: timedelta
    after_upset: timedelta
    shortest_run: timedelta
    longest_run: timedelta | None = None
    fewest_readings: int = 2
    reading_interval: timedelta | None = None
    runs: int = 1
    days: int = 1
    repeatability: Literal["intervals", "agreed", "none"] = "none"
    sources: dict[str, str]


@dataclass(frozen=True)
class Headline:
    """A result that the parties watch, with its guarantee and the code's uncertainty target in SI.

    `uncorrected` names the result that is the same quantity as tested, where there is one.
    """

    name: str
    title: str
    guarantee: float | None = None
    better: Literal["higher", "lower"] | None = None
    uncertainty_target: float | None = None
    uncorrected: str | None = None


def constant(value: float | None) -> float | None:
    """An input's value if it is a constant. None if it is left out, a signal (which is NaN), or without a reading."""
    return value if isinstance(value, float | int) and math.isfinite(value) else None
