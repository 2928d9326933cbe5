import numpy as np
import pytest

from steadyrun.core.events import AlertChange, AlertRaised, Gap, StateChanged
from steadyrun.core.records import SECOND, Finding
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.health.watchers import MOST_SENSOR_ALERTS
from steadyrun_drivers import Quality
from tests.support.plans import START, at, engine_for, in_blocks, plan_from, scans_of

PLAN = """
window = "10 s"
[channels]
x = { unit = "degC" }
[criteria.calm]
signal = "x"
rule = "range"
limit = "1 degC"
"""


def events_of(plan, scans, block=1, alerts=None):
    engine = engine_for(plan, alerts)
    return [event for part in in_blocks(scans, block) for event in engine.advance(part).events]


def story(events, *kinds):
    return [
        ((event.time - START) / SECOND, event.kind.removeprefix("alert_"), event.subject)
        for event in events
        if isinstance(event, AlertChange) and event.alert_kind in kinds
    ]


@pytest.mark.parametrize("block", [1, 7, 100])
def test_an_alert_is_raised_in_the_violating_scan_and_cleared_when_met(block):
    events = events_of(plan_from(PLAN), scans_of([0] * 15 + [5] * 20), block)
    assert story(events, "criterion", "stability") == [
        (10, "raised", "plant"),
        (15, "raised", "calm"),
        (24, "cleared", "calm"),
        (24, "raised", "plant"),
    ]
    raised = next(event for event in events if isinstance(event, AlertRaised) and event.alert_kind == "criterion")
    assert raised.message == "x: range 5 degC against a limit of 1 degC"
    assert raised.advice


def test_an_unknown_criterion_keeps_its_alert():
    events = events_of(plan_from(PLAN), scans_of([0] * 15 + [5] + [np.nan] * 30))
    assert story(events, "criterion") == [(15, "raised", "calm")]


@pytest.mark.parametrize("block", [1, 100])
def test_delays_act_on_the_alert_and_not_on_the_verdict(block):
    plan = plan_from(PLAN + '[alerts]\ndelay = "3 s"\nclear_delay = "5 s"')
    events = events_of(plan, scans_of([0] * 15 + [5] * 20), block)
    assert story(events, "criterion") == [(18, "raised", "calm"), (29, "cleared", "calm")]
    assert [(event.time, event.state) for event in events if isinstance(event, StateChanged)][2] == (at(15), "unstable")


def test_hysteresis_stops_chatter_at_the_limit():
    values = [0] * 12 + ([1.01] + [0.99, 0] * 6) * 3 + [0] * 12
    slight = plan_from(PLAN + '[alerts]\nhysteresis = "1 %"')
    assert len(story(events_of(slight, scans_of(values)), "criterion")) == 6
    assert len(story(events_of(plan_from(PLAN + '[alerts]\nhysteresis = "10 %"'), scans_of(values)), "criterion")) == 2


def hovering(rule):
    """The largest of 60 readings of unit noise lies about 2.5 from their mean."""
    plan = plan_from(f'window = "60 s"\n[channels]\nx = {{}}\n[criteria]\ncalm = {{ signal = "x", {rule} }}')
    return events_of(plan, scans_of(500 + np.random.default_rng(4).standard_normal(4000).clip(-2.9, 2.9)), 500)


@pytest.mark.parametrize("rule", ['rule = "deviation", limit = 2.5', 'rule = "bounds", high = 502.2'])
def test_a_criterion_that_hovers_pages_once_while_its_verdict_comes_and_goes(rule):
    events = hovering(rule)
    unstable = [event.time for event in events if isinstance(event, StateChanged) and event.state == "unstable"]
    raised = [event.time for event in events if isinstance(event, AlertRaised) and event.alert_kind == "criterion"]
    assert len(unstable) > 10
    assert raised == unstable[:1]
    assert len(story(events, "stability")) <= 2


@pytest.mark.parametrize(("afterwards", "cleared"), [(0.9, 158), (0.2, 39)])
def test_a_slight_violation_clears_when_well_inside_the_limit_or_after_twelve_windows(afterwards, cleared):
    values = [0, 0.5] * 10 + [1.1, 0] * 5 + [0, afterwards] * 100
    values[29] = 1.1
    assert story(events_of(plan_from(PLAN), scans_of(values), 50), "criterion") == [
        (20, "raised", "calm"),
        (cleared, "cleared", "calm"),
    ]


INSTRUMENTS = """
window = "20 s"
[channels]
x = {}
y = { calibration = { indicated = [0, 10], actual = [0, 10.1] } }
"""


def with_a_freeze(rows=400):
    values = 50 + np.random.default_rng(1).standard_normal(rows)
    values[200:300] = 50
    return values


def test_instruments_raise_the_same_alerts_in_one_block_as_scan_by_scan():
    scans = scans_of(with_a_freeze(), [5] * 100 + [11] * 10 + [5] * 50 + [11] * 2 + [5] * 238)
    live, replayed = (
        story(events_of(plan_from(INSTRUMENTS), scans, block), "stuck", "calibration_range") for block in (1, 400)
    )
    assert live == [(104, "raised", "y"), (114, "cleared", "y"), (238, "raised", "x"), (308, "cleared", "x")]
    assert replayed == live


