"""`check` as a readiness review: what is lacking, what dominates the uncertainty, and how long the test takes."""

import tomllib

import pytest
import tomli_w

from steadyrun.methods.method import method_named
from tests.support.variants import changed

MINUTE = 60
HOUR = 3600


@pytest.fixture
def check(command, tmp_path):
    """A starting plan with some keys changed: the JSON, and the text."""

    def run(method, changes=None, **shape):
        plan = tmp_path / "plan.toml"
        document = changed(tomllib.loads(method_named(method).starting_plan(shape)), changes)
        plan.write_text(tomli_w.dumps(document), encoding="utf-8")
        return command("check", plan, "--json"), command("check", plan)

    return run


def rules(found):
    return [one["rule"] for one in found]


def test_a_starting_plan_is_ready(check):
    document, text = check("hrsg")
    (test,) = document["tests"]
    assert (document["ready"], document["warnings"], test["case"]) == (True, [], None)
    assert not [*test["lacking"], *test["broken_rules"], *test["waived"], *test["warnings"]]
    assert test["criteria"]["turbine_power"]["limit"] == "2 % of the mean"
    assert test["results"]["hp.corrected_capacity"]["guarantee"] == pytest.approx(310_000)
    assert text.splitlines()[-1].startswith("Ready")


@pytest.mark.parametrize(
    ("changes", "where", "rule"),
    [
        ({"inputs.gas_turbine.exhaust_temperature": None}, "lacking", "independent_grids"),
        ({"channels.feedwater_flow.systematic": "0.8 %rel"}, "lacking", "flow_meters"),
        ({"scan_interval": "3 min"}, "broken_rules", "reading_interval"),
        ({"design.stack": "280 degF"}, "broken_rules", "agreement"),
        ({"conduct.uncertainty_targets": {"hp.corrected_capacity": "0.1 %rel"}}, "broken_rules", "uncertainty_target"),
    ],
)
def test_a_rule_in_the_way_is_named_once_until_it_is_waived(changes, where, rule, check):
    document, text = check("hrsg", changes)
    (found,) = document["tests"][0][where]
    assert (found["rule"], document["ready"]) == (rule, False)
    assert text.count(found["message"]) == 1
    assert text.splitlines()[-1] == f"Not ready: see {rule} above."
    document, text = check("hrsg", changes | {"conduct.waivers": {rule: "Agreed on 3 May"}})
    assert (rules(document["tests"][0]["waived"]), document["ready"]) == ([rule], True)
    assert "Agreed on 3 May" in text


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"design.wind": "5 m/s"}, "criteria.wind_mean"),  # 6.2 m/s at the top, where the code allows 5
        ({"design.makeup": "5 kg/s"}, "criteria.makeup_flow"),
        ({"design.inlet_air": "36 degC", "inputs.reference.inlet_air_temperature": "30 degC"}, "results"),
        ({"devices.daq.interval": "10 min"}, "reading_interval"),
    ],
)
def test_a_plan_whose_runs_would_be_void_is_not_ready(changes, rule, check):
    document, text = check("acc", changes)
    assert (rules(document["tests"][0]["broken_rules"]), document["ready"]) == ([rule], False)
    assert text.splitlines()[-1] == f"Not ready: see {rule} above."
    assert check("acc", changes | {"conduct.waivers": {rule: "Agreed"}})[0]["ready"] is not False


def test_the_dominant_instrument_follows_the_stated_uncertainties(check):
    """Capability goes with the condensate flow, so 2.5 % of that is about 2.5 points."""
    document, text = check("acc", {"channels.condensate.systematic": "2.5 %rel"})
    result = document["tests"][0]["results"]["capability"]
    assert result["dominant"] == "condensate"
    assert result["budget"][0]["uncertainty"] == pytest.approx(2.5, rel=0.03)
    assert "uncertainty is from condensate." in text
    document, _ = check("acc", {"channels.condensate.systematic": "0.1 %rel", "channels.fan_bus.systematic": "9 %rel"})
    assert document["tests"][0]["results"]["capability"]["dominant"] == "fan_bus"


@pytest.mark.parametrize(
    ("method", "changes", "runs", "days", "seconds"),
    [
        ("hrsg", {}, 2, 1, 10 * MINUTE + 2 * HOUR),
        ("air_heater", {}, 2, 1, 30 * MINUTE + 4 * HOUR),
        ("boiler", {}, 2, 1, 9 * HOUR),
        ("acc", {}, 6, 2, 8 * HOUR),
        ("acc", {"conduct.waivers": {"days": "One day"}}, 6, 1, 7 * HOUR),
        ("acc", {"conduct.runs": 1}, 2, 2, 4 * HOUR),
        ("hrsg", {"conduct.waivers": {"runs": "One run", "stabilisation": "None"}}, 1, 1, HOUR),
        ("hrsg", {"conduct.fewest_readings": 1080}, 2, 1, 10 * MINUTE + 3 * HOUR),
        ("hrsg", {"conduct.fewest_readings": 180, "devices.daq.interval": "30 s"}, 2, 1, 10 * MINUTE + 3 * HOUR),
    ],
)
def test_the_time_follows_the_rules_of_conduct(method, changes, runs, days, seconds, check):
    schedule = check(method, changes | {"design": None})[0]["tests"][0]["schedule"]
    assert (schedule["runs"], schedule["days"], schedule["steady_seconds"]) == (runs, days, seconds)


def test_each_case_has_its_own_review(check):
    changes = {"cases.fired.conduct.runs": 3, "cases.fired.design.stack": "270 degF"}
    document, text = check("hrsg", changes, burner=True)
    unfired, fired = document["tests"]
    assert [(one["case"], one["schedule"]["runs"]) for one in (unfired, fired)] == [("unfired", 2), ("fired", 3)]
    assert (rules(unfired["broken_rules"]), rules(fired["broken_rules"])) == ([], ["agreement"])
    assert not document["ready"]
    assert fired["criteria"].keys() - unfired["criteria"].keys() == {"burner_fuel_flow"}
    assert "3 of 1 h" in text


def test_without_design_values_the_review_says_what_it_could_not_judge(check):
    document, text = check("hrsg", {"design": None})
    assert (document["tests"][0]["results"], document["ready"]) == ({}, None)
    assert text.splitlines()[-1].startswith("Not reviewed in full")
    document, _ = check("hrsg", {"design.feedwater_flow": None})
    assert document["ready"] is None
    assert "has no value under [design]" in " ".join(document["tests"][0]["warnings"])
