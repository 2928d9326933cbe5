"""Faults in the inputs, impossible states, warnings, and what a failed signal withholds."""

import pytest

from steadyrun.core.errors import InputError
from steadyrun.core.units import parse_unit
from steadyrun.methods.boiler import METHOD
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.inputs import read_method_inputs
from tests.support.boilers import COAL, GAS, OIL, calculate
from tests.support.variants import changed

NO_FLOWS = {"fuel.flow": None, "feedwater": None, "main_steam": None}
WET_STEAM = {"flow": "300 lb/h", "pressure": "200 psia", "temperature": "370 degF"}
PIT = {
    "water_inlet_flow": "50000 lb/h",
    "water_outlet_flow": "49900 lb/h",
    "water_inlet_temperature": "70 degF",
    "water_outlet_temperature": "120 degF",
}


def own_warnings(calculation):
    """Without those that any change to one side of the balance, or to a heating value alone, may draw."""
    return [warning for warning in calculation.warnings if "§3.11" not in warning and "§5-3.4.3" not in warning]


@pytest.mark.parametrize(
    ("inputs", "changes", "key"),
    [
        (GAS, {"dry_bulb_temperature": None}, "dry_bulb_temperature"),
        (GAS, {"humidity_ratio": None}, "relative_humidity"),
        (GAS, {"relative_humidity": "50 %"}, "humidity_ratio"),
        (GAS, {"fuel.kind": None}, "fuel.kind"),
        (GAS, {"fuel.composition": None}, "fuel.composition"),
        (GAS, {"fuel.composition.methane": "99.4 %"}, "fuel.composition"),
        (GAS, {"fuel.specific_gravity": 0.6}, "fuel.specific_gravity"),
        (GAS, {"fuel.standard_temperature": "60 degF"}, "fuel.standard_temperature"),
        (GAS, {"fuel.volume_flow": "9 m3/h"}, "fuel.volume_flow"),
        (GAS, {"radiation": None}, "radiation"),
        (GAS, {"radiation": {}}, "radiation.loss"),
        (GAS, {"radiation.multiplier": 2}, "radiation.multiplier"),
        (
            GAS,
            {"radiation.curve": {"x": [1, 2], "y": [2, 1], "x_unit": "lb/h", "y_unit": "%"}},
            "radiation.curve.x_unit",
        ),
        (GAS, {"flue_gas.oxygen_basis": "wet", "flue_gas.carbon_dioxide": "9 %"}, "flue_gas.carbon_dioxide"),
        (GAS, {"procedure": "abbreviated", "base_temperature": "80 degF"}, "base_temperature"),
        (GAS, {"efficiency_method": "input_output", "fuel.flow": None}, "fuel.flow"),
        (GAS, NO_FLOWS | {"radiation": {"rated_output": "30 MW"}}, "radiation.rated_output"),
        (GAS, NO_FLOWS | {"drives.fan": {"power": "9 kW", "efficiency": "90 %"}}, "drives.fan"),
        (
            GAS,
            {"reference.fuel": {"kind": "oil", "analysis": OIL["fuel"]["analysis"]}},
            "reference.fuel.higher_heating_value",
        ),
        (OIL, {"fuel.flow": None, "fuel.volume_flow": "5 m3/h"}, "fuel.density"),
        (OIL, {"feedwater.temperature": None}, "feedwater.temperature"),
        (OIL, {"efficiency_method": "heat_loss"}, "flue_gas"),
        (OIL, {"air.preheated_temperature": "150 degF"}, "air.preheated_temperature"),
        (OIL, {"base_temperature": "80 degF"}, "base_temperature"),
        (OIL, {"air.tempering_flow": "900 lb/h"}, "air.tempering_flow"),
        (OIL, {"reference.air_temperature": "80 degF"}, "reference"),
        (COAL, {"fuel.analysis": None}, "fuel.analysis"),
        (COAL, {"hot_reheat": None}, "hot_reheat"),
        (COAL, {"hot_reheat.flow": "9 lb/h"}, "hot_reheat.flow"),
        (COAL, {"superheater_spray.temperature": None}, "superheater_spray.temperature"),
        (COAL, {"blowdown.flow": None}, "blowdown.flow"),
        (COAL, {"refuse.fly.share": None}, "refuse"),
        (COAL, {"refuse.slag.share": "9 %"}, "refuse.slag.share"),
        (COAL, {"drives.mills.flow": "9 lb/h"}, "drives.mills.flow"),
    ],
)
def test_fault(inputs, changes, key):
    with pytest.raises(InputError) as raised:
        calculate(inputs, changes)
    assert [fault.key for fault in raised.value.faults] == [f"inputs.{key}"]


