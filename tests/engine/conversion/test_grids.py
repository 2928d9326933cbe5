import numpy as np
import pytest

from steadyrun_drivers import Quality as Q
from tests.support.signals import in_pieces, pipeline_of, plan_of, scans_of

POINTS = {f"TE{number}": {"unit": "degF"} for number in range(1, 13)}
GRID = {"duct": {"channels": ["TE*"], "areas": [1, 2, 3] * 4}}
PROFILE = np.linspace(-40, 60, 12)


def rising(rows):
    return 1000 + PROFILE + 0.3 * np.arange(rows)[:, None]


def true_mean(values):
    return np.average(values, axis=1, weights=[1, 2, 3] * 4)


def test_listed_order_is_kept_and_matches_come_in_natural_order():
    grid = plan_of(POINTS, {"g": {"channels": ["TE9", "TE1*", "TE[23]"]}}).grids["g"]
    assert grid.points == ("TE9", "TE1", "TE10", "TE11", "TE12", "TE2", "TE3")
    assert grid.columns.tolist() == [8, 0, 9, 10, 11, 1, 2]
    assert (grid.weighted, grid.failures_allowed, grid.positions) == (False, 1, None)


def test_units_of_one_kind_mix_and_weights_multiply():
    channels = {"a": {"unit": "degF"}, "b": {"unit": "degC"}, "c": {"unit": "K"}}
    grids = {"g": {"channels": "*", "areas": [1, 1, 2], "velocities": [10, 20, 5]}}
    scans = pipeline_of(channels, grids).convert(scans_of([[32, 100, 323.15]]))
    assert scans.values[0, 3] == pytest.approx((32 + 2 * 212 + 122) / 4)


def test_equal_readings_give_exactly_their_value():
    assert pipeline_of(POINTS, GRID).convert(scans_of([[1003.7] * 12])).values[0, -1] == 1003.7


def test_a_stratified_grid_does_not_jump_as_points_die_and_return():
    values, quality = rising(400), np.zeros((400, 12))
    quality[50:300, 0], quality[90:200, 11] = Q.TIMEOUT, Q.EXCLUDED
    scans = pipeline_of(POINTS, GRID).convert(scans_of(values, quality))
    assert scans.values[:, -1] == pytest.approx(true_mean(values), abs=1e-9)
    assert scans.quality[:, -1].tolist() == [Q.GOOD] * 50 + [Q.ESTIMATED] * 250 + [Q.GOOD] * 100
    assert np.isnan(scans.values[50:300, 0]).all()


def test_a_points_dying_readings_do_not_set_its_offset():
    values, quality = rising(100), np.zeros((100, 12))
    expected = true_mean(values)
    values[70:80, 3], quality[80:, 3] = 2400, Q.OVERLOAD
    scans = pipeline_of(POINTS, GRID).convert(scans_of(values, quality))
    assert scans.values[80:, -1] == pytest.approx(expected[80:])


def test_offsets_outlast_an_outage_and_a_restart():
    values, quality = rising(300), np.zeros((300, 12))
    quality[20:200], quality[200:, 0] = Q.DEVICE_DOWN, Q.TIMEOUT
    raw, pipeline = scans_of(values, quality), pipeline_of(POINTS, GRID)
    assert set(pipeline.convert(raw[:200]).quality[20:, -1]) == {Q.TOO_FEW_POINTS}
    assert pipeline.carried() == {}
    assert pipeline.convert(raw[200:250]).values[:, -1] == pytest.approx(true_mean(values[200:250]))
    assert pipeline.carried() == {"duct": {"TE1": pytest.approx(values[0, 0] - true_mean(values)[0])}}
    restarted = pipeline_of(POINTS, GRID, carried=pipeline.carried() | {"gone": {"TE0": 1.0}})
    assert restarted.convert(raw[250:]).values[:, -1] == pytest.approx(true_mean(values[250:]))
    assert restarted.carried() == pipeline.carried()


def test_a_point_that_never_read_leaves_the_mean_of_the_others():
    scans = pipeline_of(POINTS, {"g": {"channels": "*"}}).convert(scans_of(rising(1), [[Q.NO_DATA] + [0] * 11]))
    assert scans.values[0, -1] == pytest.approx(rising(1)[0, 1:].mean())
    assert scans.quality[0, -1] == Q.ESTIMATED


