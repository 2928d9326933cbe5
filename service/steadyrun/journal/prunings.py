"""Whether retention could have made each pruning.

A pruning keeps the checksums of what it removed, so the chain and every digest hold whatever it has removed.
Only the rules of retention tell an honest one from a removal that is dressed as one.
"""

import sqlite3
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from steadyrun.core.records import SECOND, iso
from steadyrun.core.units import UnitError, kinds, parse_quantity
from steadyrun.journal import encoding, retention
from steadyrun.journal.encoding import PRUNED, PRUNING_HEADER
from steadyrun.journal.format import EARLIEST, LATEST, Head, Row, is_intact

_STORING_LAG = 60 * SECOND  # how far the clock that retention read may be ahead of a scan that is due


@dataclass(frozen=True)
class _Pruning:
    """What a pruning says of itself: it removed these records of `table`, because they were older than `before`."""

    number: int
    table: str
    before: int
    first_time: int
    last_time: int
    first_number: int
    last_number: int


def false_prunings(
    connection: sqlite3.Connection, head: Head, *, noted_records: int | None = None, most: int = -1
) -> Iterator[str]:
    """A sentence for each pruning that breaks a rule of retention; with `most`, among so many of the newest.

    `noted_records` is how many records a digest that was noted down stands for.
    """
    query = "SELECT * FROM (SELECT * FROM prunings ORDER BY number DESC LIMIT ?) ORDER BY number"
    rows = connection.execute("SELECT * FROM prunings") if most < 0 else connection.execute(query, (most,))
    rules = None
    for row in map(Row._make, rows):
        if not (is_intact("prunings", row) and retention.is_well_formed(row)):
            continue  # it accounts for nothing, so its records are told as missing
        rules = rules or _Rules(connection, head, noted_records)
        pruning = _decode(row)
        if objection := rules.objection(pruning):
            yield f"{_subject(pruning)} removed as if by retention (record {row.number}), but {objection}"
    if rules is not None:
        yield from _holes(connection)


def _holes(connection: sqlite3.Connection) -> Iterator[str]:
    """A pruning may name another table than its record was in. That table's serials then have a hole."""
    for table in ("events", "plans", "layouts"):
        query = f"SELECT count(*), max(serial) FROM {table} WHERE typeof(serial) = 'integer'"
        held, newest = connection.execute(query).fetchone()
        if held and newest > held:
            yield f"the {table} are {newest - held} too few, and retention removes none"


def _decode(row: Row) -> _Pruning:
    first_time, last_time = PRUNING_HEADER.unpack_from(row.body)
    numbers = [number for number, _ in PRUNED.iter_unpack(row.body[PRUNING_HEADER.size :])]
    return _Pruning(row.number, row.kind, row.time, first_time, last_time, min(numbers), max(numbers))


def _subject(pruning: _Pruning) -> str:
    if pruning.first_number == pruning.last_number:
        return f"record {pruning.first_number} was"
    return f"records from {pruning.first_number} to {pruning.last_number} were"


class _Rules:
    """The rules of retention, applied to what the journal held when a pruning was written."""

    def __init__(self, connection: sqlite3.Connection, head: Head, noted_records: int | None) -> None:
        self._connection = connection
        self._noted_records = noted_records
        self._marks = retention.marks(connection)
        plans = map(Row._make, connection.execute("SELECT * FROM plans ORDER BY number"))
        self._plans = [encoding.decode_plan(row) for row in plans if is_intact("plans", row)]
        (last_event,) = connection.execute("SELECT max(time) FROM events WHERE typeof(time) = 'integer'").fetchone()
        times = (head.last_scan_time, last_event, *(plan.time for plan in self._plans))
        self._newest = max((time for time in times if time is not None), default=EARLIEST)

    def objection(self, pruning: _Pruning) -> str | None:
        if pruning.table not in retention.PRUNED_TABLES:
            return f"retention removes no {pruning.table}"
        runs = retention.marked_periods(mark for mark in self._marks if mark.id < pruning.number)
        for name, (start, end) in runs.items():
            if start <= pruning.last_time and pruning.first_time <= end:
                return f"retention removes nothing of {name}"
        older = self._held(pruning.table, "number < ? ORDER BY number DESC", pruning.first_number)
        cutoff = self._latest_cutoff(pruning)
        if cutoff is None and not (older is None and self._is_trimmed_beginning(pruning)):
            return "the plan has no retention"
        if not self._fits_between_neighbours(pruning, older):
            return f"the times given do not fit that place among the {pruning.table}"
        if pruning.last_time >= pruning.before or (cutoff is not None and pruning.last_time >= cutoff):
            return "retention removes nothing so young"
        # The oldest go first, so what stays before a removal is a run or a baseline that ends between the two.
        if older is not None and not any(older.time <= end < pruning.first_time for _, end in runs.values()):
            return f"retention would first have removed the older one of {iso(older.time)}"
        return None

    def _held(self, table: str, condition: str, number: int) -> Row | None:
        """The nearest record that is held and intact. Retention passes over a changed one."""
        rows = map(Row._make, self._connection.execute(f"SELECT * FROM {table} WHERE {condition}", (number,)))
        return next((row for row in rows if is_intact(table, row)), None)

    def _fits_between_neighbours(self, pruning: _Pruning, older: Row | None) -> bool:
        younger = self._held(pruning.table, "number > ? ORDER BY number", pruning.first_number)
        earliest = EARLIEST if older is None else older.time
        latest = LATEST if younger is None else younger.time
        is_unbroken = younger is None or younger.number > pruning.last_number
        return is_unbroken and earliest <= pruning.first_time <= pruning.last_time <= latest

    def _latest_cutoff(self, pruning: _Pruning) -> int | None:
        """The time from which on nothing can have been old enough; None without retention.

        The next plan counts too: on a full disk, a service prunes before it has room to store its own plan.
        """
        earlier = [plan for plan in self._plans if plan.id < pruning.number]
        later = self._plans[len(earlier) :]
        cutoffs = [
            self._newest + plan.interval + _STORING_LAG - kept
            for plan in earlier[-1:] + later[:1]
            if (kept := _retention_of(plan.text)) is not None
        ]
        return max(cutoffs, default=None)

    def _is_trimmed_beginning(self, pruning: _Pruning) -> bool:
        """Format 1 has journals whose first records, from before any run, `Journal.prune` took with no plan asking.

        They pass, unless the parties noted a digest while those records were still there.
        """
        is_noted = self._noted_records is not None and pruning.first_number <= self._noted_records < pruning.number
        return not is_noted and all(pruning.last_number < mark.id for mark in self._marks)


@lru_cache(maxsize=8)
def _retention_of(plan_text: str) -> int | None:
    """In microseconds. It is the only key of a plan that the journal reads."""
    try:
        written = tomllib.loads(plan_text)["journal"]["retention"]
        return round(kinds.DURATION.to_si(parse_quantity(written)) * SECOND)
    except (KeyError, TypeError, ValueError, OverflowError, UnitError):
        return None
