"""A removal that is dressed as retention keeps the chain and every digest. It must be found all the same."""

import sqlite3
import struct
from contextlib import closing

import pytest

from steadyrun.core.events import RunRejected, RunStarted, RunStopped
from steadyrun.journal import FILE_NAME, Journal, JournalReader, verify
from steadyrun.journal.format import Draft, append, read_head, write_head
from tests.journal.support import assessment, at, begin, held_seconds, scans, sql, trend

WITHOUT = 'title = "Kept for ever"'
WITH = '[journal]\nretention = "5 min"\n'


def run_event(kind, second, run, start, end, **fields):
    end = None if end is None else at(end)
    return kind(at(second), run=run, start=at(start), end=end, author="", message="", **fields)


def logged(folder, plan):
    """1,000 s of scans. Run 1 lasts from 100 to 199 s, and is then rejected; run 2 from 300 to 399 s."""
    events = {
        100: [run_event(RunStarted, 100, 1, 100, None)],
        200: [run_event(RunStopped, 200, 1, 100, 199), run_event(RunRejected, 200, 1, 100, 199, reason="Leak")],
        400: [run_event(RunStarted, 400, 2, 300, 399)],
    }
    with Journal(folder, durable=False) as journal:
        begin(journal, text=plan)
        for first in range(0, 1000, 50):
            journal.write(events=events.get(first, []))
            journal.write(
                scans=scans(first, 50), assessments=[assessment(first + 49)], trends=[trend(first, first + 49)]
            )
    return JournalReader(folder).digest()


def dress_up(folder, table, where, *, named=None, claimed=None, before=1000):
    """Removes one record and enters a pruning for it, as someone would who knows the format."""
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection, connection:
        number, seal, time = connection.execute(f"SELECT number, checksum, time FROM {table} WHERE {where}").fetchone()
        connection.execute(f"DELETE FROM {table} WHERE number = ?", (number,))
        time = time if claimed is None else at(claimed)
        draft = Draft(at(before), named or table, struct.pack("<3q", time, time, number) + seal)
        write_head(connection, append(connection, read_head(connection, folder), "prunings", 0, [draft]))


def prune(folder, before, keep=()):
    with Journal(folder, durable=False) as journal:
        while journal.prune(at(before), keep, []):
            pass


REMOVALS = {
    "an event": (WITH, "events", "kind = 'run_rejected'", {}, "removes no events"),
    "a plan": (WITH, "plans", "1", {}, "removes no plans"),
    "a layout": (WITH, "layouts", "1", {}, "removes no layouts"),
    "an event called a trend": (WITH, "events", "kind = 'run_rejected'", {"named": "trends"}, "events are 1 too few"),
    "the newest event called a trend": (WITH, "events", "serial = 4", {"named": "trends"}, "would first have removed"),
    "a scan of a run": (WITH, "scans", f"time = {at(150)}", {}, "nothing of run 1"),
    "the last scan of a marked run": (WITH, "scans", f"time = {at(399)}", {}, "nothing of run 2"),
    "a scan of a run with a false time": (WITH, "scans", f"time = {at(150)}", {"claimed": 5}, "do not fit"),
    "an upset just before a run": (WITH, "scans", f"time = {at(95)}", {}, "would first have removed"),
    "a scan without retention": (WITHOUT, "scans", f"time = {at(200)}", {}, "has no retention"),
    "the first scan, after a digest": (WITHOUT, "scans", f"time = {at(0)}", {}, "has no retention"),
    "a scan as young as the pruning": (WITH, "scans", f"time = {at(0)}", {"before": 0}, "so young"),
}


@pytest.mark.parametrize(("plan", "table", "where", "lies", "told"), REMOVALS.values(), ids=REMOVALS)
def test_a_removal_dressed_as_retention_is_found(tmp_path, plan, table, where, lies, told):
    digest = logged(tmp_path, plan)
    dress_up(tmp_path, table, where, **lies)
    assert told in " ".join(verify(tmp_path, digest).problems)


def test_scans_younger_than_the_retention_may_not_go(tmp_path):
    logged(tmp_path, WITH)
    prune(tmp_path, 900)
    assert "so young" in verify(tmp_path).problems[0]


def test_a_pruning_that_names_no_record_is_no_reason_to_crash(tmp_path):
    logged(tmp_path, WITH)
    dress_up(tmp_path, "scans", f"time = {at(0)}")
    sql(tmp_path, "DELETE FROM prunings")
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection, connection:
        drafts = [Draft(at(1), "scans", b"cut")]
        write_head(connection, append(connection, read_head(connection, tmp_path), "prunings", 0, drafts))
    assert "is missing" in verify(tmp_path).problems[0]


def test_true_retention_spares_runs_unasked_and_verifies(tmp_path):
    digest = logged(tmp_path, WITH)
    prune(tmp_path, 250, [(at(80), at(199))])
    prune(tmp_path, 699)
    assert held_seconds(tmp_path) == [*range(100, 200), *range(300, 400), *range(699, 1000)]
    assert verify(tmp_path, digest).problems == ()
    assert JournalReader(tmp_path).missing() is None


def test_a_later_run_or_plan_does_not_make_a_pruning_false(tmp_path):
    digest = logged(tmp_path, WITH)
    prune(tmp_path, 699)
    with Journal(tmp_path) as journal:
        begin(journal, text=WITHOUT, second=1000)
        journal.write(events=[run_event(RunStarted, 1000, 3, 600, 800)])
    assert verify(tmp_path, digest).problems == ()


def test_a_service_may_prune_before_it_has_room_for_its_plan(tmp_path):
    digest = logged(tmp_path, WITHOUT)
    prune(tmp_path, 699)
    assert not verify(tmp_path, digest).ok
    with Journal(tmp_path) as journal:
        begin(journal, text=WITH, second=1000)
    assert verify(tmp_path, digest).problems == ()


def test_the_quick_look_finds_a_deleted_and_a_dressed_up_record(tmp_path):
    for name in ("deleted", "dressed"):
        logged(tmp_path / name, WITH)
    sql(tmp_path / "deleted", "DELETE FROM events WHERE serial = 4")
    dress_up(tmp_path / "dressed", "scans", f"time = {at(150)}")
    assert "(1 of 1046)" in JournalReader(tmp_path / "deleted").missing().message
    assert "nothing of run 1" in JournalReader(tmp_path / "dressed").missing().message
