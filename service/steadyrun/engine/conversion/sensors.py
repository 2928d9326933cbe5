"""The steps that turn scaled raw numbers into engineering values, each for all of its channels at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.readings import has_failed, is_excluded, is_usable
from steadyrun.core.records import SECOND, Flags, Floats, Qualities, Times
from steadyrun.core.units import Unit
from steadyrun.physics import rtds, thermocouples, transmitters
from steadyrun.plan.channels import Counter, Rtd, Thermocouple, Transmitter
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

Columns = NDArray[np.intp]
_ICE_POINT = 273.15  # K
_LIVE_ZERO_RATIO = 5  # of an output's top to its zero: 4-20 mA, 1-5 V, 2-10 V
_RATIO_TOLERANCE = 1e-3  # for an output that is given in a converter's whole counts


@dataclass(frozen=True)
class ScanBuffer:
    """Scans while they are being converted, in place. The value of an unusable reading means nothing."""

    times: Times
    values: Floats
    quality: Qualities

    def reject(self, columns: Columns | slice, where: Flags, reason: Quality) -> None:
        """Marks readings as bad. One that is bad already keeps its first reason."""
        if where.any():
            own = self.quality[:, columns]
            own[where & is_usable(own)] = reason
            self.quality[:, columns] = own


class Step(Protocol):
    """One stage of conversion, which changes the buffer in place."""

    def apply(self, buffer: ScanBuffer) -> None: ...


def columns_of(by_column: Mapping[int, object]) -> Columns:
    return np.array(list(by_column), dtype=np.intp)


class _Celsius:
    """The conversion between degC and the units of some columns."""

    def __init__(self, plan: SignalPlan, columns: Columns) -> None:
        units = [plan.signals[column].unit for column in columns]
        self._factors: Floats = np.array([unit.factor for unit in units])
        self._shifts: Floats = np.array([unit.offset - _ICE_POINT for unit in units])

    def of(self, values: Floats) -> Floats:
        return values * self._factors + self._shifts

    def back(self, celsius: Floats) -> Floats:
        return (celsius - self._shifts) / self._factors


class Transmitters:
    """The step from transmitters' outputs, such as 4-20 mA, to values within their ranges."""

    def __init__(self, settings: Mapping[int, Transmitter]) -> None:
        self._columns = columns_of(settings)
        self._zero, self._top = np.array([one.output for one in settings.values()]).T
        self._low, self._high = np.array([one.range for one in settings.values()]).T
        exponents = {"linear": 1.0, "square_root": 0.5, "square": 2.0}
        self._exponents = np.array([exponents[one.apply] for one in settings.values()])
        self._live_zero = np.isclose(self._top, _LIVE_ZERO_RATIO * self._zero, rtol=_RATIO_TOLERANCE)

    def apply(self, buffer: ScanBuffer) -> None:
        share = (buffer.values[:, self._columns] - self._zero) / (self._top - self._zero)
        buffer.reject(self._columns, transmitters.failed(share) & self._live_zero, Quality.SENSOR_FAILED)
        buffer.reject(self._columns, transmitters.saturated(share), Quality.OUT_OF_RANGE)
        share = transmitters.linearise(share, self._exponents)
        buffer.values[:, self._columns] = self._low + share * (self._high - self._low)


class Rtds:
    """The step from resistance thermometers' ohms to temperatures."""

    def __init__(self, plan: SignalPlan, settings: Mapping[int, Rtd]) -> None:
        self._columns = columns_of(settings)
        self._celsius = _Celsius(plan, self._columns)
        self._r0, *self._coefficients = np.array([(one.r0, one.a, one.b, one.c) for one in settings.values()]).T

    def apply(self, buffer: ScanBuffer) -> None:
        celsius = rtds.temperature(buffer.values[:, self._columns] / self._r0, *self._coefficients)
        buffer.values[:, self._columns] = self._celsius.back(celsius)


