"""Opening the SQLite file, and reading rows past broken pages."""

import sqlite3
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from steadyrun.core.workers import stop_if_unwanted
from steadyrun.journal.errors import JournalDamaged, JournalError, translated
from steadyrun.journal.format import APPLICATION_ID, FILE_NAME, FORMAT_VERSION, PAGE_SIZE, SCHEMA, Head, Row, write_head

_PATIENCE = 10.0  # seconds to wait for a lock


def connect(path: Path, options: str) -> sqlite3.Connection:
    # Always with an empty authority, which SQLite needs for a Windows share.
    location = path.absolute().as_uri().removeprefix("file://")
    address = f"file://{location if location.startswith('/') else '//' + location}?{options}"
    connection = sqlite3.connect(address, uri=True, timeout=_PATIENCE, isolation_level=None, check_same_thread=False)
    connection.text_factory = lambda text: text.decode(errors="replace")
    return connection


def create(path: Path, head: Head | None = None) -> sqlite3.Connection:
    """An empty journal in a scratch file, with a transaction open."""
    path.unlink(missing_ok=True)
    connection = connect(path, "mode=rwc")
    try:
        connection.execute(f"PRAGMA page_size = {PAGE_SIZE}")
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN")
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        for statement in SCHEMA:
            connection.execute(statement)
        write_head(connection, head or Head(uuid.uuid4().hex))
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def require_journal(folder: Path) -> None:
    with translated(folder):
        if (folder / FILE_NAME).is_file():
            return
    hint = "give the folder, not a file in it" if folder.is_file() else "give the --data folder of a test"
    raise JournalError(f"there is no journal in {folder}; {hint}")


def check_format(connection: sqlite3.Connection, folder: Path) -> None:
    application = connection.execute("PRAGMA application_id").fetchone()[0]
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if application == APPLICATION_ID and FORMAT_VERSION < version < 2**16:
        raise JournalError(
            f"the journal in {folder} has format {version}, and this release knows only format "
            f"{FORMAT_VERSION}; install a newer steadyrun"
        )
    if (application, version) != (APPLICATION_ID, FORMAT_VERSION):
        raise JournalDamaged(folder, "the file is not marked as a journal")


def has_our_schema(connection: sqlite3.Connection) -> bool:
    found = connection.execute("SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%'")
    return {statement for (statement,) in found} == set(SCHEMA)


def _begin_reading(path: Path, options: str, *preparations: str) -> sqlite3.Connection:
    connection = connect(path, options)
    try:
        for statement in (*preparations, "BEGIN", "PRAGMA schema_version"):
            connection.execute(statement)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _open_for_reading(path: Path) -> sqlite3.Connection:
    try:
        return _begin_reading(path, "mode=ro")
    except sqlite3.OperationalError as error:
        unwritable = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR)
        if error.sqlite_errorcode & 0xFF not in unwritable:
            raise
    # SQLite cannot make its shared index here, so there is no writer either: do without both locks and index.
    if not Path(f"{path}-wal").exists():
        return _begin_reading(path, "mode=ro&immutable=1")
    without_locks = "win32-none" if path.absolute().drive else "unix-none"
    return _begin_reading(path, f"mode=ro&vfs={without_locks}", "PRAGMA locking_mode = EXCLUSIVE")


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view. Nothing stays open afterwards, so a rebuilt file is picked up by itself."""
    stop_if_unwanted()
    with translated(folder), closing(_open_for_reading(folder / FILE_NAME)) as connection:
        yield connection


def read_rows(
    connection: sqlite3.Connection, table: str, first: int, last: int, most: int, lost: Callable[[int], None]
) -> tuple[list[Row], int]:
    """Up to `most` rows numbered `first` to `last`, and the number to go on from.

    Numbers that lie on broken pages are told to `lost` and stepped over.
    """
    stop_if_unwanted()
    query = f"SELECT * FROM {table} WHERE number BETWEEN ? AND ? ORDER BY number LIMIT ?"
    try:
        rows = list(map(Row._make, connection.execute(query, (first, last, most))))
        if all(first <= row.number <= last for row in rows):
            return rows, max(row.number for row in rows) + 1 if len(rows) == most else last + 1
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_CORRUPT:
            raise
    rows, numbers = [], range(first, min(last + 1, first + most))
    for number in numbers:
        try:
            rows += map(Row._make, connection.execute(f"SELECT * FROM {table} WHERE number = ?", (number,)))
        except sqlite3.DatabaseError:
            lost(number)
    return rows, numbers.stop
