"""The flows of water and steam (§4.17, §8.03), and the heat that they take up (§7.2), in W, kg/s and J/kg."""

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import ZERO_ERROR
from steadyrun.methods.boiler.inputs import REHEAT_STAGES, Inputs, ReheatStage
from steadyrun.methods.boiler.tables import ColdReheat, Spray
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.tables import Phase, Stream, given, given_or, water_state
from steadyrun.physics import steam

_DRY_SPRAY_ERROR = 0.005
"""Our choice: with the spray shut, two thermometers some 4 K apart show this share of the steam below zero."""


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


def feedwater_state(inputs: Inputs) -> steam.State:
    return state_of("feedwater", inputs.feedwater, "water", inputs.main_steam.pressure)


def blowdown_heat(inputs: Inputs) -> float:
    """What the blowdown carries above the feedwater."""
    return _heat_above(inputs, "blowdown", "water", inputs.main_steam.pressure, feedwater_state(inputs).enthalpy)


def governing_flow(inputs: Inputs) -> float:
    if inputs.feedwater.flow is not None:
        return positive("feedwater.flow", inputs.feedwater.flow, kinds.MASS_FLOW)
    return positive("main_steam.flow", given_or(inputs.main_steam.flow, 0.0), kinds.MASS_FLOW)


def main_steam_flow(inputs: Inputs) -> float:
    """From the feedwater meter wherever there is one (§4.17)."""
    if inputs.feedwater.flow is None:
        return governing_flow(inputs)
    return _to_superheater(inputs) + spray_flow(inputs, "superheater_spray")


def storage_rate(inputs: Inputs) -> float:
    """What stays between the feedwater meter and the superheater (§4.18.1)."""
    in_drum = 0.0 if inputs.drum is None else inputs.drum.storage_rate()
    return in_drum + sum(tank.storage_rate() for tank in inputs.feed_tanks.values())


def spray_flow(inputs: Inputs, key: str) -> float:
    """As metered, or by a heat balance on the steam that enters or leaves the desuperheater (§8.03.1)."""
    spray: Spray | None = getattr(inputs, key)
    if spray is None or spray.flow is not None:
        return _side_flow(inputs, key)
    share = _spray_per_steam(inputs, key, spray)
    if stage := next((stage for stage in REHEAT_STAGES if stage.spray == key), None):
        return share * cold_reheat_flow(inputs, stage)
    if inputs.feedwater.flow is None:
        return governing_flow(inputs) * share / (1 + share)
    return share * _to_superheater(inputs)


def cold_reheat_flow(inputs: Inputs, stage: ReheatStage) -> float:
    """As metered, or the steam that enters the turbine ahead of it less the extractions (§4.17.2)."""
    cold: ColdReheat = getattr(inputs, stage.cold)
    if cold.extractions is None:
        return _side_flow(inputs, stage.cold)
    first = REHEAT_STAGES[0]
    entering = main_steam_flow(inputs) if stage == first else hot_reheat_flow(inputs, first)
    extracted = sum(
        not_negative(f"{stage.cold}.extractions.{name}", flow, kinds.MASS_FLOW, ZERO_ERROR * entering)
        for name, flow in cold.extractions.items()
    )
    return positive(f"the steam left after {stage.cold}.extractions", entering - extracted, kinds.MASS_FLOW)


def hot_reheat_flow(inputs: Inputs, stage: ReheatStage) -> float:
    return cold_reheat_flow(inputs, stage) + spray_flow(inputs, stage.spray)


