"""The heat that water and steam take up (§7.2), in W, kg/s and J/kg."""

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import ZERO_ERROR
from steadyrun.methods.boiler.inputs import REHEAT_STAGES, Inputs
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.tables import Phase, Stream, given, given_or
from steadyrun.physics import steam


def state_of(key: str, stream: Stream, phase: Phase | None, default_pressure: float | None = None) -> steam.State:
    """With neither temperature nor quality, water is saturated liquid and anything else is dry saturated steam."""
    pressure = given_or(stream.pressure, default_pressure)
    if pressure is not None and not given(stream, "temperature", "quality"):
        try:
            return steam.at_quality(pressure, 0.0 if phase == "water" else 1.0)
        except Impossible as error:
            raise Impossible(f"{key}: {error}") from None
    return stream.state(key, phase, default_pressure)


def main_steam_state(inputs: Inputs) -> steam.State:
    """In either phase, because a hot water heater delivers liquid."""
    return state_of("main_steam", inputs.main_steam, None)


def main_steam_flow(inputs: Inputs) -> float:
    """From the feedwater meter wherever there is one (§4.17)."""
    if inputs.feedwater.flow is None:
        return governing_flow(inputs)
    return _to_superheater(inputs) + _side_flow(inputs, "superheater_spray")


def heat_output(inputs: Inputs) -> float:
    """The code's two terms for the circulating pump are regrouped, so that either stream may stand alone."""
    steam_pressure = inputs.main_steam.pressure
    feed = state_of("feedwater", inputs.feedwater, "water", steam_pressure)
    main = main_steam_state(inputs).enthalpy
    if main <= feed.enthalpy:
        raise Impossible("main_steam holds no more heat than the feedwater; check both temperatures")
    heat = (
        _to_superheater(inputs) * (main - feed.enthalpy)
        - _heat_above(inputs, "superheater_spray", "water", feed.pressure, main)
        + _heat_above(inputs, "blowdown", "water", steam_pressure, feed.enthalpy)
        + _heat_above(inputs, "auxiliary_steam", "steam", steam_pressure, feed.enthalpy)
        + _heat_above(inputs, "pump_leakoff", "water", feed.pressure, feed.enthalpy)
        - _heat_above(inputs, "pump_injection", "water", feed.pressure, feed.enthalpy)
        + sum(_reheat(inputs, *stage, feed.pressure) for stage in REHEAT_STAGES if given(inputs, stage[0]))
    )
    return positive("the heat output", heat, kinds.HEAT_FLOW)


def governing_flow(inputs: Inputs) -> float:
    if inputs.feedwater.flow is not None:
        return positive("feedwater.flow", inputs.feedwater.flow, kinds.MASS_FLOW)
    return positive("main_steam.flow", given_or(inputs.main_steam.flow, 0.0), kinds.MASS_FLOW)


def _side_flow(inputs: Inputs, key: str) -> float:
    stream = getattr(inputs, key)
    if stream is None:
        return 0.0
    return not_negative(f"{key}.flow", stream.flow, kinds.MASS_FLOW, ZERO_ERROR * governing_flow(inputs))


def _to_superheater(inputs: Inputs) -> float:
    if inputs.feedwater.flow is None:
        change = -_side_flow(inputs, "superheater_spray")
    else:
        drawn = sum(_side_flow(inputs, key) for key in ("pump_leakoff", "blowdown", "auxiliary_steam"))
        change = _side_flow(inputs, "pump_injection") - drawn
    flow = governing_flow(inputs) + change
    if flow <= 0:
        raise Impossible("no steam is left for the superheater; check the flows of feedwater, spray and blowdown")
    return flow


def _heat_above(inputs: Inputs, key: str, phase: Phase, default_pressure: float | None, enthalpy: float) -> float:
    """What a side stream carries above an enthalpy. A line without flow needs no state."""
    flow = _side_flow(inputs, key)
    return flow * (state_of(key, getattr(inputs, key), phase, default_pressure).enthalpy - enthalpy) if flow else 0.0


def _reheat(inputs: Inputs, cold_key: str, hot_key: str, spray_key: str, feed_pressure: float) -> float:
    cold, hot = (state_of(key, getattr(inputs, key), "steam").enthalpy for key in (cold_key, hot_key))
    if hot < cold:
        raise Impossible(f"{hot_key} holds less heat than {cold_key}; check that they are not swapped")
    return _side_flow(inputs, cold_key) * (hot - cold) - _heat_above(inputs, spray_key, "water", feed_pressure, hot)
