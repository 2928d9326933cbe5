"""The random parts of a signal's mean and of its ends, and the cosines of its series."""

import math

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.records import SECOND
from steadyrun.engine.period import Period
from steadyrun.engine.scatter import InputScatter
from steadyrun.engine.statistics.correlation import Correlation
from steadyrun.engine.statistics.summary import extended
from steadyrun.methods.evaluation import Observation
from tests.support.plans import engine_for, plan_from, scans_of

PLAN = plan_from("""
method = "hrsg_profile"
channels = { gas.unit = "kg/s", A.unit = "degC", B.unit = "degF" }
grids.plane = { channels = ["A", "B"], areas = [3, 1] }
[inputs]
exhaust = { temperature = "520 degC", flow = "@gas" }
steam = { pressure = "40 bara", temperature = "420 degC", flow = "7.6 kg/s" }
feedwater.temperature = "105 degC"
reference = { pinch_point = "12 K", approach_point = "10 K" }
""")


def observed(readings):
    period = Period(PLAN)
    period.push(engine_for(PLAN).advance(scans_of(readings, readings, readings)).signals)
    return period.results().observations["gas"]


def half_waves(count, readings):
    """A cosine whose root mean square is 1."""
    return math.sqrt(2) * np.cos(count * np.pi * (np.arange(readings) + 0.5) / readings)


def components(values, seconds=None, block=10**6):
    times = SECOND * (np.arange(len(values)) if seconds is None else np.array(seconds))
    correlation = Correlation(1, 5 * SECOND)
    for start in range(0, len(values), block):
        correlation.push(times[start : start + block], values[start : start + block, None])
    return [part[0] for part in correlation.components()]


def test_the_mean_scatters_by_s_over_root_n_and_the_ends_by_the_scatter_about_the_line():
    """A rise of 2 a reading, with 3, -3, -3, 3 on it: s² is 56/3 in all, and 36/2 about the line."""
    about_line = math.sqrt(18)
    expected = {"mean": math.sqrt(56 / 3 / 4), "first": about_line, "last": about_line}
    expected |= dict.fromkeys(["line_start", "line_end"], about_line * math.sqrt(6 / 4))
    seen = observed([63, 59, 61, 69])
    assert seen.random == approx(expected)
    assert not seen.series
    assert observed([60]).random == {}


def test_a_traverse_s_mean_scatters_by_its_points_own_scatter():
    """PTC 4.3 eq. 5-2-7. The points' means scatter by 1 and 3 K, and weigh three to one."""
    scans = engine_for(PLAN).advance(scans_of([60, 60], [99, 101], [206.6, 217.4])).signals
    seen = Observation(unit=PLAN.signals.grids["plane"].unit, taken={}, points=(100, 100))
    scatter = InputScatter(PLAN, PLAN.method_inputs, PLAN.index)
    summary = extended(None, scans)
    seen = scatter.added_to_traverse(seen, "plane", summary)
    assert seen.random == approx({"mean": math.hypot(0.75 * 1, 0.25 * 3)})
    assert seen.readings - 1 == 2
    lone = Observation(unit=seen.unit, taken={}, points=(100, math.nan))
    assert scatter.added_to_traverse(lone, "plane", summary).random == approx({"mean": 1})


def test_a_line_s_ends_move_in_opposite_directions_by_root_three_of_the_mean_s_scatter():
    seen = observed(60 + 2 * half_waves(2, 40))
    series = {take: part * seen.random[take] for take, part in seen.series.items()}
    assert series["mean"][:3] == approx([0, 2, 0], abs=1e-9)
    assert series["line_end"][:2] == approx([2 * math.sqrt(3), 0], abs=1e-9)
    assert series["line_start"] == approx(-series["line_end"])


@pytest.mark.parametrize(("readings", "block"), [(60, 7), (20_000, 3001)], ids=["short", "held as block means"])
def test_a_cosine_is_one_component_and_a_line_is_none_about_the_line(readings, block):
    about_mean, _ = components(50 + 2 * half_waves(3, readings), block=block)
    assert about_mean == approx(2 * np.eye(24)[2], abs=0.01)
    _, about_line = components(np.linspace(50, 60, readings), block=block)
    assert about_line == approx(np.zeros(24), abs=1e-6)


def test_readings_count_by_their_time_but_a_long_gap_counts_as_the_longest():
    seconds = np.array([*range(0, 200, 4), *range(200, 400)])
    wave = math.sqrt(2) * np.cos(2 * np.pi * (seconds + 2) / 401.5)
    assert components(wave, seconds)[0][:3] == approx([0, 1, 0], abs=0.01)
    longest, longer = (components(wave, seconds + gap * (seconds > 300), block=151)[0] for gap in (4, 4000))
    assert longer == approx(longest)


def test_a_short_record_has_no_fast_components_and_a_bad_reading_counts_for_nothing():
    assert np.flatnonzero(components(np.array([1.0, 5, 2, 9, 3, 4]))[0]).tolist() == [0, 1, 2, 3, 4]
    assert components(np.array([7, 7, np.nan, 7, 7, 7]))[0] == approx(np.zeros(24))
    assert not components(np.array([7.0]))[0].any()
