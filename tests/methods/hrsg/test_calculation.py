"""Each optional branch, against conservation of mass and energy or a figure worked by hand."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from steadyrun.physics import fuels, gases, moist_air, steam

BASE = 288.7055555555555  # 60 °F
BTU_PER_POUND = 2326.0
OIL = {
    "kind": "oil",
    "flow": "0.5 kg/s",
    "higher_heating_value": "45000 kJ/kg",
    "analysis": {"carbon": "86 %", "hydrogen": "13 %", "moisture": "0.6 %", "ash": "0.4 %"},
}
CURVES = "reference.levels.hp.capacity_curves"


def exhaust_moles(values, balance):
    total = values[f"{balance}.exhaust_flow"] / values[f"{balance}.exhaust_molar_mass"]
    return {name: total * values[f"{balance}.exhaust_composition.{name}"] for name in gases.MOLAR_MASS}


def enthalpy(bar, celsius):
    return steam.at_temperature(bar * 1e5, celsius + 273.15).enthalpy


@settings(max_examples=25)
@given(st.floats(35, 50), st.floats(110, 200), st.floats(0, 0.7))
def test_a_fired_hrsg_conserves_mass_and_energy(unit, flow, stack, burnt):
    values = unit.values(
        {
            "streams.feedwater.flow": f"{flow} kg/s",
            "stack_temperature": f"{stack} degC",
            "duct_burner.fuel": {"kind": "gas", "flow": f"{burnt:.6f} kg/s", "composition": {"methane": "100 %"}},
            "heat_loss": None,
        }
    )
    gas, methane = exhaust_moles(values, "hrsg_balance"), values["duct_burner.fuel_flow"] / fuels.MOLAR_MASS["methane"]
    entering = gases.heat(gas, 813.15) + values["duct_burner.heat_input"]
    gas |= {"oxygen": gas["oxygen"] - 2 * methane, "water": gas["water"] + 2 * methane}
    gas["carbon_dioxide"] += methane
    leaving = flow * (enthalpy(60, 480) - enthalpy(70, 105)) + values["hrsg_balance.heat_loss"]
    assert entering == approx(leaving + gases.heat(gas, stack + 273.15), rel=1e-10)
    assert values["hrsg_balance.stack_flow"] == approx(gases.mass(gas), rel=1e-10)


@settings(max_examples=25)
@given(st.floats(60, 100), st.floats(0.1, 4), st.floats(0.1, 5))
def test_the_turbine_conserves_energy(unit, power, water, bleed):
    values = unit.values(
        {
            "gas_turbine.power": f"{power} MW",
            "gas_turbine.generator_efficiency": "98 %",
            "gas_turbine.inlet_temperature": "22 degC",
            "gas_turbine.exhaust_temperature": ["530 degC", "540 degC"],
            "gas_turbine.injection": {"flow": f"{water} kg/s", "pressure": "30 bara", "temperature": "25 degC"},
            "gas_turbine.bleed": {"flow": f"{bleed} kg/s", "temperature": "300 degC"},
        }
    )
    air = moist_air.composition(values["humidity_ratio"])
    drawn = values["gas_turbine_balance.exhaust_flow"] - 5.4 - water + bleed
    entering = drawn * gases.mixture_enthalpy(air, 295.15) + values["gas_turbine.heat_input"]
    entering += water * (enthalpy(30, 25) - 1087.73 * BTU_PER_POUND)
    leaving = gases.heat(exhaust_moles(values, "gas_turbine_balance"), 808.15)
    leaving += power * 1e6 / 0.98 + 3e6 + bleed * gases.mixture_enthalpy(air, 573.15)
    assert entering == approx(leaving, rel=1e-9)


@settings(max_examples=15)
@given(st.floats(500, 600), st.floats(36, 48), st.floats(95, 103))
def test_si_and_us_inputs_agree(unit, celsius, flow, barometer):
    keys = ("exhaust_temperature", "streams.feedwater.flow", "barometric_pressure", "streams.steam.pressure")
    si = (f"{celsius} degC", f"{flow} kg/s", f"{barometer} kPa", "6000 kPa")
    psi = 6.894757293168361
    us = (
        f"{celsius * 1.8 + 32} degF",
        f"{flow * 3600 / 0.45359237} lb/h",
        f"{barometer / psi} psia",
        f"{(6000 - barometer) / psi} psig",
    )
    assert unit.values(dict(zip(keys, us, strict=True))) == approx(unit.values(dict(zip(keys, si, strict=True))))


def test_at_reference_conditions_no_correction_changes_anything(unit):
    values = unit.values()
    flow = values["exhaust_flow"]
    superheater = {"inlet_pressure": "64 bara", "outlet_pressure": "60 bara", "outlet_temperature": "480 degC"}
    corrected = unit.values(
        {
            f"{CURVES}.exhaust_flow.x": [flow - 10, flow + 10],
            "reference.levels.hp.capacity": "45 kg/s",
            "reference.levels.hp.steam_temperature": "480 degC",
            "gas_pressure_drop": "3 kPa",
            "reference.exhaust_flow": f"{flow} kg/s",
            "reference.exhaust_molar_mass": values["hrsg_balance.exhaust_molar_mass"],
            "reference.barometric_pressure": "100 kPa",
            "pressure_drops.hp.steam": superheater | {"stream": "steam"},
            "pressure_drops.hp.water": {"stream": "steam", "inlet_pressure": "70 bara", "outlet_pressure": "65 bara"},
            "reference.pressure_drops.hp": {"steam": superheater | {"flow": "42 kg/s"}, "water": {"flow": "42 kg/s"}},
        }
    )
    assert corrected["hp.corrected_capacity"] == approx(42)
    assert corrected["corrected_gas_pressure_drop"] == approx(3e3)
    assert corrected["hp.corrected_pressure_drop"] == approx(9e5)


@pytest.mark.parametrize("compound", [*fuels.COMPOUNDS, *fuels.SYNONYMS])
def test_every_compound_burns_and_keeps_its_mass(unit, compound):
    values = unit.values(
        {"gas_turbine.fuel.composition": {"methane": "97 %", compound: "3 %" if compound != "methane" else "100 %"}}
    )
    air = values["gas_turbine.combustion_air_flow"] + values["hrsg_balance.balance_air_flow"]
    helium = 0.03 * 4.0026 / (0.03 * 4.0026 + 0.97 * 16.04276) if compound == "helium" else 0
    assert values["exhaust_flow"] - air == approx(5.4 * (1 - helium))


def test_an_analysis_is_scaled_to_100_percent(unit):
    short = {"gas_turbine.fuel.composition": {"methane": "93.1 %", "nitrogen": "1.9 %"}}
    assert unit.values(short) == approx(unit.values())
    assert "adds up to 95 %" in unit.warnings(short)


def test_gas_by_standard_volume(unit):
    volume = {"gas_turbine.fuel.flow": None, "gas_turbine.fuel.standard_volume_flow": "16000 ft3/min"}
    pounds = 60 * 16000 / 379.48 * (0.98 * 16.04276 + 0.02 * 28.01348)
    assert unit.values(volume)["gas_turbine.fuel_flow"] == approx(pounds * 0.45359237 / 3600)
    denser = unit.values(volume | {"gas_turbine.fuel.compressibility": 0.99})
    assert denser["gas_turbine.fuel_flow"] == approx(pounds * 0.45359237 / 3600 / 0.99)


@pytest.mark.parametrize(
    ("fuel", "sensible"),
    [
        ({"temperature": "300 degF"}, 136.2),
        (OIL | {"temperature": "200 degF"}, 67.2),
        ({"temperature": "160 degF", "specific_heat": "0.8 Btu/lb/degF"}, 80),
    ],
)
def test_sensible_heat(unit, fuel, sensible):
    values = unit.values({"duct_burner.fuel": {"flow": "0.5 kg/s"} | fuel})
    found = values["duct_burner.net_heating_value"] - values["duct_burner.lower_heating_value"]
    assert found / BTU_PER_POUND == approx(sensible, abs=0.05)


def test_oil_loses_its_ash_and_the_heat_of_its_water(unit):
    values = unit.values({"duct_burner.fuel": OIL})
    assert values["duct_burner.lower_heating_value"] == approx(45e6 - 91.23 * 13 * BTU_PER_POUND)
    assert values["hrsg_balance.stack_flow"] - values["exhaust_flow"] == approx(0.5 * 0.996)


def test_a_burner_without_a_kind_follows_the_turbines_fuel(unit):
    changes = {"gas_turbine.fuel.lower_heating_value": "48 MJ/kg", "duct_burner.fuel.flow": "0.5 kg/s"}
    outcome = unit.outcome(changes, {"gas_turbine.fuel.lower_heating_value": {"systematic": "1 %rel"}})
    burner = outcome.estimates["duct_burner.lower_heating_value"]
    assert (burner.value, burner.uncertainty.total) == approx((48e6, 48e4))
    own = unit.values(changes | {"duct_burner.fuel.kind": "gas", "duct_burner.fuel.composition.methane": "100 %"})
    assert own["duct_burner.lower_heating_value"] == approx(21503 * BTU_PER_POUND)


def test_a_burners_air_and_steam_reach_the_stack(unit):
    fired = {
        "duct_burner.fuel.flow": "0.5 kg/s",
        "duct_burner.augmenting_air.flow": "3 kg/s",
        "duct_burner.atomizing_steam": {"flow": "0.2 kg/s", "pressure": "10 bara", "quality": 1},
    }
    values = unit.values(fired)
    assert values["hrsg_balance.stack_flow"] - values["exhaust_flow"] == approx(3.7)
    assert unit.values(fired | {"duct_burner.augmenting_air.temperature": "20 degC"}) == approx(values)


def test_leakage_takes_its_share_of_the_turbines_exhaust(unit):
    name = "gas_turbine_balance.exhaust_flow"
    assert unit.values({"bypass_leakage": "2 %"})[name] == approx(0.98 * unit.values()[name])


def test_velocity_adds_the_dynamic_temperature(unit):
    # Moist air at 540 °C has a specific heat of 1.111 kJ/kg/K.
    rise = unit.values({"exhaust_velocity": "60 m/s"})["mean_exhaust_temperature"] - 813.15
    assert rise == approx(60**2 / (2 * 1111), rel=3e-3)


def test_heat_loss_by_duty_and_by_casing(unit):
    by_duty = unit.values({"heat_loss": {"fraction_of_duty": "0.4 %"}})
    assert by_duty["hrsg_balance.heat_loss"] == approx(0.004 * by_duty["working_fluid_duty"])
    casing = {"insulated_area": "1000 ft2"}
    assert unit.values({"heat_loss": casing})["hrsg_balance.heat_loss"] == approx(110_600 * 0.29307107)
    bare = casing | {"insulated_heat_flux": "0 W/m2", "bare_area": "300 m2", "stack_diameter": "5 m"}
    still, windy = (
        unit.values({"heat_loss": bare | {"wind_speed": wind}})["hrsg_balance.heat_loss"] for wind in ("0 mph", "9 mph")
    )
    assert 300 * 500 < still < windy < 300 * 3000


def test_the_heat_loss_correlation_is_held_level_outside_its_range(unit):
    small = {"heat_loss": None, "streams.feedwater.flow": "4.2 kg/s", "gas_turbine.fuel.flow": "0.54 kg/s"}
    outcome = unit.outcome(small)
    loss, duty = (outcome.estimates[name].value for name in ("hrsg_balance.heat_loss", "working_fluid_duty"))
    assert loss / (duty + loss) == approx(0.01082692)
    assert "outside the 100 to 1500" in unit.warnings(small)
    assert "outside the 100 to 1500" not in unit.warnings({"heat_loss": None})


def test_a_rising_drum_stores_water_and_heat(unit):
    drum = {"pressure": "64 bara", "diameter": "2 m", "length": "10 m", "start_level": "0 m", "end_level": "1 m"}
    values = unit.values({"drums.drum": drum, "run_duration": "1 h", "streams.steam.flow_less": ["drum"]})
    (liquid, vapour), filling = steam.saturated(64e5), math.pi / 2 * 10 / 3600
    stored = filling * (liquid.density - vapour.density)
    heat = filling * (liquid.density * liquid.enthalpy - vapour.density * vapour.enthalpy)
    assert values["hp.measured_capacity"] == approx(42 - stored)
    assert values["water_imbalance"] == approx(0, abs=1e-9)
    assert values["working_fluid_duty"] == approx((42 - stored) * enthalpy(60, 480) - 42 * enthalpy(70, 105) + heat)
    assert "water imbalance" in unit.warnings({"drums.drum": drum, "run_duration": "1 h"})


@pytest.mark.parametrize("outlet", [450, 505])
def test_a_spray_closes_its_desuperheaters_balance_and_is_never_negative(unit, outlet):
    cooler = {"upstream": "feedwater", "pressure": "62 bara", "inlet_temperature": "500 degC"}
    spray = {"direction": "in", "pressure": "70 bara", "temperature": "105 degC"}
    spray["desuperheater"] = cooler | {"outlet_temperature": f"{outlet} degC"}
    flow = unit.values({"streams.steam.flow_sum": ["spray", "feedwater"], "streams.spray": spray})["streams.spray.flow"]
    mixed = (42 * enthalpy(62, 500) + flow * enthalpy(70, 105)) / (42 + flow)
    assert mixed == approx(enthalpy(62, min(outlet, 500)))


def test_heater_water_gives_up_what_the_other_fluid_takes(unit):
    heater = {"flow": "5 kg/s", "specific_heat": "2.4 kJ/kg/K", "inlet_temperature": "20 degC"}
    heater |= {
        "outlet_temperature": "170 degC",
        "water_outlet_temperature": "60 degC",
        "water_outlet_pressure": "5 bara",
    }
    drawn = {"direction": "out", "pressure": "68 bara", "temperature": "220 degC", "heater": heater}
    values = unit.values({"streams.drawn": drawn, "streams.steam.flow_less": ["drawn"]})
    assert values["streams.drawn.flow"] * (enthalpy(68, 220) - enthalpy(5, 60)) == approx(5 * 2400 * 150)


def test_another_fluid_adds_duty_but_no_water(unit):
    fluid = {"direction": "out", "flow": "10 kg/s", "specific_heat": "2 kJ/kg/K", "temperature": "400 K"}
    values = unit.values({"streams.oil": fluid, "other_duty": "1 MW"})
    assert values["working_fluid_duty"] - unit.values()["working_fluid_duty"] == approx(2e4 * (400 - BASE) + 1e6)
    assert values["water_imbalance"] == 0


def test_percent_curves_multiply_and_others_add(unit):
    curves = {
        "barometric_pressure": {"x": [90, 110], "y": [100, 104], "x_unit": "kPa", "y_unit": "%"},
        "steam_pressure": {"x": [58, 60], "y": [100, 110], "x_unit": "barg", "y_unit": "%"},
        "feedwater_temperature": {"polynomial": [-9.5, 0.1], "x_unit": "degC", "y_unit": "kg/s"},
        "duct_burner_heat_input": {"polynomial": [3.6, 5], "x_unit": "MW", "y_unit": "t/h"},
    }
    assert unit.values({CURVES: curves})["hrsg_balance.hp.predicted_capacity"] == approx(42 * 1.02 * 1.05 + 1 + 1)


def test_each_balance_reads_a_family_at_its_own_flow_and_temperature(unit):
    family = {"x": [0, 400], "y": [500, 600], "z": [[0, 40], [10, 50]], "x_unit": "kg/s", "y_unit": "degC"}
    changes = {CURVES: {"exhaust_flow_and_temperature": family | {"z_unit": "kg/s"}}}
    values = unit.values(changes | {"gas_turbine.exhaust_temperature": "550 degC"})
    for balance, rise in (("hrsg_balance", 4), ("gas_turbine_balance", 5)):
        assert values[f"{balance}.hp.predicted_capacity"] == approx(42 + values[f"{balance}.exhaust_flow"] / 10 + rise)


def test_superheat_beyond_the_prediction_counts_as_steam(unit):
    curve = {"x": [530, 550], "y": [-18, 0], "x_unit": "degC", "y_unit": "degF"}
    level = "reference.levels.hp"
    values = unit.values(
        {f"{level}.steam_temperature": "475 degC", f"{level}.temperature_curves.exhaust_temperature": curve}
    )
    assert values["hrsg_balance.hp.predicted_steam_temperature"] == approx(743.15)
    heat = values["hrsg_balance.hp.adjusted_capacity"] * (enthalpy(60, 470) - enthalpy(70, 105))
    assert heat == approx(values["working_fluid_duty"])


def test_burner_fuel_is_compared_by_mass_or_by_heat(unit):
    curve = {"x": [40, 44], "y": [100, 150], "x_unit": "kg/s", "y_unit": "%"}
    reference = {"fuel_flow": "0.4 kg/s", "fuel_curves": {"steam_flow": curve}}
    fired = {"duct_burner.fuel.flow": "0.6 kg/s", "reference.duct_burner": reference}
    assert unit.values(fired)["duct_burner.corrected_fuel_flow"] == approx(0.6 / 1.25)
    values = unit.values(fired | {"reference.duct_burner.lower_heating_value": "40 MJ/kg"})
    assert values["duct_burner.corrected_fuel_flow"] == approx(values["duct_burner.heat_input"] / 40e6 / 1.25)


def test_a_point_beyond_a_curve_is_extrapolated_and_breaks_the_run(unit):
    outcome = unit.outcome({f"{CURVES}.exhaust_flow.x": [150, 225], f"{CURVES}.exhaust_flow.y": [50, 75]})
    assert outcome.estimates["hp.corrected_capacity"].value == approx(unit.values()["hp.corrected_capacity"])
    assert [breach.rule.name for breach in outcome.breaches] == ["curve_range"]
