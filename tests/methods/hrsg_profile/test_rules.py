"""Each of the method's own rules can be broken and waived, and a sound test breaks none."""

import numpy as np
import pytest

from steadyrun.methods.hrsg_profile import METHOD
from tests.support.own_rules import MINUTES, Row, assert_broken, assert_waived, judged

# Water boils at 251.9 °C at 41.013 bar.
PLANT = {
    "TE1": 520,
    "TE2": 265,
    "TE3": 172,
    "gas_flow": 140,
    "steam_flow": 18.5,
    "steam_pressure": 38,
    "steam_temperature": 450,
    "drum": 40,
    "feedwater": 105,
    "economizer_outlet": 244,
}
ROWS = [Row("possible_pinch", "not above zero", readings={"TE2": 250})]


def test_every_rule_has_a_row():
    assert {row.rule for row in ROWS} == {rule.name for rule in METHOD.rules}


@pytest.mark.parametrize("check", [assert_broken, assert_waived])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.rule)
def test_the_rule_is_broken_and_waived(row, check, tmp_path):
    check(METHOD, PLANT, tmp_path, row)


def test_the_starting_plan_makes_a_complete_test(tmp_path):
    _, test = judged(METHOD, PLANT, tmp_path)
    assert (test.runs, test.lacking) == ((1, 2), ())


def test_an_impossible_pinch_is_left_out_of_the_mean_and_costs_nothing_else(tmp_path):
    _, test = judged(METHOD, PLANT, tmp_path, readings={"TE2": np.where(MINUTES < 73, 265, 250)})
    [pinch] = [result for result in test.results if result.headline.name == "measured.pinch_point"]
    assert (test.runs, list(pinch.by_run)) == ((1, 2), [1])
    assert pinch.estimate.value == pytest.approx(13.1, abs=0.1)
    assert any("pinch_point has no valid figure in run 2" in remark for remark in test.remarks)
