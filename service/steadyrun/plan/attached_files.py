"""How a plan names a file beside it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from steadyrun.core.errors import Fault, Faults, SteadyrunError
from steadyrun.core.schema import KeyPath, Reader
from steadyrun.recordings.settings import DecimalMark, is_encoding
from steadyrun.recordings.side_tables import HeaderFinder, SideTable, read_side_table


@dataclass(frozen=True, kw_only=True)
class Attached:
    """A plan's reference to a table in another file."""

    file: str
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None

    def faults(self) -> Faults:
        if self.encoding is not None and not is_encoding(self.encoding):
            yield "encoding", 'unknown encoding; give one such as "utf-8", "cp1250" or "shift_jis"'


Reference = TypeVar("Reference", bound=Attached)


def read_reference(kind: type[Reference], written: object, path: KeyPath, faults: list[Fault]) -> Reference | None:
    """A file's name alone is short for `{ file = NAME }`."""
    before = len(faults)
    reference = Reader(faults).read(kind, {"file": written} if isinstance(written, str) else written, path)
    return reference if len(faults) == before else None


class Folder:
    """The plan's folder. A file that many channels name is read once.

    `doubts` gathers what was read with an assumption, and `files` which were read.
    """

    def __init__(self, path: Path, doubts: list[Fault]) -> None:
        self.doubts = doubts
        self.files: dict[Path, None] = {}
        self._path = path
        self._read: dict[object, SideTable | str] = {}

    def _located(self, file: str) -> Path:
        path = self._path / file.replace("\\", "/")
        self.files[path] = None
        return path

    def sheet(self, reference: Attached, find_header: HeaderFinder) -> SideTable:
        key = (reference.file, reference.sheet, reference.encoding, reference.decimal, find_header)
        if key not in self._read:
            try:
                self._read[key] = read_side_table(
                    self._located(reference.file),
                    find_header,
                    sheet=reference.sheet,
                    encoding=reference.encoding,
                    decimal=reference.decimal,
                )
            except OSError as error:
                self._read[key] = f"cannot read {reference.file}: {error.strerror}"
            except SteadyrunError as error:
                self._read[key] = str(error)
        if isinstance(sheet := self._read[key], str):
            raise SteadyrunError(sheet)
        return sheet
