"""What PTC 4.1 makes mandatory: rules where a plan or its readings can show it, and a checklist where they cannot."""

import math
from collections.abc import Iterator

from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.requirements import Breach, ChecklistItem, Measurements, OwnRule

GRID_POINTS = OwnRule("grid_points", "setup", "The exit gas is read at four points or more", "PTC 4.1 §5.04")
SAME_POINTS = OwnRule("same_points", "setup", "Gas temperature is read where gas is sampled", "PTC 4.1 §5.08.1")
PAIRED_TEMPERATURES = OwnRule(
    "paired_temperatures", "setup", "By input-output, steam and feedwater each have two thermometers", "PTC 4.1 §4.19"
)
FIRING = OwnRule("firing", "setup", "By input-output, a solid fuel's firing is stated", "PTC 4.1 §3.08.2")
REFUSE = OwnRule("refuse", "setup", "By heat loss, a solid fuel's refuse is analysed", "PTC 4.1 §5.11")
EXIT_GAS_CORRECTION = OwnRule(
    "exit_gas_correction", "setup", "Behind an air heater, the exit gas is corrected", "PTC 4.1 §7.5.1"
)
FIXED_GUARANTEE = OwnRule("fixed_guarantee", "setup", "The guarantee is a constant", "PTC 4.1 §1.02.1")
LIQUID_STEAM = OwnRule("liquid_steam", "run", "Steam does not come out as liquid", "steadyrun's rule, not the code's")
OUTPUT_METER = OwnRule("output_meter", "run", "An input-output efficiency rests on the feedwater flow", "PTC 4.1 §4.17")
METER_ACCURACY = OwnRule(
    "meter_accuracy", "run", "By input-output, the water and oil meters are accurate enough", "PTC 4.1 §4.06, §4.16"
)
RULES = (
    GRID_POINTS,
    SAME_POINTS,
    PAIRED_TEMPERATURES,
    FIRING,
    REFUSE,
    EXIT_GAS_CORRECTION,
    FIXED_GUARANTEE,
    LIQUID_STEAM,
    OUTPUT_METER,
    METER_ACCURACY,
)

_FEWEST_POINTS = 4
_PAIRED = ("feedwater", "main_steam", "cold_reheat", "hot_reheat", "second_cold_reheat", "second_hot_reheat")


