"""Sorts runs into tests. Runs under different guarantees are never averaged, with or without [cases]."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.record import Record
from steadyrun.conduct.tests import TestAssessment, assess_test
from steadyrun.core import figures
from steadyrun.plan.cases import Terms
from steadyrun.plan.documents import differences
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan

_RESTATED = 1e-4
"""Our choice: a figure that is restated in other units, to five digits, is the same guarantee."""


@dataclass(frozen=True)
class Judgement:
    """Every run, and by case the test that they make. `test` is that of the run that was marked last."""

    runs: tuple[RunAssessment, ...]
    tests: Mapping[str, TestAssessment]
    test: TestAssessment
    simulated: bool = field(kw_only=True)

    def test_of(self, run: int) -> TestAssessment:
        return next(test for test in self.tests.values() if run in test.marked)

    def counts(self, run: int) -> bool:
        return run in self.test_of(run).runs

    def test_under(self, plan: Plan) -> TestAssessment:
        """The test that a run under this plan would join."""
        joined = (test for test in self.tests.values() if is_same_case(test.plan, plan))
        return next(joined, None) or assess_test(plan.terms.case or "", plan, ())


@dataclass
class _Group:
    """Runs that are of one case with each other. `plans` are theirs, or that of a case that has none yet."""

    plans: list[Plan]
    runs: list[RunAssessment] = field(default_factory=list)

    def takes(self, plan: Plan) -> bool:
        return all(is_same_case(own, plan) for own in self.plans)

    @property
    def standing(self) -> list[RunAssessment]:
        """The runs that are not rejected, or all if each one is."""
        return [each for each in self.runs if each.run.decision != "rejected"] or self.runs


@lru_cache(maxsize=64)
def _guarantee_point(plan: Plan) -> dict[str, float]:
    if plan.method_inputs is None:
        return {}
    guarantees = {one.name: one.guarantee for one in plan.agreement.headlines if one.guarantee is not None}
    ceilings = {f"{one.name}.at_most": one.band[1] for one in plan.agreement.headlines if one.band}
    return plan.method_inputs.guarantee_point() | guarantees | ceilings


def differing_guarantees(plan: Plan, other: Plan) -> list[str]:
    """Of the keys that both state. A guarantee that only one of them has makes no other point."""
    point, other_point = _guarantee_point(plan), _guarantee_point(other)
    return [key for key in point if not math.isclose(point[key], other_point.get(key, point[key]), rel_tol=_RESTATED)]


def differing_references(plan: Plan, other: Plan) -> list[str]:
    """Curves, and figures that only one of them states. These make no other guarantee point but do move a result."""
    compared = _guarantee_point(plan).keys() & _guarantee_point(other).keys()
    references = [one.settings.inputs.get("reference") for one in (plan, other)]
    changes = differences(references[0], references[1], ("reference",))
    return [change.key for change in changes if change.key not in compared]


def is_same_case(plan: Plan, other: Plan) -> bool:
    is_named_alike = (plan.settings.method, plan.terms.case) == (other.settings.method, other.terms.case)
    return is_named_alike and not differing_guarantees(plan, other)


def judge(record: Record, runs: Sequence[RunAssessment], live: Plan | None = None) -> Judgement:
    """A running service gives its `live` plan, which the journal lacks until a scan has been stored."""
    groups: list[_Group] = []
    for each in runs:
        group = next((group for group in groups if group.takes(each.plan)), None)
        if group is None:
            groups.append(group := _Group([]))
        group.plans.append(each.plan)
        group.runs.append(each)
    groups += _still_to_run(record, groups, live)
    tests: dict[str, TestAssessment] = {}
    for group in groups:
        plan = _with_guarantees_of(group.standing, _newest_terms(record, group))
        name = _name(plan, tests)
        remarks = [*record.remarks(), *_why_apart(plan, tests), *_on_references(group)]
        tests[name] = assess_test(name, plan, group.runs, remarks)
    newest = next((test for test in tests.values() if runs and runs[-1].run.number in test.marked), None)
    return Judgement(tuple(runs), tests, newest or next(iter(tests.values())), simulated=record.simulated)


def _still_to_run(record: Record, groups: Sequence[_Group], live: Plan | None) -> list[_Group]:
    """The plan's cases that have no run yet; without any case or run, the plan's own test."""
    plan = live or record.plans.at()
    begun = {group.plans[0].terms.case for group in groups}
    plans = [stored_plan(plan.text, plan.interval, Terms(case)) for case in plan.settings.cases if case not in begun]
    return [_Group([one]) for one in plans or ([] if groups else [plan])]


def _newest_terms(record: Record, group: _Group) -> Plan:
    """A waiver or a number of runs that was agreed after the last run holds too, if it is for this guarantee."""
    if not group.runs:
        return group.plans[0]
    last = max(group.standing, key=lambda each: each.run.start)
    results = {headline.name for headline in last.plan.agreement.headlines}
    for stored in reversed(record.plans.stored()):
        if last.run.end is None or stored.time <= last.run.end:
            break
        plan = record.plans.fitting(stored, Terms(last.plan.terms.case))
        if group.takes(plan) and results == {headline.name for headline in plan.agreement.headlines}:
            return plan
    return last.plan


def _with_guarantees_of(runs: Sequence[RunAssessment], plan: Plan) -> Plan:
    """A guarantee under which a run was made is judged, though a later plan leaves it out."""
    headlines = {headline.name: headline for headline in plan.agreement.headlines}
    guaranteed = {name for name, headline in headlines.items() if headline.guarantee is not None}
    dropped = {
        headline.name: headline
        for each in runs
        for headline in each.plan.agreement.headlines
        if headline.guarantee is not None and headline.name not in guaranteed
    }
    if not dropped:
        return plan
    agreement = dataclasses.replace(plan.agreement, headlines=tuple((headlines | dropped).values()))
    return dataclasses.replace(plan, agreement=agreement)


def _on_references(group: _Group) -> Iterator[str]:
    plans = list(dict.fromkeys(each.plan for each in group.runs if each.counts))
    keys = {key: None for plan, other in pairwise(plans) for key in differing_references(plan, other)}
    if keys:
        yield f"Its runs' plans differ in {figures.listed(list(keys))}. Each run is calculated under its own."


def _name(plan: Plan, taken: Mapping[str, object]) -> str:
    """The case's name. Tests without one are numbered, and so is a second guarantee under one name."""
    case = plan.terms.case
    if case is not None and case not in taken:
        return case
    numbered = (f"{case or 'case'} {number}" for number in range(1 if case is None else 2, len(taken) + 1000))
    return next(name for name in numbered if name not in taken and name not in plan.settings.cases)


def _why_apart(plan: Plan, earlier: Mapping[str, TestAssessment]) -> list[str]:
    """Said of runs that the engineer may have meant as one test."""
    for name, test in earlier.items():
        if test.plan.terms.case == plan.terms.case and (keys := differing_guarantees(test.plan, plan)):
            return [f"Its runs are not averaged with those of {name}, which differ in {figures.listed(keys)}."]
    return []
