"""Keeps what was read before a run out of it, also out of its grids, derived signals and criteria."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from steadyrun.core.readings import is_new
from steadyrun.core.records import Flags, Qualities, Scans
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.columns import in_unit
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.plan.model import Plan
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class FirstReading:
    """A slow channel's first reading within a run. It stands for the run's time before it."""

    time: int
    value: float
    unit: Unit


@dataclass(frozen=True)
class RunBounds:
    """A run's period, and by channel the first readings that reach back to its start."""

    start: int
    end: int | None
    first_readings: Mapping[str, FirstReading] = field(default_factory=dict)

    def reach_back(self, signals: SignalPlan, buffer: ScanBuffer, unconverted: Qualities) -> None:
        """The count that opens an integrator's first rate was read too, so it is a reading, with that rate."""
        for name, reading in self.first_readings.items():
            if name in signals.channels and buffer.times[0] < reading.time:
                column = signals.index[name]
                is_before = (buffer.times >= self.start) & (buffer.times < reading.time)
                rows = is_before & _is_between_readings(buffer.quality[:, column])
                value = float(in_unit(np.array(reading.value), reading.unit, signals.signals[column].unit))
                buffer.values[rows, column] = value
                quality = np.where(is_new(unconverted[rows, column]), Quality.GOOD, Quality.HELD)
                buffer.quality[rows, column] = Quality.NO_DATA if np.isnan(value) else quality


def _is_between_readings(quality: Qualities) -> Flags:
    return np.isin(quality, (Quality.HELD, Quality.NO_DATA, Quality.STALE))


class FirstReadings:
    """The search for the first readings of the channels that a run begins without.

    Those are the ones that are held at its first scan, and the seldom read ones that have no value then.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._sought: Collection[str] | None = None
        self.found: dict[str, FirstReading] = {}

    def push(self, signals: Scans) -> None:
        """Of the run's own scans."""
        if self._sought is None:
            self._sought = self._unread(signals.quality[0])
        for name in [name for name in self._sought if name not in self.found]:
            column = self._plan.index[name]
            if len(rows := np.flatnonzero(is_new(signals.quality[:, column]))):
                time = int(signals.times[rows[0]])
                self.found[name] = FirstReading(time, float(signals.values[rows[0], column]), self._plan.unit(name))

    def _unread(self, quality: Qualities) -> list[str]:
        plan = self._plan
        signals = plan.signals
        slow_inputs = (name for name, need in plan.sampling.items() if need.every is None and name in signals.channels)
        is_seldom = signals.spot.union(slow_inputs)
        is_awaited = _is_between_readings(quality)
        return [
            name
            for name in plan.judged_channels
            if quality[plan.index[name]] == Quality.HELD or (name in is_seldom and is_awaited[plan.index[name]])
        ]
