"""Where each rule for runs draws its line, and what a failed side measurement costs."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from steadyrun.conduct import actions
from steadyrun.core.records import iso
from steadyrun.methods.method import METHODS
from steadyrun.methods.requirements import Headline, Sampling
from tests.conduct.cooler import FROST, Cooler
from tests.conduct.site import POINTS, Site, during, every_point, plan_text, rules
from tests.support.plans import at

NOTHING = np.nan


def broken(site, start=600, length=300):
    return rules(site.mark(start, length=length).run()["broken_rules"])


@pytest.mark.parametrize(
    ("upset", "found"),
    [(480, []), (490, ["after_upset"]), (540, ["after_upset"]), (550, ["stabilisation"]), (910, [])],
)
def test_an_upset_counts_by_how_long_before_the_run_it_was(site, upset, found):
    assert broken(site.log(flow=during(upset, upset, 110))) == found


def test_the_first_and_the_last_scan_belong_to_the_run(site):
    site.log(flow=during(900, 900, 110)).mark(600, 900)
    assert [rules(run["broken_rules"])[-1] for run in site.listing()["runs"]] == ["criteria.flow"] * 2


def test_a_ramp_that_each_window_allows_is_no_stabilisation(site):
    """1 % a minute is within 2 % of each minute's mean, but 5 % from the mean of ten."""
    site.log(plan=plan_text('conduct.stabilisation = "10 min"'), flow=lambda t, usual: usual + np.minimum(t, 600) / 60)
    assert broken(site) == ["stabilisation"]


@pytest.mark.parametrize(("first", "found"), [(540, []), (550, ["stabilisation"])])
def test_the_log_must_reach_back_over_the_stabilisation_and_no_further(site, first, found):
    assert broken(site.log(first, plan=plan_text('window = "10 min"'))) == found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("readings", "found"),
    [
        ({"lost": range(400, 420)}, []),
        ({"lost": range(400, 450)}, ["stabilisation"]),
        ({"lost": range(270, 310)}, []),
        ({"lost": range(260, 310)}, ["stabilisation"]),
        ({"flow": during(400, 420, NOTHING)}, []),
        ({"flow": during(400, 430, NOTHING)}, ["stabilisation"]),
        ({"flow": lambda t, usual: np.where((t < 600) & (t % 30 == 0), NOTHING, usual)}, ["stabilisation"]),
        ({"flow": lambda t, usual: np.where((t < 600) & (t % 40 == 0), NOTHING, usual)}, []),
        ({"drop": during(300, 590, NOTHING)}, []),
    ],
)
def test_time_without_readings_is_no_stabilisation(site, readings, found):
    assert broken(site.log(plan=plan_text('conduct.stabilisation = "5 min"'), **readings)) == found


@pytest.mark.parametrize(
    ("readings", "found"),
    [
        ({"lost": range(700, 730)}, []),
        ({"lost": range(700, 740)}, ["reading_interval"]),
        ({"lost": range(860, 1000)}, ["reading_interval"]),
        ({"lost": range(870, 1000)}, []),
        (every_point(during(700, 720, NOTHING)), []),
        (every_point(during(700, 730, NOTHING)), ["reading_interval"]),
        (every_point(during(870, 1000, NOTHING)), []),
        (every_point(during(860, 1000, NOTHING)), ["reading_interval"]),
        ({"barometer": during(610, 1000, NOTHING)}, []),
    ],
)
def test_the_reading_interval_holds_for_scans_and_for_every_input_up_to_the_runs_end(site, readings, found):
    assert broken(site.log(**readings)) == found


def test_scans_that_are_too_slow_block_every_run(site):
    site.log(0, 3000, plan_text('scan_interval = "1 min"\nwindow = "5 min"\nconduct.fewest_readings = 2'))
    ahead = site.outlook(600)
    assert ([one.rule for one in ahead.blockers], ahead.earliest_start) == (["reading_interval"], None)
    assert broken(site) == ["reading_interval"]


