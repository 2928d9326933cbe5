"""A result is written to the digits that its uncertainty supports."""

import pytest

from steadyrun.core import figures
from tests.support.figures import WRITTEN


@pytest.mark.parametrize(("value", "of_code", "effective", "text"), WRITTEN)
def test_a_result_has_the_digits_of_its_uncertainty(value, of_code, effective, text):
    assert " ".join(figures.with_both(value, of_code, effective)).strip() == text


@pytest.mark.parametrize(
    ("distance", "of_code", "effective", "text"),
    [(2506.6, None, 1259, "2500"), (-2506.6, 310, 1259, "2510"), (12.34, 1244, 1259, "12"), (2.5, None, None, "2.5")],
)
def test_a_margin_has_the_digits_of_its_result_but_never_rounds_to_zero(distance, of_code, effective, text):
    assert figures.margin(distance, 312506.6, of_code, effective) == text
