"""The iteration that all methods share."""

import math

import pytest

from steadyrun.core.errors import Impossible
from steadyrun.methods.iteration import root, settle

DOTTIE_NUMBER = 0.7390851332151607  # the x that equals cos x


@pytest.mark.parametrize("by_secants", [False, True])
def test_a_fixed_point_is_found(by_secants):
    assert settle("x", math.cos, 1.0, by_secants=by_secants) == pytest.approx(DOTTIE_NUMBER, rel=1e-11)


@pytest.mark.parametrize("by_secants", [False, True])
def test_a_value_that_runs_away_is_refused_by_name(by_secants):
    with pytest.raises(Impossible, match="the fuel flow does not converge"):
        settle("the fuel flow", lambda value: value + 1, 1.0, by_secants=by_secants)


def test_a_stated_tolerance_is_absolute():
    assert settle("x", lambda value: value / 2, 1.0, tolerance=0.125) == 0.125


def test_a_root_is_found_between_its_brackets():
    assert root("x", lambda x: math.cos(x) - x, 0.0, 0.0, 1.0) == pytest.approx(DOTTIE_NUMBER, rel=1e-11)
