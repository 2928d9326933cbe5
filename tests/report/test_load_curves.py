"""Curves against the load, from the cases of one journal."""

import pytest

from steadyrun.journal import JournalReader
from steadyrun.report.evidence import gather
from steadyrun.report.load_curves import load_charts
from tests.support.boiler_runs import journal, steadyrun

pytestmark = pytest.mark.slow

CASES = {
    "cases.full.inputs.reference.efficiency": "83.5 %",
    "cases.half.inputs.reference.efficiency": "84.5 %",
    "conduct.stabilisation": "30 min",
}
HALF = {"case": "half", "feedwater_flow": 50, "gas_flow": 3080} | {f"TE10{point}": 280 for point in range(1, 5)}


def test_each_case_is_a_point_in_the_order_of_its_load():
    with journal(CASES, runs=[{"case": "full"}, HALF]) as data:
        tests = gather(JournalReader(data), None, None).tests
        page = steadyrun("report", "--data", data)
    (corrected, cases), _ = load_charts(list(tests.values()))
    tested, guaranteed = corrected.traces
    assert tested.x[1] == pytest.approx(2 * tested.x[0])
    assert tested.y == tuple(tests[case].results[0].estimate.value for case in ("half", "full"))
    assert cases == ["half (not complete)", "full (not complete)"]
    assert guaranteed.y == pytest.approx((0.845, 0.835))
    assert not list(load_charts([tests["full"]]))
    assert "Corrected efficiency, against the load" in page
