"""Combustion, flows and the boiler's balance, against independent counts of moles and heat."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from steadyrun.core.units import parse_quantity
from steadyrun.methods.air_heater import enthalpy
from steadyrun.physics import moist_air
from steadyrun.physics.customary import BTU_PER_POUND, PSI, from_fahrenheit
from steadyrun.simulator.plants.air_heater import plant
from tests.methods.air_heater.samples import APPENDIX_A, COAL, HEATER, PLAIN, calculate, values, warnings
from tests.support.cases import at_truth
from tests.support.variants import changed

BOILER = changed(PLAIN, {"fuel.flow": None, "boiler.output": "1080 MMBtu/h"})
LIME = {"calcium_carbonate": 50, "magnesium_carbonate": 5, "calcium_hydroxide": 25, "magnesium_hydroxide": 4}
SORBENT = {"sulfur_capture": "80 %", "analysis": {k: f"{v} %" for k, v in (LIME | {"moisture": 2}).items()}}
SI = {"degF": "K", "klb/h": "kg/s", "Btu/lb": "J/kg", "MMBtu/h": "W", "inH2O": "Pa"}


def heat(mixture, fahrenheit):
    return mixture.enthalpy(from_fahrenheit(fahrenheit)) / BTU_PER_POUND


def in_si(item):
    if isinstance(item, dict):
        return {key: in_si(value) for key, value in item.items()}
    if isinstance(item, str) and (unit := item.partition(" ")[2]) in SI:
        quantity = parse_quantity(item)
        return f"{quantity.unit.to_si(quantity.value)!r} {SI[unit]}"
    return item


@settings(max_examples=20)
@given(st.floats(2, 4), st.floats(260, 320), st.floats(5000, 6000))
def test_si_and_us_inputs_agree(oxygen, outlet, output):
    changes = {
        "heaters.a.gas_inlet.oxygen": f"{oxygen} %",
        "heaters.b.gas_outlet.temperature": f"{outlet} degF",
        "boiler.output": f"{output} MMBtu/h",
    }
    inputs = changed(APPENDIX_A, changes)
    assert values(in_si(inputs)) == approx(values(inputs), rel=1e-9, abs=1e-9)


def burn(excess, sorbent, steam):
    """Pounds of gas for a pound of coal, and its wet and dry oxygen in percent, from a count of moles."""
    part = {item: percent / 100 for item, percent in COAL.items()}
    sulfur = part["sulfur"] / 32.065
    captured = 0.8 * sulfur if sorbent else 0.0
    needed = part["carbon"] / 12.011 + part["hydrogen"] / 4.0318 + sulfur + captured / 2 - part["oxygen"] / 31.999
    air = needed * (1 + excess) / 0.2095
    water = part["hydrogen"] / 2.0159 + (part["moisture"] + steam + 0.02 * sorbent + 0.012 * 28.9625 * air) / 18.015
    water += sorbent * (0.25 / 74.096 + 0.04 / 58.326)
    dry = [
        (part["carbon"] / 12.011 + sorbent * (0.9 * 0.5 / 100.089 + 0.05 / 84.321), 44.01),
        (sulfur - captured, 64.064),
        (part["nitrogen"] / 28.013, 28.013),
        (0.7905 * air, 28.158),
        (needed * excess, 31.999),
    ]
    moles = sum(amount for amount, _ in dry)
    oxygen = {"dry": 100 * needed * excess / moles, "wet": 100 * needed * excess / (moles + water)}
    return sum(amount * mass for amount, mass in dry) + 18.015 * water, oxygen


@settings(max_examples=40)
@given(
    st.floats(0.02, 0.6),
    st.floats(0, 0.25),
    st.sampled_from(["dry", "wet"]),
    st.sampled_from([0, 0.1, 0.3]),
    st.sampled_from([0, 0.05]),
)
def test_mass_and_energy_close(excess, dilution, basis, sorbent, steam):
    (entering, inlet), (leaving, outlet) = burn(excess, sorbent, steam), burn(excess + dilution, sorbent, steam)
    changes = {
        "oxygen_basis": basis,
        "additional_moisture": f"{100 * steam} klb/h",
        "sorbent": SORBENT | {"flow": f"{100 * sorbent} klb/h"} if sorbent else None,
        "heaters.a.gas_inlet.oxygen": f"{inlet[basis]} %",
        "heaters.a.gas_outlet.oxygen": f"{outlet[basis]} %",
    }
    found = values(PLAIN, changes)
    assert found["a.inlet_excess_air"] == approx(100 * excess, rel=5e-4)
    assert found["gas_flow"] == approx(1e5 * entering, rel=5e-4)
    assert found["gas_flow"] + found["leakage_flow"] == approx(1e5 * leaving, rel=5e-4)
    gas, air = enthalpy.flue_gas(found["a.gas_moisture"] / 100, found["a.gas_residue"] / 100), enthalpy.air(0.012)
    taken = found["air_flow"] * (heat(air, 575) - heat(air, 90))
    taken += found["leakage_flow"] * (heat(air, 285) - heat(air, 90))
    assert found["gas_flow"] * (heat(gas, 670) - heat(gas, 285)) == approx(taken, rel=1e-10)


def test_tri_sector_energy_closes_with_cross_leakage():
    found, air = values(APPENDIX_A, {"reference.primary_to_secondary_leakage": "60 %"}), enthalpy.air(0.016)
    crossing = 0.6 * found["a.leakage_flow"] * ((51 - 20.1) / (50.61 - 19.48)) ** 0.5
    leaving = found["a.air_flow"] * heat(air, 639.33) + 373809 * heat(air, 617.08)
    entering = (found["a.air_flow"] - crossing) * heat(air, 93.47) + (373809 + crossing) * heat(air, 114.77)
    assert leaving - entering == approx(1e6 * found["a.duty"], rel=1e-10)
    mean = 93.47 + (114.77 - 93.47) * (373809 + crossing) / (373809 + found["a.air_flow"])
    assert found["a.mean_air_inlet_temperature"] == approx(mean)


def test_simulated_plant_is_recovered():
    simulated = plant()
    calculation = at_truth(simulated)
    assert calculation.warnings == []
    for name, truth in simulated.truth.items():
        tolerance = {"abs": 0.05} if "temperature" in name else {"rel": 1e-3}
        assert calculation.outcome.estimates[name].value == approx(truth, **tolerance), name


def test_sorbent_by_flow_and_by_ratio_agree_with_two_calcium_compounds():
    by_ratio = values(BOILER, {"sorbent": SORBENT | {"calcium_sulfur_ratio": 2.5}})
    flow = by_ratio["fuel_flow"] * 2.5 * 0.016 / 32.065 / (0.5 / 100.089 + 0.25 / 74.096)
    assert values(BOILER, {"sorbent": SORBENT | {"flow": f"{flow} lb/h"}}) == approx(by_ratio, rel=1e-9)


def test_derived_fuel_flow_gives_the_same_results_when_stated():
    inputs = changed(BOILER, {"additional_moisture": "6 klb/h", "heaters.p": HEATER})
    inputs = changed(inputs, {"heaters.p.air_outlet.flow": "200 klb/h", "heaters.p.gas_inlet.oxygen": "4.2 %"})
    derived = values(inputs)
    efficiency = derived.pop("boiler_efficiency")
    assert values(inputs, {"fuel.flow": f"{derived['fuel_flow']} lb/h"}) == approx(derived, rel=1e-9)
    assert values(inputs, {"boiler.efficiency": f"{efficiency} %"})["fuel_flow"] == approx(derived["fuel_flow"])
    oxygen = (3.5 * derived["a.gas_flow"] + 4.2 * derived["p.gas_flow"]) / derived["gas_flow"]
    alone = {
        "fuel.flow": f"{derived['fuel_flow']} lb/h",
        "heaters.p": None,
        "heaters.a.gas_inlet.oxygen": f"{oxygen} %",
    }
    assert values(inputs, alone)["gas_flow"] == approx(derived["gas_flow"], rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "points"),
    [
        ({"boiler.radiation_loss": "0.5 %"}, -0.5),
        ({"boiler.other_losses": "0.2 %", "boiler.other_credits": "0.5 %"}, 0.3),
        ({"fuel.temperature": "177 degF"}, 100 * 42 / 12100),
    ],
)
def test_losses_and_credits_move_the_efficiency(changes, points):
    assert values(BOILER, changes)["boiler_efficiency"] - values(BOILER)["boiler_efficiency"] == approx(points)


def test_auxiliary_power_replaces_fuel():
    assert values(BOILER, {"boiler.auxiliary_power": "10.8 MMBtu/h"})["fuel_flow"] == approx(
        0.99 * values(BOILER)["fuel_flow"]
    )


def test_moisture_of_a_gas_needs_no_evaporation():
    oil, gas = (values(BOILER, {"fuel.kind": kind})["boiler_efficiency"] for kind in ("oil", "gas"))
    assert gas - oil == approx(100 * 0.085 * 1050 / 12100, abs=0.002)


def test_both_spellings_of_a_compound():
    def fuel(name):
        composition = {"methane": "90 %", name: "10 %"}
        return {"fuel.kind": "gas", "fuel.analysis": None, "fuel.composition": composition}

    assert values(PLAIN, fuel("ethene")) == values(PLAIN, fuel("ethylene"))


def test_gas_is_shared_equally_or_as_traversed():
    pair = changed(PLAIN, {"heaters.b": HEATER})
    assert values(pair)["a.gas_flow"] == approx(values(PLAIN)["gas_flow"] / 2)
    found = values(pair, {"heaters.a.gas_inlet.flow": "3 kg/s", "heaters.b.gas_inlet.flow": "1 kg/s"})
    assert found["a.gas_flow"] == approx(0.75 * values(PLAIN)["gas_flow"])


def test_dust_counts_above_its_threshold_and_is_held_while_perturbing():
    threshold = 0.098 / 15e-6
    assert values(PLAIN, {"fuel.higher_heating_value": f"{threshold + 0.01} Btu/lb"})["a.gas_residue"] == 0
    stated = {"fuel.higher_heating_value": {"systematic": "2 %rel"}}
    results = calculate(PLAIN, {"fuel.higher_heating_value": f"{threshold - 0.01} Btu/lb"}, uncertainty=stated).results
    assert results["a.gas_residue"].value == approx(100 * 0.75 * 9800 / results["gas_flow"].value)
    assert results["a.duty"].uncertainty == approx(0, abs=1e-9)


@pytest.mark.parametrize("fahrenheit", [-10, 31, 33, 80, 139, 150])
def test_humidity_inside_and_outside_the_fit(fahrenheit):
    ambient = {"barometric_pressure": "14.5 psia", "dry_bulb_temperature": f"{fahrenheit} degF"}
    found = values(PLAIN, ambient | {"humidity_ratio": None, "relative_humidity": "40 %"})["humidity_ratio"]
    assert found == approx(moist_air.from_relative_humidity(14.5 * PSI, from_fahrenheit(fahrenheit), 0.4), rel=2e-3)


@pytest.mark.parametrize(
    ("base", "loser"),
    [
        ({}, {"relative_humidity": "50 %"}),
        ({}, {"boiler.output": "5 MMBtu/h"}),
        ({"residue.carbon_content": "3 %"}, {"residue.unburned_carbon_loss": "2 %"}),
        ({"sorbent": SORBENT | {"flow": "9 klb/h"}}, {"sorbent.calcium_sulfur_ratio": 9}),
    ],
)
def test_the_first_form_wins_and_says_so(base, loser):
    assert values(PLAIN, base | loser) == values(PLAIN, base)
    assert "so the results do not use" in warnings(PLAIN, base | loser)


def test_doubtful_fuel_is_flagged_and_not_rescaled():
    assert warnings(PLAIN) == ""
    assert "theoretical air" in warnings(PLAIN, {"fuel.higher_heating_value": "13500 Btu/lb"})
    assert "adds up to 100.3" in warnings(PLAIN, {"fuel.analysis.ash": "10.1 %"})
    assert values(PLAIN, {"fuel.analysis.ash": "10.1 %"})["theoretical_air"] == values(PLAIN)["theoretical_air"]


@pytest.mark.parametrize("join", [250, 350, 800, 900, 1000, 1340])
def test_enthalpy_has_no_step_at_a_join(join):
    for mixture in (enthalpy.air(0.02), enthalpy.flue_gas(0.1, 0.05)):
        near, wide = ((heat(mixture, join + step) - heat(mixture, join - step)) / step for step in (0.001, 20))
        assert near == approx(wide, rel=0.015)
