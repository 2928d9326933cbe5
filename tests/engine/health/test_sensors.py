import numpy as np
import pytest
from scipy.signal import lfilter

from steadyrun.core.records import SECOND
from steadyrun.engine.findings import FindingLog
from steadyrun.engine.health.sensors import SensorHealth
from steadyrun_drivers import Quality as Q
from tests.bench.freezes import counted, wander
from tests.support.signals import WINDOW, in_pieces, pipeline_of, plan_of, scans_of

POINTS = {f"TE{number}": {"unit": "degC"} for number in range(12)}
GRID = {"duct": {"channels": "*"}}
PROFILE = np.array([-20, -9, -5, -3, -1, 0, 1, 2, 4, 6, 10, 45.0])
ROWS = np.arange(3000)[:, None]


def noise(seed=0):
    return np.random.default_rng(seed).standard_normal((3000, 12))


def history(values, grids=GRID, quality=0):
    """For each finding, the first and last scan at which it was seen."""
    raw = scans_of(values, quality)
    scans = pipeline_of(POINTS, grids).convert(raw)
    log, seen = FindingLog(), {}
    health = SensorHealth(plan_of(POINTS, grids), SECOND, WINDOW, log)
    for end in range(10, len(scans) + 1, 10):
        health.update(scans[end - 10 : end], raw[end - 10 : end])
        for finding in log.latest():
            seen.setdefault((finding.kind, finding.subject), [end, end])[1] = end
    return seen


@pytest.mark.parametrize(
    "values",
    [
        550 + PROFILE + 0.5 * noise(),
        550 + PROFILE + 0 * ROWS,
        np.round(20 + PROFILE / 10 + 0.1 * noise() + np.sin(ROWS / 300)),
        (1 + ROWS / 2000) * (300 + PROFILE) + 0.3 * noise(),
        np.where(ROWS < 1000, 400 + PROFILE, 550 + 2 * PROFILE[::-1]) + 0.3 * noise(),
        550 + PROFILE + lfilter([0.1], [1, -0.995], noise(), axis=0),
        np.minimum(ROWS, 500) + 0 * PROFILE,
        np.where(ROWS < 1000, 30 + noise(), 0),
    ],
    ids=["steady", "constant", "coarse", "load ramp", "new profile", "wandering", "set point", "shut off"],
)
def test_a_sound_plant_is_quiet(values):
    assert history(values) == {}


def test_a_frozen_sensor_is_named_before_it_fills_a_window_and_until_it_moves():
    values = 550 + PROFILE + 0.3 * noise()
    values[1003:2000, 4] = values[1002, 4]
    assert history(values) == {("stuck", "TE4"): [1070, 2000]}


def smooth_tenths():
    """It changes at about two readings in three."""
    return np.round(550 + 1.2 * np.sin(ROWS / 19 + PROFILE) + 0.6 * np.sin(ROWS / 8.3 - PROFILE), 1)


@pytest.mark.parametrize("polls_per_update", [1, 5])
def test_a_smooth_sensor_is_judged_by_its_own_habit_however_often_it_is_polled(polls_per_update):
    values = np.repeat(smooth_tenths(), polls_per_update, axis=0)[:3000]
    values[2000:, 5] = values[2000, 5]
    assert list(history(values, {})) == [("stuck", "TE5")]


def test_a_converter_that_hopped_between_two_counts_may_rest_on_one():
    assert history(np.where(ROWS < 1000, 20 + (noise() > 0), 20), {}) == {}


def test_a_converter_that_wanders_by_a_count_is_found_frozen_and_not_before():
    values = counted(wander(1, 20), 1)(np.random.default_rng(4), (600, 12))
    values[360:] = values[359]
    seen = history(values, {})
    assert set(seen) == {("stuck", name) for name in POINTS}
    assert min(first for first, _ in seen.values()) > 360


def test_a_freeze_does_not_become_a_habit_that_hides_the_next():
    values = 550 + noise()
    values[500:2000, 0] = values[2200:2500, 0] = 550
    assert history(values, {}) == {("stuck", "TE0"): [570, 2500]}


def test_a_slow_device_is_judged_by_its_new_readings():
    values, quality = np.repeat(550 + noise()[:300], 10, axis=0), np.where(ROWS % 10, Q.HELD, Q.GOOD)
    values[1000:, 2] = 550
    assert list(history(values, {}, np.broadcast_to(quality, values.shape))) == [("stuck", "TE2")]


def test_a_drifting_point_is_named_though_the_plant_moves_and_another_point_fails():
    values, quality = 550 + PROFILE + 0.3 * noise() + 0.02 * ROWS, np.zeros((3000, 12))
    values[:2400, 3] -= 0.005 * np.maximum(ROWS[:2400, 0] - 600, 0)
    quality[800:1500, 11] = Q.TIMEOUT
    ((subject, (first, last)),) = history(values, quality=quality).items()
    assert subject == ("grid_drift", "TE3")
    assert 900 < first < 1300
    assert 2400 <= last <= 2520


def test_redundant_sensors_disagree_by_their_means_and_not_by_their_noise():
    values = 550 + noise()
    values[1200:1800, 1] += 3
    grids = {"steam": {"channels": ["TE0", "TE1", "TE2"], "tolerance": "3.6 degF"}}
    assert history(values, grids) == {("disagreement", "steam"): [1260, 1850]}


def test_the_findings_are_the_same_however_the_scans_are_split():
    values = 550 + PROFILE + 0.3 * noise()
    values[1000:, 4], values[1500:, 7] = 549, values[1500:, 7] + 9
    scans = pipeline_of(POINTS, GRID).convert(scans_of(values))
    logs = FindingLog(), FindingLog()
    whole, split = (SensorHealth(plan_of(POINTS, GRID), SECOND, WINDOW, log) for log in logs)
    whole.update(scans, scans.leading(12))
    for piece in in_pieces(scans, np.random.default_rng(1)):
        split.update(piece, piece.leading(12))
    assert [finding.kind for finding in logs[0].latest()] == ["stuck", "grid_drift"]
    assert list(logs[0].since(0)) == list(logs[1].since(0))
