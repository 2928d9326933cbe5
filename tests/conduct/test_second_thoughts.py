"""A verdict when plans, inputs or readings change after the parties have looked at a run."""

import dataclasses

import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.search import find_runs
from steadyrun.core.records import SECOND
from steadyrun.plan.amendments import amended, changes_between
from steadyrun.plan.cases import Terms, under_terms
from steadyrun.plan.documents import value_at
from tests.conduct.cooler import Cooler
from tests.conduct.site import during, plan_text, rules
from tests.support.plans import at


def two_days(site, first, second, **readings):
    return site.log(0, 490, first, **readings).log(500, 990, second).mark(150, 650)


def accepted_and_then_cut(site, more="", reason=""):
    two_days(site, plan_text(more), plan_text(more)).act(actions.AcceptRun, run=1, reason=reason)
    return site.act(actions.Exclude, start=200, end=210, reason="Soot blowing")


@pytest.mark.parametrize("reason", ["", "All present agree"])
def test_an_accepted_run_that_comes_to_break_a_rule_counts_but_must_be_decided_again(site, reason):
    test = accepted_and_then_cut(site, reason=reason).test()
    assert (test["runs"], rules(test["lacking"])) == ([1, 2], ["acceptance"])
    assert "run 1 did not break partial_rejection" in test["lacking"][0]["message"]
    assert site.act(actions.AcceptRun, run=1, reason="Too short to matter").test()["complete"]


def test_the_second_decision_can_be_waived(site):
    test = accepted_and_then_cut(site, 'conduct.waivers.acceptance = "Once is enough"').test()
    assert (test["complete"], rules(test["waived"])) == (True, ["acceptance"])


@pytest.mark.parametrize(("reason", "lacking"), [("", ["acceptance"]), ("Agreed", [])])
def test_an_older_acceptance_covers_broken_rules_only_if_it_has_a_reason(site, reason, lacking):
    accepted_and_then_cut(site, reason=reason)
    site.entries[-2] = dataclasses.replace(site.entries[-2], despite=None)
    assert rules(site.test()["lacking"]) == lacking


def test_a_runs_newest_input_holds_whether_it_is_a_table_or_a_key_in_it(site):
    site.log(0, 490).mark(150)
    for inputs, guarantee in [
        ({"reference.capacity": "97 kg/s"}, 97),
        ({"reference": '{ capacity = "96 kg/s" }'}, 96),
        ({"reference.capacity": "95 kg/s"}, 95),
        ({"reference": ""}, 99),
    ]:
        test = site.act(actions.SetTerms, run=1, inputs=inputs).test()
        assert test["results"]["capacity"]["guarantee"] == pytest.approx(guarantee)


@pytest.mark.parametrize(("waiver", "lacking"), [("", ["criteria.flow"]), ('"criteria.flow" = "Meter failed"', [])])
def test_a_figure_in_place_of_unsteady_readings_does_not_lift_their_criterion(site, monkeypatch, waiver, lacking):
    """Some methods state a limit only on what is measured."""
    limits = Cooler.limits
    monkeypatch.setattr(Cooler, "limits", lambda self, inputs: () if inputs.flow == 101 else limits(self, inputs))
    plan = plan_text(f'title = "Limits on readings"\n[conduct]\nruns = 1\n[conduct.waivers]\n{waiver}')
    site.log(0, 490, plan, flow=during(300, 300, 140)).mark(150)
    test = site.act(actions.SetTerms, run=1, inputs={"flow": "101 kg/s"}).test()
    assert (rules(test["lacking"]), test["remarks"]) == (lacking, [])


def test_a_guarantee_that_a_later_plan_leaves_out_is_still_judged(site):
    test = two_days(site, plan_text(), plan_text(without=["inputs.reference.drop"])).test()
    assert test["results"]["drop"]["margin"] == pytest.approx(1)
    assert test["remarks"] == ["Its runs' plans differ in reference.drop. Each run is calculated under its own."]


def test_a_guarantee_whose_measurement_a_later_plan_leaves_out_lacks_runs(site, command):
    site.log(0, 490).log(500, 990, plan_text(without=["inputs.drop"])).mark(150, 650, stored=True)
    assert rules(site.test()["lacking"]) == ["side_results"]
    assert "judged on 1 of 2 runs" in command("report", "--data", site.folder)