def heat_output(inputs: Inputs) -> float:
    """The code's two terms for the circulating pump are regrouped, so that either stream may stand alone."""
    steam_pressure = inputs.main_steam.pressure
    feed = feedwater_state(inputs)
    main = main_steam_state(inputs).enthalpy
    if main <= feed.enthalpy:
        raise Impossible("main_steam holds no more heat than the feedwater; check both temperatures")
    heat = (
        _taken_up("main_steam", _to_superheater(inputs) * (main - feed.enthalpy))
        + _heat_to_spray(inputs, "superheater_spray", main)
        + blowdown_heat(inputs)
        + _heat_above(inputs, "auxiliary_steam", "steam", steam_pressure, feed.enthalpy)
        + _heat_above(inputs, "pump_leakoff", "water", feed.pressure, feed.enthalpy)
        - _heat_above(inputs, "pump_injection", "water", feed.pressure, feed.enthalpy)
        + sum(_reheat(inputs, stage) for stage in REHEAT_STAGES if given(inputs, stage.cold))
        + (0.0 if inputs.drum is None else inputs.drum.stored_heat(feed.enthalpy))
    )
    return positive("the heat output", heat, kinds.HEAT_FLOW)


def _side_flow(inputs: Inputs, key: str) -> float:
    stream = getattr(inputs, key)
    if stream is None:
        return 0.0
    return not_negative(f"{key}.flow", stream.flow, kinds.MASS_FLOW, lambda: ZERO_ERROR * governing_flow(inputs))


def _to_superheater(inputs: Inputs) -> float:
    if inputs.feedwater.flow is None:
        change = -spray_flow(inputs, "superheater_spray")
    else:
        drawn = sum(_side_flow(inputs, key) for key in ("pump_leakoff", "blowdown", "auxiliary_steam"))
        change = _side_flow(inputs, "pump_injection") - drawn - storage_rate(inputs)
    flow = governing_flow(inputs) + change
    if flow <= 0:
        raise Impossible("no steam is left for the superheater; check the flows of feedwater, spray and blowdown")
    return PTC_4_1.line("Steam to the superheater", kinds.MASS_FLOW, "§4.17", flow)


def _spray_enthalpy(inputs: Inputs, key: str) -> float:
    feed_pressure = given_or(inputs.feedwater.pressure, inputs.main_steam.pressure)
    return state_of(key, getattr(inputs, key), "water", feed_pressure).enthalpy


def _spray_per_steam(inputs: Inputs, key: str, spray: Spray) -> float:
    """kg per kg of steam entering: (h_upstream − h_downstream) / (h_downstream − h_spray)."""
    assert spray.upstream is not None and spray.downstream is not None
    upstream = water_state(f"{key}.upstream", spray.upstream.pressure, spray.upstream.temperature, "steam").enthalpy
    leaving = water_state(f"{key}.downstream", spray.downstream.pressure, spray.downstream.temperature, "steam")
    downstream = leaving.enthalpy
    share = (upstream - downstream) / (downstream - _spray_enthalpy(inputs, key))
    if share < -_DRY_SPRAY_ERROR:
        raise Impossible(f"{key}.downstream holds more heat than {key}.upstream; check that they are not swapped")
    return PTC_4_1.line("Spray per unit of steam", kinds.MASS_RATIO, "§8.03.1", share, key)


def _heat_to_spray(inputs: Inputs, key: str, leaving: float) -> float:
    """A line without flow needs no state."""
    flow = spray_flow(inputs, key)
    return _taken_up(key, flow * (leaving - _spray_enthalpy(inputs, key))) if flow else 0.0


def _heat_above(inputs: Inputs, key: str, phase: Phase, default_pressure: float | None, enthalpy: float) -> float:
    """What a side stream carries above an enthalpy. A line without flow needs no state."""
    flow = _side_flow(inputs, key)
    if not flow:
        return 0.0
    return _taken_up(key, flow * (state_of(key, getattr(inputs, key), phase, default_pressure).enthalpy - enthalpy))


def _taken_up(key: str, heat: float) -> float:
    return PTC_4_1.line("Heat taken up", kinds.HEAT_FLOW, "§7.2", heat, key)


def _reheat(inputs: Inputs, stage: ReheatStage) -> float:
    cold, hot = (state_of(key, getattr(inputs, key), "steam").enthalpy for key in (stage.cold, stage.hot))
    if hot < cold:
        raise Impossible(f"{stage.hot} holds less heat than {stage.cold}; check that they are not swapped")
    return _taken_up(stage.cold, cold_reheat_flow(inputs, stage) * (hot - cold)) + _heat_to_spray(
        inputs, stage.spray, hot
    )
