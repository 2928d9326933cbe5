"""The recorded files of one test as scans.

Each file is read twice. The first reading takes only the times, and so knows the interval and how far the
rows are out of order; the second hands on the values, and holds back no more rows than that disorder needs.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import tzinfo
from itertools import chain
from pathlib import Path

import numpy as np

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import SECOND, Scans, Times, microseconds
from steadyrun.recordings.account import Account, counted, listed, quoted
from steadyrun.recordings.binding import Binding, by_tag
from steadyrun.recordings.cells import Tally
from steadyrun.recordings.clock import decide_order
from steadyrun.recordings.holder import Holder
from steadyrun.recordings.settings import Column, RecordingSettings, parse_zone
from steadyrun.recordings.sorter import Readings, Sorter
from steadyrun.recordings.source import Source, find_table
from steadyrun.recordings.survey import Disorder, Pace
from steadyrun_drivers import Quality

__all__ = ["Column", "Recording", "RecordingSettings", "open_recording"]

_BLOCK_CELLS = 500_000
_STEPS_HELD = 5
_TIMES_KEPT_OF_A_FILE, _TIMES_KEPT_OF_A_TAG = 20_000, 500
_MISSING_SHOWN = 20


def open_recording(
    paths: Sequence[Path], columns: Mapping[str, Column | None], settings: RecordingSettings, timezone: tzinfo
) -> "Recording":
    """`columns` is by channel, in the plan's order; None is a channel that is not read from a file."""
    wanted = [column.header for column in columns.values() if column]
    if not wanted or not paths:
        raise SteadyrunError("there is nothing to replay; give a file, and a plan with channels to read from it")
    zone = (settings.timezone and parse_zone(settings.timezone)) or timezone
    account = Account()
    sources = [Source(*find_table(path, wanted, settings, account), settings, zone) for path in paths]
    order = settings.date_order or decide_order(chain.from_iterable(s.dates() for s in sources), account)
    for source in sources:
        source.set_order(order)
    return Recording(sources, columns, settings, zone, account)


