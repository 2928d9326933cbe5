"""Calculation files that go through the main branches of each method, for the tests of the calculation sheet."""

import tomllib

from steadyrun.simulator.story import plant_for
from tests.methods.air_heater import samples
from tests.methods.air_heater.test_pretest import FIVE_HOLES, by_reynolds, traverse
from tests.methods.hrsg.conftest import UNIT
from tests.methods.hrsg.test_vendor import ERRORS, SAME_PREDICTION, line
from tests.support import boilers
from tests.support.cases import true_inputs
from tests.support.variants import VERIFICATION, changed


def _file(method, inputs, changes=None, **tables):
    return {"method": method, "inputs": changed(inputs, changes), **tables}


def _printed(name, changes=None):
    document = tomllib.loads((VERIFICATION / f"{name}.toml").read_text(encoding="utf-8"))
    return _file(document["method"], document["inputs"], changes)


_OIL = {"kind": "oil", "analysis": {"carbon": "86 %", "hydrogen": "13 %", "sulfur": "1 %"}}
_CASING = {"insulated_area": "900 m2", "bare_area": "300 m2", "stack_diameter": "5 m", "wind_speed": "3 m/s"}
_DRUM = {"pressure": "65 bara", "diameter": "2 m", "length": "9 m", "start_level": "-3 cm", "end_level": "4 cm"}
_SUPERHEATER = {"inlet_pressure": "63 bara", "outlet_pressure": "60 bara", "outlet_temperature": "480 degC"}
_HRSG = {
    "weighted": _file("hrsg", UNIT, {"agreed_bands": {"hp.corrected_capacity": "2 %"}}, uncertainty=ERRORS),
    "oil, casing, drum": _file(
        "hrsg",
        UNIT,
        {
            "gas_turbine.fuel": _OIL | {"flow": "6 kg/s", "higher_heating_value": "45.6 MJ/kg"},
            "heat_loss": _CASING,
            "drums.hp": _DRUM,
            "run_duration": "1 h",
            "streams.steam.flow_less": ["hp"],
            "exhaust_temperature": ["538 degC", "failed", "543 degC", "540 degC"],
            "exhaust_velocity": "40 m/s",
            "bypass_leakage": "0.3 %",
        },
    ),
    "drops, superheat, correlated loss": _file(
        "hrsg",
        UNIT,
        {
            "heat_loss": None,
            "gas_pressure_drop": "2.6 kPa",
            "pressure_drops.hp.steam": _SUPERHEATER | {"stream": "steam"},
            "pressure_drops.hp.water": {"stream": "feedwater", "pressure_drop": "2 bar"},
            "reference.pressure_drops.hp": {
                "steam": _SUPERHEATER | {"flow": "44 kg/s", "outlet_temperature": "490 degC"},
                "water": {"flow": "44 kg/s"},
            },
            "reference.exhaust_flow": "305 kg/s",
            "reference.barometric_pressure": "101.3 kPa",
            "reference.exhaust_molar_mass": 28.4,
            "reference.gas_pressure_drop": "2.8 kPa",
            "reference.levels.hp.steam_temperature": "482 degC",
            "reference.levels.hp.temperature_curves.exhaust_temperature": line([500, 580], "degC", [-30, 26], "K"),
        },
    ),
    "a run's prediction": _file(
        "hrsg",
        UNIT,
        {
            "reference.levels.hp.capacity_curves": None,
            "predicted.hrsg_balance": {
                "exhaust_flow": "300 kg/s",
                "exhaust_temperature": "540 degC",
                "levels": {"hp": {"capacity": "41.5 kg/s"}},
            },
        },
    ),
    "family": _file("hrsg", UNIT, SAME_PREDICTION["family of any two"]),
    "model": _file("hrsg", UNIT, SAME_PREDICTION["model in gauge pressure"]),
    "fired, three levels": _file("hrsg", true_inputs(plant_for("hrsg"))),
}

