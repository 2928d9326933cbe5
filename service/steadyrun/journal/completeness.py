"""A quick look for missing records, for whatever gives a verdict. It counts; `verify` reads everything."""

import sqlite3

from steadyrun.journal.encoding import PRUNED, PRUNING_HEADER
from steadyrun.journal.format import TABLES, Head
from steadyrun.journal.prunings import false_prunings

_PRUNINGS_JUDGED = 1000  # the newest; a month of retention writes about a million


def shortfall(connection: sqlite3.Connection, head: Head, witness: Head | None) -> str | None:
    """What the journal lacks, in a few words, or None if every record is held or was removed by retention."""
    is_witnessed = witness is not None and witness.identity == head.identity
    written = max(head.records, witness.records if witness and is_witnessed else 0)
    held = sum(connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in TABLES)
    query = "SELECT coalesce(sum((length(body) - ?) / ?), 0) FROM prunings"
    (pruned,) = connection.execute(query, (PRUNING_HEADER.size, PRUNED.size)).fetchone()
    if (missing := written - held - pruned) > 0:
        return f"{missing} of {written}"
    return next(false_prunings(connection, head, most=_PRUNINGS_JUDGED), None)
