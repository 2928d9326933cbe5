"""A journal with several cases, waivers, and terms that arrive after the scan."""

import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.rules import RUN_RULES, SETUP_RULES, TEST_RULES
from steadyrun.methods.requirements import ChecklistItem
from tests.report.reading import at, log_readings, reported
from tests.support.conducted import act, later_plan, simulate

pytestmark = pytest.mark.slow

CAPACITY, TITLE = "hp.corrected_capacity", "Corrected HP capacity"
HEATING_VALUE = "gas_turbine.fuel.lower_heating_value"
GUARANTEES = {"summer": 500_000, "winter": 600_000, "spare": 400_000}


def with_cases(plan):
    plan["cases"] = {
        case: {"inputs": {"reference": {"levels": {"hp": {"capacity": f"{capacity} lb/h"}}}}}
        for case, capacity in GUARANTEES.items()
    }
    plan["cases"]["summer"]["conduct"] = {"waivers": {"runs": "One run by <agreement> of 3 May"}}
    plan["cases"]["spare"]["conduct"] = {"waivers": {"runs": "A waiver is no run"}}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The plant makes about 546,000 lb/h: more than in summer's guarantee, and less than in winter's."""
    folder = tmp_path_factory.mktemp("cases")
    demo = simulate("hrsg", folder, change=with_cases)
    for (start, end), case in zip(demo.periods, GUARANTEES, strict=False):
        act(folder, actions.MarkRun, start=start, end=end, case=case)
    act(folder, actions.Exclude, channel="stack_05", start=demo.periods[0][0], end=demo.periods[0][1], reason="Loose")
    for value, reason in (("20480 Btu/lb", "First analysis"), ("20520 Btu/lb", "Corrected analysis")):
        act(folder, actions.SetTerms, run=1, inputs={HEATING_VALUE: value}, reason=reason, author="Chemist")
    return reported(folder)


def test_each_case_stands_on_the_first_page_with_its_own_verdict(report):
    document, page = report
    summary = page.text("summary")
    assert "The test of summer is complete" in summary
    assert "The test of winter is not complete" in summary
    assert "The test of spare is not complete" in summary
    summer, winter = page.rows("summary", TITLE)
    assert (summer[5], summer[6].split()[1]) == ("500000", "better")
    assert (winter[5], winter[6].split()[1]) == ("600000", "worse")
    assert [page.rows("summary", f"Run {number}")[0][1] for number in (1, 2)] == ["summer", "winter"]
    for section in ("terms", "runs", "results", "uncertainty", "inputs", "readings"):
        assert all(f"The test of {case}" in page.text(section) for case in ("summer", "winter")), section
    assert [period["scans"] for period in document["periods"].values()] == [361, 361, 0]
    assert document["results"] == document["periods"]["winter"]["results"] != document["periods"]["summer"]["results"]


def test_a_waiver_stands_on_the_first_page_with_its_reason(report):
    row, _ = report[1].rows("summary", "runs")
    assert row == ["runs", "summer", "1 of 2 valid runs are done (PTC 4.4 §3-5.6)", "One run by <agreement> of 3 May"]


def test_a_value_that_was_later_corrected_still_shows_its_effect(report):
    document, page = report
    first, second = document["amendments"]
    assert (first["author"], first["reason"], first["run"]) == ("Chemist", "First analysis", 1)
    assert page.rows("amendments", f"inputs.{HEATING_VALUE}") == [
        [f"inputs.{HEATING_VALUE}", '"20560 Btu/lb"', '"20480 Btu/lb"'],
        [f"inputs.{HEATING_VALUE}", '"20480 Btu/lb"', '"20520 Btu/lb"'],
    ]
    one, other = (amendment["tests"]["summer"][CAPACITY] for amendment in (first, second))
    assert one["after"] == other["before"]
    assert other["after"]["value"] == document["tests"]["summer"]["results"][CAPACITY]["value"]
    # Less heat in the fuel means less exhaust behind the same steam, and so a better boiler.
    assert one["before"]["value"] < other["after"]["value"] < one["after"]["value"]
    assert first["tests"]["winter"][CAPACITY]["before"] == first["tests"]["winter"][CAPACITY]["after"]
    assert "“Corrected analysis”" in page.text("amendments")


def test_an_exclusion_shows_its_effect_on_the_case_that_it_touches(report):
    document, page = report
    tests = document["exclusions"][0]["tests"]
    assert [tests[case][CAPACITY]["before"] != tests[case][CAPACITY]["after"] for case in ("summer", "winter")] == [
        True,
        False,
    ]
    assert page.rows("exclusions", "The test of summer")
    assert not page.rows("exclusions", "The test of winter")


def test_every_rule_of_the_list_is_in_the_terms(report):
    rows = report[1].rows("terms")
    listed = {rule.requirement for rule in (*RUN_RULES, *SETUP_RULES, *TEST_RULES) if rule.name != "method"}
    assert [words for words in listed if words not in report[1].text("terms")] == []
    assert ["shortest_run", "1 h", "PTC 4.4 §3-5.5", "carrying on"] in rows
    assert any(row[0] == "agreement" for row in rows)


def test_an_amendment_and_a_preview_each_show_their_own_step(tmp_path):
    def offset(name, size):
        path = tmp_path / f"{name}.toml"
        return later_plan(folder, path, lambda plan: plan["channels"][name].update(calibration={"offset": size}))

    folder = tmp_path / "data"
    log_readings(folder)
    act(folder, actions.MarkRun, start=at(200), end=at(500))
    tighter = later_plan(folder, tmp_path / "a.toml", lambda plan: plan["criteria"]["steady"].update(limit="0.1 K"))
    act(folder, actions.Amend, plan=tighter.read_text(encoding="utf-8"), reason="As the contract has it")
    document, page = reported(folder, offset("outlet", 0.25))
    [amendment] = document["amendments"]
    assert amendment["runs"][0]["verdict"] == {"before": "valid", "after": "invalid"}
    assert document["changes"]["runs"][0]["verdict"] == {"before": "invalid", "after": "invalid"}
    assert page.rows("amendments", "criteria.steady.limit")[0][1:] == ['"1 delta_degC"', '"0.1 K"']
    assert "changes under Amendments: 1" in page.text("summary")


def test_the_first_page_has_a_box_for_each_item_of_the_checklist(tmp_path, monkeypatch):
    items = [ChecklistItem("Valves are shut", "§1"), ChecklistItem("Drains are closed", "§2")]
    monkeypatch.setattr("steadyrun.conduct.tests.TestAssessment.checklist", items)
    log_readings(tmp_path)
    _, page = reported(tmp_path)
    assert "Valves are shut (§1) Drains are closed (§2)" in page.text("summary")
    assert page.tags.count(("span", {"class": "box"})) == 2
