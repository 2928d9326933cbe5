"""A rehearsal's raw numbers, against values that were worked out by hand or taken from the sensors' tables."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.converter import Converter
from steadyrun.plan.loader import load_plan
from steadyrun.simulator.rehearsal import account
from steadyrun.simulator.rehearsal.readings import SimulatedReadings
from steadyrun.simulator.rehearsal.rehearsal import Rehearsal
from steadyrun.simulator.rehearsal.roots import roots
from tests.support.plans import START, engine_for, plan_from

EVERY_CONVERSION = Path(__file__).with_name("every_conversion.toml")


@pytest.fixture(scope="module")
def rehearsal():
    return Rehearsal(load_plan(EVERY_CONVERSION, need_secrets=False))


def scans(rehearsal, span, case=None):
    return SimulatedReadings(rehearsal, START).scans(np.arange(START, START + span, rehearsal.plan.interval), case)


@pytest.mark.parametrize(
    ("channel", "raw"),
    [
        ("scaled", (900 - 750) / 0.1),
        ("loop", 8000),  # a quarter of 4-20 mA, in microamperes
        ("rooted", 8),  # half the flow is a quarter of the differential
        ("water", 138.506),  # IEC 60751 at 100 degC
        ("junction", 109.735),  # and at 25 degC
        ("TE2", 20.218),  # type K at 490 degC, which with 510 at the double area makes the grid's 500
        ("TE1", 20.218 - 1.000),  # less the cold junction's 25 degC
        ("TE3", 509.09),  # 1 + 1.01 x - 0.00002 x² = 510; its other root is near 50,000
        ("tabled", 50),
        ("pressure", 50.981),  # 10 m of cold water at 51 bar weigh 0.981 bar
        ("from_a_file", 112),
    ],
)
def test_a_raw_number_is_what_the_instrument_would_send(rehearsal, channel, raw):
    made = scans(rehearsal, rehearsal.schedule.upset)
    assert made.values[:, rehearsal.plan.index[channel]].mean() == pytest.approx(raw, rel=3e-4)


@pytest.mark.parametrize("case", ["full", "half"])
def test_the_real_conversion_gives_every_design_value_and_loses_no_reading(rehearsal, case):
    plan = rehearsal.point(case).plan
    settled = Converter(plan).convert(scans(rehearsal, rehearsal.schedule.upset, case))[40:]
    means = dict(zip(plan.index, settled.values.mean(axis=0), strict=True))
    assert {name: means[name] for name in plan.design} == pytest.approx(plan.design, rel=2e-3)
    assert [means["O2"], means["O3"]] == pytest.approx([4.5, 4.5], rel=2e-3)
    assert list(account.lacking_keys(rehearsal)) == []


def test_a_counter_sends_whole_counts_and_rolls_over(rehearsal):
    counts = scans(rehearsal, 60 * SECOND).values[:, rehearsal.plan.index["fuel"]]
    assert (counts == np.round(counts)).all()
    assert np.diff(counts) % 65536 == pytest.approx(2 * 5 / 0.001, rel=5e-3)
    assert (np.diff(counts) < 0).any()


def test_a_counter_counts_on_when_the_plan_is_read_again():
    text = """
        [design]
        fuel = "2 kg/s"
        [channels]
        fuel = { counter = { per_count = "1 g", rollover = 65536 }, unit = "kg/s" }
    """
    readings = SimulatedReadings(Rehearsal(plan_from(text)), START)
    before = readings.scans(START + SECOND * np.arange(5), None)
    readings.rehearsal = Rehearsal(plan_from(text + 'added = { unit = "bar" }'))
    after = readings.scans(np.array([START + 5 * SECOND]), None)
    assert after.values[0] - before.values[-1, 0] == pytest.approx([2000, np.nan], rel=0.005, nan_ok=True)


def test_the_upset_breaks_a_criterion_a_sensor_fails_and_then_all_is_well(rehearsal):
    schedule = rehearsal.schedule
    plan = rehearsal.first.plan
    made = scans(rehearsal, schedule.calm + schedule.wait(plan))
    engine = engine_for(plan)
    moments = [0, schedule.upset, schedule.failure, schedule.calm, schedule.calm + schedule.wait(plan)]
    states, alerts = [], []
    for start, end in pairwise(moments):
        states.append(engine.advance(made.between(START + start, START + end - 1)).snapshot.state)
        alerts.append(" ".join(alert.message for alert in engine.alerts.active))
    assert [states[0], states[1], states[3]] == ["stable", "unstable", "stable"]
    assert [rehearsal.failing in said for said in alerts] == [False, False, True, False]


@pytest.mark.parametrize(
    ("function", "wanted", "root"),
    [
        (lambda x: x * x, 9, 3),
        (lambda x: 1 / (x - 2), 0.5, 4),  # a pole comes first
        (lambda x: np.where(x <= 20, x, np.nan), 19.999, 19.999),
        (lambda x: np.where(x <= 20, x, np.nan), 20.001, np.nan),
        (lambda x: 5 - 3 * x, 5, 0),
        (lambda x: x * x, -1, np.nan),
    ],
)
def test_a_root_is_found_if_there_is_one(function, wanted, root):
    assert roots(function, np.array([wanted], float)) == pytest.approx([root], nan_ok=True)


OPEN = """
[channels]
a = { unit = "degC" }
b = { unit = "degC" }
spare = { unit = "bar" }
narrow = { unit = "bar", transmitter = { range = [0, 10] } }
wind = { unit = "m/s" }
[derived]
rise = { expression = "a - b", unit = "delta_degC" }
gust = { expression = "2 * wind", unit = "m/s" }
[criteria]
rise = { signal = "rise", rule = "range", limit = "1 delta_degC" }
calm = { signal = "wind", rule = "bounds", high = "5 m/s" }
[design]
rise = "10 delta_degC"
narrow = "12 bar"
wind = "6 m/s"
gust = "9 m/s"
[cases.cold]
design.b = "5 degC"
[cases.warm]
"""


def test_what_the_design_leaves_open_gives_no_readings_and_is_named_with_its_key():
    rehearsal = Rehearsal(plan_from(OPEN))
    unread = {
        case: np.isnan(scans(rehearsal, 5 * SECOND, case).values).all(axis=0).tolist() for case in ("cold", "warm")
    }
    assert unread == {"cold": [False, False, True, True, False], "warm": [True, True, True, True, False]}
    assert list(account.lacking_keys(rehearsal)) == [
        "[design]",
        'spare = "... bar"  # no readings; nothing is judged by it',
        "[cases.warm.design]",
        'a = "... degC"  # no readings; results and criteria that need it are withheld',
        'b = "... degC"  # no readings; results and criteria that need it are withheld',
    ]


def test_design_values_that_cannot_hold_are_named():
    narrow, gust, calm = account.remarks(Rehearsal(plan_from(OPEN)))
    assert narrow.startswith("narrow cannot read 12 bar")
    assert "give it 12 m/s, not 9 m/s" in gust
    assert "break the criterion calm" in calm


def test_a_cold_junction_that_is_also_judged_is_not_made_up():
    plan = plan_from("""
        [channels]
        air = { unit = "degC" }
        gas = { unit = "degC", thermocouple = { type = "K", cold_junction = "@air" } }
        [criteria]
        air = { signal = "air", rule = "range", limit = "1 delta_degC" }
        [design]
        gas = "300 degC"
    """)
    assert list(Rehearsal(plan).first.lacking) == ["air"]
