"""What the plan says about its recordings."""

import codecs
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.units import Unit
from steadyrun.recordings.zone_names import parse_zone

DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal[".", ","]
UnitHolder = Literal["plan", "file"]
TIME_NUMBERS = ("unix", "unix_ms", "unix_us", "unix_ns", "excel", "labview", "ms", "s", "min", "h")


@dataclass(frozen=True)
class Column:
    """Where a channel is in a file. `unit` is None if the channel converts its raw value.

    `is_corrected` says that it keeps the unit but changes the value, by a calibration or the like.
    `unit_holds` and `no_reading` are the channel's keys.
    """

    header: str
    unit: Unit | None
    is_corrected: bool = False
    unit_holds: UnitHolder | None = None
    no_reading: tuple[float, ...] = ()


@dataclass(frozen=True)
class RecordingSettings:
    """The plan's `[replay]` table. Each key settles something that a file may leave open."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    header_line: int | None = None
    time_column: str | tuple[str, ...] | None = None
    time_format: str | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    origin: datetime | None = None
    start: datetime | None = None
    end: datetime | None = None
    repeated_times: Literal["keep", "first", "last"] = "keep"
    tag_column: str | tuple[str, ...] | None = None
    value_column: str | None = None
    status_column: str | tuple[str, ...] | None = None
    ignore_columns: tuple[str, ...] = ()
    good_status: tuple[str | int, ...] | None = None
    max_age: timedelta | None = None
    converted: bool = False

    def faults(self) -> Faults:
        if self.encoding is not None and not is_encoding(self.encoding):
            yield "encoding", 'unknown encoding; give one such as "utf-8", "cp1250" or "shift_jis"'
        if self.delimiter is not None and not re.fullmatch(r'[^\w"\r\n.+-]', self.delimiter):
            yield "delimiter", 'give one character, such as ",", ";" or "\\t"'
        for key, moment in (("origin", self.origin), ("start", self.start), ("end", self.end)):
            if moment is not None and not 1900 < moment.year < 2200:
                yield key, f"the year {moment.year} cannot be meant"
        if self.header_line is not None and self.header_line < 1:
            yield "header_line", "lines count from 1"
        if self.time_format not in (None, *TIME_NUMBERS) and "%" not in self.time_format:
            advice = suggest(self.time_format, TIME_NUMBERS)
            yield "time_format", f'neither a pattern such as "%d.%m.%Y %H:%M" nor a kind of number; {advice}'
        if self.timezone is not None and parse_zone(self.timezone) is None:
            yield "timezone", 'give a zone such as "America/Chicago", or a fixed offset such as "UTC-06:00"'


def is_encoding(name: str) -> bool:
    try:
        return b"a,1\n".decode(codecs.lookup(name).name, "replace") != ""
    except (LookupError, ValueError):
        return False


def as_tuple(names: str | tuple[str, ...] | None) -> tuple[str, ...]:
    """A key that takes one header or a list of them."""
    return (names,) if isinstance(names, str) else names or ()
