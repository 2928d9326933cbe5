"""Builds a sound journal from the readable records of a damaged one."""

import shutil
import sqlite3
import uuid
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from steadyrun.core.events import JournalRecovered
from steadyrun.journal import database, encoding, pages, retention
from steadyrun.journal.format import (
    EMPTY_CHAIN,
    FILE_NAME,
    PLAN_COPIES,
    TABLES,
    Head,
    Row,
    append,
    is_intact,
    linked,
    read_plan_copy,
    read_witness,
    write_head,
)
from steadyrun.journal.verification import chain_entries

_BULK = ("scans", "assessments", "trends")


@dataclass(frozen=True)
class Salvage:
    message: str
    lost_records: int


def rebuild(folder: Path, target: Path, time: int, preface: str) -> Salvage:
    """Write the new file `target`. Records keep their numbers, and an event tells what was lost."""
    source = folder / FILE_NAME
    target.unlink(missing_ok=True)
    has_room = shutil.disk_usage(target.parent).free > 1.05 * source.stat().st_size
    with closing(database.create(target)) as connection:
        known = _copy_records(connection, source, skipped=() if has_room else _BULK)
        known = _furthest(known, read_witness(folder))
        _restore_plans(connection, folder)
        head, lost, kept_scans = _new_head(connection, known)
        if lost:
            message = f"{kept_scans} scans were kept; {head.scans - kept_scans} scans were lost"
            message += f", and {lost} of {head.records} records in all"
        else:
            message = f"All {kept_scans} scans were kept" if kept_scans else "No scans were found in it"
        if not has_room:
            message += ". The disk had no room for a second copy, so the scans are only in the damaged file"
        message = f"{preface}. {message}"
        event = JournalRecovered(time, message=message, lost_records=lost)
        write_head(connection, append(connection, head, "events", 0, [encoding.encode_event(event)]))
        connection.execute("COMMIT")
    return Salvage(message, lost)


def _furthest(head: Head | None, other: Head | None) -> Head | None:
    if head is None or other is None:
        return head or other
    return other if other.identity == head.identity and other.records > head.records else head


def _copy_records(connection: sqlite3.Connection, source: Path, skipped: tuple[str, ...]) -> Head | None:
    """Gives the old head, if it is still there."""
    head = None
    for number, found in pages.carve(source):
        match found:
            case [str(identity), int(), bytes(chain), int(), int() | None] if (
                identity.isalnum() and len(chain) == len(EMPTY_CHAIN) and number == 1
            ):
                head = _furthest(head, Head(*found))
            case [None, *fields] if len(found) == len(Row._fields):
                row = Row(number, *fields)
                table = next((table for table in TABLES if is_intact(table, row)), None)
                if table is not None and table not in skipped:
                    _insert(connection, table, row)
    return head


def _insert(connection: sqlite3.Connection, table: str, row: Row) -> None:
    connection.execute(f"INSERT OR IGNORE INTO {table} VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def _restore_plans(connection: sqlite3.Connection, folder: Path) -> None:
    """Take lost plans from their copies. Records that still have none cannot be understood."""
    used = " UNION ".join(f"SELECT plan FROM {table}" for table in (*_BULK, "events"))
    wanted = {number for (number,) in connection.execute(used)}
    wanted |= {int(path.stem) for path in (folder / PLAN_COPIES).glob("*.json") if path.stem.isdecimal()}
    for number in wanted - {0} - {number for (number,) in connection.execute("SELECT number FROM plans")}:
        if row := read_plan_copy(folder, number):
            _insert(connection, "plans", row)
        else:
            for table in _BULK:
                connection.execute(f"DELETE FROM {table} WHERE plan = ?", (number,))


def _new_head(connection: sqlite3.Connection, known: Head | None) -> tuple[Head, int, int]:
    """The head over what was kept, how many records are lost, and how many scans are accounted for."""
    for number, table, _ in retention.removed_records(connection):  # freed pages still hold pruned records
        connection.execute(f"DELETE FROM {table} WHERE number = ?", (number,))
    chain, last, kept, scans = EMPTY_CHAIN, 0, 0, 0
    for entry in chain_entries(connection, 2**62):
        chain, last = linked(chain, entry.checksum), entry.number
        kept += 1
        scans += entry.table == "scans"
    known = known or Head(uuid.uuid4().hex)
    newest = connection.execute("SELECT serial, time FROM scans ORDER BY number DESC LIMIT 1").fetchone()
    serial, time = newest or (0, None)
    time = max((each for each in (time, known.last_scan_time) if each is not None), default=None)
    head = Head(known.identity, max(last, known.records), chain, max(scans, serial, known.scans), time)
    return head, head.records - kept, scans
