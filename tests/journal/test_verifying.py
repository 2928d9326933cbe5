import json
import shutil

import pytest

from steadyrun.cli import main
from steadyrun.core.events import Event, RunStarted
from steadyrun.journal import FILE_NAME, NOT_NEEDED, Cursor, Journal, JournalReader, backup, retention, verify
from steadyrun.journal.format import EMPTY_CHAIN, TABLES, checksum, linked
from tests.journal.support import at, begin, fill, held_seconds, scans, sql

RETENTION = 'journal.retention = "1 s"'
TAMPERING = {
    "a value": (f"UPDATE scans SET body = zeroblob(20) WHERE time = {at(50)}", "scans, is changed"),
    "a time": (f"UPDATE scans SET time = time + 1 WHERE time = {at(50)}", "scans, is changed"),
    "a type": (f"UPDATE scans SET body = 'x', checksum = NULL WHERE time = {at(50)}", "scans, is changed"),
    "a plan": ("UPDATE plans SET body = CAST(replace(body, 'the', 'our') AS BLOB)", "plans, is changed"),
    "an event": ("UPDATE events SET kind = 'run' WHERE serial = 2", "events, is changed"),
    "a result": ("UPDATE assessments SET body = zeroblob(50) WHERE serial = 2", "assessments, is changed"),
    "a scan removed": (f"DELETE FROM scans WHERE time = {at(50)}", "is missing"),
    "the tail removed": ("DELETE FROM events WHERE serial = 10", "is missing"),
    "all scans removed": ("DELETE FROM scans", "are missing"),
    "reordered": ("UPDATE scans SET number = -number WHERE number IN (3, 4)", "outside the chain"),
    "added": ("INSERT INTO events SELECT 9999, 11, time, plan, kind, checksum, body FROM events LIMIT 1", "added"),
    "the count": ("UPDATE head SET scans = 99", "rewritten"),
    "no head": ("DELETE FROM head", "damaged"),
    "no table": ("DROP TABLE trends", "damaged"),
}


@pytest.mark.parametrize(("statement", "finding"), TAMPERING.values(), ids=TAMPERING)
def test_tampering_is_found(tmp_path, capsys, statement, finding):
    assert main(["verify", "--data", str(fill(tmp_path))]) == 0
    sql(tmp_path, statement)
    assert main(["verify", "--data", str(tmp_path)]) == 1
    assert finding in capsys.readouterr().out


def test_two_swapped_scans_are_found(tmp_path):
    swap = (
        "UPDATE scans SET number = -number WHERE number IN (3, 4)",
        "UPDATE scans SET number = 7 + number WHERE number < 0",
    )
    sql(fill(tmp_path), *swap)
    assert len(verify(tmp_path).problems) == 2


def test_a_changed_scan_is_never_read_as_a_number(tmp_path):
    sql(fill(tmp_path), TAMPERING["a value"][0])
    assert held_seconds(tmp_path) == [*range(50), *range(51, 100)]
    with Journal(tmp_path) as journal:
        assert "1 of the journal's newest scans" in journal.recovery.message
    assert not verify(tmp_path).ok


def forge(folder, second):
    """Change a scan as someone would who knows the format: checksum and chain too."""
    row = sql(folder, f"SELECT * FROM scans WHERE time = {at(second)}")[0]
    body = row[6][:-1] + b"\x11"
    seal = checksum("scans", *row[:5], body)
    sql(folder, f"UPDATE scans SET body = x'{body.hex()}', checksum = x'{seal.hex()}' WHERE number = {row[0]}")
    assert "rewritten" in verify(folder).problems[0]
    seals = sql(folder, " UNION ".join(f"SELECT number, checksum FROM {table}" for table in TABLES))
    for (body,) in sql(folder, "SELECT body FROM prunings"):
        seals += retention.PRUNED.iter_unpack(body[16:])
    chain = EMPTY_CHAIN
    for _, seal in sorted(seals):
        chain = linked(chain, seal)
    sql(folder, f"UPDATE head SET chain = x'{chain.hex()}'")


