"""The condensate tank, whose change of level is part of the mass balance (PTC 30.1 §4-3.8)."""

from dataclasses import dataclass
from typing import Annotated

from steadyrun.core.arithmetic import acos, sqrt
from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import Area, Length
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.acc.reference import CondenserPressure
from steadyrun.methods.curve_readings import read_curve
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.levels import TREND, GaugedVessel
from steadyrun.methods.tables import above_zero, given, needs, one_of, stated
from steadyrun.physics import steam
from steadyrun.physics.curves import Curve, unit_faults

_Drop = Annotated[float, Measured(kinds.CONDENSER_PRESSURE_DIFFERENCE, 0)]


@dataclass(frozen=True, kw_only=True)
class Tank(GaugedVessel):
    """A tank of any of three shapes."""

    surface_area: Area | None = None
    diameter: Length | None = None
    length: Length | None = None
    volume_curve: Curve | None = None
    pressure: CondenserPressure | None = None
    pressure_drop: _Drop | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        yield from one_of(
            self, "surface_area", "diameter", "volume_curve", required=bool(given(self, "level", "span", *TREND))
        )
        if given(self, "diameter", "length"):
            yield from needs(self, "for a lying cylinder", "diameter", "length")
        if self.volume_curve is not None:
            yield from unit_faults("volume_curve.x_unit", self.volume_curve.x_unit, kinds.LENGTH)
            yield from unit_faults("volume_curve.y_unit", self.volume_curve.y_unit, kinds.VOLUME)
            if list(self.volume_curve.y) != sorted(self.volume_curve.y):
                yield "volume_curve.y", "the volume must rise with the level"
        yield from above_zero(self, "surface_area", "diameter", "length", "pressure")
        yield from one_of(self, "pressure", "pressure_drop", required=False)

    def volume(self, level: float) -> float:
        """The m3 below a level in m."""
        if self.surface_area is not None:
            return self.surface_area * level
        if self.volume_curve is not None:
            if not self.volume_curve.covers(level):
                raise Impossible(f"a level of {kinds.LENGTH.show_both(level)} is off condensate_tank.volume_curve")
            return read_curve("condensate_tank.volume_curve", self.volume_curve, kinds.VOLUME, (level, kinds.LENGTH))
        assert self.diameter is not None and self.length is not None
        if not 0 <= level <= self.diameter:
            raise Impossible(
                f"a level of {kinds.LENGTH.show_both(level)} is outside the condensate tank; "
                "that of a lying cylinder is measured from its bottom"
            )
        radius = self.diameter / 2
        below_axis = radius - level
        half_width = sqrt(level * (self.diameter - level))
        return self.length * (radius**2 * acos(below_axis / radius) - below_axis * half_width)

    def storage_rate(self, temperature: float) -> float:
        """The kg/s by which the tank fills with saturated liquid at this K."""
        duration = stated(self.duration)
        if duration <= 0:
            raise Impossible("the condensate tank's level needs two readings at different times")
        density = steam.saturated_at_temperature(temperature)[0].density
        start, end = (
            PTC_30_1.line("Water in the tank", kinds.VOLUME, "§4-3.8", self.volume(level)) for level in self.heights()
        )
        return density * (end - start) / duration
