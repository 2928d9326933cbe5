"""Another logger as a device: what is made of its messages."""

import math
import time
from random import Random

import aiomqtt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.plan.setups import setups_of
from steadyrun_drivers import DriverContext, Quality, Setup
from steadyrun_drivers.cells import pack_cells, unpack_cells
from steadyrun_drivers.logger import LoggerChannel, LoggerDevice, LoggerDriver, Selector
from steadyrun_drivers.logger.answer import Answer
from steadyrun_drivers.logger.clock import ClockComparison
from steadyrun_drivers.logger.messages import EndMessage, Layout, Request, ScanMessage, digest_of
from tests.support.plans import plan_from

SECOND = 1_000_000
JOURNAL = b"journal1"
AB = Layout(SECOND, {"a": Setup(), "b": Setup()}).encode()
BA = Layout(SECOND, {"b": Setup(), "a": Setup()}).encode()


def scan(second, values, layout=AB, journal=JOURNAL, lead=0):
    cells = pack_cells(np.array(values, float), np.zeros(len(values), np.uint8))
    sent = round((time.time() + lead) * SECOND)
    return ScanMessage(journal, digest_of(layout), (second - 1) * SECOND, second * SECOND, sent, cells).encode()


class Listening:
    """A driver of the channel `a` that is handed messages, with no broker."""

    def __init__(self, tmp_path):
        device = LoggerDevice("mqtt://127.0.0.1", topic="x")
        self.driver = LoggerDriver(device, {"a": LoggerChannel()}, DriverContext(tmp_path, tmp_path))
        self.taken = []
        self.driver.on_scan = lambda reading: self.taken.append((reading.time // SECOND, *reading.values))

    def hear(self, topic, *payloads, retain=False):
        for payload in payloads:
            self.driver.receive(aiomqtt.Message(f"x/scans/{topic}", payload, 0, retain, 0, None))


@pytest.fixture
def central(tmp_path):
    listening = Listening(tmp_path)
    listening.hear("layout", AB)
    return listening


@given(st.lists(st.floats(), min_size=1))
def test_every_number_passes_unchanged(numbers):
    quality = np.resize(np.array(list(Quality), np.uint8), len(numbers))
    values, found = unpack_cells(pack_cells(np.array(numbers), quality), len(numbers))
    np.testing.assert_array_equal(values, numbers)
    np.testing.assert_array_equal(found, quality)


def test_float32_readings_take_four_bytes_and_an_unknown_quality_is_bad():
    assert len(pack_cells(np.arange(10_000.0), np.zeros(10_000, np.uint8))) < 40_200
    assert unpack_cells(pack_cells(np.ones(1), np.array([5], np.uint8)), 1)[1] == [Quality.BAD_STATUS]


def test_a_repeated_or_overtaken_scan_is_no_new_reading(central):
    central.hear("live", scan(1, [1, 0]), scan(3, [3, 0]), scan(3, [3, 0]), scan(2, [2, 0]))
    assert central.taken == [(1, 1), (3, 3)]


def test_a_scan_is_read_only_by_its_own_list_of_channels(central):
    central.hear("live", scan(1, [1, -1]), scan(2, [-2, 2], BA))
    central.hear("layout", BA)
    central.hear("live", scan(3, [-3, 3], BA), scan(4, [4, -4]))
    assert central.taken == [(1, 1), (3, 3), (4, 4)]


def test_what_is_cut_short_or_foreign_gives_no_reading(central):
    whole = scan(1, [1, 2])
    central.hear("live", *(whole[:length] for length in range(len(whole))), b"21.5", scan(1, [1, 2, 3]))
    central.hear("layout", b"", b"[]", b"\xff", b'{"format": 2}', AB[:-9], AB.replace(b'"b"', b'"a"'))
    assert central.taken == []
    central.hear("live", whole)
    assert central.taken == [(1, 1)]


def test_two_loggers_under_one_topic_are_not_mixed(central):
    for second in range(1, 4):
        central.hear("live", scan(second, [1, 0]), scan(second, [2, 0], journal=b"journal2"))
    assert central.taken == [(1, 1)]
    assert not central.driver.is_heard


def test_a_fast_logger_is_not_read_between_the_scans_of_a_slow_one_under_its_topic(central, monkeypatch):
    slow = Layout(60 * SECOND, {"a": Setup(), "b": Setup()}).encode()
    central.hear("layout", slow)
    central.hear("live", scan(1, [1, 0], slow))
    started = time.monotonic()
    with monkeypatch.context() as patch:
        for second in range(2, 60):
            patch.setattr(time, "monotonic", lambda second=second: started + second)
            central.hear("live", scan(second, [2, 0], journal=b"journal2"))
    assert central.taken == [(1, 1)]


@pytest.mark.parametrize(("age", "is_heard"), [(1, True), (60, False)])
def test_a_retained_scan_shows_a_logger_alive_only_if_it_is_recent(central, age, is_heard):
    central.hear("live", scan(1, [1, 0], lead=-age), retain=True)
    assert central.driver.is_heard is is_heard


@pytest.mark.parametrize("seed", range(20))
def test_an_answer_is_whole_as_far_as_it_reaches_whatever_is_lost_or_repeated(seed):
    random = Random(seed)
    answer = Answer(Request("a", 2 * SECOND, 30 * SECOND), JOURNAL, Selector({"a": LoggerChannel()}, {}))
    scans = [scan(second, [second, 0]) for second in range(1, 21)]
    sent = [AB, scan(3, [-1, 0], journal=b"journal2"), *scans, EndMessage(JOURNAL, 20 * SECOND, 25 * SECOND).encode()]
    copies = random.choices([0, 1, 2], [seed % 2, 8, 2], k=len(sent))
    for payload, count in zip(sent, copies, strict=True):
        for _ in range(count):
            answer.take(payload)
    assert [reading.values[0] for reading in answer.readings] == list(range(3, min(answer.reached // SECOND, 20) + 1))
    assert all(copies) <= (answer.reached == 25 * SECOND)


@pytest.mark.parametrize(
    "payload",
    [b"", b"[1]", b'{"asker": "a", "after": 2, "until": 1}', b'{"asker": "../#", "after": 1, "until": 2}', b"[" * 9999],
    ids=range(5),
)
def test_nothing_but_a_period_can_be_asked_of_a_logger(payload):
    with pytest.raises(ValueError):
        Request.decode(payload)


TRANSMITTER = "transmitter = { range = [0, 300] }"


@pytest.mark.parametrize(
    ("theirs", "ours", "outcome"),
    [
        ('unit = "°F"', 'unit = "degF", calibration = { offset = 1 }', "taken"),
        ("", 'unit = "degF", scale = 0.1', "taken"),
        (f'unit = "psig", {TRANSMITTER}', f'unit = "psig", {TRANSMITTER}', "taken"),
        ("no_reading = [1]", "no_reading = [2, 1]", "taken"),
        ('unit = "degF"', 'unit = "degC"', "refused"),
        ('unit = "degF"', "", "refused"),
        ('unit = "degF", scale = 0.1', 'unit = "degF"', "refused"),
        ('unit = "degF"', 'unit = "degF", offset = 32', "refused"),
        (f'unit = "psig", {TRANSMITTER}', 'unit = "psig"', "refused"),
        (f'unit = "psig", {TRANSMITTER}', 'unit = "psig", transmitter = { range = [0, 200] }', "doubted"),
        ('unit = "degF", calibration = { offset = 1 }', 'unit = "degF"', "doubted"),
        ("no_reading = [32767]", "", "doubted"),
    ],
)
def test_a_raw_number_is_taken_only_where_both_plans_mean_the_same_by_it(theirs, ours, outcome):
    there, here = (setups_of(plan_from(f"channels.a = {{ {keys} }}").signals, ["a"]) for keys in (theirs, ours))
    layout = Layout(SECOND, there).encode()
    selection = Selector({"a": LoggerChannel()}, here).of(Layout.decode(layout))
    reading = selection.reading(ScanMessage.decode(scan(1, [7], layout)))
    assert (bool(selection.refusals), bool(selection.doubts)) == (outcome == "refused", outcome == "doubted")
    assert math.isnan(reading.values[0]) == (reading.quality[0] == Quality.REFUSED) == (outcome == "refused")


@pytest.mark.parametrize(
    ("leads", "error"),
    [([-0.1, -4, -3, -2], None), ([-9, -8], None), ([-3.5, -3, -3.2], -3), ([2, 1.9, 1.5], 2)],
)
def test_a_clock_is_off_only_if_the_quickest_of_several_messages_says_so(leads, error):
    clocks = ClockComparison(1.0)
    for now, lead in enumerate(leads):
        clocks.note(lead, now)
    assert clocks.error == error
    for now in range(10, 30):
        clocks.note(-0.01, now)
    assert clocks.error is None
