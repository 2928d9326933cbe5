"""What can go wrong with a journal, and how SQLite's errors are put into those terms."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from steadyrun.core.errors import SteadyrunError


class JournalBusy(SteadyrunError):
    """Another process writes to this journal."""


class JournalError(SteadyrunError):
    """The journal cannot be read or written. A write that raises this has stored nothing."""


class JournalFull(JournalError):
    """There is no room. The same write works once there is."""


class JournalDamaged(JournalError):
    """The file's structure is broken."""

    def __init__(self, folder: Path, cause: str) -> None:
        self.cause = cause
        super().__init__(
            f"the journal in {folder} is damaged ({cause}); "
            "`steadyrun backup` copies what is readable into a new folder"
        )


_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)
# Our statements are fixed, so one that is refused has met a broken schema or rows that should not be there.
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)


def no_room(folder: Path) -> JournalFull:
    return JournalFull(f"the disk of {folder} is full or takes no more data; free some space, or raise the quota")


@contextmanager
def translated(folder: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0)
        if code in _NO_ROOM:
            raise no_room(folder) from error
        if code & 0xFF in _DAMAGE:
            raise JournalDamaged(folder, str(error)) from error
        raise JournalError(
            f"the journal in {folder} cannot be used ({error}); check the disk and the folder's permissions"
        ) from error
    except UnicodeDecodeError as error:
        raise JournalDamaged(folder, "its schema is unreadable") from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise no_room(folder) from error
        raise JournalError(
            f"{error.filename or folder}: {error.strerror}; a journal needs a folder that can be written"
        ) from error
