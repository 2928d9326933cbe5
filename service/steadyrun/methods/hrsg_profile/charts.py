"""The temperature profile with its pinch, and the steam flow: expected beside measured."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, Literal

from steadyrun.core.units import kinds
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.hrsg_profile.calculation import gas_stations
from steadyrun.methods.hrsg_profile.inputs import Inputs
from steadyrun.methods.outcome import Outcome

_STATIONS = ("HRSG inlet", "Evaporator inlet", "Evaporator outlet", "Stack")
_WATER_STATIONS = (0, 1, 2, 2, 3)
"""Where the water is: leaving as steam, at each end of the evaporator, leaving the economizer, and entering it."""

Places = Sequence[Any]
"""Where each of the stations lies along x: W from the inlet, or names."""


def charts(inputs: Inputs, outcome: Outcome) -> list[Chart]:
    return [_temperature_profile(inputs, outcome), *_steam_flows(inputs, outcome)]


def _places(values: Mapping[str, float], prefix: str) -> Places | None:
    names = [f"{prefix}.{section}_duty" for section in ("superheater", "evaporator", "economizer")]
    return (0.0, *accumulate(values[name] for name in names)) if all(name in values for name in names) else None


def _trace(name: str, style: Literal["line", "points"], places: Places, temperatures: Sequence[object]) -> list[Trace]:
    """Of the temperatures that are known."""
    known = [(place, value) for place, value in zip(places, temperatures, strict=True) if isinstance(value, float)]
    return [Trace(name, style, tuple(x for x, _ in known), tuple(y for _, y in known))] if known else []


def _profile(
    title: str,
    style: Literal["line", "points"],
    places: Places,
    gas: Sequence[object],
    water: Sequence[object],
    outcome: Outcome,
) -> list[Trace]:
    traces = _trace(f"{title} gas", style, places, gas)
    traces += _trace(f"{title} water and steam", style, [places[station] for station in _WATER_STATIONS], water)
    at_pinch = gas[2]
    saturation = water[2]
    if isinstance(at_pinch, float) and isinstance(saturation, float):
        size = kinds.TEMPERATURE_DIFFERENCE.unit(outcome.system).from_si(at_pinch - saturation)
        label = f"{title} pinch {size:.1f} {'°F' if outcome.system == 'us' else 'K'}"
        labels = (label, "") if style == "line" else ("", label)  # at opposite ends, as the two lie close together
        traces.append(Trace(f"{title} pinch", "guide", (places[2],) * 2, (saturation, at_pinch), labels=labels))
    return traces


def _temperature_profile(inputs: Inputs, outcome: Outcome) -> Chart:
    """Against the heat recovered, or against the stations' names if no set of duties is known."""
    values = {name: estimate.value for name, estimate in outcome.estimates.items()}
    expected = _places(values, "predicted")
    measured = _places(values, "measured") or _places(values, "gas_side") or expected
    saturation = values.get("saturation_temperature")
    stations = gas_stations(inputs)
    steam = saturation if inputs.steam.temperature is None else inputs.steam.temperature

    def water(economizer_outlet: float | None) -> tuple[float | None, ...]:
        return steam, saturation, saturation, economizer_outlet, inputs.feedwater.temperature

    traces = []
    if expected:
        names = ("evaporator_inlet_gas", "evaporator_outlet_gas", "stack", "economizer_outlet")
        *gas, heated = (values[f"predicted.{name}_temperature"] for name in names)
        traces += _profile("Expected", "line", expected, (stations[0], *gas), water(heated), outcome)
    readings = water(inputs.economizer_outlet_temperature)
    traces += _profile("Measured", "points", measured or _STATIONS, stations, readings, outcome)
    across = Axis("Heat recovered from the inlet on", kinds.HEAT_FLOW) if measured else Axis("Station")
    return Chart("Temperature profile", across, Axis("Temperature", kinds.TEMPERATURE), tuple(traces))


def _steam_flows(inputs: Inputs, outcome: Outcome) -> list[Chart]:
    expected = outcome.estimates.get("predicted.steam_flow")
    if expected is None or not isinstance(measured := inputs.steam.flow, float):
        return []
    bars = Trace("Steam flow", "bars", ("Expected", "Measured"), (expected.value, measured))
    return [Chart("Steam flow, expected and measured", Axis(""), Axis("Steam flow", kinds.MASS_FLOW), (bars,))]
