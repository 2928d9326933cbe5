"""Fills the report's JSON document."""

import copy
from functools import reduce

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.history import History
from steadyrun.core.events import PlanAmended
from steadyrun.core.records import CriterionReading, iso
from steadyrun.core.units import System
from steadyrun.engine.statistics.summary import Summary, extended
from steadyrun.journal import JournalReader
from steadyrun.report.amendments import Amendment, amendments, plan_remarks
from steadyrun.report.changes import changes_of_run, changes_of_tests
from steadyrun.report.evidence import Case, Evidence, check_journal, gather, outcome_of
from steadyrun.report.exclusions import exclusion_documents, exclusion_effects, together_document
from steadyrun.report.repetition import calculation_text
from steadyrun.views.periods import PeriodDocument, period_document, signal_statistics
from steadyrun.views.report import (
    AmendmentDocument,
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
    return document_of(gather(reader, later, system), verify_any_size=verify_any_size)


def document_of(evidence: Evidence, *, verify_any_size: bool) -> ReportDocument:
    periods = {case.name: _period(case) for case in evidence.cases}
    figures = copy.deepcopy(periods[evidence.test.case])
    recorded, preview = amendments(evidence)
    judged = runs_document(evidence, evidence.system)
    calculations = _calculations(evidence)
    effects = exclusion_effects(evidence)
    changes = None if preview is None else _changes(evidence, preview)
    integrity = check_journal(evidence, any_size=verify_any_size)
    figures.warnings.extend(f"the journal is changed or damaged: {problem}" for problem in integrity.problems)
    whole = not integrity.problems if integrity.verified else None
    return ReportDocument(
        title=evidence.newest_plan.title,
        method=evidence.newest_plan.settings.method,
        version=evidence.version,
        digest=evidence.digest,
        whole_journal=evidence.whole_journal,
        simulated=evidence.simulated,
        **vars(figures),
        runs=judged.runs,
        tests=judged.tests,
        test=judged.test,
        periods=periods,
        calculations=calculations,
        amendments=[_amendment(evidence, one) for one in recorded],
        plan_remarks=list(plan_remarks(evidence)),
        exclusions=list(exclusion_documents(evidence, effects)),
        estimated_together=together_document(evidence, effects),
        changes=changes,
        plan=evidence.newest_plan.text,
        journal=JournalDocument(whole, list(integrity.problems), list(integrity.notes)),
    )


def _period(case: Case) -> PeriodDocument:
    first = case.evidence.runs[0]
    if case.evidence.whole_journal and case.runs and first.summary and first.criteria:
        return period_document(first.plan, first.summary, first.criteria, first.results, case.evidence.system)
    counted, test = sorted(case.counted, key=lambda each: each.run.start), case.test
    summaries = [summary for each in counted if (summary := _summary_under_plan(case, each))]
    joined = reduce(Summary.join, summaries) if summaries else None
    warnings = [str(objection) for objection in test.lacking] + list(test.remarks)
    for each in counted:
        outcome = outcome_of(each)
        warnings += [f"run {each.run.number}: {warning}" for warning in outcome.reasons() + outcome.warnings]
    return PeriodDocument(
        start=iso(joined.start) if joined else None,
        end=iso(joined.end) if joined else None,
        scans=joined.scans if joined else 0,
        results={one.headline.name: one.estimate.reading(case.evidence.system) for one in test.results},
        warnings=warnings,
        withheld={name: reason for each in counted for name, reason in outcome_of(each).withheld.items()},
        signals=signal_statistics(case.plan, joined) if joined else {},
        criteria=_worst_criteria(counted),
    )


def _summary_under_plan(case: Case, each: RunAssessment) -> Summary | None:
    """A run that was judged under an earlier plan with other signals is read again, in today's columns."""
    if each.plan.columns == case.plan.columns:
        return each.summary
    summary = None
    history = History(case.evidence.record, each.run.start, each.run.terms)
    for signals in history.signals(case.plan, each.run.end):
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


def _run_change(before: RunAssessment, after: RunAssessment, system: System) -> RunChange:
    verdict = VerdictChange(before.verdict, after.verdict)
    return RunChange(after.run.number, verdict, changes_of_run(before, after, system))


def _changes(evidence: Evidence, amendment: Amendment) -> PlanChanges:
    tests = changes_of_tests(amendment.before, amendment.after, evidence.system)
    runs = [_run_change(before, after, evidence.system) for before, after in amendment.runs]
    return PlanChanges(amendment.keys, tests[amendment.after.test.case], tests, runs)


def _amendment(evidence: Evidence, amendment: Amendment) -> AmendmentDocument:
    entry = amendment.entry
    changes = vars(_changes(evidence, amendment))
    return AmendmentDocument(
        **changes, time=iso(entry.time), author=entry.author, reason=entry.reason, run=amendment.run
    )
