"""Inputs bound to signals: the stability table, drum levels, and readings that are missing or wild."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.units import parse_unit
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.hrsg import METHOD
from steadyrun.methods.inputs import read_method_inputs
from steadyrun.simulator.plants.hrsg import plant

DRUM = {"pressure": "64 bara", "diameter": "2 m", "length": "10 m"}
WATER = {"direction": "in", "pressure": "70 bara", "temperature": "105 degC"}
SUPERHEATER = {"inlet_pressure": "64 bara", "outlet_pressure": "60 bara", "outlet_temperature": "480 degC"}
PLANT = plant()


def seen(unit, mean, **taken):
    return Observation(unit=parse_unit(unit), taken={"mean": mean, "first": mean, "last": mean, "span": 600} | taken)


def criteria(plan):
    return {criterion.name: criterion for criterion in plan.criteria}


def formed(plan, column, **readings):
    [signal] = [signal for signal in plan.formed if signal.signal == plan.columns[column]]
    rows = len(next(iter(readings.values())))
    return signal.formula(
        *(feed.values(lambda at: np.array(readings[plan.columns[at].name]), rows) for feed in signal.feeds)
    )


def test_a_summed_feedwater_flow_is_held_as_one(unit):
    lines = {f"streams.{name}": WATER | {"flow": f"@{name}", "temperature": "@warm"} for name in ("left", "right")}
    total = {"streams.feedwater": {"direction": "internal", "flow_sum": ["left", "right"]}}
    plan = unit.plan(lines | total, left="kg/s", right="t/h", warm="degC")
    assert criteria(plan).keys() == {"hp_feedwater_flow", "left_temperature", "right_temperature"}
    flow = criteria(plan)["hp_feedwater_flow"]
    assert (flow.rule, flow.share) == ("deviation", 0.02)
    assert formed(plan, flow.column, left=[20, math.nan], right=[72, 72]) == approx([40, math.nan], nan_ok=True)


def test_a_metered_spray_is_held_against_the_steam_flow(unit):
    changes = {
        "streams.feedwater.flow": "@feed",
        "streams.spray": WATER | {"flow": "@spray"},
        "streams.steam.flow_sum": ["feedwater", "spray"],
    }
    plan = unit.plan(changes, feed="kg/s", spray="kg/s")
    spray = criteria(plan)["spray_flow"]
    assert (spray.signal, spray.share, spray.fixed) == ("spray", 0.005, 0)
    assert formed(plan, spray.of, feed=[40], spray=[2]) == approx([42])


def test_a_reheat_spray_is_held_against_the_reheat_flow_and_not_the_pumps(unit):
    state = {"pressure": "20 bara", "temperature": "400 degC"}
    changes = {
        "streams.suction": WATER | {"direction": "out", "flow_sum": ["reheat_spray"]},
        "streams.makeup": WATER | {"flow_sum": ["suction"]},
        "streams.reheat_spray": WATER | {"flow": "@spray"},
        "streams.cold": state | {"direction": "in", "flow": "@cold"},
        "streams.hot": state | {"direction": "out", "flow_sum": ["cold", "reheat_spray"], "temperature": "@hot"},
    }
    plan = unit.plan(changes, spray="kg/s", cold="kg/s", hot="degC")
    assert criteria(plan).keys() == {"reheat_spray_flow"}
    assert formed(plan, criteria(plan)["reheat_spray_flow"].of, cold=[30], spray=[1]) == approx([31])


def test_a_spray_by_heat_balance_is_found_at_each_scan(unit):
    cooler = {"upstream": "feedwater", "pressure": "62 bara", "inlet_temperature": "500 degC"}
    spray = {"streams.spray": WATER | {"desuperheater": cooler}, "streams.steam.flow_sum": ["feedwater", "spray"]}
    key = "streams.spray.desuperheater.outlet_temperature"
    plan = unit.plan(spray | {key: "@after"}, after="degC")
    flows = formed(plan, criteria(plan)["spray_flow"].column, after=[450, math.nan, 100, 510])
    steady = unit.values(spray | {key: "450 degC"})["streams.spray.flow"]
    assert flows == approx([steady, math.nan, math.nan, 0], nan_ok=True)


def test_drum_pressure_comes_from_a_superheaters_inlet_but_not_a_reheaters(unit):
    changes = {}
    for path, inlet in (("hp", {}), ("reheat", {"inlet_temperature": "350 degC"})):
        changes[f"pressure_drops.{path}.steam"] = (
            SUPERHEATER | inlet | {"stream": "steam", "inlet_pressure": f"@{path}"}
        )
        changes[f"reference.pressure_drops.{path}.steam"] = SUPERHEATER | {"flow": "42 kg/s"}
    [drum] = unit.plan(changes, hp="psig", reheat="psig").criteria
    assert (drum.name, drum.signal, drum.share, drum.fixed) == ("hp_drum_pressure", "hp", 0.02, approx(10))


def test_fuel_flows_bind_by_mass_or_volume_and_the_rest_is_listed(unit):
    changes = {
        "gas_turbine.fuel.flow": None,
        "gas_turbine.fuel.standard_volume_flow": "@gas",
        "duct_burner.fuel.flow": "@burner",
        "stack_temperature": "@stack",
        "streams.steam.pressure": "@pressure",
    }
    plan = unit.plan(changes, gas="ft3/min", burner="lb/h", stack="degC", pressure="barg")
    assert {name: item.signal for name, item in criteria(plan).items()} == {
        "turbine_fuel_flow": "gas",
        "burner_fuel_flow": "burner",
    }
    assert {"hp_drum_pressure", "turbine_power", "exhaust_temperature"} <= plan.unbound.keys()


def test_a_level_without_a_guarantee_is_held_too(unit):
    changes = {
        "streams.lp_feedwater": WATER | {"flow_sum": ["lp_steam"]},
        "streams.lp_steam": {"direction": "out", "flow": "@flow", "pressure": "5 bara", "temperature": "@hot"},
    }
    bound = criteria(unit.plan(changes, flow="kg/s", hot="degF"))
    assert bound.keys() == {"lp_feedwater_flow", "lp_steam_temperature"}
    assert (bound["lp_feedwater_flow"].signal, bound["lp_steam_temperature"].fixed) == ("flow", approx(5))


@pytest.mark.parametrize(
    "live",
    [
        {"drums.drum": DRUM | {"level": "@level"}},
        {"drums.drum": DRUM | {"start_level": "@level", "end_level": "@level"}, "run_duration": "2 h"},
    ],
)
def test_a_live_drum_takes_its_first_and_last_reading_over_their_span(unit, live):
    level = Observation(
        unit=parse_unit("mm"), taken={"mean": 400, "first": -20, "last": 20, "span": 600}, systematic={"level": 10}
    )
    outcome = Evaluation(unit.plan(live, level="mm").method_inputs, {"level": level}, "si").outcome()
    constant = {"drums.drum": DRUM | {"start_level": "-20 mm", "end_level": "20 mm"}, "run_duration": "10 min"}
    storage = outcome.estimates["drums.drum.storage_rate"]
    assert storage.value == approx(unit.values(constant)["drums.drum.storage_rate"])
    assert storage.uncertainty.total == approx(0, abs=1e-6)  # one gauge's bias is in both readings


def plant_outcome(**readings):
    method_inputs, _ = read_method_inputs(METHOD, tomllib.loads(PLANT.tables)["inputs"], {}, [], {})
    observed = {instrument.name: seen(instrument.unit, instrument.true) for instrument in PLANT.instruments}
    for name, reading in readings.items():
        observed[name] = "has no reading" if reading is None else seen(observed[name].unit.name, reading)
    return Evaluation(method_inputs, observed, "us").outcome()


@pytest.mark.parametrize(
    ("signal", "kept", "lost"),
    [
        ("stack", "gas_turbine_balance.hp.corrected_capacity", "hrsg_balance.exhaust_flow"),
        ("power", "hrsg_balance.hp.corrected_capacity", "gas_turbine_balance.exhaust_flow"),
        ("fuel_temperature", "hrsg_balance.hp.corrected_capacity", "gas_turbine.heat_input"),
        ("lp_feedwater_flow", "gas_turbine_balance.hp.corrected_capacity", "lp.corrected_capacity"),
        ("humidity", "working_fluid_duty", "hp.corrected_capacity"),
        ("gas_drop", "hp.corrected_capacity", "corrected_gas_pressure_drop"),
    ],
)
def test_a_missing_signal_withholds_only_what_depends_on_it(signal, kept, lost):
    outcome = plant_outcome(**{signal: None})
    assert outcome.estimates[kept] == plant_outcome().estimates[kept]
    assert f"signal {signal} has no reading" in outcome.withheld[lost]


@pytest.mark.slow
@pytest.mark.parametrize("instrument", PLANT.instruments, ids=lambda instrument: instrument.name)
def test_every_result_is_given_or_withheld_whatever_a_signal_reads(instrument):
    names = plant_outcome().estimates.keys()
    for reading in (None, 0, -instrument.true, -1e9, 1e9):
        outcome = plant_outcome(**{instrument.name: reading})
        assert outcome.estimates.keys() | outcome.withheld.keys() == names
        assert not outcome.estimates.keys() & outcome.withheld.keys()
        assert all(
            outcome.estimates[name].value >= 0
            for name in PLANT.truth.keys() - {"working_fluid_duty"}
            if name in outcome.estimates
        )


def test_a_shut_lines_meter_may_read_just_below_zero():
    assert not plant_outcome(hp_spray_flow=-300).withheld
    assert "backwards" in plant_outcome(hp_spray_flow=-30_000).withheld["hp.corrected_capacity"]
