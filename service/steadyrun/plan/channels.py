"""The keys of a channel that are not its driver's: from the raw number to engineering units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Literal

from steadyrun.core.errors import Fault, Faults
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, Unit, UnitError, kinds, parse_quantity, unit_or_label
from steadyrun.physics import rtds
from steadyrun.physics.thermocouples import Letter
from steadyrun.plan.signal_parts import all_finite, near_name, read_sound_keys, valid_faults

_SENSORS = ("transmitter", "thermocouple", "rtd", "counter")


@dataclass(frozen=True)
class Transmitter:
    """A transmitter's settings. `output` is the span of the electrical signal, and `range` what it stands for."""

    range: tuple[float, float]
    output: tuple[float, float] = (4.0, 20.0)
    apply: Literal["linear", "square_root", "square"] = "linear"

    def faults(self) -> Faults:
        if not all_finite(self.range) or self.range[0] == self.range[1]:
            yield "range", "give the two different values at the ends of the output, such as [0, 300]"
        elif self.apply != "linear" and self.range[0] != 0:
            yield "range", f'must start at 0 with apply = "{self.apply}"'
        if not all_finite(self.output) or self.output[0] >= self.output[1]:
            yield "output", "give the lowest output and then the highest, such as [4, 20]"


@dataclass(frozen=True)
class Thermocouple:
    """A thermocouple's settings.

    It reads millivolts. `cold_junction` is a temperature, or "@" and the channel that measures it.
    """

    type: Letter
    cold_junction: str

    @property
    def junction_channel(self) -> str | None:
        return self.cold_junction[1:] if self.cold_junction.startswith("@") else None

    def junction_kelvin(self) -> float:
        return kinds.TEMPERATURE.to_si(parse_quantity(self.cold_junction))

    def faults(self) -> Faults:
        try:
            if self.junction_channel is None and not 223 <= self.junction_kelvin() <= 473:
                yield "cold_junction", "must lie between -50 and 200 degC"
        except UnitError as error:
            yield "cold_junction", f'{error}; or name a channel, as in "@CJ1"'


@dataclass(frozen=True)
class Rtd:
    """A resistance thermometer's settings.

    It reads ohms. `r0` is the resistance at 0 degC; the rest are Callendar-Van Dusen coefficients.
    """

    r0: float
    a: float = rtds.A
    b: float = rtds.B
    c: float = rtds.C

    def faults(self) -> Faults:
        if not 0 < self.r0 < math.inf:
            yield "r0", "give the resistance at 0 degC in ohms, such as 100"
        for key, low, high, usual in (("a", 3e-3, 5e-3, rtds.A), ("b", -2e-6, 0, rtds.B)):
            if not low <= getattr(self, key) <= high:
                yield key, f"is not that of platinum; IEC 60751 has {usual:g}"
        if not abs(self.c) < 1e-10:
            yield "c", f"is not that of platinum; IEC 60751 has {rtds.C:g}"


@dataclass(frozen=True)
class Counter:
    """A pulse counter's settings.

    It reads a pulse count, which returns to 0 at `rollover`. Gives a total or a rate, as the unit says.
    """

    per_count: str
    rollover: int

    def size(self, unit: Unit) -> tuple[float, bool]:
        """One count in `unit` (times seconds, for a rate), and whether `unit` is a rate."""
        count = parse_quantity(self.per_count, label=unit.name)
        mass, length, time, *rest = count.unit.dimension
        is_rate = unit.dimension == (mass, length, time - 1, *rest)
        if count.value <= 0 or count.relative or not (is_rate or unit.dimension == count.unit.dimension):
            raise UnitError(
                f'"{self.per_count}" gives neither a total nor a rate in "{unit.name}"; '
                'give a positive amount, such as "0.1 kg" for a channel in kg or kg/h'
            )
        return count.value * count.unit.scale / unit.scale, is_rate

    def faults(self) -> Faults:
        if not 4 <= self.rollover <= 2**64:
            yield "rollover", "give the count at which the counter reads 0 again, such as 65536"


def _table_faults(indicated: tuple[float, ...], actual: tuple[float, ...]) -> Faults:
    if len(indicated) != len(actual) or len(actual) < 2 or not all_finite(indicated + actual):
        yield "", "give `indicated` and `actual` as lists of equal length, with two or more finite numbers"
    elif any(a[0] == b[0] or a[1] >= b[1] for a, b in pairwise(sorted(zip(indicated, actual, strict=True)))):
        yield "", "`actual` must rise with `indicated`; look for a slip, and average repeated points"


