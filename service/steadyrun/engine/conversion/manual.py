"""Readings that come less often than scans: those entered by hand, and those that a slow device holds."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import timedelta

import numpy as np

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import Floats, Qualities, Times, microseconds
from steadyrun.plan.channels import ChannelSettings
from steadyrun_drivers import Quality

MANUAL_MAX_AGE = timedelta(hours=2)  # our choice, without a channel's `max_age`: an hourly round may be missed once


class _Entries:
    """One channel's readings in rising time. Each is new for the first scan that uses it."""

    def __init__(self, column: int, max_age: timedelta) -> None:
        self.column = column
        self._max_age = microseconds(max_age)
        self._times: list[int] = []
        self._values: list[float] = []
        self._last_used = np.iinfo(np.int64).min

    def enter(self, time: int, value: float) -> None:
        place = bisect_left(self._times, time)
        if place < len(self._times) and self._times[place] == time:
            self._values[place] = value
        else:
            self._times.insert(place, time)
            self._values.insert(place, value)

    def fill(self, times: Times, values: Floats, quality: Qualities) -> None:
        latest = np.searchsorted(self._times, times, side="right") - 1
        rows = np.flatnonzero(latest >= 0)
        if not len(rows):
            return
        entry_times = np.array(self._times)[latest[rows]]
        is_new = entry_times != np.append(self._last_used, entry_times[:-1])
        state = np.where(is_new, Quality.GOOD, Quality.HELD)
        ages = times[rows] - entry_times
        state[ages > self._max_age] = Quality.STALE
        is_empty = quality[rows] == Quality.NO_DATA
        empty_rows = rows[is_empty]
        values[empty_rows] = np.array(self._values)[latest[empty_rows]]
        quality[empty_rows] = state[is_empty]
        self._last_used = entry_times[-1]


class ManualReadings:
    """The entries of all manual channels, which fill their empty raw columns.

    A later entry for the same time replaces the first.
    """

    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        self._entries = {
            name: _Entries(column, channel.max_age or MANUAL_MAX_AGE)
            for column, (name, channel) in enumerate(channels.items())
            if channel.manual
        }

    def enter(self, channel: str, time: int, value: float) -> None:
        if channel not in self._entries:
            raise SteadyrunError(f'"{channel}" is not a manual channel; {suggest(channel, self._entries)}')
        self._entries[channel].enter(time, float(value))

    def fill(self, times: Times, values: Floats, quality: Qualities) -> None:
        for entries in self._entries.values():
            entries.fill(times, values[:, entries.column], quality[:, entries.column])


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