@pytest.mark.parametrize(("fewest", "found"), [(31, []), (32, ["fewest_readings"])])
def test_a_run_needs_just_its_number_of_readings(site, fewest, found):
    assert broken(site.log(plan=plan_text(f"conduct.fewest_readings = {fewest}"))) == found


@pytest.mark.parametrize(
    ("lost", "empty", "found"), [(7, 0, []), (9, 0, ["coverage"]), (4, 4, []), (4, 5, ["coverage"])]
)
def test_coverage_is_one_share_of_the_readings_that_were_due(site, lost, empty, found):
    """Of 30 that are due, 22.5 are needed; a whole run has 31."""
    empties = every_point(lambda t, usual: np.where(np.isin(t, range(620, 620 + 30 * empty, 30)), NOTHING, usual))
    assert broken(site.log(lost=range(610, 610 + 30 * lost, 30), **empties)) == found


def test_a_run_without_scans_is_void(site):
    assert "fewest_readings" in broken(site.log(lost=range(590, 920)))


@pytest.mark.parametrize(("dead_from", "found"), [(760, []), (750, ["failed_points"])])
def test_a_point_with_half_of_its_readings_has_not_failed(site, dead_from, found):
    assert broken(site.log(**dict.fromkeys(("t0", "t3", "t9", "t15"), during(dead_from, 1500, NOTHING)))) == found


def test_scattered_failures_within_the_allowance_void_and_block_nothing(site):
    assert broken(site.log(**dict.fromkeys(("t0", "t6", "t13"), NOTHING))) == []
    assert site.run()["remarks"] == ["Grid outlet is averaged without its failed points: t0, t6, t13."]
    assert site.outlook(600).blockers == ()


@pytest.mark.parametrize(
    ("dead", "blocks"), [((560, 1500), True), ((590, 600), False), ((570, 600), True), ((100, 580), False)]
)
def test_points_that_are_dead_now_block_a_run_and_mended_ones_do_not(site, dead, blocks):
    site.log(**dict.fromkeys(("t0", "t1", "t2"), during(*dead, NOTHING)))
    assert [one.rule for one in site.outlook(600).blockers] == ["failed_points"] * blocks


def test_a_grid_that_no_result_rests_on_voids_nothing(site):
    site.log(plan=plan_text('inputs.outlet = "40 degC"'), **dict.fromkeys(POINTS[:6], NOTHING))
    assert broken(site) == []


@pytest.mark.parametrize("drop", [NOTHING, during(700, 750, NOTHING), 9.5], ids=["dead", "paused", "breach"])
def test_a_side_measurement_that_fails_costs_only_its_own_result(site, drop):
    listing = site.log(0, 1000, drop=drop).log(1010, 1500, drop=5.5).mark(600, 1150).listing()
    assert [run["verdict"] for run in listing["runs"]] == ["valid", "valid"]
    assert any("costs only drop" in remark for remark in listing["runs"][0]["remarks"])
    results = listing["test"]["results"]
    assert (results["capacity"]["value"], results["drop"]["value"]) == pytest.approx((100, 5.5))
    assert listing["test"]["remarks"] == ["drop has no valid figure in run 1; see that run."]


def test_a_side_result_beyond_its_target_is_not_judged_against_its_guarantee(site):
    test = site.log(plan=plan_text('conduct.uncertainty_targets.drop = "0.05 kPa"')).mark(200, 600).test()
    assert (test["runs"], "drop" in test["results"], rules(test["lacking"])) == ([1, 2], False, ["side_results"])
    assert (test["lacking"][0]["remedy"], "must be within 0.05 kPa" in test["lacking"][0]["message"]) == (
        "person",
        True,
    )


def test_a_side_signal_with_a_criterion_of_its_own_does_void_the_run(site):
    plan = plan_text('criteria.calm = { signal = "drop", rule = "range", limit = 1 }')
    assert broken(site.log(plan=plan, drop=during(700, 750, NOTHING))) == ["reading_interval"]


