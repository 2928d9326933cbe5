"""The workbook's sheets of figures. Each row names its run and its unit, so they can be sorted and filtered."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from steadyrun.core.records import SECOND, to_datetime
from steadyrun.methods.outcome import Estimate
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.report.means import input_means
from steadyrun.report.sheet_tables import lines_of
from steadyrun.report.worked_runs import worked_runs
from steadyrun.views.export.workbooks import Value
from steadyrun.views.periods import signal_statistics
from steadyrun.views.runs import budget_documents, case_document
from steadyrun.views.titles import titles_of

Rows = Iterator[Sequence[Value]]
_WORDS, _KEY, _TIME, _FIGURE, _SHORT, _TEXT = 52, 36, 20, 14, 8, 110  # widths of columns, in characters
_RUN = (("Run", _SHORT), ("Counts", _SHORT))


@dataclass(frozen=True)
class Listing:
    """One sheet. `columns` are its headings, each with its width."""

    title: str
    purpose: str
    columns: Sequence[tuple[str, int]]
    rows: Callable[[Evidence], Rows]


def _figures(*headings: str) -> list[tuple[str, int]]:
    return [(heading, _FIGURE) for heading in headings]


def _named(what: str) -> list[tuple[str, int]]:
    return [(what, _WORDS), ("Key", _KEY), ("Unit", _FIGURE)]


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"


def _run(evidence: Evidence, number: int) -> list[Value]:
    return [number, _yes(evidence.counts(number))]


def _time(time: int | None) -> datetime | None:
    return None if time is None else to_datetime(time).replace(tzinfo=None)


def _tests(evidence: Evidence) -> Rows:
    for case, test in evidence.tests.items():
        document = case_document(test, evidence.system)
        standing: list[Value] = [case, _yes(document.complete), ", ".join(map(str, document.runs))]
        for name, one in document.results.items():
            figures = [one.value, one.uncertainty, one.effective_uncertainty, one.guarantee, one.margin]
            yield [*standing, one.title, name, one.unit, *figures]
        if not document.results:
            yield standing


def _runs(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        run = each.run
        period = [_time(run.start), _time(run.end), each.length / SECOND, each.summary.scans if each.summary else 0]
        decision = [run.decision, run.decided_by, run.reason] if run.decision else []
        case = evidence.test_of(run.number).case
        yield [*_run(evidence, run.number), case, *period, each.verdict.replace("_", " "), *decision]


def _findings(evidence: Evidence) -> Rows:
    for case, test in evidence.tests.items():
        for kind, objections in (("lacking", test.lacking), ("waived", test.waived)):
            yield from ([case, None, kind, one.rule, one.source, one.message, one.waiver] for one in objections)
        yield from ([case, None, "remark", None, None, remark] for remark in test.remarks)
    for each in evidence.runs:
        where: list[Value] = [evidence.test_of(each.run.number).case, each.run.number]
        for kind, objections in (("broken", each.broken), ("waived", each.waived)):
            yield from ([*where, kind, one.rule, one.source, one.message, one.waiver] for one in objections)
        outcome = outcome_of(each)
        for kind, texts in (("remark", each.remarks), ("warning", outcome.reasons() + outcome.warnings)):
            yield from ([*where, kind, None, None, text] for text in texts)


def _criteria(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        titles = titles_of(each.plan)
        for name, one in each.criteria.readings().items() if each.criteria else ():
            named = [titles.criterion(name), name, one.unit]
            yield [*_run(evidence, each.run.number), *named, one.value, one.limit, one.state]


def _means(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        titles = titles_of(each.plan)
        run = _run(evidence, each.run.number)
        for name, one in signal_statistics(each.plan, each.summary).items() if each.summary else ():
            yield [*run, titles.signal(name), name, one.unit, one.mean, one.std, one.min, one.max, one.count, one.bad]


def _inputs(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        titles = titles_of(each.plan)
        for one in input_means(each):
            named = [titles.input(one.slot.key), one.slot.key, one.unit.name, one.slot.signal]
            yield [*_run(evidence, each.run.number), *named, one.value, one.above, one.below, one.random, one.readings]


def _results(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        for name, estimate in outcome_of(each).estimates.items():
            declared = estimate.declaration
            reading = estimate.reading(evidence.system)
            figures = [reading.value, reading.uncertainty, reading.effective_uncertainty]
            named = [declared.title, name, reading.unit]
            yield [*_run(evidence, each.run.number), *named, *figures, declared.role, declared.source]


def _budgets(evidence: Evidence) -> Rows:
    for each in evidence.runs:
        titles = titles_of(each.plan)
        estimates = outcome_of(each).estimates
        for headline in each.plan.agreement.headlines:
            estimate: Estimate | None = estimates.get(headline.name)
            if estimate is None:
                continue
            named = [headline.title, headline.name, estimate.kind.unit(evidence.system).name]
            for one in budget_documents(estimate, evidence.system):
                source = [titles.error_source(one.instrument), one.instrument]
                figures = [one.systematic, one.random, one.uncertainty, 100 * one.share]
                yield [*_run(evidence, each.run.number), *named, *source, *figures]


def _exclusions(evidence: Evidence) -> Rows:
    for one in evidence.logbook.exclusions:
        yield [one.number, one.channel or "all", _time(one.start), _time(one.end), one.author, one.reason]


_UNCERTAIN = _figures("Value", "Uncertainty, the code's", "Uncertainty, effective")


def _calculation(evidence: Evidence) -> Rows:
    """A case's runs share their lines' symbols. A grid's line has a row for each point."""
    for case in evidence.cases:
        runs = worked_runs(case)
        lines = lines_of(runs, evidence.system)
        for place, run in enumerate(runs):
            for line in lines:
                figure = line.values[place]
                equations = {point: form.equation for form in line.forms for point in form.points[place]}
                if figure is None:
                    continue
                by_point = figure if isinstance(figure, Mapping) else {0: figure}
                for point, value in by_point.items():
                    named: list[Value] = [line.symbol, line.title, line.result or None, line.unit, point or None]
                    yield [run.heading, *named, value, equations.get(point), line.source]


