"""A consistent copy of a journal that may be in use."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from steadyrun.journal import database, salvage
from steadyrun.journal.errors import JournalDamaged, JournalError, translated
from steadyrun.journal.format import FILE_NAME, Row, is_intact, read_head, read_witness
from steadyrun.journal.verification import Verification, verify


def backup(folder: Path, target: Path) -> Verification:
    """Copy into the folder `target`, and verify the copy. Of a damaged journal, what is readable is copied."""
    folder, target = Path(folder), Path(target)
    database.require_journal(folder)
    if (target / FILE_NAME).exists():
        raise JournalError(f"{target} already holds a journal, which is never overwritten; give a new folder")
    scratch = target / "journal.new"
    with translated(target):
        target.mkdir(parents=True, exist_ok=True)
        try:
            scratch.unlink(missing_ok=True)
            try:
                _copy(folder, scratch)
            except JournalDamaged as damage:
                preface = f"This is a copy of a damaged journal ({damage.cause})"
                salvage.rebuild(folder, scratch, time.time_ns() // 1000, preface)
            scratch.replace(target / FILE_NAME)
        finally:
            scratch.unlink(missing_ok=True)
    return verify(target)


def _copy(folder: Path, file: Path) -> None:
    witness = read_witness(folder)
    with translated(file.parent), closing(database.connect(file, "mode=rwc")) as copy:
        copy.execute("PRAGMA journal_mode = OFF")
        with database.reading(folder) as source:
            database.check_format(source, folder)
            head = read_head(source, folder)
            if witness and witness.identity == head.identity and witness.records > head.records:
                raise JournalDamaged(folder, "its newest records are missing")
            with translated(file.parent):
                source.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")  # one file, which can be read anywhere
        if not _is_sound(copy):
            raise JournalDamaged(folder, "some of its pages are broken")


def _is_sound(connection: sqlite3.Connection) -> bool:
    plans = (is_intact("plans", Row(*row)) for row in connection.execute("SELECT * FROM plans"))
    return connection.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",) and all(plans)
