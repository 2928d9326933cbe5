"""The first page: the results against the guarantee, and the runs behind them."""

from collections.abc import Iterator
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.rules.repetition import TestResult
from steadyrun.core import figures
from steadyrun.core.records import ResultReading
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.requirements import Headline
from steadyrun.report.evidence import Case, Evidence, estimate_of, outcome_of
from steadyrun.report.tables import (
    NONE,
    Cell,
    Flagged,
    Table,
    Titled,
    in_groups,
    local,
    number,
    prose,
    value_and_uncertainty,
    with_unit,
)
from steadyrun.views.titles import titles_of

_MOST_RUNS = 8


@dataclass(frozen=True)
class GuaranteeTable:
    """The main results. `close` names those whose margin is within either uncertainty."""

    table: Table
    shows_effective: bool
    close: list[str]


def _results(case: Case) -> tuple[list[TestResult], list[RunAssessment]]:
    """The test's results with the runs behind them, or those of the whole journal."""
    if not case.evidence.whole_journal:
        return list(case.test.results), case.counted
    if not case.runs:
        return [], []
    only = case.runs[0]
    found = ((headline, estimate_of(only, headline.name)) for headline in case.plan.agreement.headlines)
    return [TestResult(headline, estimate, {1: estimate}) for headline, estimate in found if estimate], [only]


def _as_tested(case: Case, headline: Headline, runs: list[RunAssessment]) -> float | None:
    method_inputs = case.plan.method_inputs
    outcomes = [outcome_of(each) for each in runs]
    name = headline.uncorrected
    if method_inputs is None or name is None or any(name not in outcome.estimates for outcome in outcomes):
        return None
    return method_inputs.method.over_runs(name, outcomes).reading(case.evidence.system).value


def _like(figure: float | None, result: ResultReading) -> str:
    """To the digits that a result's uncertainty supports."""
    if figure is None:
        return NONE
    return figures.like_result(figure, result.value, result.uncertainty, result.effective_uncertainty)


def _margin(margin: float | None, result: ResultReading) -> Cell:
    if margin is None:
        return NONE
    size = figures.grouped(figures.margin(margin, result.value, result.uncertainty, result.effective_uncertainty))
    return Flagged(f"{size} worse") if margin < 0 else f"{size} better" if margin else "equal"


def standing(case: Case) -> GuaranteeTable:
    results, runs = _results(case)
    rows: list[list[Cell]] = []
    close = []
    shows_effective = False
    for result in results:
        reading = result.estimate.reading(case.evidence.system)
        unit = result.estimate.kind.unit(case.evidence.system)
        value, spread = figures.with_both(reading.value, reading.uncertainty, reading.effective_uncertainty)
        shows_effective |= "effective" in spread
        guarantee = result.headline.guarantee
        limits = result.headline.band or (() if guarantee is None else (guarantee,))
        margin = None if result.margin is None else result.margin / unit.scale
        if margin is not None and abs(margin) < max(reading.uncertainty or 0, reading.effective_uncertainty or 0):
            close.append(result.headline.title)
        rows.append(
            [
                result.headline.title,
                reading.unit,
                _like(_as_tested(case, result.headline, runs), reading),
                value,
                spread or NONE,
                " to ".join(number(unit.from_si(limit), 7) for limit in limits) or NONE,
                _margin(margin, reading),
            ]
        )
    header = ("", "Unit", ">Uncorrected", ">Result", ">Uncertainty, 95\u00a0%", ">Guarantee", ">Against the guarantee")
    return GuaranteeTable(Table("", header, rows), shows_effective, close)


def verdict_cell(each: RunAssessment) -> Cell:
    words = each.verdict.replace("_", " ")
    return Flagged(words) if each.verdict in ("invalid", "lost") else words


def run_list(evidence: Evidence) -> Table:
    """As many as fit the page, those that count before the others."""
    chosen = sorted(evidence.runs, key=lambda each: not evidence.counts(each.run.number))[:_MOST_RUNS]
    rows = [
        [
            evidence.name(each),
            *([evidence.test_of(each.run.number).case] if evidence.names_cases else []),
            local(each.run.start, evidence.zone),
            figures.duration(each.length),
            verdict_cell(each),
            each.run.decision or "none",
            "yes" if evidence.counts(each.run.number) else "no",
        ]
        for each in sorted(chosen, key=lambda each: each.run.number)
    ]
    of_case = ["Case"] if evidence.names_cases else []
    header = ("", *of_case, "Start", "Length", "By the rules", "Parties' decision", "Counts")
    return Table("", header, rows, len(evidence.runs) - len(rows))


def waivers_table(evidence: Evidence) -> Table:
    """Each once, with all that it lets pass. One that the plan has and no run has needed is listed too."""
    found: dict[tuple[str, str], dict[str, None]] = {}
    cases: dict[tuple[str, str], dict[str, None]] = {}
    for case in evidence.cases:
        of_runs = [one for each in case.runs for one in each.waived] if evidence.whole_journal else []
        for rule, reason in case.plan.agreement.waivers.items():
            cases.setdefault((rule, reason), {})[case.name] = None
        for one in (*case.test.waived, *of_runs):
            cases.setdefault((one.rule, one.waiver or ""), {})[case.name] = None
            found.setdefault((one.rule, one.waiver or ""), {})[str(one)] = None
    rows: list[list[Cell]] = []
    for (rule, reason), names in cases.items():
        first, *others = found.get((rule, reason), ["nothing so far"])
        lets_pass = first + (f"; {len(others)} more under Runs and verdicts" if others else "")
        titled = Titled(titles_of(evidence.tests[next(iter(names))].plan).rule(rule), rule)
        rows.append([titled, *([", ".join(names)] if evidence.names_cases else []), prose(lets_pass), reason])
    of_case = ["Case"] if evidence.names_cases else []
    return Table("", ("Rule", *of_case, "What it lets pass", "The parties' reason"), rows)


def headlines_by_run(case: Case) -> list[Table]:
    """Every run's main results, so that their repeatability can be seen."""
    tables = []
    for headlines in in_groups(case.plan.agreement.headlines, 4):
        units, rows = dict[str, str](), []
        for each in case.runs:
            row = [case.evidence.name(each), "yes" if case.evidence.counts(each.run.number) else "no"]
            for headline in headlines:
                estimate = estimate_of(each, headline.name)
                reading = estimate.reading(case.evidence.system) if estimate else None
                units |= {headline.name: reading.unit} if reading else {}
                row.append(" ".join(value_and_uncertainty(reading)))
            rows.append(row)
        titles = [">" + with_unit(headline.title, units.get(headline.name, "")) for headline in headlines]
        tables.append(Table("", ("", "Counts", *titles), rows))
    return tables


def run_charts(case: Case) -> Iterator[Chart]:
    """Each guaranteed result by run, with its uncertainty."""
    for result in case.test.results:
        runs, guarantee = dict(list(result.by_run.items())[:_MOST_RUNS]), result.headline.guarantee
        if guarantee is not None and len(runs) > 1:
            names = tuple(map(str, runs))
            errors = tuple(one.uncertainty.total if one.uncertainty else 0.0 for one in runs.values())
            points = Trace("Runs", "points", names, tuple(one.value for one in runs.values()), errors)
            guide = Trace("Guarantee", "guide", names, (guarantee,) * len(names))
            title = result.headline.title
            yield Chart(f"{title} by run", Axis("Run"), Axis(title, result.estimate.kind), (points, guide))
