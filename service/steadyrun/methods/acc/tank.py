"""The condensate tank, whose change of level is part of the mass balance (PTC 30.1 §4-3.8)."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import Area, Length
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.acc.reference import CondenserPressure
from steadyrun.methods.tables import above_zero, given, needs, one_of
from steadyrun.physics import steam
from steadyrun.physics.curves import Curve, unit_faults

# A level may be negative: an upright tank's is often read from its normal level.
_Level = Annotated[float, Measured(kinds.LENGTH)]
_StartLevel = Annotated[float, Measured(kinds.LENGTH, take="line_start")]
_EndLevel = Annotated[float, Measured(kinds.LENGTH, take="line_end")]
_Duration = Annotated[float, Measured(kinds.DURATION, 0, take="span")]
_Drop = Annotated[float, Measured(kinds.CONDENSER_PRESSURE_DIFFERENCE, 0)]

_TREND = ("level_start", "level_end", "duration")


def with_level_spelt_out(tank: dict[str, Any]) -> dict[str, Any]:
    """A written tank in which `level = "@signal"` has become the ends and the length of the signal's line."""
    level = tank.get("level")
    if not (isinstance(level, str) and level.startswith("@")) or tank.keys() & _TREND:
        return tank
    return {key: value for key, value in tank.items() if key != "level"} | dict.fromkeys(_TREND, level)


@dataclass(frozen=True, kw_only=True)
class Tank:
    """`level` is left here only as a constant, which stores nothing."""

    level: _Level | None = None
    level_start: _StartLevel | None = None
    level_end: _EndLevel | None = None
    duration: _Duration | None = None
    surface_area: Area | None = None
    diameter: Length | None = None
    length: Length | None = None
    volume_curve: Curve | None = None
    pressure: CondenserPressure | None = None
    pressure_drop: _Drop | None = None

    def faults(self) -> Faults:
        trend = given(self, *_TREND)
        if trend and self.level is not None:
            yield "level", f"conflicts with {trend[0]}; give a signal as level, or else {', '.join(_TREND)}"
        elif trend:
            yield from needs(self, "for the tank's change of level", *_TREND)
        yield from one_of(
            self, "surface_area", "diameter", "volume_curve", required=bool(given(self, "level", *_TREND))
        )
        if given(self, "diameter", "length"):
            yield from needs(self, "for a lying cylinder", "diameter", "length")
        if self.volume_curve is not None:
            yield from unit_faults("volume_curve.x_unit", self.volume_curve.x_unit, kinds.LENGTH)
            yield from unit_faults("volume_curve.y_unit", self.volume_curve.y_unit, kinds.VOLUME)
            if list(self.volume_curve.y) != sorted(self.volume_curve.y):
                yield "volume_curve.y", "the volume must rise with the level"
        yield from above_zero(self, "duration", "surface_area", "diameter", "length", "pressure")
        yield from one_of(self, "pressure", "pressure_drop", required=False)

    @property
    def has_trend(self) -> bool:
        return self.level_start is not None

    def volume(self, level: float) -> float:
        """The m3 below a level in m."""
        if self.surface_area is not None:
            return self.surface_area * level
        if self.volume_curve is not None:
            if not self.volume_curve.covers(level):
                raise Impossible(f"a level of {kinds.LENGTH.show_both(level)} is off condensate_tank.volume_curve")
            return self.volume_curve.value(level)
        assert self.diameter is not None and self.length is not None
        if not 0 <= level <= self.diameter:
            raise Impossible(
                f"a level of {kinds.LENGTH.show_both(level)} is outside the condensate tank; "
                "that of a lying cylinder is measured from its bottom"
            )
        radius = self.diameter / 2
        below_axis = radius - level
        half_width = math.sqrt(level * (self.diameter - level))
        return self.length * (radius**2 * math.acos(below_axis / radius) - below_axis * half_width)

    def storage_rate(self, temperature: float) -> float:
        """The kg/s by which the tank fills with saturated liquid at this K."""
        assert self.level_start is not None and self.level_end is not None and self.duration is not None
        if self.duration <= 0:
            raise Impossible("the condensate tank's level needs two readings at different times")
        density = steam.saturated_at_temperature(temperature)[0].density
        return density * (self.volume(self.level_end) - self.volume(self.level_start)) / self.duration
