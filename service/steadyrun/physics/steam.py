"""Water and steam by IAPWS-IF97, in Pa, K, J/kg, J/kg/K and kg/m3. This is the only user of iapws.

States are cached, because a sensitivity study asks for the same ones again and again. For a traced
argument each property is a look-up on the calculation sheet; the tables' own arithmetic is not recorded.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import Label, LookUp, is_traced, looked_up, note
from steadyrun.core.units import kinds

CRITICAL_PRESSURE = 22.064e6
CRITICAL_TEMPERATURE = 647.096
TRIPLE_PRESSURE = 611.657
LOWEST_TEMPERATURE = 273.15
_CACHED_STATES = 4096


@dataclass(frozen=True)
class State:
    """`quality` is 0 for liquid and 1 for vapour; above the critical pressure the critical temperature divides."""

    pressure: float
    temperature: float
    enthalpy: float
    entropy: float
    density: float
    quality: float


_SOURCE = "IAPWS-IF97"
_PROPERTIES = {
    "pressure": ("p", kinds.PRESSURE),
    "temperature": ("T", kinds.TEMPERATURE),
    "enthalpy": ("h", kinds.SPECIFIC_ENERGY),
    "entropy": ("s", kinds.ENTROPY),
    "density": ("ρ", kinds.DENSITY),
}


def _property(name: str, value: float, phase: str, known: dict[str, float]) -> float:
    """A look-up of one property from the `known` ones. `phase` is "liquid" or "vapour" at saturation, else empty."""
    letter, kind = _PROPERTIES[name]
    if phase and name in ("pressure", "temperature"):
        title = f"Saturation {name}"
        function = f"{letter}_sat"
    elif phase:
        title = f"{name.capitalize()} of saturated {phase}"
        function = f"{letter}_{phase}"
    else:
        title = f"{name.capitalize()} of water or steam"
        function = letter
    arguments = [(argument, _PROPERTIES[key][1]) for key, argument in known.items()]
    return looked_up(value, Label(title, kind, _SOURCE), LookUp(function), *arguments)


def _looked_up(state: State, phase: str = "", **known: float) -> State:
    found = {name: _property(name, getattr(state, name), phase, known) for name in _PROPERTIES if name not in known}
    return State(**known, **found, quality=state.quality)


def _library() -> Any:
    # Importing iapws takes most of a second, which a plain logger need not spend.
    from iapws import iapws97

    return iapws97


def _solve(description: str, **given: float) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            solved = _library().IAPWS97(**given)
    except (NotImplementedError, ValueError, ArithmeticError):
        solved = None
    if solved is None or solved.h is None:
        raise Impossible(f"water at {description} is outside the steam tables")
    return solved


def _as_state(solved: Any) -> State:
    pressure = float(solved.P) * 1e6
    temperature = float(solved.T)
    quality = float(temperature > CRITICAL_TEMPERATURE if pressure > CRITICAL_PRESSURE else solved.x)
    return State(pressure, temperature, float(solved.h) * 1e3, float(solved.s) * 1e3, float(solved.rho), quality)


def _describe(pressure: float, temperature: float) -> str:
    return f"{kinds.PRESSURE.show_both(pressure)} and {kinds.TEMPERATURE.show_both(temperature)}"


@lru_cache(maxsize=_CACHED_STATES)
def at_temperature(pressure: float, temperature: float) -> State:
    """The single-phase state."""
    if is_traced(pressure, temperature):
        state = at_temperature(float(pressure), float(temperature))
        return _looked_up(state, pressure=pressure, temperature=temperature)
    library = _library()
    megapascal = pressure / 1e6
    # The region functions are three times as quick as the class, but give nonsense outside their region.
    region = library._Bound_TP(temperature, megapascal) if pressure > 0 and temperature > 0 else None
    if region is None:
        raise Impossible(f"water at {_describe(pressure, temperature)} is outside the steam tables")
    if region not in (1, 2):
        return _as_state(_solve(_describe(pressure, temperature), P=megapascal, T=temperature))
    found = (library._Region1 if region == 1 else library._Region2)(temperature, megapascal)
    return State(
        pressure,
        temperature,
        float(found["h"]) * 1e3,
        float(found["s"]) * 1e3,
        1 / float(found["v"]),
        region - 1.0,
    )


def saturation_temperature(pressure: float) -> float:
    if not saturation_pressure(LOWEST_TEMPERATURE) <= pressure <= CRITICAL_PRESSURE:
        raise Impossible(f"water does not boil at {kinds.PRESSURE.show_both(pressure)}")
    temperature = float(_library()._TSat_P(max(float(pressure) / 1e6, 611.212677e-6)))
    return (
        _property("temperature", temperature, "liquid", {"pressure": pressure}) if is_traced(pressure) else temperature
    )


@lru_cache(maxsize=_CACHED_STATES)
def saturation_pressure(temperature: float) -> float:
    if not LOWEST_TEMPERATURE <= temperature <= CRITICAL_TEMPERATURE:
        raise Impossible(f"water does not boil at {kinds.TEMPERATURE.show_both(temperature)}")
    pressure = float(_library()._PSat_T(float(temperature))) * 1e6
    return (
        _property("pressure", pressure, "liquid", {"temperature": temperature}) if is_traced(temperature) else pressure
    )


@lru_cache(maxsize=_CACHED_STATES)
def saturated(pressure: float) -> tuple[State, State]:
    """Saturated liquid and vapour."""
    if is_traced(pressure):
        liquid, vapour = saturated(float(pressure))
        return _looked_up(liquid, "liquid", pressure=pressure), _looked_up(vapour, "vapour", pressure=pressure)
    temperature = saturation_temperature(pressure)
    library = _library()
    if temperature > 623.15:
        where = kinds.PRESSURE.show_both(pressure)
        liquid, vapour = (_as_state(_solve(where, P=pressure / 1e6, x=quality)) for quality in (0, 1))
        return liquid, vapour
    liquid, vapour = (
        State(
            pressure,
            temperature,
            float(found["h"]) * 1e3,
            float(found["s"]) * 1e3,
            1 / float(found["v"]),
            quality,
        )
        for quality, found in (
            (0.0, library._Region1(temperature, pressure / 1e6)),
            (1.0, library._Region2(temperature, pressure / 1e6)),
        )
    )
    return liquid, vapour


def saturated_at_temperature(temperature: float) -> tuple[State, State]:
    """Saturated liquid and vapour."""
    if is_traced(temperature):
        liquid, vapour = saturated_at_temperature(float(temperature))
        known = {"temperature": temperature}
        return _looked_up(liquid, "liquid", **known), _looked_up(vapour, "vapour", **known)
    return saturated(min(saturation_pressure(temperature), CRITICAL_PRESSURE))


def at_quality(pressure: float, quality: float) -> State:
    """Wet steam; `quality` is the mass fraction of vapour."""
    if not 0 <= quality <= 1:
        raise Impossible(f"a steam quality of {quality:.6g} is not between 0 and 1")
    liquid, vapour = saturated(pressure)
    if quality in (0, 1) and not is_traced(quality):
        return vapour if quality else liquid
    enthalpy = liquid.enthalpy + quality * (vapour.enthalpy - liquid.enthalpy)
    entropy = liquid.entropy + quality * (vapour.entropy - liquid.entropy)
    return State(
        pressure,
        liquid.temperature,
        note(enthalpy, "Enthalpy of wet steam", kinds.SPECIFIC_ENERGY, _SOURCE),
        note(entropy, "Entropy of wet steam", kinds.ENTROPY, _SOURCE),
        1 / ((1 - quality) / liquid.density + quality / vapour.density),
        quality,
    )


@lru_cache(maxsize=_CACHED_STATES)
def at_enthalpy(pressure: float, enthalpy: float) -> State:
    return _at_property(pressure, "enthalpy", "h", enthalpy)


@lru_cache(maxsize=_CACHED_STATES)
def at_entropy(pressure: float, entropy: float) -> State:
    return _at_property(pressure, "entropy", "s", entropy)


def _at_property(pressure: float, name: str, symbol: str, value: float) -> State:
    if is_traced(pressure, value):
        known = {"pressure": pressure, name: value}
        return _looked_up(_at_property(float(pressure), name, symbol, float(value)), "", **known)
    if pressure < CRITICAL_PRESSURE:
        low, high = (getattr(state, name) for state in saturated(pressure))
        if low <= value <= high:
            return at_quality(pressure, (value - low) / (high - low))
    where = f"{kinds.PRESSURE.show_both(pressure)} with that {name}"
    return _as_state(_solve(where, P=pressure / 1e6, **{symbol: value / 1e3}))


@lru_cache(maxsize=_CACHED_STATES)
def viscosity(pressure: float, temperature: float) -> float:
    """Dynamic viscosity in Pa·s (IAPWS R12-08)."""
    return float(_library()._Viscosity(at_temperature(pressure, temperature).density, temperature))
