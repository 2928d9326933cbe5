import numpy as np
import pytest

from steadyrun.core.readings import is_new
from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.pipeline import Pipeline
from tests.support.signals import WINDOW, in_pieces, plan_of, scans_of

ROWS = np.arange(600)
NOISE = np.random.default_rng(3).standard_normal(600)


def updated(every):
    return np.round(500 + NOISE, 3)[(ROWS // every).astype(int)]


def pipeline(channel=None):
    return Pipeline(plan_of({"x": channel or {}}), SECOND, WINDOW, judged=["x"])


def readings(values, channel=None):
    return np.flatnonzero(is_new(pipeline(channel).convert(scans_of(values)).quality[:, 0])).tolist()


@pytest.mark.parametrize("every", [3, 12, 100, 25.37])
def test_each_update_of_a_slow_source_is_one_reading(every):
    assert readings(updated(every)) == np.ceil(np.arange(0, 599, every)).tolist()


def test_an_update_that_brings_the_same_value_is_a_reading_too():
    values = updated(12)
    values[300:400] = values[300]
    assert readings(values) == [*range(0, 400, 12), 400, *range(408, 600, 12)]


def test_updates_that_coarse_scans_cannot_time_never_seem_further_apart_than_they_are():
    assert max(np.diff(readings(updated(7.5)))) == 7


def test_scans_that_come_in_pieces_are_marked_alike_once_they_were_foreseen():
    scans = scans_of(updated(12))
    replaying = pipeline()
    replaying.foresee(scans)
    quality = [replaying.convert(piece).quality[:, 0] for piece in in_pieces(scans, np.random.default_rng(0))]
    assert np.flatnonzero(is_new(np.concatenate(quality))).tolist() == list(range(0, 600, 12))


def test_scans_that_come_singly_are_marked_after_sixty_readings_of_even_rests():
    scans = scans_of(updated(12))
    live = pipeline()
    new = [row for row in range(100) if is_new(live.convert(scans[row : row + 1]).quality).all()]
    assert new == [*range(61), 72, 84, 96]


@pytest.mark.parametrize(
    "values",
    [
        500 + NOISE,
        np.full(600, 500),
        np.round(500 + 0.4 * NOISE),
        np.round(0.327 * (ROWS // 20), 1),
        500 + 3 * (ROWS // 30 % 2),
        np.repeat([500, 503, 501, 510, 504, 507.5], [90, 130, 60, 100, 145, 75]),
    ],
    ids=["noise", "constant", "coarse", "ramp in rounded counts", "on and off", "set point"],
)
def test_readings_that_are_merely_equal_all_count(values):
    assert len(readings(values)) == 600


def test_a_declared_set_point_may_follow_a_timetable():
    assert len(readings(updated(60), {"constant": True})) == 600
