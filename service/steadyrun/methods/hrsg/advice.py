"""Warnings about a test that is set up or lined up otherwise than the code recommends."""

import math
from collections.abc import Iterator
from functools import partial

from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.design_point import far_predictions, slips
from steadyrun.methods.hrsg.idle import idle_keys
from steadyrun.methods.hrsg.inputs import GIVEN_EXHAUST, Inputs
from steadyrun.methods.hrsg.requirements import headlines
from steadyrun.methods.hrsg.roles import is_blowdown, open_role, open_streams
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import intermediate
from steadyrun.physics import moist_air, scatter
from steadyrun.physics.customary import from_fahrenheit

_FEWEST_INLET_POINTS = 12  # §4-3.3.2, for the smallest duct behind an axial exhaust; a plan does not know the duct
_TYPICAL_STACK_POINTS = 12
_COOLED_INLET = 3.0  # K below the dry bulb: more than two thermometers should differ by
_OPEN_BLOWDOWN = 0.01  # kg/s
_LEAST_OF_STEAM = 2.1e6  # J/kg, about that of the critical point: liquid has less, and vapour more


def advise(inputs: Inputs, outcome: Outcome) -> None:
    outcome.warnings += [f"{key} changes no result: {reason}" for key, reason in idle_keys(inputs)]
    outcome.warnings += _curves(inputs) + _blowdown(inputs, outcome) + _open_roles(inputs, outcome)
    outcome.warnings += [*slips(inputs, outcome.system), *_cool_steam(inputs, outcome), *_exact_exhaust(outcome)]
    outcome.warnings += far_predictions(inputs, outcome)
    for check in (_psychrometer, _inlet_grid, _stack_grid, _inlet_cooling):
        # Advice that lacks a reading is dropped: the results already say which input is missing.
        message = intermediate("advice", partial(check, inputs))
        if isinstance(message, str):
            outcome.warnings.append(message)


def _curves(inputs: Inputs) -> list[str]:
    advice = list(inputs.uncorrected())
    of_this_run = {name for prediction in inputs.predicted.values() for name in prediction.values}
    flows = [one for one in inputs.reference.guaranteed.values() if one.key != "steam_temperature"]
    if len(inputs.levels) > 1 and any(one.curves and not one.in_model and one.name not in of_this_run for one in flows):
        advice.append(
            "the corrections use the vendor's curves; for several pressure levels PTC 4.4 §5-6.2 prefers the "
            "vendor's model, so give its runs as reference.model"
        )
    return advice


def _cool_steam(inputs: Inputs, outcome: Outcome) -> Iterator[str]:
    """A reference temperature without a prediction is not judged, which matters once the steam falls short of it."""
    judged = {headline.name for headline in headlines(inputs)}
    for name, level in inputs.reference.levels.items():
        result = f"{name}.corrected_steam_temperature"
        found = outcome.estimates.get(result)
        if found is None or result in judged or not isinstance(level.steam_temperature, float):
            continue
        shortfall = level.steam_temperature - found.value
        if shortfall > (found.uncertainty.total if found.uncertainty else math.inf):
            yield (
                f"the steam is {kinds.TEMPERATURE_DIFFERENCE.show(shortfall, outcome.system)} below reference.levels."
                f"{name}.steam_temperature, which is not judged without temperature_curves or the vendor's model"
            )


def _exact_exhaust(outcome: Outcome) -> Iterator[str]:
    flow = outcome.estimates.get(f"{GIVEN_EXHAUST}.exhaust_flow")
    if flow is not None and outcome.systematic_stated and "exhaust_flow" in outcome.exact:
        yield "exhaust_flow is taken as exact, so the uncertainty is too low; state its own under [uncertainty]"


def _blowdown(inputs: Inputs, outcome: Outcome) -> list[str]:
    return [
        f"stream {name} is flowing; blowdown that is not shut adds uncertainty (PTC 4.4 §3-5.2.3)"
        for name, stream in inputs.streams.items()
        if is_blowdown(name, stream)
        and (flow := outcome.estimates.get(f"streams.{name}.flow"))
        and flow.value > _OPEN_BLOWDOWN
    ]


def _open_roles(inputs: Inputs, outcome: Outcome) -> list[str]:
    """Steam is no spray, and constants are held to no limit."""
    if not outcome.from_signals:
        return []
    enthalpies = {name: outcome.estimates.get(f"streams.{name}.enthalpy") for name in open_streams(inputs)}
    return [open_role(name) for name, found in enthalpies.items() if found is None or found.value < _LEAST_OF_STEAM]


def _psychrometer(inputs: Inputs) -> str | None:
    if inputs.wet_bulb_temperature is None:
        return None
    dry_bulb = inputs.dry_bulb_temperature
    driest = moist_air.from_relative_humidity(inputs.barometric_pressure, dry_bulb, 0.15)
    if dry_bulb >= from_fahrenheit(40) and inputs.measured_humidity() >= driest:
        return None
    return "a psychrometer is unfit below 40 °F or 15 % relative humidity; give relative_humidity (PTC 4.4 §4-3.3.4)"


def _inlet_grid(inputs: Inputs) -> str | None:
    """A single temperature is taken to be the mean of a grid that was averaged elsewhere."""
    count = len(scatter.working(inputs.exhaust_temperature))
    if len(inputs.exhaust_temperature) == 1 or count >= _FEWEST_INLET_POINTS:
        return None
    return f"the HRSG inlet grid has {count} working points; PTC 4.4 §4-3.3.2 recommends at least 12"


def _stack_grid(inputs: Inputs) -> str | None:
    grid = inputs.stack_temperature or ()
    if not 1 < len(grid) < _TYPICAL_STACK_POINTS:
        return None
    return f"the stack grid has {len(grid)} points; PTC 4.4 §4-3.3.2 takes {_TYPICAL_STACK_POINTS} as typical"


def _inlet_cooling(inputs: Inputs) -> str | None:
    inlet = None if inputs.gas_turbine is None else inputs.gas_turbine.inlet_temperature
    if inlet is None or inlet > inputs.dry_bulb_temperature - _COOLED_INLET:
        return None
    return (
        "the compressor inlet is cooler than the ambient air; an evaporative cooler or chiller in service changes "
        "the humidity and adds uncertainty (PTC 4.4 §3-5.2.1)"
    )
