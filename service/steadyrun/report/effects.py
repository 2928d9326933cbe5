"""Tables of before and after: what a later plan changes, and what each exclusion does."""

import math

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.cases import Judgement
from steadyrun.core.records import ResultReading
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.report.changes import changes_of_runs, changes_of_test, result_changes
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.report.tables import Cell, Flagged, Table, capped, local, signed, value_and_uncertainty
from steadyrun.views.report import ResultChange

_HEADER = ("Unit", ">Before", ">After", ">Change")


def _cells(change: ResultChange) -> list[Cell]:
    def shown(reading: ResultReading | None) -> str:
        return "none" if reading is None else " ".join(value_and_uncertainty(reading))

    before, after = change.before, change.after
    difference = after.value - before.value if before and after else None
    unit = next((reading.unit for reading in (after, before) if reading), "")
    return [unit, shown(before), shown(after), signed(difference, 3)]


def _verdicts(before: str, after: str) -> list[Cell]:
    return ["", before, after if after == before else Flagged(after), ""]


def _verdict_change(before: RunAssessment, after: RunAssessment) -> list[Cell]:
    return _verdicts(*(each.verdict.replace("_", " ") for each in (before, after)))


def _test_rows(evidence: Evidence, earlier: Judgement) -> list[list[Cell]]:
    if evidence.whole_journal:
        return []
    titles = {one.name: one.title for side in (earlier, evidence) for one in side.test.plan.agreement.headlines}
    tests = (earlier.test, evidence.test)
    return [
        ["The test is", *_verdicts(*("not complete" if test.lacking else "complete" for test in tests))],
        ["Runs that count", *_verdicts(*(", ".join(map(str, test.runs)) or "none" for test in tests))],
        *([titles[name], *_cells(change)] for name, change in changes_of_test(evidence, earlier).items()),
    ]


def plan_effects(evidence: Evidence, recorded: Judgement) -> list[Table]:
    """The test's results, and for each run those that change."""
    tables = [Table("The test", ("", *_HEADER), _test_rows(evidence, recorded))]
    by_run, before = changes_of_runs(evidence, recorded), {each.run.number: each for each in recorded.runs}
    for each in evidence.detailed:
        changes = by_run[each.run.number]
        rows: list[list[Cell]] = [["Verdict", *_verdict_change(before[each.run.number], each)]]
        rows += [[name, *_cells(change)] for name, change in changes.items() if change.is_change]
        caption = evidence.heading(each) + (f": {len(rows) - 1} of {len(changes)} results change" if changes else "")
        tables.append(Table(caption, ("", *_HEADER), rows))
        tables.append(_signal_effects(evidence, before[each.run.number], each))
    return tables


def _mean_changes(before: RunAssessment, after: RunAssessment) -> dict[str, ResultChange]:
    """Of the signals that both have, in the same unit."""
    if before.summary is None or after.summary is None:
        return {}
    old, new = (
        {
            signal: None if math.isnan(mean) else ResultReading(mean, signal.unit.name, None)
            for signal, mean in zip(plan.columns, summary.usable.mean.tolist(), strict=True)
        }
        for plan, summary in ((before.plan, before.summary), (after.plan, after.summary))
    )
    return {one.name: ResultChange(old[one], new[one]) for one in new if one in old and old[one] != new[one]}


def _signal_effects(evidence: Evidence, before: RunAssessment, after: RunAssessment) -> Table:
    changes = _mean_changes(before, after)
    rows = ([name, *_cells(change)] for name, change in changes.items())
    return capped(f"{evidence.heading(after)}: signals whose mean changes", ("", *_HEADER), rows, len(changes))


def exclusions_table(evidence: Evidence) -> Table:
    def edge(time: int | None, words: str) -> str:
        return words if time is None else local(time, evidence.plan.timezone)

    exclusions = evidence.logbook.exclusions
    rows = (
        (
            str(one.number),
            one.channel or "all",
            edge(one.start, "the start"),
            edge(one.end, "the end"),
            one.author,
            one.reason,
        )
        for one in exclusions
    )
    return capped("", ("Number", "Channel", "From", "To", "By", "Reason"), rows, len(exclusions))


def _run_rows(
    evidence: Evidence, exclusion: Exclusion, each: RunAssessment, without: RunAssessment
) -> list[list[Cell]]:
    changes = result_changes(outcome_of(without).estimates, outcome_of(each).estimates, evidence.system)
    named = {one.title: changes[one.name] for one in each.plan.agreement.headlines if one.name in changes}
    if mean := _mean_changes(without, each).get(exclusion.channel or ""):
        named[f"Mean of {exclusion.channel}"] = mean
    changed = ([title, *_cells(change)] for title, change in named.items() if change.is_change)
    return [["Verdict", *_verdict_change(without, each)], *changed]


def exclusion_effects(evidence: Evidence) -> list[Table]:
    """For each exclusion that touches a run: the test's results, and those of each run that change."""
    parts: dict[Exclusion, dict[str, list[list[Cell]]]] = {}
    for exclusion, each, without in sorted(evidence.without_exclusions, key=lambda found: found[0].number):
        if exclusion not in parts:
            parts[exclusion] = {"The test": _test_rows(evidence, evidence.without(exclusion))}
        parts[exclusion][evidence.heading(each)] = _run_rows(evidence, exclusion, each, without)
    return [
        Table(
            f"The effect of exclusion {exclusion.number}, with any others in force",
            ("", "", "Unit", ">Readings kept", ">Readings excluded", ">Change"),
            [["" if place else name, *row] for name, rows in part.items() for place, row in enumerate(rows)],
        )
        for exclusion, part in parts.items()
    ]
