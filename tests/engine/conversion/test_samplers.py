"""One analyser behind a valve."""

import numpy as np
import pytest

from steadyrun.core.errors import InputError
from steadyrun.core.records import Scans
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.conversion.run_bounds import RunBounds
from steadyrun.plan.error_sources import ErrorSources
from steadyrun_drivers import Quality
from tests.support.plans import at, in_blocks, plan_from, scans_of

NAN = np.nan
PLAN = """
[channels]
oxygen = { unit = "%", systematic = "2 %rel" }
valve = {}
[samplers.outlet]
analyser = "oxygen"
selector = "valve"
points = ["O1", "O2"]
purge = "2 s"
[grids.plane]
channels = ["O*"]
"""


def visits(valve, oxygen, size=100, run=None):
    """(second, point, value) of each new reading, and the signals."""
    raw = scans_of(oxygen, valve, *[[NAN] * len(valve)] * 2)
    converter = Converter(plan_from(PLAN), run=run)
    signals = Scans.joined([converter.convert(block) for block in in_blocks(raw, size)])
    rows, points = np.nonzero(signals.quality[:, 2:4] == Quality.GOOD)
    return [(row, point + 1, signals.values[row, 2 + point]) for row, point in zip(rows, points, strict=True)], signals


@pytest.mark.parametrize("size", [1, 3, 100])
def test_a_visit_less_its_purge_is_one_reading_once_the_valve_moves_on(size):
    found, signals = visits([1, 1, 1, 1, 2, 2, 2, 0, 0, 1, 2], [21, 21, 3, 4, 21, 21, 6, 21, 21, 21, 21], size)
    assert found == [(4, 1, 3.5), (7, 2, 6)]
    assert np.isnan(signals.values[:7, 4]).all()
    assert (signals.values[7:, 4] == 4.75).all()


def test_the_purge_begins_again_when_the_valves_position_was_not_known():
    assert visits([1, 1, 1, NAN, 1, 1, 1, 2], [21, 21, 3, 9, 9, 9, 4, 21])[0] == [(7, 1, 3.5)]


def test_a_visit_with_a_dead_analyser_ends_the_hold_on_the_one_before():
    _, signals = visits([1, 1, 1, 0, 1, 1, 1, 0], [3, 3, 3, 3, NAN, NAN, NAN, NAN])
    assert signals.quality[6:, 2].tolist() == [Quality.HELD, Quality.BAD_INPUT]


def test_what_was_read_before_a_run_enters_no_visit_within_it():
    found, _ = visits([1, 1, 1, 1, 1, 1, 2], [9, 9, 9, 9, 3, 4, 21], run=RunBounds(at(4), None))
    assert found == [(6, 1, 3.5)]


def test_the_analysers_error_is_one_source_at_the_points_level():
    plan = plan_from(PLAN)
    assert ErrorSources(plan.signals, np.array([15, 1, 4, 6, 5.0])).effects("plane") == {"oxygen": pytest.approx(0.1)}


def test_a_samplers_faults_are_named():
    text = PLAN.replace('"valve"', '"valv"').replace('"O2"', '"oxygen"').replace('purge = "2 s"', "")
    with pytest.raises(InputError) as refusal:
        plan_from(text)
    assert {fault.key for fault in refusal.value.faults} == {
        f"samplers.outlet.{key}" for key in ("selector", "points", "purge")
    }
