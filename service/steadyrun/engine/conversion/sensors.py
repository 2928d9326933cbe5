"""The steps that turn scaled raw numbers into engineering values, each for all of its channels at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.readings import has_failed, is_excluded, is_usable
from steadyrun.core.records import Flags, Floats, Qualities, Times
from steadyrun.physics import rtds, thermocouples, transmitters
from steadyrun.plan.channels import Rtd, Thermocouple, Transmitter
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
