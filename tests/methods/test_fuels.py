"""Fuels as laboratories and meters give them: dry, by standard volume, and with a heating value that may not fit."""

import pytest
import tomli_w
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.methods.method import method_named
from steadyrun.simulator.story import plant_for
from tests.support import boilers
from tests.support.boiler_runs import conduct, planned
from tests.support.cases import true_inputs
from tests.support.plans import plan_from
from tests.support.variants import Variants

COAL = Variants(method_named("boiler"), boilers.COAL)
GAS = Variants(method_named("boiler"), boilers.GAS)
HRSG = Variants(method_named("hrsg"), true_inputs(plant_for("hrsg")))
HEATER = Variants(method_named("air_heater"), true_inputs(plant_for("air_heater")))
AT_60_F = {"fuel.standard_temperature": "60 degF", "fuel.standard_pressure": "14.696 psia"}
AT_0_C = {"fuel.standard_temperature": "0 degC", "fuel.standard_pressure": "101.325 kPa"}
METHANE_PER_NM3 = 16.043 / 22.414  # kg, from the ideal gas's molar volume
METHANE_PER_SCF = 16.043 / 379.48 * 0.45359237


def dried(fuel):
    """The changes that restate a fuel on a dry basis."""
    parts = {name: float(text.split()[0]) for name, text in fuel["analysis"].items()}
    moisture = parts.pop("moisture")
    value, unit = fuel["higher_heating_value"].split()
    return {
        "fuel.analysis": None,
        "fuel.higher_heating_value": None,
        "fuel.moisture": f"{moisture} %",
        "fuel.dry_analysis": {name: f"{100 * part / (100 - moisture)} %" for name, part in parts.items()},
        "fuel.dry_heating_value": f"{100 * float(value) / (100 - moisture)} {unit}",
    }


DRY = dried(boilers.COAL["fuel"])


@pytest.mark.parametrize("plant", [COAL, HEATER], ids=["boiler", "air_heater"])
def test_a_dry_basis_gives_the_results_as_fired(plant):
    assert plant.values(dried(plant.inputs["fuel"])) == approx(plant.values(), abs=1e-7)


def test_the_error_of_the_moisture_reaches_the_heating_value():
    uncertainty = {"fuel.moisture": {"systematic": "1 %"}}
    changes = DRY | {"fuel.heating_value_basis": "constant_pressure"}
    found = COAL.calculate(changes, uncertainty=uncertainty, units="us").results["higher_heating_value"]
    assert found.uncertainty == approx(0.01 * 12000 / 0.91)


def test_a_moisture_without_a_reading_withholds_the_efficiency():
    dry = Variants(COAL.method, boilers.changed(boilers.COAL, DRY))
    assert "fuel.moisture" in dry.live("fuel.moisture").outcome().withheld["efficiency"]
    assert dry.live("fuel.moisture", 9, "%").outcome().estimates["efficiency"].value == approx(
        COAL.values()["efficiency"]
    )


def test_the_design_fuel_replaces_a_dry_test_fuel():
    design = {"reference.fuel": {"higher_heating_value": "11800 Btu/lb"}}
    assert COAL.values(DRY | design) == approx(COAL.values(design))


@pytest.mark.parametrize(
    ("plant", "changes", "key"),
    [
        (COAL, DRY | {"fuel.moisture": None}, "fuel.moisture"),
        (COAL, {"fuel.moisture": "9 %"}, "fuel.moisture"),
        (COAL, {"fuel.dry_heating_value": "13000 Btu/lb"}, "fuel.dry_heating_value"),
        (COAL, DRY | {"fuel.analysis": boilers.COAL["fuel"]["analysis"]}, "fuel.dry_analysis"),
        (COAL, DRY | {"fuel.dry_analysis.ash": "20 %"}, "fuel.dry_analysis"),
        (GAS, {"fuel.flow": None, "fuel.volume_flow": "100000 scfh"}, "fuel.volume_flow"),
        (GAS, {"fuel.higher_heating_value": "1010 Btu/ft3"}, "fuel.standard_temperature"),
        (
            GAS,
            AT_60_F | {"fuel.higher_heating_value": "1010 Btu/scf", "fuel.composition": {"x": "1 %"}},
            "fuel.composition.x",
        ),
        (
            GAS,
            AT_0_C | {"fuel.flow": None, "fuel.volume_flow": "3000 Nm3/h", "fuel.higher_heating_value": "1010 Btu/scf"},
            "fuel.volumetric_heating_value",
        ),
        (HRSG, {"gas_turbine.fuel.standard_temperature": "0 degC"}, "gas_turbine.fuel.standard_temperature"),
    ],
)
def test_a_basis_is_never_guessed(plant, changes, key):
    assert key in plant.faults(changes)


