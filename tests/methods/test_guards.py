"""The refusals that all methods share."""

import pytest

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.guards import fraction, not_negative, positive
from steadyrun.methods.sheet import Absent


def test_zero_is_not_positive():
    with pytest.raises(Impossible, match=r"fuel\.flow .* above zero"):
        positive("fuel.flow", 0.0, kinds.MASS_FLOW)


def test_a_shut_line_keeps_its_reading_within_the_margin():
    assert not_negative("spray", -0.5, kinds.MASS_FLOW, 0.5) == -0.5
    with pytest.raises(Impossible, match="spray is negative"):
        not_negative("spray", -0.51, kinds.MASS_FLOW, 0.5)


def test_a_sound_reading_does_not_need_the_inputs_of_its_margin():
    main_flow = Absent("the main meter is down")
    assert not_negative("spray", 2.0, kinds.MASS_FLOW, lambda: 0.01 * main_flow) == 2.0
    with pytest.raises(Impossible, match="main meter"):
        not_negative("spray", -2.0, kinds.MASS_FLOW, lambda: 0.01 * main_flow)


@pytest.mark.parametrize("value", [-0.001, 1.001])
def test_a_fraction_passes_its_ends_only_by_the_margin(value):
    assert fraction("share", value, 0.002) == value
    with pytest.raises(Impossible, match="between 0 and 100 %"):
        fraction("share", value)
