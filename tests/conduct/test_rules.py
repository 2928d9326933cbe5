"""Every rule of the one list blocks, voids and can be waived. A rule without a row here fails the last test."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.rules import RUN_RULES, SETUP_RULES, TEST_RULES
from steadyrun.core.events import UnitConflict
from steadyrun.journal import Journal
from steadyrun.methods.method import method_named
from tests.conduct.cooler import METHOD, Cooler
from tests.conduct.site import DAY, POINTS, during, every_point, plan_text, rules
from tests.support.plans import at

START, LATER = 600, 2000
NOTHING = np.nan


@dataclass
class Row:
    """A way to break a rule, in a run from `START`. It `blocks` if that can be known when the run would start."""

    rule: str
    readings: dict = field(default_factory=dict)
    plan: str = ""
    without: tuple = ()
    length: int = 300
    first: int = 0
    then: object = None
    blocks: bool = True
    remedy: str = ""
    name: str = ""
    also: tuple = ()

    def __post_init__(self):
        self.name = self.name or self.rule

    def text(self, *, waived=False):
        waivers = "".join(f'conduct.waivers."{name}" = "By agreement"\n' for name in (self.name, *self.also))
        return plan_text(self.plan + "\n" + waivers * waived, self.without)

    def conducted(self, site, *, waived=False):
        site.log(self.first, 1300, self.text(waived=waived), **self.readings).mark(START, length=self.length)
        if self.then:
            self.then(site, self.text(waived=waived))
        return site


def every_third_missing(seconds, usual):
    return np.where(seconds % 30 == 0, NOTHING, usual)


def swinging(seconds, usual):
    return usual + 3 * (seconds % 20 == 0) - 3 * (seconds % 20 > 0)


def cut_out(site, _):
    site.act(actions.Exclude, start=START + 10, end=START + 20, reason="Noise")


def stated_in_pounds(site, _):
    conflict = UnitConflict(at(0), channel="flow", stated_unit="lb/h", start=at(0), end=at(1300), message="In lb/h")
    with Journal(site.folder, durable=False) as journal:
        journal.write(events=[conflict])


def input_taken_from_under_it(site, text):
    site.act(actions.SetTerms, run=1, inputs={"flow": "@output"})
    site.amend(text.replace("@output", "@flow").replace("[channels.output]", "[channels.spare]\nmanual = true"))


def checked_up_to(highest, *names):
    table = f"{{ indicated = [0, {highest}], actual = [0, {highest}] }}"
    return "conduct.within_checks = true\n" + "".join(f"channels.{name}.accuracy_check = {table}\n" for name in names)


RUN_ROWS = [
    Row("terms", then=input_taken_from_under_it, blocks=False, remedy="person"),
    Row("stabilisation", {"flow": during(430, 430, 110)}, 'conduct.stabilisation = "3 min"', remedy="final"),
    Row("after_upset", {"flow": during(500, 500, 110)}, remedy="final"),
    Row("shortest_run", length=290, blocks=False, remedy="time"),
    Row(
        "reading_interval",
        every_point(during(550, 660, NOTHING)),
        remedy="final",
        also=("failed_points", "results", "fewest_readings", "coverage"),
    ),
    Row("fewest_readings", {"held": dict.fromkeys(POINTS, 30)}, remedy="time"),
    Row("coverage", every_point(every_third_missing), remedy="time", also=("failed_points",)),
    Row("criteria", {"flow": swinging}, 'conduct.stabilisation = "0 s"', remedy="final", name="criteria.flow"),
    Row("failed_points", dict.fromkeys(("t0", "t3", "t9", "t15"), NOTHING), remedy="person"),
    Row("failed_points", dict.fromkeys(("t0", "t1", "t2"), NOTHING), remedy="person"),
    Row("frozen", {"flow": lambda t, usual: usual + np.sin(t), "frozen_from": -1800}, remedy="final", first=-6000),
    Row("failed_points", plan=checked_up_to(30, "t0", "t3", "t9", "t15"), remedy="person"),
    Row("within_checks", plan=checked_up_to(30, "t0") + 'inputs.outlet = "@t0"', remedy="person"),
    Row("greatest_drift", plan="channels.flow.greatest_drift = 0.5", remedy="person"),
    Row("file_unit", then=stated_in_pounds, blocks=False, remedy="person"),
    Row("partial_rejection", then=cut_out, remedy="final"),
    Row("results", plan="inputs.factor = 1e308", remedy="person"),
    Row("method", every_point(-1), remedy="person", name="frost"),
    Row("uncertainty_target", plan='conduct.uncertainty_targets.capacity = "0.9 %"', remedy="person"),
]
each_run_row = pytest.mark.parametrize("row", RUN_ROWS, ids=lambda row: row.name)


@pytest.mark.slow
@each_run_row
def test_it_voids_the_run_and_says_what_would_mend_it(site, row):
    listing = row.conducted(site).listing()
    (run,) = listing["runs"]
    broken = {one["rule"]: one for one in run["broken_rules"]}
    assert run["verdict"] == "invalid"
    assert broken.keys() - set(row.also) == {row.name}
    assert (broken[row.name]["remedy"], broken[row.name]["final"]) == (row.remedy, row.remedy == "final")
    assert broken[row.name]["source"]
    assert listing["test"]["runs"] == []


@pytest.mark.slow
@each_run_row
def test_it_blocks_a_run_if_it_can_be_foreseen(site, row):
    blocking = {blocker.rule for blocker in row.conducted(site).outlook(START).blockers}
    assert (row.name in blocking) == row.blocks
    assert row.blocks or not blocking


@pytest.mark.slow
@each_run_row
def test_waived_it_neither_blocks_nor_voids_and_is_on_record(site, row):
    run = row.conducted(site, waived=True).run()
    assert (run["verdict"], site.outlook(START).blockers) == ("valid", ())
    assert (row.name, "By agreement") in [(one["rule"], one["reason"]) for one in run["waived"]]


def second_run(value):
    return during(LATER - 200, LATER + 400, value)


TEST_ROWS = [
    Row("criteria", plan='inputs.flow = "100 kg/s"', name="criteria.flow", remedy="person"),
    Row(
        "systematic_uncertainty",
        without=(*(f"channels.{name}.systematic" for name in ("flow", "drop", "output")), "grids.outlet.systematic"),
        remedy="person",
        also=("repeatability",),
    ),
    Row("method", plan='inputs.outlet = "@t0"\nchannels.t0.systematic = "1 K"', name="outlet_grid", remedy="person"),
    Row("runs", plan="conduct.runs = 3", remedy="time"),
    Row("days", plan="conduct.days = 2", remedy="time"),
    Row("load", {"output": second_run(56)}, remedy="person"),
    Row("repeatability", {"flow": second_run(101.2)}, remedy="time"),
    Row("side_results", {"drop": second_run(NOTHING)}, remedy="time"),
]


@pytest.mark.slow
@pytest.mark.parametrize("row", TEST_ROWS, ids=lambda row: row.name)
@pytest.mark.parametrize("waived", [False, True])
def test_the_test_lacks_it_until_it_is_waived(site, row, waived):
    test = site.log(0, 2400, row.text(waived=waived), **row.readings).mark(START, LATER).test()
    found = {one["rule"]: one for one in test["waived" if waived else "lacking"]}
    assert found.keys() - set(row.also) == {row.name}
    assert (test["complete"], test["runs"]) == (waived, [1, 2])
    assert waived or found[row.name]["remedy"] == row.remedy


@pytest.fixture
def code_without_intervals(monkeypatch):
    """As PTC 4.1 is: the parties must agree how far runs may differ."""
    usual = Cooler.conduct
    monkeypatch.setattr(Cooler, "conduct", lambda *given: replace(usual(*given), repeatability="agreed"))


@pytest.mark.parametrize(
    ("more", "lacking"),
    [
        ("", ["agreed_difference"]),
        ('conduct.waivers.agreed_difference = "Not needed"', []),
        ('conduct.agreed_difference = "1 kg/s"', []),
        ("conduct.runs = 1", []),
    ],
)
def test_a_code_may_leave_the_difference_between_runs_to_the_parties(site, code_without_intervals, more, lacking):
    site.log(0, 2400, plan_text(f'title = "Without intervals"\n{more}')).mark(START, LATER)
    assert rules(site.test()["lacking"]) == lacking


@pytest.mark.parametrize(("waiver", "lacking"), [("", ["uncertainty_target"]), ("uncertainty_target", [])])
def test_scatter_between_runs_can_take_a_test_beyond_its_target(site, monkeypatch, waiver, lacking):
    monkeypatch.setattr(METHOD, "over_runs", method_named("acc").over_runs)
    more = 'conduct.uncertainty_targets.capacity = "1.1 kg/s"\n' + f'conduct.waivers.{waiver} = "Agreed"' * bool(waiver)
    site.log(0, 700, plan_text(more)).log(DAY, DAY + 700, plan_text(more), flow=100.8).mark(200)
    assert rules(site.test()["lacking"]) == ["runs"]
    assert rules(site.mark(DAY + 200).test()["lacking"]) == lacking


def test_a_sound_test_breaks_and_lacks_nothing(site):
    listing = site.log(0, 2400).mark(START, LATER).listing()
    assert [(run["verdict"], run["remarks"], run["waived"]) for run in listing["runs"]] == [("valid", [], [])] * 2
    assert [listing["test"][key] for key in ("complete", "lacking", "waived", "remarks")] == [True, [], [], []]
    assert site.outlook(START).blockers == ()


def test_a_waiver_lifts_only_its_own_rule_and_a_misspelt_one_is_named(site):
    plan = plan_text('conduct = { runs = 3, days = 2, waivers = { days = "One day", run = "Two do" } }')
    test = site.log(0, 2400, plan).mark(START, LATER).test()
    assert (rules(test["lacking"]), rules(test["waived"])) == (["runs"], ["days"])
    assert test["remarks"] == ['conduct.waivers.run names no rule, and waives nothing; did you mean "runs"?']


def test_a_waived_rule_of_a_run_that_counts_and_a_criterion_switched_off_stand_with_the_test(site):
    plan = plan_text('criteria.flow.enabled = false\nconduct.waivers.shortest_run = "Trip at noon"')
    waived = site.log(0, 1000, plan).mark(START, length=250).test()["waived"]
    assert [(one["rule"], one["reason"]) for one in waived] == [
        ("shortest_run", "Trip at noon"),
        ("criteria.flow", "Switched off in the plan"),
    ]


def test_every_rule_has_a_row():
    with_tests_of_their_own = {"acceptance", "agreed_difference", "uncertainty_target"}
    assert {rule.name for rule in RUN_RULES} == {row.rule for row in RUN_ROWS}
    assert {rule.name for rule in SETUP_RULES + TEST_RULES} == {row.rule for row in TEST_ROWS} | with_tests_of_their_own
