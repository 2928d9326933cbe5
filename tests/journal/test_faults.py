"""Kills, damage and a full disk."""

import random
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import Event, LateScans, UnknownEvent
from steadyrun.journal import FILE_NAME, Journal, JournalFull, JournalReader, backup, recovery, verify
from steadyrun.journal.format import PAGE_SIZE
from tests.journal.support import at, begin, fill, held_seconds, overwrite, page_of, scans, small_disk, sql, use_up

pytestmark = pytest.mark.slow

WRITER = """
import sys
from steadyrun.journal import Journal
from tests.journal.support import assessment, begin, scans
journal = Journal(sys.argv[1])
assert journal.recovery is None
begin(journal, 200)
while True:
    journal.write(scans=scans(journal.scans_stored, 1, 200), assessments=[assessment(journal.scans_stored)])
    print(journal.scans_stored, flush=True)
"""
ROOT = Path(__file__).resolve().parents[2]


def killed_writer(folder, writes):
    """The count of stored scans that the writer last told."""
    with subprocess.Popen([sys.executable, "-c", WRITER, folder], stdout=subprocess.PIPE, cwd=ROOT) as writer:
        told = [writer.stdout.readline() for _ in range(writes)]
        writer.kill()
        return int([*told, *writer.stdout][-1])


def test_no_stored_scan_is_lost_to_a_kill(tmp_path):
    for writes in random.Random(1).sample(range(1, 80), 6):
        stored = killed_writer(tmp_path, writes)
        assert held_seconds(tmp_path)[:stored] == list(range(stored))
        assert verify(tmp_path).ok


def test_a_broken_page_costs_only_its_own_scans(tmp_path):
    overwrite(fill(tmp_path, 300, 200) / FILE_NAME, page_of(tmp_path, 150))
    damaged = (tmp_path / FILE_NAME).read_bytes()
    readable = held_seconds(tmp_path)
    assert 290 <= len(readable) < 300 and 150 not in readable
    assert not verify(tmp_path).ok
    with Journal(tmp_path) as journal:
        assert f"{300 - len(readable)} scans were lost" in journal.recovery.message
        assert journal.scans_stored == 300
        journal.write(scans=scans(300, 1, 200))
    assert held_seconds(tmp_path) == [*readable, 300]
    assert next(tmp_path.glob(f"damaged-*/{FILE_NAME}")).read_bytes() == damaged
    outcome = verify(tmp_path)
    assert "are missing" in outcome.problems[0] and "set aside" in outcome.notes[0]
    with Journal(tmp_path) as journal:
        assert journal.recovery is None


@pytest.mark.parametrize("width", [200, 5000])
@pytest.mark.parametrize("size", [100, 3 * PAGE_SIZE])
def test_all_is_kept_when_the_header_and_the_root_are_gone(tmp_path, width, size):
    digest = JournalReader(fill(tmp_path, 50, width)).digest()
    overwrite(tmp_path / FILE_NAME, 0, size)
    with Journal(tmp_path) as journal:
        assert "All 50 scans were kept" in journal.recovery.message
    assert held_seconds(tmp_path) == list(range(50))
    assert verify(tmp_path, digest).ok


def test_a_lost_plan_comes_back_from_its_copy(tmp_path):
    page = sql(fill(tmp_path), "SELECT rootpage FROM sqlite_master WHERE name = 'plans'")[0][0]
    overwrite(tmp_path / FILE_NAME, (page - 1) * PAGE_SIZE)
    Journal(tmp_path).close()
    assert held_seconds(tmp_path) == list(range(100))
    assert verify(tmp_path).ok


@pytest.mark.parametrize("share", [0, 0.7])
def test_a_cut_off_file_is_reported_and_its_ids_and_times_are_not_used_again(tmp_path, share):
    last_id = JournalReader(fill(tmp_path, 300, 200)).events(Event)[-1].id
    content = (tmp_path / FILE_NAME).read_bytes()
    (tmp_path / FILE_NAME).write_bytes(content[: int(share * len(content))])
    with Journal(tmp_path) as journal:
        assert "scans were lost" in journal.recovery.message
        assert journal.last_scan_time == at(299)
    kept = held_seconds(tmp_path)
    assert 200 * share <= len(kept) < 300
    assert JournalReader(tmp_path).events(Event)[-1].id > last_id


