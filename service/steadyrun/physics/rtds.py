"""Platinum resistance thermometers by the Callendar-Van Dusen equation of IEC 60751."""

import numpy as np

from steadyrun.core.records import Floats

A = 3.9083e-3
B = -5.775e-7
C = -4.183e-12
_LOWEST = -200.05  # degC, with room for the rounding of the standard's table
_HIGHEST = 850.05  # degC, with room for the rounding of the standard's table


def temperature(ratio: Floats, a: Floats | float = A, b: Floats | float = B, c: Floats | float = C) -> Floats:
    """degC from R/R0 = 1 + a t + b t² + c (t − 100) t³, where c counts only below 0 degC.

    NaN outside -200 to 850 degC, as for an open or shorted element.
    """
    with np.errstate(all="ignore"):
        t = 2 * (ratio - 1) / (a + np.sqrt(a * a + 4 * b * (ratio - 1)))
        cold = ratio < 1
        for _ in range(4 if cold.any() else 0):  # Newton; the quadratic starts within 3 K
            excess = 1 + t * (a + t * (b + c * (t - 100) * t)) - ratio
            t = np.where(cold, t - excess / (a + t * (2 * b + c * t * (4 * t - 300))), t)
    return np.where((t >= _LOWEST) & (t <= _HIGHEST), t, np.nan)