def shortfalls(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    is_solid = inputs.fuel.kind == "solid"
    if inputs.by_heat_loss or inputs.corrects:
        yield from _gas_grids(inputs, measurements)
    if inputs.by_heat_loss and is_solid and not inputs.refuse:
        yield Breach(REFUSE, "a solid fuel's unburned carbon is not determined; add [inputs.refuse.NAME]")
    if not inputs.by_heat_loss:
        yield from _paired_temperatures(measurements)
    if not inputs.by_heat_loss and is_solid and inputs.firing is None:
        yield Breach(FIRING, "a stoker needs runs of 10 or 24 h, and the plan does not say if this is one; give firing")
    if inputs.leaves_exit_gas_uncorrected and (signs := inputs.signs_of_an_air_heater):
        message = f"{signs[0]} tells of an air heater, but the exit gas does not follow the guarantee's air"
        yield Breach(EXIT_GAS_CORRECTION, f"{message}; give air_heater.gas_inlet_temperature, or air_heater = false")
    if inputs.guarantee is not None and math.isnan(inputs.guarantee):
        yield Breach(FIXED_GUARANTEE, "reference.efficiency is a signal, so the test is not judged by it")


def _gas_grids(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    assert inputs.flue_gas is not None
    composite = inputs.flue_gas.composite_points
    counts = {}
    for name in ("temperature", "oxygen", "carbon_dioxide"):
        key = f"flue_gas.{name}"
        if getattr(inputs.flue_gas, name) is None:
            continue
        if (measurement := measurements.get(key)) is None:
            yield Breach(GRID_POINTS, f"{key} is a constant, so nothing shows that it was read across the duct")
            continue
        is_composite = composite is not None and name != "temperature"
        points = composite if composite and is_composite else measurement.points
        if points >= _FEWEST_POINTS:
            counts[key] = points
            continue
        found = f"{key} is read at {points} of the {_FEWEST_POINTS} points needed, by {measurement.signal}"
        otherwise = "" if is_composite or name == "temperature" else ", or flue_gas.composite_points for a mixed sample"
        yield Breach(GRID_POINTS, f"{found}; give a grid{otherwise}")
    if len(set(counts.values())) > 1:
        found = ", ".join(f"{key} at {points}" for key, points in counts.items())
        yield Breach(SAME_POINTS, f"the exit gas is not read at one set of points: {found}")


def _paired_temperatures(measurements: Measurements) -> Iterator[Breach]:
    """These are the temperatures "of primary importance" only where the efficiency rests on the output."""
    for key in (f"{stream}.temperature" for stream in _PAIRED):
        if key in measurements and measurements[key].points < 2:
            message = f"{key} is read only by {measurements[key].signal}; give a grid of two sensors, close together"
            yield Breach(PAIRED_TEMPERATURES, message)


def checklist(inputs: Inputs) -> Iterator[ChecklistItem]:
    items = [*_of_every_test(inputs), *_of_the_fuel(inputs)]
    if inputs.flue_gas is not None:
        items += _of_the_losses(inputs)
    if not inputs.lacking_for_output:
        items += _of_the_output(inputs)
    for paragraph, text in items:
        yield ChecklistItem(text, f"PTC 4.1 {paragraph}")


Items = Iterator[tuple[str, str]]
"""Each is a paragraph, and what the parties confirm."""


def _of_every_test(inputs: Inputs) -> Items:
    yield "§1.09.1", "One fuel alone was fired"
    yield "§3.01", "Method, assigned losses and credits, loads, instruments, sampling and corrections were agreed"
    yield "§3.04", "The parties certified the unit as ready"
    yield "§3.04.2", "Surfaces were cleaned during the test no more than in normal operation"
    yield "§3.05.1", "The unit and any air heater were checked for leaks, and large leaks were mended"
    yield "§3.05.3", "Each departure from the specified state, cleanliness, fuel or load is described"
    yield "§3.06", "A preliminary run was made"
    yield "§3.07", "The setting had reached its temperature; firing, feed and drum level ended each run as they began"
    yield "§3.10.1", "Each flow from a venturi, a nozzle or an orifice was read at least every 5 min"
    yield "§4.19.2, §4.21.4", "Thermometers and pressure gauges were calibrated before and after the test"
    if inputs.draft_losses:
        yield "§8.06", "Static taps were free of the gas's velocity, and their lines were proved tight"
    if inputs.pressure_losses:
        yield "§8.08.1", "Pressure losses were read by deadweight gauges, by one gauge on a manifold, or as agreed"
    if inputs.is_stoker:
        yield "§3.07.2", "The fire was cleaned and the ashpit emptied alike at both ends of a run, with the bed as deep"


def _of_the_fuel(inputs: Inputs) -> Items:
    yield "§3.05.2", "The fuel was found to be the one intended before the test began"
    if inputs.fuel.kind == "solid":
        yield "§4.04, §4.05", "Fuel was sampled and analysed by PTC 3.2, and its moisture sample was sealed at once"
        meter = "§4.03", "The scales were calibrated before and after, and fuel lost behind them is accounted for"
    elif inputs.fuel.kind == "oil":
        yield "§4.07, §4.08", "Oil was sampled and analysed by PTC 3.1"
        meter = "§4.06", "The oil meter or tanks were calibrated; branches were shut off, leaks and any return measured"
    else:
        yield "§4.10, §4.11", "Gas was sampled and analysed by PTC 3.3"
        meter = "§4.09", "The gas meter follows PTC 19.5, was calibrated before and after, and pulsed by under 5 %"
    if inputs.fuel.is_metered:
        yield meter


def _of_the_losses(inputs: Inputs) -> Items:
    yield "§5.04", "Gas points centre equal, near-square areas at most 3 ft apart; a round duct has two crossed lines"
    yield "§5.05, §5.07", "Sample lines were tight and drained, and the analysers followed PTC 19.10"
    yield "§5.06.1", "If combustibles remained in the gas, its hydrogen and hydrocarbons were measured"
    yield "§5.09", "Air temperatures were read across their ducts, as the gas's were"
    if inputs.corrects and not inputs.air_heater:
        yield "§7.5.1", "The unit has no air heater"
    if inputs.refuse:
        yield "§5.11 to §5.19", "Each refuse was weighed, sampled and analysed apart, and duplicate samples are kept"
    if inputs.ashpit is not None:
        yield "§5.23", "The ashpit's level was noted at both ends of a run, and that and any leak are allowed for"


def _of_the_output(inputs: Inputs) -> Items:
    yield (
        "§4.14 to §4.16",
        "The water meter follows PTC 19.5, was calibrated before and after, and pulsed by 5 % at most",
    )
    if not inputs.by_heat_loss:
        yield "§4.16.2, §4.16.4", "A flow element gave 5 in of gauge liquid or more, on two gauges within 0.2 %"
        yield "§4.19", "Paired thermometers over 0.25 % (steam) or 0.5 % (water) apart were investigated"
    yield "§4.18", "Connections were shut off, and leaks, samples, blowdown and soot blowing avoided or allowed for"
    yield "§4.18.1", "Water stored between the meter and the boiler was noted at both ends of a run, and allowed for"
    yield "§8.04.1", "For a guaranteed temperature, the controls were set beforehand and the burners were agreed"
    yield "§4.21.4", "Pressure gauges were not throttled, and pulsed by 2 % at most"
    if inputs.main_steam.temperature is None or inputs.main_steam.quality is not None:
        yield "§4.20", "The moisture of the steam was measured by calorimeter"
