"""Rolling statistics equal a fresh calculation on the window's contents."""

import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.statistics.buckets import Buckets
from steadyrun.engine.statistics.correlation import Correlation
from steadyrun.engine.statistics.rolling import Rolling
from steadyrun.engine.statistics.window import Window
from steadyrun_drivers import Quality
from tests.support.plans import at, in_blocks, scans_of


@st.composite
def rough_scans(draw):
    """Noise on a high level, with huge spikes, bad readings and gaps in time."""
    generator, rows = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 300))
    values = draw(st.sampled_from([0.0, 1e3, 1e7])) + generator.normal(size=rows)
    values[generator.random(rows) < 0.02] = draw(st.sampled_from([1e15, -3e37]))
    values[generator.random(rows) < draw(st.sampled_from([0, 0.2, 0.9]))] = np.nan
    steps = generator.choice([1, 2, 0.5, 400], rows, p=[0.88, 0.05, 0.06, 0.01])
    return scans_of(values, seconds=np.cumsum(steps))


def fresh(scans, row, span):
    """Times in seconds and values of the good readings in the window that ends at a row."""
    inside = (scans.times > scans.times[row] - span) & (scans.times <= scans.times[row]) & ~np.isnan(scans.values[:, 0])
    return ((scans.times[inside] - scans.times[row]) / SECOND).tolist(), scans.values[inside, 0].tolist()


def exact_slope(times, values):
    times, values = list(map(Fraction, times)), list(map(Fraction, values))
    time, value = sum(times) / len(times), sum(values) / len(values)
    products = sum((t - time) * (x - value) for t, x in zip(times, values, strict=True))
    return float(products / sum((t - time) ** 2 for t in times))


def assert_matches(times, values, count, mean, low, high, slope):
    assert count == len(values)
    if not values:
        assert np.isnan([mean, low, high]).all()
        return
    size = max(map(abs, values))
    assert (low, high) == (min(values), max(values))
    assert mean == pytest.approx(statistics.fmean(values), abs=1e-13 * size)
    if len(values) < 2:
        assert math.isnan(slope)
    else:
        assert slope == pytest.approx(exact_slope(times, values), abs=1e-9 * size / (times[-1] - times[0]))


@given(rough_scans(), st.integers(2, 150), st.integers(1, 70))
def test_the_window_of_every_signal_equals_a_fresh_calculation(scans, seconds, block):
    window, row = Window(seconds * SECOND), -1
    for part in in_blocks(scans, block):
        window.push(part)
        row += len(part)
        if row % 7 and row < len(scans) - 1:
            continue
        summary, (times, values) = window.view().summary, fresh(scans, row, seconds * SECOND)
        figures = (summary.usable.count, summary.usable.mean, summary.low, summary.high, summary.slope)
        assert_matches(times, values, *(figure[0] for figure in figures))
        if len(values) > 1:
            assert summary.usable.deviation[0] == pytest.approx(statistics.stdev(values), rel=1e-7)
            assert (summary.first[0], summary.last[0]) == (values[0], values[-1])


@given(rough_scans(), st.integers(2, 60))
def test_rolling_moments_equal_a_fresh_calculation_at_every_row(scans, seconds):
    moments = Rolling(1, seconds * SECOND).push(scans.times, scans.values)
    for row in range(0, len(scans), 3):
        figures = (moments.count, moments.mean, moments.low, moments.high, moments.slope)
        assert_matches(*fresh(scans, row, seconds * SECOND), *(figure[row, 0] for figure in figures))


@given(rough_scans(), st.integers(2, 60), st.integers(1, 40))
def test_rolling_moments_do_not_depend_on_the_blocks(scans, seconds, block):
    whole, rolling = Rolling(1, seconds * SECOND).push(scans.times, scans.values), Rolling(1, seconds * SECOND)
    parts = [rolling.push(part.times, part.values) for part in in_blocks(scans, block)]
    for name in ("count", "mean", "low", "high", "slope"):
        np.testing.assert_array_equal(np.concatenate([getattr(part, name) for part in parts]), getattr(whole, name))


def test_a_spike_leaves_no_trace():
    values = np.tile([100.0, 100.5], 200)
    values[50] = 1e30
    window = Window(100 * SECOND)
    for scan in in_blocks(scans_of(values), 1):
        window.push(scan)
    assert window.view().summary.usable.deviation[0] == pytest.approx(statistics.stdev(values[-100:]), rel=1e-12)


def test_a_constant_has_no_deviation_or_slope():
    window = Window(500 * SECOND)
    for part in in_blocks(scans_of([0.1] * 700), 9):
        window.push(part)
    summary = window.view().summary
    assert (summary.usable.mean[0], summary.usable.deviation[0], summary.slope[0]) == (0.1, 0, 0)


def test_a_held_reading_weighs_in_the_mean_but_is_counted_once():
    scans = scans_of([1, 1, 1, 4])
    scans.quality[1:3] = Quality.HELD
    window = Window(10 * SECOND)
    window.push(scans)
    summary = window.view().summary
    assert (summary.usable.mean[0], summary.fresh.count[0], summary.fresh.mean[0]) == (1.75, 2, 2.5)


def test_a_view_does_not_change_when_the_window_moves_on():
    window, scans = Window(10 * SECOND), scans_of(range(200))
    window.push(scans[:20])
    view = window.view()
    window.push(scans[20:])
    assert view.summary.usable.mean[0] == 14.5


@pytest.mark.parametrize("rows", [3600, 50_000])
@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_the_deviation_of_the_mean_allows_for_correlation(rows, memory):
    """An autoregressive series of unit shocks has a mean whose deviation is 1 / ((1 − φ) √N)."""
    values = np.random.default_rng(3).normal(size=(rows, 20))
    for row in range(1, rows):
        values[row] += memory * values[row - 1]
    times = SECOND * np.arange(rows)
    correlation = Correlation(20, SECOND)
    for start in range(0, rows, 777):
        correlation.push(times[start : start + 777], values[start : start + 777])
    for components in correlation.components():
        assert np.sqrt(np.mean(components**2)) == pytest.approx(1 / (1 - memory) / math.sqrt(rows), rel=0.08)


@pytest.mark.parametrize("block", [1, 50, 500])
def test_trend_buckets_keep_peaks_and_end_at_gaps(block):
    values = np.zeros(170)
    values[30], values[100] = 9, np.nan
    buckets = Buckets(4 * SECOND)
    scans: Scans = scans_of(values, seconds=[*range(70), *range(200, 300)])
    trends = [trend for part in in_blocks(scans, block) for trend in buckets.push(part)] + buckets.close()
    assert [(trend.start, trend.end) for trend in trends] == [
        (at(start), at(end)) for start, end in ((0, 59), (60, 69), (200, 259), (260, 299))
    ]
    assert [(trend.high[0], trend.mean[0]) for trend in trends] == [(9, 0.15), (0, 0), (0, 0), (0, 0)]
