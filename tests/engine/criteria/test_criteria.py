import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.engine.criteria.stretches import WindowCriteria
from steadyrun.engine.period import Period
from tests.support.plans import engine_for, in_blocks, plan_from, scans_of


def plan_with(criterion, window="20 s", top="", unit="degC"):
    channels = f'[channels]\nx = {{ unit = "{unit}" }}\ny = {{ unit = "K" }}'
    return plan_from(f'window = "{window}"\n{top}\n{channels}\n[criteria.c]\nsignal = "x"\n{criterion}')


def over_period(plan, values, other=0.0, seconds=None, block=7):
    period = Period(plan)
    for part in in_blocks(scans_of(values, np.full(len(values), other), seconds=seconds), block):
        period.push(part)
    return period.verdicts()


def live_states(plan, values, seconds=None):
    verdicts = WindowCriteria(plan).push(scans_of(values, values, seconds=seconds))
    return [verdicts.reading(0, row).state for row in range(len(values))]


def trailing_means(times, values, span, earliest):
    """Of the good readings; only those whose whole span lies at or after `earliest`."""
    means = []
    for end in times[times - span + 1 >= earliest]:
        inside = values[(times > end - span) & (times <= end) & ~np.isnan(values)]
        means += [inside.mean()] if len(inside) >= int(0.75 * span) else []
    return np.array(means)


def by_definition(rule, times, values, earliest):
    good = ~np.isnan(values)
    t, x = times[good], values[good]
    match rule:
        case "deviation":
            return np.abs(x - x.mean()).max()
        case "range":
            return np.ptp(x)
        case "step":
            return np.abs(np.diff(x)).max()
        case "drift":
            return abs(np.polyfit(t, x, 1)[0]) * (t[-1] - t[0])
        case "running_mean":
            return np.abs(trailing_means(times, values, 5, earliest) - x.mean()).max()
    return trailing_means(times, values, 5, earliest).max()


RULES = {
    "deviation": "limit = 1",
    "range": "limit = 1",
    "step": "limit = 1",
    "drift": "limit = 1",
    "running_mean": 'limit = 1\naverage = "5 s"',
    "bounds": 'high = 50\naverage = "5 s"',
}


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@given(seed=st.integers(0, 2**32), block=st.integers(1, 30))
def test_each_rule_equals_its_definition_live_and_over_a_period(rule, seed, block):
    generator = np.random.default_rng(seed)
    times = np.flatnonzero(generator.random(70) > 0.03)
    values = 50 + np.cumsum(generator.normal(size=len(times)))
    values[generator.random(len(times)) < 0.05] = np.nan
    plan = plan_with(f'rule = "{rule}"\n{RULES[rule]}')
    live, found = WindowCriteria(plan), []
    for part in in_blocks(scans_of(values, values, seconds=times), block):
        found += live.push(part).value[:, 0].tolist()
    for row in np.flatnonzero(times >= times[0] + 20)[::4]:
        inside = (times > times[row] - 20) & (times <= times[row])
        assert found[row] == pytest.approx(
            by_definition(rule, times[inside], values[inside], times[row] - 19), abs=1e-9
        )
    whole = over_period(plan, values, seconds=times, block=block).value[0, 0]
    assert whole == pytest.approx(by_definition(rule, times, values, times[0]), abs=1e-9)


def test_step_takes_readings_only_every_so_often():
    values = np.arange(60.0)
    values[13] = 1000
    plan = plan_with('rule = "step"\nlimit = 12\nevery = "10 s"', window="30 s")
    assert (over_period(plan, values).reading(0).value, live_states(plan, values)[-1]) == (10, "met")


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ('"9 degF"', 5),
        ('"9 delta_degF"', 5),
        ('"2 %rel"', 4),
        ('["2 %rel", "3 K"]', 4),
        ('["1 %rel", "3 K"]', 3),
        ('"1 %rel"\nof = "y"', 7),
    ],
)
def test_limits_are_reported_in_the_signals_unit(limit, expected):
    reading = over_period(plan_with(f'rule = "deviation"\nlimit = {limit}'), [199, 201] * 5, other=700).reading(0)
    assert (reading.value, reading.limit, reading.unit) == (1, pytest.approx(expected), "degC")


