"""From a probe's velocity pressure to the flow at a point of a duct (ASME PTC 4.3 §4-6.6 and §V-8.2). All in SI."""

import math
from dataclasses import dataclass

from steadyrun.core.errors import Impossible

_GAS_CONSTANT = 8314.462  # J/kmol/K, §4-6.6.11
_HEAT_RATIO = 1.4
"""That of air, for flue gas too. With a head under 1 kPa, 1.3 would change a velocity by under 0.02 %."""
_RECOVERY = 0.85  # of the temperature sensor, §V-8.2
_MOST_HEAD = 0.1  # of the absolute pressure, which is about Mach 0.4 (§4-6.6.13)


@dataclass(frozen=True, kw_only=True)
class ProbeReading:
    """What a probe shows at one point, with its calibration there. Angles are in degrees.

    `static_pressure` is above the barometer. `drag` is the probe's drag coefficient times the share of the duct that
    it blocks.
    """

    velocity_pressure: float
    static_pressure: float
    temperature: float
    yaw: float = 0.0
    pitch: float = 0.0
    velocity_pressure_coefficient: float = 1.0
    total_pressure_coefficient: float = 1.0
    drag: float = 0.0


@dataclass(frozen=True)
class PointFlow:
    """The corrected state at a point. `alignment` is the share of the velocity that runs along the duct."""

    velocity_pressure: float
    pressure: float
    temperature: float
    alignment: float

    def density(self, molar_mass: float) -> float:
        """kg/m³ of an ideal gas of so many kg/kmol (eq. 5-3-61)."""
        return self.pressure * molar_mass / (_GAS_CONSTANT * self.temperature)

    def velocity(self, molar_mass: float) -> float:
        """m/s along the duct: cos(yaw) × cos(pitch) × √(2 × velocity pressure / density) (§4-6.6.22)."""
        return self.alignment * math.sqrt(2 * self.velocity_pressure / self.density(molar_mass))

    def mass_flux(self, molar_mass: float) -> float:
        """kg/s through each m² (§4-6.6.25)."""
        return self.density(molar_mass) * self.velocity(molar_mass)


def _compression(reading: ProbeReading, coefficient: float, barometer: float) -> tuple[float, float]:
    """The absolute static pressure (eqs. V-8-3 and V-8-4), and the calibrated head as a share of it."""
    head = coefficient * reading.velocity_pressure
    total = reading.total_pressure_coefficient * (reading.static_pressure + reading.velocity_pressure)
    pressure = total - head + barometer
    if pressure <= 0 or head > _MOST_HEAD * pressure:
        raise Impossible("a velocity pressure is over a tenth of the absolute pressure; check the units")
    return pressure, head / pressure


def point_flow(reading: ProbeReading, barometer: float) -> PointFlow:
    """Eqs. V-8-1 to V-8-9. Blockage and compressibility are both small, so one pass settles the two."""
    if reading.velocity_pressure < 0:
        raise Impossible("a velocity pressure is below zero; where the probe cannot be nulled, record zero")
    coefficient = reading.velocity_pressure_coefficient
    _, share = _compression(reading, coefficient, barometer)
    compressibility = 1 - share / (2 * _HEAT_RATIO)
    blockage = reading.drag * compressibility / (4 * compressibility - 3)
    coefficient /= 1 + blockage * coefficient

    pressure, share = _compression(reading, coefficient, barometer)
    compressibility = 1 - share / (2 * _HEAT_RATIO)
    warming = 1 + _RECOVERY * (_HEAT_RATIO - 1) / _HEAT_RATIO * share
    return PointFlow(
        velocity_pressure=coefficient * compressibility * reading.velocity_pressure,
        pressure=pressure,
        temperature=reading.temperature / warming,
        alignment=math.cos(math.radians(reading.yaw)) * math.cos(math.radians(reading.pitch)),
    )
