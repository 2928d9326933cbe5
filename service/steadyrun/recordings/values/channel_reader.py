"""Ties a plan's channels to the columns or tags of one file, and reads them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Floats, Qualities, Times
from steadyrun.recordings.account import Account, listed, quoted, remedy, toml_key
from steadyrun.recordings.export_marks import RAW_SUFFIX
from steadyrun.recordings.formats.text import garbled
from steadyrun.recordings.headers import Names
from steadyrun.recordings.layout.companions import Companions
from steadyrun.recordings.layout.statements import Label
from steadyrun.recordings.layout.statuses import StatusColumn
from steadyrun.recordings.settings import Column, DecimalMark, RecordingSettings
from steadyrun.recordings.stated_units import StatedUnit
from steadyrun.recordings.times.timeline import TimedRows, Timeline
from steadyrun.recordings.values.bad_readings import BadReadings
from steadyrun.recordings.values.cells import CellReader, RowsByText, rows_by_text
from steadyrun.recordings.values.decimal_mark import decimal_mark
from steadyrun.recordings.values.unit_checks import UnitCheck
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class Place:
    """Where one channel is in a file, and what the file says of it beside its numbers."""

    label: Label
    companions: Companions
    unit: StatedUnit | None  # of the readings that state none of their own
    check: UnitCheck


@dataclass(frozen=True)
class SeriesReadings:
    """The readings of one series in one chunk, with a column for each of `channels`."""

    channels: list[int]
    times: Times
    lines: Times
    values: Floats
    quality: Qualities


class ChannelReader:
    """The plan's channels in one file. `places` has them by their numbers, and `series` those of each series."""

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
        self.series: dict[int, list[int]] = {}
        for channel, (name, column) in enumerate(columns.items()):
            if column is not None and (label := self._label_of(name, column)) is not None:
                self.places[channel] = self._place(label, checks[name])
                self.series.setdefault(label.series, []).append(channel)
        if any(status.good is not None for place in self.places.values() for status in place.companions.statuses):
            account.applied.add("good_status")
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

    def _exported(self, channel: str) -> Label | None:
        """An export has a channel under its own name, whatever column it first came from."""
        label = self._exactly(channel) if self._layout.dialect.has_signals else None
        return label if label and not label.tag else None

    def _label_of(self, name: str, column: Column) -> Label | None:
        if raw := self._exactly(name + RAW_SUFFIX):
            return raw
        numbers = self._names.find(column.header) or self._garbled_names.find(column.header)
        found = [self.file.labels[at] for at in numbers]
        found = [label for label in found if not self._layout.dialect.is_bookkeeping(label.text)] or found
        if not found:
            return self._exported(name)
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
        return Place(label, self._layout.companions[label.column], stated[0] if stated else None, check)

    def _check_export(self, account: Account) -> None:
        converted = [
            place.check.channel
            for place in self.places.values()
            if place.check.column.unit is None or place.check.column.is_corrected
            if place.label == self._exported(place.check.channel)
        ]
        if converted:
            account.warn(
                f"{self.file.name}: the plan's scaling and calibration were applied to {listed(converted)}. If "
                "this file is from `steadyrun export`, that is once too often: set replay.converted = true, "
                "or export it with --raw."
            )

    def readings(self, bad: BadReadings) -> Iterator[list[SeriesReadings]]:
        """Those of each chunk that has any."""
        codes = self.file.statements.no_reading
        cells = CellReader(self.file.table, self._mark, self._settings.decimal is not None, codes, bad)
        for chunk in self.rows():
            yield [self._read(channels, rows, cells, bad) for channels, rows in chunk]

    def rows(self) -> Iterator[list[tuple[list[int], TimedRows]]]:
        """For each chunk that has any of the channels: those of each series, with its rows."""
        for chunk in self.timeline.rows():
            if read := [(channels, chunk[series]) for series, channels in self.series.items() if series in chunk]:
                yield read

    def _read(self, channels: list[int], rows: TimedRows, cells: CellReader, bad: BadReadings) -> SeriesReadings:
        places = [self.places[channel] for channel in channels]
        values, quality, own_units = cells.read(
            rows, [place.label.column for place in places], [place.check for place in places]
        )
        for at, place in enumerate(places):
            for status in place.companions.statuses:
                self._judge(status, place.check.channel, rows, quality[:, at], bad)
            self._convert(place, rows, own_units.get(at, {}), values[:, at])
        return SeriesReadings(channels, rows.times, rows.lines, values, quality)

    def _statements(self, rows: TimedRows, column: int) -> RowsByText:
        """What a companion says, with the rows for which it says so."""
        said: RowsByText = {}
        for cell, own in rows_by_text(rows.column(column)).items():
            said.setdefault(self.file.table.cell(cell), []).extend(own)
        return said

    def _judge(
        self, meaning: StatusColumn, channel: str, rows: TimedRows, quality: Qualities, bad: BadReadings
    ) -> None:
        """Marks in `quality` what one column of statuses says of these readings."""
        for status, own in self._statements(rows, meaning.column).items():
            code = meaning.quality(status)
            if code == Quality.GOOD or not (good := [row for row in own if quality[row] == Quality.GOOD]):
                continue
            first = f"{self.file.name}, line {rows.lines[good[0]]}"
            if code is not None:
                quality[good] = code
                if code != Quality.HELD:
                    bad.add(f"status {quoted(status)}", first, channel, len(good))
            elif meaning.is_decisive:
                raise SteadyrunError(f"{first}: {meaning.doubt(status)}")
            else:
                ignoring = remedy("ignore_columns", [meaning.header])
                bad.add_doubt(
                    meaning.header, f"{first}: {meaning.doubt(status)}, or set {ignoring}. Its readings were kept."
                )

    def _convert(self, place: Place, rows: TimedRows, own_units: RowsByText, values: Floats) -> None:
        """Holds each reading's unit against the plan's, and converts `values` where the plan says so."""
        if not own_units and place.companions.unit is not None:
            own_units = self._statements(rows, place.companions.unit)
        as_written = values.copy() if own_units else values
        if place.unit:
            place.check.convert(self.file.name, place.unit, values)
        for text, stating in own_units.items():
            if text:
                own = as_written[stating]
                place.check.convert(self.file.name, StatedUnit.of(text), own)
                values[stating] = own