def test_a_channel_that_is_declared_constant_is_never_stuck():
    plan = plan_from(INSTRUMENTS.replace("x = {}", "x = { constant = true }"))
    assert story(events_of(plan, scans_of(with_a_freeze(), [5] * 400), 400), "stuck") == []


def test_a_stuck_alert_outlasts_a_restart_until_the_channel_moves():
    plan, scans, book = plan_from(INSTRUMENTS), scans_of(with_a_freeze(), [5] * 400), AlertBook()
    events_of(plan, scans[:250], 50, book)
    assert story(events_of(plan, scans[250:], 1, book), "stuck") == [(308, "cleared", "x")]


def test_a_gap_is_recorded_and_is_not_stable_time():
    engine = engine_for(plan_from(PLAN.replace("10 s", "60 s")))
    advance = engine.advance(scans_of([0] * 110, seconds=[*range(100), *range(108, 118)]))
    assert (advance.snapshot.state, advance.snapshot.since) == ("stable", at(108))
    assert [event.message for event in advance.events if isinstance(event, Gap)] == ["No scans for 9 s"]


GRID = '[channels]\nt1 = {}\nt2 = {}\n[grids.duct]\nchannels = ["t*"]'


def test_a_failed_sensor_and_its_grid_raise_alerts_but_a_blip_does_not():
    failing = [1, np.nan, 1, 1, 1] + [np.nan] * 10 + [1] * 10
    assert story(events_of(plan_from(GRID), scans_of(failing, [1] * 25), 6), "sensor", "grid") == [
        (9, "raised", "t1"),
        (9, "raised", "duct"),
        (19, "cleared", "t1"),
        (19, "cleared", "duct"),
    ]


def test_a_dead_device_raises_no_alert_for_its_channels_or_grids():
    scans = scans_of([np.nan] * 20, [np.nan] * 20)
    scans.quality[:] = Quality.DEVICE_DOWN
    assert story(events_of(plan_from(GRID), scans), "sensor", "grid") == []


def test_very_many_failed_sensors_end_in_a_summary():
    engine = engine_for(plan_from("[channels]\n" + "\n".join(f"t{number} = {{}}" for number in range(100))))
    engine.advance(scans_of(*[[np.nan] * 10] * 100))
    assert len(engine.alerts.active) == MOST_SENSOR_ALERTS + 1
    assert engine.alerts.active[-1].message.startswith(f"{100 - MOST_SENSOR_ALERTS} more")


def test_alerts_come_back_from_their_events_and_are_not_raised_twice():
    before = [event for event in events_of(plan_from(PLAN), scans_of([0] * 15 + [5])) if isinstance(event, AlertChange)]
    book = AlertBook(before)
    book.apply(book.acknowledgement(at(16), book.active[0].id, "Shift engineer"))
    assert [(alert.subject, alert.acknowledged_by) for alert in book.active] == [("calm", "Shift engineer")]
    later = events_of(plan_from(PLAN), scans_of([0, 5] * 8 + [5] * 12, seconds=range(20, 48)), alerts=book)
    assert story(later, "criterion") == [(44, "cleared", "calm")]


def test_an_alert_whose_criterion_has_left_the_plan_is_cleared():
    book = AlertBook(
        event for event in events_of(plan_from(PLAN), scans_of([0] * 15 + [5])) if isinstance(event, AlertChange)
    )
    events = events_of(plan_from(PLAN.replace("calm", "other")), scans_of([0], seconds=[20]), alerts=book)
    assert story(events, "criterion") == [(20, "cleared", "calm")]


def test_a_finding_must_last_its_delay_and_an_undecided_subject_waits():
    book, down = AlertBook(), [Finding("device", "daq", "down")]
    assert [len(book.watch(at(second), "devices", down, 2 * SECOND)) for second in range(4)] == [0, 0, 1, 0]
    assert [len(book.watch(at(second), "devices", [], 2 * SECOND, ["daq"])) for second in range(4, 9)] == [0] * 5
    assert [len(book.watch(at(second), "devices", [], 2 * SECOND)) for second in range(9, 12)] == [0, 0, 1]


@pytest.mark.parametrize(("spike", "changes", "since"), [(0, [], 10), (5, ["stable"], 90)])
def test_an_engine_that_takes_over_keeps_the_states_age_or_announces_its_change(spike, changes, since):
    plan, successor = plan_from(PLAN), engine_for(plan_from(PLAN))
    previous = engine_for(plan).advance(scans_of([0] * 100 + [spike])).snapshot
    successor.recall(scans_of([0] * 21, seconds=range(80, 101)))
    assert [
        event.state for event in successor.take_over(previous.stability) if isinstance(event, StateChanged)
    ] == changes
    assert successor.advance(scans_of([0], seconds=[101])).snapshot.since == at(since)
