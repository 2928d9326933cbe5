"""What differs between two plans, and between the results under each."""

import tomllib
from collections.abc import Mapping

from steadyrun.conduct.cases import Judgement
from steadyrun.core.events import PlanAmended
from steadyrun.core.units import System
from steadyrun.methods.outcome import Estimate
from steadyrun.plan.documents import differences
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.views.report import KeyChange, ResultChange


def key_changes(before: Plan, after: Plan) -> list[KeyChange]:
    found = differences(tomllib.loads(before.text), tomllib.loads(after.text))
    return [
        KeyChange(one.key, *(None if value is None else inline(value) for value in (one.before, one.after)))
        for one in found
    ]


def amended_keys(amendment: PlanAmended) -> list[KeyChange]:
    return [KeyChange(key, *sides) for key, sides in amendment.changes.items()]


def result_changes(
    before: Mapping[str, Estimate], after: Mapping[str, Estimate], system: System
) -> dict[str, ResultChange]:
    """Every result of either side, changed or not."""
    return {
        name: ResultChange(*(side[name].reading(system) if name in side else None for side in (before, after)))
        for name in {**after, **before}
    }


def changes_of_test(evidence: Evidence, earlier: Judgement) -> dict[str, ResultChange]:
    before, after = ({one.headline.name: one.estimate for one in side.test.results} for side in (earlier, evidence))
    return result_changes(before, after, evidence.system)


def changes_of_runs(evidence: Evidence, recorded: Judgement) -> dict[int, dict[str, ResultChange]]:
    return {
        after.run.number: result_changes(outcome_of(before).estimates, outcome_of(after).estimates, evidence.system)
        for before, after in zip(recorded.runs, evidence.runs, strict=True)
    }
