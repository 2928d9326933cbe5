"""The calculation sheet, recomputed from the values that are printed on it."""

import re
from functools import cache, reduce

import numpy as np
import pytest
from pytest import approx

from steadyrun.core import tracing
from steadyrun.core.units import parse_unit
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.lines import sheet_lines
from steadyrun.methods.method import METHODS
from steadyrun.report import render_sheet
from steadyrun.report.page import filled
from steadyrun.report.worked_runs import WorkedRun
from steadyrun.report.working import working_of
from tests.report.branches import BRANCHES
from tests.report.test_methods import reported_once
from tests.support.variants import changed
from tests.support.witness import check_sheets, read_sheets

LONGEST_EQUATION = 260
"""Letters. A longer one lacks a line for one of its steps."""
UNNAMED = {"evidence": {"names_cases": False}}
each_branch = pytest.mark.parametrize("branch", BRANCHES)


@cache
def calculated(branch, system):
    return calculate_document(BRANCHES[branch] | {"units": system})


def page(branch, system):
    return render_sheet(BRANCHES[branch], calculated(branch, system))


def converted(value, unit, other, *, difference=False):
    unit = parse_unit(unit)
    other = parse_unit(other)
    return value * unit.factor / other.factor if difference else other.from_si(unit.to_si(value))


def curve_reader(inputs):
    """Reads the file's own table where it is a single curve. The methods' tests check families and models."""

    def read(title, arguments, unit):
        path = title.removeprefix("Reading of ").split(".")
        curve = reduce(lambda table, key: table.get(key, {}), path, inputs)
        if "y" not in curve or len(arguments) > 1:
            return None
        y = np.interp(converted(*arguments[0], curve["x_unit"]), curve["x"], curve["y"])
        return converted(y, curve["y_unit"], unit, difference=unit.startswith("delta"))

    return read


@each_branch
@pytest.mark.parametrize("system", ["si", "us"])
def test_a_witness_gets_from_the_inputs_to_every_result(branch, system):
    calculation = calculated(branch, system)
    assert not calculation.withheld
    [sheet] = check_sheets(page(branch, system), curve_reader(BRANCHES[branch]["inputs"]))
    printed = {line.name: (sheet.result(line.name), line.unit) for line in sheet.lines.values() if line.name}
    assert printed == {name: (approx(one.value, 1e-6, 1e-7), one.unit) for name, one in calculation.results.items()}
    assert max(len(text) for line in sheet.lines.values() for text, _ in line.equations) < LONGEST_EQUATION


def nudged(written):
    """Every quantity a little lower, each by another share. The tables of curves and calibrations stay."""
    if isinstance(written, dict):
        is_table = written.keys() & {"x_unit", "columns"}
        return written if is_table else {key: nudged(value) for key, value in written.items()}
    if isinstance(written, list):
        return [value if isinstance(value, float | int | dict) else nudged(value) for value in written]
    if isinstance(written, str) and (found := re.fullmatch(r"(-?[\d.]+(?:e-?\d+)?) (.+)", written)):
        return f"{float(found[1]) * (1 - 1e-7 * (1 + sum(written.encode()) % 7))!r} {found[2]}"
    return written * (1 - 3e-7) if isinstance(written, float) else written


@each_branch
def test_no_number_within_an_equation_comes_from_the_inputs(branch):
    """Such a number would recompute, but nobody could tell where it is from."""

    def numbers(calculation):
        forms = (form for line in sheet_lines([calculation.recording()], "us") for form in line.forms)
        return {number for form in forms for number in re.findall(r"\d+\.\d+", form.equation)}

    document = BRANCHES[branch]
    other = calculate_document(document | {"inputs": nudged(document["inputs"])})
    assert other.outcome.estimates != calculated(branch, "us").outcome.estimates
    assert numbers(other) == numbers(calculated(branch, "us"))


