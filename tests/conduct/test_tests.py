"""From runs to tests: margins, which runs count, repeatability, days and cases."""

import dataclasses

import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.days import count_days
from steadyrun.conduct.rules.repetition import disagreements
from steadyrun.core.errors import SteadyrunError
from steadyrun.methods.method import method_named
from tests.conduct import cooler
from tests.conduct.cooler import Cooler
from tests.conduct.site import DAY, during, every_point, plan_text, rules
from tests.support.plans import at, plan_from

HOUR = 3600
CASES = """
cases.half.inputs.reference.capacity = "49 kg/s"
cases.full = { inputs.reference.capacity = "102 kg/s", conduct.runs = 1 }
"""


def runs_at(site, *flows, plan=None, **channels):
    """A run for each flow, 500 s apart."""
    site.log(
        0, 500 * len(flows), plan, flow=lambda t, _: [flows[min(one // 500, len(flows) - 1)] for one in t], **channels
    )
    return site.mark(*range(150, 500 * len(flows), 500))


def test_the_margin_is_above_zero_when_the_guarantee_is_beaten_in_either_direction(site):
    results = runs_at(site, 100, 100.4, drop=6.5).test()["results"]
    margins = {name: result["margin"] for name, result in results.items()}
    assert margins == pytest.approx({"capacity": 1.2, "outlet": 2, "drop": -0.5, "output": None})


def test_a_rejected_run_does_not_count_and_an_accepted_one_does(site):
    site.log(flow=lambda t, usual: usual + 0.6 * (t > 500)).mark(150, 650).mark(1000, length=250)
    assert site.test()["runs"] == [1, 2]
    site.act(actions.RejectRun, run=1, reason="A drain was open").act(actions.AcceptRun, run=3, reason="Long enough")
    test = site.test()
    assert (test["runs"], test["results"]["capacity"]["value"]) == ([2, 3], pytest.approx(100.6))
    assert test["remarks"] == ["Run 3 breaks rules, and counts as accepted."]


def test_a_run_says_how_long_it_is_and_what_sets_it_apart(site):
    site.log(0, 300).log(310, 600, plan_text('title = "Edited"')).mark(150)
    run = site.act(actions.SetTerms, run=1, inputs={"factor": "1.01"}).run()
    assert run["seconds"] == 300
    assert [remark.split(".")[0] for remark in run["remarks"]] == [
        "The plan changed during this run",
        "It has inputs of its own: factor = 1",
    ]


def test_an_accepted_run_without_the_main_result_is_left_out(site):
    site.log(flow=during(600, 1000, float("nan"))).mark(150, 650).act(actions.AcceptRun, run=2, reason="Witnessed")
    assert (site.test()["runs"], rules(site.test()["lacking"])) == ([1], ["runs"])


@pytest.mark.parametrize(
    ("flows", "counted", "remedy"),
    [
        ((100, 100.99), [1, 2], None),
        ((100, 101.01), [1, 2], "time"),
        ((100, 103, 100.2), [1, 3], None),
        ((100, 100.8, 101.6), [1, 2, 3], "person"),
        ((100, 100.1, 103, 103.1), [1, 2, 3, 4], "person"),
        ((100, 100.1, 100.2, 103, 103.1), [1, 2, 3, 4, 5], "person"),
        ((100, 100.1, 103, 106), [1, 2, 3, 4], "person"),
        ((100, 103, 106), [1, 2, 3], "person"),
        ((100, 100.8, 101.6, 110), [1, 2, 3, 4], "person"),
    ],
)
def test_only_a_run_that_repeats_no_other_beside_a_majority_is_set_aside(site, flows, counted, remedy):
    """The meter is good to 1 kg/s."""
    test = runs_at(site, *flows).test()
    assert test["runs"] == counted
    assert [(one["rule"], one["remedy"]) for one in test["lacking"]] == [("repeatability", remedy)] * bool(remedy)


def test_a_run_that_the_parties_accepted_is_never_set_aside(site):
    test = runs_at(site, 100, 103, 100.2).act(actions.AcceptRun, run=2).test()
    assert (test["runs"], rules(test["lacking"])) == ([1, 2, 3], ["repeatability"])
    assert "the parties must decide" in test["lacking"][0]["message"]


def test_with_repeatability_waived_no_run_is_set_aside(site):
    test = runs_at(site, 100, 103, 100.2, plan=plan_text('conduct.waivers.repeatability = "Mean of all"')).test()
    assert (test["runs"], test["complete"]) == ([1, 2, 3], True)


def test_runs_must_lie_within_the_smaller_of_their_uncertainties(site):
    site.log(0, 490).log(500, 1000, plan_text('channels.flow.systematic = "3 kg/s"'), flow=102).mark(150, 650)
    assert rules(site.test()["lacking"]) == ["repeatability"]


@pytest.mark.parametrize(
    ("channels", "name", "remedy"),
    [(every_point(during(500, 990, 41)), "outlet", "time"), ({"drop": during(500, 990, 5.2)}, "drop", "person")],
)
def test_every_result_must_repeat(site, channels, name, remedy):
    (lacking,) = runs_at(site, 100, 100, **channels).test()["lacking"]
    assert (lacking["message"].split()[0], lacking["source"], lacking["remedy"]) == (name, "§13", remedy)


def test_a_side_result_that_does_not_repeat_sets_no_run_aside(site):
    assert runs_at(site, 100, 100, 100, drop=during(500, 990, 5.2)).test()["runs"] == [1, 2, 3]


@pytest.mark.parametrize(
    ("agreed", "outlet", "lacking"),
    [
        ("2.1 kg/s", 40, []),
        ("1.9 kg/s", 40, ["the plan"]),
        ("1.99 %", 40, ["the plan"]),
        ("3 %", 41, ["§13"]),
        ("1 K", 40, ["the plan"]),
    ],
)
def test_an_agreed_difference_is_for_the_first_result_and_the_others_keep_the_codes_rule(site, agreed, outlet, lacking):
    plan = plan_text(f'conduct.agreed_difference = "{agreed}"')
    test = runs_at(site, 100, 102, plan=plan, **every_point(during(500, 990, outlet))).test()
    assert [one["source"] for one in test["lacking"]] == lacking


@pytest.mark.parametrize(("output", "lacking"), [(55, []), (55.5, ["load"])])
def test_loads_need_not_repeat_but_must_be_near_their_mean(site, output, lacking):
    assert rules(runs_at(site, 100, 100, output=during(500, 990, output)).test()["lacking"]) == lacking


@pytest.mark.parametrize(
    ("zone", "hours", "days"),
    [
        ("UTC", (13, 14, 15, 16, 17, 18), 1),  # on end across midnight
        ("UTC", (14, 21), 2),
        ("UTC", (14, 20.5), 1),
        ("UTC", (-7, 14), 1),  # early and late on one date
        ("UTC", range(20), 2),
        ("UTC", (0, 24, 25, 48), 3),
        ("UTC", (24, 0), 2),
        ("Australia/Sydney", (14, 23), 1),
        ("Australia/Sydney", (0, 12), 2),
        (None, (14, 23), 1),
        (None, (14, 32), 2),
        (None, (), 0),
    ],
)
def test_days_are_real_days_in_the_plants_zone(zone, hours, days):
    """Runs of an hour, by their hours after 08:00 UTC."""
    plan = plan_from(f'timezone = "{zone}"\n' * bool(zone) + "channels.x = {}")
    assert count_days(plan, [(at(hour * HOUR), at((hour + 1) * HOUR)) for hour in hours]) == days


def test_a_test_gains_by_another_run_only_if_that_could_mend_it(site):
    plan = plan_text("conduct.days = 2")
    assert site.log(plan=plan).mark(150).judgement().test.gains_by_run_at(at(2000))
    test = site.mark(650).judgement().test
    assert [test.gains_by_run_at(at(time)) for time in (2000, DAY)] == [False, True]
    test = site.log(DAY, DAY + 500, plan).mark(DAY + 150).judgement().test
    assert (test.lacking, test.gains_by_run_at(at(2 * DAY))) == ((), False)


def summary(listing):
    return {
        case: (test["runs"], test["results"].get("capacity", {}).get("guarantee"), test["complete"])
        for case, test in listing["tests"].items()
    }


def test_each_case_is_a_test_under_its_own_terms(site):
    site.log(plan=plan_text(CASES))
    assert summary(site.listing()) == {"half": ([], None, False), "full": ([], None, False)}
    listing = site.mark(150, case="full").mark(650, case="half").listing()
    assert summary(listing) == {"full": ([1], 102, True), "half": ([2], 49, False)}
    assert ([run["case"] for run in listing["runs"]], listing["test"]["case"]) == (["full", "half"], "half")


def test_cases_with_one_guarantee_are_still_apart_and_a_run_without_a_case_is_told_so(site):
    listing = (
        site.log(plan=plan_text("cases.a = {}\ncases.b = {}"))
        .mark(150, case="a")
        .mark(650, case="b")
        .mark(1000)
        .listing()
    )
    assert [test["runs"] for test in listing["tests"].values()] == [[1], [2], [3]]
    assert ["has no case" in "".join(run["remarks"]) for run in listing["runs"]] == [False, False, True]


def test_new_runs_take_the_chosen_case_and_a_run_can_be_moved_to_another(site):
    site.log(plan=plan_text(CASES)).act(actions.ChooseCase, case="half").mark(150).mark(650, case="full").mark(1000)
    assert [run["case"] for run in site.listing()["runs"]] == ["half", "full", "half"]
    assert site.record.live_plan(site.plan).agreement.headlines[0].guarantee == 49
    site.act(actions.SetTerms, run=1, case="full").act(actions.StartRun, case="full").act(actions.StopRun)
    assert summary(site.listing())["full"][0] == [1, 2]
    assert site.record.live_plan(site.plan).terms.case == "full"


def test_a_case_that_was_defined_later_can_be_given_to_an_earlier_run(site):
    site.log(0, 490).log(500, 1000, plan_text(CASES)).mark(150, 650, case="half")
    assert summary(site.listing())["half"] == ([1, 2], 49, True)


def test_an_unknown_case_is_refused(site):
    with pytest.raises(SteadyrunError, match='no case "hlaf"; did you mean "half"'):
        site.log(plan=plan_text(CASES)).mark(150, case="hlaf")


@pytest.mark.parametrize(
    ("more", "without", "tests"),
    [
        ('inputs.reference.capacity = "99.1 kg/s"', (), [[1], [2]]),
        ('inputs.reference.air = "20 degC"', (), [[1], [2]]),
        ('inputs.reference.capacity = "785730 lb/h"', (), [[1, 2]]),
        ("", ("inputs.reference.air",), [[1, 2]]),
        ('title = "Day 2"\ninputs.factor = 1.001', (), [[1, 2]]),
    ],
)
def test_runs_under_different_guarantees_are_never_averaged(site, more, without, tests):
    listing = site.log(0, 490).log(500, 1000, plan_text(more, without)).mark(150, 650).listing()
    assert [test["runs"] for test in listing["tests"].values()] == tests
    assert listing["test"]["runs"] == tests[-1]
    assert ("not averaged with those of case 1" in "".join(listing["test"]["remarks"])) == (len(tests) > 1)


def test_one_name_for_two_guarantees_gives_two_tests(site):
    site.log(0, 490, plan_text(CASES)).log(500, 1000, plan_text(CASES.replace("49", "48")))
    assert list(site.mark(150, 650, case="half").listing()["tests"]) == ["half", "half 2", "full"]


def test_logging_on_without_a_method_keeps_the_test(site):
    test = site.log(0, 490).log(500, 600, "channels.flow = {}").mark(150).test()
    assert (test["runs"], test["needed_runs"], test["complete"]) == ([1], 2, False)


@pytest.mark.parametrize(("more", "complete"), [("", True), ('inputs.reference.capacity = "50 kg/s"', False)])
def test_a_waiver_agreed_after_the_runs_holds_for_the_same_guarantee(site, more, complete):
    site.log(0, 490).log(500, 600, plan_text(f'conduct.waivers.runs = "One is enough"\n{more}')).mark(150)
    assert site.test()["complete"] == complete


def test_an_instrument_that_was_added_later_does_not_mend_an_earlier_run(site):
    site.log(0, 490, plan_text('inputs.outlet = "@t0"\nchannels.t0.systematic = "1 K"')).log(500, 1500).mark(150, 650)
    assert rules(site.test()["lacking"]) == ["outlet_grid"]
    assert site.act(actions.RejectRun, run=1, reason="One point").mark(1000).test()["complete"]


def test_the_terms_of_the_newest_run_say_how_many_are_needed(site):
    site.log(0, 490).log(500, 1000, plan_text("conduct.runs = 3", ["inputs.output"])).mark(150, 650)
    assert site.test()["needed_runs"] == 3


@pytest.mark.parametrize("odd", [46, 54.5])
def test_one_run_of_three_at_another_load_is_enough_to_lack_it(site, odd):
    assert rules(runs_at(site, 100, 100, 100, output=during(500, 990, odd)).test()["lacking"]) == ["load"]


def test_a_run_joins_a_test_only_if_it_is_of_one_point_with_all_of_its_runs(site):
    """The second plan leaves the design air out, and so fits both others."""
    site.log(0, 490).log(500, 990, plan_text("", ["inputs.reference.air"]))
    site.log(1000, 1500, plan_text('inputs.reference.air = "20 degC"')).mark(150, 650, 1150)
    assert [test["runs"] for test in site.listing()["tests"].values()] == [[1, 2], [3]]


def test_a_rejected_run_sets_no_terms_and_does_not_count(site):
    site.log(0, 490).log(500, 1000, plan_text("conduct.runs = 3", ["inputs.output"])).mark(150, 650)
    judgement = site.act(actions.RejectRun, run=2, reason="No witness").judgement()
    assert (judgement.test.plan.agreement.rules.runs, judgement.counts(1), judgement.counts(2)) == (2, True, False)


def test_the_next_run_joins_the_test_of_its_own_guarantee(site):
    judgement = site.log(0, 490).mark(150).judgement()
    assert judgement.test_under(site.plan).runs == (1,)
    assert judgement.test_under(plan_from(plan_text('inputs.reference.capacity = "50 kg/s"'))).runs == ()


def test_a_run_without_an_uncertainty_cannot_be_compared(site):
    first, second = (each.estimate("capacity") for each in runs_at(site, 100, 100).judgement().runs)
    by_run = {1: first, 2: dataclasses.replace(second, uncertainty=None)}
    found = disagreements(site.plan, site.plan.agreement.headlines[0], by_run)
    assert found == {(1, 2): "without an uncertainty they cannot be compared"}


@pytest.mark.parametrize(("by_intervals", "pairs"), [(False, []), (True, [(1, 2)])])
def test_where_a_code_asks_no_repeatability_only_an_added_guarantee_must_repeat(site, by_intervals, pairs):
    by_run = {each.run.number: each.estimate("capacity") for each in runs_at(site, 100, 105).judgement().runs}
    agreement = site.plan.agreement
    without = dataclasses.replace(agreement, rules=dataclasses.replace(agreement.rules, repeatability="none"))
    headline = dataclasses.replace(agreement.headlines[0], by_intervals=by_intervals)
    assert list(disagreements(dataclasses.replace(site.plan, agreement=without), headline, by_run)) == pairs


def test_an_uncertainty_that_is_stated_for_an_input_is_enough(site):
    without = (*(f"channels.{name}.systematic" for name in ("flow", "drop", "output")), "grids.outlet.systematic")
    plan = plan_text('uncertainty.flow.systematic = "1 %rel"\nconduct.runs = 1', without)
    assert runs_at(site, 100, plan=plan).test()["complete"]


def test_a_code_without_uncertainty_lacks_none(site, monkeypatch):
    usual = Cooler.conduct
    monkeypatch.setattr(Cooler, "conduct", lambda *given: dataclasses.replace(usual(*given), needs_uncertainty=False))
    without = (*(f"channels.{name}.systematic" for name in ("flow", "drop", "output")), "grids.outlet.systematic")
    assert runs_at(site, 100, plan=plan_text('title = "No uncertainty"\nconduct.runs = 1', without)).test()["complete"]


@pytest.mark.parametrize(("needed", "lacking"), [(2, ["uncertainty_target"]), (3, ["runs"])])
def test_a_target_over_the_runs_waits_until_all_are_done(site, monkeypatch, needed, lacking):
    monkeypatch.setattr(Cooler, "over_runs", lambda self, *given: method_named("acc").over_runs(*given))
    plan = plan_text(f'conduct = {{ runs = {needed}, uncertainty_targets.capacity = "1.1 kg/s" }}')
    assert rules(runs_at(site, 100, 100.8, plan=plan).test()["lacking"]) == lacking


def test_no_odd_run_is_set_aside_once_any_of_them_is_accepted(site):
    assert runs_at(site, 100, 100.1, 100.2, 103, 106).test()["runs"] == [1, 2, 3]
    assert site.act(actions.AcceptRun, run=4).test()["runs"] == [1, 2, 3, 4, 5]


def test_a_test_knows_when_its_runs_began_and_ended(site):
    assert runs_at(site, 100, 100).judgement().test.periods == ((at(150), at(450)), (at(650), at(950)))


def test_a_waiver_of_the_number_of_runs_makes_no_test_without_any(site):
    test = site.log(plan=plan_text('conduct = { days = 2, waivers = { runs = "One", days = "One" } }')).test()
    assert (rules(test["lacking"]), rules(test["waived"])) == (["runs"], ["days"])


def test_a_difference_that_is_agreed_after_the_runs_mends_just_that(site, monkeypatch):
    usual = Cooler.conduct
    monkeypatch.setattr(Cooler, "conduct", lambda *given: dataclasses.replace(usual(*given), repeatability="agreed"))
    one_point = 'title = "To be agreed"\ninputs.outlet = "@t0"\n'
    runs_at(site, 100, 100, plan=plan_text(one_point))
    assert rules(site.test()["lacking"]) == ["outlet_grid", "agreed_difference"]
    site.log(1010, 1100, plan_text(one_point + 'conduct.agreed_difference = "1 %"'))
    assert rules(site.test()["lacking"]) == ["outlet_grid"]


def test_a_rule_of_the_set_up_that_only_readings_show_leaves_the_runs_valid_and_the_test_lacking(site, monkeypatch):
    monkeypatch.setattr(cooler, "FROST", dataclasses.replace(cooler.FROST, stage="setup"))
    test = runs_at(site, 100, 100, **every_point(-1)).test()
    assert (test["runs"], set(rules(test["lacking"]))) == ([1, 2], {"frost"})


@pytest.mark.parametrize(("agreed", "is_advised"), [("", True), (', agreed_difference = "0.1 kPa"', False)])
def test_an_added_guarantee_that_does_not_repeat_is_offered_an_agreed_difference_once(site, agreed, is_advised):
    plan = plan_text(f'guarantees.drop = {{ at_most = "6 kPa"{agreed} }}', ["inputs.reference.drop"])
    test = runs_at(site, 100, 100, plan=plan, drop=lambda t, usual: usual + (t >= 500)).test()
    assert "drop does not repeat" in str(test)
    assert ("give its guarantee an agreed_difference" in str(test)) == is_advised
