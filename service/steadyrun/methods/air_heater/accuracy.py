"""The worksheets of PTC 4.3 Appendices III and IV, under the name that the manual gives them."""

from steadyrun.physics.accuracy import (
    Sides,
    combined,
    corrected_oxygen,
    corrected_temperature,
    corrected_thermometer,
    oxygen_over_range,
    pooled,
    uncorrected_temperature,
)

__all__ = [
    "Sides",
    "combined",
    "corrected_oxygen",
    "corrected_temperature",
    "corrected_thermometer",
    "oxygen_over_range",
    "pooled",
    "uncorrected_temperature",
]
