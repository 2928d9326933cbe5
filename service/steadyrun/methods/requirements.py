"""How a method states its code's limits and rules of conduct. The engine and the verdicts apply them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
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
    can supply one. `steadiness` is false for a limit on the distance from design. A test lacks a `mandatory`
    limit that finds no signal; one that is borrowed from another code is not mandatory.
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
    mandatory: bool = True


@dataclass(frozen=True, kw_only=True)
class Conduct:
    """Rules of conduct. `sources` gives the paragraph for each field's name; a plan's [conduct] may change any.

    `repeatability`: "intervals" asks that each run lie within every other's uncertainty; "agreed" that two
    runs differ by no more than the plan's `agreed_difference`. Without `after_upset`, the stabilisation is all
    the wait. `load` names the result that must be alike in a test's runs, within `load_band` of their mean.
    With `within_checks`, a thermometer whose mean lies outside its table of check points has failed. With
    `precision_from_runs`, enough runs give the random part by their scatter, and need not lie within their intervals.
    """

    stabilisation: timedelta
    after_upset: timedelta | None = None
    shortest_run: timedelta
    longest_run: timedelta | None = None
    fewest_readings: int = 2
    reading_interval: timedelta | None = None
    runs: int = 1
    days: int = 1
    repeatability: Literal["intervals", "agreed", "none"] = "none"
    load: str | None = None
    load_band: float = 0.0
    needs_uncertainty: bool = False
    within_checks: bool = False
    precision_from_runs: bool = False
    sources: dict[str, str]


@dataclass(frozen=True)
class Headline:
    """A result that the parties watch, with its guarantee and the code's uncertainty target in SI.

    `uncorrected` names the result that is the same quantity as tested, where there is one. A run that lacks a
    `side` result is still valid for the others. One that follows the load or the weather need not `repeat`.
    Its runs may differ by its own `agreed_difference`; or, `by_intervals`, by their uncertainty, whatever the code.
    One that is guaranteed within a `band` has one of the band's limits as its `guarantee`.
    """

    name: str
    title: str
    guarantee: float | None = None
    better: Literal["higher", "lower"] | None = None
    uncertainty_target: float | None = None
    uncorrected: str | None = None
    side: bool = False
    repeat: bool = True
    by_intervals: bool = False
    agreed_difference: str | float | None = None
    band: tuple[float, float] | None = None

    def facing(self, value: float) -> "Headline":
        """With the limit of its band that is nearer to this value as the guarantee."""
        if self.band is None:
            return self
        low, high = self.band
        if value - low <= high - value:
            return replace(self, guarantee=low, better="higher")
        return replace(self, guarantee=high, better="lower")

    def margin(self, value: float) -> float | None:
        """How much better than the guarantee a value is; below zero it is missed."""
        facing = self.facing(value)
        if facing.guarantee is None or facing.better is None:
            return None
        return value - facing.guarantee if facing.better == "higher" else facing.guarantee - value


@dataclass(frozen=True)
class OwnRule:
    """A rule that only one method has. A broken `run` rule voids the run, and a `setup` rule leaves the test lacking.

    The calculation finds a `run` rule broken. `shortfalls` finds a `setup` rule broken, unless only readings can.
    """

    name: str
    stage: Literal["run", "setup"]
    requirement: str
    source: str


@dataclass(frozen=True)
class Breach:
    """A method's own rule, and how it is broken. With a `result`, it concerns only that headline."""

    rule: OwnRule
    message: str
    result: str | None = None


@dataclass(frozen=True)
class ChecklistItem:
    """Something that a code makes mandatory and that readings cannot show. The parties confirm it in the report."""

    text: str
    source: str


@dataclass(frozen=True)
class Sampling:
    """What a code asks of an input that it does not want at every scan: so many readings in a run, so far apart.

    With `at_ends`, it wants one at the run's beginning and one at its end.
    """

    fewest: int
    every: timedelta | None
    source: str
    at_ends: bool = False


@dataclass(frozen=True)
class Sensor:
    """What a plan states of a channel.

    `systematic` is its stated uncertainty in SI, or 0 if that is none or a share of the reading. `checked_points`
    are those of its calibration table.
    """

    systematic: float
    is_gauge: bool
    checked_points: int


@dataclass(frozen=True)
class Measurement:
    """How an input is measured: its signal, the channels behind that, and at how many points.

    `sensors` are the channels that read the quantity itself, and not, say, a cold junction.
    `by_hand` says that people read all of those channels, and `by_differential` that a meter's formula gives it.
    `from_head` says that a channel's square root, or a formula of pressures alone, makes a flow of a differential.
    """

    signal: str
    channels: tuple[str, ...]
    points: int
    sensors: Mapping[str, Sensor] = field(default_factory=dict)
    by_hand: bool = False
    by_differential: bool = False
    from_head: bool = False


Measurements = Mapping[str, Measurement]
"""By the input's dotted key. A constant has none."""


def constant(value: float | None) -> float | None:
    """An input's value if it is a constant. None if it is left out, a signal (which is NaN), or without a reading."""
    return value if isinstance(value, float | int) and math.isfinite(value) else None
