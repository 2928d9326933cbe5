"""The head of the water that stands in a pressure sensing line."""

from functools import cache

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.physics import steam

GRAVITY = 9.80665  # m/s2
_PRESSURES = (0.101325e6, 5e6, 10e6, 20e6, 40e6, 70e6, 100e6)  # Pa; density is all but linear between them


@cache
def _densities(temperature: float) -> list[float]:
    return [steam.at_temperature(pressure, temperature).density for pressure in _PRESSURES]


def head(height: float, temperature: float, pressure: Floats) -> Floats:
    """ρ g h in Pa, for a height in m of water at `temperature` in K.

    `pressure`, in Pa, only compresses the water, so gauge will do: one atmosphere is 0.005 % of the head.
    """
    return np.interp(pressure, _PRESSURES, _densities(temperature)) * GRAVITY * height
