"""What is peculiar to each logger's files. Everything else is read from the file itself."""

import re
from dataclasses import dataclass
from itertools import islice

from steadyrun.recordings.labview import LabviewTable
from steadyrun.recordings.tables import Table

_SIGNATURE_LINES = 40
_SIGNATURE_CHARACTERS = 2000


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """One logger's habits. Patterns are regular expressions, and those for columns match a whole header."""

    name: str = ""
    signature: str = ""  # found in the file's first lines
    view: type[Table] | None = None  # shows the file as a plain table, if it is not one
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
    Dialect(name="LabVIEW measurement", signature=r'\A"?LabVIEW Measurement', view=LabviewTable, bookkeeping="Comment"),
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


def dialect_of(table: Table) -> Dialect:
    start = "\n".join(text[:_SIGNATURE_CHARACTERS] for _, text in islice(table.lines(), _SIGNATURE_LINES))
    return next((dialect for dialect in DIALECTS if re.search(dialect.signature, start)), Dialect())
