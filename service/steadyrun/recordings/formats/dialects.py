"""What is peculiar to each logger's files. Everything else is read from the file itself."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import islice
from pathlib import Path

from steadyrun.recordings import limits
from steadyrun.recordings.formats.segments import SegmentedTable, SegmentKeys
from steadyrun.recordings.formats.tables import Table, open_tables
from steadyrun.recordings.settings import RecordingSettings

_SIGNATURE_LINES = 40
_SIGNATURE_CHARACTERS = 2000
_DECLARING_LINES = 20


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """One logger's habits. Patterns are regular expressions, and those for columns match a whole header."""

    name: str = ""
    signature: str = ""  # found in the file's first lines
    delimiter_key: str | None = None  # is followed by the delimiter, in one of the first lines
    decimal_key: str | None = None  # has the decimal mark as its value, likewise
    segments: SegmentKeys | None = None
    name_rows: tuple[str, ...] = ()  # the labels of the rows that name the columns; a blank name falls to the next
    time_column: str | None = None
    has_one_time: bool = False  # the times beside its channels lie within one scan, and the first stands for all
    elapsed_unit: str | None = None
    overrange: tuple[float, ...] = ()
    bookkeeping: str = r"(?!)"  # columns that hold neither readings nor anything about them

    def is_bookkeeping(self, header: str) -> bool:
        return re.fullmatch(self.bookkeeping, header) is not None


DIALECTS = (
    # The ends of Campbell's two-byte number format, which its loggers store for anything beyond them.
    Dialect(name="Campbell TOA5", signature=r'\A"?TOA5', overrange=(7999, -7999, 6999, -6999)),
    Dialect(
        name="LabVIEW measurement",
        signature=r'\A"?LabVIEW Measurement',
        delimiter_key="Separator",
        decimal_key="Decimal_Separator",
        segments=SegmentKeys(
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
)


def tables_of(path: Path, settings: RecordingSettings) -> Iterator[tuple[Table, Dialect]]:
    """The ways to see a recording as a plain table, the likeliest first."""
    limits.check_size(path, limits.RECORDING_BYTES, "a recording")
    for table in open_tables(path, encoding=settings.encoding, delimiter=settings.delimiter, sheet=settings.sheet):
        dialect = _dialect_of(table)
        yield _as_described(table, dialect), dialect


def _dialect_of(table: Table) -> Dialect:
    start = "\n".join(text[:_SIGNATURE_CHARACTERS] for _, text in islice(table.lines(), _SIGNATURE_LINES))
    return next((dialect for dialect in DIALECTS if re.search(dialect.signature, start)), Dialect())


def _as_described(table: Table, dialect: Dialect) -> Table:
    if key := dialect.delimiter_key:
        line = next((text for number, text in table.lines() if key in text or number > _DECLARING_LINES), "")
        delimiter = next((one for one in "\t;," if key + one in line), table.delimiter)
        table = replace(table, delimiter=delimiter, gap=None)
    if key := dialect.decimal_key:
        pairs = (table.cells(text)[:2] for _, text in islice(table.rows(), _DECLARING_LINES))
        table = replace(table, declared_mark="," if [key, ","] in pairs else None)
    if dialect.segments:
        given = {one.name: getattr(table, one.name) for one in fields(table) if one.init}
        table = SegmentedTable(**given, keys=dialect.segments)
    return table
