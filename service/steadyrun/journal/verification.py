"""Checks every record, the chain over them, and a digest that was noted down earlier."""

import heapq
import re
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import JournalRecovered, kinds_of
from steadyrun.core.records import iso
from steadyrun.journal import database, encoding, retention
from steadyrun.journal.errors import JournalDamaged
from steadyrun.journal.format import (
    EMPTY_CHAIN,
    TABLES,
    Head,
    Row,
    digest_text,
    is_intact,
    linked,
    read_head,
    read_witness,
)
from steadyrun.journal.prunings import false_prunings

_MOST_PROBLEMS = 50
_ROWS_AT_ONCE = 100


@dataclass(frozen=True)
class Verification:
    """`scans` and `events` count what is held and intact; `pruned` the scans that retention has removed."""

    problems: tuple[str, ...]
    digest: str | None = None
    records: int = 0
    scans: int = 0
    events: int = 0
    pruned: int = 0
    start: int | None = None
    end: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.problems


class ChainEntry(NamedTuple):
    """A place in the chain. `time` is None for a pruned or changed record."""

    number: int
    table: str
    state: str  # "intact", "changed" or "pruned"
    checksum: bytes
    time: int | None = None


def _table_entries(connection: sqlite3.Connection, table: str, last: int) -> Iterator[ChainEntry]:
    following = 1
    while following <= last:
        rows, following = database.read_rows(connection, table, following, last, _ROWS_AT_ONCE, lambda _: None)
        for row in rows:
            if is_intact(table, row):
                yield ChainEntry(row.number, table, "intact", row.checksum, row.time)
            else:
                yield ChainEntry(row.number, table, "changed", row.checksum if type(row.checksum) is bytes else b"")


def chain_entries(connection: sqlite3.Connection, last: int) -> Iterator[ChainEntry]:
    """Every record up to number `last` that is held or was pruned, by number."""
    pruned = (
        ChainEntry(number, table, "pruned", seal) for number, table, seal in retention.removed_records(connection)
    )
    return heapq.merge(pruned, *(_table_entries(connection, table, last) for table in TABLES))


@dataclass
class _Walk:
    """Follows the chain and collects what is wrong with it."""

    noted_records: int | None
    chain: bytes = EMPTY_CHAIN
    noted_chain: bytes | None = None
    last: int = 0
    start: int | None = None
    end: int | None = None
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)
    unlisted: int = 0

    def take(self, entry: ChainEntry) -> None:
        if entry.number != self.last + 1:
            self.skip_to(entry.number)
        if entry.state == "changed":
            self.tell(f"record {entry.number}, one of the {entry.table}, is changed")
        elif entry.table == "scans" and entry.time is not None:
            self.start, self.end = entry.time if self.start is None else self.start, entry.time
        self.counts[entry.table, entry.state] += 1
        self.chain, self.last = linked(self.chain, entry.checksum), entry.number
        if self.last == self.noted_records:
            self.noted_chain = self.chain

    def skip_to(self, number: int) -> None:
        if number <= self.last:
            self.tell(f"record {number} is there twice or out of order")
        elif number == self.last + 2:
            self.tell(f"record {self.last + 1} is missing")
        elif number > self.last + 2:
            self.tell(f"records {self.last + 1} to {number - 1} are missing")

    def tell(self, problem: str) -> None:
        self.add(problem if self.end is None else f"{problem} (after {iso(self.end)})")

    def add(self, problem: str) -> None:
        if len(self.problems) == _MOST_PROBLEMS:
            self.unlisted += 1
        else:
            self.problems.append(problem)


def _parse(digest: str) -> tuple[int, bytes]:
    if found := re.fullmatch(r"\s*([0-9]{1,18})[- ]((?:[- ]?[0-9a-fA-F]){32})\s*", digest):
        return int(found[1]), bytes.fromhex(re.sub("[- ]", "", found[2]))
    raise SteadyrunError(
        f'"{digest[:80]}" is not a digest; give it whole: a number, then eight groups of four characters'
    )


