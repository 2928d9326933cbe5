"""Each optional input, against its formula worked in US units."""

import pytest
from iapws import IAPWS97
from pytest import approx

from tests.support.boilers import COAL, GAS, OIL, calculate, per_pound, results
from tests.support.variants import changed


def water(psia=None, fahrenheit=None, **given):
    given |= {} if psia is None else {"P": psia * 0.006894757}
    return IAPWS97(**given, **({} if fahrenheit is None else {"T": (fahrenheit + 459.67) / 1.8}))


def h(*state, **given):
    return water(*state, **given).h / 2.326


def stream(flow, psia=None, fahrenheit=None, **more):
    keys = {"flow": (flow, "lb/h"), "pressure": (psia, "psia"), "temperature": (fahrenheit, "degF")}
    return {key: f"{value} {unit}" for key, (value, unit) in keys.items() if value is not None} | more


MAIN, FEED = h(600, 720), h(700, 260)
REHEAT = {"cold_reheat": stream(9000, 200, 500), "hot_reheat": stream(None, 190, 700)}


@pytest.mark.parametrize(
    ("changes", "more_heat", "more_steam"),
    [
        ({"superheater_spray": stream(3000, None, 200)}, 3000 * (MAIN - h(700, 200)), 3000),
        ({"blowdown": stream(2000)}, 2000 * (h(600, x=0) - MAIN), -2000),
        ({"blowdown": stream(2000, 650, 450)}, 2000 * (h(650, 450) - MAIN), -2000),
        ({"auxiliary_steam": stream(2000)}, 2000 * (h(600, x=1) - MAIN), -2000),
        ({"pump_injection": stream(900, None, 120)}, 900 * (MAIN - h(700, 120)), 900),
        ({"pump_leakoff": stream(500, 100, 150)}, 500 * (h(100, 150) - MAIN), -500),
        ({"main_steam.flow": "1 lb/h"}, 0, 0),
        ({"main_steam.quality": "98 %"}, 150000 * (h(600, x=0.98) - MAIN), 0),
        ({"main_steam.temperature": None}, 150000 * (h(600, x=1) - MAIN), 0),
        ({"superheater_spray": stream(0, None, 900)}, 0, 0),
        ({f"second_{key}": value for key, value in REHEAT.items()}, 9000 * (h(190, 700) - h(200, 500)), 0),
        (
            REHEAT | {"reheat_spray": stream(100, None, 250)},
            9000 * (h(190, 700) - h(200, 500)) + 100 * (h(190, 700) - h(700, 250)),
            0,
        ),
    ],
)
def test_output(changes, more_heat, more_steam):
    found = results(OIL, changes)
    assert found["heat_output"] * 1e6 == approx(150000 * (MAIN - FEED) + more_heat, rel=1e-6)
    assert found["main_steam_flow"] == approx(150000 + more_steam)


def test_steam_meter_includes_the_spray():
    spray = {"superheater_spray": stream(3000, None, 200), "blowdown": stream(2000)}
    by_steam = results(OIL, spray | {"feedwater.flow": None, "main_steam.flow": "151000 lb/h"})
    assert by_steam | {"feedwater_flow": 150000} == approx(results(OIL, spray))


def test_supercritical_steam_needs_no_warning():
    calculation = calculate(OIL, {"main_steam": stream(None, 3600, 900), "feedwater.pressure": "4000 psia"})
    assert calculation.results["heat_output"].value == approx(0.15 * (h(3600, 900) - h(4000, 260)), rel=1e-6)
    assert not calculation.warnings


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({}, 19000 + 264.4 * 0.12),
        ({"fuel.heating_value_basis": "constant_pressure"}, 19000),
        ({"procedure": "abbreviated"}, 19000),
    ],
)
def test_bomb_value(changes, value):
    assert results(OIL, changes)["higher_heating_value"] == approx(value)


def test_gas_volume():
    by_volume = {"fuel.flow": None, "fuel.volume_flow": "120000 ft3/h"}
    assert results(GAS, by_volume)["fuel_flow"] == approx(120000 * 16.043 * 14.7 / (10.7316 * 527.67), rel=1e-4)
    assert results(GAS, by_volume | {"fuel.density": "0.045 lb/ft3"})["fuel_flow"] == approx(5400)


@pytest.mark.parametrize(
    ("inputs", "changes", "credit"),
    [
        (OIL, {}, (0.388 + 0.00045 * 110) / 0.8654**0.5 * 100),
        (OIL, {"fuel.specific_gravity": 1.0}, (0.388 + 0.00045 * 110) * 100),
        (OIL, {"fuel.specific_heat": "0.5 Btu/lb/degF"}, 50),
        (GAS, {}, 0.539 * 83),
        (COAL, {}, 0.3 * 94),
        (COAL, {"base_temperature": "80 degF"}, 0.3 * 80),
    ],
)
def test_fuel_credit(inputs, changes, credit):
    assert per_pound(results(inputs, changes | {"fuel.temperature": "160 degF"}), "credits.fuel") == approx(credit)


