"""Files of late readings, read against a journal: which of their readings its channels have room for."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from steadyrun.conduct.late_readings import SingleReadings
from steadyrun.conduct.raw_scans import RawScans
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import UnitConflict
from steadyrun.core.readings import is_usable
from steadyrun.core.records import FOREVER, SECOND, Flags, Scans, iso
from steadyrun.engine.conversion.columns import name_under
from steadyrun.plan.model import JITTER
from steadyrun.plan.recorded_channels import recorded_columns, unit_conflict
from steadyrun.recordings.recording import open_recording
from steadyrun_drivers import Quality


class LateFiles:
    """The files of one import, read by the journal's newest plan.

    `channels` has those that the files hold, with the seconds for which a reading is held. What is told of the
    readings is whole once they have all been taken.
    """

    def __init__(self, record: Record, paths: Sequence[Path]) -> None:
        if (span := record.reader.span()) is None:
            raise SteadyrunError(f"the journal in {record.reader.folder} has no scans")
        self._record = record
        self._span = span
        self._paths = paths
        self._plan = plan = record.plans.at()
        columns = recorded_columns(plan, every_manual=True)
        self._recording = open_recording(paths, columns, plan.settings.replay, plan.timezone, partial=True)
        if self._recording.is_simulated:
            raise SteadyrunError("these readings were exported from a simulation, and cannot join real ones")
        self._columns = np.array(self._recording.channels(), np.intp)
        self._names = [plan.columns[column].name for column in self._columns]
        self.channels = dict(zip(self._names, (self._recording.ages()[self._columns] / SECOND).tolist(), strict=True))
        self._check_raw()
        self._was_usable = np.zeros(len(self._names), bool)
        self._taken: Counter[str] = Counter()
        self._present: Counter[str] = Counter()
        self._outside = 0

    def _check_raw(self) -> None:
        converting = [name for name in self._names if self._plan.signals.channels[name].converts]
        if converting and self._plan.settings.replay.converted:
            raise SteadyrunError(
                f"replay.converted says that the files hold converted values, but the journal keeps raw numbers for "
                f"{figures.listed(converting)}; import the raw numbers"
            )

    def readings(self) -> Iterator[SingleReadings]:
        """Those that fill a vacancy, bad ones too, since they end the hold on the one before."""
        first, last = self._span
        for block in self._recording.blocks():
            readings = self._singly(block.select(self._columns))
            is_within = (readings.times >= first) & (readings.times <= last)
            self._outside += int(np.count_nonzero(~is_within & is_usable(readings.quality)))
            if len(readings := readings[is_within]):
                is_vacant = self._are_vacant(readings)
                is_good = is_usable(readings.quality)
                self._taken.update(self._names[channel] for channel in readings.channels[is_good & is_vacant].tolist())
                self._present.update(
                    self._names[channel] for channel in readings.channels[is_good & ~is_vacant].tolist()
                )
                yield readings[is_vacant]
        if not self._taken:
            raise SteadyrunError(" ".join(["nothing was imported.", *self._left_out()]))

    def _singly(self, scans: Scans) -> SingleReadings:
        """Without what the recording holds. An empty cell matters only where it follows a value."""
        usable = is_usable(scans.quality)
        follows_value = np.vstack([self._was_usable, usable[:-1]])
        self._was_usable = usable[-1]
        is_reading = ~np.isin(scans.quality, (Quality.HELD, Quality.STALE))
        rows, channels = np.nonzero(is_reading & (follows_value | (scans.quality != Quality.NO_DATA)))
        return SingleReadings(scans.times[rows], channels, scans.values[rows, channels], scans.quality[rows, channels])

    def _are_vacant(self, readings: SingleReadings) -> Flags:
        """A channel has room where it has no value, and throughout a pause that is longer than a run allows.

        A manual channel has room for a reading at any time but that of another.
        """
        longest_pause = round(JITTER * self._plan.reading_interval)
        times = readings.times
        channels = readings.channels
        is_in_use = np.ones(len(readings), bool)
        has_value = np.zeros(len(readings), bool)
        read_before = np.full(len(readings), -FOREVER)
        read_after = np.full(len(readings), FOREVER)
        last_read = np.full(len(self._names), -FOREVER)
        other_names = self._record.plans.other_names()
        for plan, raw in RawScans(self._record, int(times[0]) - longest_pause).blocks(int(times[-1]) + longest_pause):
            own_names = [name_under(plan, name, other_names) for name in self._names]
            is_in_plan = np.array([name in plan.signals.channels for name in own_names])
            quality = raw.quality[:, [plan.index[name] if name in plan.signals.channels else 0 for name in own_names]]
            is_read = (quality == Quality.GOOD) & is_in_plan
            latest = np.maximum.accumulate(np.where(is_read, raw.times[:, None], last_read))
            coming = np.minimum.accumulate(np.where(is_read, raw.times[:, None], FOREVER)[::-1])[::-1]
            last_read = latest[-1]

            reached = times >= raw.times[0]
            rows = raw.times.searchsorted(times[reached], "right") - 1
            is_fresh = times[reached] - raw.times[rows] < plan.interval
            is_in_use[reached] = is_in_plan[channels[reached]]
            has_value[reached] = is_usable(quality[rows, channels[reached]]) & is_fresh
            read_before[reached] = latest[rows, channels[reached]]

            passed = times <= raw.times[-1]
            rows = raw.times.searchsorted(times[passed])
            read_after[passed] = np.minimum(read_after[passed], coming[rows, channels[passed]])
        allowed = np.array([0 if self._plan.is_manual(name) else longest_pause for name in self._names])
        is_covered = has_value & (read_after <= read_before + allowed[channels])
        is_vacant: Flags = is_in_use & ~is_covered
        return is_vacant

    def digests(self) -> dict[str, str]:
        """Each file's SHA-256, by its name."""
        digests = {}
        for path in self._paths:
            with path.open("rb") as file:
                name = str(path) if path.name in digests else path.name
                digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return digests

    def conflicts(self) -> list[UnitConflict]:
        """Of the channels that took readings."""
        return [unit_conflict(0, clash) for clash in self._recording.unit_clashes() if clash.channel in self._taken]

    def account(self) -> list[str]:
        """What was read, assumed and left out."""
        return [*self._recording.account(), *self._left_out()]

    def _left_out(self) -> Iterator[str]:
        if self._present:
            names = figures.listed(list(self._present))
            yield f"Left out, as the channel has a value then or is not in use: {self._present.total()} of {names}."
        if self._outside:
            first, last = map(iso, self._span)
            yield f"Left out, as the journal runs from {first} to {last}: {self._outside}. Check the time zone."
        if not (self._taken or self._present or self._outside):
            yield "The files have no good reading."
