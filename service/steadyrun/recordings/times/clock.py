"""The time cells of a file as microseconds in UTC."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Flags, Times
from steadyrun.recordings.account import Account, quoted
from steadyrun.recordings.settings import DateOrder
from steadyrun.recordings.stamps import COUNTS, DAY, Stamp, either_order, from_moment, parse_stamp, time_number
from steadyrun.recordings.times.local_time import LocalTime

_EARLIEST = -25_000 * DAY  # in 1901
_LATEST = 100_000 * DAY  # in 2243
_ISO = r"(?:19[7-9]|20\d)\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?"
_PLAIN_ISO = re.compile(rf"(?:{_ISO}\n)++|(?:{_ISO}Z\n)++", re.ASCII)
ELAPSED = {"ms": SECOND // 1000, "s": SECOND, "min": 60 * SECOND, "h": 3600 * SECOND}


@dataclass(frozen=True)
class TimeForm:
    """`kind` is "text", "clock" (no date), a key of `COUNTS` or `ELAPSED`, or a strptime pattern."""

    kind: str
    zone: tzinfo
    origin: datetime | None = None
    order: DateOrder = "day_first"
    decimals: int = 15  # of Excel day numbers
    is_zone_given: bool = False  # by replay.timezone
    is_stopwatch: bool = False  # its times of day count from the origin, not from midnight


def decide_order(dates: Iterable[tuple[str, str]], account: Account) -> DateOrder:
    """Day or month first, from the first date that shows it. `dates` has each with its place."""
    doubt: tuple[str, str] | None = None
    for line, text in dates:
        if (parts := either_order(text)) is None:
            continue
        first, second, separator, year = parts
        place = f"{line}: {quoted(text)}"
        if min(first, second) <= 12 < max(first, second) <= 31:
            order: DateOrder = "day_first" if first > 12 else "month_first"
            sentence = f"{place} shows that dates have the {order.replace('_', ' ')}"
            if len(year) == 2 and order == "day_first" and separator != ".":
                account.warn(f'{sentence}; if it has the year first, set replay.date_order = "year_first".')
            else:
                account.note(f"{sentence}.")
            return order
        if first != second and doubt is None:
            doubt = place, separator
    if doubt and doubt[1] != ".":
        raise SteadyrunError(
            f"{doubt[0]} may have the day or the month first, and no other date shows which; "
            'set replay.date_order = "day_first" or replay.date_order = "month_first"'
        )
    if doubt:
        account.warn(
            f"{doubt[0]} was read with the day first, as dates with points are; "
            'if not, set replay.date_order = "month_first".'
        )
    return "day_first"


def _plain_iso(texts: Sequence[str]) -> Times | None:
    """numpy reads the commonest form all at once: ISO 8601, all in UTC or all without a zone."""
    joined = "\n".join(texts) + "\n"
    if not _PLAIN_ISO.fullmatch(joined):
        return None
    try:
        return np.array(joined.replace("Z", "").split("\n")[:-1], "datetime64[us]").astype(np.int64)
    except ValueError:
        return None


class TimeReader:
    """The reader of one file's times, chunk after chunk."""

    def __init__(self, name: str, form: TimeForm) -> None:
        self._name = name
        self._form = form
        self._local = LocalTime(name, form.zone, is_zone_given=form.is_zone_given)
        self._latest: dict[int, int] = {}
        origin = form.origin or datetime(1970, 1, 1, tzinfo=UTC)
        self._origin = from_moment(origin if origin.tzinfo else origin.replace(tzinfo=form.zone))
        self.has_local_times = form.kind in ELAPSED and origin.tzinfo is None

    def read(self, texts: Sequence[str], lines: Times, series: Times) -> tuple[Times, Flags]:
        """The valid times, and which of the texts they are."""
        if self._form.kind == "text" and (plain := _plain_iso(texts)) is not None:
            times = plain if texts[0].endswith("Z") else self._in_utc(plain, lines, series)
            return times, np.ones(len(texts), bool)
        known = {text: self._stamp(text) for text in dict.fromkeys(texts)}
        stamps = [known[text] for text in texts]
        valid = np.array([stamp is not None and _EARLIEST < stamp[0] < _LATEST for stamp in stamps], bool)
        self._check_order([(lines[row], texts[row]) for row in np.flatnonzero(~valid)[:100]])
        kept = [stamp for stamp, is_valid in zip(stamps, valid, strict=True) if is_valid and stamp]
        lines = lines[valid]
        series = series[valid]
        times = np.array([time for time, _ in kept], np.int64)
        if self._form.kind == "clock":
            self._add_days(times, series)
        zones = [
            self._local.offset_named(zone, time, lines[row]) if isinstance(zone, str) else zone
            for row, (time, zone) in enumerate(kept)
        ]
        local = np.array([zone is None for zone in zones], bool)
        times -= np.array([zone or 0 for zone in zones], np.int64)
        times[local] = self._in_utc(times[local], lines[local], series[local])
        return times, valid

    def _in_utc(self, times: Times, lines: Times, series: Times) -> Times:
        self.has_local_times |= len(times) > 0
        return self._local.to_utc(times, lines, series)

    def _stamp(self, text: str) -> Stamp | None:
        kind = self._form.kind
        if kind in ("text", "clock"):
            stamp = parse_stamp(text, self._form.order)
            # Among full times, a time of day alone is what is left of a damaged one.
            return None if kind == "text" and stamp and 0 <= stamp[0] < DAY and text[2:3] == ":" else stamp
        if "%" in kind:
            try:
                return from_moment(datetime.strptime(text, kind))
            except (ValueError, re.error):
                return None
        if (value := time_number(text)) is None or abs(value) > 1e19:
            return None
        if kind in ELAPSED:
            return self._origin[0] + round(value * ELAPSED[kind]), self._origin[1]
        time = round(value * COUNTS[kind].size) + COUNTS[kind].zero
        if kind != "excel":
            return time, 0
        # A day number is rounded to its last decimal, which a whole second seldom fits exactly.
        is_whole_second = abs(time - round(time, -6)) <= max(DAY / 10**self._form.decimals * 0.51, 500)
        return round(time, -6 if is_whole_second else -3), None

    def _check_order(self, failed: list[tuple[int, str]]) -> None:
        other: DateOrder = "month_first" if self._form.order == "day_first" else "day_first"
        for line, text in failed if self._form.kind == "text" else ():
            if either_order(text) and parse_stamp(text, other):
                raise SteadyrunError(
                    f"{self._name}, line {line}: {quoted(text)} has the {other.replace('_', ' ')}, but "
                    f"replay.date_order or an earlier date has the {self._form.order.replace('_', ' ')}; "
                    "correct the setting, or write all dates in one way"
                )

    def _add_days(self, times: Times, series: Times) -> None:
        """A time of day that falls back by more than half a day has passed midnight."""
        midnight = self._origin[0] if self._form.is_stopwatch else self._origin[0] // DAY * DAY
        for row, (time, one) in enumerate(zip(times.tolist(), series.tolist(), strict=True)):
            latest = self._latest.get(one, midnight + time)
            time += midnight
            days = max((latest - time + DAY // 2) // DAY, 0)
            times[row] = self._latest[one] = time + days * DAY

    def report(self, account: Account) -> None:
        kind = self._form.kind
        if kind in COUNTS:
            account.note(f"{self._name}: times were read as {COUNTS[kind].name}.")
        self._local.report(account)
