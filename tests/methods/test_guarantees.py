"""[guarantees]: any result of any method, in calculations, plans and cases."""

import json
import math

import pytest
import tomli_w

from steadyrun.api import InputError, calculate
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.method import METHODS
from steadyrun.simulator.story import plant_for
from tests.report.branches import BRANCHES
from tests.support import boilers
from tests.support.boiler_runs import PLAN, conduct, journal, planned, steadyrun
from tests.support.cases import at_truth, true_inputs
from tests.support.plans import plan_from
from tests.support.variants import changed, recorded_plant

EXIT_GAS = "corrected_exit_gas_temperature"
CORRECTED = changed(boilers.GAS, {"reference.efficiency": "82 %"})


@pytest.mark.parametrize("method", METHODS)
def test_results_are_declared_before_any_reading(method):
    plant = plant_for(method)
    plan = plan_from(tomli_w.dumps(recorded_plant(plant, 1)[0]))
    declared = declared_results(plan.method_inputs)
    for name, declaration in at_truth(plant).outcome.declarations.items():
        if (declaration.role == "final" and not name.startswith("margin.")) or name in declared:
            assert declared[name].kind == declaration.kind, name


@pytest.mark.parametrize("method", METHODS)
def test_a_result_of_any_method_gets_its_margin(method):
    plant = plant_for(method)
    truth = at_truth(plant)
    name = next(name for name, result in truth.results.items() if result.unit in ("kg/s", "lb/h"))
    flow = truth.results[name]
    for direction, margin in (("at_least", -2), ("at_most", 2)):
        guarantees = {name: {direction: f"{flow.value + 2} {flow.unit}"}}
        results = calculate(method, true_inputs(plant), guarantees=guarantees, units=plant.units).results
        assert results[f"margin.{name}"].value == pytest.approx(margin)


def test_the_margin_of_a_temperature_is_a_difference_with_the_results_uncertainty():
    calculation = boilers.calculate(
        CORRECTED,
        guarantees={EXIT_GAS: {"at_most": "340 degF"}},
        uncertainty={"flue_gas.temperature": {"systematic": "3 degF"}},
        runs={EXIT_GAS: ["330 degF", "336 degF"]},
    )
    margin = calculation.results[f"margin.{EXIT_GAS}"]
    assert (margin.value, margin.unit, margin.uncertainty) == (pytest.approx(10), "delta_degF", pytest.approx(3))
    assert calculation.results[f"test.margin.{EXIT_GAS}"].value == pytest.approx(7)


@pytest.mark.parametrize(("steam", "margin"), [(592, -3), (597, 2), (604, 1), (609, -4)])
def test_the_margin_on_a_band_is_the_distance_to_its_nearer_limit(steam, margin):
    band = {"main_steam_temperature": {"at_least": "595 degF", "at_most": "605 degF"}}
    results = boilers.calculate(CORRECTED, {"main_steam.temperature": f"{steam} degF"}, guarantees=band).results
    assert results["margin.main_steam_temperature"].value == pytest.approx(margin)


def test_a_test_is_judged_against_the_nearer_limit_of_a_band():
    band = {"guarantees.main_steam_temperature": {"at_least": "738 degF", "at_most": "748 degF"}}
    result = conduct(band)["test"]["results"]["main_steam_temperature"]
    assert (result["guarantee"], result["margin"]) == pytest.approx((748, -2), abs=0.01)


@pytest.mark.parametrize(
    ("low", "high", "words"), [(83, 81, "at_most must be above"), (83, 85, "does not hold the figure")]
)
def test_a_band_that_cannot_be_is_refused(low, high, words):
    with pytest.raises(InputError, match=words):
        boilers.calculate(
            CORRECTED, guarantees={"corrected_efficiency": {"at_least": f"{low} %", "at_most": f"{high} %"}}
        )


def test_a_guarantee_under_reference_has_its_margin_too():
    results = calculate("hrsg", BRANCHES["hrsg: drops, superheat, correlated loss"]["inputs"]).results
    drop = results["corrected_gas_pressure_drop"].value
    assert results["margin.corrected_gas_pressure_drop"].value == pytest.approx(2.8 - drop)


def test_a_gauge_pressure_is_guaranteed_against_a_constant_barometer():
    guarantees = {"main_steam_pressure": {"at_least": "590 psig"}}
    changes = {"barometric_pressure": "12.2 psia", "main_steam.pressure": "600 psig"}
    results = boilers.calculate(CORRECTED, changes, guarantees=guarantees).results
    assert results["margin.main_steam_pressure"].value == pytest.approx(10)
    live = {"channels.barometer": {"unit": "psia"}, "inputs.barometric_pressure": "@barometer"}
    with pytest.raises(InputError, match="needs a constant"):
        planned(live | {"guarantees": guarantees})


def test_a_guarantee_that_cannot_be_judged_is_withheld_with_the_reason():
    guarantees = {"losses": {"dry_gas": {"at_most": "5 %"}}}
    assert (
        "oxygen"
        in boilers.calculate(CORRECTED, {"flue_gas.oxygen": "21 %"}, guarantees=guarantees).withheld[
            "margin.losses.dry_gas"
        ]
    )


