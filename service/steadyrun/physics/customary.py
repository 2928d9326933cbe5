"""US customary units, for the equations whose constants the test codes give in them."""

from steadyrun.core.units.table import BTU, FOOT, HOUR, INCH, POUND, PSI, RANKINE

__all__ = ["BTU", "FOOT", "HOUR", "INCH", "POUND", "PSI", "RANKINE"]

BTU_PER_POUND = BTU / POUND  # J/kg
BTU_PER_POUND_DEGREE = BTU_PER_POUND / RANKINE  # J/kg/K
BTU_PER_HOUR = BTU / HOUR  # W
POUND_PER_HOUR = POUND / HOUR  # kg/s


def to_fahrenheit(kelvin: float) -> float:
    return kelvin / RANKINE - 459.67


def from_fahrenheit(fahrenheit: float) -> float:
    return (fahrenheit + 459.67) * RANKINE
