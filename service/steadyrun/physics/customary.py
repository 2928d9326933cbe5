"""US customary units, for the equations whose constants the test codes give in them."""

from steadyrun.core.tracing import note
from steadyrun.core.units import kinds
from steadyrun.core.units.table import BTU, FOOT, HOUR, INCH, POUND, PSI, RANKINE

__all__ = ["BTU", "FOOT", "HOUR", "INCH", "POUND", "PSI", "RANKINE"]

BTU_PER_POUND = BTU / POUND  # J/kg
BTU_PER_POUND_DEGREE = BTU_PER_POUND / RANKINE  # J/kg/K
BTU_PER_HOUR = BTU / HOUR  # W
POUND_PER_HOUR = POUND / HOUR  # kg/s
MILLION_BTU_PER_HOUR = 1e6 * BTU_PER_HOUR  # W
MILE_PER_HOUR = 5280 * FOOT / HOUR  # m/s
_RANKINES_IN_A_KELVIN = 1 / RANKINE
FAHRENHEIT_ZERO = 459.67  # °R

FACTORS = frozenset(
    (
        FOOT,
        HOUR,
        INCH,
        PSI,
        RANKINE,
        _RANKINES_IN_A_KELVIN,
        BTU_PER_POUND,
        BTU_PER_POUND_DEGREE,
        BTU_PER_HOUR,
        POUND_PER_HOUR,
        MILLION_BTU_PER_HOUR,
        MILE_PER_HOUR,
        POUND / FOOT,
        BTU_PER_HOUR / FOOT**2,
    )
)
"""The calculation sheet takes these for conversions of units, and prints only what is left of them."""


def to_fahrenheit(kelvin: float) -> float:
    return kelvin / RANKINE - FAHRENHEIT_ZERO


def in_rankine(kelvin: float) -> float:
    return note(kelvin * _RANKINES_IN_A_KELVIN, "Absolute temperature in °R", kinds.NUMBER, "")


def from_fahrenheit(fahrenheit: float) -> float:
    return (fahrenheit + FAHRENHEIT_ZERO) * RANKINE
