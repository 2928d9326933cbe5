"""Dates and times of day as people and loggers write them: in words and figures, or as one number."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

from steadyrun.core.records import SECOND
from steadyrun.recordings.settings import DateOrder

Shape = Literal["moment", "date", "clock"]
Stamp = tuple[int, int | str | None]
"""Microseconds since 1970 on the wall clock, and the offset from UTC or the zone's letters, if written."""

DAY = 86_400 * SECOND
EPOCH = datetime(1970, 1, 1)
MICROSECOND = timedelta(microseconds=1)
_MONTHS = {
    spelling: number
    for number, spellings in enumerate(
        (
            "jan ene gen", "feb fév fev", "mar mär mrz mrt", "apr abr avr", "may mai mei mag", "jun giu",
            "jul lug", "aug ago aoû", "sep set", "oct okt ott out", "nov", "dec dez dic déc",
        ),
        1,
    )
    for spelling in spellings.split()
}  # fmt: skip
_NAME = r"[^\W\d_]{3,10}\.?"
_DATE = (
    r"\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d?日?|(?:19|20)\d{6}(?=[T _]\d)|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)"
    rf"|\d\d?\.?[-/ ]?{_NAME}[-/, ]{{0,2}}(?:\d{{4}}|\d\d)|{_NAME}[-/ ]\d\d?[-/, ]{{1,2}}\d{{4}}"
    rf"|\d{{4}}[-/ ]{_NAME}[-/ ]\d\d?"
)
_CLOCK = (
    r"(?P<hour>\d{1,4}(?=:)|(?<=[T _])\d\d(?=\d{4}|\.\d\d\.))[:.]?(?P<minute>[0-5]\d)"
    r"(?:[:.]?(?P<second>[0-5]\d|60)(?:(?P<mark>[.,:])(?P<fraction>\d+))?)?"
    r"\s*(?:(?P<half>[AP])\.? ?M\b\.?)?"
    r"\s*(?:(?:UTC|GMT)? ?(?P<offset>[-+][01]?\d(?::?[0-5]\d)?)|(?P<zone>Z|[A-Z]{3,5}))?"
)
_STAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(?P<date>{_DATE})(?:[T\s_,:-]+|$))?(?:{_CLOCK})?",
    re.IGNORECASE,
)
_EITHER_ORDER = re.compile(r"(?<![\d/.:-])(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)")


@dataclass(frozen=True)
class _Count:
    """Time as a number: its name, microseconds for one, its zero, and the range in which it is recognised."""

    name: str
    size: float
    zero: int
    low: float
    high: float


COUNTS = {
    "excel": _Count("Excel day numbers", DAY, -25_569 * DAY, 29_000, 73_000),
    "unix": _Count("Unix seconds", SECOND, 0, 3e8, 2.7e9),
    "labview": _Count("LabVIEW seconds since 1904", SECOND, -24_107 * DAY, 2.7e9, 4.8e9),
    "unix_ms": _Count("Unix milliseconds", 1e3, 0, 3e11, 4e12),
    "unix_us": _Count("Unix microseconds", 1, 0, 3e14, 4e15),
    "unix_ns": _Count("Unix nanoseconds", 1e-3, 0, 3e17, 4e18),
}


def time_number(text: str) -> float | None:
    """A date and a time of day that are both numbers add up."""
    try:
        value = sum(float(part) for part in text.replace(",", ".").split(" ", 1))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def recognise_count(samples: Sequence[str]) -> str | None:
    """The kind of number that makes these times fall in the decades around now."""
    if all(re.fullmatch(r"(19|20)\d{12}", sample) for sample in samples):
        return "%Y%m%d%H%M%S"
    values = sorted(time_number(sample) or 0.0 for sample in samples)
    low = values[(len(values) + 2) // 5]  # a few may be damaged
    middle = values[len(values) // 2]
    kind = next((kind for kind, count in COUNTS.items() if count.low <= low <= middle < count.high), None)
    # Whole numbers of this size are as likely to be seconds since a start, or since midnight.
    return None if kind == "excel" and all(value.is_integer() for value in values) else kind


def _match(text: str) -> re.Match[str] | None:
    match = _STAMP.fullmatch(text) if 4 <= len(text) <= 80 else None
    return match if match and (match["date"] or match["hour"]) else None


def shape_of(text: str) -> Shape | None:
    if (match := _match(text)) is None:
        return None
    return "clock" if not match["date"] else "moment" if match["hour"] else "date"


def has_zone(text: str) -> bool:
    match = _match(text)
    return bool(match and (match["offset"] or match["zone"]))


def either_order(text: str) -> tuple[int, int, str, str] | None:
    """Of a date such as 3/4/2020: its first two numbers, its separator and its year."""
    match = _match(text)
    found = _EITHER_ORDER.fullmatch(match["date"] or "") if match else None
    return (int(found[1]), int(found[3]), found[2], found[4]) if found else None


def from_moment(moment: datetime) -> Stamp:
    if (offset := moment.utcoffset()) is None:
        return (moment - EPOCH) // MICROSECOND, None
    return (moment.replace(tzinfo=None) - EPOCH) // MICROSECOND, offset // MICROSECOND


def wall_clock(time: int) -> datetime:
    return EPOCH + timedelta(microseconds=int(time))


def parse_stamp(text: str, order: DateOrder) -> Stamp | None:
    """None if the text is no valid time. A time of day alone falls on 1 January 1970."""
    if text[4:8:3] == "--" and text[13:14] == ":" and text[-1].upper() != "M":
        try:
            return from_moment(datetime.fromisoformat(text))
        except ValueError:
            pass
    match = _match(text)
    day = None if match is None else _day(match["date"], order) if match["date"] else 0
    if match is None or day is None:
        return None
    if not match["hour"]:
        return day, None
    hour = int(match["hour"])
    if hour > (12 if match["half"] else 24 if match["date"] else 9999):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    seconds = (hour * 60 + int(match["minute"])) * 60 + int(match["second"] or 0)
    fraction = match["fraction"] or ""
    if match["mark"] == ":":  # BenchLink counts milliseconds after a third colon
        fraction = fraction.zfill(3)
    return day + seconds * SECOND + int(fraction[:6].ljust(6, "0")), _zone(match)


def _zone(match: re.Match[str]) -> int | str | None:
    if offset := match["offset"]:
        digits = offset[1:].replace(":", "")
        minutes = int(digits) * 60 if len(digits) <= 2 else int(digits[:-2]) * 60 + int(digits[-2:])
        return (-minutes if offset[0] == "-" else minutes) * 60 * SECOND
    letters = (match["zone"] or "").upper()
    return 0 if letters in ("Z", "UTC", "GMT") else letters or None


@lru_cache(maxsize=4096)
def _day(text: str, order: DateOrder) -> int | None:
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+|[^\W\d_]{3,}", text)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif not parts[0].isdigit():
        month, day, year = parts
    elif order == "year_first" and len(parts[2]) == 2:
        year, month, day = parts
    elif order == "month_first" and parts[1].isdigit():
        month, day, year = parts
    else:
        day, month, year = parts
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        number = int(month) if month.isdigit() else _MONTHS[month[:3].lower()]
        return (date(century + int(year), number, int(day)) - EPOCH.date()).days * DAY
    except (KeyError, ValueError):
        return None
