"""Accuracy checks, analysers' drift, a fixed point's scatter and pauses for the seals, in whole runs."""

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.core.records import to_datetime
from steadyrun.plan.error_sources import ErrorSources
from tests.methods.air_heater.steady import STEADY
from tests.support.conducted import START
from tests.support.steady_tests import MINUTE, channel


def broken(run):
    return [one.rule for one in run.broken]


def checked_up_to(highest, *names):
    indicated = [100, 150, 200, highest]
    table = {"indicated": indicated, "actual": [point + 0.3 for point in indicated]}
    return {f"channels.{name}.calibration": table for name in names}


@pytest.mark.parametrize(("more", "mean"), [({}, 280), ({"conduct.within_checks": False}, 281)])
def test_a_point_outside_its_check_is_left_out(tmp_path, more, mean):
    run = STEADY.run(tmp_path, checked_up_to(285, "TGO1") | more, {"TGO1": 288.7})
    assert run.verdict == "valid" and "TGO1" in " ".join(run.remarks)
    assert run.estimate("a.gas_outlet.temperature").reading("us").value == approx(mean, abs=0.02)


def test_three_of_nine_outside_their_checks_void_the_run(tmp_path):
    assert broken(STEADY.run(tmp_path, checked_up_to(250, "TGO1", "TGO5", "TGO9"))) == ["failed_points"]


def effects_at(changes, signal, means):
    signals = STEADY.plan(changes).signals
    values = np.array([means.get(name, 1.0) for name in signals.index])
    return ErrorSources(signals, values).effects(signal)


def test_the_thermometer_of_appendix_iii_uncorrected():
    """It reads 100 °F, and may be 0.5 °F low."""
    check = {"indicated": [32.5, 89.9, 139.5], "actual": [32, 90, 140]}
    effects = effects_at({"channels.TAI1.accuracy_check": check}, "TAI1", {"TAI1": 100})
    assert effects == approx({"TAI1": 2, "TAI1 (accuracy check)": 0.5})


@pytest.mark.parametrize(("key", "printed"), [("accuracy_check", 0.32), ("calibration", 0.40)])
def test_the_grid_of_appendix_iii_through_its_electronics(key, printed):
    """The greater of the printed sides: +0.32/−0.21 °F as read, and +0.13/−0.40 °F with corrected point means."""
    check = {"indicated": [600.3, 799.8], "actual": [600, 800]}
    readings = np.array([650, 653, 654, 649, 647, 660, 646, 657, 643])
    if key == "calibration":
        readings = np.interp(readings, *check.values())
    points = {f"TGI{number}": reading for number, reading in enumerate(readings, start=1)}
    changes = {f"channels.{name}.accuracy_check": "calibration" for name in points}
    changes |= {f"channels.{name}.{key}": check for name in points}
    assert effects_at(changes, "gas_in", points) == approx({"gas_in": 2, "gas_in (accuracy check)": printed}, abs=0.006)


def gas_check(minute, indicated):
    return {"time": to_datetime(START + minute * MINUTE).isoformat(), "indicated": indicated, "actual": [0.1, 5, 10]}


OPENING = gas_check(10, [0, 4.8, 10.1])
CLOSING = gas_check(156, [0.2, 5.1, 10.4])


def test_the_analyser_of_appendix_iv():
    """The appendix prints +0.06/−0.07 % for a reading of 4.6 % at 60 % of the time between these checks."""
    changes = {"channels.OGI1.drift_checks": [OPENING, CLOSING], "channels.OGI1.accuracy_check": "drift_checks"}
    assert effects_at(changes, "OGI1", {"OGI1": 4.62})["OGI1 (accuracy check)"] == approx(0.07, abs=0.005)


