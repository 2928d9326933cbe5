"""What differs between two plans, and between the results under each."""

import tomllib
from collections.abc import Mapping

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.cases import Judgement
from steadyrun.core.units import System
from steadyrun.methods.outcome import Estimate
from steadyrun.plan.documents import differences
from steadyrun.plan.model import Plan
from steadyrun.report.evidence import outcome_of
from steadyrun.views.report import KeyChange, ResultChange


def key_changes(before: Plan, after: Plan) -> list[KeyChange]:
    found = differences(tomllib.loads(before.text), tomllib.loads(after.text))
    return [KeyChange.of(one) for one in found]


def result_changes(
    before: Mapping[str, Estimate], after: Mapping[str, Estimate], system: System
) -> dict[str, ResultChange]:
    """Every result of either side, changed or not."""
    return {
        name: ResultChange(*(side[name].reading(system) if name in side else None for side in (before, after)))
        for name in {**after, **before}
    }


def changes_of_tests(before: Judgement, after: Judgement, system: System) -> dict[str, dict[str, ResultChange]]:
    """By case, of either side."""

    def estimates(side: Judgement, case: str) -> dict[str, Estimate]:
        return {one.headline.name: one.estimate for one in side.tests[case].results} if case in side.tests else {}

    cases = {**after.tests, **before.tests}
    return {case: result_changes(estimates(before, case), estimates(after, case), system) for case in cases}


def changes_of_run(before: RunAssessment, after: RunAssessment, system: System) -> dict[str, ResultChange]:
    return result_changes(outcome_of(before).estimates, outcome_of(after).estimates, system)
