import pytest

from steadyrun.physics.grid_layout import cluster, failures_allowed

DUCT = [(3.0 * column, 1.0 * row) for row in range(5) for column in range(5)]


def test_the_failures_allowed_are_those_of_ptc_4_3():
    table = {1: 0, 5: 0, 6: 1, 10: 1, 11: 2, 15: 2, 16: 3, 20: 3, 21: 4, 25: 4, 26: 5, 31: 6, 35: 6, 36: 7, 99: 7}
    assert {points: failures_allowed(points) for points in table} == table


@pytest.mark.parametrize(
    ("failed", "together"),
    [([0, 2, 4, 16], [0, 2, 4]), ([1, 11, 21], [1, 11, 21]), ([6, 7, 12, 24], [6, 7, 12]), ([0, 1, 13, 24], [])],
)
def test_three_in_a_line_or_side_by_side_are_a_cluster(failed, together):
    assert cluster(DUCT, failed) == together
