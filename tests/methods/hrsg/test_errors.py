"""The computed heating value, the joint analysis of the two balances, and the suspects when they disagree."""

import math

import numpy as np
import pytest
import tomli_w
from pytest import approx

from steadyrun.engine.period import Period
from tests.support.plans import engine_for, plan_from, scans_of

NAME = "hp.corrected_capacity"
HEATING_VALUE = "gas_turbine.fuel.lower_heating_value"
STATED = {
    "streams.feedwater.flow": {"systematic": "0.5 %rel"},
    "exhaust_temperature": {"systematic": "2 delta_degC"},
    "gas_turbine.fuel.flow": {"systematic": "0.7 %rel"},
}
METERED_STEAM = {"streams.steam.flow_sum": None, "streams.steam.flow": "42 kg/s"}


def suspects(outcome):
    return {one.subject: [suspect.source for suspect in one.suspects] for one in outcome.disagreements}


def observed(unit, changes, tables, *columns):
    """The outcome of a plan whose channels read `columns`."""
    plan = plan_from(tomli_w.dumps({"method": "hrsg", "inputs": unit.inputs(changes)} | tables))
    period = Period(plan)
    period.push(engine_for(plan).advance(scans_of(*columns)).signals)
    return period.results().outcome


@pytest.mark.parametrize("level", ["@LT", "@doubled"])
@pytest.mark.parametrize(("error", "share"), [("10 %rel", 0.1), ("5 mm", 0)])
@pytest.mark.parametrize("lowest", [1, -3, -5])
def test_a_level_s_gain_error_stays_in_what_the_drum_stores_and_its_offset_cancels(unit, level, error, share, lowest):
    drum = {"pressure": "65 bara", "diameter": "2 m", "length": "9 m", "level": level}
    tables = {
        "channels": {"LT": {"unit": "mm", "systematic": error}},
        "derived": {"doubled": {"expression": "2 * LT", "unit": "mm"}},
    }
    changes = {"drums": {"hp": drum}, "streams.steam.flow_less": ["hp"]}
    stored = observed(unit, changes, tables, np.linspace(lowest, lowest + 6, 10)).estimates["drums.hp.storage_rate"]
    assert stored.uncertainty.systematic / stored.value == approx(share, abs=1e-3)


def test_the_higher_heating_value_shares_the_error_of_a_computed_lower_one(unit):
    stated = {HEATING_VALUE: {"systematic": "0.4 %rel"}}
    higher = unit.outcome({}, stated).estimates["gas_turbine.higher_heating_value"]
    assert higher.uncertainty.total / higher.value == approx(0.004)
    given = unit.outcome({HEATING_VALUE: "47 MJ/kg"}, stated).estimates["gas_turbine.higher_heating_value"]
    assert (given.value, given.uncertainty.total) == (higher.value, 0)


def test_a_computed_heating_value_takes_a_stated_error(unit):
    heat = unit.outcome({}, STATED | {HEATING_VALUE: {"systematic": "0.4 %rel"}}).estimates["gas_turbine.heat_input"]
    assert heat.uncertainty.total / heat.value == approx(math.hypot(0.004, 0.007), rel=1e-3)


def test_a_burner_on_the_turbine_s_fuel_has_the_same_error(unit):
    outcome = unit.outcome({"duct_burner": {"fuel": {"flow": "0.2 kg/s"}}}, {HEATING_VALUE: {"systematic": "0.4 %rel"}})
    heat = outcome.estimates["duct_burner.heat_input"]
    assert heat.uncertainty.effects.systematic == approx({HEATING_VALUE: 0.004 * heat.value}, rel=1e-3)


def test_an_instrument_behind_both_balances_counts_once_in_the_effective_figure(unit):
    """With one source, the weighted result's error is the weighted sum of the balances' errors."""
    outcome = unit.outcome({}, {"exhaust_temperature": {"systematic": "1 delta_degC"}})
    weight = outcome.estimates["hrsg_weight.exhaust_flow"].value
    true = unit.values()
    moved = unit.values({"exhaust_temperature": "541 degC"})
    hrsg, turbine = (moved[name] - true[name] for name in moved if name.endswith("_balance.exhaust_flow"))
    uncertainty = outcome.estimates["exhaust_flow"].uncertainty
    assert uncertainty.effective == approx(abs(weight * hrsg + (1 - weight) * turbine), rel=0.01)
    assert uncertainty.total < 0.8 * uncertainty.effective


def test_evidence_that_agrees_has_no_suspects(unit):
    assert unit.outcome({}, STATED).disagreements == []


@pytest.mark.parametrize(("flow", "side"), [(5.4 * 1.03, "high"), (5.4 * 0.97, "low")])
def test_taking_out_the_first_suspect_s_bias_brings_the_balances_together(unit, flow, side):
    outcome = unit.outcome({"gas_turbine.fuel.flow": f"{flow} kg/s"}, STATED)
    [disagreement] = outcome.disagreements
    first = disagreement.suspects[0]
    assert (first.source, first.unit) == ("gas_turbine.fuel.flow", "%rel")
    assert first.times == approx(abs(first.bias) / 0.7)
    assert f"% {side} (" in disagreement.message.split(", or ")[0]
    assert "cannot tell these apart" in disagreement.message
    assert disagreement.message in outcome.warnings
    mended = unit.outcome({"gas_turbine.fuel.flow": f"{flow * (1 - first.bias / 100)} kg/s"}, STATED)
    before, after = (one.estimates[f"agreement_ratio.{NAME}"].value for one in (outcome, mended))
    assert after < 0.1 * before  # the bias is found to first order


def test_nothing_is_suspected_of_reading_high_by_more_than_its_reading(unit):
    """Either way the turbine's 3 MW of loss would have to be off by over 4 MW, but a loss cannot be negative."""
    stated = STATED | {"gas_turbine.heat_loss": {"systematic": "25 %rel"}}
    high, low = (unit.outcome({"gas_turbine.fuel.flow": f"{5.4 * share} kg/s"}, stated) for share in (1.05, 0.95))
    assert "gas_turbine.heat_loss" in suspects(high)["the two heat balances"]
    assert "gas_turbine.heat_loss" not in suspects(low)["the two heat balances"]


def test_the_suspects_say_which_instruments_could_not_be_considered(unit):
    stated = {key: entry for key, entry in STATED.items() if "fuel" not in key}
    tables = {"channels": {"FT": {"unit": "kg/s"}}, "uncertainty": stated}
    [disagreement] = observed(unit, {"gas_turbine.fuel.flow": "@FT"}, tables, np.full(10, 5.6)).disagreements
    assert "Not considered, for lack of a stated error: FT" in disagreement.message


def test_a_water_balance_that_closes_clears_the_water_meters(unit):
    stated = STATED | {"streams.steam.flow": {"systematic": "0.5 %rel"}}
    found = suspects(unit.outcome(METERED_STEAM | {"gas_turbine.fuel.flow": "5.6 kg/s"}, stated))
    assert found == {"the two heat balances": ["gas_turbine.fuel.flow", "exhaust_temperature"]}


def test_two_checks_that_fail_together_single_out_the_meter_behind_both(unit):
    stated = STATED | {"streams.steam.flow": {"systematic": "0.5 %rel"}}
    outcome = unit.outcome(METERED_STEAM | {"streams.steam.flow": "44 kg/s"}, stated)
    assert list(suspects(outcome).values()) == [["streams.steam.flow"]] * 2
    assert not any("cannot tell" in warning for warning in outcome.warnings)
