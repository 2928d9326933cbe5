"""What is peculiar to each logger's files. Everything else is read from the file itself."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from steadyrun.recordings import limits
from steadyrun.recordings.export_marks import WORKBOOK_TIME
from steadyrun.recordings.formats.segments import SegmentKeys, in_segments
from steadyrun.recordings.formats.tables import Table, open_tables
from steadyrun.recordings.formats.text import Source
from steadyrun.recordings.settings import RecordingSettings

_SIGNATURE_LINES = 40
_SIGNATURE_CHARACTERS = 2000


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """One logger's habits. Patterns are regular expressions, and those for columns match a whole header."""

    name: str = ""
    signature: str = ""  # found in the file's first lines
    segments: SegmentKeys | None = None
    name_rows: tuple[str, ...] = ()  # the labels of the rows that name the columns; a blank name falls to the next
    time_column: str | None = None
    has_one_time: bool = False  # the times beside its channels lie within one scan, and the first stands for all
    elapsed_unit: str | None = None
    overrange: tuple[float, ...] = ()
    has_signals: bool = False  # its columns are named after a plan's channels, and hold their converted values
    bookkeeping: str = r"(?!)"  # columns that hold neither readings nor anything about them

    def is_bookkeeping(self, header: str) -> bool:
        return re.fullmatch(self.bookkeeping, header) is not None


DIALECTS = (
    # The ends of Campbell's two-byte number format, which its loggers store for anything beyond them.
    Dialect(name="Campbell TOA5", signature=r'\A"?TOA5', overrange=(7999, -7999, 6999, -6999)),
    Dialect(
        name="LabVIEW measurement",
        signature=r'\A"?LabVIEW Measurement',
        segments=SegmentKeys(
            delimiter="Separator",
            decimal="Decimal_Separator",
            header="X_Value",
            date="Date",
            time="Time",
            offset="X0",
            step="Delta_X",
            units="Y_Unit_Label",
            openers=r"Channels|Notes|\*\*\*.*",
            resumption="***End_Special***",
            absolute_count="labview",
        ),
        bookkeeping="Comment",
    ),
    Dialect(
        name="Keysight BenchLink",
        signature=r"Total Channels:|Scan Sweep Time|\d{3} ?\((Time stamp|Seconds)\)|Alarm \d{3}",
        has_one_time=True,
        bookkeeping=r"Scan|Scan Number|Alarm \d+|.*\((Time stamp|Seconds)\)",
    ),
    Dialect(name="Graphtec", signature=r'\A"?Vendor\W+GRAPHTEC', bookkeeping=r"Number|No\.|Alarm.*"),
    Dialect(name="Hioki", signature=r'(?s)\A"?File name.*Trigger Time', elapsed_unit="s", bookkeeping="Event"),
    Dialect(
        name="Yokogawa", signature=r"(?m)\AYREC|^Sampling Data\W*$", name_rows=("Tag", "Ch"), bookkeeping="Message"
    ),
    Dialect(name="WinCC", signature=r"VarName\W+TimeString\W+VarValue", bookkeeping="Time_ms"),
    Dialect(
        name="InfluxDB",
        signature=r"\bresult\W+table\b.*\b_time\b",
        time_column="_time",
        bookkeeping="result|table|_start|_stop",
    ),
    # Our own export, as a workbook or as CSV. Other programs write UTC in the same way, so the account names none.
    Dialect(
        signature=rf'(?m)^"?(?:{re.escape(WORKBOOK_TIME)}"?[,;\t]|time"?[,;\t].*\n+"?[^,;\t\n]*Z"?[,;\t])',
        has_signals=True,
    ),
)


def tables_of(path: Path, settings: RecordingSettings) -> Iterator[tuple[list[Table], Dialect]]:
    """For each sheet of a recording, the ways to see it as a plain table, the likeliest first."""
    limits.check_size(path, limits.RECORDING_BYTES, "a recording")
    for tables in open_tables(path, encoding=settings.encoding, delimiter=settings.delimiter, sheet=settings.sheet):
        dialect = _dialect_of(tables[0].source)
        yield [in_segments(tables[0], dialect.segments)] if dialect.segments else tables, dialect


def _dialect_of(source: Source) -> Dialect:
    start = "\n".join(text[:_SIGNATURE_CHARACTERS] for _, text in islice(source.lines(), _SIGNATURE_LINES))
    return next((dialect for dialect in DIALECTS if re.search(dialect.signature, start)), Dialect())
