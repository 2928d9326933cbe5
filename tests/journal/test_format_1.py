"""Format 1 is a promise. `format_1.sql` was dumped from `write_sample` by its first release; never regenerate it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from steadyrun.core.events import Event, UnknownEvent
from steadyrun.core.records import Assessment, CriterionReading, ResultReading, Scans
from steadyrun.journal import FILE_NAME, Journal, JournalReader, verify
from tests.journal.support import assessment, at, begin, scans, trend

DIGEST = "12-0170-9886-d8aa-1dc8-39d2-e720-1bbf-1ad9"
VALUES = [[1.5, 0.1, np.nan], [2.0**31 - 1, -np.inf, 3.0]]
QUALITY = [[0, 1, 11], [0, 18, 0]]
UNKNOWN = Assessment(
    at(3), "unknown", {"steady": CriterionReading("unknown", None, None, "K")}, {"duty": ResultReading(7.0, "MW", None)}
)


def write_sample(folder):
    with Journal(folder) as journal:
        begin(journal, text='title = "Prüfung"')
        journal.write(scans=scans(0, 2), assessments=[assessment(2), UNKNOWN])
        journal.write(scans=Scans(at(np.array([2, 3])), np.array(VALUES), np.array(QUALITY, np.uint8)))
        journal.write(trends=[trend(1, 3)], events=[UnknownEvent(at(3), "note", {"message": "20 °C"})])
        journal.prune(at(1), [], [])


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection:
        connection.executescript(Path(__file__).with_name("format_1.sql").read_text())
    return tmp_path


def test_it_is_still_read(old):
    reader = JournalReader(old)
    ((plan, block),) = reader.scans()
    assert [(each.id, each.text) for each in reader.plans()] == [(plan, 'title = "Prüfung"')]
    assert block.times.tolist() == [at(1), at(2), at(3)]
    np.testing.assert_array_equal(block.values, [[1, 1.25, 1.5], *VALUES])
    assert block.quality.tolist() == [[0, 0, 0], *QUALITY]
    assert list(reader.assessments()) == [assessment(2), UNKNOWN]
    assert reader.trend("T1").mean.tolist() == [2.25]
    assert [(event.kind, event.stored) for event in reader.events(Event)] == [("note", {"message": "20 °C"})]


def test_it_is_still_continued_and_its_digest_still_holds(old):
    with Journal(old) as journal:
        assert (journal.recovery, journal.scans_stored) == (None, 4)
        journal.write(scans=scans(4))
    outcome = verify(old, DIGEST)
    assert (outcome.problems, outcome.scans, outcome.pruned) == ((), 4, 1)


def test_it_is_still_written(old):
    write_sample(old / "new")
    assert JournalReader(old / "new").digest() == DIGEST
