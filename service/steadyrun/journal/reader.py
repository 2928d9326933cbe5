"""Reading a journal, also while it is written."""

import logging
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from time import monotonic
from typing import Literal, Self, TypeVar

from steadyrun.core.events import Event, EventClasses, kinds_of
from steadyrun.core.records import Assessment, Finding, Scans
from steadyrun.journal import database, encoding, plots
from steadyrun.journal.completeness import shortfall
from steadyrun.journal.cursors import Cursor, Cursors
from steadyrun.journal.errors import JournalDamaged
from steadyrun.journal.format import EARLIEST, LATEST, Head, Row, digest_text, is_intact, read_head, read_witness
from steadyrun.journal.stored import AssessedSeries, StoredPlan, TrendSeries

_BLOCK_CELLS = 500_000
_BLOCK_ROWS = 20_000
_ASSESSMENTS_AT_ONCE = 200
_COUNT_HOLDS = 600.0  # seconds; a service asks with every verdict, and counting a month's scans reads their index
log = logging.getLogger(__name__)
Wanted = TypeVar("Wanted", bound=Event)


def _period(start: int | None, end: int | None) -> tuple[int, int]:
    return (
        EARLIEST if start is None else max(EARLIEST, min(int(start), LATEST)),
        LATEST if end is None else max(EARLIEST, min(int(end), LATEST)),
    )


