"""The stored scans that refill an engine's window, and the converter that it goes on with."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from steadyrun.conduct.history import lead_in
from steadyrun.conduct.record import Record
from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.conversion.converter import Converter
from steadyrun.journal import JournalReader
from steadyrun.plan.loader import read_plan
from steadyrun_drivers import Quality
from tests.support.conducted import good_scans, record

START = 1_800_000_000 * SECOND
LAST = START + 399 * SECOND
PLAN = """
title = "Cooler"
scan_interval = "1 s"
window = "10 s"
[channels]
a = { unit = "degC" }
b = { unit = "degC" }
c = { unit = "degC" }
d = { unit = "degC" }
e = { unit = "degC", scale = 1 }
[grids.duct]
channels = ["a", "b", "c", "d"]
"""


def plan_of(text):
    return read_plan(tomllib.loads(text), "plan", Path(), [])


def steady(seconds):
    return good_scans(
        [START + second * SECOND for second in seconds], np.tile([10.0, 20, 30, 40, 5], (len(seconds), 1))
    )


def test_under_an_unchanged_plan_each_scan_is_converted_once_by_the_engines_converter(tmp_path, monkeypatch):
    plan = plan_of(PLAN)
    record(tmp_path, plan, steady(range(400)))
    convert, calls = Converter.convert, []

    def counted(converter, raw):
        calls.extend((converter, time) for time in raw.times.tolist())
        return convert(converter, raw)

    monkeypatch.setattr(Converter, "convert", counted)
    converter, past = lead_in(Record.of(JournalReader(tmp_path)), plan, LAST)
    signals = Scans.joined(list(past))
    assert (signals.times[0], signals.times[-1]) == (LAST - plan.lead_in, LAST)
    assert {used for used, _ in calls} == {converter}
    assert len(calls) == len(set(calls))


def test_old_scans_keep_their_values_under_a_changed_plan_and_new_ones_take_its_own(tmp_path):
    record(tmp_path, plan_of(PLAN), steady(range(400)))
    later = plan_of(PLAN.replace("scale = 1", "scale = 2"))
    converter, past = lead_in(Record.of(JournalReader(tmp_path)), later, LAST)
    assert set(Scans.joined(list(past)).values[:, later.index["e"]]) == {5}
    assert converter.convert(steady([400])).values[0, later.index["e"]] == 10


@pytest.mark.parametrize("failed_at", [20, 300, 390])
def test_a_failed_point_keeps_its_offset_whenever_it_failed(tmp_path, failed_at):
    plan, raw = plan_of(PLAN), steady(range(400))
    raw.quality[failed_at:, 0] = Quality.OUT_OF_RANGE
    record(tmp_path, plan, raw)
    converter, past = lead_in(Record.of(JournalReader(tmp_path)), plan, LAST)
    assert list(past)
    assert converter.pipeline.carried() == {"duct": {"a": pytest.approx(10 - 25)}}
