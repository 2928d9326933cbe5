"""The effective uncertainty: from the result's own series, for two balances, and for the mean of runs."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from steadyrun.core.records import SECOND
from steadyrun.engine.period import Period
from steadyrun.engine.statistics.correlation import Correlation
from steadyrun.methods.effects import Effects, Scatter, mean_of_runs, weighted_sum
from tests.support.plans import engine_for, plan_from, scans_of

PLAN = plan_from("""
method = "hrsg_profile"
[channels]
gas = { unit = "kg/s", systematic = "0.01 %rel" }
steam = { unit = "kg/s", systematic = "0.01 %rel" }
[inputs]
exhaust = { temperature = "520 degC", flow = "@gas" }
steam = { pressure = "40 bara", temperature = "420 degC", flow = "@steam" }
feedwater.temperature = "105 degC"
reference = { pinch_point = "12 K", approach_point = "10 K" }
""")
RATIO = "steam_flow_deviation"
SWING = 1 + 0.01 * np.sin(np.linspace(0, 9, 200))


def outcome_of(gas, steam):
    period = Period(PLAN)
    period.push(engine_for(PLAN).advance(scans_of(60 * gas, 7.6 * steam)).signals)
    return period.results().outcome


def is_too_short(outcome):
    return any("too short" in warning for warning in outcome.warnings)


@pytest.mark.parametrize("memory", [0, 10], ids=["white", "a twelfth of the stretch"])
def test_the_mean_of_noise_is_covered_95_times_in_100(memory):
    kept = math.exp(-1 / memory) if memory else 0
    noise = lfilter([1], [1, -kept], np.random.default_rng(5).normal(size=(200, 3000)), axis=0)[80:]
    correlation = Correlation(3000, SECOND)
    correlation.push(SECOND * np.arange(120), noise)
    stated = np.array([Effects(series=series).effective for series in correlation.components()[0]])
    errors = np.abs(noise.mean(axis=0))
    assert 0.935 < np.mean(errors < stated) < 0.965
    assert np.median(stated) < 1.45 * np.quantile(errors, 0.95)


def test_a_swing_that_cancels_in_a_result_leaves_the_instruments_alone():
    outcome = outcome_of(SWING, SWING)
    ratio = outcome.estimates[RATIO]
    assert ratio.uncertainty.effective == approx(math.hypot(1e-4, 1e-4) * (1 + ratio.value), rel=1e-3)
    assert ratio.uncertainty.total > 5 * ratio.uncertainty.effective
    assert not is_too_short(outcome)


def test_a_drift_or_two_readings_are_too_short_to_tell_and_white_noise_is_not():
    assert is_too_short(outcome_of(np.ones(200), np.linspace(1, 1.01, 200)))
    assert is_too_short(outcome_of(np.ones(2), np.array([1, 1.01])))
    assert not is_too_short(outcome_of(np.ones(200), np.random.default_rng(1).normal(1, 0.01, 200)))


def test_two_readings_have_one_degree_of_freedom():
    duty = outcome_of(np.ones(2), np.array([0.99, 1.01])).estimates["measured.total_duty"]
    assert duty.uncertainty.effective / duty.value == approx(12.706 * 0.01, rel=1e-3)


def test_in_the_mean_of_runs_a_source_and_a_constant_stay_whole_and_scatter_shrinks():
    run = Effects({"meter": 3.0}, {"analysis": Scatter(2 / 1.96, repeats=True), "level": Scatter(4 / 1.96)})
    assert mean_of_runs([7.0] * 4, [run] * 4).effective == approx(math.hypot(3, 2, 4 / 2), rel=1e-3)


def test_scatter_between_runs_has_its_few_degrees_of_freedom_only_where_it_dominates():
    run = Effects({"meter": 1.0})
    assert mean_of_runs([100, 100.02], [run, run]).effective == approx(1, rel=0.01)
    assert mean_of_runs([100, 300], [run, run]).effective == approx(12.706 * 100, rel=0.01)


def test_a_method_without_a_figure_for_the_test_gives_the_effective_one_alone():
    outcome = outcome_of(np.ones(10), np.ones(10))
    reading = PLAN.method_inputs.method.over_runs("measured.total_duty", [outcome, outcome]).reading("si")
    assert reading.uncertainty is None
    assert reading.effective_uncertainty == approx(1e-4 * reading.value, rel=1e-3)


def test_runs_that_lie_closer_than_their_own_scatter_explains_are_pooled_with_it():
    """The mean's variance is 3 by the runs' own 12 degrees of freedom, and 1/3 by the 2 between them."""
    [part] = mean_of_runs([9, 10, 11], [Effects(random={"level": Scatter(3, 4)})] * 3).random.values()
    assert (part.deviation**2, part.degrees) == approx(((12 * 3 + 2 / 3) / 14, 14))


def test_the_faster_components_tell_how_far_to_allow_for_slow_noise():
    """Slow noise has 0.302 of the mean's variance in the fifth, 0.0191 in the last, and 2.433 in the first four.

    Where those two are equal, its odds are their geometric over their arithmetic mean: 0.4735.
    """
    series = np.array([1.0] * 5 + [0] * 18 + [1])
    expected = (0.4735 * 2.433 + 4) / 1.4735
    assert Effects(series=series).of_series.deviation == approx(math.sqrt(4 / expected), rel=1e-3)


def test_series_add_with_their_weights():
    ones = Effects(series=np.ones(24))
    assert weighted_sum([(3, ones), (-1, ones)]).series.tolist() == [2] * 24


@pytest.mark.parametrize(
    ("part", "is_doubtful"),
    [(Scatter(0.0674, 1), True), (Scatter(0.062, 1), False), (Scatter(5, 10), False), (Scatter(5, 1, True), False)],
    ids=["widens by over a tenth", "by less", "enough readings", "a constant"],
)
def test_a_few_readings_make_a_stretch_too_short_only_where_they_matter(part, is_doubtful):
    assert Effects(random={"known": Scatter(1), "other": part}).too_short == is_doubtful