class JournalReader:
    """Holds nothing open between calls or between blocks, so any thread may use it at any pace.

    Periods include both ends. A record that fails its checksum is never returned: it is left out, with a
    warning in the log and in `damage`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)
        self.cursors = Cursors(self.folder)
        self.damage: Finding | None = None
        self._counted: tuple[float, Finding | None] | None = None
        self._plans: dict[int, StoredPlan] = {}
        self._layouts: dict[int, encoding.AssessmentLayout] = {}
        database.require_journal(self.folder)
        with database.reading(self.folder) as connection:
            database.check_format(connection, self.folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is nothing to close."""

    def head(self) -> Head:
        """The journal's identity, and how many records and scans it has taken."""
        with database.reading(self.folder) as connection:
            return read_head(connection, self.folder)

    def digest(self) -> str:
        """Stands for everything written so far; `verify` confirms it later."""
        head = self.head()
        return digest_text(head.records, head.chain)

    def missing(self) -> Finding | None:
        """Says so if records are gone that retention did not remove. It does not look for changed ones."""
        if self._counted is None or monotonic() - self._counted[0] > _COUNT_HOLDS:
            self._counted = monotonic(), self._count()
        return self._counted[1]

    def _count(self) -> Finding | None:
        witness = read_witness(self.folder)  # before the head, which a running service moves on
        try:
            with database.reading(self.folder) as connection:
                lacking = shortfall(connection, read_head(connection, self.folder), witness)
        except JournalDamaged as damage:
            lacking = damage.cause
        if lacking is None:
            return None
        message = f"Records are missing from the journal ({lacking}), so this verdict may be wrong"
        return Finding("journal", "missing", message, "`steadyrun verify` lists them.")

    def plans(self) -> list[StoredPlan]:
        with database.reading(self.folder) as connection:
            numbers = connection.execute("SELECT number FROM plans ORDER BY number").fetchall()
            return [self._plan(connection, number) for (number,) in numbers]

    def span(self, end: int | None = None) -> tuple[int, int] | None:
        """The times of the first and last scan that are held, up to `end`."""
        with database.reading(self.folder) as connection:
            query = "SELECT (SELECT min(time) FROM scans), (SELECT max(time) FROM scans WHERE time <= ?)"
            first, last = connection.execute(query, _period(None, end)[1:]).fetchone()
        return None if last is None else (first, last)

    def pruned_scans(self, start: int, end: int) -> list[tuple[int, int]]:
        """The first and last time of each stretch of scans that retention has removed in a period, in order."""
        with database.reading(self.folder) as connection:
            header = encoding.PRUNING_HEADER
            query = "SELECT substr(body, 1, :size) FROM prunings WHERE kind = 'scans' AND length(body) >= :size"
            stretches = [header.unpack(body) for (body,) in connection.execute(query, {"size": header.size})]
        return sorted((first, last) for first, last in stretches if first <= end and start <= last)

    def first_scan(self, start: int | None = None, end: int | None = None) -> int | None:
        """The time of the first scan that is held of a period."""
        with database.reading(self.folder) as connection:
            query = "SELECT min(time) FROM scans WHERE time BETWEEN ? AND ?"
            first: int | None = connection.execute(query, _period(start, end)).fetchone()[0]
        return first

    def scans(self, start: int | None = None, end: int | None = None) -> Iterator[tuple[int, Scans]]:
        """Blocks of raw scans with their plan's id, up to the last one stored when the first block is read."""
        with database.reading(self.folder) as connection:
            query = "SELECT number FROM scans WHERE time BETWEEN ? AND ? ORDER BY time {} LIMIT 1"
            oldest = connection.execute(query.format("ASC"), _period(start, end)).fetchone()
            newest = connection.execute(query.format("DESC"), _period(start, end)).fetchone()
            if oldest is None or newest is None:
                return
            rows, following = self._scan_rows(connection, oldest[0], newest[0])
        while True:
            for plan, group in groupby(self._intact("scans", rows), key=lambda row: row.plan):
                yield plan, encoding.decode_scans(list(group))
            if following > newest[0]:
                return
            with database.reading(self.folder) as connection:
                rows, following = self._scan_rows(connection, following, newest[0])

    def events(
        self,
        classes: type[Wanted] | tuple[type[Wanted], ...],
        start: int | None = None,
        end: int | None = None,
        *,
        after: int = 0,
        limit: int | None = None,
        newest_first: bool = False,
    ) -> list[Wanted]:
        """Events of these classes in the order written, from the one whose id follows `after`. `Event` gives all."""
        of_kinds, names = _of_kinds(classes)
        # The unary plus keeps SQLite off the index by time, unless the period is the narrower way in.
        time = "time" if classes is Event and start is not None and end is not None else "+time"
        query = (
            f"SELECT * FROM events WHERE {of_kinds} AND number > ? AND {time} BETWEEN ? AND ?"
            f" ORDER BY number {'DESC' if newest_first else 'ASC'} LIMIT ?"
        )
        arguments = (*names, after, *_period(start, end), -1 if limit is None else limit)
        with database.reading(self.folder) as connection:
            rows = list(map(Row._make, connection.execute(query, arguments)))
        found: list[Wanted] = []
        for event in map(encoding.decode_event, self._intact("events", rows)):
            if isinstance(event, classes):
                found.append(event)
            else:
                log.warning("Event %d (%s) lacks what its kind must hold, and is left out", event.id, event.kind)
        return found

    def assessments(self, start: int | None = None, end: int | None = None) -> Iterator[Assessment]:
        """Assessments in the order written."""
        first_time, last_time = _period(start, end)
        with database.reading(self.folder) as connection:
            query = "SELECT min(number), max(number) FROM assessments WHERE time BETWEEN ? AND ?"
            first, last = connection.execute(query, (first_time, last_time)).fetchone()
        while first is not None and first <= last:
            found, first = self._assessments(first, last)
            yield from (each for each in found if first_time <= each.time <= last_time)

    def assessments_after(self, after: int) -> tuple[list[Assessment], int]:
        """The next batch for an output, and the id to go on after: `after` itself when there is none."""
        with database.reading(self.folder) as connection:
            last = connection.execute("SELECT max(number) FROM assessments").fetchone()[0]
        if last is None or last <= after:
            return [], after
        found, following = self._assessments(after + 1, last)
        return found, following - 1

    def series(
        self, name: str, kind: Literal["result", "criterion"], start: int | None = None, end: int | None = None
    ) -> AssessedSeries:
        """A history for plotting. A long one is thinned to at most `plots.MOST_POINTS`, evenly in time."""
        with database.reading(self.folder) as connection:
            rows = self._intact("assessments", plots.thinned_assessments(connection, *_period(start, end)))
            return plots.series(name, kind, self._with_layouts(connection, rows))

    def trend(self, signal: str, start: int | None = None, end: int | None = None) -> TrendSeries:
        """The buckets that touch the period, under every plan that has the signal."""
        columns = {plan.id: plan.signals.index(signal) for plan in self.plans() if signal in plan.signals}
        with database.reading(self.folder) as connection:
            return plots.trend(connection, columns, *_period(start, end))

    def backlog(self, cursor: Cursor, classes: EventClasses | None = None) -> int:
        """How many scans, assessments and events lie past a cursor; with `classes`, how many such events."""
        with database.reading(self.folder) as connection:
            if classes is not None:
                of_kinds, names = _of_kinds(classes)
                query = f"SELECT count(*) FROM events WHERE {of_kinds} AND number > ?"
                return int(connection.execute(query, (*names, cursor.event)).fetchone()[0])
            return (
                _count_after(connection, "scans", "time", cursor.scan)
                + _count_after(connection, "assessments", "number", cursor.assessment)
                + _count_after(connection, "events", "number", cursor.event)
            )

    def _scan_rows(self, connection: sqlite3.Connection, first: int, last: int) -> tuple[list[Row], int]:
        """A block that ends with its plan, whose width sets its length."""
        plan, next_plan = connection.execute(
            "SELECT (SELECT max(number) FROM plans WHERE number <= ?1),"
            " (SELECT min(number) FROM plans WHERE number > ?1)",
            (first,),
        ).fetchone()
        channels = len(self._plan(connection, plan or 0).channels)
        most = max(1, min(_BLOCK_ROWS, _BLOCK_CELLS // max(1, channels)))
        last = last if next_plan is None else min(last, next_plan - 1)
        return database.read_rows(connection, "scans", first, last, most, self._lost)

    def _assessments(self, first: int, last: int) -> tuple[list[Assessment], int]:
        with database.reading(self.folder) as connection:
            rows, following = database.read_rows(
                connection, "assessments", first, last, _ASSESSMENTS_AT_ONCE, self._lost
            )
            pairs = self._with_layouts(connection, self._intact("assessments", rows))
        return [encoding.decode_assessment(row, layout) for row, layout in pairs], following

    def _plan(self, connection: sqlite3.Connection, number: int) -> StoredPlan:
        if number not in self._plans:
            if (row := self._row(connection, "plans", number)) is None:
                raise JournalDamaged(self.folder, "one of its plans is missing or changed")
            self._plans[number] = encoding.decode_plan(row)
        return self._plans[number]

    def _with_layouts(
        self, connection: sqlite3.Connection, rows: Iterable[Row]
    ) -> list[tuple[Row, encoding.AssessmentLayout]]:
        pairs = []
        for row in rows:
            number = encoding.layout_number(row)
            if number not in self._layouts and (found := self._row(connection, "layouts", number)):
                self._layouts[number] = encoding.decode_layout(found)
            if number in self._layouts:
                pairs.append((row, self._layouts[number]))
            else:
                self._lost(row.number)
        return pairs

    def _row(self, connection: sqlite3.Connection, table: str, number: int) -> Row | None:
        rows, _ = database.read_rows(connection, table, number, number, 1, self._lost)
        return next(self._intact(table, rows), None)

    def _intact(self, table: str, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            if is_intact(table, row):
                yield row
            else:
                self._lost(row.number)

    def _lost(self, number: int) -> None:
        if self.damage is None:
            message = f"The journal in {self.folder} has damaged or changed records, first {number}; they are left out"
            self.damage = Finding("journal", "damage", message, "`steadyrun verify` lists them.")
            log.warning("%s. %s", message, self.damage.advice)


def _of_kinds(classes: EventClasses) -> tuple[str, list[str]]:
    if classes is Event:
        return "1", []
    names = kinds_of(classes)
    return f"kind IN ({', '.join('?' * len(names))})", names


def _count_after(connection: sqlite3.Connection, table: str, key: str, position: int) -> int:
    query = (
        f"SELECT (SELECT serial FROM {table} ORDER BY number DESC LIMIT 1) - serial + 1"
        f" FROM {table} WHERE {key} > ? ORDER BY {key} LIMIT 1"
    )
    found = connection.execute(query, (position,)).fetchone()
    return max(1, int(found[0] or 1)) if found else 0
