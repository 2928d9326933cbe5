"""The worked examples of Appendices III and IV."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.errors import Impossible
from steadyrun.methods.air_heater import accuracy
from steadyrun.methods.air_heater.accuracy import Sides, combined, pooled
from steadyrun.physics import scatter
from steadyrun.physics.calibration import CorrectionTable, DriftChecks


def assert_sides(sides, too_high, too_low, tolerance=0.0051):
    assert astuple(sides) == approx((too_high, too_low), abs=tolerance)


def correction(check, reading):
    return check.correction(np.array([reading]))[0]


def test_thermometer():
    check, readability = CorrectionTable([32.5, 89.9, 139.5], [32, 90, 140]), Sides(0.1, 0.1)
    assert 100 + correction(check, 100) == approx(100.18, abs=0.005)
    assert_sides(corrected := accuracy.corrected_thermometer(check, 100), 0.04, 0.16)
    assert_sides(combined(corrected, readability), 0.11, 0.19)
    assert_sides(uncorrected := accuracy.uncorrected_temperature(check, 100), 0, 0.5)
    assert_sides(combined(uncorrected, readability), 0.1, 0.51)


def test_level_check_takes_the_default_and_a_reading_outside_is_refused():
    check = CorrectionTable([100.3, 200.3], [100, 200])
    assert accuracy.corrected_temperature(check, 150, level=0.2) == Sides(0.2, 0.2)
    with pytest.raises(Impossible, match="outside"):
        accuracy.corrected_temperature(check, 201)


FIRST_SPOOL = [CorrectionTable(read, [599, 801]) for read in ([602, 805.5], [601.5, 805], [602.2, 805.7])]
SECOND_SPOOL = [CorrectionTable(read, [599, 801]) for read in ([597.5, 799.3], [597.2, 799], [597.6, 799.5])]
SPOOLS = [FIRST_SPOOL] * 6 + [SECOND_SPOOL] * 3
ELECTRONICS = CorrectionTable([600.3, 799.8], [600, 800])
POINTS = [(652, 648), (649, 657), (654, 654), (646, 652), (648, 646), (661, 659), (645, 647), (659, 655), (643,)]
POINT_MEANS = [(np.mean(point),) for point in POINTS]
INSTALLATION = Sides(0, 0.25)


def corrected(spool, reading):
    return reading + np.mean([correction(check, reading) for check in spool]) + correction(ELECTRONICS, reading)


def duct_mean(points):
    return np.mean([np.mean([corrected(spool, x) for x in point]) for spool, point in zip(SPOOLS, points, strict=True)])


def segments(points, rule):
    readings = [(spool, reading) for spool, point in zip(SPOOLS, points, strict=True) for reading in point]
    sensors = pooled([pooled([rule(check, reading) for check in spool]) for spool, reading in readings])
    return sensors, pooled([rule(ELECTRONICS, reading) for _, reading in readings])


def test_thermocouples_each_reading_corrected():
    assert corrected(FIRST_SPOOL, 652) == approx(648.56, abs=0.005)
    assert duct_mean(POINTS) == approx(649.19, abs=0.01)
    sensors, electronics = segments(POINTS, accuracy.corrected_temperature)
    assert_sides(sensors, 1.20, 0.40, 0.01)
    assert_sides(electronics, 0.13, 0.38, 0.01)
    assert_sides(combined(sensors, electronics, INSTALLATION), 1.21, 0.61, 0.01)


def test_thermocouples_point_means_corrected():
    assert corrected(FIRST_SPOOL, 650) == approx(646.57, abs=0.005)
    assert duct_mean(POINT_MEANS) == approx(649.18, abs=0.01)
    sensors, electronics = segments(POINT_MEANS, accuracy.corrected_temperature)
    assert_sides(sensors, 1.20, 0.41, 0.01)
    assert_sides(electronics, 0.13, 0.40, 0.01)
    assert_sides(combined(sensors, electronics, INSTALLATION), 1.21, 0.62, 0.01)


def test_thermocouples_uncorrected():
    assert scatter.mean([point[0] for point in POINT_MEANS]) == approx(651.0)
    sensors, electronics = segments(POINT_MEANS, accuracy.uncorrected_temperature)
    assert_sides(sensors, 4.68, 1.31, 0.01)
    assert_sides(electronics, 0.32, 0.21)
    assert_sides(combined(sensors, electronics, INSTALLATION), 4.69, 1.35, 0.01)


def clock(hour, minute):
    return (60 * hour + minute) * 60_000_000


CHECKS = [CorrectionTable(read, [0.1, 5, 10]) for read in ([0, 4.8, 10.1], [0.2, 5.1, 10.4], [0.4, 5.2, 10.3])]
DRIFT = DriftChecks(list(zip([clock(6, 30), clock(10, 0), clock(11, 30)], CHECKS, strict=True)))
READABILITY = Sides(0.05, 0.05)
EARLY = """4.6 4.5 4.1 4.3 4.7 4.5 5.1 5.1 4.5 3.8 4.2 3.6 4.1 4.2 4.1 4.2 3.8 5.1 5.2 4.4
    3.8 4.2 4.5 5.2 3.9 3.7 5.2 4.2 4.7 4.9 4.1 3.6 3.9 3.9 5.1 4.7 4.9 4.8 4.6 5.3"""
LATE = """3.8 5.2 5.0 5.7 5.6 5.1 3.8 3.9 5.7 3.9 3.8 3.8 5.2 4.6 4.1 4.5
    4.8 4.3 5.1 4.5 4.9 4.6 3.8 4.2 5.6 5.2 3.8 3.8 4.8 4.2 5.6 3.7"""


def periods():
    """The checks on either side, the times and the readings, which are two minutes apart."""
    for checks, start, text in ((CHECKS[:2], clock(8, 35), EARLY), (CHECKS[1:], clock(10, 15), LATE)):
        readings = np.array(text.split(), dtype=float)
        yield checks, start + clock(0, 2) * np.arange(len(readings)), readings


def test_oxygen_each_reading_corrected():
    results, sides = [], []
    for checks, times, readings in periods():
        for reading, applied in zip(readings, DRIFT.correction(times, readings), strict=True):
            results.append(reading + applied)
            sides.append(accuracy.corrected_oxygen(checks, reading, applied))
    assert results[0] == approx(4.62, abs=0.005)
    assert_sides(sides[0], 0.06, 0.07)
    assert np.mean(results) == approx(4.405, abs=0.001)
    assert_sides(pooled(sides), 0.04, 0.10)
    assert_sides(combined(pooled(sides), READABILITY), 0.06, 0.11)


def test_oxygen_period_means_corrected():
    results, sides = [], []
    for checks, times, readings in periods():
        (applied,) = DRIFT.correction(np.array([times.mean()]), np.array([readings.mean()]))
        results += [readings.mean() + applied] * len(readings)
        sides += [accuracy.oxygen_over_range(checks, readings.min(), readings.max(), applied)] * len(readings)
    assert (results[0], results[-1], np.mean(results)) == approx((4.39, 4.42, 4.40), abs=0.01)
    assert_sides(pooled(sides), 0.05, 0.14)
    assert_sides(combined(pooled(sides), READABILITY), 0.07, 0.15)


def test_oxygen_uncorrected():
    readings = np.concatenate([readings for *_, readings in periods()])
    assert scatter.mean(readings) == approx(4.50, abs=0.005)
    assert_sides(sides := accuracy.oxygen_over_range(CHECKS, readings.min(), readings.max()), 0.17, 0.18)
    as_on_the_worksheet = Sides(round(sides.too_high, 2), round(sides.too_low, 2))
    assert_sides(combined(as_on_the_worksheet, READABILITY), 0.18, 0.19)
