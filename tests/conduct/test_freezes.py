"""A run on readings that only look steady."""

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.history import lead_in
from steadyrun.conduct.outlook import outlook
from steadyrun.conduct.record import Record
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import JournalReader
from tests.support.conducted import act, good_scans, record
from tests.support.plans import at, engine_for, in_blocks, plan_from

PLAN = """
scan_interval = "10 s"
[channels]
a = { unit = "degC" }
b = { unit = "degC" }
c = { unit = "degC" }
spare = { unit = "degC" }
[grids.steam]
channels = ["a", "b", "c"]
failures_allowed = 1
[criteria]
calm = { signal = "steam", rule = "deviation", limit = "5 degC" }
[conduct]
shortest_run = "1 h"
"""
MINUTES = np.arange(6 * 360 + 1) / 6
RUN = (290, 350)


def lively():
    wave = np.sin(MINUTES[:, None] * [0.7, 0.8, 0.9, 1]) + 0.4 * np.sin(MINUTES[:, None] * 2.3)
    return np.round(480 + wave, 1)


def frozen(column, start, end=360):
    values = lively()
    values[6 * start : 6 * end + 1, column] = values[6 * start, column]
    return values


def assessed(folder, values=None, plan=PLAN):
    if values is not None:
        record(folder, plan_from(plan), good_scans([at(60 * minute) for minute in MINUTES], values))
        act(folder, actions.MarkRun, start=at(60 * RUN[0]), end=at(60 * RUN[1]))
    whole = Record.of(JournalReader(folder))
    return assess_run(whole, whole.logbook.run(1))


@pytest.mark.slow
@pytest.mark.parametrize("period", [(310, 330), (291, 311), (280, 300), (40, 360)], ids=str)
def test_a_freeze_behind_a_criterion_voids_the_run_however_long_before_it_began(tmp_path, period):
    run = assessed(tmp_path, frozen(1, *period))
    assert (run.verdict, [(one.rule, one.signal) for one in run.broken]) == ("invalid", [("frozen", "b")])
    assert run.remarks == ()


@pytest.mark.parametrize("values", [lively(), frozen(1, 250, 285), frozen(3, 300)], ids=["sound", "before", "unused"])
def test_a_freeze_that_the_run_does_not_rest_on_costs_it_nothing(tmp_path, values):
    run = assessed(tmp_path, values)
    assert (run.verdict, run.remarks) == ("valid", ())


def test_excluding_a_frozen_point_of_a_grid_mends_the_run(tmp_path):
    assert assessed(tmp_path, frozen(1, 300)).verdict == "invalid"
    act(tmp_path, actions.Exclude, channel="b", reason="frozen")
    assert assessed(tmp_path).verdict == "valid"


@pytest.mark.parametrize(("declared", "remarks"), [("false", 1), ("true", 0)])
def test_a_channel_that_never_moved_draws_a_remark_unless_it_is_declared_constant(tmp_path, declared, remarks):
    run = assessed(tmp_path, frozen(1, 0), PLAN.replace("b = { ", f"b = {{ constant = {declared}, "))
    assert run.verdict == "valid"
    assert ["Never moved" in remark and ": b." in remark for remark in run.remarks] == [True] * remarks


def test_interpolated_channels_are_named_and_only_their_real_points_count(tmp_path):
    points = 480 + np.random.default_rng(2).standard_normal(37)
    lines = np.round(np.interp(MINUTES, np.arange(37) * 10, points), 4)
    run = assessed(tmp_path, np.column_stack([lines] * 4), PLAN + "fewest_readings = 30")
    assert [one.message.split(";")[0] for one in run.broken] == ["steam has 6 readings, and needs 30"]
    assert [remark.split(":")[0] for remark in run.remarks] == [f"{name} is interpolated" for name in "abc"]


