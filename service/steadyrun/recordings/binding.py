"""Ties a plan's channels to the columns or tags of one file, and reads them."""

from collections.abc import Iterator, Mapping

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Times
from steadyrun.recordings.account import Account, listed, quoted
from steadyrun.recordings.cells import CellReader, Tally
from steadyrun.recordings.headers import Names, known_unit, units_clash
from steadyrun.recordings.layout import LongForm
from steadyrun.recordings.numbers import MARK_NAMES
from steadyrun.recordings.settings import Column, DecimalMark, RecordingSettings
from steadyrun.recordings.sorter import Readings, places_of
from steadyrun.recordings.source import Source, TimedRows
from steadyrun.recordings.statuses import Statuses
from steadyrun_drivers import Quality

WORKBOOK_TIME = "time (UTC)"
"""The first header of an exported workbook, whose cells cannot hold a zone."""
RAW_SUFFIX = " (raw)"
"""In an export, marks the column of a channel's values before their conversion."""
HELD_SUFFIX = " (held)"
"""In an export, marks a column that has 1 where the channel's reading is the one before, held."""


def by_tag(tags: Times) -> Iterator[tuple[int, Times]]:
    """Each tag with its rows, in their order."""
    order = np.argsort(tags, kind="stable")
    distinct, starts = np.unique(tags[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=True)


class Binding:
    """`places` has, by the channel's number, its column or the number of its tag."""

    def __init__(
        self, source: Source, columns: Mapping[str, Column | None], settings: RecordingSettings, account: Account
    ) -> None:
        self.source, self._settings, self._names = source, settings, list(columns)
        layout = source.layout
        self.labels = source.all_tags() if layout.long else layout.headers
        times = () if layout.long else layout.time_columns
        self._finder = Names("" if at in times else label for at, label in enumerate(self.labels))
        self.places: dict[int, int] = {}
        self._held: dict[int, int] = {}
        for channel, (name, column) in enumerate(columns.items()):
            if column is not None and (place := self._place(name, column)) is not None:
                self.places[channel] = place
                self._check_unit(name, column, place, account)
                if not layout.long and (flags := self._exactly(name + HELD_SUFFIX)) is not None:
                    self._held[channel] = flags
        self._mark: DecimalMark = "."
        if self.places:
            self._mark = source.decimal_mark([layout.long.value] if layout.long else self.places.values(), account)
        if self._mark == ",":
            account.note(f"{source.name}: numbers have a decimal {MARK_NAMES[self._mark]}.")
        self._check_export(columns, account)

    def _exactly(self, label: str) -> int | None:
        return next((at for at in self._finder.find(label) if self.labels[at].lstrip("'") == label), None)

    def _place(self, name: str, column: Column) -> int | None:
        """An export has a channel under its own name, whatever column it first came from."""
        if (raw := self._exactly(name + RAW_SUFFIX)) is not None:
            return raw
        found = self._finder.find(column.header)
        found = [at for at in found if not self.labels[at].lower().endswith(("(time stamp)", "(seconds)"))]
        if not found and self._is_export_like():
            return self._exactly(name)
        if len(found) > 1:
            raise SteadyrunError(
                f"{self.source.name}: {quoted(column.header)} may be any of "
                f"{listed(quoted(self.labels[at]) for at in found)}; give channels.{name}.column the exact name, "
                "and rename those that share one"
            )
        return found[0] if found else None

    def _is_export_like(self) -> bool:
        layout = self.source.layout
        is_utc = layout.headers[0] == WORKBOOK_TIME or (layout.headers[0], layout.samples[0][0][-1:]) == ("time", "Z")
        return is_utc and not layout.long

    def _check_export(self, columns: Mapping[str, Column | None], account: Account) -> None:
        converted = [
            name
            for channel, (name, column) in enumerate(columns.items())
            if column and (column.unit is None or column.is_corrected) and channel in self.places
            if self.labels[self.places[channel]].lstrip("'") == name
        ]
        if converted and self._is_export_like():
            account.warn(
                f"{self.source.name}: the plan's scaling and calibration were applied to {listed(converted)}. If "
                "this file is from `steadyrun export`, that is once too often: set replay.converted = true, "
                "or export it with --raw."
            )

    def _check_unit(self, name: str, column: Column, place: int, account: Account) -> None:
        source = self.source
        text = source.tag_units[self.labels[place]] if source.layout.long else source.layout.unit_text(place)
        if column.unit and (stated := known_unit(text)) and units_clash(stated, column.unit):
            account.warn(
                f"{source.name}: unit clash: the file gives {quoted(self.labels[place])} in {quoted(text)}, but the "
                f'plan has "{column.unit.name}". The numbers were taken as {column.unit.name}; if the file is '
                f'right, set channels.{name}.unit = "{stated.name}".'
            )

    def readings(self, file: int, tally: Tally, *, as_scans: bool) -> Iterator[Readings]:
        """Whole rows of this file's channels, or else one reading a row."""
        reader = CellReader(self.source.table, self._mark, self._settings.decimal is not None, tally)
        statuses = Statuses(self.source.table, self.source.layout, self._settings.good_status, tally)
        for rows in self.source.timed_rows():
            if long := self.source.layout.long:
                if (readings := self._long(file, rows, long, reader, statuses)) is not None:
                    yield readings
            else:
                scans = self._wide(file, rows, reader, statuses)
                yield scans if as_scans else self._singly(scans)

    def _wide(self, file: int, rows: TimedRows, reader: CellReader, statuses: Statuses) -> Readings:
        channels = [*self.places, *self._held]
        columns = [*self.places.values(), *self._held.values()]
        values, quality = reader.read(rows.texts, rows.lines, columns, [self._names[at] for at in channels])
        count = len(self.places)
        judged = [(at, status) for at, column in enumerate(columns) if (status := statuses.of(column)) is not None]
        split = [text.split(self.source.table.delimiter) for text in rows.texts] if judged else []
        for at, status in judged:
            statuses.judge([row[status] for row in split], quality[:, at], rows.lines, self._names[channels[at]])
        for flags, channel in enumerate(self._held, count):
            own = quality[:, channels.index(channel)]
            own[(values[:, flags] == 1) & (own == Quality.GOOD)] = Quality.HELD
        return Readings(rows.times, places_of(file, rows.lines), rows.tags, values[:, :count], quality[:, :count])

    def _singly(self, scans: Readings) -> Readings:
        count = len(self.places)
        return Readings(
            np.repeat(scans.times, count),
            np.repeat(scans.places, count),
            np.tile(np.array(list(self.places), np.int64), len(scans)),
            scans.values.reshape(-1, 1),
            scans.quality.reshape(-1, 1),
        )

    def _long(
        self, file: int, rows: TimedRows, long: LongForm, reader: CellReader, statuses: Statuses
    ) -> Readings | None:
        split = [text.split(self.source.table.delimiter) for text in rows.texts]
        rows_of_tag = dict(by_tag(rows.tags))
        parts = []
        for channel, tag in self.places.items():
            if (own := rows_of_tag.get(tag)) is not None:
                cells, lines = [split[row] for row in own.tolist()], rows.lines[own]
                values, quality = reader.read_cells([row[long.value] for row in cells], lines, self._names[channel])
                if long.status is not None:
                    statuses.judge([row[long.status] for row in cells], quality, lines, self._names[channel])
                parts.append((own, np.full(len(own), channel), values, quality))
        if not parts:
            return None
        own, channels, values, quality = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return Readings(rows.times[own], places_of(file, rows.lines[own]), channels, values[:, None], quality[:, None])
