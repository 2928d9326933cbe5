"""Fills the report's JSON document."""

from functools import reduce

from steadyrun import __version__
from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.cases import Judgement
from steadyrun.conduct.history import History
from steadyrun.core.events import PlanAmended
from steadyrun.core.records import CriterionReading, iso, iso_or_none
from steadyrun.core.units import System
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.journal import JournalReader
from steadyrun.report.changes import amended_keys, changes_of_runs, changes_of_test, result_changes
from steadyrun.report.evidence import Evidence, check_journal, gather, outcome_of
from steadyrun.report.repetition import calculation_text
from steadyrun.views.periods import PeriodDocument, period_document, signal_statistics
from steadyrun.views.report import (
    ExclusionDocument,
    JournalDocument,
    PlanChanges,
    ReportDocument,
    RunChange,
    VerdictChange,
)
from steadyrun.views.runs import runs_document

_FROM_BEST_TO_WORST = ("met", "unknown", "violated")


def report_document(
    reader: JournalReader,
    later: PlanAmended | None = None,
    system: System | None = None,
    *,
    verify_any_size: bool = False,
) -> ReportDocument:
    """A `later` plan is previewed. A large journal is verified as a whole only with `verify_any_size`."""
    evidence = gather(reader, later, system)
    figures = _top_figures(evidence)
    judged = runs_document(evidence, evidence.system)
    calculations = _calculations(evidence)
    exclusions = _exclusions(evidence)
    changes = None if evidence.recorded is None else _changes(evidence, evidence.recorded)
    integrity = check_journal(evidence, any_size=verify_any_size)
    figures.warnings.extend(f"the journal is changed or damaged: {problem}" for problem in integrity.problems)
    whole = not integrity.problems if integrity.verified else None
    return ReportDocument(
        title=evidence.plan.title,
        method=evidence.plan.settings.method,
        version=__version__,
        digest=evidence.digest,
        whole_journal=evidence.whole_journal,
        **vars(figures),
        runs=judged.runs,
        tests=judged.tests,
        test=judged.test,
        calculations=calculations,
        exclusions=exclusions,
        changes=changes,
        plan=evidence.plan.text,
        journal=JournalDocument(whole, list(integrity.problems), list(integrity.notes)),
    )


def _top_figures(evidence: Evidence) -> PeriodDocument:
    first = evidence.runs[0]
    if evidence.whole_journal and first.summary and first.criteria:
        return period_document(first.plan, first.summary, first.criteria, first.results, evidence.system)
    counted, test = sorted(evidence.counted, key=lambda each: each.run.start), evidence.test
    summaries = [summary for each in counted if (summary := _summary_under_plan(evidence, each))]
    joined = reduce(Summary.join, summaries) if summaries else None
    warnings = [str(objection) for objection in test.lacking] + list(test.remarks)
    for each in counted:
        outcome = outcome_of(each)
        warnings += [f"run {each.run.number}: {warning}" for warning in outcome.reasons() + outcome.warnings]
    return PeriodDocument(
        start=iso(joined.start) if joined else None,
        end=iso(joined.end) if joined else None,
        scans=joined.scans if joined else 0,
        results={one.headline.name: one.estimate.reading(evidence.system) for one in test.results},
        warnings=warnings,
        withheld={name: reason for each in counted for name, reason in outcome_of(each).withheld.items()},
        signals=signal_statistics(evidence.plan, joined) if joined else {},
        criteria=_worst_criteria(counted),
    )


def _summary_under_plan(evidence: Evidence, each: RunAssessment) -> Summary | None:
    """A run that was judged under an earlier plan with other signals is read again, in today's columns."""
    if each.plan.columns == evidence.plan.columns:
        return each.summary
    summary = None
    history = History(evidence.record, each.run.start, each.run.terms)
    for signals in history.signals(evidence.plan, each.run.end):
        summary = extended(summary, signals)
    return summary


def _worst_criteria(runs: list[RunAssessment]) -> dict[str, CriterionReading]:
    readings: dict[str, list[CriterionReading]] = {}
    for each in runs:
        for name, reading in (each.criteria.readings() if each.criteria else {}).items():
            readings.setdefault(name, []).append(reading)
    return {
        name: max(found, key=lambda one: (_FROM_BEST_TO_WORST.index(one.state), one.used or 0.0))
        for name, found in readings.items()
    }


def _calculations(evidence: Evidence) -> dict[str, str]:
    return {str(each.run.number): text for each in evidence.runs if (text := calculation_text(evidence, each))}


def _exclusions(evidence: Evidence) -> list[ExclusionDocument]:
    effects: dict[int, list[RunChange]] = {}
    for exclusion, each, without in evidence.without_exclusions:
        results = result_changes(outcome_of(without).estimates, outcome_of(each).estimates, evidence.system)
        changed = {name: change for name, change in results.items() if change.is_change}
        effect = RunChange(each.run.number, VerdictChange(without.verdict, each.verdict), changed)
        effects.setdefault(exclusion.number, []).append(effect)
    return [
        ExclusionDocument(
            number=one.number,
            channel=one.channel,
            start=iso_or_none(one.start),
            end=iso_or_none(one.end),
            author=one.author,
            reason=one.reason,
            test=changes_of_test(evidence, evidence.without(one)),
            effects=effects.get(one.number, []),
        )
        for one in evidence.logbook.exclusions
    ]


def _changes(evidence: Evidence, recorded: Judgement) -> PlanChanges:
    by_run = changes_of_runs(evidence, recorded)
    runs = [
        RunChange(after.run.number, VerdictChange(before.verdict, after.verdict), by_run[after.run.number])
        for before, after in zip(recorded.runs, evidence.runs, strict=True)
    ]
    assert evidence.later is not None
    return PlanChanges(amended_keys(evidence.later), changes_of_test(evidence, recorded), runs)