@pytest.mark.parametrize(
    ("inputs", "changes", "withheld", "reason", "kept"),
    [
        (GAS, {"flue_gas.oxygen": "20.92 %"}, "efficiency", "outside 0 to 20.9", "input_output_efficiency"),
        (GAS, {"flue_gas.oxygen": "20.8 %", "flue_gas.oxygen_basis": "wet"}, "efficiency", "20.9", "heat_output"),
        (GAS, {"flue_gas.oxygen": "20.5 %"}, "efficiency", "losses exceed", "excess_air"),
        (GAS, {"flue_gas.temperature": "130 degF"}, "efficiency", "dew point", "excess_air"),
        (GAS, {"flue_gas.temperature": "70 degF"}, "efficiency", "no warmer", "excess_air"),
        (GAS, {"flue_gas.carbon_dioxide": "0 %"}, "efficiency", "carbon_dioxide", "heat_output"),
        (GAS, {"flue_gas.carbon_monoxide": "30 %"}, "efficiency", "more carbon", "heat_output"),
        (GAS, {"fuel.composition": {"nitrogen": "100 %"}}, "efficiency", "zero or negative", "heat_output"),
        (GAS, {"fuel.flow": "0 lb/h"}, "input_output_efficiency", "fuel.flow", "efficiency"),
        (GAS, {"fuel.flow": "3000 lb/h"}, "input_output_efficiency", "of the input", "efficiency"),
        (GAS, {"feedwater.temperature": "500 degF"}, "heat_output", "vapour", "efficiency"),
        (GAS, {"main_steam.temperature": "200 degF"}, "heat_output", "no more heat", "efficiency"),
        (GAS, {"blowdown.flow": "95000 lb/h"}, "main_steam_flow", "no steam", "efficiency"),
        (GAS, {"auxiliary_steam": WET_STEAM}, "heat_output", "liquid", "efficiency"),
        (GAS, {"atomizing_steam": WET_STEAM}, "efficiency", "liquid", "heat_output"),
        (
            GAS,
            {"drives.fan": WET_STEAM | {"exhaust_pressure": "20 psia", "efficiency": "50 %"}},
            "efficiency",
            "liquid",
            "dry_gas",
        ),
        (GAS, {"radiation": {"rated_output": "99000 MMBtu/h"}}, "efficiency", "radiation", "losses.dry_gas"),
        (COAL, {"cold_reheat.temperature": "450 degF"}, "heat_output", "liquid", "losses.dry_gas"),
        (COAL, {"hot_reheat.temperature": "600 degF"}, "heat_output", "swapped", "losses.dry_gas"),
        (COAL, {"refuse.fly.combustible": "100 %"}, "efficiency", "all combustible", "heat_output"),
        (COAL, {"refuse.fly.combustible": "95 %"}, "efficiency", "more carbon", "heat_output"),
        (COAL, {"air.tempering_flow": "2000 klb/h"}, "efficiency", "all the air", "dry_air"),
        (COAL, {"ashpit": PIT | {"water_outlet_flow": "60000 lb/h"}}, "efficiency", "evaporation", "dry_air"),
        (COAL, {"ashpit": PIT | {"water_inlet_temperature": "150 degF"}}, "efficiency", "swapped", "dry_air"),
        (
            COAL,
            {"air_heater.gas_inlet_temperature": "250 degF", "reference": {}},
            "corrected_efficiency",
            "air heater",
            "efficiency",
        ),
    ],
)
def test_impossible_state(inputs, changes, withheld, reason, kept):
    calculation = calculate(inputs, changes)
    assert reason in calculation.withheld[withheld]
    assert withheld not in calculation.results
    assert kept in calculation.results


@pytest.mark.parametrize(
    ("inputs", "changes", "words"),
    [
        (GAS, {"flue_gas.carbon_dioxide": "11 %"}, "this fuel and oxygen give 10.0"),
        (GAS, {"atomizing_steam": {"flow": "90 lb/h", "source": "internal"}}, "vapour only"),
        (GAS, {"radiation": {"rated_output": "5 MMBtu/h"}}, "outside the table"),
        (GAS, {"radiation": {"rated_output": "2500 MMBtu/h"}}, "outside the table"),
        (GAS, {"radiation": {"curve": {"x": [1, 2], "y": [1, 1], "x_unit": "MW", "y_unit": "%"}}}, "beyond"),
        (GAS, {"radiation.heat_flow": "1 kW"}, "no use for radiation.heat_flow"),
        (GAS, {"feedwater.temperature": None}, "needs feedwater.temperature"),
        (GAS, {"procedure": "abbreviated", "flue_gas.hydrogen": "9 ppm"}, "does not use flue_gas.hydrogen"),
        (GAS, {"feedwater.flow": None, "main_steam.flow": "90 klb/h"}, "accepts only feedwater.flow"),
        (OIL, {"radiation.loss": "1 %"}, "no use for radiation"),
        (OIL, {"fuel.analysis": None}, "not converted"),
        (COAL, {"refuse": None}, "no refuse table"),
        (COAL, {"refuse.fly": None, "refuse.hopper": None}, "15 % of the ash"),
        (COAL, {"refuse.slag.flow": "12000 lb/h"}, "no ash is left"),
        (COAL, {"ashpit": PIT}, "counts twice"),
        (COAL, {"reference.fuel.analysis": COAL["fuel"]["analysis"]}, "keeps the test fuel's heating value"),
        (COAL, {"reference.fuel.higher_heating_value": "10000 Btu/lb"}, "+20 % from design"),
    ],
)
def test_warning(inputs, changes, words):
    inputs = {key: value for key, value in inputs.items() if key != "air_heater"}
    assert not own_warnings(calculate(inputs))
    calculation = calculate(inputs, changes)
    assert [words in warning for warning in own_warnings(calculation)] == [True]
    assert not calculation.outcome.breaches


