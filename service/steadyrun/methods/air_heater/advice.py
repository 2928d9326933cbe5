"""Warnings about the inputs: what is assumed, what is passed over, and what looks wrong."""

from collections.abc import Iterator

from steadyrun.methods.air_heater import humidity, routine
from steadyrun.methods.air_heater.combustion import POUND_PER_MILLION_BTU, Combustion
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.heating_values import USUAL_AIR
from steadyrun.methods.requirements import constant
from steadyrun.methods.sheet import Absent, Sheet, intermediate
from steadyrun.methods.standard_volumes import odd_conditions
from steadyrun.methods.tables import given

_ROUNDED_TOTAL = 0.001
_BALANCE_ONLY = ("radiation_loss", "other_losses", "other_credits", "auxiliary_power")


def advise(inputs: Inputs, sheet: Sheet) -> None:
    for message in (
        *_assumptions(inputs),
        *_unused_inputs(inputs),
        *_of_ducts(inputs),
        *odd_conditions("fuel", inputs.fuel),
    ):
        sheet.warn(message)


def fuel_doubts(inputs: Inputs, burning: Combustion) -> Iterator[str]:
    fuel = inputs.fuel
    low, high = USUAL_AIR[str(fuel.kind)]
    air = burning.ideal_air / burning.heating_value / POUND_PER_MILLION_BTU
    if not low <= air <= high:
        yield (
            f"the fuel's theoretical air is {air:.0f} lb/MMBtu, outside the usual {low} to {high} (PTC 4.3 §5-3.4.3); "
            "check that the analysis and fuel.higher_heating_value are both as fired"
        )
    if fuel.analysis is not None and abs((total := sum(fuel.analysis.values())) - 1) > _ROUNDED_TOTAL:
        yield f"the fuel's analysis adds up to {100 * total:.5g} %, and is used as it stands"


def _assumptions(inputs: Inputs) -> Iterator[str]:
    if inputs.humidity_ratio is None and not inputs.has_psychrometer:
        yield f"no humidity is given; a humidity_ratio of {humidity.ASSUMED} is assumed"
    if inputs.sorbent is not None and inputs.sorbent.sulfur_capture is None:
        yield "sorbent.sulfur_capture is not given, and is taken as zero"
    for name, heater in inputs.heaters.items():
        if heater.leakage is not None:
            yield f"the leakage of heater {name} is stated, not measured"
    if not inputs.heaters or inputs.fuel.analysed:
        return
    yield "with no fuel analysis this is a routine test (PTC 4.3 Appendix J), not a code test"
    if inputs.routine.gas_moisture is None:
        yield f"routine.gas_moisture is assumed to be {100 * routine.gas_moisture(inputs):g} %"
    if inputs.routine.leakage_factor is None and any(heater.leakage is None for heater in inputs.heaters.values()):
        yield f"routine.leakage_factor is assumed to be {routine.leakage_factor(inputs):g}"
    if len(inputs.heaters) > 1 and not all(map(inputs.has_flows, inputs.heaters)):
        yield "the unit's values assume that the heaters take equal gas flows"


def _unused_inputs(inputs: Inputs) -> Iterator[str]:
    for winner, losers in _overruled(inputs):
        if losers:
            yield f"{winner} is given, so the results do not use {', '.join(losers)}"
    for name, heater in inputs.heaters.items():
        design = inputs.reference.of(name)
        if inputs.fuel.analysed and heater.gas_inlet.flow is not None and not _is_split(inputs, name):
            yield f"heaters.{name}.gas_inlet.flow is not used: it only divides the gas between heaters that share it"
        if design.gas_inlet is None and given(design, "air_inlet", "air_outlet", "exit_temperature_without_leakage"):
            yield f"heater {name} is not corrected: its reference has no gas_inlet"
        if design.x_ratio is not None and design.x_ratio_correction == "model":
            yield f'reference.x_ratio is not used for heater {name}: the "model" finds its own by heat balance'


def _of_ducts(inputs: Inputs) -> Iterator[str]:
    """For a round duct the code only recommends a number of points, so this warning is all that it gets."""
    for place in inputs.places():
        duct = place.plane.duct
        points = place.plane.temperature
        needed = constant(intermediate(place.key, duct.points_needed)) if duct else None
        if needed and not isinstance(points, Absent) and 1 < len(points) < needed:
            yield f"{place.key}.temperature has {len(points)} points; PTC 4.3 §4-3.1 asks for {needed} in that duct"
    traversed = [name for name in inputs.sharing if inputs.heaters[name].gas_inlet.traverse is not None]
    is_unmetered = all(inputs.heaters[name].gas_inlet.flow is None for name in inputs.sharing)
    if traversed and is_unmetered and len(inputs.sharing) > 1 and not inputs.is_split_by_traverse:
        yield "the gas is split equally: to split it by traverse, each heater needs gas_inlet.traverse and .duct"


def _is_split(inputs: Inputs, name: str) -> bool:
    return name in inputs.sharing and len(inputs.sharing) > 1


def _overruled(inputs: Inputs) -> Iterator[tuple[str, list[str]]]:
    """Where the same thing is given in two ways: the key that wins, and those that it displaces."""
    boiler = inputs.boiler
    balance = [key for key in _BALANCE_ONLY if isinstance(value := getattr(boiler, key), Absent) or value]
    balance += given(boiler, "tempering_air")
    if inputs.fuel.metered is not None:
        displaced = given(boiler, "output", "efficiency") + balance
        yield f"fuel.{inputs.fuel.flow_key}", [f"boiler.{key}" for key in displaced]
    elif boiler.efficiency is not None:
        yield "boiler.efficiency", [f"boiler.{key}" for key in balance]
    if inputs.humidity_ratio is not None:
        yield "humidity_ratio", given(inputs, "dry_bulb_temperature", "wet_bulb_temperature", "relative_humidity")
    elif inputs.wet_bulb_temperature is not None:
        yield "wet_bulb_temperature", given(inputs, "relative_humidity")
    if inputs.residue.carbon_content is not None:
        yield "residue.carbon_content", given(inputs.residue, "unburned_carbon_loss")
    if inputs.sorbent is not None and inputs.sorbent.flow is not None:
        yield "sorbent.flow", given(inputs.sorbent, "calcium_sulfur_ratio")
