"""Warnings about a test that is set up or lined up otherwise than the code recommends."""

from functools import partial

from steadyrun.methods.hrsg.idle import idle_keys
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import intermediate
from steadyrun.physics import moist_air, scatter
from steadyrun.physics.customary import from_fahrenheit

_FEWEST_INLET_POINTS = 12
_COOLED_INLET = 3.0  # K below the dry bulb: more than two thermometers should differ by
_OPEN_BLOWDOWN = 0.01  # kg/s
_METER_ROUNDING = 1.02


def advise(inputs: Inputs, outcome: Outcome) -> None:
    outcome.warnings += [f"{key} changes no result: {reason}" for key, reason in idle_keys(inputs)]
    outcome.warnings += _curves(inputs) + _blowdown(inputs, outcome) + _flow_meters(inputs, outcome)
    for check in (_psychrometer, _inlet_grid, _inlet_cooling):
        # Advice that lacks a reading is dropped: the results already say which input is missing.
        message = intermediate("advice", partial(check, inputs))
        if isinstance(message, str):
            outcome.warnings.append(message)


def _curves(inputs: Inputs) -> list[str]:
    reference = inputs.reference
    tables = {f"levels.{name}.capacity_curves": level.capacity_curves for name, level in reference.levels.items()}
    if reference.duct_burner is not None:
        tables["duct_burner.fuel_curves"] = reference.duct_burner.fuel_curves
    advice = [
        f"there are no reference.{key}, so that result is not corrected for the test's conditions"
        for key, curves in tables.items()
        if not curves
    ]
    if len(inputs.levels) > 1 and any(tables.values()):
        advice.append(
            "the corrections use the vendor's curves; for several pressure levels PTC 4.4 §5-6.2 prefers the "
            "vendor's model, so use curves fitted to model runs around the test point"
        )
    return advice


def _blowdown(inputs: Inputs, outcome: Outcome) -> list[str]:
    return [
        f"stream {name} is flowing; blowdown that is not shut adds uncertainty (PTC 4.4 §3-5.2.3)"
        for name in inputs.streams
        if "blowdown" in name.lower()
        and (flow := outcome.estimates.get(f"streams.{name}.flow"))
        and flow.value > _OPEN_BLOWDOWN
    ]


def _flow_meters(inputs: Inputs, outcome: Outcome) -> list[str]:
    limits = {f"{name}.measured_capacity": 0.005 if name.lower() == "hp" else 0.01 for name in inputs.levels}
    advice = []
    for name, limit in (limits | {"duct_burner.fuel_flow": 0.0075}).items():
        flow = outcome.estimates.get(name)
        if flow and flow.uncertainty and flow.uncertainty.systematic > _METER_ROUNDING * limit * flow.value > 0:
            advice.append(
                f"the systematic uncertainty of {name} is {100 * flow.uncertainty.systematic / flow.value:.2f} %; "
                f"PTC 4.4 Table 4-5.2-1 allows its meter {100 * limit:g} %"
            )
    return advice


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


def _inlet_cooling(inputs: Inputs) -> str | None:
    inlet = inputs.gas_turbine.inlet_temperature
    if inlet is None or inlet > inputs.dry_bulb_temperature - _COOLED_INLET:
        return None
    return (
        "the compressor inlet is cooler than the ambient air; an evaporative cooler or chiller in service changes "
        "the humidity and adds uncertainty (PTC 4.4 §3-5.2.1)"
    )
