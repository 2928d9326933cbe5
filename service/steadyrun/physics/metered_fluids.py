"""What a flow meter needs to know of its fluid, from absolute pressure in Pa and temperature in K."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.physics import steam

Phase = Literal["water", "steam"]
_GAS_CONSTANT = 8.314462618  # J/mol/K
_SATURATION_TOLERANCE = 3.0  # K; so far on the wrong side of saturation is put down to the instruments
_OFF_SATURATION = 1e-4  # K; enough to make the phase certain
_LOG_PRESSURE_STEP = 0.002
_TEMPERATURE_STEP = 0.25
_STEEPEST_CELL = 1.01


class Fluid(NamedTuple):
    """kg/m3, Pa·s and K. A liquid's isentropic exponent is infinite."""

    density: float
    viscosity: float
    isentropic_exponent: float
    temperature: float


def gas_density(pressure: float, temperature: float, molar_mass: float, compressibility: float) -> float:
    """p M / (Z R T), with the molar mass in g/mol."""
    return pressure * molar_mass * 1e-3 / (compressibility * _GAS_CONSTANT * temperature)


def water_or_steam(phase: Phase, pressure: float, temperature: float | None) -> Fluid:
    """By IAPWS-IF97; saturated if there is no temperature.

    A run asks for many states that lie close together, so they are interpolated in a fixed lattice of cached
    ones. A cell that touches saturation, or is steep as near the critical point, is not used.
    """
    column, across = divmod(math.log(pressure) / _LOG_PRESSURE_STEP, 1)
    row, up = (None, 0.0) if temperature is None else divmod(temperature / _TEMPERATURE_STEP, 1)
    corners = _cell(phase, column, row)
    if corners is None:
        return exact_state(phase, pressure, temperature)
    shares = ((1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up)
    density, viscosity, exponent, kelvin = (
        a * shares[0] + b * shares[1] + c * shares[2] + d * shares[3] for a, b, c, d in zip(*corners, strict=True)
    )
    return Fluid(density, viscosity, exponent if phase == "steam" else math.inf, kelvin)


@lru_cache(maxsize=8192)
def _cell(phase: Phase, column: float, row: float | None) -> tuple[Fluid, ...] | None:
    pressures = [math.exp((column + step) * _LOG_PRESSURE_STEP) for step in (0, 1)]
    temperatures = [None if row is None else (row + step) * _TEMPERATURE_STEP for step in (0, 1)]
    asked = [(pressure, temperature) for temperature in temperatures for pressure in pressures]
    try:
        corners = tuple(exact_state(phase, *state) for state in asked)
    except Impossible:
        return None
    densities = [corner.density for corner in corners]
    moved = any(wanted not in (None, corner.temperature) for corner, (_, wanted) in zip(corners, asked, strict=True))
    return None if moved or max(densities) > _STEEPEST_CELL * min(densities) else corners


@lru_cache(maxsize=8192)
def exact_state(phase: Phase, pressure: float, temperature: float | None) -> Fluid:
    if temperature is None or pressure < steam.CRITICAL_PRESSURE:
        temperature = _in_phase(phase, pressure, temperature)
    state = steam.at_temperature(pressure, temperature)
    exponent = _isentropic_exponent(state) if phase == "steam" else math.inf
    return Fluid(state.density, steam.viscosity(pressure, temperature), exponent, temperature)


def _in_phase(phase: Phase, pressure: float, temperature: float | None) -> float:
    boiling = steam.saturation_temperature(pressure)
    side = 1 if phase == "steam" else -1
    if temperature is None:
        return boiling + side * _OFF_SATURATION
    margin = side * (temperature - boiling)
    if margin < -_SATURATION_TOLERANCE:
        raise Impossible(
            f"the fluid is not {phase}: it is at {kinds.TEMPERATURE.show_both(temperature)}, and at "
            f"{kinds.PRESSURE.show_both(pressure)} water boils at {kinds.TEMPERATURE.show_both(boiling)}"
        )
    return temperature if margin > _OFF_SATURATION else boiling + side * _OFF_SATURATION


def _isentropic_exponent(state: steam.State) -> float:
    """(∂ ln p / ∂ ln ρ) at constant entropy, from two steps that lead away from saturation."""
    drop = 1e-5
    lower = steam.at_temperature(state.pressure * (1 - drop), state.temperature)
    warmer = steam.at_temperature(state.pressure, state.temperature + 1e-3)
    along = (state.entropy - lower.entropy) / (warmer.entropy - state.entropy)
    change = lower.density - state.density + along * (warmer.density - state.density)
    return -drop * state.density / change