@pytest.mark.parametrize(
    ("target", "found"),
    [("1.01 kg/s", []), ("0.99 kg/s", ["uncertainty_target"]), ("1.01 %", []), ("1 K", ["uncertainty_target"])],
)
def test_an_uncertainty_target_is_in_the_results_unit_or_a_share_of_it(site, target, found):
    assert broken(site.log(plan=plan_text(f'conduct.uncertainty_targets.capacity = "{target}"'))) == found


def test_a_target_is_not_met_by_scatter_alone(site):
    without = (*(f"channels.{name}.systematic" for name in ("flow", "drop", "output")), "grids.outlet.systematic")
    assert broken(site.log(plan=plan_text('conduct.uncertainty_targets.capacity = "1 %"', without))) == [
        "uncertainty_target"
    ]


@pytest.mark.parametrize(("target", "blocks"), [("0.45 kg/s", False), ("0.3 kg/s", True)])
def test_a_target_blocks_by_what_a_whole_run_would_reach(site, target, blocks):
    """Scatter of 1 kg/s gives ±0.89 over the window's 6 readings, and ±0.40 over a run five times as long."""
    plan = plan_text(f'channels.flow.systematic = "0.01 kg/s"\nconduct.uncertainty_targets.capacity = "{target}"')
    site.log(plan=plan, flow=lambda t, usual: usual + np.where(t % 20, 1, -1))
    assert [one.rule for one in site.outlook(600).blockers] == ["uncertainty_target"] * blocks


def test_a_run_in_progress_is_lost_only_by_what_cannot_be_mended(site):
    site.log(0, 700).act(actions.StartRun, at=600)
    assert site.run()["verdict"] == "in_progress"
    assert site.log(710, 720, flow=103).run()["verdict"] == "in_progress"  # the mean may yet move to the middle
    assert site.log(730, 740, flow=105).run()["verdict"] == "lost"
    assert site.test()["runs"] == []


def test_the_earliest_start_waits_for_the_longest_wait(site):
    site.log(flow=during(560, 560, 110))
    assert site.outlook(30).earliest_start == at(60)
    assert site.outlook(600).earliest_start == at(680)
    assert [site.outlook(now).blockers == () for now in (670, 680)] == [False, True]


def test_without_a_stabilisation_the_first_window_is_still_awaited(site):
    site.log(plan=plan_text('conduct.stabilisation = "0 s"'))
    assert [site.outlook(now).earliest_start for now in (0, 50, 60)] == [at(60)] * 3


def test_an_input_that_has_just_come_back_blocks_until_it_has_shown_that_it_reads(site):
    site.log(**every_point(during(500, 580, NOTHING)))
    assert site.outlook(570).earliest_start is None
    assert [site.outlook(now).blockers == () for now in (620, 630)] == [False, True]


FAULTS = {
    "sound": lambda first: {},
    "upset": lambda first: {"flow": during(first, first + 10, 106)},
    "new load": lambda first: {"flow": during(first, 9999, 104)},
    "swinging": lambda first: {"flow": lambda t, usual: usual + (t >= first) * np.where(t % 20, 3, -3)},
    "dropout": lambda first: {"flow": during(first - 60, first, NOTHING)},
    "dead meter": lambda first: {"flow": during(first, 9999, NOTHING)},
    "dead taps": lambda first: {"drop": during(first, 9999, NOTHING)},
    "dead row": lambda first: dict.fromkeys(("t4", "t5", "t6"), during(first, 9999, NOTHING)),
    "dead point": lambda first: {"t11": during(first, 9999, NOTHING)},
    "frost": lambda first: every_point(during(first - 60, 9999, -2)),
    "outage": lambda first: {"lost": range(first - 70, first)},
    "slow grid": lambda first: {"held": dict.fromkeys(POINTS, 60)},
}