@pytest.mark.parametrize(
    ("checks", "limit", "words"),
    [
        ([OPENING, CLOSING], 0.3, None),
        ([OPENING, CLOSING, gas_check(400, [1, 6, 11])], 0.3, None),
        ([OPENING, CLOSING], 0.25, "drifted by 0.3"),
        ([OPENING], 0.3, "no check after"),
        ([gas_check(40, [0, 4.8, 10.1]), CLOSING], 0.3, "no check before"),
    ],
)
def test_an_analyser_is_checked_around_its_run(tmp_path, checks, limit, words):
    run = STEADY.run(tmp_path, {"channels.OGO1.drift_checks": checks, "channels.OGO1.greatest_drift": limit})
    assert [(one.rule, words in one.message) for one in run.broken] == ([("greatest_drift", True)] if words else [])


def test_without_an_agreed_drift_a_missing_check_is_a_remark(tmp_path):
    run = STEADY.run(tmp_path, {"channels.OGO1.drift_checks": [OPENING]})
    assert run.verdict == "valid" and "OGO1 has no drift check after the run" in " ".join(run.remarks)


def traversed(passes):
    """One probe visits the nine outlet points in turn, so many times in the run."""
    dwell = 108 // (9 * passes)

    def readings_of(point):
        visits = [40 + dwell * (point + 9 * turn) for turn in range(passes)]
        return lambda minute: np.where(np.isin(minute, visits), 280.0, np.nan)

    return {f"TGO{point + 1}": readings_of(point) for point in range(9)}


FIXED = {"channels.stack": channel("degC"), "grids.gas_out.fixed_point": "stack"}
SWINGING = {"stack": lambda minute: 138.0 + (-1.0) ** minute}


@pytest.mark.parametrize(("passes", "is_used"), [(2, True), (6, False)])
def test_a_fixed_point_gives_the_scatter_of_under_six_readings(tmp_path, passes, is_used):
    """It swings by 1 K, and has 121 readings."""
    run = STEADY.run(tmp_path, FIXED, traversed(passes) | SWINGING)
    estimate = run.estimate("a.gas_outlet.temperature")
    assert estimate.reading("us").value == approx(280, abs=0.1)
    assert (estimate.uncertainty.random == approx(1 / 11, rel=0.01)) == is_used
    assert "fixed_point" not in " ".join(run.results.outcome.warnings)


def test_a_fixed_point_s_scatter_is_taken_in_its_own_unit(tmp_path):
    run = STEADY.run(tmp_path, FIXED | {"channels.stack": channel("degF")}, traversed(2) | SWINGING)
    assert run.estimate("a.gas_outlet.temperature").uncertainty.random == approx(1 / 1.8 / 11, rel=0.01)


def test_two_traverses_without_a_fixed_point_draw_a_warning(tmp_path):
    run = STEADY.run(tmp_path, readings=traversed(2))
    assert run.verdict == "valid" and "grids.gas_out.fixed_point" in " ".join(run.results.outcome.warnings)


def seals_move(minute):
    return (minute > 80) & (minute <= 100)


PAUSED = {"channels.seals": channel(""), "conduct.pause": "seals"}
LEAKING = {
    "seals": lambda minute: 1.0 * seals_move(minute),
    "OGO*": lambda minute: 4.7 + 2 * seals_move(minute),
    "steam": lambda minute: 900 - 60 * seals_move(minute),
}


@pytest.mark.parametrize(("end", "rules"), [(175, []), (174, ["shortest_run"])])
def test_a_pause_for_the_seals_counts_neither_in_the_means_nor_in_the_length(tmp_path, end, rules):
    _, (run,) = STEADY.conduct(tmp_path, PAUSED, LEAKING, periods=[(35, end)])
    assert broken(run) == rules and "paused for 20 min" in " ".join(run.remarks)
    assert run.estimate("a.gas_outlet.oxygen").value == approx(0.047, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("conduct.pause", "seals"),
        ("grids.gas_out.fixed_point", "stack"),
        ("grids.gas_out.fixed_point", "coal"),
        ("channels.TGI1.accuracy_check", "calibration"),
        ("channels.OGI1.accuracy_check", "drift_checks"),
        ("channels.OGI1.greatest_drift", 0),
    ],
)
def test_a_key_without_what_it_needs_is_refused(key, value):
    with pytest.raises(InputError) as caught:
        STEADY.plan({key: value})
    assert [fault.key for fault in caught.value.faults] == [key]