_TANK = {"diameter": "3 m", "length": "9 m", "span": {"low": "0.5 m", "high": "2.5 m"}, "pressure_drop": "0.4 kPa"}
_TANK |= {"start_percent": "40 %", "end_percent": "45 %", "duration": "1 h"}
_ACC = {
    "equations": _printed("acc/sample_calculation"),
    "table, cables": _printed("acc/line_loss"),
    "tank, pump": _printed(
        "acc/tabulated_curves",
        {
            "condensate_tank": _TANK,
            "condensate.temperature": "105 degF",
            "condensate.pump": {"shaft_power": "300 kW", "discharge_pressure": "2 MPa", "flow": "150 kg/s"},
            "makeup": {"flow": "1 kg/s", "temperature": "15 degC"},
        },
    ),
}

_GUARANTEE = {"air_temperature": "80 degF", "humidity_ratio": 0.013, "efficiency": "86 %"}
_BOILER = {
    "coal, corrected": _file(
        "boiler", boilers.COAL, {"reference": _GUARANTEE | {"fuel": {"higher_heating_value": "11800 Btu/lb"}}}
    ),
    "gas, wet oxygen, flow by balance": _file(
        "boiler",
        boilers.GAS,
        {
            "fuel.flow": None,
            "fuel.temperature": "60 degF",
            "flue_gas.oxygen_basis": "wet",
            "radiation": {"heat_flow": "200 kW"},
            "main_steam": {"pressure": "385 psig", "quality": 0.99},
        },
        guarantees={"exit_gas_temperature": {"at_least": "300 degF", "at_most": "340 degF"}},
    ),
    "oil, input-output": _file("boiler", boilers.OIL),
    "abbreviated": _printed("boiler/coal_heat_balance_abbreviated"),
}

_POINTS = [f"{kelvin} K" for kelvin in (640, 610, 590, 633, 615, 596, 641, 608)]
_INLET = {"temperature": [*_POINTS, "failed"], "oxygen": "3.5 %", "weighting": "mass", "duct": {"area": "30 m2"}}
_MODELLED = {"reference.gas_flow_correction": "model", "reference.x_ratio_correction": "model"}
_AIR_HEATER = {
    "tri-sector, fuel by balance": _printed("air_heater/appendix_a"),
    "model, wet oxygen": _file("air_heater", samples.DESIGNED, _MODELLED | {"oxygen_basis": "wet"}),
    "traverse": _file(
        "air_heater",
        samples.PLAIN,
        {"heaters.a.gas_inlet": _INLET | {"traverse": traverse(yaw=8, blockage="2 %", drag_coefficient=1.2)}},
    ),
    "five holes, by Reynolds number": _file(
        "air_heater",
        samples.PLAIN,
        {"heaters.a.gas_inlet": _INLET | {"traverse": by_reynolds(FIVE_HOLES, pitch_pressure="5 Pa")}},
    ),
    "routine, heads": _file(
        "air_heater",
        samples.ROUTINE,
        {"heaters.a.gas_inlet": _INLET | {"velocity_pressure": [f"{head} Pa" for head in range(60, 150, 10)]}},
    ),
    "coil": _file(
        "air_heater",
        samples.COIL,
        {
            "reference.coils.c": {
                "air_inlet": {"temperature": "40 degF"},
                "air_outlet": {"temperature": "126 degF", "flow": "950 klb/h"},
                "fluid_inlet": {"temperature": "260 degF"},
                "air_flow_correction": samples.curve([-20, 20], [-4, 5], "%"),
            }
        },
    ),
}

_PROFILE = {
    "as published": _printed("hrsg_profile/illustrative_example"),
    "monitored": _file("hrsg_profile", true_inputs(plant_for("hrsg_profile"))),
}

BRANCHES = {
    f"{document['method']}: {name}": document
    for documents in (_HRSG, _ACC, _BOILER, _AIR_HEATER, _PROFILE)
    for name, document in documents.items()
}
