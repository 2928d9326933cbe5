"""The input tables that methods have in common: water and steam, and ambient air."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import (
    Fraction,
    MassFlow,
    Percent,
    Pressure,
    Temperature,
)
from steadyrun.core.units import kinds
from steadyrun.physics import moist_air, steam

Phase = Literal["steam", "water"]
Value = TypeVar("Value")


def given(table: object, *keys: str) -> list[str]:
    """Those of the keys that the table has."""
    return [key for key in keys if getattr(table, key) is not None]


def given_or(value: Value | None, default: Value) -> Value:
    """An optional input, or its default."""
    return default if value is None else value


def stated(value: float | None) -> float:
    """An optional input whose presence the checks of the plan have ensured."""
    assert value is not None
    return value


def above_zero(table: object, *keys: str) -> Faults:
    """A fault for each of the keys that is a constant of zero or less."""
    for key in given(table, *keys):
        if getattr(table, key) <= 0:
            yield key, "must be above zero"


def one_of(table: object, *keys: str, required: bool = True) -> Faults:
    """A fault unless exactly one of the keys is there; at most one, if none is required."""
    present = given(table, *keys)
    if len(present) > 1:
        yield present[1], f"conflicts with {present[0]}; give only one of {', '.join(keys)}"
    elif required and not present:
        yield keys[0], f"missing; give one of {', '.join(keys)}"


def needs(table: object, reason: str, *keys: str) -> Faults:
    """A fault for each of the keys that is absent; `reason` ends the sentence "it is needed ..."."""
    for key in keys:
        if getattr(table, key) is None:
            yield key, f"missing; it is needed {reason}"


def under(prefix: str, faults: Iterable[tuple[str, str]]) -> Faults:
    """The faults of an inner table, as its owner reports them."""
    for key, message in faults:
        yield f"{prefix}.{key}" if key else prefix, message


def water_state(name: str, pressure: float, temperature: float, expected: Phase | None = None) -> steam.State:
    """The state of something called `name`, refused if it is not in the phase expected."""
    try:
        state = steam.at_temperature(pressure, temperature)
    except Impossible as error:
        raise Impossible(f"{name}: {error}") from None
    if expected and pressure < steam.CRITICAL_PRESSURE and (state.quality == 1) != (expected == "steam"):
        boiling = kinds.TEMPERATURE.show_both(steam.saturation_temperature(pressure))
        found = "liquid" if expected == "steam" else "vapour"
        raise Impossible(
            f"{name} comes out {found}: it is at {kinds.TEMPERATURE.show_both(temperature)} and boils at {boiling}; "
            "check its pressure and temperature, or give a quality if it is saturated"
        )
    return state


@dataclass(frozen=True, kw_only=True)
class Stream:
    """Water or steam. Its state is a pressure with a quality or a temperature. A method adds its own keys."""

    flow: MassFlow | None = None
    pressure: Pressure | None = None
    temperature: Temperature | None = None
    quality: Fraction | None = None

    def state_faults(self) -> Faults:
        yield from needs(self, "for the state", "pressure")
        yield from one_of(self, "temperature", "quality")

    def state(self, name: str, expected: Phase | None = None, default_pressure: float | None = None) -> steam.State:
        pressure = default_pressure if self.pressure is None else self.pressure
        if pressure is not None and self.quality is not None:
            return steam.at_quality(pressure, self.quality)
        if pressure is None or self.temperature is None:
            raise Impossible(f"{name} needs a pressure, and a temperature or a quality")
        return water_state(name, pressure, self.temperature, expected)


@dataclass(frozen=True, kw_only=True)
class Ambient:
    """The keys that give the air's humidity. A method's inputs inherit them."""

    barometric_pressure: Pressure | None = None
    dry_bulb_temperature: Temperature | None = None
    wet_bulb_temperature: Temperature | None = None
    relative_humidity: Percent | None = None

    def measured_humidity(self) -> float:
        """The humidity ratio by PTC 4.4 §5-2.1.3."""
        if self.barometric_pressure is not None and self.dry_bulb_temperature is not None:
            air = (self.barometric_pressure, self.dry_bulb_temperature)
            if self.wet_bulb_temperature is not None:
                return moist_air.from_wet_bulb(*air, self.wet_bulb_temperature)
            if self.relative_humidity is not None:
                return moist_air.from_relative_humidity(*air, self.relative_humidity)
        raise Impossible("the humidity needs the barometer, the dry bulb, and the wet bulb or the relative humidity")
