"""From a probe's velocity pressure to the flow at a point of a duct (ASME PTC 4.3 §4-6.6 and §V-8.2). All in SI."""

from dataclasses import dataclass

from steadyrun.core.arithmetic import cos_degrees, sqrt
from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import named, note
from steadyrun.core.units import kinds
from steadyrun.physics.curves import polynomial_value
from steadyrun.physics.customary import FOOT, POUND, to_fahrenheit

_GAS_CONSTANT = named(8314.462, "Gas constant", kinds.GAS_CONSTANT, "PTC 4.3 §4-6.6.11")
_SOURCE = "PTC 4.3 §V-8.2"
_HEAT_RATIO = named(1.4, "Ratio of the specific heats", kinds.NUMBER, _SOURCE)
"""That of air, for flue gas too. With a head under 1 kPa, 1.3 would change a velocity by under 0.02 %."""
_RECOVERY = named(0.85, "Recovery factor of the temperature sensor", kinds.NUMBER, _SOURCE)
_MOST_HEAD = 0.1  # of the absolute pressure, which is about Mach 0.4 (§4-6.6.13)
_VISCOSITIES = {"air": (1.08970e-5, 1.76984e-8, -4.13800e-12), "flue_gas": (1.02518e-5, 1.63012e-8, -2.63308e-12)}
"""Table 4-6.6.23-1, standard air and standard flue gas: A, B and C, for lb/ft/s from °F."""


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
        return self.alignment * sqrt(2 * self.velocity_pressure / self.density(molar_mass))

    def mass_flux(self, molar_mass: float) -> float:
        """kg/s through each m² (§4-6.6.25)."""
        return self.density(molar_mass) * self.velocity(molar_mass)

    def reynolds(self, molar_mass: float, fluid: str, diameter: float) -> float:
        """Of a probe so many m across: density × velocity × diameter / viscosity (§4-6.6.24, eq. 4-6-1)."""
        viscosity = polynomial_value(_VISCOSITIES[fluid], to_fahrenheit(self.temperature)) * (POUND / FOOT)
        note(viscosity, "Viscosity", kinds.VISCOSITY, "PTC 4.3 §4-6.6.23, eq. 4-6-1")
        return self.mass_flux(molar_mass) * diameter / viscosity


def _compression(reading: ProbeReading, coefficient: float, barometer: float) -> tuple[float, float]:
    """The absolute static pressure (eqs. V-8-3 and V-8-4), and the calibrated head as a share of it."""
    head = coefficient * reading.velocity_pressure
    total = reading.total_pressure_coefficient * (reading.static_pressure + reading.velocity_pressure)
    pressure = total - head + barometer
    if pressure <= 0 or head > _MOST_HEAD * pressure:
        raise Impossible("a velocity pressure is over a tenth of the absolute pressure; check the units")
    note(pressure, "Absolute static pressure", kinds.PRESSURE, _SOURCE)
    return pressure, note(head / pressure, "Calibrated head over the static pressure", kinds.NUMBER, _SOURCE)


def _compressibility(share: float) -> float:
    return note(1 - share / 2 / _HEAT_RATIO, "Factor for compressibility", kinds.NUMBER, _SOURCE)


def point_flow(reading: ProbeReading, barometer: float) -> PointFlow:
    """Eqs. V-8-1 to V-8-9. Blockage and compressibility are both small, so one pass settles the two."""
    if reading.velocity_pressure < 0:
        raise Impossible("a velocity pressure is below zero; where the probe cannot be nulled, record zero")
    coefficient = reading.velocity_pressure_coefficient
    _, share = _compression(reading, coefficient, barometer)
    compressibility = _compressibility(share)
    blockage = reading.drag * compressibility / (4 * compressibility - 3)
    coefficient /= 1 + blockage * coefficient
    note(coefficient, "Coefficient of the velocity pressure, with any blockage", kinds.NUMBER, _SOURCE)

    pressure, share = _compression(reading, coefficient, barometer)
    compressibility = _compressibility(share)
    warming = 1 + share * _RECOVERY * (_HEAT_RATIO - 1) / _HEAT_RATIO
    head = coefficient * compressibility * reading.velocity_pressure
    return PointFlow(
        velocity_pressure=note(head, "Corrected velocity pressure", kinds.DRAFT, _SOURCE),
        pressure=pressure,
        temperature=note(reading.temperature / warming, "Static temperature", kinds.TEMPERATURE, _SOURCE),
        alignment=cos_degrees(reading.yaw) * cos_degrees(reading.pitch),
    )
