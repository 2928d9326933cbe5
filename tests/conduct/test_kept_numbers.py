"""A number that is kept means the same after the plan has changed, or the window has been filled anew."""

import math

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.history import History, lead_in
from steadyrun.conduct.record import Record
from steadyrun.core.events import GridOffsets, ReadingEntered
from steadyrun.core.records import Scans
from steadyrun.journal import Journal, JournalReader
from steadyrun_drivers import Quality
from tests.support.conducted import act, record
from tests.support.plans import at, plan_from, scans_of

HEAD = 'scan_interval = "1 s"\nwindow = "10 s"\n[channels]\n'


def signal(folder, name, start=None):
    blocks = History(Record.of(JournalReader(folder)), start).blocks()
    return np.concatenate([block.scans.values[:, block.plan.index[name]] for block in blocks])


def restarted(folder, plan, last):
    """The converter that a service on this plan would go on with, and the signals that refill its window."""
    converter, past = lead_in(Record.of(JournalReader(folder)), plan, at(last))
    return converter, Scans.joined(list(past))


def write(folder, event):
    with Journal(folder, durable=False) as journal:
        journal.write(events=[event])


def log_by_hand(folder, settings, seconds):
    empty = scans_of([np.nan] * len(seconds), seconds=seconds)
    empty.quality[:] = Quality.NO_DATA
    record(folder, plan_from(f"{HEAD}x = {{ manual = true, {settings} }}"), empty)


@pytest.mark.parametrize("stores_unit", [True, False])
@pytest.mark.parametrize(
    ("then", "typed", "now", "expected"),
    [
        ('unit = "degF"', 50, 'unit = "degC"', 10),
        ('unit = "degF"', 50, 'unit = "degC", calibration = { offset = 0.3 }', 10.3),
        ('unit = "degF", scale = 0.1', 500, 'unit = "degC", scale = 0.01', 10),
        ('unit = "degC", rtd = { r0 = 100 }', 100, 'unit = "degF", rtd = { r0 = 100 }', 32),
        ('unit = "degC", rtd = { r0 = 100 }', 100, 'unit = "degC"', math.nan),
        ('unit = "psig"', 50, 'unit = "psia"', math.nan),
    ],
)
def test_a_manual_reading_means_what_it_did_when_it_was_entered(tmp_path, then, typed, now, expected, stores_unit):
    log_by_hand(tmp_path, then, range(5))
    if stores_unit:
        act(tmp_path, actions.EnterReading, channel="x", value=typed)
    else:
        write(tmp_path, ReadingEntered(at(4), channel="x", value=typed, at=at(4), author="A", message="read"))
    log_by_hand(tmp_path, now, range(5, 10))
    assert signal(tmp_path, "x")[-1] == pytest.approx(expected, nan_ok=True, abs=1e-6)


def test_a_back_dated_reading_is_in_the_unit_of_the_day_on_which_it_is_entered(tmp_path):
    log_by_hand(tmp_path, 'unit = "degF"', range(5))
    log_by_hand(tmp_path, 'unit = "degC"', range(5, 10))
    assert act(tmp_path, actions.EnterReading, channel="x", value=10, at=at(0)).unit == "degC"
    assert signal(tmp_path, "x") == pytest.approx([50] * 5 + [10] * 5)


def grid_plan(point_unit, grid_unit):
    points = "".join(f'{name} = {{ unit = "{point_unit}" }}\n' for name in "abcd")
    return plan_from(f'{HEAD}{points}[grids.duct]\nchannels = "*"\nunit = "{grid_unit}"')


@pytest.mark.parametrize("stores_units", [True, False])
@pytest.mark.parametrize("dies_at", [20, 295])
@pytest.mark.parametrize(("point_unit", "readings"), [("degF", [212, 230, 248]), ("degC", [100, 110, 120])])
def test_a_carried_offset_is_converted_to_the_grids_new_unit(tmp_path, point_unit, readings, dies_at, stores_units):
    hottest = [302] * dies_at + [np.nan] * (300 - dies_at)
    record(tmp_path, grid_plan("degF", "degF"), scans_of([212] * 300, [230] * 300, [248] * 300, hottest))
    if not stores_units:
        write(tmp_path, GridOffsets(at(299), offsets={"duct": {"d": 54.0}}))
    converter, _ = restarted(tmp_path, grid_plan(point_unit, "degC"), 299)
    signals = converter.convert(scans_of(*([one] for one in readings), [np.nan], seconds=[300]))
    assert signals.values[0, -1] == pytest.approx((100 + 110 + 120 + 150) / 4)


def counter_plan(unit="kg", title=""):
    counter = 'counter = { per_count = "2 kg", rollover = 100 }'
    return plan_from(f'title = "{title}"\n{HEAD}fuel = {{ unit = "{unit}", {counter} }}')


def counts(seconds):
    return scans_of([7 * second % 100 for second in seconds], seconds=seconds)


@pytest.mark.parametrize(("unit", "title", "size"), [("kg", "", 2), ("kg", "Edited", 2), ("t", "", 0.002)])
def test_a_total_keeps_its_turns_through_a_restart(tmp_path, unit, title, size):
    record(tmp_path, counter_plan(), counts(range(400)))
    converter, past = restarted(tmp_path, counter_plan(unit, title), 399)
    totals = np.append(past.values, converter.convert(counts(range(400, 403))).values)
    assert totals == pytest.approx(7 * size * np.arange(403 - len(totals), 403))


def test_a_stored_total_is_the_same_from_any_start_and_across_a_change_of_plan(tmp_path):
    record(tmp_path, counter_plan(), counts(range(400)))
    record(tmp_path, counter_plan(title="Edited"), counts(range(400, 410)))
    assert signal(tmp_path, "fuel", at(300)) == pytest.approx(14 * np.arange(300, 410))
