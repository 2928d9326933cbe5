"""The form, the zone and the origin of one file's times, from what the file states and what the plan says."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import to_datetime
from steadyrun.recordings.account import Account, quoted, remedy
from steadyrun.recordings.headers import split_brackets, words
from steadyrun.recordings.layout.recorded_file import RecordedFile
from steadyrun.recordings.preamble import Statement
from steadyrun.recordings.settings import DateOrder, RecordingSettings
from steadyrun.recordings.stamps import parse_stamp, recognise_count, shape_of, time_number, wall_clock
from steadyrun.recordings.stated_units import known_unit
from steadyrun.recordings.times.clock import ELAPSED, TimeForm
from steadyrun.recordings.zone_names import offset_of, zone_in, zone_remedies

_MOST_DECIMALS = 15  # of a float


class Timing:
    """How one file's times are to be read. `local` is replay.timezone, or else the plan's zone."""

    def __init__(self, file: RecordedFile, samples: Sequence[str], settings: RecordingSettings, local: tzinfo) -> None:
        self._file = file.name
        self._layout = file.layout
        self._samples = samples
        self._settings = settings
        self._local = local
        self._stated_start = file.statements.start
        self._numbers = [sample for sample in samples if time_number(sample) is not None and not shape_of(sample)]
        self._zones = {one: zone_in(one.text, local) for one in file.statements.zones}

    @cached_property
    def _zone(self) -> tzinfo:
        """The plan overrules what a file states, but for UTC in the time's header, which an export has."""
        if any(zone is UTC and one.stands_in == "header" for one, zone in self._zones.items()):
            return UTC
        stated = [zone for zone in self._zones.values() if zone]
        return stated[0] if stated and self._settings.timezone is None else self._local

    @cached_property
    def _stated_kind(self) -> str | None:
        if self._settings.time_format:
            return self._settings.time_format
        if len(self._numbers) < len(self._samples) / 2:
            return "text" if {shape_of(sample) for sample in self._samples} & {"moment", "date"} else "clock"
        count = recognise_count(self._numbers)
        return count if count not in (None, "excel") else self._elapsed_unit() or count

    @property
    def kind(self) -> str:
        """See `TimeForm`. Numbers that count from a stated start are seconds unless the file says otherwise."""
        if self._stated_kind is None and self._stated_start is None:
            raise SteadyrunError(
                f"{self._file}: the times, such as {quoted(self._numbers[-1] if self._numbers else '')}, are numbers "
                f"of an unknown kind; set {remedy('time_format', 's')} for seconds since replay.origin, or likewise "
                '"ms", "min", "h", "unix" or "excel"'
            )
        return self._stated_kind or "s"

    def _elapsed_unit(self) -> str | None:
        heading = self._layout.heading
        column = self._layout.times.groups[0][0]
        name, brackets = split_brackets(heading.headers[column])
        units = map(known_unit, [brackets, heading.units[column], *words(name)[-1:]])
        return next((unit.name for unit in units if unit and unit.name in ELAPSED), self._layout.dialect.elapsed_unit)

    @property
    def lacks_dates(self) -> bool:
        return self.kind in ELAPSED or self.kind == "clock"

    @property
    def start(self) -> Statement | None:
        """The start in the preamble, if the times need it."""
        return self._stated_start if self.lacks_dates and self._settings.origin is None else None

    def form(self, order: DateOrder) -> TimeForm:
        decimals = max((len(re.split("[.,]", "." + number)[-1]) for number in self._numbers), default=_MOST_DECIMALS)
        form = TimeForm(
            self.kind,
            self._zone,
            self._settings.origin,
            order,
            min(decimals, _MOST_DECIMALS),
            is_zone_given=self._settings.timezone is not None,
        )
        if self.start is None:
            return form
        is_stopwatch = self.kind == "clock" and parse_stamp(self._samples[0], order) == (0, None)
        return replace(form, origin=self._origin(self.start, order), is_stopwatch=is_stopwatch)

    def _origin(self, start: Statement, order: DateOrder) -> datetime:
        if (stamp := parse_stamp(start.text, order)) is None or not 1900 < wall_clock(stamp[0]).year < 2200:
            raise SteadyrunError(f"{self._file}, {start.place}: {quoted(start.text)} is no time; set replay.origin")
        moment = wall_clock(stamp[0])
        if isinstance(stamp[1], int):
            return moment.replace(tzinfo=timezone(timedelta(microseconds=stamp[1])))
        offset = offset_of(stamp[1], self._zone, moment) if stamp[1] else None
        return moment if offset is None else moment.replace(tzinfo=timezone(offset))

    def report(self, account: Account, first_time: int, *, has_local_times: bool) -> None:
        if self.lacks_dates:
            account.applied.add("origin")
        if self.start:
            account.note(f"{self._file}: times count from {quoted(self.start.text)}, in {self.start.place}.")
        elif self._stated_start and self.lacks_dates:
            account.note(f"{self._file}: replay.origin overrules the start in {self._stated_start.place}.")
        elif self.lacks_dates and self._settings.origin is None:
            account.warn(
                f"{self._file} has no dates, so it begins on 1970-01-01; give its start, as in "
                "replay.origin = 2027-03-31T08:00:00."
            )
        if self._stated_kind is None:
            account.warn(
                f"{self._file}: the times have no unit and were taken as seconds; {remedy('time_format', 's')} "
                'confirms that, and "ms", "min" or "h" corrects it.'
            )
        if has_local_times:
            account.note(f"{self._file}: times without a zone of their own were taken to be in {self._zone}.")
            if self._zone is self._local:
                account.applied.add("timezone")
        for statement in self._zones:
            said = f"{self._file}: {statement.place} states a zone, {quoted(statement.text)}"
            if has_local_times:
                self._report_zone(said, statement, to_datetime(first_time), account)
            else:
                account.note(f"{said}; it was not needed, since the times bring their own.")

    def _report_zone(self, said: str, statement: Statement, first: datetime, account: Account) -> None:
        stated = self._zones[statement]
        if stated is None and self._settings.timezone:
            account.note(f"{said}; replay.timezone was used in its place.")
            return
        if stated is None:
            account.warn(
                f"{said}, which is not clear and was not used; name the zone, as in "
                f"{zone_remedies(statement.text, self._local)}."
            )
            return
        offset = first.astimezone(stated).utcoffset()
        local = first.astimezone(self._local)
        summer = local.dst()
        is_standard_time = bool(summer) and offset == (local.utcoffset() or timedelta()) - (summer or timedelta())
        # People write CET for the clock on the wall. An offset over the times is a logger's, and means what it says.
        is_an_offset = re.search(r"(?i)([-+]|plus|minus)[ _]?\d", statement.text)
        is_exact = stated is UTC or isinstance(stated, ZoneInfo) or (is_an_offset and statement.stands_in != "preamble")
        if self._settings.timezone and is_standard_time and not is_exact and not is_an_offset:
            account.note(f"{said}; replay.timezone says that this clock follows daylight saving time.")
        elif offset != first.astimezone(self._zone).utcoffset():
            account.warn(f"{said}, but {self._zone} was used; {remedy('timezone', str(stated))} uses the stated one.")
        elif is_standard_time and not is_exact:
            account.warn(
                f"{said}, which was used: standard time, in summer. {remedy('timezone', str(stated))} confirms "
                f"that; if the clock followed daylight saving time, set {remedy('timezone', str(self._local))}."
            )
        else:
            account.note(f"{said}, which was used.")