@dataclass(frozen=True)
class Calibration:
    """The actual value from the indicated one, both in the channel's unit. `systematic` is its own error."""

    offset: float | None = None
    polynomial: tuple[float, ...] = ()
    indicated: tuple[float, ...] = ()
    actual: tuple[float, ...] = ()
    systematic: str | float | None = None

    def faults(self) -> Faults:
        is_table = bool(self.indicated or self.actual)
        if (self.offset is not None) + bool(self.polynomial) + is_table != 1:
            yield "", "give one of `offset`, `polynomial`, or `indicated` with `actual`"
        elif is_table:
            yield from _table_faults(self.indicated, self.actual)
        elif not all_finite((self.offset or 0, *self.polynomial)):
            yield "", "give finite numbers"
        elif self.polynomial and not any(self.polynomial[1:]):
            yield "polynomial", "must give the actual value, constant term first; [0, 1] changes nothing"


@dataclass(frozen=True)
class AccuracyCheck:
    """What a loop indicated at known values. Unlike a calibration, it corrects nothing."""

    indicated: tuple[float, ...]
    actual: tuple[float, ...]

    def faults(self) -> Faults:
        yield from _table_faults(self.indicated, self.actual)


@dataclass(frozen=True)
class DriftCheck:
    """What an analyser indicated for its calibration gases at one time."""

    time: datetime
    indicated: tuple[float, ...]
    actual: tuple[float, ...]

    def faults(self) -> Faults:
        if self.time.tzinfo is None:
            yield "time", "needs its zone, as in 2027-03-31T06:30:00-05:00 or 2027-03-31T11:30:00Z"
        yield from _table_faults(self.indicated, self.actual)


@dataclass(frozen=True)
class WaterLeg:
    """A sensing line full of water. `height` is that of the tap above the transmitter, known to `systematic`."""

    height: Annotated[float, Measured(kinds.LENGTH, -200, 200)]
    temperature: Annotated[float, Measured(kinds.TEMPERATURE, 273.16, 368.15)] = 293.15
    systematic: Annotated[float, Measured(kinds.LENGTH, 0, 200)] | None = None


CONVERSION_KEYS = (
    *("no_reading", "scale", "offset", "transmitter", "thermocouple", "rtd", "counter"),
    *("full_scale", "calibration", "drift_checks", "water_leg"),
)


@dataclass(frozen=True, kw_only=True)
class ChannelSettings:
    """One table under [channels], without the keys of its driver.

    The conversion keys act in the order in which they stand here.
    """

    device: str | None = None
    column: str | None = None
    manual: bool = False
    constant: bool = False
    max_age: timedelta | None = None
    unit: str = ""
    unit_holds: Literal["plan", "file"] | None = None

    no_reading: tuple[float, ...] | float = ()
    scale: float = 1.0
    offset: float = 0.0
    transmitter: Transmitter | None = None
    thermocouple: Thermocouple | None = None
    rtd: Rtd | None = None
    counter: Counter | None = None
    full_scale: float | None = None
    calibration: Calibration | None = None
    drift_checks: tuple[DriftCheck, ...] = ()
    water_leg: WaterLeg | None = None
    valid: tuple[float, float] | None = None

    systematic: str | float | None = None
    accuracy_check: AccuracyCheck | Literal["calibration", "drift_checks"] | None = None
    greatest_drift: float | None = None
    description: str = ""
    serial: str = ""
    calibration_due: date | None = None

    @property
    def sensor(self) -> str | None:
        """The key that says what the scaled number is, unless it is in the channel's unit."""
        return next((key for key in _SENSORS if getattr(self, key)), None)

    def reads_as(self, other: "ChannelSettings") -> bool:
        """Whether a raw number means the same under both, but for corrections."""
        same_scaling = (self.scale, self.offset, self.sensor) == (other.scale, other.offset, other.sensor)
        return same_scaling and (self.sensor is not None or self.unit == other.unit)

    @property
    def changes_unit(self) -> bool:
        """Whether the raw number is in another unit than the channel's."""
        return bool(self.scale != 1 or self.offset or self.sensor)

    @property
    def converts(self) -> bool:
        """Whether the channel's value differs from its raw number."""
        return bool(self.changes_unit or self.calibration or self.drift_checks or self.water_leg)

    @property
    def reserved_numbers(self) -> tuple[float, ...]:
        return self.no_reading if isinstance(self.no_reading, tuple) else (self.no_reading,)

    @property
    def junction_channel(self) -> str | None:
        return self.thermocouple.junction_channel if self.thermocouple else None