@pytest.mark.parametrize(
    ("changes", "breaches"),
    [
        ({"main_steam.temperature": "400 degF"}, []),
        ({"main_steam.temperature": "484 degF"}, ["liquid_steam"]),
        ({"main_steam.temperature": "400 degF", "auxiliary_steam.flow": "90 lb/h"}, ["liquid_steam"]),
    ],
)
def test_liquid_main_steam_is_sound_only_in_a_hot_water_heater(changes, breaches):
    calculation = calculate(OIL, changes)
    assert "heat_output" in calculation.results
    assert "liquid" in calculation.warnings[0]
    assert [breach.rule.name for breach in calculation.outcome.breaches] == breaches


def test_input_output_test_on_the_steam_meter_is_a_breach():
    outcome = calculate(OIL, {"feedwater.flow": None, "main_steam.flow": "150 klb/h"}).outcome
    assert [breach.rule.name for breach in outcome.breaches] == ["output_meter"]


def live(inputs, key, reading=None):
    """The outcome with a signal at this key. Without a reading, the signal has failed."""
    faults = []
    method_inputs, _ = read_method_inputs(METHOD, changed(inputs, {key: "@probe"}), {}, faults, {})
    assert not faults
    seen = "has no reading" if reading is None else Observation(unit=parse_unit(reading[1]), taken={"mean": reading[0]})
    return Evaluation(method_inputs, {"probe": seen}, "us").outcome()


def quantity_keys(inputs):
    _, slots = read_method_inputs(METHOD, inputs, {}, [], {})
    return [slot.key for slot in slots if slot.zero is not None]


EVERYTHING = changed(COAL, {"reference": {"air_temperature": "80 degF", "efficiency": "88 %"}, "ashpit": PIT})


@pytest.mark.parametrize("key", quantity_keys(EVERYTHING))
def test_failed_signal_withholds_by_name_and_changes_no_other_result(key):
    whole, outcome = calculate(EVERYTHING).outcome, live(EVERYTHING, key)
    assert outcome.withheld
    unguaranteed = {"margin.corrected_efficiency"} if key == "reference.efficiency" else set()  # it is a signal now
    assert outcome.estimates.keys() | outcome.withheld.keys() | unguaranteed == whole.estimates.keys()
    assert all(f"input {key} is missing" in reason for reason in outcome.withheld.values())
    assert all(estimate.value == whole.estimates[name].value for name, estimate in outcome.estimates.items())


@pytest.mark.parametrize(
    ("key", "withheld"),
    [
        ("fuel.flow", {"fuel_flow", "heat_input", "input_output_efficiency"}),
        (
            "main_steam.temperature",
            {"main_steam_temperature", "heat_output", "input_output_efficiency", "calculated_fuel_flow"},
        ),
        (
            "flue_gas.hydrogen",
            {"efficiency", "heat_loss_efficiency", "calculated_fuel_flow", "losses.unburned_hydrogen", "losses.total"},
        ),
    ],
)
def test_failed_signal_withholds_only_what_depends_on_it(key, withheld):
    assert live(GAS, key).withheld.keys() == withheld


@pytest.mark.parametrize(
    ("key", "reading", "refused"),
    [
        ("blowdown.flow", (-50, "lb/h"), False),
        ("blowdown.flow", (-9000, "lb/h"), True),
        ("feedwater.flow", (-1, "lb/h"), True),
        ("flue_gas.carbon_monoxide", (-5, "ppm"), False),
        ("flue_gas.carbon_monoxide", (-900, "ppm"), True),
        ("flue_gas.oxygen", (-0.3, "%"), True),
        ("flue_gas.air_leakage", (-5, "%"), True),
        ("drives.mills.power", (-1, "kW"), False),
        ("drives.mills.power", (-700, "kW"), True),
        ("fuel.analysis.moisture", (12, "%"), True),
        ("refuse.fly.share", (50, "%"), True),
        ("fuel.temperature", (-999, "degF"), True),
        ("ashpit.water_inlet_temperature", (0, "degF"), True),
        ("ashpit.water_outlet_flow", (-900, "lb/h"), True),
    ],
)
def test_live_reading_out_of_bounds(key, reading, refused):
    assert ("efficiency" in live(EVERYTHING, key, reading).withheld) == refused
