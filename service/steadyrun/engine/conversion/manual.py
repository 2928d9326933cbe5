"""Readings that come less often than scans: those entered by hand, and those that a slow device holds."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import timedelta

import numpy as np
from numpy.typing import ArrayLike

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import FOREVER, Floats, Qualities, Times, microseconds
from steadyrun.plan.channels import ChannelSettings
from steadyrun_drivers import Quality

SPOT_MAX_AGE = timedelta(hours=2)  # our choice, without a channel's `max_age`: an hourly round may be missed once


class _Entries:
    """One channel's readings in rising time. Each is new for the first scan that uses it.

    A reading that a file gave is among the raw values. It is held in the same way, until a later one of either kind.
    """

    def __init__(self, column: int, max_age: timedelta, *, is_count: bool) -> None:
        self.column = column
        self._max_age = microseconds(max_age)
        self._times: list[int] = []
        self._values: list[float] = []
        self._last_used = -FOREVER
        self._needs_its_time = is_count
        self._recorded_time = -FOREVER
        self._recorded_value = np.nan

    def enter(self, time: int, value: float) -> None:
        place = bisect_left(self._times, time)
        if place < len(self._times) and self._times[place] == time:
            self._values[place] = value
        else:
            self._times.insert(place, time)
            self._values.insert(place, value)

    def fill(self, times: Times, values: Floats, quality: Qualities, run_start: int | None) -> None:
        """An entry from before `run_start` is never new within the run."""
        entry_times, entry_values = _latest(times, [-FOREVER, *self._times], [np.nan, *self._values])
        is_recorded = quality == Quality.GOOD
        recorded_times, recorded_values = _latest(
            times,
            np.append(self._recorded_time, times[is_recorded]),
            np.append(self._recorded_value, values[is_recorded]),
        )
        self._recorded_time = int(recorded_times[-1])
        self._recorded_value = float(recorded_values[-1])

        read_at = np.maximum(entry_times, recorded_times)
        if self._needs_its_time and read_at[0] < times[0]:
            # A count from before the first scan would be given that scan's time, and make the next rate too high.
            self._last_used = int(read_at[0])
        self._needs_its_time = False
        is_new = read_at != np.append(self._last_used, read_at[:-1])
        self._last_used = int(read_at[-1])
        if run_start is not None:
            is_new &= (read_at >= run_start) | (times < run_start)
        state = np.where(is_new, Quality.GOOD, Quality.HELD)
        is_stale = times - read_at > self._max_age
        state[is_stale] = Quality.STALE
        is_empty = (quality == Quality.NO_DATA) & (read_at > -FOREVER)
        rows = is_empty | (np.isin(quality, (Quality.GOOD, Quality.HELD, Quality.STALE)) & ~is_stale)
        values[rows] = np.where(entry_times >= recorded_times, entry_values, recorded_values)[rows]
        quality[rows] = state[rows]


def _latest(times: Times, read_at: ArrayLike, values: ArrayLike) -> tuple[Times, Floats]:
    """At each of the times, the time and the value of the latest reading. The first is earlier than all."""
    places = np.searchsorted(read_at, times, side="right") - 1
    return np.asarray(read_at, np.int64)[places], np.asarray(values, float)[places]


class ManualReadings:
    """The entries of all manual channels, which fill their empty raw columns.

    A later entry for the same time replaces the first.
    """

    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        self._entries = {
            name: _Entries(column, channel.max_age or SPOT_MAX_AGE, is_count=channel.counter is not None)
            for column, (name, channel) in enumerate(channels.items())
            if channel.manual
        }

    def enter(self, channel: str, time: int, value: float) -> None:
        if channel not in self._entries:
            raise SteadyrunError(f'"{channel}" is not a manual channel; {suggest(channel, self._entries)}')
        self._entries[channel].enter(time, float(value))

    def fill(self, times: Times, values: Floats, quality: Qualities, run_start: int | None = None) -> None:
        for entries in self._entries.values():
            entries.fill(times, values[:, entries.column], quality[:, entries.column], run_start)


class AgeLimits:
    """The step that turns a device's held value stale once its last new reading is older than `max_age`."""

    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        limits = {
            column: microseconds(channel.max_age)
            for column, channel in enumerate(channels.values())
            if channel.max_age and not channel.manual
        }
        self._columns = np.array(list(limits), dtype=np.intp)
        self._limits = np.array(list(limits.values()), dtype=np.int64)
        self._last_new: Times | None = None

    def apply(self, times: Times, quality: Qualities) -> None:
        if not len(self._columns):
            return
        own = quality[:, self._columns]
        before = times[0] if self._last_new is None else self._last_new
        new_times = np.where(own == Quality.GOOD, times[:, None], before)
        last_new = np.maximum.accumulate(new_times)
        too_old = times[:, None] - last_new > self._limits
        own[(own == Quality.HELD) & too_old] = Quality.STALE
        quality[:, self._columns] = own
        self._last_new = last_new[-1]
