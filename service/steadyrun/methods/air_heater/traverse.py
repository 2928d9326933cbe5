"""The table of a plane's pretest velocity traverse (PTC 4.3 §3-2.5), and the flow at each of its points."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import PercentPoints, Points, Pressure, TemperaturePoints
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.guards import check_temperatures
from steadyrun.methods.tables import given, needs, one_of, stated
from steadyrun.physics import pitot
from steadyrun.physics.curves import axis_faults, interpolate, within

# These bounds are ours. They refuse a percentage that is typed as a coefficient, or a molar mass in kg/mol.
_Coefficient = Annotated[float, Measured(kinds.NUMBER, 0.2, 2)]
_MolarMass = Annotated[float, Measured(kinds.NUMBER, 18, 44)]
_Heads = Annotated[Points, Measured(kinds.DRAFT, 0)]
_Drafts = Annotated[Points, Measured(kinds.DRAFT)]
_MOST_STATIC = 50e3  # Pa; ours, and the least that a barometer reads: more is an absolute pressure
_BY_POINT = ("temperature", "static_pressure", "oxygen", "yaw", "pitch", "pitch_pressure", "blockage")


@dataclass(frozen=True, kw_only=True)
class PitchCalibration:
    """A five-hole probe's calibration: lists along `ratio`, which is its pitch pressure over its velocity pressure."""

    ratio: tuple[float, ...]
    pitch: tuple[float, ...]
    velocity_pressure_coefficient: tuple[float, ...]
    total_pressure_coefficient: tuple[float, ...]

    def faults(self) -> Faults:
        yield from axis_faults("ratio", self.ratio)
        for key in ("pitch", "velocity_pressure_coefficient", "total_pressure_coefficient"):
            numbers = getattr(self, key)
            if len(numbers) != len(self.ratio) or not all(map(math.isfinite, numbers)):
                yield key, f"give {len(self.ratio)} finite numbers, one for each ratio"
            elif key != "pitch" and not all(number > 0 for number in numbers):
                yield key, "every coefficient must be above zero"

    def at(self, pitch_pressure: float, velocity_pressure: float) -> dict[str, float]:
        """§4-6.6.1 to §4-6.6.4, by the names of a probe's reading."""
        ratio = pitch_pressure / velocity_pressure if velocity_pressure else 0.0
        if not (math.isnan(ratio) or within(self.ratio[0], self.ratio[-1], ratio)):
            raise Impossible(f"a pitch pressure is {ratio:.3g} times its head, which is off the pitch_calibration")
        return {
            "pitch": interpolate(self.ratio, self.pitch, ratio),
            "velocity_pressure_coefficient": interpolate(self.ratio, self.velocity_pressure_coefficient, ratio),
            "total_pressure_coefficient": interpolate(self.ratio, self.total_pressure_coefficient, ratio),
        }


@dataclass(frozen=True, kw_only=True)
class Traverse:
    """A probe's readings at equal-area points. Beside the heads, each list may be one value for all points.

    `probe_coefficient` multiplies the velocity, and is the root of `velocity_pressure_coefficient`. `blockage` is the
    share of the duct that the probe covers.
    """

    velocity_pressure: _Heads
    temperature: TemperaturePoints
    static_pressure: _Drafts
    barometric_pressure: Pressure
    oxygen: PercentPoints | None = None
    molar_mass: _MolarMass | None = None
    yaw: Annotated[Points, Measured(kinds.ANGLE, -180, 180)] | None = None
    pitch: Annotated[Points, Measured(kinds.ANGLE, -90, 90)] | None = None
    pitch_pressure: _Drafts | None = None
    probe_coefficient: _Coefficient | None = None
    velocity_pressure_coefficient: _Coefficient | None = None
    total_pressure_coefficient: _Coefficient | None = None
    pitch_calibration: PitchCalibration | None = None
    blockage: PercentPoints | None = None
    drag_coefficient: Annotated[float, Measured(kinds.NUMBER, 0, 3)] | None = None

    def faults(self) -> Faults:
        count = len(self.velocity_pressure)
        for key in given(self, *_BY_POINT):
            if (entries := len(getattr(self, key))) not in (1, count):
                yield key, f"has {entries} entries for {count} velocity pressures; give one for each, or one for all"
        if any(abs(pressure) > _MOST_STATIC for pressure in self.static_pressure):
            yield "static_pressure", "is too large for a duct; give it above the barometer, and not as absolute"
        yield from one_of(self, "probe_coefficient", "velocity_pressure_coefficient", "pitch_calibration")
        if given(self, "pitch_pressure", "pitch_calibration"):
            yield from needs(self, "for a five-hole probe", "pitch_pressure", "pitch_calibration")
            for key in given(self, "pitch", "total_pressure_coefficient"):
                yield key, "comes from pitch_calibration; remove it"
        if given(self, "blockage", "drag_coefficient"):
            yield from needs(self, "to correct for blockage", "blockage", "drag_coefficient")

    @property
    def has_pitch(self) -> bool:
        return self.pitch is not None or self.pitch_pressure is not None

    def _entry(self, key: str, point: int) -> float:
        """Zero for a list that is left out."""
        entries: Points = getattr(self, key) or (0.0,)
        return entries[point if len(entries) > 1 else 0]

    def _calibration(self, point: int) -> dict[str, float]:
        if self.pitch_calibration is not None:
            return self.pitch_calibration.at(self._entry("pitch_pressure", point), self.velocity_pressure[point])
        of_head = self.velocity_pressure_coefficient
        return {
            "pitch": self._entry("pitch", point),
            "velocity_pressure_coefficient": stated(self.probe_coefficient) ** 2 if of_head is None else of_head,
            "total_pressure_coefficient": self.total_pressure_coefficient or 1.0,
        }

    @cached_property
    def readings(self) -> list[pitot.ProbeReading]:
        check_temperatures("a traverse's temperature", *self.temperature)
        return [
            pitot.ProbeReading(
                velocity_pressure=head,
                static_pressure=self._entry("static_pressure", point),
                temperature=self._entry("temperature", point),
                yaw=self._entry("yaw", point),
                drag=(self.drag_coefficient or 0.0) * self._entry("blockage", point),
                **self._calibration(point),
            )
            for point, head in enumerate(self.velocity_pressure)
        ]

    @cached_property
    def flows(self) -> list[pitot.PointFlow]:
        """A point that has failed gives NaN."""
        return [pitot.point_flow(reading, self.barometric_pressure) for reading in self.readings]

    @cached_property
    def relative_velocities(self) -> list[float]:
        """In proportion only, for which the molar mass is not needed."""
        return [flow.velocity(molar_mass=1.0) for flow in self.flows]

    @cached_property
    def relative_mass_flows(self) -> list[float]:
        return [flow.mass_flux(molar_mass=1.0) for flow in self.flows]
