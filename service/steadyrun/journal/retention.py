"""Removing old scans, assessments and trends. Their checksums stay, in records of the chain."""

import heapq
import sqlite3
from collections.abc import Iterable, Iterator, Sequence

from steadyrun.core.events import BaselineChosen, RunEvent, RunStarted, RunStopped, kinds_of
from steadyrun.journal.cursors import Cursor
from steadyrun.journal.encoding import PRUNED, PRUNING_HEADER, TREND_HEADER, decode_event
from steadyrun.journal.format import EARLIEST, LATEST, Draft, Row, is_intact

PRUNED_TABLES = ("scans", "assessments", "trends")
_MOST_RECORDS = 2000
_MOST_BYTES = 8 * 2**20


Mark = RunEvent | BaselineChosen


def marks(connection: sqlite3.Connection) -> list[Mark]:
    """The events that start, mark or stop a run, or choose a baseline, in the order written."""
    query = "SELECT * FROM events WHERE kind IN (?, ?, ?) ORDER BY number"
    rows = map(Row._make, connection.execute(query, kinds_of((RunStarted, RunStopped, BaselineChosen))))
    events = (decode_event(row) for row in rows if is_intact("events", row))
    return [event for event in events if isinstance(event, Mark)]


def marked_periods(events: Iterable[Mark]) -> dict[str, tuple[int, int]]:
    """What retention never touches, by name: each run as it was marked, and each baseline. An open run has no end."""
    periods: dict[str, tuple[int, int]] = {}
    for mark in events:
        if isinstance(mark, RunEvent):
            name = f"run {mark.run}"
            start = periods[name][0] if name in periods else mark.start
            periods[name] = start, LATEST if mark.end is None else mark.end
        elif mark.kept_from is not None:
            periods[f"the baseline of record {mark.id}"] = mark.kept_from, mark.end
    return periods


def _open_periods(before: int, keep: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The stretches before `before` that touch no kept period; ends are inclusive."""
    start = EARLIEST
    for kept_start, kept_end in (*sorted(keep), (before, LATEST)):
        if start < min(kept_start, before):
            yield int(start), int(min(kept_start, before)) - 1
        start = max(start, kept_end + 1)


def remove(
    connection: sqlite3.Connection, before: int, keep: Sequence[tuple[int, int]], cursors: Sequence[Cursor], room: int
) -> tuple[list[Draft], int]:
    """Delete a bounded batch. Gives the records that account for it, and how many were deleted.

    Every page that is freed passes through the write-ahead log, which has `room` bytes for that.
    """
    # The caller may not yet know of a run that has just been marked.
    keep = [*keep, *marked_periods(marks(connection)).values()]
    most_bytes = min(_MOST_BYTES, room // 8)
    sent_scan = min((cursor.scan for cursor in cursors), default=LATEST)
    sent_assessment = min((cursor.assessment for cursor in cursors), default=LATEST)
    limits = {
        "scans": (sent_scan, LATEST),
        "assessments": (LATEST, sent_assessment),
        "trends": (sent_scan, LATEST),
    }
    drafts, removed = [], 0
    for table, (last_time, last_number) in limits.items():
        for start, end in _open_periods(before, keep):
            if rows := _batch(connection, table, start, min(end, last_time), last_number, most_bytes):
                connection.executemany(f"DELETE FROM {table} WHERE number = ?", ((row.number,) for row in rows))
                entries = b"".join(PRUNED.pack(row.number, row.checksum) for row in sorted(rows))
                drafts.append(Draft(before, table, PRUNING_HEADER.pack(rows[0].time, rows[-1].time) + entries))
                removed += len(rows)
                break
    return drafts, removed


def _batch(
    connection: sqlite3.Connection, table: str, start: int, end: int, last_number: int, most_bytes: int
) -> list[Row]:
    rows, size = list[Row](), 0
    found = connection.execute(f"SELECT * FROM {table} WHERE time BETWEEN ? AND ? ORDER BY time", (start, end))
    for row in map(Row._make, found):
        if row.number > last_number or len(rows) == _MOST_RECORDS or size > most_bytes:
            break
        # A changed record stays as evidence, and a bucket stays while any of its scans do.
        if is_intact(table, row) and (table != "trends" or TREND_HEADER.unpack_from(row.body)[0] <= end):
            rows.append(row)
            size += len(row.body)
    found.close()
    return rows


def is_well_formed(pruning: Row) -> bool:
    entries = len(pruning.body) - PRUNING_HEADER.size
    return entries > 0 and entries % PRUNED.size == 0


def removed_records(connection: sqlite3.Connection) -> Iterator[tuple[int, str, bytes]]:
    """Number, table and checksum of all that retention has removed, by number, a few batches in memory."""
    firsts = sorted(
        (PRUNED.unpack_from(row.body, PRUNING_HEADER.size)[0], row.number)
        for row in map(Row._make, connection.execute("SELECT * FROM prunings"))
        if is_intact("prunings", row) and is_well_formed(row)
    )
    waiting: list[tuple[int, str, bytes]] = []
    for first, pruning in firsts:
        while waiting and waiting[0][0] < first:
            yield heapq.heappop(waiting)
        query = "SELECT kind, body FROM prunings WHERE number = ?"
        table, body = connection.execute(query, (pruning,)).fetchone()
        for number, checksum in PRUNED.iter_unpack(body[PRUNING_HEADER.size :]):
            heapq.heappush(waiting, (number, table, checksum))
    yield from sorted(waiting)