def test_a_frozen_sensor_keeps_a_run_from_starting():
    plan = plan_from(PLAN)
    scans = good_scans([at(60 * minute) for minute in MINUTES], frozen(1, 340))
    seen = outlook(engine_for(plan).advance(scans).snapshot, None)
    assert ([blocker.subject for blocker in seen.blockers], seen.earliest_start) == (["b"], None)


def test_a_freeze_since_the_log_began_shows_by_the_habit_after_it(tmp_path):
    assert [(one.rule, one.signal) for one in assessed(tmp_path, frozen(1, 0, 320)).broken] == [("frozen", "b")]


def with_b(keys):
    return PLAN.replace('b = { unit = "degC" }', f'b = {{ unit = "degC", {keys} }}')


ON_JUNCTION = with_b('thermocouple = { type = "K", cold_junction = "@spare" }')


def frozen_on_junction():
    values = frozen(1, 300)
    values[:, 1] /= 25  # mV
    values[:, 3] -= 460
    return values


def test_a_moving_cold_junction_hides_no_freeze(tmp_path):
    run = assessed(tmp_path, frozen_on_junction(), ON_JUNCTION)
    assert [(one.rule, one.signal) for one in run.broken] == [("frozen", "b")]


def stuck(engine):
    return [alert.subject for alert in engine.alerts.active if alert.kind == "stuck"]


def test_a_freeze_behind_a_cold_junction_raises_the_alert_also_just_after_a_restart(tmp_path):
    plan = plan_from('window = "20 min"\n' + ON_JUNCTION)
    scans = good_scans([at(60 * minute) for minute in MINUTES], frozen_on_junction())
    record(tmp_path, plan, scans.between(None, at(60 * 302)))
    converter, past = lead_in(Record.of(JournalReader(tmp_path)), plan, at(60 * 302))
    engine = Engine(plan, converter, AlertBook())
    for signals in past:
        engine.recall(signals)
    engine.advance(scans.between(at(60 * 302) + 1, at(60 * 315)))
    assert stuck(engine) == ["b"]


def slow_source(every):
    return np.repeat(480 + 0.3 * np.random.default_rng(5).standard_normal((len(MINUTES), 4)), every, 0)[: len(MINUTES)]


@pytest.mark.parametrize(("every", "broken"), [(6, []), (30, ["steam has 13 readings, and needs 30"])])
def test_a_value_that_is_repeated_in_every_row_counts_once(tmp_path, every, broken):
    run = assessed(tmp_path, slow_source(every), PLAN + "fewest_readings = 30")
    assert [one.message.split("; values that are held, repeated")[0] for one in run.broken] == broken
    assert run.remarks == ()


def test_a_slow_source_is_found_frozen_though_its_repeats_were_recognised_only_on_the_way():
    values = slow_source(6)[:300]
    values[180:, 1] = values[180, 1]
    engine = engine_for(plan_from(PLAN))
    for block in in_blocks(good_scans([at(60 * minute) for minute in MINUTES[:300]], values), 10):
        engine.advance(block)
    assert stuck(engine) == ["b"]


@pytest.mark.parametrize(
    "keys",
    [
        "calibration = { offset = 0.3 }",
        "calibration = { indicated = [0, 500], actual = [0.3, 500] }",
        "calibration = { polynomial = [0.3, 1.001] }",
    ],
)
def test_a_calibrated_meter_that_rests_at_zero_is_not_frozen(tmp_path, keys):
    values = lively()
    values[MINUTES > 240, 1] = 0
    assert assessed(tmp_path, values, with_b(keys)).broken == ()


def test_a_counter_that_settles_at_one_rate_is_not_frozen(tmp_path):
    meter = 'spare = { unit = "kg/s", counter = { per_count = "1 kg", rollover = 99999999 } }'
    plan = PLAN.replace('spare = { unit = "degC" }', meter).replace('"steam", rule', '"spare", rule')
    values = frozen(3, 280)
    values[:, 3] = np.cumsum(np.round(10 * values[:, 3]))
    assert assessed(tmp_path, values, plan.replace('"5 degC"', '"5 kg/s"')).broken == ()