@pytest.mark.parametrize(
    ("flow", "basis", "expected"),
    [
        ("3000 Nm3/h", AT_0_C, 3000 * METHANE_PER_NM3),
        ("120000 SCFH", AT_60_F, 120000 * METHANE_PER_SCF),
        ("2.88 MMscfd", AT_60_F, 120000 * METHANE_PER_SCF),
        ("3000 Nm³/h", {"fuel.density": "0.717 kg/Nm3"}, 3000 * 0.717),
    ],
)
def test_a_standard_volume_becomes_mass(flow, basis, expected):
    found = GAS.values({"fuel.flow": None, "fuel.volume_flow": flow} | basis)
    assert 3600 * found["fuel_flow"] == approx(expected, rel=1e-4)


def test_the_hrsg_takes_a_normal_volume():
    changes = {"fuel.flow": None, "fuel.standard_volume_flow": "45000 Nm3/h", "fuel.composition": {"methane": "100 %"}}
    results = HRSG.calculate({f"gas_turbine.{key}": value for key, value in (changes | AT_0_C).items()}).results
    assert 3600 * results["gas_turbine.fuel_flow"].value == approx(45000 * METHANE_PER_NM3, rel=1e-4)


def test_a_heating_value_by_volume_is_that_of_the_composition():
    """Methane has 890.6 kJ/mol, and so 39.73 MJ/Nm3."""
    found = GAS.values(AT_0_C | {"fuel.higher_heating_value": "39.734 MJ/Nm3"})
    assert found["higher_heating_value"] == approx(GAS.values()["higher_heating_value"], rel=1e-4)


def test_a_plain_volume_without_its_basis_is_warned_of():
    changes = {"fuel.flow": None, "fuel.volume_flow": "120000 ft3/h"}
    assert "standard_temperature" in " ".join(GAS.calculate(changes).warnings)
    assert "standard_temperature" not in " ".join(GAS.calculate(changes | AT_60_F).warnings)


def test_a_live_meter_in_scfh_needs_its_basis_too():
    changes = {"channels.gas_flow.unit": "scfh", "inputs.fuel.flow": None, "inputs.fuel.volume_flow": "@gas_flow"}
    changes |= {"inputs.fuel.composition": {"methane": "100 %"}, "inputs.feedwater.flow": "100 klb/h"}
    with pytest.raises(InputError, match="standard_temperature"):
        planned(changes)
    (run,) = conduct(changes | {f"inputs.{key}": value for key, value in AT_60_F.items()}, {"gas_flow": 138000})["runs"]
    flow = run["results"]["fuel_flow"]
    assert run["verdict"] == "valid"
    assert flow["value"] == approx(138000 * 16.043 / 379.48, rel=1e-4)
    assert flow["uncertainty"] == approx(0.005 * flow["value"], rel=1e-3)


WOOD = {"carbon": "25.6 %", "hydrogen": "3.1 %", "oxygen": "20.8 %", "moisture": "50 %", "ash": "0.5 %"}
ANTHRACITE = {"carbon": "82 %", "hydrogen": "2 %", "oxygen": "2 %", "moisture": "4 %", "ash": "10 %"}


