"""How far each output has come. Cursors lie beside the journal, so that a full disk cannot hold them back."""

import re
from dataclasses import astuple, dataclass
from hashlib import sha256
from pathlib import Path

from steadyrun.journal import notes
from steadyrun.journal.format import EARLIEST, LATEST

NOT_NEEDED = LATEST


@dataclass(frozen=True)
class Cursor:
    """The last scan's time and the last assessment's and event's id that `target` has acknowledged.

    An output that never reads scans or assessments holds `NOT_NEEDED` there, and leaves them to retention.
    """

    target: str = ""
    scan: int = EARLIEST
    assessment: int = 0
    event: int = 0


class Cursors:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "cursors"

    def get(self, output: str) -> Cursor | None:
        match notes.read(self._path(output)):
            case [str(target), int(scan), int(assessment), int(event)]:
                return Cursor(target, scan, assessment, event)
        return None

    def set(self, output: str, cursor: Cursor) -> None:
        """Raises OSError if the cursor cannot be kept."""
        self._folder.mkdir(exist_ok=True)
        notes.write(self._path(output), astuple(cursor))

    def recipients(self, output: str) -> list[str] | None:
        """Whose each of an output's several cursors is, if that has been noted."""
        found = notes.read(self._path(output).with_suffix(".recipients"))
        return found if isinstance(found, list) else None

    def set_recipients(self, output: str, recipients: list[str]) -> None:
        """Raises OSError if they cannot be kept."""
        self._folder.mkdir(exist_ok=True)
        notes.write(self._path(output).with_suffix(".recipients"), recipients)

    def file_stem(self, output: str) -> str:
        """A name that every file system takes, and that differs for names that differ only in case."""
        return f"{re.sub(r'[^A-Za-z0-9_-]', '_', output)[:40]}-{sha256(output.encode()).hexdigest()[:8]}"

    def _path(self, output: str) -> Path:
        return self._folder / f"{self.file_stem(output)}.cursor"