@pytest.mark.slow
@settings(max_examples=30, phases=[Phase.generate])
@given(
    st.lists(st.sampled_from(sorted(FAULTS)), min_size=1, max_size=2, unique=True),
    st.integers(10, 56),
    st.sampled_from(["0 s", "30 s", "1 min", "4 min"]),
)
def test_a_run_that_starts_with_nothing_blocking_is_valid_if_the_plant_holds(tmp_path_factory, faults, tens, wait):
    """Each fault has happened by 570 s, and lasts or is over. The run starts as soon after 600 s as nothing blocks."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(METHODS, "cooler", "tests.conduct.cooler")
        readings = {name: how for fault in faults for name, how in FAULTS[fault](10 * tens).items()}
        site = Site(tmp_path_factory.mktemp("site")).log(
            0, 1200, plan_text(f'conduct.stabilisation = "{wait}"'), **readings
        )
        start = next((now for now in range(600, 900, 50) if not site.outlook(now).blockers), None)
        assert site.mark(start or 850).run()["verdict"] == ("invalid" if start is None else "valid")


def test_each_subject_blocks_once_and_the_start_waits_for_the_last_of_them(site):
    plan = plan_text('criteria.calm = { signal = "output", rule = "range", limit = 1 }')
    ahead = site.log(plan=plan, flow=during(560, 560, 110), output=during(580, 580, 60)).outlook(600)
    assert {one.subject: one.until for one in ahead.blockers} == {"flow": at(680), "calm": at(700)}
    assert (len(ahead.blockers), ahead.earliest_start) == (2, at(700))


def test_an_exclusion_of_all_channels_blocks_until_it_has_ended(site):
    site.log().act(actions.Exclude, start=610, end=620, reason="Calibration")
    assert site.outlook(600).earliest_start == at(620) + 1


@pytest.mark.parametrize(("every", "found"), [(40, []), (50, ["reading_interval"])])
def test_holding_a_value_does_not_meet_a_stated_reading_interval(site, every, found):
    assert broken(site.log(plan=plan_text("conduct.fewest_readings = 2"), held=dict.fromkeys(POINTS, every))) == found


@pytest.mark.parametrize(
    ("need", "first", "last", "found"),
    [
        (Sampling(2, None, "§14", at_ends=True), 600, 900, []),
        (Sampling(2, None, "§14", at_ends=True), 600, 700, ["fewest_readings"]),
        (Sampling(2, None, "§14"), 600, 700, []),
        (Sampling(3, None, "§14"), 600, 700, ["fewest_readings"]),
        (Sampling(2, timedelta(minutes=3), "§14"), 650, 800, []),
        (Sampling(2, timedelta(minutes=2), "§14"), 650, 800, ["reading_interval"]),
    ],
)
def test_a_slow_input_is_held_to_what_its_code_asks_and_to_no_coverage(site, monkeypatch, need, first, last, found):
    monkeypatch.setattr(Cooler, "sampling", lambda self, key, measurement: need if key == "outlet" else None)
    plan = plan_text(f'title = "{need}"\ninputs.outlet = "@t0"')
    assert broken(site.log(plan=plan, t0=lambda t, usual: np.where(np.isin(t, (first, last)), usual, NOTHING))) == found


@pytest.mark.parametrize(("after", "found"), [(100.4, []), (100.6, ["greatest_drift"])])
def test_an_analyser_may_drift_between_its_checks_by_what_was_agreed(site, after, found):
    checks = ", ".join(
        f"{{ time = {iso(at(time))}, indicated = [0, {shown}], actual = [0, 100] }}"
        for time, shown in ((0, 100), (1000, after))
    )
    plan = plan_text(f"channels.flow.greatest_drift = 0.5\nchannels.flow.drift_checks = [{checks}]")
    assert broken(site.log(plan=plan)) == found


@pytest.mark.parametrize(("length", "found"), [(330, []), (320, ["shortest_run"])])
def test_an_agreed_pause_does_not_count_in_a_runs_length(site, length, found):
    site.log(plan=plan_text('channels.seals = {}\nconduct.pause = "seals"'), seals=lambda t, _: (t > 700) & (t <= 730))
    assert broken(site, length=length) == found


def test_a_criterion_that_cannot_be_judged_voids_the_run(site):
    plan = plan_text('criteria.slow = { signal = "flow", rule = "deviation", limit = "1 %rel", of = "output" }')
    assert broken(site.log(plan=plan, output=NOTHING)) == [
        "reading_interval",
        "fewest_readings",
        "coverage",
        "criteria.slow",
    ]


@pytest.mark.parametrize(("more", "found"), [("", ["frost"]), ("criteria.frost", []), ("switched off", [])])
def test_a_criterion_with_the_name_of_a_methods_rule_takes_its_place(site, more, found):
    criterion = (
        f'criteria.frost = {{ signal = "outlet", rule = "bounds", low = -5, enabled = {more != "switched off"} }}'
    )
    assert broken(site.log(plan=plan_text(criterion.lower() * bool(more)), **every_point(-1))) == found


@pytest.mark.parametrize(("target", "sources"), [("1.3 %rel", []), ("1.2 %rel", ["the plan"])])
def test_a_share_of_a_temperature_is_of_the_figure_that_is_shown(site, target, sources):
    """The outlet is at 40 degC, within 0.5 K."""
    run = site.log(plan=plan_text(f'conduct.uncertainty_targets.outlet = "{target}"')).mark(600).run()
    assert [one["source"] for one in run["broken_rules"]] == sources


def test_a_missing_main_result_is_given_with_its_own_cause_alone(site):
    run = site.log(flow=NOTHING, drop=NOTHING).mark(600).run()
    causes = [one["message"] for one in run["broken_rules"] if one["rule"] == "results"]
    assert causes == ["no capacity: input flow is missing: signal flow has no good reading"]


def test_the_worst_criterion_is_named_first(site):
    plan = plan_text('criteria.calm = { signal = "output", rule = "range", limit = 1 }')
    run = site.log(plan=plan, flow=during(560, 560, 104), output=during(560, 560, 60)).mark(600).run()
    assert [one["message"].partition(":")[0] for one in run["broken_rules"]] == ["output", "flow"]


def test_a_signal_whose_loss_would_break_a_rule_is_no_side_measurement(site, monkeypatch):
    """So it is with the second heat balance, which changes no result but checks the first."""
    usual = Cooler.calculate

    def calculate(self, inputs, sheet):
        usual(self, inputs, sheet)
        if "output" in sheet.withheld:
            sheet.breach(FROST, "unchecked")

    monkeypatch.setattr(Cooler, "calculate", calculate)
    assert broken(site.log(output=during(700, 750, NOTHING))) == ["reading_interval"]


@pytest.mark.parametrize(("every", "found"), [(300, []), (20, ["stabilisation"])])
def test_a_slow_inputs_old_reading_says_nothing_of_the_stabilisation(site, monkeypatch, every, found):
    """It is too hot until the run starts. Read each 5 min, that was last seen before the wait began."""
    need = Sampling(1, None, "§14")
    monkeypatch.setattr(Cooler, "sampling", lambda self, key, measurement: need if key == "outlet" else None)
    criterion = 'criteria.cool = { signal = "t0", rule = "bounds", high = 50 }'
    plan = plan_text(f'title = "Slow"\ninputs.outlet = "@t0"\n{criterion}')
    assert broken(site.log(plan=plan, held={"t0": every}, t0=during(0, 590, 60))) == found


def test_a_failed_signal_voids_a_run_although_only_one_main_result_rests_on_it(site, monkeypatch):
    headlines = [Headline("capacity", "Capacity"), Headline("drop", "Drop")]
    monkeypatch.setattr(Cooler, "headlines", lambda *_: headlines)
    run = site.log(plan=plan_text('title = "Two main results"'), drop=during(200, 400, np.nan)).mark(150).run()
    assert run["verdict"] == "invalid"
    assert "reading_interval" in rules(run["broken_rules"])