@pytest.mark.parametrize(
    ("plant", "changes", "key", "sound", "slipped"),
    [
        (COAL, {}, "fuel.higher_heating_value", 12000, 12000 / 0.91),
        (COAL, {"fuel.analysis": WOOD}, "fuel.higher_heating_value", 4400, 8800),
        (COAL, {"fuel.analysis": ANTHRACITE}, "fuel.higher_heating_value", 12900, 11900),
        (COAL, {}, "reference.fuel.higher_heating_value", 12000, 13200),
        (GAS, {}, "fuel.higher_heating_value", 23870, 21510),
        (
            HRSG,
            {"gas_turbine.fuel.composition": {"methane": "100 %"}},
            "gas_turbine.fuel.lower_heating_value",
            21510,
            23870,
        ),
    ],
)
def test_a_heating_value_that_does_not_fit_is_named(plant, changes, key, sound, slipped):
    for value in (sound, slipped):
        warnings = plant.calculate(changes | {key: f"{value} Btu/lb"}).warnings
        assert any(text.startswith(f"{key} is too") for text in warnings) == (value == slipped)


@pytest.mark.parametrize(
    ("written", "same"),
    [("28 kgf/cm2", "27.45862 bar"), ("28 kg/cm²", "27.45862 bar"), ("28 kg/cm2 (g)", "27.45862 barg")],
)
def test_a_pressure_in_kilograms_force(written, same):
    assert GAS.values({"main_steam.pressure": written}) == approx(GAS.values({"main_steam.pressure": same}))


def test_a_plan_that_used_these_units_as_labels_still_loads():
    channels = {"p": {"unit": "kgf/cm2", "systematic": 0.1}, "gas": {"unit": "Nm3/h", "systematic": 5}}
    derived = {
        "in_bar": {"expression": "p * '0.980665 bar'", "unit": "bar"},
        "thousands": {"expression": "gas / 1000", "unit": "kNm3/h"},
    }
    signals = plan_from(tomli_w.dumps({"channels": channels, "derived": derived})).signals
    assert signals.derived["in_bar"].evaluate(lambda _: 10.0) == approx(9.80665)
    assert signals.derived["thousands"].evaluate(lambda _: 3000.0) == approx(3)


GAS_HEATER = Variants(method_named("air_heater"), HEATER.inputs | {"fuel": {"kind": "gas"}, "residue": {}})
METHANE = {"fuel.composition": {"methane": "100 %"}, "fuel.higher_heating_value": "55500 kJ/kg"}
BY_VOLUME = [
    (GAS, "fuel", "volume_flow", {}),
    (HRSG, "gas_turbine.fuel", "standard_volume_flow", {}),
    (GAS_HEATER, "fuel", "volume_flow", METHANE),
]


def test_an_air_heater_takes_its_gas_by_volume():
    changes = METHANE | {"fuel.volume_flow": "36000 Nm3/h"}
    assert GAS_HEATER.values(changes | AT_0_C)["fuel_flow"] == approx(10 * METHANE_PER_NM3, rel=1e-4)
    assert "fuel.standard_pressure" in GAS_HEATER.faults(changes)


@pytest.mark.parametrize(("plant", "fuel", "key", "more"), BY_VOLUME, ids=["boiler", "hrsg", "air_heater"])
@pytest.mark.parametrize("pressure", ["15.025 psia", "29.4 psia"])
def test_a_standard_pressure_that_nobody_uses_is_named(plant, fuel, key, more, pressure):
    table = {"flow": None, key: "140000 scfh", "standard_temperature": "60 degF", "standard_pressure": pressure}
    warnings = plant.calculate(more | {f"{fuel}.{name}": value for name, value in table.items()}).warnings
    assert any("standard_pressure" in warning for warning in warnings) == (pressure == "29.4 psia")


def test_the_hrsg_says_which_basis_it_assumes():
    changes = {"gas_turbine.fuel.flow": None, "gas_turbine.fuel.standard_volume_flow": "46000 m3/h"}
    assert any("has no standard_temperature" in warning for warning in HRSG.calculate(changes).warnings)