@pytest.mark.parametrize(
    ("guarantees", "words"),
    [
        ({"main_steam_flo": {"at_least": "1 kg/s"}}, "main_steam_flow"),
        ({"net_efficiency": {"at_least": "80 %"}}, "not a result of these inputs"),
        ({"main_steam_flow": {"at_least": "1 degF"}}, "not a unit of mass flow"),
        ({"main_steam_flow": {"agreed_difference": "1 kg/s"}}, "or both for a band"),
        ({"main_steam_flow": "1 kg/s"}, "expected a table"),
        ({"main_steam_flow": {"at_least": "1 kg/s", "agreed_difference": "1 degF"}}, "not a unit of mass flow"),
        ({"corrected_efficiency": {"at_least": "84 %"}}, "83.5 %"),
        ({"losses.total": {"at_most": "9 %"}, "losses": {"total": {"at_most": "8 %"}}}, "twice"),
    ],
)
def test_a_plan_without_design_values_is_checked(guarantees, words):
    with pytest.raises(InputError) as caught:
        planned({"guarantees": guarantees})
    (fault,) = caught.value.faults
    assert fault.key.startswith("guarantees.")
    assert words in fault.message


@pytest.mark.parametrize("key", ["conduct.agreed_difference", "conduct.uncertainty_targets.corrected_efficiency"])
def test_an_agreed_amount_in_the_wrong_unit_is_a_doubt(key):
    assert key not in {doubt.key for doubt in planned({key: "0.3 %"}).doubts}
    assert key in {doubt.key for doubt in planned({key: "3 degF"}).doubts}


def test_a_case_states_its_own_guarantees(command, tmp_path):
    cases = {"half": {"guarantees": {"main_steam_flow": {"at_least": "50 degF"}}}}
    (tmp_path / "plan.toml").write_text(tomli_w.dumps(PLAN | {"cases": cases}), encoding="utf-8")
    assert "cases.half.guarantees.main_steam_flow" in command("check", tmp_path / "plan.toml", status=2)


def test_a_guaranteed_result_must_repeat():
    warmer = [{}, {f"TE10{point}": 326 for point in range(1, 5)}]
    test = conduct({f"guarantees.{EXIT_GAS}": {"at_most": "325 degF"}}, runs=warmer)["test"]
    assert test["results"][EXIT_GAS]["margin"] == pytest.approx(2, abs=0.01)
    assert [one["rule"] for one in test["lacking"]] == ["repeatability"]
    agreed = {f"guarantees.{EXIT_GAS}": {"at_most": "325 degF", "agreed_difference": "7 degF"}}
    assert conduct(agreed, runs=warmer)["test"]["complete"]


@pytest.mark.slow
def test_three_runs_that_do_not_repeat_may_give_the_precision():
    """Student's t is 4.303 for two degrees of freedom, and 320, 326 and 332 have a standard deviation of 6."""
    runs = [{f"TE10{point}": exit_gas for point in range(1, 5)} for exit_gas in (320, 326, 332)]
    changes = {f"guarantees.{EXIT_GAS}": {"at_most": "330 degF"}, "conduct.agreed_difference": "1 %"}
    agreed = changes | {"conduct.precision_from_runs": True}
    assert not conduct(changes, runs=runs)["test"]["complete"]
    assert not conduct(agreed, runs=runs[:2])["test"]["complete"]
    listing = conduct(agreed, runs=runs)
    systematic = listing["runs"][0]["results"][EXIT_GAS]["uncertainty"]  # the readings are still
    assert listing["test"]["complete"]
    expected = math.hypot(systematic, 4.303 * 6 / math.sqrt(3))
    assert listing["test"]["results"][EXIT_GAS]["uncertainty"] == pytest.approx(expected, rel=2e-3)


def test_a_guarantee_whose_sensor_is_dead_is_lacking_but_voids_no_run():
    test = conduct({"guarantees.fuel_flow": {"at_most": "6300 lb/h"}}, {"gas_flow": None}, runs=[{}, {}])["test"]
    assert test["runs"] == [1, 2]
    assert "the guarantee of fuel_flow is judged on 0 of 2 runs" in test["lacking"][0]["message"]


def test_runs_under_other_guarantees_are_other_tests_and_a_case_can_drop_one():
    changes = {
        "guarantees.main_steam_flow": {"at_least": "99 klb/h"},
        "cases.low.guarantees.main_steam_flow": {"at_least": "98 klb/h"},
        "cases.free.guarantees.main_steam_flow": False,
    }
    tests = conduct(changes, runs=[{}, {"case": "low"}, {"case": "free"}])["tests"]
    margins = {name: test["results"].get("main_steam_flow", {}).get("margin") for name, test in tests.items()}
    assert margins == {"case 1": pytest.approx(1000, abs=1), "low": pytest.approx(2000, abs=1), "free": None}


@pytest.mark.slow
def test_a_guarantee_can_be_stated_after_the_test(tmp_path):
    later = tmp_path / "later.toml"
    later.write_text(tomli_w.dumps(PLAN | {"guarantees": {EXIT_GAS: {"at_most": "318 degF"}}}), encoding="utf-8")
    with journal() as data:
        steadyrun("amend", later, "--data", data, "--reason", "From the contract")
        test = json.loads(steadyrun("runs", "list", "--data", data, "--json"))["test"]
        assert "worse" in steadyrun("report", "--data", data)
    assert test["results"][EXIT_GAS]["margin"] == pytest.approx(-2, abs=0.01)