def test_a_guarantee_that_is_restated_in_another_unit_draws_no_remark(site):
    test = two_days(site, plan_text(), plan_text('inputs.reference.drop = "60 mbar"')).test()
    assert (test["runs"], test["remarks"]) == ([1, 2], [])


def test_a_later_waiver_leaves_an_earlier_verdict_and_the_test_says_so(site):
    later = plan_text('conduct.waivers."criteria.flow" = "Agreed overnight"')
    test = two_days(site, plan_text(), later, flow=during(300, 300, 140)).test()
    assert test["runs"] == [2]
    assert test["remarks"][0].startswith("Run 1 breaks criteria.flow, which only another plan")


def test_a_run_that_is_found_has_no_scan_from_under_another_guarantee(site):
    site.log(0, 490, plan_text('inputs.reference.capacity = "49 kg/s"')).log(500, 990)
    found = find_runs(site.record, site.record.plans.at(), 2, 300 * SECOND)
    assert [each.run.start >= at(500) for each in found] == [True]


def test_a_run_under_a_file_that_missed_an_amendment_says_so_until_it_is_carried_over(site):
    edited = 'title = "Second day"\n'
    site.log(0, 490).amend(plan_text("inputs.factor = 1.02")).log(500, 990, plan_text(edited)).mark(650)
    (remark,) = site.run()["remarks"]
    assert "inputs.factor stays none, though it is 1.02 for earlier runs" in remark
    assert site.amend(plan_text(edited + "inputs.factor = 1.02"), base=700).run()["remarks"] == []


def carried(own, base, later):
    return amended(own, base, changes_between(base, later), str)


def calibrated(indicated, actual):
    return {"channels": {"flow": {"calibration": {"indicated": indicated, "actual": actual}}}}


def test_a_day_with_its_own_calibration_takes_neither_column_of_a_new_one():
    own = calibrated([100, 120], [101, 121])
    result = carried(own, calibrated([100, 120], [99, 119]), calibrated([90, 130], [89, 129]))
    assert (result.document, len(result.remarks)) == (own, 2)


def burning(methane, ethane, nitrogen):
    return {"inputs": {"fuel": {"composition": {"methane": methane, "ethane": ethane, "nitrogen": nitrogen}}}}


def test_a_late_analysis_reaches_the_days_of_its_sample_and_is_not_mixed_into_another():
    base = burning("95 %", "3.5 %", "1.5 %")
    later = burning("95.2 %", "3.5 %", "1.3 %")
    own = burning("95 %", "3.2 %", "1.8 %")
    assert carried(base, base, later).document == later
    assert carried(own, base, later).document == own
    assert "another analysis" in carried(own, base, later).remarks[0]


@pytest.mark.parametrize(
    ("own", "from_the_plan"),
    [
        ({"methane": "96 %", "ethane": "4 %"}, {}),
        ({"methane": "96.1 %", "ethane": "3.5 %"}, {"nitrogen": "0.4 %"}),
        ({"methane": "@chromatograph", "ethane": "4 %"}, {"nitrogen": "0.4 %"}),
    ],
)
def test_a_runs_whole_gas_analysis_takes_no_component_from_the_plans(own, from_the_plan):
    terms = Terms(inputs=tuple((f"fuel.composition.{name}", share) for name, share in own.items()))
    document = under_terms(burning("96 %", "3.6 %", "0.4 %"), terms)
    assert document["inputs"]["fuel"]["composition"] == own | from_the_plan


def test_taking_out_the_only_waiver_of_one_day_leaves_the_other_day_the_rest_of_its_terms():
    own = {"conduct": {"runs": 3, "waivers": {"days": "Agreed", "frozen": "A set point"}}}
    result = carried(own, {"conduct": {"waivers": {"days": "Agreed"}}}, {})
    assert result.document == {"conduct": {"runs": 3, "waivers": {"frozen": "A set point"}}}


def test_a_first_guarantee_joins_those_that_another_day_has():
    own = {"guarantees": {"drop": {"at_most": "6 kPa"}}}
    later = {"guarantees": {"drop": {"at_most": "7 kPa"}, "outlet": {"at_most": "42 degC"}}}
    document = carried(own, {}, later).document
    assert value_at(document, ("guarantees",)) == {"drop": {"at_most": "6 kPa"}, "outlet": {"at_most": "42 degC"}}
