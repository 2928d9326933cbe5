"""The ITS-90 reference functions of the eight letter types (NIST Monograph 175), on arrays.

The library converts one value at a time, so it is sampled once every 0.1 K and interpolated.
"""

from functools import cache
from typing import Literal

import numpy as np

from steadyrun.core.records import Floats

Letter = Literal["B", "E", "J", "K", "N", "R", "S", "T"]
_STEPS_PER_KELVIN = 10
_LOWEST_TYPE_B = 250.0  # degC; below it the output is too small and, near ambient, has two solutions


@cache
def _table(letter: Letter) -> tuple[Floats, Floats]:
    from thermocouple_its90 import TYPES

    low, high = TYPES[letter].range
    celsius = np.linspace(low, high, round((high - low) * _STEPS_PER_KELVIN) + 1)
    return celsius, np.array([TYPES[letter].emf(point) for point in celsius.tolist()])


def millivolts(letter: Letter, celsius: Floats) -> Floats:
    """The output against a junction at 0 degC; NaN outside the type's range."""
    temperatures, outputs = _table(letter)
    return np.interp(celsius, temperatures, outputs, left=np.nan, right=np.nan)


def temperature(letter: Letter, measured: Floats, cold_junction: Floats) -> Floats:
    """degC from millivolts and the cold junction's degC; NaN outside the type's range."""
    temperatures, outputs = _table(letter)
    first = round(_LOWEST_TYPE_B * _STEPS_PER_KELVIN) if letter == "B" else 0
    total = measured + millivolts(letter, cold_junction)
    return np.interp(total, outputs[first:], temperatures[first:], left=np.nan, right=np.nan)


def seebeck(letter: Letter, celsius: float) -> float:
    """The output's slope in mV/K, over the kelvin about a temperature or as much of it as is in the type's range."""
    temperatures, _ = _table(letter)
    ends = np.clip([celsius - 0.5, celsius + 0.5], temperatures[0], temperatures[-1])
    low, high = millivolts(letter, ends)
    return float((high - low) / (ends[1] - ends[0])) if ends[1] > ends[0] else np.nan
