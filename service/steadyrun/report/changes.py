"""What differs between two plans, and between the results under each."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from steadyrun.core.units import System
from steadyrun.methods.outcome import Estimate
from steadyrun.plan.model import Plan
from steadyrun.report.evidence import Evidence, Judgement, outcome_of
from steadyrun.report.toml_text import inline, key_text
from steadyrun.views.report import KeyChange, ResultChange


def _differences(before: Any, after: Any, path: str) -> Iterator[KeyChange]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _differences(before.get(key), after.get(key), f"{path}.{key_text(key)}".lstrip("."))
    else:
        yield KeyChange(path, *(None if value is None else inline(value) for value in (before, after)))


def key_changes(before: Plan, after: Plan) -> list[KeyChange]:
    return list(_differences(tomllib.loads(before.text), tomllib.loads(after.text), ""))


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
