"""Thinning, and trends read from a journal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.conduct.record import Record
from steadyrun.core.records import SECOND, Assessment, ResultReading
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.journal import Journal, JournalReader
from steadyrun.views.trends import MOST_POINTS, SignalSource, Stretches, assessed_curves, thinned
from tests.support.conducted import record
from tests.support.plans import at, engine_for, plan_from, scans_of

PLAN = '[channels]\nother = {{ unit = "kPa" }}\nwater = {{ unit = "{}" }}'


def gaps_of(curve):
    """In seconds from the start: the points either side of each break."""
    seconds = (curve.times - at(0)) / SECOND
    return [(seconds[place - 1], seconds[place + 1]) for place in np.flatnonzero(np.isnan(curve.mean))]


@given(st.lists(st.tuples(st.integers(1, 6), st.floats(-1e6, 1e6) | st.just(np.nan)), max_size=300), st.integers(2, 40))
def test_thinning_keeps_the_extremes_and_the_order(readings, most):
    times, values = np.cumsum([step for step, _ in readings], dtype=np.int64) * 10, np.array([v for _, v in readings])
    curve = thinned(Stretches.of_readings(times, values), longest_gap=45, most=most)
    assert len(curve.times) <= 3 * most + 2
    assert (np.diff(curve.times) > 0).all()
    assert np.nanmax(curve.high, initial=-np.inf) == np.nanmax(values, initial=-np.inf)
    assert np.nanmin(curve.low, initial=np.inf) == np.nanmin(values, initial=np.inf)


def test_few_readings_are_drawn_as_they_are_with_their_gaps():
    scans = scans_of([1, 2, np.nan, 4, 5, 6], seconds=[0, 1, 2, 3, 4, 20])
    curve = thinned(Stretches.of_readings(scans.times, scans.values[:, 0]), 3 * SECOND)
    np.testing.assert_array_equal(curve.mean, [1, 2, np.nan, 4, 5, np.nan, 6])
    assert gaps_of(curve) == [(1, 3), (4, 20)]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """Six hours, with a spike, a dip, ten minutes without scans, and an end that no bucket holds yet."""
    folder, plan = tmp_path_factory.mktemp("day"), plan_from(PLAN.format("degC"))
    seconds = np.delete(np.arange(21_630), np.s_[9000:9600])
    water = np.select([seconds == 5000, seconds == 21_620], [90.0, -40.0], 20.0)
    scans, engine = scans_of(np.ones(len(water)), water, seconds=seconds.tolist()), engine_for(plan)
    advance = engine.advance(scans)
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(at(0), plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
        journal.write(scans=scans, trends=advance.trends)
    return JournalReader(folder), plan, advance.snapshot.window


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize("first", [0, 4000, 14_000, 21_600])
def test_every_source_keeps_peaks_and_gaps(day, first, live):
    reader, plan, window = day
    curve = SignalSource(Record.of(reader), plan, window if live else None).curve(
        "water", plan.unit("water"), at(first), at(21_629)
    )
    assert len(curve.times) <= MOST_POINTS + 4
    assert (np.diff(curve.times) > 0).all()
    assert (np.nanmin(curve.low), np.nanmax(curve.high)) == (-40, 90 if first < 5000 else 20)
    assert np.ravel(gaps_of(curve)).tolist() == pytest.approx([9000, 9600] if first < 9000 else [], abs=60)
    assert curve.times[[0, -1]].tolist() == pytest.approx([at(first), at(21_629)], abs=60 * SECOND)


@pytest.mark.parametrize("first", [0, 11_000])
def test_an_excluded_period_is_a_gap(day, first):
    reader, plan, _ = day
    excluded = [Exclusion(1, "water", at(12_000), at(13_000), "Test engineer", "Wet well")]
    curve = SignalSource(Record.of(reader).with_exclusions(excluded), plan).curve(
        "water", plan.unit("water"), at(first), at(15_000)
    )
    assert gaps_of(curve)[-1] == pytest.approx((12_000, 13_000), abs=90)


@pytest.mark.parametrize("last", [200, 20_000])
def test_an_earlier_plans_readings_are_restated(tmp_path, last):
    record(tmp_path, plan_from(PLAN.format("degC")), scans_of(np.ones(120), np.full(120, 100.0)))
    plan = plan_from(PLAN.format("degF"))
    record(tmp_path, plan, scans_of([1, 1], [212, 212], seconds=[last - 1, last]))
    curve = SignalSource(Record.of(JournalReader(tmp_path)), plan).curve("water", plan.unit("water"), at(0), at(last))
    assert len(gaps_of(curve)) == 1
    assert curve.mean[~np.isnan(curve.mean)] == pytest.approx(212)


def test_a_result_keeps_its_peak_and_its_uncertainty(tmp_path):
    plan = plan_from(PLAN.format("degC"))
    record(tmp_path, plan, scans_of([1], [1]))
    results = [{"duty": ResultReading(99 if step == 4321 else 50, "kW", 2.0)} for step in range(9000)]
    results[100:200] = [{}] * 100
    with Journal(tmp_path, durable=False) as journal:
        journal.write(assessments=[Assessment(at(10 * step), "stable", {}, one) for step, one in enumerate(results)])
    found = assessed_curves(JournalReader(tmp_path), "duty", "result", at(0), at(90_000), 30 * SECOND)
    assert (found.unit, np.nanmax(found.value.high)) == ("kW", 99)
    assert gaps_of(found.value)[0] == pytest.approx((1000, 2000), abs=140)
    np.testing.assert_array_equal(found.beside, np.where(np.isnan(found.value.mean), np.nan, 2.0))
    assert not len(assessed_curves(JournalReader(tmp_path), "absent", "result", at(0), at(90), SECOND).value.times)
