"""Criteria, headlines, the mean over runs, and the chart."""

import pytest

from steadyrun.cli import main
from steadyrun.methods.boiler import METHOD
from steadyrun.methods.inputs import read_method_inputs
from tests.support.boilers import COAL, GAS, OIL, calculate
from tests.support.variants import changed


def planned(inputs, changes=None):
    return read_method_inputs(METHOD, changed(inputs, changes or {}), {}, [], {})[0].inputs


def limits(inputs, changes):
    return {limit.name: (limit.subject, *limit.limit) for limit in METHOD.limits(planned(inputs, changes))}


def test_limits_for_coal():
    assert limits(COAL, {"feedwater.flow": "@feed", "fuel.flow": "@coal"}) == {
        "oxygen_step": ("flue_gas.oxygen", "1.0 %"),
        "oxygen_running_mean": ("flue_gas.oxygen", "0.5 %"),
        "steam_flow_step": ("feedwater.flow", "4 %rel"),
        "steam_flow_running_mean": ("feedwater.flow", "3 %rel"),
        "air_temperature_step": ("air.preheated_temperature", "10 delta_degF"),
    }


def test_fuel_flow_stands_in_for_a_steam_flow_without_a_signal():
    assert limits(OIL, {"fuel.flow": "@oil"}) == {
        "fuel_flow_step": ("fuel.flow", "2 %rel"),
        "fuel_flow_running_mean": ("fuel.flow", "1 %rel"),
        "air_temperature_step": ("dry_bulb_temperature", "10 delta_degF"),
    }


def test_no_limit_passes_for_the_codes():
    assert all("not the code's" in limit.source for limit in METHOD.limits(planned(GAS)))


@pytest.mark.parametrize(("inputs", "name"), [(GAS, "corrected_efficiency"), (OIL, "efficiency")])
def test_the_guarantee_goes_with_the_first_headline(inputs, name):
    changes = {"reference.efficiency": "82 %"}
    first, *others = METHOD.headlines(planned(inputs, changes))
    assert (first.name, first.guarantee) == (name, pytest.approx(0.82))
    assert all(other.guarantee is None and other.name in calculate(inputs, changes).results for other in others)


def test_the_two_runs_of_a_calculation_file_that_agree_are_averaged():
    written = calculate(GAS, runs={"efficiency": ["83.0 %", "81.0 %", "83.2 %"]})
    assert written.results["test.efficiency"].value == pytest.approx(83.1)


def test_chart_sets_the_losses_side_by_side():
    changes = {"reference.air_temperature": "60 degF"}
    outcome = calculate(GAS, changes, uncertainty={"flue_gas.oxygen": {"systematic": "0.2 %"}}).outcome
    (chart,) = METHOD.charts(planned(GAS, changes), outcome)
    tested, corrected = chart.traces
    assert tested.x == corrected.x == ("Hydrogen", "Dry gas", "Radiation", "Air moisture")
    assert sum(corrected.y) == pytest.approx(outcome.estimates["corrected_losses.total"].value)
    assert tested.errors[1] > 0


def test_chart_shows_only_what_is_known():
    assert METHOD.charts(planned(OIL), calculate(OIL).outcome) == []
    (chart,) = METHOD.charts(planned(GAS), calculate(GAS, {"flue_gas.oxygen": "21 %"}).outcome)
    assert [trace.x for trace in chart.traces] == [("Hydrogen", "Radiation")]


def test_starting_plan_passes_check_with_every_criterion_bound(tmp_path, capsys):
    path = tmp_path / "plan.toml"
    path.write_text(METHOD.starting_plan(), encoding="utf-8")
    assert main(["check", str(path)]) == 0
    assert capsys.readouterr().out.count("not the code's") == 5
