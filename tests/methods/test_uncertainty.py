"""The codes' arithmetic, against figures worked by hand. Student's t is from a printed table."""

import math

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.units import kinds
from steadyrun.methods.acc import runs as condenser
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.effects import COMPONENTS, Scatter
from steadyrun.methods.hrsg.weighting import weighted
from steadyrun.methods.outcome import Estimate, Outcome, Share
from steadyrun.methods.uncertainty import UncertainInput, of_mean, propagate
from steadyrun.physics import scatter

DECLARED = PTC_30_1.measured("Capability", kinds.PERCENT, "§5-10")


def given(name, limits=None, source=None, **more):
    """`limits` is one size, or those above and below."""
    sides = limits if isinstance(limits, tuple) else (limits, limits)
    return UncertainInput(name, (name,), {} if limits is None else {source or name: sides}, **more)


def combined(*terms, uses_student=False):
    """Each term is a sensitivity and an input."""
    sensitivities = [{"result": sensitivity} for sensitivity, _ in terms]
    return propagate(["result"], [one for _, one in terms], sensitivities, uses_student=uses_student).get("result")


def test_sources_add_in_squares_and_the_random_part_counts_twice():
    found = combined((3, given("a", 1, random=2)), (-2, given("b", 2)), (0, given("idle", 9)))
    assert (found.systematic, found.random) == approx((5, 6))
    assert [found.total, found.above, found.below] == approx([13] * 3)
    assert found.budget == (Share("a", 3, 6), Share("b", 4, 0))
    assert found.effects.systematic == {"a": 3, "b": -4}


def test_one_source_adds_with_its_signs_and_a_spatial_term_stands_beside_it():
    found = combined((5, given("a", 1, "bath")), (-2, given("b", 1, "bath", spatial=2)))
    assert found.effects.systematic == {"bath": 3, "b (spatial)": -4}
    assert [found.total, found.above, found.below] == approx([5] * 3)


@pytest.mark.parametrize(
    ("sensitivity", "limits", "above", "below"),
    [(2, (3, 1), 6, 2), (-2, (3, 1), 2, 6), (2, (1, 3), 2, 6), (-2, (1, 3), 6, 2)],
)
def test_unequal_limits_change_sides_with_the_sensitivity_and_the_greater_counts(sensitivity, limits, above, below):
    found = combined((sensitivity, given("a", limits)))
    assert found.effects.systematic == {"a": 3 * sensitivity}
    assert (found.above, found.below, found.total, found.effective) == approx((above, below, 6, 6))
    assert found.budget == (Share("a", 6, 0),)


@pytest.mark.parametrize(
    ("one", "size"), [(given("a", (-1, -3)), 3), (given("a", 1, random=4), 8), (given("a", 1, spatial=5), 5)]
)
def test_an_input_s_size_is_its_greatest_part(one, size):
    assert one.size == size


def test_a_result_with_an_unknown_sensitivity_has_no_uncertainty():
    assert combined((1, given("a", 1)), (math.nan, given("b", 1))) is None
    assert combined() is None


def test_few_readings_take_student_s_t_where_the_code_asks_for_it():
    """b = 4 with 50 degrees of freedom and s = 3 with 2 make 625 / (256/50 + 81/2) = 13.7."""
    terms = [(2, given("a", 4, random=1.5, readings=3))]
    assert combined(*terms).total == approx(2 * 5)
    assert combined(*terms, uses_student=True).total == approx(2.149 * 5, rel=3e-4)
    assert combined(*terms).degrees_of_freedom == approx(2)


@pytest.mark.parametrize(("readings", "coverage"), [(29, 2.048), (30, 2), (1, 2), (None, 2)])
def test_t_is_two_from_thirty_readings_on_or_if_they_are_not_counted(readings, coverage):
    found = combined((1, given("a", random=1, readings=readings)), uses_student=True)
    assert found.total == approx(coverage, rel=3e-4)


def test_one_input_with_few_readings_is_enough_for_student_s_t():
    """1 / (0.25/4 + 0.25/100) = 15.4 degrees of freedom."""
    terms = [(1, given("a", random=1, readings=5)), (1, given("b", random=1, readings=101))]
    assert combined(*terms, uses_student=True).total == approx(2.127 * math.sqrt(2), rel=3e-4)


