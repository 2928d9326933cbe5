"""Looks a journal over before it is written to, and replaces a damaged one without destroying it."""

import os
import sqlite3
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from steadyrun.core.records import Finding, to_datetime
from steadyrun.journal import database, encoding, salvage
from steadyrun.journal.errors import JournalDamaged
from steadyrun.journal.format import FILE_NAME, PLAN_COPIES, Row, is_intact, read_head, read_witness
from steadyrun.journal.stored import StoredPlan

_CHECKED_WHOLE = 64 * 2**20  # bytes; a larger file is checked only where a restart reads it
_NEWEST_SCANS, _NEWEST_BYTES = 10_000, 32 * 2**20
_SMALL_TABLES = ("head", "plans", "events", "layouts")
_REBUILT = "journal.rebuilt"
_ADVICE = "Check the disk. `steadyrun verify` lists what is missing; a backup may hold it."


def inspect(folder: Path) -> Finding | None:
    """Raises `JournalDamaged` if the file must be rebuilt; tells of single bad scans, which need not."""
    witness, size = read_witness(folder), (folder / FILE_NAME).stat().st_size
    with database.reading(folder) as connection:
        database.check_format(connection, folder)
        if not database.has_our_schema(connection):
            raise JournalDamaged(folder, "its tables are not those of a journal")
        head = read_head(connection, folder)
        if witness and witness.identity == head.identity and witness.records > head.records:
            raise JournalDamaged(folder, "its newest records are missing")
        for scope in ["1"] if size <= _CHECKED_WHOLE else _SMALL_TABLES:
            if connection.execute(f"PRAGMA quick_check({scope})").fetchone() != ("ok",):
                raise JournalDamaged(folder, "some of its pages are broken")
        if not all(is_intact("plans", Row(*row)) for row in connection.execute("SELECT * FROM plans")):
            raise JournalDamaged(folder, "one of its plans is changed")
        changed = _changed_among_newest(connection)
    message = f"{changed} of the journal's newest scans are damaged or changed, and are left out of all use"
    return Finding("journal", "damage", message, _ADVICE) if changed else None


def _changed_among_newest(connection: sqlite3.Connection) -> int:
    changed = size = 0
    newest = connection.execute("SELECT * FROM scans ORDER BY time DESC LIMIT ?", (_NEWEST_SCANS,))
    for row in map(Row._make, newest):
        if not is_intact("scans", row):
            changed += 1
        elif (size := size + len(row.body)) > _NEWEST_BYTES:
            break
    newest.close()
    return changed


def newest_plan(connection: sqlite3.Connection) -> StoredPlan | None:
    found = connection.execute("SELECT * FROM plans ORDER BY number DESC LIMIT 1").fetchone()
    return encoding.decode_plan(Row(*found)) if found else None


def set_aside(folder: Path, cause: str) -> Finding:
    """Move the damaged file to a folder of its own, and put a rebuilt one in its place."""
    now = time.time_ns() // 1000
    names = (f"damaged-{to_datetime(now):%Y%m%dT%H%M%SZ}{f'-{n}' if n else ''}" for n in count())
    aside = next(folder / name for name in names if not (folder / name).exists())
    scratch, preface = folder / "journal.new", f"The journal was damaged ({cause}) and is set aside in {aside.name}"
    try:
        outcome = salvage.rebuild(folder, scratch, now, preface)
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise
    aside.mkdir()
    _move(scratch, folder / _REBUILT)
    _move(folder / FILE_NAME, aside / FILE_NAME)
    finish_interrupted(folder)
    return Finding("journal", "damage", outcome.message, _ADVICE)


def finish_interrupted(folder: Path) -> None:
    """The second half of `set_aside`, which a kill may have cut off."""
    if (folder / _REBUILT).exists() and not (folder / FILE_NAME).exists():
        if (log := folder / f"{FILE_NAME}-wal").exists():
            _move(log, max(folder.glob("damaged-*"), default=folder) / log.name)
        _install(folder, folder / _REBUILT)


def start_afresh(folder: Path) -> Finding | None:
    """An empty journal, which appears whole or not at all. What an earlier one left behind is dropped."""
    scratch = folder / "journal.new"
    connection = database.create(scratch)
    try:
        connection.execute("COMMIT")
    finally:
        connection.close()
    for stale in (*(folder / "cursors").glob("*.cursor"), *(folder / PLAN_COPIES).glob("[0-9]*.json")):
        stale.unlink()
    _install(folder, scratch)
    if (witness := read_witness(folder)) is None or not witness.scans:
        return None
    message = f"{FILE_NAME}, which had taken {witness.scans} scans, was gone from the folder; a new journal is begun"
    return Finding("journal", "damage", message, "If nobody removed it on purpose, check the disk.")


def _install(folder: Path, file: Path) -> None:
    for suffix in ("-wal", "-shm"):
        (folder / f"{FILE_NAME}{suffix}").unlink(missing_ok=True)
    _move(file, folder / FILE_NAME)


def _move(source: Path, target: Path) -> None:
    for _ in range(50):  # Windows refuses while a reader has the file open
        with suppress(PermissionError):
            source.replace(target)
            break
        time.sleep(0.1)
    else:
        source.replace(target)
    with suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
