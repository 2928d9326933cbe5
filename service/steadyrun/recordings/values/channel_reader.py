"""Ties a plan's channels to the columns or tags of one file, and reads them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Floats, Qualities, Times
from steadyrun.recordings.account import Account, listed, quoted, remedy, toml_key
from steadyrun.recordings.export_marks import HELD_SUFFIX, RAW_SUFFIX, WORKBOOK_TIME
from steadyrun.recordings.formats.text import garbled
from steadyrun.recordings.headers import Names
from steadyrun.recordings.layout.companions import STATUSES, UNITS
from steadyrun.recordings.layout.statements import Label
from steadyrun.recordings.layout.statuses import StatusColumn
from steadyrun.recordings.numbers import parse_number
from steadyrun.recordings.settings import Column, DecimalMark, RecordingSettings
from steadyrun.recordings.stated_units import StatedUnit
from steadyrun.recordings.times.sorter import TimedReadings, places_of
from steadyrun.recordings.times.timeline import TimedRows, Timeline
from steadyrun.recordings.values.bad_readings import BadReadings
from steadyrun.recordings.values.cells import CellReader, rows_by_text
from steadyrun.recordings.values.decimal_mark import decimal_mark
from steadyrun.recordings.values.unit_checks import UnitCheck
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class Place:
    """Where one channel is in a file, and what the file says of it beside its numbers."""

    label: Label
    held_column: int | None
    unit: StatedUnit | None  # of the readings that state none of their own
    check: UnitCheck


class ChannelReader:
    """The plan's channels in one file. `places` has them by their numbers."""

    def __init__(
        self,
        timeline: Timeline,
        columns: Mapping[str, Column | None],
        checks: Mapping[str, UnitCheck],
        settings: RecordingSettings,
        account: Account,
    ) -> None:
        self.timeline = timeline
        self.file = file = timeline.file
        self._layout = file.layout
        self._settings = settings
        self._names = Names("" if label.is_time else label.text for label in file.labels)
        self._garbled_names = Names(
            garbled(label.text, settings.encoding) for label in file.labels if settings.encoding
        )
        self.places: dict[int, Place] = {}
        for channel, (name, column) in enumerate(columns.items()):
            if column is not None and (label := self._label_of(name, column)) is not None:
                self.places[channel] = self._place(label, checks[name])
        self._statuses = self._status_columns(account)
        self._mark: DecimalMark = "."
        if self.places:
            self._mark = settings.decimal or file.table.declared_mark or decimal_mark(file, self.columns, account)
        if self._mark == ",":
            account.note(f"{file.name}: numbers have a decimal comma.")
        self._check_export(account)

    @property
    def columns(self) -> set[int]:
        """Those that hold the channels' readings."""
        return {place.label.column for place in self.places.values()}

    def _exactly(self, text: str) -> Label | None:
        found = (self.file.labels[at] for at in self._names.find(text))
        return next((label for label in found if label.text.lstrip("'") == text), None)

    def _label_of(self, name: str, column: Column) -> Label | None:
        """An export has a channel under its own name, whatever column it first came from."""
        if raw := self._exactly(name + RAW_SUFFIX):
            return raw
        numbers = self._names.find(column.header) or self._garbled_names.find(column.header)
        found = [self.file.labels[at] for at in numbers]
        found = [label for label in found if not self._layout.dialect.is_bookkeeping(label.text)] or found
        if not found and self._is_export_like():
            return self._exactly(name)
        if len(found) > 1:
            raise SteadyrunError(
                f"{self.file.name}: {quoted(column.header)} may be any of "
                f"{listed(quoted(label.text) for label in found)}; give channels.{toml_key(name)}.column the exact "
                "name, and rename those that share one"
            )
        return found[0] if found else None

    def _place(self, label: Label, check: UnitCheck) -> Place:
        stated = self.file.statements.units_of(label, self.file.tags, check.is_of_the_planned_kind)
        for one in stated:
            check.note(self.file.name, one)
        held = None if self._layout.long else self._exactly(check.channel + HELD_SUFFIX)
        return Place(label, held.column if held else None, stated[0] if stated else None, check)

    def _status_columns(self, account: Account) -> dict[int, StatusColumn]:
        """In a long file with several, replay.good_status is for the first."""
        layout = self._layout
        columns = {}
        for value in self.columns:
            for rank, column in enumerate(layout.beside(STATUSES, value)):
                good = None if layout.long and rank else self._settings.good_status
                first_cells = [row.at(column) for row in layout.heading.data]
                columns[column] = StatusColumn(layout.headers[column], first_cells, good)
                account.applied.add("good_status")
        return columns

    def _is_export_like(self) -> bool:
        header = self._layout.headers[0]
        is_utc = header == WORKBOOK_TIME or (header == "time" and self._layout.heading.data[0].at(0).endswith("Z"))
        return is_utc and not self._layout.long

    def _check_export(self, account: Account) -> None:
        converted = [
            place.check.channel
            for place in self.places.values()
            if place.check.column.unit is None or place.check.column.is_corrected
            if place.label.text.lstrip("'") == place.check.channel
        ]
        if converted and self._is_export_like():
            account.warn(
                f"{self.file.name}: the plan's scaling and calibration were applied to {listed(converted)}. If "
                "this file is from `steadyrun export`, that is once too often: set replay.converted = true, "
                "or export it with --raw."
            )

    def readings(self, file: int, bad: BadReadings, *, as_scans: bool) -> Iterator[TimedReadings]:
        """Whole rows of this file's channels, or else one reading a row. `file` is this file's number."""
        codes = self.file.statements.no_reading
        cells = CellReader(self.file.table, self._mark, self._settings.decimal is not None, codes, bad)
        for rows in self.timeline.rows():
            if self._layout.is_one_series:
                scans = self._scans(file, rows, cells, bad)
                yield scans if as_scans else self._singly(scans)
            elif (readings := self._by_series(file, rows, cells, bad)) is not None:
                yield readings

    def _scans(self, file: int, rows: TimedRows, cells: CellReader, bad: BadReadings) -> TimedReadings:
        places = list(self.places.values())
        values, quality, own_units = cells.read(
            rows.texts, rows.lines, [place.label.column for place in places], [place.check for place in places]
        )
        has_companions = self._statuses or self._layout.companions[UNITS] or any(place.held_column for place in places)
        split = [text.split(self.file.table.delimiter) for text in rows.texts] if has_companions else []
        for at, place in enumerate(places):
            self._judge(place, split, rows.lines, quality[:, at], bad)
            self._convert(place, split, own_units.get(at, {}), values[:, at])
        return TimedReadings(rows.times, places_of(file, rows.lines), rows.series, values, quality)

    def _singly(self, scans: TimedReadings) -> TimedReadings:
        count = len(self.places)
        return TimedReadings(
            np.repeat(scans.times, count),
            np.repeat(scans.places, count),
            np.tile(np.array(list(self.places), np.int64), len(scans)),
            scans.values.reshape(-1, 1),
            scans.quality.reshape(-1, 1),
        )

    def _by_series(self, file: int, rows: TimedRows, cells: CellReader, bad: BadReadings) -> TimedReadings | None:
        rows_of_series = dict(rows.by_series())
        parts = []
        for channel, place in self.places.items():
            if (own := rows_of_series.get(place.label.series)) is not None:
                split = [rows.cells[row] for row in own.tolist()]
                lines = rows.lines[own]
                values, quality, own_units = cells.read_cells(
                    [row[place.label.column] for row in split], lines, place.check
                )
                self._judge(place, split, lines, quality, bad)
                self._convert(place, split, own_units, values)
                parts.append((own, np.full(len(own), channel), values, quality))
        if not parts:
            return None
        own, channels, values, quality = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return TimedReadings(
            rows.times[own], places_of(file, rows.lines[own]), channels, values[:, None], quality[:, None]
        )

    def _judge(self, place: Place, split: list[list[str]], lines: Times, quality: Qualities, bad: BadReadings) -> None:
        """Marks in `quality` what the file says of these readings in its other columns."""
        for rank, column in enumerate(self._layout.beside(STATUSES, place.label.column)):
            meaning = self._statuses[column]
            for cell, rows in rows_by_text([row[column] for row in split]).items():
                status = self.file.table.cell(cell)
                code = meaning.quality(status)
                if code == Quality.GOOD or not (good := [row for row in rows if quality[row] == Quality.GOOD]):
                    continue
                first = f"{self.file.name}, line {lines[good[0]]}"
                if code is not None:
                    quality[good] = code
                    bad.add(f"status {quoted(status)}", first, place.check.channel, len(good))
                elif self._layout.long and meaning.is_only_a_status and rank == 0:
                    raise SteadyrunError(f"{first}: {meaning.doubt(status)}")
                else:
                    ignoring = remedy("ignore_columns", [meaning.header])
                    bad.add_doubt(
                        meaning.header, f"{first}: {meaning.doubt(status)}, or set {ignoring}. Its readings were kept."
                    )
        if place.held_column is not None:
            is_held = np.array([parse_number(row[place.held_column], self._mark) == 1 for row in split])
            quality[is_held & (quality == Quality.GOOD)] = Quality.HELD

    def _convert(self, place: Place, split: list[list[str]], own_units: dict[str, list[int]], values: Floats) -> None:
        """Holds each reading's unit against the plan's, and converts `values` where the plan says so."""
        if not own_units and (beside := self._layout.beside(UNITS, place.label.column)):
            own_units = rows_by_text([self.file.table.cell(row[beside[0]]) for row in split])
        as_written = values.copy() if own_units else values
        if place.unit:
            place.check.convert(self.file.name, place.unit, values)
        for text, rows in own_units.items():
            if text:
                own = as_written[rows]
                place.check.convert(self.file.name, StatedUnit.of(text), own)
                values[rows] = own
