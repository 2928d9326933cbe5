"""What each exclusion changes: by assessing its runs again without it or, where there are many, by an estimate."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.cases import Judgement, judge
from steadyrun.conduct.exclusion_estimates import EstimatedEffect, estimated_effects
from steadyrun.core.records import ResultReading, iso_or_none
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.methods.outcome import Estimate
from steadyrun.report.changes import changes_of_run, changes_of_tests
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.views.report import EstimatedTogether, ExclusionDocument, ResultChange, RunChange, VerdictChange

MOST_ASSESSED = 20
"""So many exclusions are assessed in full. Each costs about a tenth of a whole report."""


@dataclass(frozen=True)
class Undone:
    """The tests as they would be without some exclusions. `runs` are those that they touch: so, and as they are."""

    judgement: Judgement
    runs: list[tuple[RunAssessment, RunAssessment]]


Estimates = list[tuple[RunAssessment, EstimatedEffect]]


@dataclass(frozen=True)
class ExclusionEffects:
    """By the number of each exclusion that touches a run which counts or is shown.

    The estimates judge no rule, so the runs are assessed once more without all of those `together`.
    """

    assessed: dict[int, Undone]
    estimated: dict[int, Estimates]
    together: Undone | None


def exclusion_effects(evidence: Evidence) -> ExclusionEffects:
    detailed = {each.run.number for each in evidence.detailed}
    runs = [each for each in evidence.runs if evidence.counts(each.run.number) or each.run.number in detailed]
    touched = {
        exclusion.number: found
        for exclusion in evidence.logbook.exclusions
        if (found := [each for each in runs if _touches(exclusion, each)])
    }
    estimated: dict[int, Estimates] = {}
    if len(touched) > MOST_ASSESSED and not evidence.assesses_each_exclusion:
        estimated = _estimates(evidence, runs, touched)
        for number in _weightiest(estimated, MOST_ASSESSED - (len(touched) - len(estimated))):
            del estimated[number]
    assessed = {number: _undone(evidence, {number}, runs) for number in touched if number not in estimated}
    return ExclusionEffects(assessed, estimated, _undone(evidence, estimated, runs) if estimated else None)


def _touches(exclusion: Exclusion, each: RunAssessment) -> bool:
    return exclusion.touches(each.run.start, each.run.start + each.length)


def _undone(evidence: Evidence, numbers: Collection[int], runs: list[RunAssessment]) -> Undone:
    exclusions = evidence.logbook.exclusions
    undone = [one for one in exclusions if one.number in numbers]
    record = evidence.record.with_exclusions(one for one in exclusions if one.number not in numbers)
    pairs = [(assess_run(record, each.run), each) for each in runs if any(_touches(one, each) for one in undone)]
    changed = {kept.run.number: kept for kept, _ in pairs}
    return Undone(judge(record, [changed.get(each.run.number, each) for each in evidence.runs]), pairs)


def _estimates(
    evidence: Evidence, runs: list[RunAssessment], touched: dict[int, list[RunAssessment]]
) -> dict[int, Estimates]:
    """Of the exclusions that can be estimated in every run that they touch."""
    found: dict[int, Estimates] = {number: [] for number in touched}
    for each in runs:
        if exclusions := [one for one in evidence.logbook.exclusions if _touches(one, each)]:
            for number, effect in estimated_effects(evidence.record, each, exclusions).items():
                found[number].append((each, effect))
    return {number: effects for number, effects in found.items() if len(effects) == len(touched[number])}


def _weightiest(estimated: dict[int, Estimates], count: int) -> list[int]:
    """In turn, those that move a result most, and those likeliest to decide a criterion. Half a set at least."""
    by_results = sorted(estimated, key=lambda number: -max(_shifts(estimated[number]), default=0.0))
    by_criteria = sorted(estimated, key=lambda number: -max(effect.distance for _, effect in estimated[number]))
    in_turn = dict.fromkeys(number for pair in zip(by_results, by_criteria, strict=True) for number in pair)
    return list(in_turn)[: max(count, MOST_ASSESSED // 2)]


def _shifts(estimates: Estimates) -> Iterator[float]:
    """As shares of each result's uncertainty, or of its value if it has none."""
    for each, effect in estimates:
        for name, kept in effect.results.items():
            estimate = outcome_of(each).estimates[name]
            size = (estimate.uncertainty and estimate.uncertainty.total) or abs(estimate.value) or 1.0
            yield abs(kept - estimate.value) / size


def _change(evidence: Evidence, estimate: Estimate, kept: float) -> ResultChange:
    after = estimate.reading(evidence.system)
    if kept == estimate.value:
        return ResultChange(after, after)
    return ResultChange(ResultReading(estimate.kind.unit(evidence.system).from_si(kept), after.unit, None), after)


def estimated_run_changes(evidence: Evidence, each: RunAssessment, effect: EstimatedEffect) -> dict[str, ResultChange]:
    """Of the headlines that change."""
    estimates = outcome_of(each).estimates
    changes = {name: _change(evidence, estimates[name], kept) for name, kept in effect.results.items()}
    return {name: change for name, change in changes.items() if change.is_change}


def _estimated_test_changes(evidence: Evidence, estimates: Estimates) -> dict[str, dict[str, ResultChange]]:
    """By case. A test's result is the plain mean of its runs'."""
    changes: dict[str, dict[str, ResultChange]] = {case: {} for case in evidence.tests}
    for case, test in evidence.tests.items():
        for result in test.results:
            name = result.headline.name
            shift = sum(
                effect.results[name] - result.by_run[each.run.number].value
                for each, effect in estimates
                if each.run.number in result.by_run and name in effect.results
            )
            changes[case][name] = _change(evidence, result.estimate, result.estimate.value + shift / len(result.by_run))
    return changes


def _run_changes(evidence: Evidence, undone: Undone) -> list[RunChange]:
    found = []
    for kept, each in undone.runs:
        results = changes_of_run(kept, each, evidence.system)
        changed = {name: change for name, change in results.items() if change.is_change}
        found.append(RunChange(each.run.number, VerdictChange(kept.verdict, each.verdict), changed))
    return found


def exclusion_documents(evidence: Evidence, effects: ExclusionEffects) -> Iterator[ExclusionDocument]:
    for one in evidence.logbook.exclusions:
        if (undone := effects.assessed.get(one.number)) is not None:
            tests = changes_of_tests(undone.judgement, evidence, evidence.system)
            of_runs = _run_changes(evidence, undone)
        else:
            estimates = effects.estimated.get(one.number, [])
            tests = _estimated_test_changes(evidence, estimates)
            of_runs = [
                RunChange(each.run.number, VerdictChange(None, each.verdict), estimated_run_changes(evidence, each, it))
                for each, it in estimates
            ]
        yield ExclusionDocument(
            number=one.number,
            channel=one.channel,
            start=iso_or_none(one.start),
            end=iso_or_none(one.end),
            author=one.author,
            reason=one.reason,
            test=tests[evidence.test.case],
            tests=tests,
            effects=of_runs,
            estimated=one.number in effects.estimated,
        )


def together_document(evidence: Evidence, effects: ExclusionEffects) -> EstimatedTogether | None:
    if effects.together is None:
        return None
    tests = changes_of_tests(effects.together.judgement, evidence, evidence.system)
    return EstimatedTogether(tests, _run_changes(evidence, effects.together))
