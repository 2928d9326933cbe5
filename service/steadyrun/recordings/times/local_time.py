"""Wall-clock times to UTC, across changes of daylight saving time."""

from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Times
from steadyrun.recordings.account import Account, Lines, remedy
from steadyrun.recordings.stamps import DAY, MICROSECOND, wall_clock
from steadyrun.recordings.zone_names import offset_of, zone_remedies

_QUARTER_HOUR = 900 * SECOND  # every zone changes its clocks on a quarter of an hour


@dataclass
class _RepeatedHour:
    """One series on its way through the hour that a night of autumn has twice."""

    latest: int
    has_turned: bool


class LocalTime:
    """A file's wall clock. The order of its times tells the two passes of a repeated hour apart."""

    def __init__(self, name: str, zone: tzinfo, *, is_zone_given: bool) -> None:
        self._name = name
        self._zone = zone
        self._is_zone_given = is_zone_given
        self._has_read_letters = False
        self._direction = 0
        self._is_start = True
        self._hours: dict[tuple[int, int], _RepeatedHour] = {}
        self._repeated = Lines()

    def offset_named(self, letters: str, time: int, line: int) -> int | None:
        """The offset meant by letters such as CDT. None leaves letters that are not known to replay.timezone."""
        self._has_read_letters = True
        if (offset := offset_of(letters, self._zone, wall_clock(time))) is not None:
            return offset // MICROSECOND
        if self._is_zone_given:
            return None
        raise SteadyrunError(
            f'{self._name}, line {line}: "{letters}" is not a name of the time zone {self._zone}; '
            f"name the file's zone, as in {zone_remedies(letters, self._zone)}"
        )

    def to_utc(self, times: Times, lines: Times, series: Times) -> Times:
        """`series` tells the tags of a long file apart: each passes through a repeated hour by itself."""
        if (fixed := self._zone.utcoffset(None)) is not None or not len(times):
            return times - (fixed or timedelta()) // MICROSECOND
        quarters, places = np.unique(times // _QUARTER_HOUR, return_inverse=True)
        early, late = np.array([self._offsets(quarter) for quarter in quarters.tolist()])[places].T
        if (skipped := np.flatnonzero(early < late)).size:
            raise SteadyrunError(
                f"{self._name}, line {lines[skipped[0]]}: {wall_clock(times[skipped[0]])} does not exist in "
                f"{self._zone}, where clocks went forward then. If the logger kept standard time, set "
                f"{self._standard_time(int(times[skipped[0]]))}"
            )
        self._direction = self._direction or int(np.sign(np.sign(np.diff(times)).sum()))
        offsets = early.copy()
        twice = early > late
        for one in np.unique(series[twice]).tolist():
            own = np.flatnonzero(series == one)
            second = self._second_pass(one, times[own], np.flatnonzero(twice[own]))
            offsets[own[second]] = late[own[second]]
        self._repeated.add(*lines[twice].tolist())
        self._is_start = False
        utc: Times = times - offsets
        return utc

    def _offsets(self, quarter: int) -> list[int]:
        moment = wall_clock(quarter * _QUARTER_HOUR).replace(tzinfo=self._zone)
        return [(moment.replace(fold=fold).utcoffset() or timedelta()) // MICROSECOND for fold in (0, 1)]

    def _standard_time(self, change: int) -> str:
        """The setting for a clock that keeps the lesser of the two offsets around a change."""
        offset = timedelta(microseconds=min(self._offsets(change // _QUARTER_HOUR)))
        return remedy("timezone", str(timezone(offset)))

    def _second_pass(self, series: int, times: Times, rows: Times) -> list[int]:
        """Those of `rows`, which lie in a repeated hour, that belong to its second pass."""
        direction = self._direction or 1
        second = []
        steps = np.abs(np.diff(times))
        is_hourly = steps.any() and steps[steps > 0].min() >= 4 * _QUARTER_HOUR
        for row in rows.tolist():
            time = int(times[row])
            if hour := self._hours.get((series, time // DAY)):
                step = (time - hour.latest) * direction
                hour.has_turned |= step <= -_QUARTER_HOUR or (step == 0 and bool(is_hourly))
                hour.latest = time
            else:
                hour = self._hours[series, time // DAY] = _RepeatedHour(time, False)
            if hour.has_turned == (direction > 0):
                second.append(row)
        starts_inside = self._is_start and rows[0] == 0 and rows[-1] == len(rows) - 1 < len(times) - 1
        if starts_inside and not self._hours[series, int(times[0]) // DAY].has_turned:
            return rows.tolist() if direction > 0 else []  # it leaves the hour without turning back
        return second

    def report(self, account: Account) -> None:
        if self._has_read_letters:
            account.applied.add("timezone")
        if not self._repeated:
            return
        sentence = f"{self._name}, {self._repeated}: daylight saving time ends and this hour comes twice"
        if all(hour.has_turned for hour in self._hours.values()):
            account.note(f"{sentence}; the two passes were told apart by the order of the rows.")
        else:
            account.warn(
                f"{sentence}, but the file has it once, so these times may be an hour off. If the logger "
                f"kept standard time, set {self._standard_time(next(iter(self._hours.values())).latest)}."
            )
