"""Tables of before and after: what a later plan, each amendment and each exclusion change."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.cases import Judgement
from steadyrun.conduct.exclusion_estimates import EstimatedEffect
from steadyrun.conduct.tests import TestAssessment
from steadyrun.core import figures
from steadyrun.core.records import ResultReading
from steadyrun.report.amendments import Amendment
from steadyrun.report.changes import changes_of_run, changes_of_tests
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.report.exclusions import Estimates, Undone, exclusion_effects
from steadyrun.report.tables import (
    NONE,
    Cell,
    Flagged,
    Table,
    Titled,
    capped,
    local,
    signal_cell,
    signed,
    value_and_uncertainty,
    with_unit,
)
from steadyrun.views.report import ResultChange
from steadyrun.views.titles import titles_of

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


def _standing(test: TestAssessment | None) -> tuple[str, str]:
    if test is None:
        return "none", "none"
    return "not complete" if test.lacking else "complete", ", ".join(map(str, test.runs)) or "none"


def _test_rows(
    evidence: Evidence, before: Judgement, after: Judgement, runs: Collection[int]
) -> dict[str, list[list[Cell]]]:
    """By its heading, each test that has one of these runs on either side."""
    rows: dict[str, list[list[Cell]]] = {}
    for case, changes in changes_of_tests(before, after, evidence.system).items():
        sides = (before.tests.get(case), after.tests.get(case))
        tests = [test for test in sides if test is not None]
        if evidence.whole_journal or not any(number in runs for test in tests for number in test.marked):
            continue
        titles = {one.name: one.title for test in tests for one in test.plan.agreement.headlines}
        completeness, counted = zip(*map(_standing, sides), strict=True)
        is_named = evidence.names_cases or len(before.tests) > 1
        rows[f"The test of {case}" if is_named else "The test"] = [
            ["The test is", *_verdicts(*completeness)],
            ["Runs that count", *_verdicts(*counted)],
            *([titles[name], *_cells(change)] for name, change in changes.items()),
        ]
    return rows


def plan_effects(evidence: Evidence, preview: Amendment) -> list[Table]:
    """Each test's results, and for each run those that change."""
    numbers = [each.run.number for each in evidence.runs]
    of_tests = _test_rows(evidence, preview.before, preview.after, numbers)
    tables = [Table(heading, ("", *_HEADER), rows) for heading, rows in of_tests.items()]
    detailed = {each.run.number for each in evidence.detailed}
    for before, each in preview.runs:
        if each.run.number not in detailed:
            continue
        changes = changes_of_run(before, each, evidence.system)
        rows: list[list[Cell]] = [["Verdict", *_verdict_change(before, each)]]
        titles = {name: one.title for side in (before, each) for name, one in outcome_of(side).declarations.items()}
        rows += [[Titled(titles[name], name), *_cells(change)] for name, change in changes.items() if change.is_change]
        caption = evidence.heading(each) + (f": {len(rows) - 1} of {len(changes)} results change" if changes else "")
        tables.append(Table(caption, ("", *_HEADER), rows))
        tables.append(_signal_effects(evidence, before, each))
    return tables


def amendment_effects(evidence: Evidence, amendment: Amendment) -> Table:
    """The tests that it touches, and each of their runs' verdict with the main results that change."""
    numbers = [each.run.number for _, each in amendment.runs]
    parts = _test_rows(evidence, amendment.before, amendment.after, numbers)
    parts |= {evidence.name(each): _run_rows(evidence, before, each) for before, each in amendment.runs}
    return Table("", ("", "", *_HEADER), _under_headings(parts))


def _under_headings(parts: Mapping[str, list[list[Cell]]]) -> list[list[Cell]]:
    return [["" if place else name, *row] for name, rows in parts.items() for place, row in enumerate(rows)]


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
    rows = ([signal_cell(after.plan, name), *_cells(change)] for name, change in changes.items())
    return capped(f"{evidence.heading(after)}: signals whose mean changes", ("", *_HEADER), rows, len(changes))


