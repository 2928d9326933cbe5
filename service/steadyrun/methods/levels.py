"""A vessel's level over a run, from which a balance takes the water that was stored."""

from dataclasses import dataclass
from typing import Annotated, Any

from steadyrun.core.errors import Faults
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.tables import above_zero, given, needs

# A level may be negative: it is often read from the normal level.
_Level = Annotated[float, Measured(kinds.LENGTH)]
_StartLevel = Annotated[float, Measured(kinds.LENGTH, take="line_start")]
_EndLevel = Annotated[float, Measured(kinds.LENGTH, take="line_end")]
_Duration = Annotated[float, Measured(kinds.DURATION, 0, take="span")]

TREND = ("level_start", "level_end", "duration")


def with_level_spelt_out(vessel: dict[str, Any]) -> dict[str, Any]:
    """A written vessel in which `level = "@signal"` has become the ends and the length of the signal's line."""
    level = vessel.get("level")
    if not (isinstance(level, str) and level.startswith("@")) or vessel.keys() & TREND:
        return vessel
    return {key: value for key, value in vessel.items() if key != "level"} | dict.fromkeys(TREND, level)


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
