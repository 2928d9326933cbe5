"""Pulse counters, and what their totals need in order to go on under another converter."""

from collections.abc import Mapping

import numpy as np

from steadyrun.core.events import CountersTurned
from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.plan.channels import Counter
from steadyrun.plan.signals import Signal
from steadyrun_drivers import Quality

_HALF_A_PULSE = 0.5  # a smaller change is rounding
_SHARE_BEFORE_RUN = 0.1  # of a rate's time; our choice: an integrator is read a little before a run starts


class Totals:
    """The counters that give totals, and the pulses by which each total lies above its counter's own count.

    Those pulses change only at a roll-over or a reset. Given them, a converter that starts at any scan finds the
    same totals as the one that saw every turn.
    """

    def __init__(self, pulses: Mapping[str, float]) -> None:
        self.pulses = dict(pulses)
        self.counters: dict[str, PulseCounter] = {}
        self._before = dict(pulses)
        self._changes: list[tuple[int, str, float]] = []

    def begin(self) -> None:
        self._before = dict(self.pulses)
        self._changes = []

    def note(self, time: int, name: str, pulses: float) -> None:
        if abs(pulses - self.pulses.get(name, 0.0)) >= _HALF_A_PULSE:
            self.pulses[name] = pulses
            self._changes.append((time, name, pulses))

    def events(self) -> list[CountersTurned]:
        """For the changes since `begin`."""
        pulses = dict(self._before)
        at_each_time = {}
        for time, name, own in sorted(self._changes):
            pulses[name] = own
            at_each_time[time] = CountersTurned(time, pulses=dict(pulses))
        return list(at_each_time.values())

    def continue_from(self, previous: "Totals") -> None:
        """From the converter of the scans just before, which may have had another plan."""
        for name in self.counters.keys() & previous.counters.keys():
            self.counters[name].continue_from(previous.counters[name])


class PulseCounter:
    """A total that runs on through roll-overs, or the rate between successive new readings.

    A count that goes back by less than half its range is a reset or a glitch, not a roll-over; the next
    count tells which. No rate is formed across a bad reading or a pause in the scans of more than
    `longest_pause`, which may hide whole turns. Nor is one formed from a count that was read well before `run_start`.
    """

    def __init__(
        self, column: int, counter: Counter, signal: Signal, longest_pause: int, totals: Totals, run_start: int | None
    ) -> None:
        self._run_start = run_start
        self._signal = signal
        self._totals = totals
        self._column = column
        self._rollover = counter.rollover
        self._size, self._is_rate = counter.size(signal.unit)
        self._longest_pause = longest_pause
        self._last_scan = 0
        # Time and count of the readings to count on from: the last, and after a step back the one before it.
        self._bases: list[tuple[int, float]] = []
        self._total = 0.0
        self._value = np.nan
        self._quality = int(Quality.NO_DATA)
        if not self._is_rate:
            totals.counters[signal.name] = self

    def continue_from(self, previous: "PulseCounter") -> None:
        """The amount so far is kept, whatever the unit and the size of a count now are."""
        unit, earlier_unit = self._signal.unit, previous._signal.unit
        if previous._bases and previous._rollover == self._rollover and earlier_unit.dimension == unit.dimension:
            amount = previous._total * previous._size * earlier_unit.scale / unit.scale
            self._bases = list(previous._bases)
            self._total = amount / self._size
            self._value = amount
            self._quality = previous._quality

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
        if self._is_rate and self._began_before_run(time):
            self._bases = []
        self._value, self._quality = self._advance(time, count)
        stepped_back = self._quality == Quality.OUT_OF_RANGE
        before_step = self._bases[:1] if stepped_back else []
        self._bases = [(time, count), *before_step]
        return self._value, self._quality

    def _began_before_run(self, time: int) -> bool:
        if self._run_start is None or time < self._run_start or not self._bases:
            return False
        base_time, _ = self._bases[0]
        return self._run_start - base_time > _SHARE_BEFORE_RUN * (time - base_time)

    def _advance(self, time: int, count: float) -> tuple[float, int]:
        if not self._bases:
            self._total = count % self._rollover + self._totals.pulses.get(self._signal.name, 0.0)
            return (np.nan, Quality.NO_DATA) if self._is_rate else (self._total * self._size, Quality.GOOD)
        advances = [((count - base) % self._rollover, base_time) for base_time, base in self._bases]
        pulses, last_time = min(advances)
        if pulses > self._rollover / 2 or time <= last_time:
            return np.nan, Quality.OUT_OF_RANGE
        self._total += pulses
        if self._is_rate:
            return pulses * SECOND / (time - last_time) * self._size, Quality.GOOD
        self._totals.note(time, self._signal.name, self._total - count % self._rollover)
        return self._total * self._size, Quality.GOOD
