"""Systematic uncertainty from accuracy checks (PTC 4.3 Appendices III and IV).

Everything is in the instrument's own unit. A correction is the true value less the indicated one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.core.errors import Impossible
from steadyrun.physics.calibration import CorrectionTable


@dataclass(frozen=True)
class Sides:
    """How far a reading may be too high (the code's positive limit) and too low (its negative one), as sizes.

    A plan states where the truth may lie, so `too_high` is its `below`, and `too_low` its `above`.
    """

    too_high: float
    too_low: float


def combined(*parts: Sides) -> Sides:
    """The parts of one loop: a plain root sum of squares, as in every worksheet."""
    return Sides(math.hypot(*(part.too_high for part in parts)), math.hypot(*(part.too_low for part in parts)))


def pooled(samples: Sequence[Sides]) -> Sides:
    """Like sensors, points or readings: the root of the sum of squares over n − 1 (III-2.2)."""
    total = combined(*samples)
    root = math.sqrt(max(len(samples) - 1, 1))
    return Sides(total.too_high / root, total.too_low / root)


def _corrections(check: CorrectionTable, *readings: float) -> list[float]:
    return [float(correction) for correction in check.correction(np.array(readings, dtype=float))]


def _either_side(check: CorrectionTable, reading: float) -> list[float]:
    """The corrections at the check points below and above a reading."""
    points = check.indicated
    if len(points) < 2 or not points[0] <= reading <= points[-1]:
        raise Impossible(f"a reading of {reading:g} lies outside its accuracy check")
    above = max(int(np.searchsorted(points, reading)), 1)
    return _corrections(check, points[above - 1], points[above])


def uncorrected_temperature(check: CorrectionTable, reading: float) -> Sides:
    """The largest error of each sign at the check points on either side (III-1.1, III-2.3.3)."""
    corrections = _either_side(check, reading)
    return Sides(max(0.0, -min(corrections)), max(0.0, *corrections))


def corrected_temperature(check: CorrectionTable, reading: float, level: float = 0.0) -> Sides:
    """How far the interpolated correction lies from those on either side (III-2.1).

    `level` serves where those two are equal: the code gives 0.2 °F for a thermocouple and 0.1 °F for an RTD.
    """
    least, most = sorted(_either_side(check, reading))
    if math.isclose(least, most, abs_tol=1e-9):
        return Sides(level, level)
    (applied,) = _corrections(check, reading)
    return Sides(applied - least, most - applied)


def corrected_thermometer(check: CorrectionTable, reading: float) -> Sides:
    """A liquid-in-glass thermometer takes half of those spans (III-1.2)."""
    spans = corrected_temperature(check, reading)
    return Sides(spans.too_high / 2, spans.too_low / 2)


def _by_sign(corrections: Sequence[float]) -> Sides:
    """The root mean square of the negative corrections, and of the positive ones."""
    sides = [value for value in corrections if value < 0], [value for value in corrections if value > 0]
    return Sides(*(math.hypot(*side) / math.sqrt(len(side)) if side else 0.0 for side in sides))


def corrected_oxygen(checks: Sequence[CorrectionTable], reading: float, applied: float) -> Sides:
    """One reading, given the checks before and after it and the correction applied to it (IV-2)."""
    sides = _by_sign([correction for check in checks for correction in _either_side(check, reading)])
    return Sides(max(sides.too_high + applied, 0.0) / 2, max(sides.too_low - applied, 0.0) / 2)


def oxygen_over_range(checks: Sequence[CorrectionTable], lowest: float, highest: float, applied: float = 0.0) -> Sides:
    """Readings between two extremes that share one correction (IV-3), or have none (IV-4)."""
    corrections = []
    for check in checks:
        corrections += _corrections(check, lowest, *(x for x in check.indicated if lowest < x < highest), highest)
    sides = _by_sign(corrections)
    return Sides(max(sides.too_high + min(applied, 0.0), 0.0), max(sides.too_low - max(applied, 0.0), 0.0))