LISTINGS = (
    Listing(
        "Tests",
        "Each case's results over its runs that count. A margin above zero is better than the guarantee.",
        [
            *_figures("Case", "Complete", "Runs that count"),
            *_named("Result"),
            *_UNCERTAIN,
            *_figures("Guarantee", "Margin"),
        ],
        _tests,
    ),
    Listing(
        "Runs",
        "Each run's period and verdict, and the parties' decision.",
        [
            *_RUN,
            ("Case", _FIGURE),
            ("Start (UTC)", _TIME),
            ("End (UTC)", _TIME),
            *_figures("Seconds", "Scans", "By the rules", "Parties' decision", "By"),
            ("Reason", _WORDS),
        ],
        _runs,
    ),
    Listing(
        "Findings",
        "What each test lacks, the rules that are broken or waived, remarks and warnings.",
        [
            ("Case", _FIGURE),
            ("Run", _SHORT),
            ("Kind", _FIGURE),
            ("Rule", _KEY),
            ("From", _TIME),
            ("Finding", _TEXT),
            ("The parties' reason", _WORDS),
        ],
        _findings,
    ),
    Listing(
        "Criteria",
        "Each criterion over each run.",
        [*_RUN, *_named("Criterion"), *_figures("Value", "Limit", "State")],
        _criteria,
    ),
    Listing(
        "Means",
        "Each signal over each run, in its own unit. A reading counts once, however long it was held.",
        [*_RUN, *_named("Signal"), *_figures("Mean", "Standard deviation", "Lowest", "Highest", "Readings", "Bad")],
        _means,
    ),
    Listing(
        "Inputs",
        "What the signals put into the calculation. The constants are in the plan.",
        [
            *_RUN,
            *_named("Input"),
            ("Signal", _KEY),
            *_figures("Value", "Systematic, above", "Systematic, below", "Standard deviation of the value", "Readings"),
        ],
        _inputs,
    ),
    Listing(
        "Results",
        "Every result of each run.",
        [*_RUN, *_named("Result"), *_UNCERTAIN, ("Role", _FIGURE), ("From", _KEY)],
        _results,
    ),
    Listing(
        "Calculation",
        "The calculation sheet of each run that the report shows in full. An equation's symbols are those of its run.",
        [
            ("Run", _FIGURE),
            ("Symbol", _SHORT),
            *_named("Line"),
            ("Point", _SHORT),
            *_figures("Value"),
            ("Equation", _TEXT),
            ("From", _KEY),
        ],
        _calculation,
    ),
    Listing(
        "Budget",
        "Each error source's effect on each run's headline results.",
        [
            *_RUN,
            *_named("Result"),
            ("Source", _WORDS),
            ("Source's key", _KEY),
            *_figures("Systematic", "Random", "Both", "Share of the square, %"),
        ],
        _budgets,
    ),
    Listing(
        "Exclusions",
        "Those in force. The report gives each one's effect.",
        [
            ("Number", _SHORT),
            ("Channel", _KEY),
            ("From (UTC)", _TIME),
            ("To (UTC)", _TIME),
            ("By", _TIME),
            ("Reason", _TEXT),
        ],
        _exclusions,
    ),
)
