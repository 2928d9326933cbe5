"""The quantities that the code's limits watch, formed at each scan. An impossible reading gives NaN."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.core.schema import KeyPath
from steadyrun.core.units import kinds
from steadyrun.methods.acc import full_speed
from steadyrun.methods.acc.conditions import WIND_PROFILE_EXPONENT
from steadyrun.methods.acc.fans import Fans, density_ratio
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.tank import Tank
from steadyrun.methods.inputs import with_value
from steadyrun.methods.requirements import LineFit, Series, Shift
from steadyrun.physics import steam


def _if_positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _signal_paths(table: object, path: KeyPath = ()) -> Iterator[KeyPath]:
    """Where signals fill a table of a plan's inputs."""
    if isinstance(table, float) and math.isnan(table):
        yield path
    elif isinstance(table, dict) or dataclasses.is_dataclass(table):
        for name, value in (table if isinstance(table, dict) else vars(table)).items():
            yield from _signal_paths(value, (*path, name))


@cache
def _saturation_line() -> tuple[Floats, Floats]:
    """ln Pa and K up to 1 MPa, so close together that straight lines between them are within 0.00001 K."""
    pressures = np.geomspace(steam.TRIPLE_PRESSURE, 1e6, 2500)
    return np.log(pressures), np.array([steam.saturation_temperature(pressure) for pressure in pressures.tolist()])


def _initial_difference(pressure: Floats, air: Floats) -> Floats:
    saturation: Floats = np.interp(np.log(_if_positive(pressure)), *_saturation_line(), left=np.nan, right=np.nan)
    return saturation - _if_positive(air)


def _wind_at_top(speed: Floats, measured_at: Floats, top: Floats) -> Floats:
    return speed * (_if_positive(top) / _if_positive(measured_at)) ** WIND_PROFILE_EXPONENT


CONDENSATE_BALANCE = "acc_condensate_balance"
CORRECTED_FAN_POWER = "acc_corrected_fan_power"
WEAKEST_FAN = "acc_weakest_fan"
INITIAL_DIFFERENCE = Series(
    "acc_initial_temperature_difference",
    kinds.TEMPERATURE_DIFFERENCE,
    ("exhaust_steam.pressure", "inlet_air_temperature"),
    _initial_difference,
)
WIND_AT_TOP = Series(
    "acc_wind_speed_at_top",
    kinds.WIND_SPEED,
    ("wind.speed", "wind.measurement_height", "wind.condenser_height"),
    _wind_at_top,
)


def condensate_balance(inputs: Inputs) -> Series:
    """The balance round the tank, without what the tank stores."""
    terms = inputs.metered_flows()
    signs = [sign for sign, _ in terms.values()]

    def formula(*flows: Floats) -> Floats:
        return sum((sign * flow for sign, flow in zip(signs, flows, strict=True)), np.zeros(1))

    return Series(CONDENSATE_BALANCE, kinds.MASS_FLOW, tuple(terms), formula)


def storage(tank: Tank) -> Shift | None:
    """What the tank stores over the period. Its density is that at saturation, so no thermometer is needed."""
    if not tank.has_trend:
        return None
    paths = [path for path in _signal_paths(tank) if path[0] not in ("duration", "pressure", "pressure_drop")]

    def formula(pressure: LineFit, *fits: LineFit) -> float:
        found = tank
        for path, fit in zip(paths, fits, strict=True):
            ends = {"level_start": fit.start, "start_percent": fit.start, "level_end": fit.end, "end_percent": fit.end}
            found = with_value(found, path, ends.get(path[0], fit.mean))
        if tank.duration is not None and math.isnan(tank.duration):
            levels = [fit for path, fit in zip(paths, fits, strict=True) if path[0] != "span"]
            found = dataclasses.replace(found, duration=(levels[0] if levels else pressure).seconds)
        return found.storage_rate(steam.saturation_temperature(pressure.mean))

    return Shift(("exhaust_steam.pressure", *(".".join(("condensate_tank", *path)) for path in paths)), formula)


def _electrical_paths(fans: Fans) -> list[KeyPath]:
    return [path for path in _signal_paths(fans) if path[-1] != "speed"]


def _fan_keys(paths: Sequence[KeyPath]) -> tuple[str, ...]:
    return tuple(".".join(("fans", *path)) for path in paths)


def _with_readings(fans: Fans, paths: Sequence[KeyPath], readings: Sequence[Floats]) -> Fans:
    for path, values in zip(paths, readings, strict=True):
        possible = (values >= 0) & (values <= 1) if path[-1] == "power_factor" else True
        fans = with_value(fans, path, np.where(possible, values, np.nan))
    return fans


def corrected_fan_power(inputs: Inputs) -> Series:
    """The power at all terminals, at the design air density."""
    paths = _electrical_paths(inputs.fans)
    reference = inputs.reference

    def formula(barometer: Floats, air: Floats, *readings: Floats) -> Floats:
        power = _with_readings(inputs.fans, paths, readings).terminal_power()
        design = (reference.barometric_pressure, reference.inlet_air_temperature)
        return power * density_ratio(_if_positive(barometer), _if_positive(air), *design)

    keys = ("barometric_pressure", "inlet_air_temperature", *_fan_keys(paths))
    return Series(CORRECTED_FAN_POWER, kinds.POWER, keys, formula)


def weakest_fan(fans: Fans) -> Series | None:
    """What the weakest motor draws, as a share of the middle one.

    There is none if the total has its own meter: a failed reading of one motor must then not void a run.
    """
    motors = full_speed.compared_motors(fans)
    paths = [path for path in _electrical_paths(fans) if path[0] == "motors"]
    if fans.power is not None or not motors or not paths:
        return None

    def formula(*readings: Floats) -> Floats:
        read = _with_readings(fans, paths, readings)
        loads = np.array(np.broadcast_arrays(readings[0], *(full_speed.load(read, name) for name in motors))[1:])
        shares: Floats = loads.min(axis=0) / _if_positive(np.sort(loads, axis=0)[len(loads) // 2])
        return shares

    return Series(WEAKEST_FAN, kinds.PERCENT, _fan_keys(paths), formula)
