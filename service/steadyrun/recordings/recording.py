"""The recorded files of one test as scans.

Each file is read twice. The first reading takes only the times, and so knows the interval and how far the
rows are out of order; the second hands on the values, and holds back no more rows than that disorder needs.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from datetime import tzinfo
from itertools import chain
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import Scans, Times
from steadyrun.recordings.account import Account, listed, quoted, remedy, toml_key
from steadyrun.recordings.assembly import assembly_for
from steadyrun.recordings.export_marks import SIMULATED_HEADER
from steadyrun.recordings.holder import STEPS_HELD, Holder
from steadyrun.recordings.layout.recorded_file import open_file
from steadyrun.recordings.settings import Column, RecordingSettings
from steadyrun.recordings.times.clock import decide_order
from steadyrun.recordings.times.sorter import Sorter, TimedReadings
from steadyrun.recordings.times.survey import Disorder
from steadyrun.recordings.times.timeline import Timeline
from steadyrun.recordings.unused import report_columns, report_idle_settings
from steadyrun.recordings.values.bad_readings import BadReadings
from steadyrun.recordings.values.channel_reader import ChannelReader
from steadyrun.recordings.values.unit_checks import UnitCheck, UnitClash, report_units
from steadyrun.recordings.zone_names import parse_zone

__all__ = ["Column", "Recording", "RecordingSettings", "UnitClash", "open_recording"]

_BLOCK_CELLS = 500_000
_MISSING_SHOWN = 20


def open_recording(
    paths: Sequence[Path],
    columns: Mapping[str, Column | None],
    settings: RecordingSettings,
    timezone: tzinfo,
    *,
    partial: bool = False,
) -> "Recording":
    """`columns` is by channel, in the plan's order; None is a channel that is not read from a file.

    With `partial`, the files need not have every channel.
    """
    wanted = [column.header for column in columns.values() if column]
    if not wanted or not paths:
        raise SteadyrunError("there is nothing to replay; give a file, and a plan with channels to read from it")
    zone = (settings.timezone and parse_zone(settings.timezone)) or timezone
    account = Account()
    timelines = [Timeline(open_file(path, wanted, settings, account), settings, zone) for path in paths]
    order = settings.date_order or decide_order(chain.from_iterable(one.dates() for one in timelines), account)
    for timeline in timelines:
        timeline.order = order
    return Recording(timelines, columns, settings, zone, account, partial=partial)


class Recording:
    """The files of one test. `interval` is their typical step in microseconds.

    The account and the clashes of units are whole once the blocks have been read.
    """

    def __init__(
        self,
        timelines: Sequence[Timeline],
        columns: Mapping[str, Column | None],
        settings: RecordingSettings,
        zone: tzinfo,
        account: Account,
        *,
        partial: bool,
    ) -> None:
        self._files = [timeline.file for timeline in timelines]
        self._columns = columns
        self._settings = settings
        self._opening = account
        self._account = account
        self._earliest: list[list[int]] = []
        self._checks = {name: UnitCheck(name, column) for name, column in columns.items() if column}
        self._readers = [ChannelReader(one, columns, self._checks, settings, account) for one in timelines]
        self._check_complete(partial=partial)
        self._assembly = assembly_for(self._readers, len(columns), settings.max_age)
        for reader in self._readers:
            self._survey(reader, zone)
        if not self._assembly.steps:
            raise SteadyrunError("no row has a time from replay.start to replay.end; check them, and the time zone")
        self.interval = self._assembly.interval()

    @property
    def is_simulated(self) -> bool:
        """Whether any of the files was exported from a demo or a rehearsal."""
        return any(label.text == SIMULATED_HEADER for file in self._files for label in file.labels)

    def _check_complete(self, *, partial: bool) -> None:
        found = {channel for reader in self._readers for channel in reader.places}
        missing = [
            (name, column)
            for channel, (name, column) in enumerate(self._columns.items())
            if column and channel not in found
        ]
        if missing and not (partial and found):
            texts = (label.text for file in self._files for label in file.labels)
            labels = [text for text in texts if text and text.isprintable()]
            lines = [f"{listed(file.name for file in self._files)}: no column or tag for some channels:"]
            lines += [
                f"  channels.{toml_key(name)}.column: {quoted(column.header)} is not there; "
                + suggest(column.header, labels)
                for name, column in missing[:_MISSING_SHOWN]
            ]
            if len(missing) > _MISSING_SHOWN:
                lines.append(f"  and {len(missing) - _MISSING_SHOWN} more")
            if any(file.source.has_stray_bytes for file in self._files):
                lines.append(
                    f"  The text was read as Windows-1252; {remedy('encoding', 'cp1251')} or the like corrects it."
                )
            if (line := self._files[0].layout.heading.header_line) > 1:
                lines.append(f"  The header was taken from line {line}; replay.header_line names another.")
            raise SteadyrunError("\n".join(lines))
        for reader in self._readers:
            if not reader.places:
                raise SteadyrunError(f"{reader.file.name} has none of the plan's channels; leave it out")

    def _survey(self, reader: ChannelReader, zone: tzinfo) -> None:
        disorder = Disorder()
        earliest = []
        for chunk in reader.rows():
            for channels, rows in sorted(chunk, key=lambda series: series[1].lines[0]):
                disorder.add(channels[0], rows.times, rows.lines)
                self._assembly.survey(channels, rows.times)
            earliest.append(min(int(rows.times.min()) for _, rows in chunk))
        self._earliest.append(earliest)
        reader.timeline.report(self._opening)
        disorder.report(reader.file.name, zone, self._opening)
        report_columns(reader, self._settings, self._opening)

    def ages(self) -> Times:
        """For how long each channel's reading is held."""
        return self._assembly.ages()

    def blocks(self, progress: Callable[[float], None] | None = None) -> Iterator[Scans]:
        """Raw values, at strictly rising times. `progress` is told the share that has been read."""
        is_coarse = any(steps.is_coarse for steps in self._assembly.steps.values())
        names = [file.name for file in self._files]
        sorter = Sorter(names, self._settings.repeated_times, self.interval if is_coarse else None)
        bad = BadReadings()
        holder = Holder(self.ages())
        chunks = [self._readings(file, bad) for file in range(len(self._readers))]
        most = math.ceil(_BLOCK_CELLS / len(self._columns))
        size = sum(file.size for file in self._files)
        for file in self._files:
            file.source.bytes_read = 0
        done = 0.0
        for readings in sorter.merge(chunks, self._earliest):
            share = min(sum(file.source.bytes_read for file in self._files) / size, 1.0)
            for scans in self._assembly.scans(readings, most, holder):
                yield scans
                if progress:
                    handed_on = np.searchsorted(readings.times, scans.times[-1], "right") / len(readings)
                    progress(done + (share - done) * float(handed_on))
            done = share
        if progress:
            progress(1.0)
        self._account = deepcopy(self._opening)
        sorter.report(self._account)
        bad.report(self._account)
        self._report_holding(holder)
        for clash in self.unit_clashes():
            self._account.warn(clash.message)
        report_units(list(self._checks.values()), self._account)
        report_idle_settings(self._files, self._settings, self._account)

    def _readings(self, file: int, bad: BadReadings) -> Iterator[TimedReadings]:
        for parts in self._readers[file].readings(bad):
            yield self._assembly.packed(file, parts)

    def _report_holding(self, holder: Holder) -> None:
        given = self._settings.max_age
        if not self._assembly.holds:
            return
        age = f"{STEPS_HELD} of its usual steps" if given is None else f"{given.total_seconds():g} s"
        self._account.note(f"Each reading counts once, and is held until its channel's next for at most {age}.")
        if stale := [name for name, is_stale in zip(self._columns, holder.went_stale, strict=True) if is_stale]:
            self._account.warn(
                f"{listed(stale)}: no new reading for more than {age}, so some scans lack a value. If the "
                "historian stores only changes, set a longer replay.max_age."
            )

    def channels(self) -> list[int]:
        """The numbers of those that the files have."""
        return sorted({channel for reader in self._readers for channel in reader.places})

    def unit_clashes(self) -> list[UnitClash]:
        """Each unit that a file states against the plan's, where the plan does not say which holds."""
        periods = [(one.file.name, *one.timeline.period) for one in self._readers if one.timeline.period]
        return [clash for check in self._checks.values() for clash in check.clashes(periods)]

    def account(self) -> list[str]:
        """What was read, skipped and assumed."""
        return list(self._account.entries)

    def warnings(self) -> list[str]:
        """The part of the account that could change a result."""
        return list(self._account.warnings)
