"""Columns that speak of another column's readings, with their status or their unit."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from steadyrun.recordings.headers import STATUS, UNIT, VALUE, letters, short_name, subject_of, word, words
from steadyrun.recordings.layout.heading import Heading
from steadyrun.recordings.layout.statuses import StatusColumn, are_verdicts, may_be_statuses
from steadyrun.recordings.numbers import is_reading
from steadyrun.recordings.stated_units import looks_like_a_unit

Subjects = dict[int, str]
"""The columns that have a role, each with the name that its header gives beside the role's word, or ""."""

Companions = dict[int, list[int]]
"""The columns that have a role, by the column of values that they speak of."""


@dataclass(frozen=True)
class Role:
    """A kind of companion, and how it is known. Both tests are given a column's distinct cells."""

    name: str  # in the account
    header: re.Pattern[str]
    fits: Callable[[Collection[str]], bool]  # under such a header
    is_evident: Callable[[Collection[str]], bool] | None = None  # under any header

    def subjects(self, heading: Heading, columns: list[int], channels: set[int]) -> Subjects:
        """Those of `columns` that have this role. One that the plan reads as a channel needs the header for it."""
        subjects = {}
        for at in columns:
            subject = subject_of(self.header, heading.headers[at])
            if subject is not None and self.fits(set(heading.cells(at))):
                subjects[at] = subject
            elif at not in channels and self._is_shown_by_cells(heading, at):
                subjects[at] = ""
        return subjects

    def _is_shown_by_cells(self, heading: Heading, column: int) -> bool:
        if self.is_evident is None or is_reading(heading.samples[0].at(column)):
            return False
        return self.is_evident(set(heading.cells(column)))


STATUSES = Role("statuses", STATUS, may_be_statuses, are_verdicts)
UNITS = Role("units", UNIT, lambda cells: any(map(looks_like_a_unit, cells)))
ROLES = (STATUSES, UNITS)


def companions_of_one(value: int, statuses: Subjects, given: list[int], units: Subjects) -> dict[Role, Companions]:
    """In a long file all speak of the one column of values. The statuses that the plan has `given` come first."""
    plain_first = sorted(statuses, key=lambda at: (at not in given, bool(statuses[at])))
    return {STATUSES: {value: plain_first}, UNITS: {value: list(units)[:1]}}


def companions_of_each(
    heading: Heading, values: list[int], statuses: Subjects, given: list[int], units: Subjects, channels: set[int]
) -> dict[Role, Companions]:
    """In a wide file each has its own columns of values. The statuses that the plan has `given` judge them all."""
    named = [at for at in values if heading.headers[at]]
    judges = _judges(heading, {at: name for at, name in statuses.items() if at not in given}, named, channels)
    judges = {at: judges.get(at, []) + given for at in named if at in judges or given}
    own_units = {
        at: own[:1]
        for at, own in _paired(heading.headers, UNITS, units, named).items()
        if units[own[0]] or abs(own[0] - at) <= 1 + (at in judges)  # one that names no column is its neighbour's
    }
    return {STATUSES: judges, UNITS: own_units}


def _judges(heading: Heading, subjects: Subjects, values: list[int], channels: set[int]) -> Companions:
    """A status that would judge several columns must be beyond doubt: "Quality" may be one sensor's signal level."""
    judges = _paired(heading.headers, STATUSES, subjects, values)
    counts = Counter(status for own in judges.values() for status in own)

    def is_doubtful(status: int) -> bool:
        cells = heading.cells(status)
        return status in channels or not StatusColumn(heading.headers[status], cells, None).is_understood(set(cells))

    doubtful = {status for status, count in counts.items() if count > 1 and is_doubtful(status)}
    return {at: kept for at, own in judges.items() if (kept := [status for status in own if status not in doubtful])}


def _paired(headers: list[str], role: Role, subjects: Subjects, values: list[int]) -> Companions:
    """Each column of values with its statuses or units: those named after it, or else the next that name none."""
    by_name: dict[str, int] = {}
    for at in values if subjects else ():
        bare = short_name(headers[at])
        by_name |= dict.fromkeys([letters(bare), word(headers[at]), subject_of(VALUE, bare) or letters(bare)], at)
    companions: Companions = {}
    nameless: dict[tuple[str, ...], list[int]] = {}
    for column, subject in subjects.items():
        parts = words(headers[column])
        names = [subject, "".join(parts[:-1]), "".join(parts[1:])]
        if owners := [by_name[name] for name in names if name and name in by_name]:
            companions.setdefault(owners[0], []).append(column)
        elif not subject:
            nameless.setdefault(tuple(filter(role.header.fullmatch, parts)), []).append(column)
    for alike in nameless.values() if values else ():
        stand_first = alike[0] < values[0]
        for at in values:
            own = [one for one in alike if one < at][-1:] if stand_first else [one for one in alike if one > at][:1]
            if own:
                companions.setdefault(at, []).extend(own)
    return companions
