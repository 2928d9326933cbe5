"""A result is written to the digits that its uncertainty supports."""

import pytest

from steadyrun.core import figures
from tests.support.figures import WRITTEN


@pytest.mark.parametrize(("value", "of_code", "effective", "text"), WRITTEN)
def test_a_result_has_the_digits_of_its_uncertainty(value, of_code, effective, text):
    assert " ".join(figures.with_both(value, of_code, effective)).strip() == text
