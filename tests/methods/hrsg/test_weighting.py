"""Final results, the agreement check and the charts."""

import math

import pytest
from pytest import approx

from steadyrun.methods.evaluation import Evaluation
from steadyrun.methods.hrsg import METHOD

NAME = "hp.corrected_capacity"
STATED = {
    "streams.feedwater.flow": {"systematic": "0.5 %rel", "random": "0.1 %rel"},
    "exhaust_temperature": {"systematic": "3 delta_degC"},
    "gas_turbine.fuel.flow": {"systematic": "0.7 %rel", "random": "0.1 %rel"},
}


def test_the_weighted_result_has_a_whole_ranked_budget(unit):
    outcome = unit.outcome({}, STATED)
    final, hrsg, turbine = (outcome.estimates[f"{at}{NAME}"] for at in ("", "hrsg_balance.", "gas_turbine_balance."))
    found, shares = final.uncertainty, [share.uncertainty for share in final.uncertainty.budget]
    assert min(hrsg.value, turbine.value) < final.value < max(hrsg.value, turbine.value)
    assert found.total**-2 == approx(hrsg.uncertainty.total**-2 + turbine.uncertainty.total**-2)
    assert [math.hypot(found.systematic, 2 * found.random), math.hypot(*shares)] == approx([found.total] * 2)
    assert [found.above, found.below] == approx([found.total] * 2)
    assert shares == sorted(shares, reverse=True)
    assert sorted(share.instrument for share in found.budget) == sorted(STATED)
    assert not outcome.breaches
    assert not outcome.warnings


def test_balances_that_disagree_are_flagged_but_still_weighted(unit):
    outcome = unit.outcome({"gas_turbine.power": "80 MW"}, STATED)
    assert outcome.estimates[f"agreement_ratio.{NAME}"].value > 1
    assert 0 < outcome.estimates[f"hrsg_weight.{NAME}"].value < 1
    assert [breach.rule.name for breach in outcome.breaches] == ["agreement"]
    assert NAME in outcome.breaches[0].message
    assert sum("disagree" in warning for warning in outcome.warnings) == 2


@pytest.mark.parametrize(
    "stated",
    [
        {},
        {"gas_turbine.fuel.flow": {"random": "0.1 %rel", "signal": "fuel"}},
        {"stack_temperature": {"systematic": "1 delta_degC"}},
        {"stack_temperature": {"systematic": "1 delta_degC"}, "gas_turbine.power": {"random": "1 MW", "signal": "MW"}},
    ],
    ids=["none", "live scatter alone", "one balance alone", "the other by scatter alone"],
)
def test_without_systematic_parts_for_both_the_hrsg_balance_stands_unweighted(unit, stated):
    outcome = unit.outcome({}, stated)
    assert outcome.estimates[NAME] == outcome.estimates[f"hrsg_balance.{NAME}"]
    assert f"hrsg_weight.{NAME}" not in outcome.estimates
    assert "unweighted" in outcome.warnings[0]


def test_a_calculation_from_constants_is_weighted_by_whatever_it_states(unit):
    assert f"hrsg_weight.{NAME}" in unit.outcome({}, {"gas_turbine.fuel.flow": {"random": "0.1 %rel"}}).estimates


@pytest.mark.parametrize("band", [0.0001, 0.05])
def test_an_agreed_band_stands_for_a_balance_s_uncertainty_only_where_it_is_wider(unit, band):
    found = unit.outcome({"agreed_bands": {NAME: f"{100 * band} %"}}, STATED).estimates
    hrsg, turbine = (found[f"{at}_balance.{NAME}"] for at in ("hrsg", "gas_turbine"))
    own = math.hypot(hrsg.uncertainty.total, turbine.uncertainty.total)
    allowed = math.sqrt(2) * band * found[NAME].value if band > 0.01 else own
    assert found[f"agreement_ratio.{NAME}"].value == approx(abs(hrsg.value - turbine.value) / allowed)


@pytest.mark.parametrize(("doubted", "surer"), [("stack_temperature", "gas_turbine"), ("gas_turbine.power", "hrsg")])
def test_the_corrected_steam_temperature_is_that_of_the_surer_balance(unit, doubted, surer):
    curve = {"x": [150, 450], "y": [5, -5], "x_unit": "kg/s", "y_unit": "delta_degC"}
    changes = {
        "reference.levels.hp.steam_temperature": "480 degC",
        "reference.levels.hp.temperature_curves": {"exhaust_flow": curve},
    }
    slight = {key: {"systematic": "0.001 %rel"} for key in ("stack_temperature", "gas_turbine.power")}
    found = unit.outcome(changes, slight | {doubted: {"systematic": "1 %rel"}}).estimates
    assert found["hp.corrected_steam_temperature"] == found[f"{surer}_balance.hp.corrected_steam_temperature"]


def test_a_test_with_one_balance_takes_it_without_a_flag(unit):
    outcome = unit.outcome({"stack_temperature": None, "heat_loss": None}, STATED)
    assert outcome.estimates[NAME] == outcome.estimates[f"gas_turbine_balance.{NAME}"]
    assert not outcome.warnings


def test_a_lost_balance_is_never_replaced_in_silence(unit):
    outcome = unit.outcome({"stack_temperature": "600 degC"}, STATED)
    assert outcome.estimates[NAME] == outcome.estimates[f"gas_turbine_balance.{NAME}"]
    assert [breach.rule.name for breach in outcome.breaches] == ["both_balances"]
    assert "from the gas turbine balance alone" in outcome.warnings[0]


def test_the_chart_shows_both_balances_the_weighted_result_and_the_guarantee(unit):
    method_inputs = unit.plan({}, spare="degC").method_inputs
    outcome = unit.outcome({}, STATED)
    capacity, exhaust = METHOD.charts(method_inputs.inputs, outcome)
    assert [trace.name for trace in capacity.traces] == ["HRSG balance", "Gas turbine balance", "Weighted", "Guarantee"]
    assert capacity.traces[2].errors == (outcome.estimates[NAME].uncertainty.total,)
    assert exhaust.traces[2].y == (outcome.estimates["exhaust_flow"].value,)


def test_charts_leave_out_what_is_withheld(unit):
    changes = {"streams.feedwater.flow": "@flow", "reference.levels.hp.capacity": "@flow"}
    evaluation = Evaluation(unit.plan(changes, flow="kg/s").method_inputs, {}, "si")
    [chart] = METHOD.charts(evaluation.inputs, evaluation.outcome())
    assert [trace.name for trace in chart.traces] == ["Gas turbine balance"]
