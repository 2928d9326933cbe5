"""Plans of plants of many shapes, and the state of each at its design values, to draw pictures of."""

import math
import tomllib
from functools import cache
from pathlib import Path

from steadyrun.core.records import CriterionReading
from steadyrun.engine.observations import design_results
from steadyrun.methods.method import method_named
from steadyrun.plan.loader import read_plan
from steadyrun.views.diagram import PlantView, Shown
from tests.support.variants import changed

LONG = "WWW <b>Überhitzer</b> 過熱器 & the_second_stage_attemperator_of_the_north_train"
_WATER = {"flow": "1234567 lb/h", "pressure": "2400 psig", "temperature": "450 degF"}
_STEAM = {"flow": "1234567 lb/h", "pressure": "600 psig", "temperature": "1000 degF"}
_REHEATED = {"pressure": "580 psig", "temperature": "1050 degF"}


def starting(method, changes=None, **shape):
    document = tomllib.loads(method_named(method).starting_plan(shape))
    return changed(document, changes)


def _many_levels():
    document = starting("hrsg", pressure_levels=3, reheat=True, burner=True, spray=True)
    inputs = document["inputs"]
    inputs["duct_burner"] = {"fuel": {"flow": "4000 lb/h"}, "augmenting_air": {"flow": "9000 lb/h"}}
    del document["cases"]
    for name in (f"{LONG}{number}" for number in range(5)):
        inputs["streams"][f"{name} in"] = _WATER | {"direction": "in", "role": "other"}
        inputs["streams"][f"{name} out"] = _REHEATED | {"direction": "out", "flow_sum": [f"{name} in"]}
        inputs["streams"][f"{name} out"]["flow_less"] = [name]
        inputs["drums"][name] = inputs["drums"]["hp_drum"]
        inputs["levels"][name] = {"steam": f"{name} out", "feedwater": f"{name} in"}
    inputs["streams"]["condensate"] = _WATER | {"direction": "in", "role": "other"}
    inputs["streams"]["district_heat"] = _WATER | {"direction": "out"}
    return document


def _many_heaters():
    document = starting("air_heater", sectors=3)
    inputs = document["inputs"]
    heater = next(iter(inputs["heaters"].values()))
    inputs["heaters"] |= {f"{LONG}{number}": heater for number in range(3)}
    planes = {"air_inlet": {"temperature": "40 degF"}, "air_outlet": {"temperature": "90 degF"}}
    fluid = {"fluid_inlet": {"temperature": "250 degF"}, "fluid_outlet": {"temperature": "180 degF"}}
    inputs["coils"] = {"glycol": {"fluid": "other", **planes, **fluid}}
    return document


def _many_cells():
    motors = {f"{LONG}{number}" if number < 2 else f"{number}": {"power": "@fan_bus"} for number in range(30)}
    inflow = {"flow": "2 kg/s", "temperature": "30 degC"}
    others = {"inputs.inflows": {LONG: inflow}, "inputs.outflows": {LONG: {"flow": "1 kg/s"}}}
    return starting("acc", {"inputs.fans.motors": motors, **others}, cells=30)


def _double_reheat():
    streams = dict.fromkeys(("reheat_spray", "second_reheat_spray", "superheater_spray", "pump_injection"), _WATER)
    streams |= dict.fromkeys(("cold_reheat", "second_cold_reheat", "auxiliary_steam"), _STEAM)
    streams |= dict.fromkeys(("hot_reheat", "second_hot_reheat"), _REHEATED)
    streams["drives"] = {LONG: {"power": "900 kW", "efficiency": "95 %"}}
    return starting("boiler", {f"inputs.{key}": table for key, table in streams.items()}, fuel="coal")


SHAPES = {
    "one level": lambda: starting("hrsg"),
    "three levels": lambda: starting("hrsg", pressure_levels=3, reheat=True, spray=True),
    "many levels": _many_levels,
    "one heater": lambda: starting("air_heater"),
    "many heaters": _many_heaters,
    "condenser": lambda: starting("acc"),
    "many cells": _many_cells,
    "gas boiler": lambda: starting("boiler"),
    "double reheat": _double_reheat,
    "profile": lambda: starting("hrsg_profile"),
}


def plan_of(document):
    return read_plan(document, "the plan", Path(), [])


@cache
def _design_outcome(plan):
    return design_results(plan, plan.method_inputs).outcome


def at_design(plan, *, bad=(), carried=(), violated=(), system=None):
    """The plant at its design values, but for the signals and the criteria that are named."""
    signals = {name: Shown(plan.design.get(name, 1.0)) for name in plan.index}
    signals |= {name: Shown(signals[name].value, "a point is carried") for name in carried}
    signals |= {name: Shown(math.nan, "timeout") for name in bad}
    criteria = {name: CriterionReading("violated", 2.0, 1.0, "") for name in violated}
    return PlantView(plan, signals, criteria, _design_outcome(plan), system)


def in_trouble(plan):
    """With every kind of mark, also several on one value."""
    signals = plan.method_inputs.signals
    violated = [criterion.name for criterion in plan.criteria[::3]]
    return at_design(plan, bad=signals[1::7], carried=signals[3::5], violated=violated)