def test_the_effects_keep_each_random_part_with_its_sign_and_its_degrees_of_freedom():
    found = combined(
        (-2, given("few", random=3, readings=4)),
        (2, given("constant", random=3, is_constant=True)),
        (2, given("single", random=3, readings=1)),
        (3, given("logged", random=1, series=np.full(COMPONENTS, 2.0))),
    ).effects
    assert found.random == {"few": Scatter(-6, 3), "constant": Scatter(6, repeats=True), "single": Scatter(6)}
    assert found.series.tolist() == [6] * COMPONENTS


def test_the_mean_of_runs_is_judged_by_its_least_certain_run():
    runs = [combined((1, given("a", size))) for size in (1, 3)]
    mean = of_mean([7, 7], runs)
    assert (mean.total, mean.effective, mean.by_run) == (3, approx(2), True)
    assert of_mean([7, 7], [runs[0], None]) is None


def test_two_balances_are_weighted_by_the_inverse_squares_of_their_uncertainties():
    hrsg = combined((1, given("a", 6, random=4, readings=5)))
    turbine = combined((1, given("a", 12, random=8, readings=9)))
    weight, mean = weighted(hrsg, turbine)
    assert weight == approx(0.8)
    assert mean.total == approx(math.hypot(0.8 * 10, 0.2 * 20))
    assert mean.degrees_of_freedom == approx((3.2**2 + 1.6**2) ** 2 / (3.2**4 / 4 + 1.6**4 / 8))
    assert mean.effects.systematic == approx({"a": 0.8 * 6 + 0.2 * 12})
    assert mean.effects.random["a"].deviation == approx(0.8 * 4 + 0.2 * 8)


def test_a_grid_s_spatial_term_leaves_out_failed_points():
    assert scatter.spatial_term([1, math.nan, 3, 5]) == approx(4.303 * 2 / math.sqrt(3), rel=3e-4)
    assert scatter.spatial_term([1, math.nan]) == 0
    assert scatter.weighted_mean([(2, 3), (10, 1)]) == 4


def condenser_run(capability, air, error):
    uncertainty = combined((1, given("meter", error))) if error else None
    estimates = {"capability": Estimate(capability, DECLARED, uncertainty)}
    estimates["inlet_air_temperature"] = Estimate(air, DECLARED)
    return Outcome(estimates=estimates, systematic_stated=bool(error))


def test_a_condenser_test_takes_b_from_the_run_of_median_air_temperature():
    """The four runs have S = √(20/3), and t is 3.182. Of the two in the middle, the cooler has B = 6."""
    runs = [condenser_run(*run) for run in [(97, 300, 1), (99, 280, 2), (101, 295, 4), (103, 290, 6)]]
    mean = condenser.over_runs("capability", runs, lambda declared: declared)
    assert mean.value == 100
    assert mean.uncertainty.total == approx(3.182 * math.sqrt(3**2 + 20 / 3 / 4), rel=3e-4)
    assert mean.uncertainty.effects.systematic == {"meter": 3.25}
    assert condenser.over_runs("capability", runs[:1], None) is runs[0].estimates["capability"]


def test_condenser_runs_without_an_uncertainty_have_only_a_mean():
    mean = condenser.over_runs("capability", [condenser_run(97, 300, 0), condenser_run(99, 280, 0)], lambda one: one)
    assert (mean.value, mean.uncertainty) == (98, None)


@pytest.mark.parametrize(
    ("capabilities", "error", "warned"),
    [([1.0] * 6, 0.01, None), ([1.0] * 5, 0.01, "6 runs"), ([1.0] * 6, 0.04, "is 5.14 %"), ([1.0] * 6, 0, "too low")],
)
def test_a_calculation_s_runs_are_held_against_the_code_s_number_and_target(capabilities, error, warned):
    outcome = condenser_run(1.0, 290, error)
    condenser.with_runs(outcome, {"capability": capabilities}, lambda declared: declared)
    assert [warned in warning for warning in outcome.warnings] == ([True] if warned else [])
    assert outcome.estimates["test.standard_deviation"].value == 0
