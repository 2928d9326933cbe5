"""From measured to corrected, the points on the vendor's curves, and the boiler's short form."""

from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.figures import grouped
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.ways import REMAINDER, ways
from steadyrun.report import render_sheet
from steadyrun.report.curve_charts import curve_charts
from steadyrun.report.waterfalls import waterfalls
from steadyrun.report.worked_runs import WorkedRun, worked_calculation
from tests.report.branches import BRANCHES
from tests.report.reading import Page
from tests.report.test_sheet import calculated
from tests.support.variants import changed


def steps(branch, result, changes=None):
    """In SI, by what each corrects for."""
    run = worked_calculation(calculate_document(changed(BRANCHES[branch], changes)))
    [way] = [way for way in run.ways() if way.result == result]
    titles, values = zip(*way.stages, strict=True)
    return dict(zip(titles, np.diff(values, prepend=0), strict=True))


@pytest.mark.parametrize("branch", BRANCHES)
def test_the_printed_steps_add_up_to_each_corrected_result(branch):
    calculation = calculated(branch, "us")
    run = worked_calculation(calculation)
    found = list(run.ways())
    for way, waterfall in zip(found, waterfalls([run], "us"), strict=True):
        *parts, corrected = (Decimal(row[1].replace("−", "-")) for row in waterfall.table.rows)
        assert sum(parts) == corrected
        assert float(corrected) == approx(calculation.results[way.result].value, 1e-5)
        assert REMAINDER not in dict(way.stages)
        assert all(grouped(row[1]) in waterfall.picture.drawing for row in waterfall.table.rows)
    headlines = {one.name for one in calculation.method_inputs.headlines if one.name in calculation.results}
    corrected = {name for name in headlines if "corrected" in name or name == "capability"}
    assert {way.result for way in found} >= corrected - {"c.corrected_air_pressure_drop"}


def test_the_mean_of_runs_adds_up_too():
    document = BRANCHES["boiler: coal, corrected"]
    others = [calculate_document(changed(document, {"inputs.air.temperature": f"{air} degF"})) for air in (61, 70.3)]
    runs = [WorkedRun(f"Run {run}", one.method_inputs, {}, one.outcome) for run, one in enumerate(others, 1)]
    [waterfall] = waterfalls(runs, "si")
    *parts, corrected = (Decimal(row[3].replace("−", "-")) for row in waterfall.table.rows)
    assert sum(parts) == corrected
    assert float(corrected) == approx(np.mean([one.results["corrected_efficiency"].value for one in others]), 1e-6)


def test_a_condition_that_is_at_design_makes_no_step():
    boiler = steps("boiler: coal, corrected", "corrected_efficiency", {"inputs.reference.air_temperature": "66 degF"})
    assert boiler["Air temperature, and the exit gas with it"] == approx(0, abs=1e-12)
    assert boiler["Moisture in the air"] < 0  # the guarantee's air is the wetter
    assert boiler["Fuel"] < 0  # and its coal the poorer
    hrsg = steps("hrsg: drops, superheat, correlated loss", "corrected_gas_pressure_drop")
    assert hrsg["barometer"] == approx((hrsg["As measured"] + hrsg["exhaust flow"]) * (100 / 101.3 - 1))


def test_a_weighted_result_ends_with_the_weighting():
    estimates = calculated("hrsg: weighted", "si").outcome.estimates
    found = steps("hrsg: weighted", "hp.corrected_capacity")
    assert list(found) == ["As measured", "exhaust flow", "weighting with the gas turbine balance"]
    assert found["As measured"] + found["exhaust flow"] == approx(estimates["hrsg_balance.hp.corrected_capacity"].value)


def test_steps_that_miss_their_result_show_what_is_left():
    outcome = calculated("acc: equations", "si").outcome
    [way] = ways({"capability": lambda: [("measured", 0.9), ("barometer", 0.91)]}, ["capability"], outcome)
    assert way.stages[1:] == (("barometer", 0.91), (REMAINDER, outcome.estimates["capability"].value))


@pytest.mark.parametrize("branch", ["hrsg: weighted", "hrsg: model", "air_heater: coil"])
def test_each_test_point_lies_on_its_curve(branch):
    [chart] = curve_charts([worked_calculation(calculated(branch, "si"))])
    curve, points = chart.traces
    assert points.y == approx(np.interp(points.x, curve.x, curve.y))
    assert len(points.x) == (2 if branch.startswith("hrsg") else 1)  # one for each balance


def test_a_point_on_a_family_lies_between_its_curves():
    calculation = calculated("acc: equations", "si")
    [chart] = curve_charts([worked_calculation(calculation)])
    *curves, points = chart.traces
    tested = tuple(calculation.outcome.estimates[name].value for name in ("inlet_air_temperature", "exhaust_pressure"))
    assert tested in zip(points.x, points.y, strict=True)
    across = [np.interp(tested[0], curve.x, curve.y) for curve in curves]
    assert min(across) < tested[1] < max(across)


def form(branch, changes=None):
    """The page's items by number and unit."""
    document = changed(BRANCHES[branch], changes) | {"units": "us"}
    rows = Page(render_sheet(document, calculate_document(document))).rows("form")
    return {(int(number), unit): float(value) for number, _, unit, value in rows}


def test_the_short_forms_items_follow_from_each_other_as_the_form_says():
    changes = {"inputs.procedure": "abbreviated", "inputs.superheater_spray": None}
    found = form("boiler: coal, corrected", changes)
    item = {number: value for (number, unit), value in found.items() if unit != "%" or number not in range(65, 72)}
    assert item[20] == approx(item[16] - item[17], 1e-5)
    assert item[24] == approx(item[43] / 100 - item[22] * item[23] / 14500, 1e-5)
    gas = (11 * item[32] + 8 * item[33] + 7 * (item[35] + item[34])) / (3 * (item[32] + item[34]))
    assert item[25] == approx(gas * (item[24] + item[47] / 267), 1e-4)
    assert item[29] == approx(item[28] * item[41] / 1e6, 1e-5)
    assert item[30] == approx(4000 * (item[15] - item[17]) / 1e6, 1e-4)
    assert item[31] == approx((item[26] * item[20] + item[27] * item[21]) / 1e6 + item[30], 1e-5)
    assert item[64] == approx(100 * item[31] / item[29], 1e-5)
    assert item[65] == approx(item[25] * 0.24 * (item[13] - item[11]), 1e-5)
    assert item[68] == approx(item[22] * item[23], 1e-5)
    assert item[71] == approx(sum(item[number] for number in range(65, 71)), 1e-5)
    assert all(found[number, "%"] == approx(100 * item[number] / item[41], 1e-5) for number in range(65, 72))
    assert item[72] == approx(100 - found[71, "%"], 1e-5)


def test_the_full_procedure_has_no_short_form():
    assert not form("boiler: coal, corrected")
    assert (72, "%") in form("boiler: abbreviated")
