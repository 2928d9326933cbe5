import numpy as np
import pytest

from steadyrun.core.readings import is_estimated, is_new
from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun_drivers import Quality as Q
from tests.bench import freezes
from tests.support.signals import WINDOW, plan_of, scans_of

ROWS = np.arange(600)
POINTS = [512.3, 514.1, 511.2, 511.9, 515.4, 513.0, 514.4]
NOISE = np.random.default_rng(3).standard_normal(600)


def drawn(every=100, decimals=4):
    return np.round(np.interp(ROWS, every * np.arange(len(POINTS)), POINTS), decimals)


def pipeline(channel=None):
    plan = plan_of({"x": channel or {}}, None, {"twice": {"expression": "2 * x"}})
    return Pipeline(plan, SECOND, WINDOW, judged=["x"])


def quality_of(values, channel=None):
    return pipeline(channel).convert(scans_of(values)).quality


@pytest.mark.parametrize("values", [drawn(), drawn(100.4), drawn(decimals=12).astype(np.float32)])
def test_only_real_points_are_new_in_the_channel_and_in_what_is_derived_from_it(values):
    quality = quality_of(values, {"calibration": {"polynomial": [0, 1, 1e-3]}})
    assert is_new(quality).sum(axis=0).tolist() == [7, 7]  # the first two values, and one for each of five corners
    assert set(quality[2:].ravel()) == {Q.ESTIMATED, Q.ESTIMATED_HELD}


def test_held_values_between_interpolated_ones_do_not_hide_them():
    scans = scans_of(np.repeat(drawn(), 3), [Q.GOOD, Q.HELD, Q.HELD] * 600)
    assert is_new(pipeline().convert(scans).quality[:, 0]).sum() == 7


def test_scans_that_come_singly_are_marked_from_the_second_corner_unless_they_were_foreseen():
    scans, live, replaying = scans_of(drawn()), pipeline(), pipeline()
    replaying.foresee(scans)
    for each, first_marked in ((live, 206), (replaying, 2)):
        quality = np.concatenate([each.convert(scans[row : row + 1]).quality[:, 0] for row in ROWS])
        assert np.flatnonzero(is_estimated(quality))[0] == first_marked


def test_a_gap_that_was_filled_with_a_line_is_marked_and_the_readings_around_it_are_not():
    values = 500 + NOISE
    values[200:301] = np.linspace(values[200], values[200] + 2, 101)
    marked = np.flatnonzero(is_estimated(quality_of(np.round(values, 4))[:, 0]))
    assert marked.tolist() == list(range(202, 303))  # with the two that show its last corner


@pytest.mark.parametrize(
    "values",
    [
        500 + NOISE,
        500 + 0.0137 * ROWS,
        np.clip(0.0137 * ROWS, 2, 5),
        0.25 * (ROWS % 50),
        0.37 * np.abs(ROWS % 40 - 20),
        0.327 * np.round(40 * np.sin(ROWS / 20) + 17 * np.sin(ROWS / 7.7)),
        500 + np.sin(ROWS / 200),
    ],
    ids=["noise", "ramp", "set point", "sawtooth", "triangle", "smooth in counts", "smooth"],
)
def test_real_readings_are_left_alone(values):
    assert (quality_of(values) == Q.GOOD).all()


def test_long_lines_in_two_decimals_are_recognised_and_rough_readings_beside_them_still_count():
    lines = np.interp(ROWS, 100 * np.arange(7), [500, 501.1, 500.3, 500.9, 499.7, 500.6, 499.4])
    values = np.round(np.append(lines, 500 + NOISE[:200]), 2)
    new = is_new(quality_of(values)[:, 0])
    assert (new[:600].sum(), new[600:].sum()) == (pytest.approx(6, abs=2), pytest.approx(200, abs=2))


def test_nearly_all_long_lines_in_two_decimals_are_recognised():
    values = freezes.drawn(120, 2)(np.random.default_rng(7), (1080, 50))
    assert sum(is_estimated(quality_of(column)).any() for column in values.T) >= 46