def test_air_credits():
    found = results(COAL, {"air.tempering_temperature": "40 degF"})
    tempering = 50000 / 90000
    dry = 0.2403 * ((found["dry_air"] - tempering) * 44 - tempering * 26)
    assert per_pound(found, "credits.dry_air") == approx(dry, rel=2e-3)
    moisture = found["humidity_ratio"] * found["dry_air"] * 0.4455 * 44
    assert per_pound(found, "credits.air_moisture") == approx(moisture, rel=2e-3)


@pytest.mark.parametrize(("source", "credited"), [("external", True), ("internal", False)])
def test_atomizing_steam(source, credited):
    found = results(GAS, {"atomizing_steam": stream(500, 150, source=source)})
    assert per_pound(found, "losses.atomizing_steam") == approx(0.1 * (h(1, 330) - h(None, 77, x=1)), rel=1e-5)
    assert ("credits.atomizing_steam" in found) == credited
    assert per_pound(found, "credits.total") == approx(credited * 0.1 * (h(150, x=1) - h(None, 77, x=1)), rel=1e-5)


def test_steam_drive_and_net_efficiency():
    drive = stream(4000, 600, 720, exhaust_pressure="30 psia", efficiency="60 %")
    found = results(OIL, {"drives.pump": drive, "external_auxiliary_power": "1 MMBtu/h"})
    supply = 4000 * (MAIN - h(30, s=water(600, 720).s))
    assert per_pound(found, "credits.drives") == approx(0.6 * supply / 10500, rel=1e-5)
    assert found["net_efficiency"] == approx(100 * found["heat_output"] / (found["heat_input"] + 1 + 0.4e-6 * supply))


def test_refuse():
    found = results(COAL)
    slag, hopper_carbon = 1400 / 90000, 600 / 14500
    leftover = 0.10 - 0.95 * slag
    fly, hopper = 0.85 * leftover / 0.97, 0.15 * leftover / (1 - hopper_carbon)
    carbon = 0.05 * slag + 0.03 * fly + hopper_carbon * hopper
    assert per_pound(found, "losses.unburned_carbon") == approx(14500 * carbon)
    assert per_pound(found, "losses.flue_dust") == approx(0.2 * (fly * 229 + hopper * 634))
    assert per_pound(found, "losses.ashpit") == approx(0.25 * slag * 1734)
    assert per_pound(found, "losses.pulverizer_rejects") == approx(100 * 4000 / 90000)


def test_wet_ashpit_and_cooling_water():
    pit = {
        "water_inlet_flow": "50000 lb/h",
        "water_outlet_flow": "49800 lb/h",
        "displaced_water_flow": "700 lb/h",
        "water_inlet_temperature": "70 degF",
        "water_outlet_temperature": "120 degF",
        "wet_refuse_flow": "2000 lb/h",
        "wet_refuse_specific_heat": "0.4 Btu/lb/degF",
    }
    cooling = {"flow": "9000 lb/h", "inlet_temperature": "70 degF", "outlet_temperature": "95 degF"}
    found = results(COAL, {"ashpit": pit, "refuse.slag.temperature": None, "cooling_water": cooling})
    heat = 50000 * 50 + 900 * (h(1, 295) - h(None, 120, x=0)) + 2000 * 0.4 * 54
    assert per_pound(found, "losses.ashpit") == approx(heat / 90000, rel=1e-5)
    assert per_pound(found, "losses.cooling_water") == approx(2.5)


def test_leakage_adds_air_but_no_unburned_gas():
    traces = {"flue_gas.hydrogen": "300 ppm", "flue_gas.hydrocarbons": "100 ppm"}
    traces |= {"flue_gas.carbon_monoxide": "200 ppm", "flue_gas.hydrocarbon_heating_value": "1500 Btu/ft3"}
    tight, leaky = results(GAS, traces), results(GAS, traces | {"flue_gas.air_leakage": "10 %"})
    assert leaky["dry_air"] == approx(1.1 * tight["dry_air"])
    volume = tight["carbon_burned"] / 12.01 / (tight["dry_carbon_dioxide"] / 100 + 200e-6) * 1545 / 4.01
    assert per_pound(leaky, "losses.unburned_hydrogen") == approx(300e-6 * volume * 318.9)
    assert per_pound(leaky, "losses.unburned_hydrocarbons") == approx(100e-6 * volume * 1500)
    assert leaky["losses.carbon_monoxide"] == approx(tight["losses.carbon_monoxide"])


def test_orsat_agrees_with_the_derived_analysis():
    derived = results(GAS)
    assert results(GAS, {"flue_gas.carbon_dioxide": f"{derived['dry_carbon_dioxide']} %"}) == approx(derived)


def test_moisture_of_a_gas_takes_no_latent_heat():
    found = results(GAS, {"fuel.flow": None, "fuel.composition": {"methane": "95 %", "water": "5 %"}})
    moisture = 0.05 * 18.015 / (0.05 * 18.015 + 0.95 * 16.043)
    assert per_pound(found, "losses.fuel_moisture") == approx(moisture * (h(1, 330) - h(None, 77, x=1)), rel=1e-4)