def records_of(digest: str) -> int:
    """How many records it stands for. Raises `SteadyrunError` if it is no digest."""
    return _parse(digest)[0]


def verify(folder: Path, digest: str | None = None) -> Verification:
    """Read the whole journal. With `digest`, also confirm that it still begins with what that stood for."""
    folder = Path(folder)
    noted = None if digest is None else _parse(digest)
    database.require_journal(folder)
    witness = read_witness(folder)  # before the head, which a running service moves on
    try:
        with database.reading(folder) as connection:
            database.check_format(connection, folder)
            return _verify(connection, read_head(connection, folder), witness, noted)
    except JournalDamaged as damage:
        return Verification((str(damage),))


def _verify(
    connection: sqlite3.Connection, head: Head, witness: Head | None, noted: tuple[int, bytes] | None
) -> Verification:
    walk = _Walk(noted[0] if noted else None, noted_chain=EMPTY_CHAIN if noted and not noted[0] else None)
    for entry in chain_entries(connection, head.records):
        walk.take(entry)
    is_witnessed = witness is not None and witness.identity == head.identity
    walk.skip_to(max(head.records, witness.records if witness and is_witnessed else 0) + 1)
    for problem in _pruning_problems(connection, head, walk.noted_records):
        walk.add(problem)
    problems = walk.problems + ([f"and {walk.unlisted} more"] if walk.unlisted else [])
    scans, pruned = walk.counts["scans", "intact"], walk.counts["scans", "pruned"]
    if not problems and (walk.chain != head.chain or scans + pruned != head.scans):
        problems.append("the records do not add up to the end of the chain: some were rewritten")
    problems += _structure_problems(connection, head)
    if noted and noted[0] > head.records:
        problems.append(f"the digest stands for {noted[0]} records, but the journal has only {head.records}")
    elif noted and not (walk.noted_chain or b"").startswith(noted[1]):
        problems.append(
            f"the digest does not match the first {noted[0]} records: they have changed, "
            "or it is mistyped or belongs to another journal"
        )
    return Verification(
        tuple(problems),
        digest_text(head.records, head.chain),
        head.records,
        scans,
        walk.counts["events", "intact"],
        pruned,
        walk.start,
        walk.end,
        tuple(_notes(connection, pruned)),
    )


def _pruning_problems(connection: sqlite3.Connection, head: Head, noted_records: int | None) -> Iterator[str]:
    with suppress(sqlite3.DatabaseError):  # broken pages are told with the structure
        yield from false_prunings(connection, head, noted_records=noted_records)


def _structure_problems(connection: sqlite3.Connection, head: Head) -> Iterator[str]:
    """What the chain cannot show: rows outside it, and indexes that would hide records from a reader."""
    if not database.has_our_schema(connection):
        yield "the tables are not those of a journal"
    try:
        for table in TABLES:
            query = f"SELECT count(*) FROM {table} WHERE number < 1 OR number > ?"
            if added := connection.execute(query, (head.records,)).fetchone()[0]:
                yield f"{added} of the {table} were added outside the chain"
        is_sound = connection.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        is_sound = False
    if not is_sound:
        yield "some pages of the file are broken; `steadyrun backup` copies what is readable"


def _notes(connection: sqlite3.Connection, pruned: int) -> Iterator[str]:
    if pruned:
        rows = map(Row._make, connection.execute("SELECT * FROM prunings WHERE kind = 'scans'"))
        sound = (row for row in rows if is_intact("prunings", row) and retention.is_well_formed(row))
        periods = [encoding.PRUNING_HEADER.unpack_from(row.body) for row in sound]
        first, last = min(period[0] for period in periods), max(period[1] for period in periods)
        yield f"Retention has removed {pruned} scans between {iso(first)} and {iso(last)}"
    for row in map(Row._make, connection.execute("SELECT * FROM events WHERE kind = ?", kinds_of(JournalRecovered))):
        if is_intact("events", row) and isinstance(event := encoding.decode_event(row), JournalRecovered):
            yield f"{iso(event.time)}: {event.message}"
