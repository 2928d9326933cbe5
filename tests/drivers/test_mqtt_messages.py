"""What messages mean for the channels, without a broker."""

import json
from datetime import timedelta
from types import SimpleNamespace

import pytest

from steadyrun_drivers.mqtt import MqttChannel, MqttDevice, latest
from tests.drivers.polling import labels

NOW = 1_800_000_000  # 2027-01-15T08:00:00Z


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(elapsed=0, time=lambda: NOW + clock.elapsed, monotonic=lambda: 1000 + clock.elapsed)
    monkeypatch.setattr(latest, "time", clock)
    return clock


def listener(*fields, **keys):
    """Takes messages, and gives the reading after them."""
    channels = latest.Latest(MqttDevice("mqtt://192.0.2.1", **keys), [MqttChannel("t", field) for field in fields])

    def after(*messages, is_retained=False):
        for message in messages:
            payload = message if isinstance(message, bytes) else json.dumps(message).encode()
            channels.receive("t", payload, is_retained=is_retained)
        return channels.reading()

    return after


def shown(reading):
    return [
        (label, value) if value == value else label
        for label, value in zip(labels(reading), reading.values, strict=True)
    ]


@pytest.mark.parametrize(
    ("payload", "field", "value"),
    [
        (b" 3.5\r\n", None, 3.5),
        (b"+007.50\0", None, 7.5),
        (b"true", None, 1),
        (b'{"wind": {"speed": -2e1}}', "wind.speed", -20),
        (b'{"values": [1, {"v": "2.5"}]}', "$.values[1].v", 2.5),
        (b'{"values": [1, 2]}', "values[01]", 2),
        (b'{"a.b": 4, "a": {"b": 5}}', "a.b", 4),
        (b'{"a": {"k=1": 6}}', "a[k=1]", 6),
        (b'[{"id": 16, "v": 1}, {"id": 17, "v": 2}]', "[id=17].v", 2),
        (b'{"tags": [3, {"name": "plc.T[3]", "v": 7}]}', 'tags[name="plc.T[3]"].v', 7),
    ],
)
def test_numbers(payload, field, value):
    assert shown(listener(field)(payload)) == [("good", value)]


@pytest.mark.parametrize(
    "payload",
    [b"NaN", b"1e999", b"9" * 5000, b"3,5", b"1_0", b"12 m/s", b"\xff\xfe", b"null", b"[1]", b"[" * 10**5, b"{}"],
    ids=lambda payload: repr(payload[:8]),
)
def test_what_is_no_number(payload):
    reading = listener(None, "value")(payload)
    assert labels(reading) == ["not_a_number", "no_data"]
    assert reading.details[1] == 'no message has had "value"'


def test_a_message_without_the_field_neither_spoils_nor_renews_a_reading(clock):
    after = listener("wind", "barometer")
    assert shown(after({"wind": 3.5}, {"barometer": 1003})) == [("good", 3.5), ("good", 1003)]
    clock.elapsed = 9
    assert shown(after({"barometer": 1004})) == [("held", 3.5), ("good", 1004)]
    clock.elapsed = 11
    assert shown(after({"barometer": 1005})) == ["stale", ("good", 1005)]


def test_null_on_the_way_to_a_field_is_a_bad_reading():
    assert shown(listener("wind.speed")({"wind": {"speed": 3}}, {"wind": None})) == ["not_a_number"]


def test_tags_are_chosen_by_id_wherever_they_stand_and_keep_their_quality():
    after = listener("tags[id=A].v", "tags[id=B.1].v", quality_field="q", good_quality=(192.0, "Good"))
    both = {"tags": [{"id": "A", "v": 1, "q": 192}, {"id": "B.1", "v": 2, "q": "GOOD"}]}
    assert shown(after(both)) == [("good", 1), ("good", 2)]
    assert shown(after({"tags": [{"id": "B.1", "v": 3, "q": "192"}]})) == [("held", 1), ("good", 3)]
    reading = after({"tags": [{"id": "B.1", "v": 3}, {"id": "A", "v": 0, "q": 24}]})
    assert shown(reading) == ["bad_status", "bad_status"]
    assert "quality is 24" in reading.details[0]


@pytest.mark.parametrize(("code", "quality"), [({}, "good"), ({"q": True}, "good"), ({"q": 1}, "bad_status")])
def test_a_publisher_may_leave_a_good_quality_out(code, quality):
    assert labels(listener("v", quality_field="q", good_quality=(True, ""))({"v": 1} | code)) == [quality]


@pytest.mark.parametrize(
    ("time", "quality"),
    [
        *((NOW * scale - scale, "good") for scale in (1, 10**3, 10**6, 10**9)),
        (str(NOW), "good"),
        ("2027-01-15T07:59:58.123456789Z", "good"),
        ("2027-01-15T02:00:02-06:00", "good"),
        ("2027-01-15T08:00:00+01:00", "stale"),
        ("2027-01-15T08:00:00", "stale"),
        (NOW - 6, "stale"),
        (NOW + 6, "stale"),
        *((time, "stale") for time in ("yesterday", None, [NOW], -1e300)),
    ],
)
def test_a_message_is_current_only_by_its_own_time(time, quality):
    after = listener("v", time_field="t", silence_limit=timedelta(hours=1))
    assert shown(after({"v": 1, "t": time})) == [(quality, 1)]


def test_a_queue_that_is_sent_after_an_outage_gives_no_current_reading(clock):
    after = listener("v", time_field="t")
    assert shown(after({"v": 1, "t": NOW - 600})) == [("stale", 1)]
    assert shown(after({"v": 9, "t": NOW - 4}, {"v": 2, "t": NOW - 300})) == [("good", 9)]
    assert shown(after({"v": 9, "t": NOW - 4})) == [("held", 9)]
    assert shown(after({"v": 8, "t": NOW - 4})) == [("good", 8)]
    clock.elapsed = 7
    assert shown(after()) == ["stale"]


def test_one_time_from_the_future_shuts_out_no_later_message():
    assert shown(listener("v", time_field="t")({"v": 1, "t": NOW + 9999}, {"v": 2, "t": NOW})) == [("good", 2)]


def test_a_tags_own_time_goes_before_that_of_the_message():
    after = listener("tags[id=A].v", "tags[id=B].v", time_field="t")
    message = {"t": NOW, "tags": [{"id": "A", "v": 1}, {"id": "B", "v": 2, "t": NOW - 60}]}
    assert shown(after(message)) == [("good", 1), ("stale", 2)]


def test_a_retained_message_is_no_reading_whatever_its_time():
    assert labels(listener("v", time_field="t")({"v": 1, "t": NOW}, is_retained=True)) == ["retained"]