def test_frost():
    found = results(GAS, {"dry_bulb_temperature": "20 degF", "humidity_ratio": None, "wet_bulb_temperature": "17 degF"})
    saturated = 0.62195 * 0.04371 / (14.696 - 0.04371)  # ice holds 0.04371 psia at 17 °F
    assert found["humidity_ratio"] == approx(((1220 - 0.68) * saturated - 0.72) / (1220 + 8.88 - 8.16), rel=5e-3)
    assert per_pound(found, "losses.hydrogen") == approx(8.936 * 4.03176 / 16.04276 * (h(1, 330) + 12), rel=1e-5)
    moisture = found["humidity_ratio"] * found["dry_air"] * (h(1, 330) - 1075.2 + 0.44 * 12)
    assert per_pound(found, "losses.air_moisture") == approx(moisture, rel=1e-5)


def test_abbreviated_form_burns_a_fuel_without_carbon():
    changes = {"fuel": {"kind": "gas", "composition": {"hydrogen": "100 %"}}}
    short, full = results(GAS, changes | {"procedure": "abbreviated"}), results(GAS, changes)
    assert short["dry_gas"] == approx(full["dry_gas"], rel=1e-3)
    assert "credits.total" not in short


CURVE = {"x": [50, 80], "x_unit": "MMBtu/h", "y": [1.0, 0.7], "y_unit": "%"}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"heat_flow": "1 MMBtu/h"}, lambda output, fired: 100 / fired),
        ({"curve": CURVE}, lambda output, fired: 1.5 - output / 100),
        ({"rated_output": "120 MMBtu/h", "multiplier": 2}, lambda output, fired: 0.96 * 120 / output),
        ({"rated_output": "3000 MMBtu/h"}, lambda output, fired: 0.18 * 3000 / output),
        ({"rated_output": "5 MMBtu/h"}, lambda output, fired: 1.6**2 / 1.05 * 5 / output),
        ({"rated_output": f"{80000**0.5} MMBtu/h"}, lambda output, fired: (0.114 * 80000) ** 0.5 / output),
        ({"loss": "0.4 %", "rated_output": "120 MMBtu/h"}, lambda output, fired: 0.4),
    ],
)
@pytest.mark.parametrize("unmeasured", [{}, {"fuel.flow": None}, {"feedwater": None, "main_steam": None}])
def test_radiation(table, expected, unmeasured):
    found = results(GAS, {"radiation": table} | unmeasured)
    assert found["losses.radiation"] == approx(expected(found["heat_output"], found["heat_input"]))


def test_heat_loss_needs_no_flow_at_all():
    found = results(GAS, {"fuel.flow": None, "feedwater": None, "main_steam": None, "reference.efficiency": "82 %"})
    assert found["corrected_efficiency"] == approx(results(GAS)["efficiency"])
    assert not found.keys() & {"fuel_flow", "heat_output", "heat_input"}


def test_correction_moves_the_input_output_efficiency_as_much():
    found = results(COAL, {"reference.air_temperature": "90 degF"})
    other = results(COAL, {"reference.air_temperature": "90 degF", "efficiency_method": "input_output"})
    assert other["efficiency"] == found["input_output_efficiency"]
    change = found["corrected_efficiency"] - found["efficiency"]
    assert other["corrected_efficiency"] - other["efficiency"] == approx(change)
    assert found["corrected_exit_gas_temperature"] == approx(295)  # the coil still delivers 110 °F


@pytest.mark.parametrize(
    ("reference", "same_as"),
    [
        ({"air_temperature": "50 degF"}, {"dry_bulb_temperature": "50 degF"}),
        ({"preheated_air_temperature": "150 degF"}, {"air.preheated_temperature": "150 degF"}),
        ({"fuel": {"temperature": "200 degF"}}, {"fuel.temperature": "200 degF"}),
        ({"fuel": {"composition": {"propane": "100 %"}}}, {"fuel.composition": {"propane": "100 %"}}),
        ({"fuel": changed(OIL["fuel"], {"flow": None})}, {"fuel": OIL["fuel"]}),
        (
            {"relative_humidity": "90 %", "barometric_pressure": "12 psia"},
            {"humidity_ratio": None, "relative_humidity": "90 %", "barometric_pressure": "12 psia"},
        ),
    ],
)
def test_correction_equals_a_test_at_those_conditions(reference, same_as):
    assert results(GAS, {"reference": reference})["corrected_efficiency"] == approx(results(GAS, same_as)["efficiency"])


def test_guarantee_without_flue_gas_is_compared_as_tested():
    calculation = calculate(OIL, {"reference.efficiency": "80 %"})
    assert calculation.results["efficiency_margin"].value == approx(calculation.results["efficiency"].value - 80)
    assert "corrected_efficiency" not in calculation.results
    assert "as tested" in calculation.warnings[0]
