"""Other sources of gas than a turbine's balance, and other instruments for humidity, drum level and fuel."""

import pytest
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.methods.hrsg import METHOD
from steadyrun.physics import gases
from tests.methods.hrsg.starting_plant import PLANT
from tests.support.own_rules import judged

NO_POWER = {"gas_turbine.power": None, "gas_turbine.heat_loss": None}
PIPELINE = {"methane": "90 %", "ethane": "5 %", "propane": "2 %", "nitrogen": "2 %", "carbon_dioxide": "1 %"}


@pytest.mark.parametrize(("dry_bulb", "dew_point", "ratio"), [(30, 15, 0.0108375), (2, -10, 0.00162745)])
def test_a_dew_or_frost_point_gives_the_humidity(unit, dry_bulb, dew_point, ratio):
    """The ratios are CoolProp's, which has the 0.4 % by which air holds more vapour; the code leaves that out."""
    air = {"dry_bulb_temperature": f"{dry_bulb} degC", "dew_point_temperature": f"{dew_point} degC"}
    assert unit.values(air | {"relative_humidity": None})["humidity_ratio"] == approx(ratio / 1.004, rel=1e-3)


def test_a_level_in_per_cent_stores_what_its_height_does(unit):
    drum = {"pressure": "64 bara", "diameter": "2 m", "length": "10 m", "duration": "1 h"}
    by_height = drum | {"start_level": "-0.1 m", "end_level": "0.3 m"}
    by_span = drum | {"span": {"low": "-0.3 m", "high": "0.5 m"}, "start_percent": "25 %", "end_percent": "75 %"}
    assert unit.values({"drums.drum": by_span}) == approx(unit.values({"drums.drum": by_height}))
    assert "per cent" in unit.faults({"drums.drum": drum | {"level_percent": "50 %"}})["drums.drum.span"]


def test_a_live_level_in_per_cent_takes_its_first_and_last_reading(unit):
    drum = {"pressure": "64 bara", "diameter": "2 m", "length": "10 m", "span": {"low": "-1 ft", "high": "1 ft"}}
    slots = unit.plan({"drums.drum": drum | {"level_percent": "@level"}}, level="%").method_inputs.slots
    assert [slot.measured.take for slot in slots.values() if slot.signal] == ["first", "last", "span"]


def test_added_air_costs_the_heat_that_warms_it_to_the_stack(unit):
    """Moist air takes 1.02 kJ/kg/K, here from 20 to 160 °C."""
    added = unit.values({"added_air.dilution.flow": "2 kg/s"})
    as_duty = unit.values({"other_duty": f"{2 * 1.02 * 140} kW"})
    assert added["hrsg_balance.exhaust_flow"] == approx(as_duty["hrsg_balance.exhaust_flow"], abs=0.005)
    assert added["hrsg_balance.stack_flow"] - added["hrsg_balance.exhaust_flow"] == approx(2)


def test_a_given_flow_stands_for_the_turbine_balance_that_found_it(unit):
    balanced = unit.values()
    given = unit.values(NO_POWER | {"exhaust_flow": f"{balanced['gas_turbine_balance.exhaust_flow']} kg/s"})
    assert {name.replace("given_exhaust", "gas_turbine_balance"): value for name, value in given.items()} == approx(
        balanced
    )


def test_a_given_flow_is_weighted_by_its_own_uncertainty(unit):
    errors = {"streams.feedwater.flow": {"systematic": "0.5 %rel"}}
    changes = NO_POWER | {"exhaust_flow": "301 kg/s"}
    assert "taken as exact" in unit.warnings(changes, errors)
    outcome = unit.outcome(changes, errors | {"exhaust_flow": {"systematic": "1 %rel"}})
    assert outcome.estimates["hrsg_weight.exhaust_flow"].value == approx(1 / (1 + 0.5**2), abs=0.02)


@pytest.mark.parametrize(
    "burner", [{}, {"duct_burner.fuel": {"kind": "gas", "flow": "0.2 kg/s", "composition": PIPELINE}}]
)
def test_the_same_gas_from_another_source_has_the_same_flow(unit, burner):
    turbine = unit.values(burner)
    gas = {name: f"{100 * turbine[f'hrsg_balance.exhaust_composition.{name}']} %" for name in gases.MOLAR_MASS}
    other = unit.values(burner | {"gas_turbine": None, "exhaust_composition": gas})
    assert other["exhaust_flow"] == approx(turbine["hrsg_balance.exhaust_flow"])


