"""Lays late readings into raw scans, as replaying both together would have.

A reading at a time without a scan makes a scan of its own, in which the other channels are held. A late reading is
held in its turn, until a later one of either kind. It never replaces a reading that was stored.
"""

from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.late_readings import SingleReadings, parts_of
from steadyrun.conduct.record import Record
from steadyrun.core.events import LateReadings, ReadingsImported
from steadyrun.core.readings import is_usable
from steadyrun.core.records import FOREVER, SECOND, Flags, Floats, Scans, Times, microseconds
from steadyrun.engine.conversion.columns import name_under, rearranged
from steadyrun.engine.conversion.converter import ManualReading
from steadyrun.plan.model import Plan
from steadyrun.recordings.holder import STEPS_HELD, Holder
from steadyrun_drivers import Quality

_READINGS_AT_ONCE = 20_000  # bounds the scans that one block can gain


class ImportMerger:
    """One import's readings from `start` on, which it lays into raw scans that come in the order of time."""

    def __init__(self, record: Record, entry: ReadingsImported, start: int | None) -> None:
        self._names = list(entry.channels)
        self._setups = record.plans.at(entry.time).signals.channels
        self._other_names = record.plans.other_names()
        ages = np.array([round(seconds * SECOND) for seconds in entry.channels.values()], np.int64)
        since = None if start is None else start - int(ages.max())
        parts = parts_of(record.reader, LateReadings, entry.batch, entry.first_part - 1, entry.last_part, since)
        self._coming: Iterator[SingleReadings] = (SingleReadings.of([part]) for part in parts)
        self._waiting = SingleReadings.of([])
        self._holder = Holder(ages)
        self._is_late = np.zeros(len(ages), bool)
        self._previous: tuple[list[str], Scans] | None = None
        while start is not None and len(earlier := self._take(self.horizon(start - 1))):
            self._held(earlier, np.unique(earlier.times))
            self._is_late[earlier.channels] = True

    def horizon(self, until: int) -> int:
        """Up to when one block may be merged: `until`, unless there are too many readings before that."""
        while not len(self._waiting) or self._waiting.times[-1] <= until:
            times = self._waiting.times
            if len(times) >= _READINGS_AT_ONCE and times[0] < times[-1]:
                return int(times[-1]) - 1  # more readings of the last time may follow
            if (more := next(self._coming, None)) is None:
                break
            self._waiting = self._waiting.followed_by(more)
        return until

    def merged(self, plan: Plan, raw: Scans, until: int) -> Scans:
        """`raw` has all scans up to `until` that have not come yet, which may be none. That is within the horizon."""
        readings = self._take(until)
        times = np.union1d(raw.times, readings.times)
        if not len(times):
            return raw
        scans = self._at(times, plan, raw)
        late, is_read = self._held(readings, times)
        own_names = [name_under(plan, name, self._other_names) for name in self._names]
        places = [place for place, name in enumerate(own_names) if name in plan.signals.channels]
        stored = rearranged(scans, list(plan.signals.channels), own_names)
        fills = self._fills(stored, late, is_read)
        for place in places:
            rows = fills[:, place]
            column = plan.index[own_names[place]]
            scans.values[rows, column] = self._raw_under(plan, own_names[place], place, late.values[rows, place])
            scans.quality[rows, column] = late.quality[rows, place]
        return scans

    def _take(self, until: int) -> SingleReadings:
        count = int(self._waiting.times.searchsorted(until, "right"))
        taken = self._waiting[:count]
        self._waiting = self._waiting[count:]
        return taken

    def _held(self, readings: SingleReadings, times: Times) -> tuple[Scans, Flags]:
        """The late readings alone as scans, and where each was read."""
        shape = (len(times), len(self._names))
        values = np.full(shape, np.nan)
        quality = np.full(shape, Quality.NO_DATA, np.uint8)
        is_read = np.zeros(shape, bool)
        cells = times.searchsorted(readings.times), readings.channels
        values[cells] = readings.values
        quality[cells] = readings.quality
        is_read[cells] = True
        return self._holder.hold(Scans(times, values, quality), is_read), is_read

    def _at(self, times: Times, plan: Plan, raw: Scans) -> Scans:
        """A copy of the stored scans, with one added for each of the times that they lack."""
        names = list(plan.signals.channels)
        before = Scans(
            np.array([-FOREVER]), np.full((1, len(names)), np.nan), np.full((1, len(names)), Quality.NO_DATA, np.uint8)
        )
        if self._previous is not None:
            earlier_names, earlier = self._previous
            before = rearranged(earlier, earlier_names, names)
        known = Scans.joined([before, raw])
        self._previous = names, known[-1:]
        rows = known.times.searchsorted(times, "right") - 1
        values = known.values[rows]
        quality = known.quality[rows]
        ages = (times - known.times[rows])[:, None]
        max_age = plan.settings.replay.max_age
        is_held = is_usable(quality) & (ages <= (microseconds(max_age) if max_age else STEPS_HELD * plan.interval))
        added = np.select([is_held, is_usable(quality)], [Quality.HELD, Quality.STALE], Quality.NO_DATA)
        is_added = ages > 0
        return Scans(
            times, np.where(is_added & ~is_held, np.nan, values), np.where(is_added, added, quality).astype(np.uint8)
        )

    def _fills(self, stored: Scans, late: Scans, is_read: Flags) -> Flags:
        """Where a channel's latest reading is a late one, and says more than the stored cell does."""
        is_stored = stored.quality == Quality.GOOD
        numbers = np.arange(1, len(stored) + 1)[:, None]
        latest = np.maximum.accumulate(np.where(is_stored | is_read, numbers, 0), axis=0)
        is_late: Flags = np.take_along_axis(np.vstack([self._is_late, ~is_stored]), latest, 0)
        self._is_late = is_late[-1]
        is_empty = np.isin(stored.quality, (Quality.NO_DATA, Quality.HELD))
        return is_late & (is_read | is_usable(late.quality) | is_empty)

    def _raw_under(self, plan: Plan, name: str, place: int, values: Floats) -> Floats:
        """The numbers were read for the newest plan at the import, in which the channel may have another unit."""
        setup = self._setups.get(self._names[place])
        channel = plan.signals.channels[name]
        if setup is None or setup.reads_as(channel):
            return values
        return np.array([ManualReading(name, 0, value, "", setup).raw_under(channel) for value in values.tolist()])
