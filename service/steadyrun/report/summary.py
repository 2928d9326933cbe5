"""The first page: the results against the guarantee, and the runs behind them."""

from collections.abc import Iterator
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.rules.repetition import TestResult
from steadyrun.core import figures
from steadyrun.core.records import ResultReading
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.requirements import Headline
from steadyrun.report.evidence import Evidence, estimate_of, outcome_of
from steadyrun.report.tables import NONE, Cell, Flagged, Table, in_groups, local, number, value_and_uncertainty

_MOST_RUNS = 8


@dataclass(frozen=True)
class GuaranteeTable:
    """`by_run` says that some uncertainty is the greatest of the runs'; `close` names the margins smaller than it."""

    table: Table
    by_run: bool
    close: list[str]


def _results(evidence: Evidence) -> tuple[list[TestResult], list[RunAssessment]]:
    """The test's results with the runs behind them, or those of the whole journal."""
    if not evidence.whole_journal:
        return list(evidence.test.results), evidence.counted
    only = evidence.runs[0]
    found = ((headline, estimate_of(only, headline.name)) for headline in evidence.plan.agreement.headlines)
    return [TestResult(headline, estimate, {1: estimate}) for headline, estimate in found if estimate], [only]


def _as_tested(evidence: Evidence, headline: Headline, runs: list[RunAssessment]) -> float | None:
    method_inputs = evidence.plan.method_inputs
    outcomes = [outcome_of(each) for each in runs]
    name = headline.uncorrected
    if method_inputs is None or name is None or any(name not in outcome.estimates for outcome in outcomes):
        return None
    return method_inputs.method.over_runs(name, outcomes).reading(evidence.system).value


def _like(value: float | None, model: str) -> str:
    """With as many decimals as another figure has."""
    return NONE if value is None else f"{value:.{len(model.partition('.')[2])}f}"


def _margin(margin: float | None, model: str) -> Cell:
    if margin is None:
        return NONE
    size = _like(abs(margin), model)
    size = size if float(size) or not margin else number(abs(margin), 2)
    return Flagged(f"{size} worse") if margin < 0 else f"{size} better" if margin else "equal"


def standing(evidence: Evidence) -> GuaranteeTable:
    results, runs = _results(evidence)
    rows, by_run, close = list[list[Cell]](), False, []
    for result in results:
        reading, unit = result.estimate.reading(evidence.system), result.estimate.kind.unit(evidence.system)
        uncertainty, mark = reading.uncertainty, ""
        of_runs = [one.uncertainty.total / unit.scale for one in result.by_run.values() if one.uncertainty]
        if uncertainty is None and of_runs:
            uncertainty, mark, by_run = max(of_runs), " *", True
        value, spread = value_and_uncertainty(ResultReading(reading.value, reading.unit, uncertainty))
        guarantee, margin = result.headline.guarantee, None if result.margin is None else result.margin / unit.scale
        if margin is not None and uncertainty and abs(margin) < uncertainty:
            close.append(result.headline.title)
        rows.append(
            [
                result.headline.title,
                reading.unit,
                _like(_as_tested(evidence, result.headline, runs), value),
                value,
                spread + mark or NONE,
                NONE if guarantee is None else number(unit.from_si(guarantee), 7),
                _margin(margin, value),
            ]
        )
    header = ("", "Unit", ">Uncorrected", ">Result", ">Uncertainty, 95\u00a0%", ">Guarantee", ">Against the guarantee")
    return GuaranteeTable(Table("", header, rows), by_run, close)


def verdict_cell(each: RunAssessment) -> Cell:
    words = each.verdict.replace("_", " ")
    return Flagged(words) if each.verdict in ("invalid", "lost") else words


def run_list(evidence: Evidence) -> Table:
    """As many as fit the page, those that count before the others."""
    chosen = sorted(evidence.runs, key=lambda each: not evidence.counts(each.run.number))[:_MOST_RUNS]
    rows = [
        [
            evidence.name(each),
            local(each.run.start, evidence.plan.timezone),
            figures.duration(each.length),
            verdict_cell(each),
            each.run.decision or "none",
            "yes" if evidence.counts(each.run.number) else "no",
        ]
        for each in sorted(chosen, key=lambda each: each.run.number)
    ]
    header = ("", "Start", "Length", "By the rules", "Parties' decision", "Counts")
    return Table("", header, rows, len(evidence.runs) - len(rows))


def headlines_by_run(evidence: Evidence) -> list[Table]:
    """Every run's main results, so that their repeatability can be seen."""
    tables = []
    for headlines in in_groups(evidence.plan.agreement.headlines, 4):
        units, rows = dict[str, str](), []
        for each in evidence.runs:
            row = [evidence.name(each), "yes" if evidence.counts(each.run.number) else "no"]
            for headline in headlines:
                estimate = estimate_of(each, headline.name)
                reading = estimate.reading(evidence.system) if estimate else None
                units |= {headline.name: f", {reading.unit}"} if reading and reading.unit else {}
                row.append(" ".join(value_and_uncertainty(reading)))
            rows.append(row)
        titles = [f">{headline.title}{units.get(headline.name, '')}" for headline in headlines]
        tables.append(Table("", ("", "Counts", *titles), rows))
    return tables


def run_charts(evidence: Evidence) -> Iterator[Chart]:
    """Each guaranteed result by run, with its uncertainty."""
    for result in evidence.test.results:
        runs, guarantee = dict(list(result.by_run.items())[:_MOST_RUNS]), result.headline.guarantee
        if guarantee is not None and len(runs) > 1:
            names = tuple(map(str, runs))
            errors = tuple(one.uncertainty.total if one.uncertainty else 0.0 for one in runs.values())
            points = Trace("Runs", "points", names, tuple(one.value for one in runs.values()), errors)
            guide = Trace("Guarantee", "guide", names, (guarantee,) * len(names))
            title = result.headline.title
            yield Chart(f"{title} by run", Axis("Run"), Axis(title, result.estimate.kind), (points, guide))
