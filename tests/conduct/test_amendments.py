"""What changes after the scan: a later plan, a run's own inputs, and channels with a new range or name."""

import json

import pytest

from steadyrun.conduct import actions
from steadyrun.core.errors import InputError, SteadyrunError
from steadyrun.views.trends import SignalSource
from tests.conduct.site import during, plan_text
from tests.support.plans import at, plan_from

RERANGED = "channels.flow.scale = 2\n"


def capacities(site):
    return [run["results"]["capacity"]["value"] for run in site.listing()["runs"]]


def two_days(site, first="", second="", second_reading=100):
    return site.log(0, 490, plan_text(first)).log(500, 990, plan_text(second), flow=second_reading).mark(150, 650)


@pytest.mark.parametrize("copy", ["", RERANGED])
def test_an_unedited_copy_of_either_days_plan_changes_nothing(site, copy):
    with pytest.raises(SteadyrunError, match="changes nothing"):
        two_days(site, "", RERANGED, 50).amend(plan_text(copy))


@pytest.mark.parametrize("copy", ["", RERANGED])
def test_a_late_calibration_reaches_both_days_and_each_keeps_its_range(site, copy):
    two_days(site, "", RERANGED, 50).amend(plan_text(copy + "channels.flow.calibration.offset = 1"))
    assert capacities(site) == pytest.approx([101, 101])


def test_a_corrected_range_leaves_the_other_day_its_own_and_says_so(site):
    two_days(site, "channels.flow.scale = 1", RERANGED, 50).amend(plan_text("channels.flow.scale = 2.01"))
    assert capacities(site) == pytest.approx([100, 100.5])
    assert site.listing()["runs"][0]["remarks"] == [
        "In amending this run's plan, channels.flow.scale keeps its own value, 1."
    ]


@pytest.mark.parametrize(
    ("other", "reading"), [('channels.flow.unit = "t/h"', 360), ('channels.flow.serial = "B"', 100)]
)
def test_a_calibration_does_not_reach_a_day_with_another_unit_or_instrument(site, other, reading):
    two_days(site, "", other, reading).amend(plan_text(f"{other}\nchannels.flow.calibration.offset = {reading / 100}"))
    assert capacities(site) == pytest.approx([100, 101])


def test_a_corrected_guarantee_leaves_another_guarantee_point_alone(site):
    two_days(site, "", 'inputs.reference.capacity = "49 kg/s"').amend(
        plan_text('inputs.reference.capacity = "48 kg/s"')
    )
    assert [test["results"]["capacity"]["guarantee"] for test in site.listing()["tests"].values()] == [99, 48]


def test_an_input_is_changed_on_every_day_and_a_day_that_had_its_own_is_told(site):
    two_days(site, "inputs.factor = 1.01", "inputs.factor = 1.02").amend(plan_text("inputs.factor = 1.03"))
    assert capacities(site) == pytest.approx([103, 103])
    assert [len(run["remarks"]) for run in site.listing()["runs"]] == [1, 0]


def test_a_base_makes_one_days_plan_like_the_others(site):
    two_days(site, "", "inputs.factor = 1.02").amend(plan_text("inputs.factor = 1.02"), base=100)
    assert capacities(site) == pytest.approx([102, 102])


def test_amendments_build_on_each_other_and_keep_what_a_day_has_agreed(site):
    two_days(site, "conduct.runs = 3").amend(plan_text("inputs.factor = 1.02"))
    site.amend(plan_text('inputs.factor = 1.02\nconduct.waivers.days = "One day"', ["inputs.drop"]))
    first = site.judgement().runs[0]
    assert (first.plan.agreement.rules.runs, list(first.plan.agreement.waivers)) == (3, ["days"])
    assert ("drop" in first.results.outcome.estimates, capacities(site)) == (False, pytest.approx([102, 102]))


def test_a_plan_of_another_method_is_not_given_the_terms(site):
    site.log(0, 490).log(500, 600, "channels.flow = {}").mark(150).amend(plan_text("inputs.factor = 1.02"))
    assert capacities(site) == pytest.approx([102])
    assert site.record.plans.remarks_on(site.record.plans.stored()[1]) == ()


def test_a_day_that_the_changes_do_not_fit_stays_as_it_was_and_says_so(site):
    extra = 'channels.spare = { unit = "kg/s" }\n'
    site.log(0, 490).log(500, 990, plan_text(extra), spare=101).mark(150, 650)
    site.amend(plan_text(extra + 'inputs.output = "@spare"\ninputs.factor = 1.02'))
    assert capacities(site) == pytest.approx([100, 102])
    assert "nothing is changed" in site.listing()["runs"][0]["remarks"][0]


@pytest.mark.parametrize(("restarted_on", "capacity"), [("", 102), ('title = "Edited"', 100)])
def test_an_amendment_outlasts_a_restart_on_the_same_file(site, restarted_on, capacity):
    site.log(0, 490).amend(plan_text("inputs.factor = 1.02"))
    assert site.record.live_plan(plan_from(plan_text(restarted_on))).method_inputs.inputs.factor == capacity / 100
    assert capacities(site.log(500, 990, plan_text(restarted_on)).mark(150, 650)) == pytest.approx([102, capacity])