def test_fresh_air_firing_is_a_turbine_that_gives_no_power(unit):
    """Air and fuel at 60 °F bring no heat, so the stack carries what the fuel gave and the water did not take."""
    fuel = {"kind": "gas", "flow": "2.9 kg/s", "composition": {"methane": "100 %"}}
    air = {"exhaust_temperature": "60 degF", "gas_turbine": None, "reference": None}
    values = unit.values(air | {"duct_burner.fuel": fuel})
    lost = values["duct_burner.heat_input"] - values["working_fluid_duty"] - 500e3
    assert lost / values["hrsg_balance.stack_flow"] / (160 - 15.56) == approx(1055, rel=0.015)
    assert values["hrsg_balance.stack_flow"] - values["exhaust_flow"] == approx(2.9)
    assert "fresh air" in unit.faults(air | {"duct_burner.fuel": fuel, "heat_loss": None})["heat_loss"]
    unit.plan(air | {"duct_burner.fuel": fuel | {"flow": "@gas"}}, gas="kg/s")


def test_a_volume_takes_its_density_from_the_analysis(unit):
    """CoolProp gives 32.4788 kg/m3 at the meter, and 0.754134 kg/m3 at 60 °F and 14.696 psia."""
    fuel = {"kind": "gas", "composition": PIPELINE}
    meter = {"volume_flow": "0.17 m3/s", "pressure": "39 barg", "temperature": "290 K"}
    standard = {"standard_volume_flow": "7.3 m3/s", "compressibility": "aga8"}
    flows = [
        unit.values({"gas_turbine.fuel": fuel | keys})["gas_turbine.fuel_flow"] for keys in ({"meter": meter}, standard)
    ]
    assert flows == approx([0.17 * 32.4788, 7.3 * 0.754134], rel=3e-4)


@pytest.mark.parametrize(
    ("compound", "near"), [("neopentane", "n_pentane"), ("heptane", "hexane"), ("octane", "hexane")]
)
def test_a_heavy_compound_gives_a_little_less_heat_than_its_neighbour(unit, compound, near):
    own, other = (unit.values({"gas_turbine.fuel.composition": {name: "100 %"}}) for name in (compound, near))
    for name in ("gas_turbine.lower_heating_value", "gas_turbine.higher_heating_value"):
        assert 0.992 < own[name] / other[name] < 0.999


ORIFICE = {
    "meter": "orifice_flange",
    "fluid": {"fuel": "gas_turbine.fuel", "viscosity": "0.011 cP"},
    "differential": "@head",
    "pressure": "40 bara",
    "temperature": "290 K",
    "pipe_diameter": "150 mm",
    "bore": "75 mm",
    "pipe_expansion": "0 1/K",
    "bore_expansion": "0 1/K",
    "unit": "kg/s",
}


def metered(folder, fluid, composition, readings=None):
    plan = {"channels.head": {"unit": "kPa"}, "channels.analyser": {"unit": "%"}, "derived.gas": ORIFICE | fluid}
    plan |= {"inputs.gas_turbine.fuel.flow": "@gas", "inputs.gas_turbine.fuel.composition": composition}
    runs, _ = judged(METHOD, PLANT, folder, plan, {"head": 58, "analyser": 90} | (readings or {}))
    return runs[0].estimate("gas_turbine.fuel_flow").value


def test_an_orifice_takes_its_gas_from_a_live_analysis(tmp_path_factory):
    coolprop = {
        "molar_mass": 17.825,
        "compressibility": 0.910414,
        "isentropic_exponent": 1.3178,
        "viscosity": "0.011 cP",
    }
    live = metered(tmp_path_factory.mktemp("live"), {}, PIPELINE | {"methane": "@analyser"})
    assert live == approx(metered(tmp_path_factory.mktemp("fixed"), {"fluid": coolprop}, PIPELINE), rel=2e-4)


def test_a_runs_own_analysis_reaches_its_meter(tmp_path, command):
    """The flow goes with the root of the density, which 2 % of propane for methane raises by over 3.1 %."""
    before = metered(tmp_path, {}, PIPELINE)
    keys = [f"gas_turbine.fuel.composition.{pair}" for pair in ("methane=88 %", "propane=4 %")]
    command("runs", "set", 1, *keys, "--data", tmp_path)
    first, second = command("runs", "list", "--data", tmp_path, "--json")["runs"]
    assert second["results"]["gas_turbine.fuel_flow"]["value"] == approx(before * 3600 / 0.45359237)
    ratio = first["results"]["gas_turbine.fuel_flow"]["value"] / second["results"]["gas_turbine.fuel_flow"]["value"]
    assert 1.031**0.5 < ratio < 1.045**0.5


def test_a_meter_that_names_no_gas_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"inputs\.duct_burner\.fuel has no composition"):
        metered(tmp_path, {"fluid": {"fuel": "duct_burner.fuel", "viscosity": "0.011 cP"}}, PIPELINE)