def exclusions_table(evidence: Evidence) -> Table:
    def edge(time: int | None, words: str) -> str:
        return words if time is None else local(time, evidence.zone)

    exclusions = evidence.logbook.exclusions
    rows = (
        (
            str(one.number),
            signal_cell(evidence.newest_plan, one.channel) if one.channel else "all",
            edge(one.start, "the start"),
            edge(one.end, "the end"),
            one.author,
            one.reason,
        )
        for one in exclusions
    )
    return capped("", ("Number", "Channel", "From", "To", "By", "Reason"), rows, len(exclusions))


def _run_rows(
    evidence: Evidence, before: RunAssessment, after: RunAssessment, channel: str | None = None
) -> list[list[Cell]]:
    changes = changes_of_run(before, after, evidence.system)
    named = {one.title: changes[one.name] for one in after.plan.agreement.headlines if one.name in changes}
    if channel is not None and (mean := _mean_changes(before, after).get(channel)):
        named[f"{titles_of(after.plan).signal(channel)}: its mean"] = mean
    changed = ([title, *_cells(change)] for title, change in named.items() if change.is_change)
    return [["Verdict", *_verdict_change(before, after)], *changed]


@dataclass(frozen=True)
class ExclusionTables:
    """A table for each exclusion that is `assessed` in full, and for each run one of those that are `estimated`."""

    assessed: list[Table]
    estimated: list[Table]
    together: Table | None


def exclusion_tables(evidence: Evidence) -> ExclusionTables:
    effects = exclusion_effects(evidence)
    channels = {one.number: one.channel for one in evidence.logbook.exclusions}
    assessed = [
        _undone_table(evidence, undone, f"The effect of exclusion {number}, with any others in force", channels[number])
        for number, undone in effects.assessed.items()
    ]
    if effects.together is None:
        return ExclusionTables(assessed, [], None)
    caption = f"The effect of those {len(effects.estimated)} exclusions together, assessed in full"
    estimated = [_estimates_table(evidence, each, effects.estimated, channels) for each in evidence.runs]
    return ExclusionTables(assessed, estimated, _undone_table(evidence, effects.together, caption))


def _undone_table(evidence: Evidence, undone: Undone, caption: str, channel: str | None = None) -> Table:
    """The results of the tests that are touched, and those of each run that change."""
    parts = _test_rows(evidence, undone.judgement, evidence, [each.run.number for _, each in undone.runs])
    parts |= {evidence.heading(each): _run_rows(evidence, kept, each, channel) for kept, each in undone.runs}
    header = ("", "", "Unit", ">Readings kept", ">Readings excluded", ">Change")
    return Table(caption, header, _under_headings(parts))


def _estimates_table(
    evidence: Evidence, each: RunAssessment, estimated: Mapping[int, Estimates], channels: Mapping[int, str | None]
) -> Table:
    """A row for each, however many: its readings, and how it moves its channel's mean and the main results."""
    estimates = outcome_of(each).estimates
    headlines = [one for one in each.plan.agreement.main_results if one.name in estimates]
    units = [estimates[one.name].kind.unit(evidence.system) for one in headlines]
    rows = []
    for number, effects in estimated.items():
        for effect in (effect for run, effect in effects if run is each):
            channel = channels[number]
            named = signal_cell(each.plan, channel) if channel else "all"
            row: list[Cell] = [str(number), named, str(effect.readings), _mean_change(each, effect)]
            for headline, unit in zip(headlines, units, strict=True):
                value = estimates[headline.name].value
                row.append(signed((value - effect.results.get(headline.name, value)) / unit.scale, 2))
            rows.append(row)
    titles = [">" + with_unit(one.title, unit.name) for one, unit in zip(headlines, units, strict=True)]
    header = ("Exclusion", "Channel", ">Readings", ">Its mean", *titles)
    return Table(f"{evidence.heading(each)}: the change that each makes, estimated", header, rows)


def _mean_change(each: RunAssessment, effect: EstimatedEffect) -> str:
    if effect.channel is None or effect.shift is None:
        return NONE
    return f"{signed(-effect.shift, 2)} {figures.unit_name(each.plan.unit(effect.channel).name)}"