def test_scans_behind_damage_in_the_write_ahead_log_are_recovered(tmp_path):
    stored = killed_writer(tmp_path, 10)
    (tmp_path / f"{FILE_NAME}-shm").unlink()
    overwrite(tmp_path / f"{FILE_NAME}-wal", 32 + 24 + 5000, 8)
    with Journal(tmp_path) as journal:
        assert "newest records are missing" in journal.recovery.message
    assert held_seconds(tmp_path)[:stored] == list(range(stored))


def test_a_deleted_write_ahead_log_is_reported(tmp_path):
    killed_writer(tmp_path, 10)
    (tmp_path / f"{FILE_NAME}-wal").unlink()
    assert not verify(tmp_path).ok
    with Journal(tmp_path) as journal:
        assert "scans were lost" in journal.recovery.message


def test_a_vanished_file_is_reported(tmp_path):
    (fill(tmp_path) / FILE_NAME).unlink()
    with Journal(tmp_path) as journal:
        assert "100 scans, was gone" in journal.recovery.message
    assert verify(tmp_path).ok


def test_without_room_for_a_copy_logging_goes_on_and_backup_gets_the_scans_out(tmp_path):
    with small_disk(tmp_path / "disk", "6m") as disk:
        with Journal(disk) as journal:
            begin(journal, 200)
            for first in range(0, 3500, 100):
                journal.write(scans=scans(first, 100, 200), events=[UnknownEvent(at(first), "note")])
        overwrite(disk / FILE_NAME, 0)
        with Journal(disk) as journal:
            assert "no room" in journal.recovery.message
            journal.write(scans=scans(3500, 1, 200))
        notes = [event for event in JournalReader(disk).events(Event) if event.kind == "note"]
        assert (held_seconds(disk), len(notes)) == ([3500], 35)
        assert backup(next(disk.glob("damaged-*")), tmp_path / "copy").scans == 3500


def test_damage_met_while_writing_is_set_aside_and_the_write_goes_through(tmp_path):
    reader = JournalReader(fill(tmp_path, 100, 200))
    page = sql(tmp_path, "SELECT rootpage FROM sqlite_master WHERE name = 'scans_by_time'")[0][0]
    with Journal(tmp_path) as journal:
        damage = f"f = open({str(tmp_path / FILE_NAME)!r}, 'r+b'); f.seek({(page - 1) * PAGE_SIZE}); f.write(bytes(99))"
        subprocess.run([sys.executable, "-c", damage], check=True)
        journal.write(scans=scans(100, 1, 200))
        assert "All 100 scans were kept" in journal.recovery.message
        assert reader.span() == (at(0), at(100))
    assert verify(tmp_path).ok


def test_a_rebuild_does_not_bring_pruned_scans_back(tmp_path):
    with Journal(fill(tmp_path, 300, 200)) as journal:
        journal.prune(at(200), [], [])
    overwrite(tmp_path / FILE_NAME, 0)
    Journal(tmp_path).close()
    assert held_seconds(tmp_path) == list(range(200, 300))
    assert verify(tmp_path).ok


def test_a_rebuild_that_was_cut_off_is_finished(tmp_path, monkeypatch):
    overwrite(fill(tmp_path) / FILE_NAME, 0)

    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(recovery, "_install", die)
        Journal(tmp_path)
    Journal(tmp_path).close()
    assert held_seconds(tmp_path) == list(range(100))


@pytest.mark.parametrize("seed", range(40))
def test_random_damage_gives_no_wrong_number_and_no_traceback(tmp_path, seed):
    chance, path = random.Random(seed), fill(tmp_path, 60, 200) / FILE_NAME
    content = bytearray(path.read_bytes())
    for _ in range(chance.choice([1, 5, 30])):
        offset = chance.randrange(0, len(content), PAGE_SIZE) + chance.choice([0, 3, 8, 100, 7000, 8100])
        size = chance.choice([1, 4, 64])
        content[offset : offset + size] = chance.randbytes(size)
    path.write_bytes(content)
    is_whole = verify(tmp_path).ok
    try:
        assert held_seconds(tmp_path) == list(range(60)) or not is_whole
    except SteadyrunError:
        assert not is_whole
    with Journal(tmp_path) as journal:
        begin(journal, 200)
        journal.write(scans=scans(60, 1, 200), events=[UnknownEvent(at(60), "note")])
    assert held_seconds(tmp_path)[-1] == 60
    assert len(held_seconds(tmp_path)) == 61 or journal.recovery


