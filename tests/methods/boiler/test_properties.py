"""What must hold for any boiler."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyrun.core.units import parse_quantity, parse_unit
from steadyrun.methods.boiler.fuel import GASES
from steadyrun.physics import fuels, gases, steam
from steadyrun.physics.customary import from_fahrenheit
from tests.support.boilers import COAL, GAS, calculate, results
from tests.support.variants import changed

OXYGEN, EXIT_GAS, AIR = st.floats(0.5, 9), st.floats(230, 500), st.floats(-10, 105)
few = settings(max_examples=25, deadline=None)
TO_SI = {"degF": "degC", "psia": "bar", "lb/h": "t/h", "Btu/lb": "kJ/kg", "MMBtu/h": "MW", "kW": "MW"}


def in_si(value):
    if isinstance(value, dict):
        return {key: in_si(inner) for key, inner in value.items()}
    if name := TO_SI.get(value.partition(" ")[2]):
        quantity = parse_quantity(value)
        return f"{parse_unit(name).from_si(quantity.unit.to_si(quantity.value))!r} {name}"
    return value


def coal_at(oxygen, exit_gas, air):
    changes = {"flue_gas.oxygen": f"{oxygen} %", "flue_gas.temperature": f"{exit_gas} degF"}
    return changed(COAL, changes | {"air.temperature": f"{air} degF"})


@few
@given(OXYGEN, EXIT_GAS, AIR)
def test_si_and_us_inputs_agree(oxygen, exit_gas, air):
    inputs = changed(coal_at(oxygen, exit_gas, air), {"reference.air_temperature": "80 degF"})
    assert in_si(inputs) != inputs
    assert results(in_si(inputs)) == pytest.approx(results(inputs), rel=1e-8, abs=1e-9)


@few
@given(OXYGEN, EXIT_GAS, AIR)
def test_mass_closes(oxygen, exit_gas, air):
    """The code weighs sulfur dioxide as carbon dioxide, and its air has 76.85 % of nitrogen by mass, not 76.766."""
    found = results(coal_at(oxygen, exit_gas, air))
    leaving = found["dry_gas"] + 0.015 * 20.06 / 32.07 + found["dry_refuse"] + 8.936 * 0.045 + 0.09
    assert leaving == pytest.approx(1 + found["dry_air"] * 76.85 / 76.766, rel=2e-5)
    assert found["dry_refuse"] == pytest.approx(0.10 + 0.67 - found["carbon_burned"])


@few
@given(OXYGEN, EXIT_GAS, AIR, st.sampled_from(["fuel.flow", "feedwater.flow"]))
def test_energy_closes_when_a_flow_is_found(oxygen, exit_gas, air, unmeasured):
    found = results(coal_at(oxygen, exit_gas, air), {unmeasured: None})
    assert found["heat_input"] * (1 - found["losses.total"] / 100) == pytest.approx(found["heat_output"], rel=1e-10)
    for group in ("losses.", "credits."):
        total = sum(value for name, value in found.items() if name.startswith(group))
        assert total == pytest.approx(2 * found[f"{group}total"])
    assert "input_output_efficiency" not in found


@few
@given(OXYGEN, EXIT_GAS, AIR, st.sampled_from(["full", "abbreviated"]))
def test_correction_to_the_test_conditions_changes_nothing(oxygen, exit_gas, air, procedure):
    reference = {
        "air_temperature": f"{air} degF",
        "preheated_air_temperature": "110 degF",
        "dry_bulb_temperature": "60 degF",
        "wet_bulb_temperature": "52 degF",
        "fuel": {key: value for key, value in COAL["fuel"].items() if key != "flow"},
    }
    found = results(coal_at(oxygen, exit_gas, air), {"reference": reference, "procedure": procedure})
    assert found.pop("corrected_exit_gas_temperature") == pytest.approx(exit_gas)
    corrected = {name.removeprefix("corrected_"): value for name, value in found.items() if "corrected_" in name}
    assert len(corrected) > 7
    assert corrected == pytest.approx({name: found[name] for name in corrected}, abs=1e-9)


@few
@given(st.floats(1.05, 1.8), EXIT_GAS, st.floats(0, 1), st.sampled_from(["dry", "wet"]))
def test_gas_firing_agrees_with_the_first_law(air_ratio, exit_gas, hydrogen, basis):
    """Methane and hydrogen are burned mole by mole at 77 °F, where their heating values are stated.

    The air is the code's, whose argon counts as nitrogen. Real air would lose up to 0.03 points less.
    """
    methane = 1 - hydrogen
    demand, formed = 2 * methane + hydrogen / 2, 2 * methane + hydrogen
    air = {"oxygen": air_ratio * demand, "nitrogen": air_ratio * demand * 79.05 / 20.95}
    gas = air | {"oxygen": air["oxygen"] - demand, "carbon_dioxide": methane}
    water = formed + 0.01 * gases.mass(air) / 18.01528
    oxygen = gas["oxygen"] / (sum(gas.values()) + (water if basis == "wet" else 0))
    gas["water"] = water
    liquid, vapour = steam.saturated_at_temperature(298.15)
    lost = gases.heat(gas, from_fahrenheit(exit_gas)) - gases.heat(gas, 298.15)
    lost += formed * 18.01528 * (vapour.enthalpy - liquid.enthalpy)
    found = results(
        GAS,
        {
            "fuel.flow": None,
            "fuel.composition": {"methane": f"{100 * methane} %", "hydrogen": f"{100 * hydrogen} %"},
            "flue_gas": {"temperature": f"{exit_gas} degF", "oxygen": f"{100 * oxygen} %", "oxygen_basis": basis},
        },
    )
    assert found["efficiency"] == pytest.approx(99.4 - 100 * lost / (890.6e6 * methane + 285.8e6 * hydrogen), abs=0.03)


@pytest.mark.parametrize("name", [*fuels.COMPOUNDS, *fuels.SYNONYMS])
def test_every_gas_name_burns(name):
    composition = {"ethane": "10 %", name: "90 %"} if name == "methane" else {"methane": "90 %", name: "10 %"}
    found = results(GAS, {"fuel.flow": None, "fuel.composition": composition, "fuel.temperature": "90 degF"})
    assert 80 < found["efficiency"] < 86


@pytest.mark.parametrize(("name", "formation"), [("butene", -0.5), ("pentene", -21.3), ("hexane", -167.0)])
def test_handbook_heating_values_follow_from_heats_of_formation(name, formation):
    atoms = fuels.COMPOUNDS[name]
    assert GASES[name][0] == pytest.approx(393.51 * atoms.carbon + 285.83 * atoms.hydrogen / 2 + formation, abs=0.5)


def test_uncertainty_passes_through_the_iteration():
    """Radiation in % of the fuel's heat moves the fuel flow by the same share of the heat absorbed."""
    calculation = calculate(GAS, {"fuel.flow": None}, uncertainty={"radiation.loss": {"systematic": "0.1 %"}})
    efficiency, flow = calculation.results["efficiency"], calculation.results["fuel_flow"]
    assert efficiency.uncertainty == pytest.approx(0.1)
    assert flow.uncertainty == pytest.approx(flow.value * 0.1 / efficiency.value, rel=1e-6)
