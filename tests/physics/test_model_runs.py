"""A table of runs gives back the function from which it was made."""

from itertools import product

import numpy as np
import pytest

from steadyrun.core.errors import Impossible
from steadyrun.physics.model_runs import Surface


def surface(points, function):
    columns = np.array(points, float).T
    return Surface(dict(zip("abcd", columns, strict=False)), {"z": function(*columns)})


def curved(a, b, c):
    return 100 * a**0.9 * np.exp(0.8 * (b - 1)) / c**0.3


def test_two_runs_make_a_straight_line():
    line = surface([[1], [3]], lambda a: 10 * a)
    assert [line.at({"a": a})["z"] for a in (1.5, 4)] == pytest.approx([15, 40])
    assert (line.outside({"a": 3}), line.outside({"a": 4})) == ([], ["a"])


@pytest.mark.parametrize(
    "points",
    [list(product((0.9, 1, 1.1), repeat=3)), np.random.default_rng(3).uniform(0.9, 1.1, (25, 3))],
    ids=["grid", "scattered"],
)
def test_a_curved_model_is_met_at_its_runs_and_closely_between_them(points):
    fitted = surface(points, curved)
    for point in points:
        assert fitted.at(dict(zip("abc", point, strict=True)))["z"] == pytest.approx(curved(*point), rel=1e-9)
    for point in np.random.default_rng(4).uniform(0.92, 1.08, (50, 3)):
        between = dict(zip("abc", point, strict=True))
        assert fitted.at(between)["z"] == pytest.approx(curved(*point), rel=2e-4)
        assert fitted.unknown_interaction(between, "z") == 0


def test_runs_that_vary_one_thing_at_a_time_add_and_say_what_that_may_cost():
    fitted = surface([[1, 1], [0.9, 1], [1.1, 1], [1, 1], [1, 0.9], [1, 1.1]], lambda a, b: a * b)
    point = {"a": 1.05, "b": 1.08}
    assert fitted.at(point)["z"] == pytest.approx(1.13)
    assert fitted.unknown_interaction(point, "z") == pytest.approx(1.05 * 1.08 - 1.13)


def test_variables_that_only_move_together_are_refused():
    with pytest.raises(Impossible, match="b changes only together"):
        surface([[1, 10], [2, 20.1], [3, 30], [4, 39.9]], lambda a, b: a + b)


def test_two_results_for_one_point_are_refused():
    with pytest.raises(Impossible, match="runs 1 and 3 have the same variables"):
        surface([[1], [2], [1]], lambda _: np.array([5, 6, 5.1]))


def test_a_base_run_that_is_repeated_to_other_digits_bends_nothing():
    points = [*product((3200, 3400, 3600), (1090, 1120, 1150)), (3400, 1120.02)]
    fitted = surface(points, lambda a, b: a * (b - 600) / 4083 + 0.1 * (b == 1120.02))
    assert fitted.at({"a": 3420, "b": 1126})["z"] == pytest.approx(3420 * 526 / 4083, rel=1e-4)
    with pytest.raises(Impossible, match="runs 5 and 10 have the same variables"):
        surface(points, lambda a, b: a * (b - 600) / 4083 + 7 * (b == 1120.02))


def test_a_dense_table_is_met_everywhere():
    fitted = surface([[a] for a in np.linspace(0.7, 1.3, 200)], lambda a: curved(a, a, 1))
    for a in np.linspace(0.7, 1.3, 37):
        assert fitted.at({"a": a})["z"] == pytest.approx(curved(a, a, 1), rel=1e-4)
