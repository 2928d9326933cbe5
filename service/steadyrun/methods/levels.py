"""A vessel's level over a run, from which a balance takes the water that was stored."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from steadyrun.core.errors import Faults
from steadyrun.core.schema import Measured
from steadyrun.core.tracing import note
from steadyrun.core.units import kinds
from steadyrun.methods.tables import above_zero, given, needs, stated

# A level may be negative: it is often read from the normal level.
_Level = Annotated[float, Measured(kinds.LENGTH)]
_StartLevel = Annotated[float, Measured(kinds.LENGTH, take="line_start")]
_EndLevel = Annotated[float, Measured(kinds.LENGTH, take="line_end")]
_Duration = Annotated[float, Measured(kinds.DURATION, 0, take="span")]

TREND = ("level_start", "level_end", "duration")
_PERCENT_TREND = ("start_percent", "end_percent", "duration")


def with_level_spelt_out(
    vessel: dict[str, Any], short: str = "level", trend: tuple[str, ...] = TREND
) -> dict[str, Any]:
    """A written vessel in which a signal under the `short` key has become the ends and the length of its line."""
    level = vessel.get(short)
    if not (isinstance(level, str) and level.startswith("@")) or vessel.keys() & trend:
        return vessel
    return {key: value for key, value in vessel.items() if key != short} | dict.fromkeys(trend, level)


@dataclass(frozen=True, kw_only=True)
class Span:
    """The heights at which a level gauge reads 0 % and 100 %."""

    low: _Level
    high: _Level

    def height(self, share: float) -> float:
        """In m."""
        return note(self.low + share * (self.high - self.low), "Height of the level", kinds.LENGTH, "")

    def faults(self) -> Faults:
        if self.high <= self.low:
            yield "high", "must be above low; a height below the centre line is negative"


@dataclass(frozen=True, kw_only=True)
class Vessel:
    """A vessel's level, to which a method adds its shape. `level` is left only as a constant, which stores nothing."""

    level: _Level | None = None
    level_start: _StartLevel | None = None
    level_end: _EndLevel | None = None
    duration: _Duration | None = None

    @property
    def has_trend(self) -> bool:
        return self.level_start is not None

    def faults(self) -> Faults:
        trend = given(self, *TREND)
        if trend and self.level is not None:
            yield "level", f"conflicts with {trend[0]}; give a signal as level, or else {', '.join(TREND)}"
        elif trend:
            yield from needs(self, "for the change of level", *TREND)
        yield from above_zero(self, "duration")


@dataclass(frozen=True, kw_only=True)
class GaugedVessel(Vessel):
    """A vessel whose level may instead be read in per cent of a `span`."""

    shorthands: ClassVar[dict[str, str]] = {"level_percent": "start_percent"}
    span: Span | None = None
    start_percent: Annotated[float, Measured(kinds.PERCENT, take="line_start")] | None = None
    end_percent: Annotated[float, Measured(kinds.PERCENT, take="line_end")] | None = None

    @property
    def has_trend(self) -> bool:
        return super().has_trend or self.span is not None

    def heights(self) -> tuple[float, float]:
        """In m, at the start and at the end. It needs a trend."""
        if self.span is not None:
            return self.span.height(stated(self.start_percent)), self.span.height(stated(self.end_percent))
        return stated(self.level_start), stated(self.level_end)

    @property
    def rise(self) -> float:
        """In m."""
        if not self.has_trend:
            return 0.0
        start, end = self.heights()
        return end - start

    def faults(self) -> Faults:
        if not given(self, "span", "start_percent", "end_percent"):
            yield from super().faults()
            return
        yield from needs(self, "for a level in per cent", "span", *_PERCENT_TREND)
        for key in given(self, "level", "level_start", "level_end"):
            yield key, "is a height; with a span, give level_percent, or start_percent and end_percent"
        yield from above_zero(self, "duration")


def with_gauge_spelt_out(vessel: dict[str, Any]) -> dict[str, Any]:
    """A written `GaugedVessel` without its shorthand, `level` or `level_percent`."""
    return with_level_spelt_out(with_level_spelt_out(vessel), "level_percent", _PERCENT_TREND)
