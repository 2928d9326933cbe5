import numpy as np
import pytest

from steadyrun.core.records import SECOND
from steadyrun.engine.health.outliers import Outlier, OutlierDetector
from steadyrun.engine.statistics.thompson import critical_distance, review
from steadyrun_drivers import Quality as Q
from tests.support.signals import in_pieces, pipeline_of, plan_of, scans_of

ROWS = np.arange(10_000)[:, None]
SOUND = {
    "gaussian": lambda noise: 500 + noise,
    "ramp": lambda noise: noise + 3 * ROWS,
    "converter": lambda noise: 2 * np.round((noise + np.linspace(0, 2, 100)) / 2),
    "steps": lambda noise: noise + ROWS // 1000 % 2 * np.linspace(5, 100, 100),
}


def detector(width):
    return OutlierDetector(plan_of({str(column): {} for column in range(width)}))


def flags(values, quality=0):
    scans = scans_of(values, quality)
    return {(one.time // SECOND, int(one.signal)) for one in detector(scans.values.shape[1]).update(scans)}


@pytest.mark.slow
@pytest.mark.parametrize("case", SOUND)
def test_the_rates_on_a_million_readings(case):
    random = np.random.default_rng(3)
    values = SOUND[case](random.standard_normal((10_000, 100)))
    assert len(flags(values)) < 10
    deviation = 1.155 if case == "converter" else 1  # rounding adds to the noise
    values[150::200] += 10 * deviation * random.choice([-1, 1], (50, 100))
    assert sum(row % 200 == 150 for row, _ in flags(values)) >= 0.99 * 5000


@pytest.mark.parametrize(
    "values",
    [
        np.full(300, 20.1),
        np.float32(1000 + 0.013 * np.arange(300)),
        np.sin(np.arange(300) / 5),
        np.abs(np.arange(300) % 60 - 30.0),
        np.repeat([5.0, 80.0, 5.0], [100, 4, 100]),
        np.where(np.arange(900) % 200 == 199, 1.0, 0.0),
        np.where(np.arange(900) % 200 == 199, 4.2, 4.1) + 1e-6 * np.maximum(np.arange(900) - 50, 0),
    ],
    ids=["constant", "float32 ramp", "sine", "triangle", "pulse", "switch", "rare count with a drift correction"],
)
def test_noise_free_courses_are_not_flagged(values):
    assert flags(values) == set()


def test_a_spike_on_a_constant_is_flagged_four_readings_later():
    scans, finder = scans_of([20.0] * 50 + [35.0] + [20.0] * 4), detector(1)
    assert finder.update(scans[:-1]) == []
    assert finder.update(scans[-1:]) == [Outlier("0", 50 * SECOND, 35.0)]


def test_a_huge_spike_hides_no_later_one():
    values = np.random.default_rng(4).normal(20, 0.01, 300)
    values[[100, 110, 200, 201]] = -1e30, 20.2, 21, 21
    assert flags(values) == {(100, 0), (110, 0), (200, 0), (201, 0)}


def test_only_new_readings_count():
    readings = np.random.default_rng(5).standard_normal(200)
    readings[150] = 15
    assert flags(np.repeat(readings, 6), [Q.GOOD, *[Q.HELD] * 4, Q.TIMEOUT] * 200) == {(900, 0)}


def test_a_hot_point_of_a_grid_is_no_outlier():
    tables = {str(column): {} for column in range(9)}, {"g": {"channels": "*"}}
    values = np.random.default_rng(6).standard_normal((200, 9)) + np.eye(9)[0] * 500
    values[100, 4] += 300
    found = OutlierDetector(plan_of(*tables)).update(pipeline_of(*tables).convert(scans_of(values)))
    assert [one.signal for one in found] == ["4"]


@pytest.mark.parametrize("width", [3, 300])
def test_the_flags_are_the_same_however_the_scans_are_split(width):
    random = np.random.default_rng(7)
    values = random.standard_t(2, (1500, width))
    values[:, ::2] = np.round(values[:, ::2] / 5)
    scans = scans_of(values, random.choice([Q.GOOD, Q.HELD, Q.TIMEOUT], values.shape, p=[0.8, 0.1, 0.1]))
    whole, split = detector(width).update(scans), detector(width)
    assert len(whole) > width
    assert [one for piece in in_pieces(scans, random) for one in split.update(piece)] == whole


def test_tau_has_its_tabulated_values():
    assert critical_distance(np.array([3, 5, 10, 20, 1e6])) == pytest.approx(
        [1.151, 1.571, 1.798, 1.885, 1.96], abs=1e-3
    )


@pytest.mark.parametrize("count", [3, 12, 700])
def test_the_review_equals_the_plain_repeated_test(count):
    values = np.random.default_rng(count).normal(1e6, 0.1, count)
    values[1] = 1e15
    left, expected = list(range(count)), []
    while len(left) > 2:
        distances = np.abs(values[left] - values[left].mean()) / values[left].std(ddof=1)
        if distances.max() <= critical_distance(np.array(float(len(left)))):
            break
        expected.append((left.pop(distances.argmax()), pytest.approx(distances.max())))
    assert [(one.time, one.distance) for one in review(np.arange(count), values)] == expected


def test_only_true_spikes_stand_out_of_an_hours_list():
    values = np.random.default_rng(8).standard_normal(3600)
    values[[7, 900, 2000]] = np.nan, -7, 12
    found = review(np.arange(3600), values)
    assert len(found) > 400
    assert [(one.time, one.value) for one in found if one.stands_out] == [(2000, 12), (900, -7)]
    assert all(one.stands_out for one in found[:2])


def test_a_converters_rare_count_does_not_stand_out():
    values = np.array([5.0] * 3000 + [5.5] * 9 + [4.5, 9.0])
    assert [one.value for one in review(np.arange(len(values)), values) if one.stands_out] == [9.0]


@pytest.mark.parametrize("values", [[], [1, 9], [0.1] * 50, [np.nan] * 5])
def test_there_may_be_nothing_to_review(values):
    assert review(np.arange(len(values)), np.array(values)) == []


@pytest.mark.parametrize("odd_rows", [[40], [40, 50], [700]])
def test_readings_between_counts_do_not_make_one_count_a_spike(odd_rows):
    values = np.full(1500, 75.0)
    values[100::37] += 1
    values[odd_rows] = 75.01
    values[1200] = 81
    found = OutlierDetector(plan_of({"x": {}})).update(scans_of(values))
    assert [outlier.value for outlier in found] == [81]
