import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from steadyrun.core.events import Event, Replayed, ScansLost, ServiceStopped, UnknownEvent, WordedEvent
from steadyrun.core.records import Assessment, CriterionReading, ResultReading, Scans
from steadyrun.journal import FILE_NAME, Journal, JournalBusy, JournalError, JournalReader, Trend, plots, verify
from steadyrun.journal.encoding import decode_scans, encode_scans
from steadyrun.journal.format import Row
from tests.journal.support import assessment, at, begin, fill, held_seconds, scans, sql, trend

SHAPES = st.tuples(st.integers(1, 5), st.integers(0, 20))
VALUES = st.floats() | st.floats(width=32) | st.integers(-(2**31), 2**31).map(float)


@given(SHAPES.flatmap(lambda shape: st.tuples(arrays(float, shape, elements=VALUES), arrays(np.uint8, shape))))
def test_every_value_and_quality_comes_back_exactly(arrays):
    written = Scans(np.arange(len(arrays[0])), *arrays)
    read = decode_scans([Row(0, 0, time, 0, "", b"", body) for time, _, body in encode_scans(written)])
    np.testing.assert_array_equal(read.values, written.values)
    np.testing.assert_array_equal(np.signbit(read.values[read.values == 0]), np.signbit(arrays[0][arrays[0] == 0]))
    np.testing.assert_array_equal(read.quality, written.quality)


def test_a_wide_column_does_not_widen_the_rest():
    block = scans(0, width=200)
    block.values[0, 7] = 2**31 - 1
    assert len(next(encode_scans(block)).body) < 200 * 4 + 40


def test_200_channels_with_results_take_under_8_bytes_a_sample(tmp_path):
    random = np.random.default_rng(1)
    with Journal(tmp_path, durable=False) as journal:
        begin(journal, 200)
        for first in range(0, 3600, 10):
            values = random.normal(500, 5, (10, 200)).astype(np.float32).astype(float)
            quality = random.choice(np.array([0, 1, 11], np.uint8), values.shape, p=[0.95, 0.04, 0.01])
            results = {f"section.result_{n}": ResultReading(random.random(), "kW", random.random()) for n in range(150)}
            criteria = {f"criterion_{n}": CriterionReading("met", *random.random(2), "K", 0.1) for n in range(20)}
            journal.write(
                scans=Scans(at(np.arange(first, first + 10)), values, quality),
                assessments=[Assessment(at(first), "stable", criteria, results)],
                trends=[] if first % 60 else [Trend(at(first), at(first + 59), *values[:3])],
            )
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) / (3600 * 200) < 8


def test_a_restart_goes_on_and_old_scans_keep_their_plan(tmp_path):
    fill(tmp_path, 20)
    with Journal(tmp_path) as journal:
        assert (journal.last_scan_time, journal.scans_stored, journal.recovery) == (at(19), 20, None)
        second = begin(journal, 5, "the next plan", 30)
        journal.write(scans=scans(30, 2, 5))
    reader = JournalReader(tmp_path)
    first = reader.plans()[0].id
    assert [(plan.text, len(plan.channels)) for plan in reader.plans()] == [("the plan", 3), ("the next plan", 5)]
    assert [(plan, block.values.shape) for plan, block in reader.scans()] == [(first, (20, 3)), (second, (2, 5))]
    assert reader.span() == (at(0), at(31))
    assert held_seconds(tmp_path, at(18), at(30)) == [18, 19, 30]
    assert held_seconds(tmp_path, at(21), at(29)) == []


@pytest.mark.parametrize(
    "block",
    [scans(9), scans(5), scans(10, width=4), Scans(at(np.array([11, 11])), *[np.zeros((2, 3))] * 2)],
    ids=["same time", "earlier", "wrong width", "repeated time"],
)
def test_a_refused_write_stores_nothing(tmp_path, block):
    with Journal(fill(tmp_path, 10)) as journal:
        digest = JournalReader(tmp_path).digest()
        with pytest.raises(JournalError):
            journal.write(scans=block, events=[UnknownEvent(at(10), "note")])
        assert JournalReader(tmp_path).digest() == digest
        journal.write(scans=scans(10))
    assert verify(tmp_path).scans == 11


def test_a_layout_of_a_failed_write_is_not_relied_on(tmp_path):
    with Journal(tmp_path) as journal:
        begin(journal)
        with pytest.raises(JournalError):
            journal.write(assessments=[assessment(1)], trends=[trend(0, 1, width=9)])
        journal.write(assessments=[assessment(2)])
    assert list(JournalReader(tmp_path).assessments()) == [assessment(2)]


