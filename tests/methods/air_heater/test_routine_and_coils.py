"""Tests without a fuel analysis, and preheat coils."""

import pytest
from pytest import approx

from tests.methods.air_heater.samples import (
    APPENDIX_A,
    COIL,
    DESIGN,
    PLAIN,
    ROUTINE,
    calculate,
    curve,
    values,
    warnings,
)
from tests.support.variants import changed

CARBON_DIOXIDE = {
    "heaters.a.gas_inlet": {"temperature": "670 degF", "carbon_dioxide": "15 %"},
    "heaters.a.gas_outlet": {"temperature": "285 degF", "carbon_dioxide": "14 %"},
}
WET = {"oxygen_basis": "wet", "humidity_ratio": 0.02}


@pytest.mark.parametrize(
    ("changes", "leakage"),
    [
        ({}, 90 * 1.2 / (20.95 - 4.7)),
        ({"routine.leakage_factor": 0.88}, 88 * 1.2 / (20.95 - 4.7)),
        (WET, 97.5 * 1.2 / (20.95 * 18.0153 / (0.02 * 28.9619 + 18.0153) - 4.7)),
        (CARBON_DIOXIDE, 90 / 14),
        (CARBON_DIOXIDE | WET, 97.5 / 14),
        ({"heaters.a.gas_outlet.oxygen": None, "heaters.a.leakage": "8 %"}, 8),
    ],
)
def test_routine_leakage(changes, leakage):
    assert values(ROUTINE, changes)["leakage"] == approx(leakage, rel=2e-5)


def test_routine_test_comes_close_to_the_code_test_and_states_its_assumptions():
    routine, full = values(ROUTINE), values(PLAIN)
    for name in ("a.x_ratio", "a.gas_side_effectiveness", "a.air_side_effectiveness"):
        assert routine[name] == approx(full[name], rel=1e-3)
    assert not [name for name in routine if name.endswith(("flow", "duty"))]
    for words in ("not a code test", "gas_moisture is assumed", "leakage_factor is assumed", "0.013 is assumed"):
        assert words in warnings(ROUTINE)


def test_stated_leakage_stands_in_for_the_outlet_oxygen():
    full = values(PLAIN)
    found = values(PLAIN, {"heaters.a.gas_outlet.oxygen": None, "heaters.a.leakage": f"{full['leakage']} %"})
    assert found == approx({name: full[name] for name in found})
    assert full.keys() - found.keys() == {"a.outlet_excess_air", "a.gas_outlet.oxygen"}


@pytest.mark.parametrize("known", ["gas_inlet.flow", "air_outlet.flow", "primary_air_share"])
def test_routine_tri_sector_from_any_one_figure(known):
    full = values(APPENDIX_A)
    figure = {
        "gas_inlet.flow": f"{full['a.gas_flow']} lb/h",
        "air_outlet.flow": f"{full['a.air_flow']} lb/h",
        "primary_air_share": f"{100 * 373809 / (373809 + full['a.air_flow'])} %",
    }
    heater = {"gas_inlet.flow": None, "gas_outlet.oxygen": None, "leakage": f"{full['a.leakage']} %"}
    heater |= {known: figure[known]} | ({"primary_air_outlet.flow": None} if known == "primary_air_share" else {})
    inputs = {
        "humidity_ratio": 0.016,
        "routine": {"gas_moisture": f"{full['a.gas_moisture']} %"},
        "heaters": {"a": changed(APPENDIX_A["heaters"]["a"], heater)},
        "reference": changed(APPENDIX_A["reference"], {"gas_flow_correction": None}),
    }
    found = values(inputs)
    names = ["a.x_ratio", "a.gas_side_effectiveness", "a.air_side_effectiveness", "a.air_temperature_correction"]
    if known != "primary_air_share":
        names += ["a.gas_flow", "a.air_flow", "a.corrected_leakage", "a.corrected_gas_pressure_drop"]
    assert [found[name] for name in names] == approx([full[name] for name in names], rel=1e-5)


def test_routine_test_without_flows_still_corrects_temperatures():
    assert values(ROUTINE, {"reference": DESIGN})["corrected_exit_temperature"] == approx(
        values(PLAIN, {"reference": DESIGN})["corrected_exit_temperature"], abs=0.3
    )


COIL_DESIGN = {
    "air_inlet": {"temperature": "0 degF"},
    "air_outlet": {"temperature": "105 degF", "flow": "1000 klb/h"},
    "fluid_inlet": {"temperature": "270 degF"},
}
STEAM = {
    "coils.c.fluid": "steam",
    "coils.c.fluid_inlet": {"temperature": "500 degF", "pressure": "20 psia"},
    "coils.c.fluid_outlet": {"temperature": "260 degF", "pressure": "14.696 psia"},
}


def test_coil_as_tested():
    found = values(COIL)
    assert (found["c.air_side_effectiveness"], found["c.x_ratio"]) == approx((40, 0.75))
    assert found["c.duty"] == approx(0.9 * 80 * 0.2423, rel=1e-3)
    assert found["c.fluid_flow"] == approx(1e6 * found["c.duty"] / (60 * 1.008), rel=1e-3)
    by_fluid = {"coils.c.air_outlet.flow": None, "coils.c.fluid_inlet.flow": f"{found['c.fluid_flow']} lb/h"}
    assert values(COIL, by_fluid) == approx(found)
    glycol = values(COIL, {"coils.c.fluid": "other", "coils.c.fluid_specific_heat": "0.85 Btu/lb/degF"})
    assert glycol["c.fluid_flow"] == approx(1e6 * found["c.duty"] / (60 * 0.85))


def test_coil_corrections_keep_its_effectiveness():
    found = values(COIL, {"reference.coils.c": COIL_DESIGN})
    assert found["c.corrected_air_outlet_temperature"] == approx(0.4 * 270)
    assert found["c.corrected_air_pressure_drop"] == approx(1.2 / 0.81 * (105 + 919.34) / (180 + 919.34))
    curves = {
        "air_flow_correction": curve([-20, 20], [-4, 4], "%"),
        "x_ratio_correction": curve([0.5, 1], [-4, 6]),
        "x_ratio": 0.6,
    }
    found = values(COIL, {"reference.coils.c": COIL_DESIGN | curves})
    assert (found["c.air_flow_correction"], found["c.x_ratio_correction"]) == approx((-2, 3))
    assert found["c.corrected_air_outlet_temperature"] == approx(109)


def test_coil_takes_the_air_that_enters_its_heater():
    found = values(PLAIN | {"coils": COIL["coils"]}, {"coils.c.air_outlet.flow": None, "coils.c.heater": "a"})
    assert found["c.air_flow"] == approx(found["a.air_flow"] + found["a.leakage_flow"])


def test_steam_coil_must_stay_superheated():
    found = values(COIL, STEAM)
    assert found["c.fluid_flow"] == approx(1e6 * found["c.duty"] / (1287.0 - 1173.7), rel=5e-3)
    marginal = calculate(COIL, STEAM | {"coils.c.fluid_outlet.temperature": "218 degF"})
    assert [breach.rule.name for breach in marginal.outcome.breaches] == ["superheat"]
    wet = calculate(COIL, STEAM | {"coils.c.fluid_outlet.temperature": "205 degF", "reference.coils.c": COIL_DESIGN})
    assert "condenses" in wet.withheld["c.x_ratio"]
    assert "condenses" in wet.withheld["c.corrected_air_outlet_temperature"]
    assert "c.air_side_effectiveness" in wet.results