def test_a_value_equal_to_its_limit_meets_it():
    assert over_period(plan_with('rule = "range"\nlimit = 0.3'), [1000.1, 1000.4]).reading(0).state == "met"
    assert over_period(plan_with('rule = "range"\nlimit = 0.3'), [1000.1, 1000.400001]).reading(0).state == "violated"


@pytest.mark.parametrize(
    ("bounds", "state", "value", "limit"),
    [
        ('low = "41 degF"', "violated", 4, 5),
        ("low = 0\nhigh = 13", "met", 12, 13),
        ('high = 9\naverage = "window"', "met", 8, 9),
        ("high = 9", "violated", 12, 9),
    ],
)
def test_bounds_report_the_tighter_side(bounds, state, value, limit):
    reading = over_period(plan_with(f'rule = "bounds"\n{bounds}'), [4, 12] * 5).reading(0)
    assert (reading.state, reading.value, reading.limit) == (state, value, pytest.approx(limit))


def test_a_label_takes_plain_limits():
    reading = over_period(plan_with('rule = "range"\nlimit = "2 rpm"', unit="rpm"), [1, 4]).reading(0)
    assert (reading.state, reading.limit, reading.unit) == ("violated", 2, "rpm")


STEADY = 'rule = "deviation"\nlimit = 1'


def test_unknown_until_a_whole_window_has_been_observed():
    assert live_states(plan_with(STEADY), [0.0] * 22) == ["unknown"] * 20 + ["met"] * 2


def test_a_silent_signal_is_soon_unknown_and_stays_so_while_too_much_is_missing():
    states = live_states(plan_with(STEADY), [0.0] * 25 + [np.nan] * 10 + [0.0] * 20)
    assert states[20:] == ["met"] * 8 + ["unknown"] * 21 + ["met"] * 6


def test_after_a_long_gap_a_whole_window_is_needed_again():
    states = live_states(plan_with(STEADY), [0.0] * 47, seconds=[*range(25), *range(100, 122)])
    assert states[24:] == ["met"] + ["unknown"] * 20 + ["met"] * 2


def test_over_a_period_a_mostly_dead_signal_can_violate_but_not_meet():
    assert over_period(plan_with(STEADY), [0, 0] + [np.nan] * 8).reading(0).state == "unknown"
    assert over_period(plan_with(STEADY), [0, 9] + [np.nan] * 8).reading(0).state == "violated"


@pytest.mark.parametrize(
    ("rule", "values", "lost"),
    [
        ("deviation", [0] * 9 + [1.5], False),
        ("deviation", [0] * 9 + [2.5], True),
        ("drift", range(10), False),
        ("step", [0, 2], True),
    ],
)
def test_a_run_is_lost_only_when_no_later_readings_could_mend_it(rule, values, lost):
    verdicts = over_period(plan_with(f'rule = "{rule}"\nlimit = 1'), list(values))
    assert (verdicts.reading(0).state, verdicts.lost[0, 0]) == ("violated", lost)


def test_a_plan_without_criteria_is_never_called_stable():
    engine = engine_for(plan_from('window = "5 s"\n[channels]\nx = {}'))
    assert engine.advance(scans_of([1] * 20)).snapshot.state == "unknown"


def test_the_printed_example_of_ptc_4_3():
    """Fig. 3-3.1-1: readings five minutes apart, with a running mean of five."""
    readings = [302, 292, 302, 305, 303, 295, 298, 296, 305, 313, 308, 309, 311]
    readings += [313, 308, 307, 309, 298, 311, 297, 294, 294, 293, 297, 298, 305]
    step, running = (
        over_period(plan_with(rule, "1 h", 'scan_interval = "5 min"'), readings, seconds=range(0, 7800, 300))
        for rule in ('rule = "step"\nlimit = 10', 'rule = "running_mean"\nlimit = 10\naverage = "25 min"')
    )
    assert (step.mean[0, 0], step.value[0, 0], running.value[0, 0]) == pytest.approx((302.4, 14, 8.4), abs=0.05)


def test_an_average_as_long_as_the_window_is_still_a_trailing_mean_over_a_run():
    plan, values = plan_with('rule = "bounds"\nhigh = 5\naverage = "20 s"'), [3] * 90 + [9] * 30
    assert (over_period(plan, values).reading(0).value, live_states(plan, values)[-1]) == (9, "violated")
