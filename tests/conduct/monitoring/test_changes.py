"""Verdicts on daily results that are drawn directly. tests/bench/monitoring.py has the same with many plants."""

import numpy as np
import pytest

from steadyrun.conduct.monitoring.changes import Watch, looks
from steadyrun.conduct.monitoring.scatter import day_scatter
from steadyrun.conduct.monitoring.series import Series
from steadyrun.methods.influences import OF_A_FLOW, OF_A_TEMPERATURE, Influence
from tests.support.months import alerts_in, drawn_looks, slow_noise

DAYS = np.arange(42)
LIMIT = 0.5
DECLARED = [Influence("flow", "the flow", "load", OF_A_FLOW), Influence("air", "the air", "weather", OF_A_TEMPERATURE)]


def noise(seed=1, size=0.05):
    return size * np.random.default_rng(seed).normal(size=len(DAYS))


def verdicts(values, **more):
    return [look.verdict for look in drawn_looks(values, LIMIT, **more)]


def load_and_weather():
    random = np.random.default_rng(2)
    return 100 + 5 * random.normal(size=len(DAYS)), 280 + DAYS / 3 + 2 * random.normal(size=len(DAYS))


@pytest.mark.slow
def test_a_look_each_day_at_slow_scatter_raises_no_alerts_and_covers_the_truth():
    """With no limit to speak of. Taking the days as independent would cover about two in three."""
    random = np.random.default_rng(3)
    courses = [drawn_looks(slow_noise(random, 56, 3), 1e-9) for _ in range(30)]
    changes = [look.change for course in courses for look in course if look.change and look.change.uncertainty]
    assert sum(alerts_in(look.verdict for look in course) for course in courses) <= 1
    assert 0.9 < np.mean([abs(change.value) < change.uncertainty for change in changes]) < 0.99


def test_a_loss_is_not_taken_for_scatter():
    clean, fouled = (drawn_looks(noise() - loss * (DAYS >= 21), LIMIT)[-1] for loss in (0, 1))
    assert (clean.verdict, fouled.verdict) == ("within_limit", "lasting_loss")
    assert fouled.change.value == pytest.approx(-1, abs=fouled.change.uncertainty)
    assert fouled.change.uncertainty < 1.5 * clean.change.uncertainty


def test_a_gain_is_no_loss():
    assert set(verdicts(noise() + (DAYS >= 21))) == {"before", "too_early", "within_limit"}


def test_where_lower_is_better_a_rise_is_the_loss():
    series = Series(DAYS, noise() + (DAYS >= 21), np.zeros((42, 1)), np.zeros((42, 0)))
    assert list(looks(series, series[:2], [], Watch(+1, LIMIT, 7, 2)))[-1].verdict == "lasting_loss"


def test_a_few_bad_days_are_no_lasting_loss():
    found = verdicts(noise() - 5 * np.isin(DAYS, (29, 30, 31)))
    assert "possible_loss" in found
    assert "lasting_loss" not in found


def test_a_loss_that_hovers_at_the_limit_is_one_alert_and_a_wash_clears_it():
    loss = np.select([DAYS < 14, DAYS < 21, DAYS < 28, DAYS < 35], [0, 0.6, 0.45, 0.6], 0)
    found = verdicts(noise(size=0.01) - loss)
    assert alerts_in(found) == 1
    assert [found[day] for day in (20, 27, 34, 41)] == [*["lasting_loss"] * 3, "within_limit"]


def test_later_days_do_not_rewrite_earlier_looks():
    values = noise() - (DAYS >= 21)
    short, whole = drawn_looks(values[:30], LIMIT), drawn_looks(values, LIMIT)
    assert [look.change.uncertainty for look in short[2:]] == [look.change.uncertainty for look in whole[2:30]]


@pytest.mark.parametrize(
    ("slope", "loss", "verdict"), [(-0.1, 0, "follows_conditions"), (-0.1, 1, "lasting_loss"), (0.1, 1, "lasting_loss")]
)
def test_a_wrong_curve_neither_makes_a_loss_nor_hides_one(slope, loss, verdict):
    flow, air = load_and_weather()
    values = noise() + slope * air - loss * np.clip(DAYS / 28, 0, 1)
    last = drawn_looks(values, LIMIT, [flow, air], DECLARED)[-1]
    assert (last.verdict, last.dependence.columns) == (verdict, [1])
    assert last.dependence.slopes[0] == pytest.approx(slope, rel=0.1)
    assert last.like_for_like.value == pytest.approx(-loss, abs=last.like_for_like.uncertainty)


def test_fouling_in_a_warming_season_is_not_blamed_on_the_weather():
    last = drawn_looks(noise() - DAYS / 35, LIMIT, load_and_weather(), DECLARED)[-1]
    assert (last.verdict, last.dependence) == ("lasting_loss", None)


def test_a_result_that_follows_its_meters_noise_does_not_follow_the_load():
    flow = 100 + noise(5, 0.2)
    assert drawn_looks(noise() + flow, LIMIT, [flow], DECLARED[:1])[-1].dependence is None


@pytest.mark.parametrize(("stated", "follows"), [(0.0, True), (0.1, False)])
def test_a_slope_that_a_constant_error_explains_is_not_the_curves(stated, follows):
    _, air = load_and_weather()
    series = Series(DAYS, noise() + 0.08 * air, stated * air[:, None], air[:, None])
    last = list(looks(series, series[:2], DECLARED[1:], Watch(-1, LIMIT, 7, 2)))[-1]
    assert (last.dependence is not None) == follows


def test_a_constant_error_cancels_as_far_as_its_effect_stays_the_same():
    effects = np.column_stack([np.full(42, 2.0), np.where(DAYS < 2, 1.0, 1.3)])
    series = Series(DAYS, noise(), effects, np.zeros((42, 0)))
    assert list(looks(series, series[:2], [], Watch(-1, LIMIT, 7, 2)))[-1].change.systematic == pytest.approx(0.3)


def test_a_day_of_one_period_scatters_more_than_a_day_of_four():
    days = np.repeat(DAYS, 4)
    values = np.random.default_rng(4).normal(size=len(days))
    found = day_scatter(Series(days, values, np.zeros((len(days), 1)), np.zeros((len(days), 0))))
    deviations = [found.of_sum(DAYS[:1], np.ones(1), np.array([count])).deviation for count in (1.0, 4.0)]
    assert deviations == pytest.approx([1.0, 0.5], rel=0.2)


def test_results_without_any_scatter_have_an_interval_of_nothing():
    assert drawn_looks(np.ones(20), LIMIT)[-1].change.uncertainty == 0
