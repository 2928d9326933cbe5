"""Events keep the form in which format 1 stores them."""

import dataclasses
import json
import re
from pathlib import Path

import pytest

from steadyrun.core.event_encoding import decode, encode, stored_fields
from steadyrun.core.events import EVENT_CLASSES, AlertCleared, Event, RunStarted, UnknownEvent

T = "1970-01-01T00:00:01.500Z"
BY = {"author": "A", "message": "m"}
RUN = {"run": 1, "start": T, "end": None}
ALERT = {"id": 7, "kind": "device", "subject": "daq", "message": "m", "advice": "", "raised": T}
ALERT |= {"severity": "warning", "watcher": "devices", "acknowledged_by": None}
FORMAT_1 = {
    "run_started": RUN | {"automatic": False} | BY,
    "run_stopped": RUN | {"end": T} | BY,
    "run_trimmed": RUN | {"reason": "r"} | BY,
    "run_accepted": RUN | {"reason": ""} | BY,
    "run_rejected": RUN | {"reason": "r"} | BY,
    "note": {"at": T} | BY,
    "manual_reading": {"channel": "c", "value": 1.5, "at": T, "unit": "K"} | BY,
    "excluded": {"exclusion": 1, "channel": None, "start": T, "end": None, "reason": "r"} | BY,
    "exclusion_undone": {"exclusion": 1, "reason": "r"} | BY,
    "alert_raised": ALERT,
    "alert_cleared": ALERT | {"cleared": T},
    "alert_acknowledged": {"id": 7} | BY,
    "state": {"state": "stable", "previous": None, "previous_scan": T, "message": "m"},
    "gap": {"start": T, "end": T, "message": "m"},
    "outliers": {"readings": {"c": 1.5}},
    "grid_offsets": {"offsets": {"g": {"c": 0.5}}, "units": {"g": "K"}},
    "counters_turned": {"pulses": {"c": 65536.0}},
    "service_started": {"version": "1", "previous_scan": None, "message": "m"},
    "service_stopped": {"message": "m"},
    "simulated": {"source": "a rehearsal", "message": "m"},
    "clock_step": {"seconds": -5.0, "system_time": T, "ahead_seconds": 0.0, "message": "m"},
    "channel_status": {"device": "daq", "channels": {"c": "bad"}},
    "scans_lost": {"count": 3, "start": T, "message": "m"},
    "replayed": {"message": "m"},
    "journal_recovered": {"message": "m", "lost_records": 2},
}


@pytest.mark.parametrize("kind", FORMAT_1)
def test_an_event_of_format_1_is_read_and_written_with_its_fields_in_their_order(kind):
    event = decode(5, kind, FORMAT_1[kind])
    assert type(event) is EVENT_CLASSES[kind]
    written = encode(dataclasses.replace(event))
    without_later_fields = {key: value for key, value in written.items() if key in FORMAT_1[kind]}
    assert json.dumps(without_later_fields) == json.dumps(FORMAT_1[kind])


def test_times_are_microseconds_and_an_alerts_number_is_not_the_events_id():
    event = decode(5, "alert_cleared", FORMAT_1["alert_cleared"], 99)
    assert isinstance(event, AlertCleared)
    assert (event.raised, event.cleared) == (1_500_000, 1_500_000)
    assert (event.id, event.kind, event.alert, event.alert_kind) == (99, "alert_cleared", 7, "device")


def test_a_missing_optional_field_takes_its_default_and_an_unknown_one_is_passed_on():
    content = RUN | BY | {"later": [1]}
    event = decode(5, "run_started", content)
    assert event == RunStarted(5, run=1, start=1_500_000, end=None, automatic=False, **BY)
    assert encode(event) == content


@pytest.mark.parametrize(("kind", "content"), [("later", BY), ("note", BY), ("note", BY | {"at": "noon"})])
def test_what_fits_no_class_is_kept_as_it_is(kind, content):
    event = decode(5, kind, content)
    assert isinstance(event, UnknownEvent)
    assert (event.kind, encode(event)) == (kind, content)


def test_two_classes_cannot_share_a_kind():
    with pytest.raises(TypeError, match="note"):
        type("Second", (Event,), {}, kind="note")


def test_the_manual_lists_every_event_with_its_fields():
    page = (Path(__file__).parents[2] / "docs/inside/journal.md").read_text(encoding="utf-8")
    section = page.partition("## Events")[2]
    rows = re.findall(r"^\| `(\w+)` \|([^|]*)\|", section, re.MULTILINE)
    listed = {kind: re.findall(r"`(\w+)`", fields) for kind, fields in rows}
    assert listed == {kind: [field.key for field in stored_fields(each)] for kind, each in EVENT_CLASSES.items()}
