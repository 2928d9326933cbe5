"""Tells a frozen channel from a steady one, by that channel's own habit.

A *rest* is a row of equal readings. A *stay* lasts for as long as the readings keep to two values, and a *move*
to a third ends it. A coarse converter may hop between two counts quickly for a while and then rest for an hour, so only
moves show that a channel has been through whole counts, and how long it rests within one. Its *habit* is its longest
recent rest, or half its longest stay if that is more. It is frozen when it rests several times as long.
All are counted in polls, so a source that updates more slowly than it is polled simply has longer rests.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.readings import is_new, is_usable
from steadyrun.core.records import SECOND, Flags, Floats, Scans, iso
from steadyrun.engine.carry import carried_down
from steadyrun.physics.calibration import CorrectionTable
from steadyrun.plan.channels import Calibration
from steadyrun.plan.signals import Signal, SignalPlan
from steadyrun_drivers import Quality

Counts = NDArray[np.int64]

# No code gives these figures. They were chosen on our benchmark, tests/bench/freezes.py (docs/inside/detection.md).
_TIMES_HABIT = 4  # a rest of this many habits is a freeze
_RESTS_IN_STAY = 2  # one on each of its values
FEWEST_REPEATS = 10
_FEWEST_SCANS = 30  # with half a window, the shortest freeze; so that a gateway's hiccup is none
_ALWAYS_LONG_ENOUGH = 600 * SECOND  # however slow the scans and long the window
_MOVES_TO_LEARN = 8
_TURNS_TO_LEARN = 3  # between rising and falling; a ramp or a total has none
_MOVES_TO_RENEW = 100  # with the turns below, after which the rests before the last renewal are forgotten
_TURNS_TO_RENEW = 20


@dataclass(frozen=True)
class Freeze:
    """A channel that has read exactly `value` since a time. That `is_raw` if it is the number that the device sent."""

    signal: Signal
    value: float
    since: int
    is_raw: bool = False

    def __str__(self) -> str:
        unit = "(raw)" if self.is_raw else self.signal.unit.name
        reading = f"{self.value:.6g} {unit}".strip()
        return f"{self.signal.name} has read exactly {reading} since {iso(self.since)}, and moved at other times"


def can_freeze(signals: SignalPlan, name: str) -> bool:
    """Whether a signal is a channel that is expected to move. A person may well note the same number each round."""
    channel = signals.channels.get(name)
    is_selector = any(name == sampler.selector for sampler in signals.samplers.values())
    return channel is not None and not (channel.constant or name in signals.spot or is_selector)


def _calibrated_zero(calibration: Calibration | None) -> float:
    """What a channel reads while its instrument indicates nothing."""
    if calibration is None:
        return 0.0
    if calibration.actual:
        return float(CorrectionTable(calibration.indicated, calibration.actual).correction(np.zeros(1))[0])
    return calibration.polynomial[0] if calibration.polynomial else calibration.offset or 0.0


def shortest_freeze(interval: int, window: int) -> int:
    return min(max(_FEWEST_SCANS * interval, window // 2), _ALWAYS_LONG_ENOUGH)


class _Habits:
    """The habit of each channel, which is `known` once it has moved enough, and both ways."""

    def __init__(self, width: int) -> None:
        self._longest = np.zeros(width, np.int64)
        self._longest_before = np.zeros(width, np.int64)
        self._moves = np.zeros(width, np.int64)
        self._turns = np.zeros(width, np.int64)
        self._direction = np.zeros(width)
        self.known = np.zeros(width, bool)

    @property
    def longest(self) -> Counts:
        return np.maximum(self._longest, self._longest_before)

    def learn(self, rests: Counts, moved: Flags, stays: Counts, change: Floats) -> None:
        """`rests` have ended. So have `stays` where a channel has `moved`, by `change` since its last move."""
        self._longest = np.maximum(self._longest, np.maximum(rests, stays * moved // _RESTS_IN_STAY))
        self._moves += moved
        self._turns += moved & (change * self._direction < 0)
        self._direction = np.where(moved & (change != 0), change, self._direction)
        self.known |= (self._moves >= _MOVES_TO_LEARN) & (self._turns >= _TURNS_TO_LEARN)
        renewed = (self._moves >= _MOVES_TO_RENEW) & (self._turns >= _TURNS_TO_RENEW)
        if renewed.any():
            self._longest_before[renewed] = self._longest[renewed]
            for tally in (self._longest, self._moves, self._turns):
                tally[renewed] = 0


class FreezeDetector:
    """The search for frozen ones among the channels `names`, whose readings are the first columns of each block.

    A measured cold junction or drift checks keep a value moving whatever its sensor does. Such a channel is judged
    by the numbers that its device sent.
    """

    def __init__(self, signals: SignalPlan, names: Sequence[str], interval: int, window: int) -> None:
        width = len(names)
        channels = [signals.channels[name] for name in names]
        self._is_raw = np.array([bool(one.junction_channel or one.drift_checks) for one in channels], bool)
        self._zeros = np.array([_calibrated_zero(channel.calibration) for channel in channels])
        self._signals = [signals.signals[signals.index[name]] for name in names]
        self._can_freeze = np.array([can_freeze(signals, name) for name in names], bool)
        # A counter that gives one rate over and over is counting.
        self._can_freeze &= np.array([channel.counter is None for channel in channels], bool)
        self._in_percent = np.array([signal.unit.name == "%" for signal in self._signals], bool)
        self._shortest = shortest_freeze(interval, window)
        self._habits = _Habits(width)
        self._last = np.full(width, np.nan)
        self._other = np.full(width, np.nan)  # the value before the last change
        self._at_move = np.full(width, np.nan)
        self._stay = np.zeros(width, np.int64)
        self._repeats = np.zeros(width, np.int64)
        self._still_since = np.zeros(width, np.int64)
        self._is_frozen = np.zeros(width, bool)
        self._is_usable = np.ones(width, bool)

    def presume(self, column: int, since: int) -> None:
        """Takes a channel as frozen until it changes: what showed it to be lies before the scans that will come."""
        self._is_frozen[column] = self._can_freeze[column]
        self._still_since[column] = min(since, self._still_since[column] or since)

    def as_sensed(self, readings: Scans, raw: Scans) -> Scans:
        """What the search takes of the channels' converted readings, given the same scans as the devices sent them.

        A value that was polled again counts here, so that a habit holds whether or not its repeats are marked yet.
        """
        values = readings.values
        if self._is_raw.any():
            values = np.where(self._is_raw & ~np.isnan(raw.values), raw.values, values)
        quality = readings.quality
        if (is_held := quality == Quality.HELD).any():
            quality = np.where(is_held & is_new(raw.quality), raw.quality, quality)
        return Scans(readings.times, values, quality)

    def update(self, block: Scans) -> None:
        """For a block of `Blocks`, with the readings `as_sensed`."""
        width = len(self._last)
        new = is_new(block.quality[:, :width])
        values = carried_down(self._last, block.values[:, :width], new)
        changes = np.abs(values[1:] - values[:-1]) > 0
        is_starting = np.isnan(self._last) & ~self._is_frozen
        self._still_since[is_starting] = block.times[0]

        rows = np.arange(1, len(block) + 1, dtype=np.uint8)[:, None]
        last_change = (changes * rows).max(axis=0)  # counted from 1, and 0 without any
        changed = last_change > 0
        repeats = (new & (rows > last_change)).sum(axis=0, dtype=np.uint8)
        readings = new.sum(axis=0, dtype=np.uint8)
        self._stay += readings
        if changed.any():
            self._learn(values, changes, readings - repeats, repeats)
            row = last_change.astype(np.intp) - 1
            self._other = np.where(changed, values[row, np.arange(width)], self._other)
            self._still_since = np.where(changed, block.times[row], self._still_since)
        self._repeats = self._repeats * ~changed + repeats
        self._last = values[-1]
        self._is_frozen = (self._is_frozen & ~changed) | self._rests_too_long(int(block.times[-1]))
        self._is_usable = is_usable(block.quality[-1, :width])

    def _learn(self, values: Floats, changes: Flags, before: NDArray[np.uint8], repeats: NDArray[np.uint8]) -> None:
        """The block's readings `before` its last change all count to the rest that ended in it.

        A rest that was a freeze, or at the end of the scale, or began before the first reading, teaches nothing.
        """
        changed = np.logical_or.reduce(changes)
        moved = np.logical_or.reduce(changes & (values[1:] != self._last) & (values[1:] != self._other))
        is_odd_rest = self._is_frozen | self._is_at_end_of_scale() | np.isnan(self._other)
        self._stay -= self._repeats * (is_odd_rest & changed)
        rests = self._repeats * (changed & ~is_odd_rest) + before
        self._habits.learn(rests, moved, self._stay - repeats, values[-1] - self._at_move)
        self._at_move = np.where(moved, values[-1], self._at_move)
        self._stay = np.where(moved, repeats, self._stay)

    def _is_at_end_of_scale(self) -> Flags:
        """A flow that is shut off, a calm, saturated air or a valve wide open."""
        is_zero = (self._last == 0) | (self._last == self._zeros)
        at_end: Flags = is_zero | (self._in_percent & (self._last == 100))
        return at_end

    def _rests_too_long(self, now: int) -> Flags:
        too_long = self._is_long_rest(now)
        if too_long.any():
            habit = np.maximum(self._habits.longest, (self._stay - self._repeats) // _RESTS_IN_STAY)
            too_long &= self._habits.known & (self._repeats >= _TIMES_HABIT * habit)
        return too_long

    def _is_long_rest(self, now: int) -> Flags:
        is_long: Flags = self._repeats >= FEWEST_REPEATS
        if is_long.any():
            is_long &= (now - self._still_since >= self._shortest) & self._can_freeze & ~self._is_at_end_of_scale()
        return is_long

    def unexplained(self, now: int) -> list[Freeze]:
        """The rests that are long enough to be freezes, in channels whose habit is not known."""
        doubtful = self._is_long_rest(now) & ~self._habits.known & ~self._is_frozen
        return self._freezes(doubtful)

    def repeats(self, column: int) -> int:
        """How often a channel's present value has been repeated."""
        return int(self._repeats[column])

    def outlasts_habit(self, column: int, repeats: int) -> bool:
        """Whether an earlier rest of so many repeats was a freeze, by what the channel has shown since."""
        return bool(self._habits.known[column] and repeats >= _TIMES_HABIT * self._habits.longest[column])

    def frozen(self) -> list[Freeze]:
        """As of the last block. A channel without a usable reading has an alert of its own, and is not among them."""
        return self._freezes(self._is_frozen)

    def _freezes(self, chosen: Flags) -> list[Freeze]:
        return [
            Freeze(
                self._signals[column],
                float(self._last[column]),
                int(self._still_since[column]),
                bool(self._is_raw[column]),
            )
            for column in np.flatnonzero(chosen & self._is_usable).tolist()
        ]