class Thermocouples:
    """The step from thermocouples' millivolts to temperatures.

    All are of one type, and their cold junctions are either all measured or all constant.
    """

    def __init__(self, plan: SignalPlan, settings: Mapping[int, Thermocouple]) -> None:
        self._columns = columns_of(settings)
        self._celsius = _Celsius(plan, self._columns)
        self._letter = next(iter(settings.values())).type
        junctions = [(one, one.junction_channel) for one in settings.values()]
        self._junctions = np.array([plan.index[name] for _, name in junctions if name], dtype=np.intp)
        self._junction_celsius = _Celsius(plan, self._junctions)
        self._constant = np.array([one.junction_kelvin() - _ICE_POINT for one, name in junctions if not name])

    def apply(self, buffer: ScanBuffer) -> None:
        junctions = self._constant
        if len(self._junctions):
            junction_quality = buffer.quality[:, self._junctions]
            buffer.reject(self._columns, has_failed(junction_quality), Quality.BAD_INPUT)
            buffer.reject(self._columns, is_excluded(junction_quality), Quality.EXCLUDED)
            junctions = self._junction_celsius.of(buffer.values[:, self._junctions])
        celsius = thermocouples.temperature(self._letter, buffer.values[:, self._columns], junctions)
        buffer.values[:, self._columns] = self._celsius.back(celsius)


class PulseCounter:
    """A total that runs on through roll-overs, or the rate between successive new readings.

    A count that goes back by less than half its range is a reset or a glitch, not a roll-over; the next
    count tells which. No rate is formed across a bad reading or a pause in the scans of more than
    `longest_pause`, which may hide whole turns.
    """

    def __init__(self, column: int, counter: Counter, unit: Unit, longest_pause: int) -> None:
        self._column = column
        self._rollover = counter.rollover
        self._size, self._is_rate = counter.size(unit)
        self._longest_pause = longest_pause
        self._last_scan = 0
        # Time and count of the readings to count on from: the last, and after a step back the one before it.
        self._bases: list[tuple[int, float]] = []
        self._total = 0.0
        self._value = np.nan
        self._quality = int(Quality.NO_DATA)

    def apply(self, buffer: ScanBuffer) -> None:
        values = buffer.values[:, self._column]
        quality = buffer.quality[:, self._column]
        rows = zip(buffer.times.tolist(), values.tolist(), quality.tolist(), strict=True)
        converted = [self._next(*row) for row in rows]
        values[:], quality[:] = zip(*converted, strict=True)

    def _next(self, time: int, count: float, quality: int) -> tuple[float, int]:
        is_possible = -self._rollover / 2 <= count < self._rollover  # read as signed or as unsigned
        if Quality(quality).usable and not is_possible:
            quality = Quality.OUT_OF_RANGE
        is_bad = not Quality(quality).usable
        if self._is_rate and (is_bad or time - self._last_scan > self._longest_pause):
            self._bases = []
            self._value = np.nan
            self._quality = Quality.NO_DATA
        self._last_scan = time
        if is_bad:
            return np.nan, quality
        if quality == Quality.HELD:
            return self._value, max(self._quality, Quality.HELD)
        self._value, self._quality = self._advance(time, count)
        stepped_back = self._quality == Quality.OUT_OF_RANGE
        before_step = self._bases[:1] if stepped_back else []
        self._bases = [(time, count), *before_step]
        return self._value, self._quality

    def _advance(self, time: int, count: float) -> tuple[float, int]:
        if not self._bases:
            self._total = count % self._rollover
            return (np.nan, Quality.NO_DATA) if self._is_rate else (self._total * self._size, Quality.GOOD)
        advances = [((count - base) % self._rollover, base_time) for base_time, base in self._bases]
        pulses, last_time = min(advances)
        if pulses > self._rollover / 2 or time <= last_time:
            return np.nan, Quality.OUT_OF_RANGE
        self._total += pulses
        amount = pulses * SECOND / (time - last_time) if self._is_rate else self._total
        return amount * self._size, Quality.GOOD