@pytest.mark.parametrize("is_header", [True, False])
def test_backup_copies_what_is_readable(tmp_path, is_header):
    data = fill(tmp_path / "data", 100, 200)
    overwrite(data / FILE_NAME, 0 if is_header else page_of(data, 50))
    assert backup(data, tmp_path / "copy").ok == is_header
    assert len(held_seconds(tmp_path / "copy")) >= 90


def write_until_full(journal):
    with pytest.raises(JournalFull):
        for second in count(journal.scans_stored):
            journal.write(scans=scans(second, 1, 200))
    return journal.scans_stored


def test_a_full_disk_takes_events_survives_a_restart_and_resumes(tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        data = disk / "data"
        with Journal(data) as journal:
            begin(journal, 200)
            journal.write(scans=scans(0, 100, 200))
            filler = use_up(disk)
            assert journal.disk().free_bytes == 0
            stored = write_until_full(journal)
            for note in range(100):
                journal.write(events=[UnknownEvent(at(note), "note", {"message": "x" * 200})])
                assert write_until_full(journal) == stored
            assert held_seconds(data) == list(range(stored))
        use_up(disk)
        assert verify(data).events == 100
        with Journal(data) as journal:
            begin(journal, 200)
            assert (journal.recovery, write_until_full(journal)) == (None, stored)
            filler.unlink()
            journal.write(scans=scans(stored, 1, 200))
        assert (verify(data).ok, verify(data).scans) == (True, stored + 1)


def test_late_readings_leave_the_reserve_to_alerts_and_entries(tmp_path):
    part = LateScans(at(0), batch="a", ages=[0], cells="A" * 20_000, message="1 late scan stored")
    with small_disk(tmp_path / "disk") as disk, Journal(disk / "data") as journal:
        use_up(disk)
        with pytest.raises(JournalFull):
            while True:
                journal.write(events=[part])
        journal.write(events=[UnknownEvent(at(0), "remark", {"message": "x" * 100_000})])
        assert JournalReader(disk / "data").events(Event)[-1].kind == "remark"


def test_retention_gets_a_journal_that_filled_its_disk_going_again(tmp_path):
    with small_disk(tmp_path / "disk", "4m") as disk, Journal(disk) as journal:
        begin(journal, 200)
        stored = write_until_full(journal)
        assert stored > 2500
        while journal.prune(at(stored - 100), [], []):
            pass
        assert write_until_full(journal) > stored + 2000
        assert verify(disk).ok


def test_a_file_size_limit_is_a_full_disk(tmp_path):
    pytest.importorskip("resource")
    script = """
import resource, sys
from steadyrun.journal import Journal
from tests.journal.test_faults import begin, scans, write_until_full
with Journal(sys.argv[1]) as journal:
    begin(journal, 200)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, usual[1]))
    stored = write_until_full(journal)
    resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    journal.write(scans=scans(stored, 1, 200))
    print(stored)
"""
    stored = int(subprocess.check_output([sys.executable, "-c", script, tmp_path], cwd=ROOT))
    assert stored > 200 and held_seconds(tmp_path) == list(range(stored + 1))
    assert verify(tmp_path).ok


@pytest.mark.parametrize("left", ["", "-wal", "-wal -shm"], ids=["closed", "log", "log and index"])
def test_a_read_only_copy_can_be_read(tmp_path, left):
    data = tmp_path / "data"
    stored = killed_writer(data, 5)
    if not left:
        Journal(data).close()
    with small_disk(tmp_path / "disk") as disk:
        for suffix in ["", *left.split()]:
            shutil.copy(data / f"{FILE_NAME}{suffix}", disk)
        subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
        assert held_seconds(disk)[:stored] == list(range(stored))
        assert verify(disk).ok
        assert backup(disk, tmp_path / "copy").ok
