"""The table of a plane's pretest velocity traverse (PTC 4.3 §3-2.5), and the flow at each of its points."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import PercentPoints, Points, Pressure, TemperaturePoints
from steadyrun.core.schema import Measured
from steadyrun.core.tracing import named
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.probes import Coefficients, PitchCalibration, ReynoldsCalibration
from steadyrun.methods.curve_readings import table_reading
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import check_temperatures
from steadyrun.methods.iteration import settle
from steadyrun.methods.tables import given, given_or, needs, one_of, stated
from steadyrun.physics import pitot

# These bounds are ours. They refuse a percentage that is typed as a coefficient, or a molar mass in kg/mol.
_Coefficient = Annotated[float, Measured(kinds.NUMBER, 0.2, 2)]
_MolarMass = Annotated[float, Measured(kinds.NUMBER, 18, 44)]
_Heads = Annotated[Points, Measured(kinds.DRAFT, 0)]
_Drafts = Annotated[Points, Measured(kinds.DRAFT)]
_MOST_STATIC = 50e3  # Pa; ours, and the least that a barometer reads: more is an absolute pressure
_USUAL_MOLAR_MASS = named(29.0, "Molar mass for the Reynolds number", kinds.MOLAR_MASS, "default")
"""Ours. From 27.5 to 30.5 kg/kmol it moves the number by under 3 %, about as much as the viscosity is uncertain."""
_REYNOLDS_TOLERANCE = 1e-7
_CALIBRATIONS = ("probe_coefficient", "velocity_pressure_coefficient", "pitch_calibration", "reynolds_calibration")
_BY_POINT = ("temperature", "static_pressure", "oxygen", "yaw", "pitch", "pitch_pressure", "blockage")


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
    reynolds_calibration: ReynoldsCalibration | None = None
    blockage: PercentPoints | None = None
    drag_coefficient: Annotated[float, Measured(kinds.NUMBER, 0, 3)] | None = None

    def faults(self) -> Faults:
        count = len(self.velocity_pressure)
        for key in given(self, *_BY_POINT):
            if (entries := len(getattr(self, key))) not in (1, count):
                yield key, f"has {entries} entries for {count} velocity pressures; give one for each, or one for all"
        if any(abs(pressure) > _MOST_STATIC for pressure in self.static_pressure):
            yield "static_pressure", "is too large for a duct; give it above the barometer, and not as absolute"
        yield from one_of(self, *_CALIBRATIONS)
        by_reynolds = self.reynolds_calibration
        has_curves = self.pitch_calibration is not None or bool(by_reynolds and by_reynolds.pitch_calibrations)
        if has_curves or self.pitch_pressure is not None:
            yield from needs(self, "for a five-hole probe", "pitch_pressure" if has_curves else "pitch_calibration")
            for key in given(self, "pitch", "total_pressure_coefficient"):
                yield key, "comes from pitch_calibration; remove it"
        elif by_reynolds and by_reynolds.total_pressure_coefficient and self.total_pressure_coefficient is not None:
            yield "total_pressure_coefficient", "comes from reynolds_calibration; remove it"
        if given(self, "blockage", "drag_coefficient"):
            yield from needs(self, "to correct for blockage", "blockage", "drag_coefficient")

    @property
    def has_pitch(self) -> bool:
        return self.pitch is not None or self.pitch_pressure is not None

    def _entry(self, key: str, point: int) -> float:
        """Zero for a list that is left out."""
        entries: Points = getattr(self, key) or (0.0,)
        return entries[point if len(entries) > 1 else 0]

    def _calibration(self, point: int, reynolds: float) -> Coefficients:
        """§4-6.6.1 to §4-6.6.4."""
        head = self.velocity_pressure[point]
        ratio = self._entry("pitch_pressure", point) / head if head else 0.0
        PTC_4_3.line("Pitch pressure over the velocity pressure", kinds.NUMBER, "§4-6.6.1", ratio)
        arguments = [] if self.pitch_pressure is None else [(ratio, kinds.NUMBER)]
        found = {
            "pitch": self._entry("pitch", point),
            "total_pressure_coefficient": self.total_pressure_coefficient or 1.0,
        }
        if self.reynolds_calibration is not None:
            read = self.reynolds_calibration.at(ratio, reynolds)
            arguments.append((reynolds, kinds.NUMBER))
        elif self.pitch_calibration is not None:
            read = self.pitch_calibration.at(ratio)
        else:
            of_head = self.velocity_pressure_coefficient
            return found | {
                "velocity_pressure_coefficient": stated(self.probe_coefficient) ** 2 if of_head is None else of_head
            }
        for key, value in read.items():
            found[key] = table_reading(f"the probe's calibration for {key}", value, kinds.NUMBER, *arguments)
        return found

    def _reading(self, point: int, reynolds: float) -> pitot.ProbeReading:
        return pitot.ProbeReading(
            velocity_pressure=self.velocity_pressure[point],
            static_pressure=self._entry("static_pressure", point),
            temperature=self._entry("temperature", point),
            yaw=self._entry("yaw", point),
            drag=(self.drag_coefficient or 0.0) * self._entry("blockage", point),
            **self._calibration(point, reynolds),
        )

    def _reynolds(self, point: int, calibration: ReynoldsCalibration) -> float:
        """The number that the coefficients at that number give (§V-8). NaN for a point that has failed."""

        def improved(trial: float) -> float:
            flow = pitot.point_flow(self._reading(point, trial), self.barometric_pressure)
            return flow.reynolds(given_or(self.molar_mass, _USUAL_MOLAR_MASS), calibration.fluid, calibration.diameter)

        first = improved(calibration.reynolds[0])
        if math.isnan(first):
            return math.nan
        return settle("the probe's Reynolds number", improved, first, tolerance=_REYNOLDS_TOLERANCE)

    @cached_property
    def reynolds(self) -> list[float]:
        """At each point. NaN, unless the calibration depends on it."""
        check_temperatures("a traverse's temperature", *self.temperature)
        calibration = self.reynolds_calibration
        points = range(len(self.velocity_pressure))
        return [math.nan if calibration is None else self._reynolds(point, calibration) for point in points]

    @cached_property
    def readings(self) -> list[pitot.ProbeReading]:
        return [self._reading(point, reynolds) for point, reynolds in enumerate(self.reynolds)]

    @cached_property
    def flows(self) -> list[pitot.PointFlow]:
        """A point that has failed gives NaN."""
        return [pitot.point_flow(reading, self.barometric_pressure) for reading in self.readings]

    @cached_property
    def relative_velocities(self) -> list[float]:
        """In proportion only, for which the molar mass is not needed."""
        return [
            PTC_4_3.line("Velocity for a molar mass of 1", kinds.SPEED, "§4-6.6.22", flow.velocity(molar_mass=1.0))
            for flow in self.flows
        ]

    @cached_property
    def relative_mass_flows(self) -> list[float]:
        return [
            PTC_4_3.line(
                "Mass flux for a molar mass of 1", kinds.MASS_FLUX, "§4-6.6.25", flow.mass_flux(molar_mass=1.0)
            )
            for flow in self.flows
        ]