def test_a_dead_point_makes_no_held_reading_new_and_a_grid_lost_to_an_exclusion_is_excluded():
    quality = [[Q.TIMEOUT] + [Q.HELD] * 11, [Q.EXCLUDED] * 11 + [Q.TIMEOUT], [Q.EXCLUDED] * 5 + [Q.TIMEOUT] * 7]
    scans = pipeline_of(POINTS, GRID).convert(scans_of(rising(3), quality))
    assert scans.quality[:, -1].tolist() == [Q.ESTIMATED_HELD, Q.EXCLUDED, Q.TOO_FEW_POINTS]


def test_a_grid_is_held_only_when_no_point_is_new_and_fails_with_more_than_half_of_its_points():
    quality = [[1] * 12, [0] + [1] * 11, [12] * 6 + [0] * 6, [12] * 7 + [0] * 5]
    scans = pipeline_of(POINTS, GRID).convert(scans_of(rising(4), quality))
    assert scans.quality[:, -1].tolist() == [Q.HELD, Q.GOOD, Q.ESTIMATED, Q.TOO_FEW_POINTS]
    assert np.isnan(scans.values[:, -1]).tolist() == [False, False, False, True]


def test_a_cluster_of_failed_points_is_named_while_it_lasts():
    positions = [[column, row] for row in range(3) for column in range(4)]
    pipeline = pipeline_of(POINTS, {"g": {"channels": "*", "positions": positions, "failures_allowed": 3}})
    pipeline.convert(scans_of(rising(1), [[12, 12, 0, 0, 12] + [0] * 7]))
    (finding,) = pipeline.log.latest()
    assert (finding.kind, finding.subject) == ("grid_cluster", "g")
    assert finding.message.endswith("TE1, TE2, TE5")
    pipeline.convert(scans_of(rising(1), [[12, 12] + [0] * 9 + [12]], start=1))
    assert pipeline.log.latest() == []


@pytest.mark.parametrize("seed", range(4))
def test_the_signals_are_the_same_to_the_last_bit_however_the_scans_are_split(seed):
    channels = POINTS | {
        "mV": {"unit": "degC", "scale": 0.01, "thermocouple": {"type": "J", "cold_junction": "@ohm"}},
        "ohm": {"unit": "degC", "scale": 0.1, "rtd": {"r0": 100}, "max_age": "1 s"},
        "count": {"unit": "kg/s", "counter": {"per_count": "1 kg", "rollover": 2000}},
        "hand": {"unit": "kPa", "manual": True, "max_age": "40 s"},
    }
    grids = GRID | {"top": {"channels": "TE1*", "failures_allowed": 2}}
    derived = {"d": {"expression": "ln(duct / mV) * hand + spread(top) / '1 K' * hand", "unit": "psi"}}
    random = np.random.default_rng(seed)
    quality = random.choice([Q.GOOD, Q.HELD, Q.TIMEOUT], (500, 16), p=[0.7, 0.28, 0.02])
    quality[100:330, 2], quality[:, 15] = Q.STALE, Q.NO_DATA
    raw = scans_of(random.normal(1000, 5, (500, 16)), quality)
    whole, split = (pipeline_of(channels, grids, derived) for _ in range(2))
    for time in random.integers(0, raw.times[-1], 12).tolist():
        whole.enter("hand", time, time / 1e6)
        split.enter("hand", time, time / 1e6)
    expected, pieces = whole.convert(raw), [split.convert(piece) for piece in in_pieces(raw, random, 150)]
    assert np.array_equal(np.vstack([piece.values for piece in pieces]), expected.values, equal_nan=True)
    assert np.array_equal(np.vstack([piece.quality for piece in pieces]), expected.quality)
    assert np.array_equal(np.isnan(expected.values), expected.quality > Q.ESTIMATED_HELD)
    assert np.isfinite(expected.values).any(axis=0).all()
    assert whole.carried() == split.carried()
    assert len(whole.convert(raw[:0])) == 0