class Recording:
    """`interval` is the typical step in microseconds. The account is whole once the blocks have been read."""

    def __init__(
        self,
        sources: Sequence[Source],
        columns: Mapping[str, Column | None],
        settings: RecordingSettings,
        zone: tzinfo,
        account: Account,
    ) -> None:
        self._columns, self._settings = columns, settings
        self._opening = self._account = account
        self._paces: dict[int, Pace] = {}
        self._earliest: list[list[int]] = []
        self._bindings = [Binding(source, columns, settings, account) for source in sources]
        self._check_complete()
        first = self._bindings[0].places.keys()
        self._is_aligned = all(b.places.keys() == first and not b.source.layout.long for b in self._bindings)
        for binding in self._bindings:
            self._survey(binding, zone)
        if not self._paces:
            raise SteadyrunError("no row has a time from replay.start to replay.end; check them, and the time zone")
        steps = [step for pace in self._paces.values() if (step := pace.step)]
        self.interval = min(steps, default=SECOND)

    def _check_complete(self) -> None:
        found = {channel for binding in self._bindings for channel in binding.places}
        missing = [
            (name, column)
            for channel, (name, column) in enumerate(self._columns.items())
            if column and channel not in found
        ]
        sources = [binding.source for binding in self._bindings]
        if missing:
            labels = [label for binding in self._bindings for label in binding.labels if label.isprintable()]
            lines = [f"{listed(source.name for source in sources)}: no column or tag for some channels:"]
            lines += [
                f"  channels.{name}.column: {quoted(column.header)} is not there; "
                + suggest(column.header, filter(None, labels))
                for name, column in missing[:_MISSING_SHOWN]
            ]
            if len(missing) > _MISSING_SHOWN:
                lines.append(f"  and {len(missing) - _MISSING_SHOWN} more")
            if any(source.table.has_stray_bytes for source in sources):
                lines.append('  The text was read as Windows-1252; set replay.encoding, such as "cp1251", if not.')
            if (line := sources[0].layout.header_line) > 1:
                lines.append(f"  The header was taken from line {line}; replay.header_line names another.")
            raise SteadyrunError("\n".join(lines))
        for binding in self._bindings:
            if not binding.places:
                raise SteadyrunError(f"{binding.source.name} has none of the plan's channels; leave it out")

    def _survey(self, binding: Binding, zone: tzinfo) -> None:
        source, disorder, earliest = binding.source, Disorder(), []
        channels: dict[int, list[int]] = {}
        for channel, place in binding.places.items():
            channels.setdefault(place if source.layout.long else 0, []).append(channel)
        if self._is_aligned:
            channels = {0: [0]}
        kept = _TIMES_KEPT_OF_A_FILE if self._is_aligned else _TIMES_KEPT_OF_A_TAG
        for rows in source.timed_rows():
            read = [(tag, own) for tag, own in by_tag(rows.tags) if tag in channels]
            for tag, own in read:
                disorder.add(tag, rows.times[own], rows.lines[own])
                for channel in channels[tag]:
                    self._paces.setdefault(channel, Pace(kept)).add(rows.times[own])
            if read:
                earliest.append(min(int(rows.times[own].min()) for _, own in read))
        self._earliest.append(earliest)
        source.report(self._opening)
        disorder.report(source.name, zone, self._opening)
        used = len(set(binding.places.values()))
        if source.layout.long:
            self._opening.note(f"{source.name}: long form; used {used} of {counted(len(source.tags), 'tag')}.")
        else:
            count = sum(map(bool, binding.labels)) - sum(bool(binding.labels[at]) for at in source.layout.time_columns)
            self._opening.note(f"{source.name}: used {used} of {counted(count, 'column')}.")

    def _ages(self) -> Times:
        if self._settings.max_age is not None:
            return np.full(len(self._columns), microseconds(self._settings.max_age))
        steps = {channel: step for channel, pace in self._paces.items() if (step := pace.median_step)}
        longest = max(steps.values(), default=self.interval)
        return np.array([_STEPS_HELD * steps.get(channel, longest) for channel in range(len(self._columns))])

    def blocks(self, progress: Callable[[float], None] | None = None) -> Iterator[Scans]:
        """Raw values, at strictly rising times. `progress` is told the share that has been read."""
        sources = [binding.source for binding in self._bindings]
        is_coarse = any(pace.is_coarse for pace in self._paces.values())
        sorter = Sorter([s.name for s in sources], self._settings.repeated_times, self.interval if is_coarse else None)
        tally, holder = Tally(), Holder(self._ages())
        files = [b.readings(file, tally, as_scans=self._is_aligned) for file, b in enumerate(self._bindings)]
        most = math.ceil(_BLOCK_CELLS / len(self._columns))
        for source in sources:
            source.table.bytes_read = 0
        done = 0.0
        for readings in sorter.merge(files, self._earliest):
            share = min(sum(s.table.bytes_read for s in sources) / sum(s.size for s in sources), 1.0)
            for scans in self._aligned(readings, most, holder) if self._is_aligned else holder.scans(readings, most):
                yield scans
                if progress:
                    handed_on = np.searchsorted(readings.times, scans.times[-1], "right") / len(readings)
                    progress(done + (share - done) * float(handed_on))
            done = share
        if progress:
            progress(1.0)
        self._account = Account(list(self._opening.entries), list(self._opening.warnings))
        sorter.report(self._account)
        tally.report(self._account)
        self._report_holding(holder)

    def _aligned(self, readings: Readings, most: int, holder: Holder) -> Iterator[Scans]:
        channels = list(self._bindings[0].places)
        for start in range(0, len(readings), most):
            part = readings[start : start + most]
            values, quality = np.ascontiguousarray(part.values), np.ascontiguousarray(part.quality)
            if len(channels) < len(self._columns):
                values = np.full((len(part), len(self._columns)), np.nan)
                quality = np.full(values.shape, Quality.NO_DATA, np.uint8)
                values[:, channels], quality[:, channels] = part.values, part.quality
            scans = Scans(part.times, values, quality)
            yield scans if self._settings.max_age is None else holder.hold(scans, quality != Quality.NO_DATA)

    def _report_holding(self, holder: Holder) -> None:
        given = self._settings.max_age
        if self._is_aligned and given is None:
            return
        age = f"{_STEPS_HELD} of its usual steps" if given is None else f"{given.total_seconds():g} s"
        self._account.note(f"Each reading counts once, and is held until its channel's next for at most {age}.")
        if stale := [name for name, is_stale in zip(self._columns, holder.went_stale, strict=True) if is_stale]:
            self._account.warn(
                f"{listed(stale)}: no new reading for more than {age}, so some scans lack a value. If the "
                "historian stores only changes, set a longer replay.max_age."
            )

    def account(self) -> list[str]:
        """What was read, skipped and assumed."""
        return list(self._account.entries)

    def warnings(self) -> list[str]:
        """The part of the account that could change a result."""
        return list(self._account.warnings)
