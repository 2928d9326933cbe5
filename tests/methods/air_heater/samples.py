"""Input tables for the air heater tests, and short ways to change and calculate them."""

import tomllib
from pathlib import Path

from steadyrun.core.units import parse_unit
from steadyrun.methods.air_heater import METHOD
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.inputs import read_method_inputs
from tests.support.variants import changed

VERIFICATION = Path(__file__).parents[3] / "tests" / "verification" / "air_heater"
APPENDIX_A = tomllib.loads((VERIFICATION / "appendix_a.toml").read_text(encoding="utf-8"))["inputs"]
COAL = {"carbon": 67.2, "hydrogen": 4.5, "sulfur": 1.6, "nitrogen": 1.3, "oxygen": 7.1, "moisture": 8.5, "ash": 9.8}
HEATER = {
    "gas_inlet": {"temperature": "670 degF", "oxygen": "3.5 %"},
    "gas_outlet": {"temperature": "285 degF", "oxygen": "4.7 %"},
    "air_inlet": {"temperature": "90 degF"},
    "air_outlet": {"temperature": "575 degF"},
}
PLAIN = {
    "humidity_ratio": "0.012 lb/lb",
    "fuel": {
        "kind": "solid",
        "flow": "100 klb/h",
        "higher_heating_value": "12100 Btu/lb",
        "analysis": {item: f"{percent} %" for item, percent in COAL.items()},
    },
    "heaters": {"a": HEATER},
}
DESIGN = {
    "gas_inlet": {"temperature": "680 degF", "flow": "1200 klb/h"},
    "air_inlet": {"temperature": "85 degF"},
    "air_outlet": {"flow": "1000 klb/h"},
    "exit_temperature_without_leakage": "295 degF",
}
DESIGNED = PLAIN | {"reference": DESIGN}
ROUTINE = {"heaters": {"a": HEATER}}
COIL = {
    "humidity_ratio": 0.01,
    "coils": {
        "c": {
            "fluid": "water",
            "air_inlet": {"temperature": "50 degF"},
            "air_outlet": {"temperature": "130 degF", "flow": "900 klb/h"},
            "fluid_inlet": {"temperature": "250 degF", "pressure": "100 psia"},
            "fluid_outlet": {"temperature": "190 degF"},
            "air_pressure_drop": "1.2 inH2O",
        }
    },
}


def calculate(inputs, changes=None, **tables):
    return calculate_document({"method": "air_heater", "units": "us", "inputs": changed(inputs, changes)} | tables)


def values(inputs, changes=None):
    """The results in US units, of a calculation that withholds nothing."""
    calculation = calculate(inputs, changes)
    assert not calculation.withheld
    return {name: result.value for name, result in calculation.results.items()}


def warnings(inputs, changes=None):
    return "\n".join(calculate(inputs, changes).warnings)


def method_inputs(inputs, changes=None, points=None):
    faults = []
    found, _ = read_method_inputs(METHOD, changed(inputs, changes), {}, faults, points or {})
    assert not faults
    return found


def live(inputs, key, readings=None, unit=""):
    """The evaluation when one input is a signal with these point means, or with no reading."""
    seen = {}
    if readings is not None:
        seen["signal"] = Observation(unit=parse_unit(unit), taken={"mean": readings[0]}, points=tuple(readings))
    return Evaluation(method_inputs(inputs, {key: "@signal"}, {"signal": len(readings or [0])}), seen, "us")


def curve(x, y, x_unit="", y_unit="delta_degF"):
    return {"x": x, "y": y, "x_unit": x_unit, "y_unit": y_unit}
