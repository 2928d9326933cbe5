"""Columns that speak of another column's readings, with their status or their unit."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from steadyrun.recordings.export_marks import HELD_SUFFIX, RAW_SUFFIX
from steadyrun.recordings.headers import STATUS, UNIT, VALUE, letters, short_name, subject_of, word, words
from steadyrun.recordings.layout.heading import Heading
from steadyrun.recordings.layout.statuses import HeldColumn, StatusColumn, are_verdicts, may_be_statuses
from steadyrun.recordings.numbers import is_reading
from steadyrun.recordings.stated_units import looks_like_a_unit

Subjects = dict[int, str]
"""The columns that have a role, each with the name that its header gives beside the role's word, or ""."""

_Pairs = dict[int, list[int]]
"""The columns that have a role, by the column of values that they speak of."""


@dataclass(frozen=True)
class Companions:
    """The columns that speak of one column's readings."""

    statuses: Sequence[StatusColumn] = ()
    unit: int | None = None


@dataclass(frozen=True)
class Role:
    """A kind of companion, and how it is known. Both tests are given a column's distinct cells."""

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


_STATUSES = Role(STATUS, may_be_statuses, are_verdicts)
_UNITS = Role(UNIT, lambda cells: any(map(looks_like_a_unit, cells)))


class CompanionFinder:
    """Tells the statuses and units among `columns` from the `values`, and pairs them up.

    The plan reads `channels`, has `given` statuses that judge the whole row, and lists the `good` ones.
    """

    def __init__(
        self,
        heading: Heading,
        columns: list[int],
        channels: set[int],
        given: list[int],
        good: Sequence[str | int] | None,
    ) -> None:
        self._heading = heading
        self._channels = channels
        self._given = given
        self._good = good
        self.statuses = _STATUSES.subjects(heading, columns, channels) | dict.fromkeys(given, "")
        self._units = _UNITS.subjects(heading, columns, channels)
        self.values = [at for at in columns if at not in self.statuses and at not in self._units]

    def of_one(self) -> Companions:
        """In a long file all speak of the one column of values. The plan's list of good ones is for the first."""
        ranked = sorted(self.statuses, key=lambda at: (at not in self._given, bool(self.statuses[at])))
        first = [StatusColumn(self._heading, at, self._good, may_decide=True) for at in ranked[:1]]
        others = [StatusColumn(self._heading, at) for at in ranked[1:]]
        return Companions(first + others, next(iter(self._units), None))

    def of_each(self) -> dict[int, Companions]:
        """In a wide file each has its own columns of values."""
        heading = self._heading
        named = [at for at in self.values if heading.headers[at]]
        found = {at: name for at, name in self.statuses.items() if at not in self._given}
        judges = _judges(heading, found, named, self._channels)
        judges = {at: judges.get(at, []) + self._given for at in named if at in judges or self._given}
        units = {
            at: own[0]
            for at, own in _paired(heading.headers, _UNITS, self._units, named).items()
            if self._units[own[0]] or abs(own[0] - at) <= 1 + (at in judges)  # one that names none is its neighbour's
        }
        meanings = {at: StatusColumn(heading, at, self._good) for at in self.statuses}
        held = _held_columns(heading)
        return {
            at: Companions([meanings[status] for status in judges.get(at, [])] + held.get(at, []), units.get(at))
            for at in range(len(heading.headers))
        }


def _held_columns(heading: Heading) -> dict[int, list[StatusColumn]]:
    """An export's marks of held readings, by the column of those readings."""
    columns = {header.lstrip("'"): at for at, header in enumerate(heading.headers)}
    marks = {at: columns.get(header.removesuffix(RAW_SUFFIX) + HELD_SUFFIX) for header, at in columns.items()}
    return {at: [HeldColumn(heading, mark)] for at, mark in marks.items() if mark is not None}


def _judges(heading: Heading, subjects: Subjects, values: list[int], channels: set[int]) -> _Pairs:
    """A status that would judge several columns must be beyond doubt: "Quality" may be one sensor's signal level."""
    judges = _paired(heading.headers, _STATUSES, subjects, values)
    counts = Counter(status for own in judges.values() for status in own)

    def is_doubtful(status: int) -> bool:
        return status in channels or not StatusColumn(heading, status).is_understood(set(heading.cells(status)))

    doubtful = {status for status, count in counts.items() if count > 1 and is_doubtful(status)}
    return {at: kept for at, own in judges.items() if (kept := [status for status in own if status not in doubtful])}


def _paired(headers: list[str], role: Role, subjects: Subjects, values: list[int]) -> _Pairs:
    """Each column of values with its statuses or units: those named after it, or else the next that name none."""
    by_name: dict[str, int] = {}
    for at in values if subjects else ():
        bare = short_name(headers[at])
        by_name |= dict.fromkeys([letters(bare), word(headers[at]), subject_of(VALUE, bare) or letters(bare)], at)
    companions: _Pairs = {}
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
