"""What a channel's accuracy checks say: where it can be trusted, how far it may be off, and how far it drifted.

All numbers are in the channel's own unit (PTC 4.3 §4-5.1.3, and Appendices III and IV).
"""

import math
from collections.abc import Sequence

import numpy as np

from steadyrun.core.records import from_datetime
from steadyrun.core.units import Unit, kinds
from steadyrun.core.units.table import RANKINE
from steadyrun.physics import accuracy
from steadyrun.physics.calibration import CorrectionTable
from steadyrun.plan.channels import AccuracyCheck, ChannelSettings, DriftCheck

# Where two neighbouring check points have the same correction, these stand for its uncertainty (III-2.1).
_LEVEL_OF_RTD = 0.1 * RANKINE
_LEVEL_OF_THERMOCOUPLE = 0.2 * RANKINE


def is_temperature(unit: Unit) -> bool:
    return unit.dimension == kinds.TEMPERATURE.unit("si").dimension


def checked_range(channel: ChannelSettings) -> tuple[float, float] | None:
    """The lowest and the highest value that a table of check points covers."""
    if isinstance(channel.accuracy_check, AccuracyCheck):
        points = channel.accuracy_check.indicated
    else:
        points = channel.calibration.actual if channel.calibration else ()
    return (min(points), max(points)) if points else None


def checked_error(channel: ChannelSettings, unit: Unit, mean: float) -> accuracy.Sides | None:
    """The 95 % limits of a mean by the channel's `accuracy_check`. Beyond a table, its last interval serves."""
    check = channel.accuracy_check
    if check is None or not math.isfinite(mean):
        return None
    if isinstance(check, AccuracyCheck):
        reading = min(max(mean, min(check.indicated)), max(check.indicated))
        return accuracy.uncorrected_temperature(CorrectionTable(check.indicated, check.actual), reading)
    if check == "drift_checks":
        return _of_analyser(channel.drift_checks, mean)
    assert channel.calibration is not None
    indicated = sorted(channel.calibration.indicated)
    actual = sorted(channel.calibration.actual)
    level = (_LEVEL_OF_RTD if channel.rtd else _LEVEL_OF_THERMOCOUPLE) / unit.scale if is_temperature(unit) else 0.0
    reading = float(np.interp(mean, actual, indicated))
    return accuracy.corrected_temperature(CorrectionTable(indicated, actual), reading, level)


def _of_analyser(checks: Sequence[DriftCheck], mean: float) -> accuracy.Sides:
    """IV-2, for one reading at the mean that has the mean of the checks' corrections."""
    tables = [CorrectionTable(check.indicated, check.actual) for check in checks]
    indicated = np.mean([np.interp(mean, sorted(check.actual), sorted(check.indicated)) for check in checks])
    lowest = max(table.indicated[0] for table in tables)
    highest = min(table.indicated[-1] for table in tables)
    reading = float(np.clip(indicated, lowest, highest))
    applied = np.mean([table.correction(np.array([reading])) for table in tables])
    return accuracy.corrected_oxygen(tables, reading, float(applied))


def checks_around(channel: ChannelSettings, start: int, end: int) -> tuple[list[DriftCheck], list[str]]:
    """The checks from the last before a period to the first after it, and which of "before" and "after" is missing."""
    checks = sorted(channel.drift_checks, key=lambda check: check.time)
    before = [check for check in checks if from_datetime(check.time) <= start]
    during = [check for check in checks if start < from_datetime(check.time) < end]
    after = [check for check in checks if from_datetime(check.time) >= end]
    missing = [side for side, found in (("before", before), ("after", after)) if not found]
    return before[-1:] + during + after[:1], missing


def drift(checks: Sequence[DriftCheck]) -> float:
    """The most by which the error on any calibration gas differs between the checks."""
    if len(checks) < 2:
        return 0.0
    gases = np.array(checks[0].actual)
    errors = [CorrectionTable(check.actual, check.indicated).correction(gases) for check in checks]
    return float(np.ptp(errors, axis=0).max())
