"""The terms that were changed after the scan, each with the judgement just before it and just after."""

from collections.abc import Iterator
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.cases import Judgement, judge
from steadyrun.core.events import PlanAmended, RunTermsSet
from steadyrun.plan.documents import path_of, value_at
from steadyrun.plan.toml_text import inline_or_none
from steadyrun.report.evidence import Evidence
from steadyrun.report.tables import local
from steadyrun.views.report import KeyChange


@dataclass(frozen=True)
class Amendment:
    """An amended plan or a run's own terms. Earlier ones are in force on both sides, and later ones on neither.

    So one's `after` is the next one's `before`, and a value that was later replaced still shows its effect.
    """

    entry: PlanAmended | RunTermsSet
    before: Judgement
    after: Judgement

    @property
    def run(self) -> int | None:
        return self.entry.run if isinstance(self.entry, RunTermsSet) else None

    @property
    def runs(self) -> list[tuple[RunAssessment, RunAssessment]]:
        """Those that it can change, before and after."""
        pairs = zip(self.before.runs, self.after.runs, strict=True)
        return [(before, after) for before, after in pairs if self.run in (None, after.run.number)]

    @property
    def keys(self) -> list[KeyChange]:
        if isinstance(self.entry, PlanAmended):
            return [KeyChange(key, *sides) for key, sides in self.entry.changes.items()]
        [sides] = self.runs
        keys = [KeyChange(f"inputs.{key}", *(_input(each, key) for each in sides)) for key in self.entry.inputs]
        cases = (inline_or_none(each.run.terms.case) for each in sides)
        return keys if self.entry.case is None else [KeyChange("case", *cases), *keys]


def _input(each: RunAssessment, key: str) -> str | None:
    return inline_or_none(value_at(each.plan.settings.inputs, path_of(key)))


def amendments(evidence: Evidence) -> tuple[list[Amendment], Amendment | None]:
    """Those that are recorded, in their order, and the later plan if one is previewed."""
    entries = [entry for entry in evidence.logbook.events if isinstance(entry, PlanAmended | RunTermsSet)]
    found: list[Amendment] = []
    after: Judgement = evidence
    for place, entry in reversed(list(enumerate(entries))):
        record = evidence.record.without(entries[place:])
        runs = []
        for each in after.runs:
            is_touched = isinstance(entry, PlanAmended) or entry.run == each.run.number
            runs.append(assess_run(record, record.logbook.runs.get(each.run.number, each.run)) if is_touched else each)
        found.insert(0, Amendment(entry, judge(record, runs), after))
        after = found[0].before
    return (found, None) if evidence.later is None else (found[:-1], found[-1])


def plan_remarks(evidence: Evidence) -> Iterator[str]:
    """Where an amendment met a stored plan that had values of its own."""
    plans = evidence.record.plans
    for stored in plans.stored():
        for remark in plans.remarks_on(stored):
            yield f"In the plan of {local(stored.time, evidence.zone)}, {remark}."