def test_a_noted_digest_holds_as_the_journal_grows_and_exposes_a_forgery(tmp_path, capsys):
    digest = JournalReader(fill(tmp_path)).digest()
    with Journal(tmp_path) as journal:
        journal.write(scans=scans(100, 5))
    assert main(["verify", "--data", str(tmp_path), "--digest", digest.upper(), "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["ok"], document["scans"], document["digest"]) == (True, 105, JournalReader(tmp_path).digest())
    forge(tmp_path, 50)
    assert verify(tmp_path).ok
    assert "does not match" in verify(tmp_path, digest).problems[0]
    assert main(["verify", "--data", str(tmp_path), "--digest", digest[:-1]]) == 2


def test_an_older_file_put_back_is_found(tmp_path):
    data, older = fill(tmp_path / "data"), tmp_path / "older"
    backup(data, older)
    with Journal(data) as journal:
        journal.write(scans=scans(100, 5))
    digest = JournalReader(data).digest()
    assert "has only" in verify(older, digest).problems[0]
    shutil.copy(older / FILE_NAME, data)
    assert "are missing" in verify(data).problems[0]


def with_run(folder, start, end):
    with Journal(fill(folder, text=RETENTION)) as journal:
        journal.write(events=[RunStarted(at(99), run=1, start=at(start), end=at(end), author="", message="")])
    return folder


def test_retention_spares_runs_and_what_is_not_forwarded(tmp_path):
    reader = JournalReader(with_run(tmp_path, 25, 34))
    keep = [(at(20), at(34)), (at(25), at(30)), (at(200), at(300))]
    with Journal(tmp_path) as journal:
        assert journal.prune(at(90), keep, ["history"]) == 0
        reader.cursors.set("history", Cursor("", at(59), 0, 0))
        reader.cursors.set("pager", Cursor("", NOT_NEEDED, NOT_NEEDED, 0))
        while journal.prune(at(90), keep, ["history", "pager"]):
            pass
        assert held_seconds(tmp_path) == [*range(20, 35), *range(60, 100)]
        assert len(list(reader.assessments())) == 10
        assert reader.trend("T0").low.tolist() == [20, 30, 60, 70, 80, 90]
        while journal.prune(at(90), keep, []):
            pass
        assert held_seconds(tmp_path) == [*range(20, 35), *range(90, 100)]
        assert [each.time for each in reader.assessments()] == [at(29), at(99)]
        assert (journal.scans_stored, len(reader.events(Event))) == (100, 11)
    outcome = verify(tmp_path)
    assert (outcome.ok, outcome.scans, outcome.pruned) == (True, 25, 75)
    assert "Retention has removed 75 scans" in outcome.notes[0]


def test_a_digest_from_a_pruned_time_still_guards_the_kept_run(tmp_path):
    digest = JournalReader(with_run(tmp_path, 20, 29)).digest()
    with Journal(tmp_path) as journal:
        journal.write(scans=scans(100, 50))
        while journal.prune(at(140), [(at(20), at(29))], []):
            pass
    assert verify(tmp_path, digest).ok
    forge(tmp_path, 25)
    assert not verify(tmp_path, digest).ok


def test_retention_works_in_bounded_batches_and_its_room_is_used_again(tmp_path):
    with Journal(tmp_path, durable=False) as journal:
        begin(journal, 200)
        journal.write(scans=scans(0, 5000, 200))
        assert [journal.prune(at(5000), [], []) for _ in range(4)] == [2000, 2000, 1000, 0]
    size = (tmp_path / FILE_NAME).stat().st_size
    with Journal(tmp_path, durable=False) as journal:
        assert journal.last_scan_time == at(4999)
        journal.write(scans=scans(5000, 4500, 200))
    assert (tmp_path / FILE_NAME).stat().st_size == size
    assert verify(tmp_path).ok


def test_backup_of_a_running_journal_is_one_file_that_can_be_used(tmp_path, capsys):
    data, copy = fill(tmp_path / "data"), tmp_path / "copy"
    with Journal(data) as journal:
        journal.write(scans=scans(100))
        assert main(["backup", "--data", str(data), str(copy)]) == 0
        assert JournalReader(data).digest() in capsys.readouterr().out
        journal.write(scans=scans(101))
    assert [path.name for path in copy.iterdir()] == [FILE_NAME]
    assert held_seconds(copy) == list(range(101))
    for target in (copy, data):
        assert main(["backup", "--data", str(data), str(target)]) == 2
        assert "never overwritten" in capsys.readouterr().err
    with Journal(copy) as journal:
        assert (journal.recovery, journal.scans_stored) == (None, 101)