def _needs(kind: Kind, unit: Unit, purpose: str) -> Faults:
    try:
        kind.adopt(unit)
    except UnitError as error:
        yield "unit", f"{purpose}: {error}"


def _check_problems(channel: ChannelSettings) -> Faults:
    if channel.accuracy_check == "calibration" and not (channel.calibration and channel.calibration.actual):
        yield "accuracy_check", "needs a calibration with `indicated` and `actual`"
    if channel.accuracy_check == "drift_checks":
        spans = [(min(check.indicated), max(check.indicated)) for check in channel.drift_checks if check.indicated]
        if not spans or max(low for low, _ in spans) > min(high for _, high in spans):
            yield "accuracy_check", "needs drift_checks, whose gases cover a common range"
    if channel.greatest_drift is not None and not 0 < channel.greatest_drift < math.inf:
        yield "greatest_drift", "must be a number above zero, in the channel's unit"


def _problems(channel: ChannelSettings) -> Faults:
    unit = unit_or_label(channel.unit)
    if not math.isfinite(channel.scale) or channel.scale == 0:
        yield "scale", "must be a finite number other than 0"
    for key in ("offset", "full_scale"):
        if not math.isfinite(getattr(channel, key) or 0):
            yield key, "must be a finite number"
    yield from valid_faults(channel.valid)
    if channel.manual and channel.device is not None:
        yield "manual", "a channel is read from a device or by hand; remove `manual` or `device`"
    if channel.max_age == timedelta(0):
        yield "max_age", "must be longer than zero"
    sensors = [key for key in _SENSORS if getattr(channel, key)]
    if len(sensors) > 1:
        yield sensors[1], f"cannot stand beside `{sensors[0]}`; keep the one that describes the raw number"
    if channel.thermocouple or channel.rtd:
        yield from _needs(kinds.TEMPERATURE, unit, "give the unit of the result, not of the raw number")
    if channel.water_leg:
        yield from _needs(kinds.PRESSURE, unit, "a water leg corrects a pressure")
    if len({check.time for check in channel.drift_checks}) < len(channel.drift_checks):
        yield "drift_checks", "two checks have the same time; give each its own"
    yield from _check_problems(channel)
    if channel.counter:
        if (channel.scale, channel.offset) != (1, 0):
            yield "counter", "counts are taken as they come; use `per_count` in place of `scale` and `offset`"
        try:
            channel.counter.size(unit)
        except UnitError as error:
            yield "counter.per_count", str(error)


def _junction_problem(name: str, channels: Mapping[str, ChannelSettings], faults: list[Fault]) -> str | None:
    if name not in channels:
        return f'there is no channel "{name}"; {near_name(name, channels, faults)}'
    if channels[name].junction_channel is not None:
        return f'"{name}" needs a measured cold junction itself; name the sensor on the terminal block'
    problems = _needs(kinds.TEMPERATURE, unit_or_label(channels[name].unit), f'"{name}" is no temperature')
    return next((message for _, message in problems), None)


def read_channels(tables: Mapping[str, object], faults: list[Fault]) -> dict[str, ChannelSettings]:
    channels: dict[str, ChannelSettings] = {}
    sound: dict[str, ChannelSettings] = {}  # large plans repeat a few tables many times
    for name, table in tables.items():
        text = repr(table)
        before = len(faults)
        if (channel := sound.get(text)) is None:
            channel = read_sound_keys(ChannelSettings, table, ("channels", name), faults)
            faults += [Fault(f"channels.{name}.{key}", message) for key, message in _problems(channel)]
            if len(faults) == before:
                sound[text] = channel
        channels[name] = channel
    for name, channel in channels.items():
        junction = channel.junction_channel
        if junction is not None and (problem := _junction_problem(junction, channels, faults)):
            faults.append(Fault(f"channels.{name}.thermocouple.cold_junction", problem))
    return channels
