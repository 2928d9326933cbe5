"""Water and steam by IAPWS-IF97, in Pa, K, J/kg, J/kg/K and kg/m3. This is the only user of iapws.

States are cached, because a sensitivity study asks for the same ones again and again.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from steadyrun.core.errors import Impossible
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
    return float(_library()._TSat_P(max(pressure / 1e6, 611.212677e-6)))


@lru_cache(maxsize=_CACHED_STATES)
def saturation_pressure(temperature: float) -> float:
    if not LOWEST_TEMPERATURE <= temperature <= CRITICAL_TEMPERATURE:
        raise Impossible(f"water does not boil at {kinds.TEMPERATURE.show_both(temperature)}")
    return float(_library()._PSat_T(temperature)) * 1e6


@lru_cache(maxsize=_CACHED_STATES)
def saturated(pressure: float) -> tuple[State, State]:
    """Saturated liquid and vapour."""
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
    return saturated(min(saturation_pressure(temperature), CRITICAL_PRESSURE))


def at_quality(pressure: float, quality: float) -> State:
    """Wet steam; `quality` is the mass fraction of vapour."""
    if not 0 <= quality <= 1:
        raise Impossible(f"a steam quality of {quality:.6g} is not between 0 and 1")
    liquid, vapour = saturated(pressure)
    return State(
        pressure,
        liquid.temperature,
        liquid.enthalpy + quality * (vapour.enthalpy - liquid.enthalpy),
        liquid.entropy + quality * (vapour.entropy - liquid.entropy),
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