def test_a_channel_that_was_never_stored_is_refused(site):
    with pytest.raises(InputError, match=r"channels.flow2: is not in the journal"):
        site.log().amend(plan_text("channels.flow2 = {}"))


def test_an_amendment_keeps_no_secret(site):
    device = 'devices.d = { protocol = "mqtt", url = "mqtt://127.0.0.1", password = "hunter2" }\n'
    assert "hunter2" not in repr(site.log().amend(plan_text(device + "inputs.factor = 2")).entries)


def test_one_run_takes_its_own_input_until_it_is_taken_back(site):
    two_days(site).act(actions.SetTerms, run=1, inputs={"inputs.factor": "1.005"}, reason="Laboratory")
    assert (capacities(site), site.test()["runs"]) == (pytest.approx([100.5, 100]), [1, 2])
    site.act(actions.SetTerms, run=1, inputs={"drop": "4 kPa"})
    assert site.listing()["runs"][0]["inputs"] == {"factor": "1.005", "drop": "4 kPa"}
    assert capacities(site.act(actions.SetTerms, run=1, inputs={"factor": ""})) == pytest.approx([100, 100])


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"fcator": "2"}, 'did you mean "factor"'),
        ({"drop": "4 kg"}, "inputs.drop"),
        ({"a b": "1"}, "dotted key"),
        ({"factor": ""}, "none of its own"),
        ({}, "KEY=VALUE"),
    ],
)
def test_an_input_that_does_not_fit_is_refused_by_its_key(site, inputs, message):
    with pytest.raises(SteadyrunError, match=message):
        two_days(site).act(actions.SetTerms, run=1, inputs=inputs)


def renamed(more=""):
    return plan_text(
        f'channels.FT1.unit = "kg/s"\nchannels.FT1.systematic = "1 kg/s"\ninputs.flow = "@FT1"\n{more}',
        ["channels.flow"],
    )


@pytest.mark.parametrize("name", ["flow", "FT1"])
def test_a_renamed_channel_is_excluded_and_trended_under_either_name(site, name):
    site.log(0, 490, flow=during(300, 300, 140)).log(500, 990, renamed(), FT1=100).mark(150)
    source = SignalSource(site.record, site.plan)
    curve = source.curve(name, source.unit(name), at(0), at(990))
    assert (curve.times[0], curve.times[-1], curve.high.max()) == (at(0), at(990), pytest.approx(140))
    assert site.act(actions.Exclude, channel=name, start=300, end=300, reason="A spike").run()["verdict"] == "valid"


def test_a_run_may_lie_across_a_renaming_and_a_calibration_follows_the_channel(site):
    site.log(0, 490).log(500, 990, renamed(), FT1=100).mark(100, 400).amend(
        renamed("channels.FT1.calibration.offset = 1")
    )
    assert (capacities(site), site.run()["verdict"]) == (pytest.approx([101, 101]), "valid")


@pytest.mark.parametrize(
    "other", ['channels.FT1.column = "Other meter"', 'criteria.c = { signal = "FT1", rule = "range", limit = 9 }']
)
def test_a_new_name_with_other_wiring_or_other_uses_is_another_channel(site, other):
    assert site.log(0, 490).log(500, 990, renamed(other), FT1=100).record.plans.other_names() == {}


def test_the_commands_record_what_the_report_previews(site, tmp_path, command):
    site.log(0, 990).act(actions.MarkRun, start=150, end=450, stored=True)
    (later := tmp_path / "later.toml").write_text(plan_text("inputs.factor = 1.02"))

    def capacity(*words):
        return command(*words, "--data", site.folder, "--json")["runs"][0]["results"]["capacity"]["value"]

    assert (capacity("report", "--plan", later), capacity("runs", "list")) == pytest.approx((102, 100))
    assert "inputs.factor" in command("amend", later, "--reason", "Final figures", "--data", site.folder)
    assert (capacity("report"), capacity("runs", "list")) == pytest.approx((102, 102))
    command("runs", "set", 1, "factor=1.04", "--data", site.folder)
    assert capacity("runs", "list") == pytest.approx(104)
    assert "Final figures" in command("report", "--data", site.folder)
    assert json.dumps(command("verify", "--data", site.folder, "--json")["problems"]) == "[]"


def test_amend_names_each_run_whose_verdict_it_changes(site, tmp_path, command):
    site.log(0, 990).act(actions.MarkRun, start=150, end=450, stored=True)
    (later := tmp_path / "later.toml").write_text(plan_text('conduct.shortest_run = "6 min"'))
    printed = command("amend", later, "--reason", "Contract", "--data", site.folder)
    assert "Run 1 was valid, and is now invalid: the run is 5 min long" in printed