def test_the_witness_notices_a_wrong_value_factor_or_look_up():
    html = page("boiler: oil, input-output", "us")
    [sheet] = read_sheets(html)
    enthalpy = next(line for line in sheet.lines.values() if line.equations and line.equations[0][0].startswith("h("))
    output = f"{sheet.result('heat_output'):.7g}"
    slips = [(output, f"{float(output) + 0.003:.7g}"), ("/ 1000000", "/ 1000100"), ("= h(", "= s(")]
    slips.append((enthalpy.cells[0], f"{float(enthalpy.cells[0]) + 0.01:.7g}"))
    for right, wrong in slips:
        assert right in html
        with pytest.raises(AssertionError):
            check_sheets(html.replace(right, wrong))


def test_the_equation_is_the_arithmetic_in_the_printed_units():
    [sheet] = read_sheets(page("acc: equations", "us"))
    [line] = [line for line in sheet.lines.values() if line.name == "corrected_fan_power"]
    assert re.sub(r"(?<=[QpT])\d+", "", line.equations[0][0]) == "Q × p / p × (T + 459.67) / (T + 459.67)"
    assert (line.title, line.source) == ("Fan power at the design air density", "PTC 30.1 §5-6.5")


def test_an_iteration_shows_its_last_pass_alone():
    [sheet] = read_sheets(page("boiler: gas, wet oxygen, flow by balance", "us"))
    trials = [line.title for line in sheet.lines.values() if line.remarks.startswith("trial")]
    assert sorted(trials) == ["Fuel flow by heat balance", "Oxygen in the dry exit gas"]
    assert sum(line.title == "All losses, per unit of fuel" for line in sheet.lines.values()) == 1


def test_runs_that_take_other_branches_stand_side_by_side():
    document = BRANCHES["air_heater: routine, heads"]
    changes = {"inputs.heaters.a.gas_outlet.temperature": "252 degF", "inputs.oxygen_basis": "wet"}
    whole = {"inputs.heaters.a.gas_inlet.temperature": [f"{600 + 3 * point**2} K" for point in range(9)]}
    calculations = [calculate_document(changed(document, one)) for one in ({}, changes, whole)]
    runs = [WorkedRun(f"Run {run}", one.method_inputs, {}, one.outcome) for run, one in enumerate(calculations, 1)]
    [sheet] = check_sheets(filled("sheet.html", cases=[{"working": working_of(runs, "si"), "case": UNNAMED}]))
    for run, calculation in zip(sheet.runs, calculations, strict=True):
        name = "exit_temperature_without_leakage"
        assert sheet.result(name, run) == approx(calculation.results[name].value, 1e-6)
    assert any(len(line.equations) > 1 for line in sheet.lines.values())


def test_a_withheld_result_has_no_line_and_the_others_keep_theirs():
    document = changed(BRANCHES["acc: equations"], {"inputs.exhaust_steam.pressure": "28 inHg"})
    calculation = calculate_document(document)
    [sheet] = check_sheets(render_sheet(document, calculation))
    assert "capability" in calculation.withheld
    assert {line.name for line in sheet.lines.values()} - {""} == set(calculation.results)


def test_nothing_is_recorded_for_the_uncertainty(monkeypatch):
    calculated("hrsg: weighted", "si").recording()  # so that the caches have met traced numbers
    monkeypatch.setattr(tracing, "_SERIALS", iter(()))
    estimates = calculate_document(BRANCHES["hrsg: weighted"]).outcome.estimates
    assert estimates["hp.corrected_capacity"].uncertainty.total > 0
    assert {type(estimate.value) for estimate in estimates.values()} == {float}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_witness_gets_from_the_means_of_each_run_to_the_reports_results(method, demos):
    document, report = reported_once(demos(method).folder)
    [sheet] = check_sheets(report.html)
    assert sheet.runs == [f"Run {number}" for number in document["test"]["runs"]]
    for number in document["test"]["runs"]:
        for name, result in document["runs"][number - 1]["results"].items():
            assert sheet.result(name, f"Run {number}") == approx(result["value"], 1e-6, 1e-7), name