def test_a_second_writer_is_refused_until_the_first_has_closed(tmp_path):
    with Journal(tmp_path) as first, pytest.raises(JournalBusy, match="already writing"):
        Journal(tmp_path)
    with pytest.raises(JournalError, match="closed"):
        first.write(events=[UnknownEvent(0, "note")])
    Journal(tmp_path).close()


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    sql(fill(tmp_path, 10), "PRAGMA user_version = 2")
    before = (tmp_path / FILE_NAME).read_bytes()
    for opening in (Journal, JournalReader, verify):
        with pytest.raises(JournalError, match="install a newer steadyrun"):
            opening(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before


def test_a_reader_creates_nothing(tmp_path):
    with pytest.raises(JournalError, match="no journal in"):
        JournalReader(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "data").write_text("")
    with pytest.raises(JournalError, match="needs a folder"):
        Journal(tmp_path / "data")


def test_any_folder_name_will_do(tmp_path):
    assert verify(fill(tmp_path / "Prüfung #2 ?mode=memory 100%", 10)).scans == 10


def test_scans_are_not_counted_into_a_deleted_file(tmp_path):
    with Journal(fill(tmp_path / "data", 10)) as journal:
        shutil.rmtree(tmp_path / "data")
        with pytest.raises(JournalError, match="removed or replaced"):
            journal.write(scans=scans(10))


def test_events_are_found_by_class_time_and_id(tmp_path):
    with Journal(tmp_path) as journal:
        journal.write(
            events=[Replayed(at(5), message="0"), ServiceStopped(at(1), message="1"), Replayed(at(5), message="2")]
        )
        journal.write(events=[ScansLost(at(9), count=np.int64(3), start=at(8), message="3")])
    reader = JournalReader(tmp_path)

    def numbers(*arguments, **options):
        return [int(event.message) for event in reader.events(*arguments, **options)]

    assert numbers(Event) == numbers(WordedEvent) == [0, 1, 2, 3]
    assert numbers((Replayed, ScansLost)) == [0, 2, 3]
    assert numbers(()) == []
    assert numbers(Event, at(1), at(5)) == [0, 1, 2]
    assert numbers(Event, after=reader.events(Event)[1].id, limit=1) == [2]
    assert numbers(Replayed, limit=1, newest_first=True) == [2]
    assert reader.events(ScansLost) == [ScansLost(at(9), count=3, start=at(8), message="3")]


def test_an_event_of_an_unknown_kind_is_kept_with_what_json_can_hold(tmp_path):
    with Journal(tmp_path) as journal:
        journal.write(events=[UnknownEvent(at(9), "later", {"value": float("nan"), "text": "é\n\ud800"})])
    assert JournalReader(tmp_path).events(Event) == [UnknownEvent(at(9), "later", {"value": None, "text": "é\n\ud800"})]


def test_an_event_that_lacks_a_field_is_left_out_of_its_class_with_a_warning(tmp_path, caplog):
    with Journal(tmp_path) as journal:
        journal.write(events=[UnknownEvent(at(9), "scans_lost", {"count": 3})])
    assert JournalReader(tmp_path).events(ScansLost) == []
    assert "(scans_lost) lacks" in caplog.text


def test_a_series_shows_gaps_and_never_mixes_units(tmp_path):
    withheld = Assessment(at(3), "unknown", {"steady": CriterionReading("unknown", None, None, "K")}, {})
    written = [assessment(1, "lb/h"), assessment(np.int64(2)), withheld, assessment(4)]
    with Journal(tmp_path) as journal:
        begin(journal)
        journal.write(assessments=written)
    reader = JournalReader(tmp_path)
    assert list(reader.assessments()) == written
    assert list(reader.assessments(at(2), at(3))) == written[1:3]
    result, criterion = reader.series("capacity", "result"), reader.series("steady", "criterion", at(2), at(4))
    assert result.unit == "kg/s"
    np.testing.assert_array_equal([result.values, result.uncertainty], [[np.nan, 2.1, np.nan, 4.1], [np.nan, 0.5] * 2])
    np.testing.assert_array_equal([criterion.limit, criterion.used], [[2, np.nan, 2], [0.01, np.nan, 0.02]])
    assert criterion.states == ("met", "unknown", "met")
    assert len(reader.series("capacity", "result", at(7), at(8)).times) == 0


@pytest.mark.slow
def test_a_long_series_is_thinned_evenly_and_keeps_its_ends(tmp_path):
    with Journal(tmp_path, durable=False) as journal:
        begin(journal)
        journal.write(assessments=[assessment(second) for second in range(10_000)])
    series = JournalReader(tmp_path).series("capacity", "result")
    assert 0.9 * plots.MOST_POINTS < len(series.times) <= plots.MOST_POINTS
    assert (series.values[0], series.values[-1]) == (0.1, 9999.1)
    assert np.diff(series.values).max() < 5


def test_a_trend_follows_its_signal_through_a_change_of_plan(tmp_path):
    with Journal(fill(tmp_path, 30)) as journal:
        journal.begin_plan(at(30), "", ["T1"], ["T1"], 1)
        journal.write(trends=[trend(30, 39, width=1)])
    reader = JournalReader(tmp_path)
    found = reader.trend("T1", at(15), at(30))
    assert found.start.tolist() == [at(10), at(20), at(30)]
    assert (found.low.tolist(), found.high.tolist()) == ([10.25, 20.25, 30], [19.25, 29.25, 39])
    assert len(reader.trend("T2").mean) == 3
    assert len(reader.trend("unheard of").mean) == 0


def test_a_slow_consumer_holds_no_transaction(tmp_path):
    with Journal(tmp_path) as journal:
        begin(journal, 10_000)
        journal.write(scans=scans(0, 120, 10_000))
        blocks = JournalReader(tmp_path).scans()
        assert next(blocks)[1].values.size == 500_000
        journal.write(scans=scans(120, 1, 10_000))
        assert sql(tmp_path, "PRAGMA busy_timeout = 0", "PRAGMA wal_checkpoint(TRUNCATE)") == [(0, 0, 0)]
        assert [len(block) for _, block in blocks] == [50, 20]


def test_threads_write_and_read_side_by_side(tmp_path):
    done = threading.Event()

    def read():
        while not done.is_set():
            assert verify(tmp_path).ok

    with Journal(tmp_path) as journal, ThreadPoolExecutor(3) as pool:
        begin(journal)
        reading = pool.submit(read)
        noting = pool.submit(lambda: [journal.write(events=[UnknownEvent(at(n), "note")]) for n in range(100)])
        for second in range(100):
            journal.write(scans=scans(second))
        noting.result()
        done.set()
        reading.result()
    assert (verify(tmp_path).scans, verify(tmp_path).events) == (100, 100)
