"""Tables with the runs that count side by side: results, corrections, inputs and readings."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.report.evidence import Case, outcome_of
from steadyrun.report.means import input_means
from steadyrun.report.tables import (
    MOST_ROWS,
    NONE,
    Cell,
    Table,
    Titled,
    capped,
    in_groups,
    number,
    signal_cell,
    value_and_uncertainty,
)
from steadyrun.views.periods import signal_statistics
from steadyrun.views.titles import titles_of

_CORRECTING_ROLES = ("correction", "final")
Rows = Mapping[tuple[Cell, ...], Sequence[Cell]]
"""One run's cells, by the cells that begin their row."""


def _side_by_side(
    case: Case, first: Sequence[str], of_run: Sequence[str], rows_of: Callable[[RunAssessment], Rows], most: int
) -> Iterator[Table]:
    for runs in in_groups(case.featured, most):
        found = [rows_of(each) for each in runs]
        starts = dict.fromkeys(start for rows in found for start in rows)
        absent = [NONE] + [""] * (len(of_run) - 1)
        rows = ([*start, *(cell for rows in found for cell in rows.get(start, absent))] for start in starts)
        groups = [("", len(first)), *((case.evidence.heading(each), len(of_run)) for each in runs)]
        yield capped("", [*first, *list(of_run) * len(runs)], rows, len(starts), groups)


def result_tables(case: Case, *, corrections: bool) -> list[Table]:
    """The final results and the corrections, or else the measured values and the steps."""

    def rows_of(each: RunAssessment) -> Rows:
        estimates = sorted(outcome_of(each).estimates.items(), key=lambda pair: pair[1].declaration.role != "final")
        return {
            (Titled(estimate.declaration.title, name), reading.unit): value_and_uncertainty(reading)
            for name, estimate in estimates
            if (estimate.declaration.role in _CORRECTING_ROLES) == corrections
            for reading in (estimate.reading(case.evidence.system),)
        }

    return [one for one in _side_by_side(case, ("Result", "Unit"), (">Value", ">U"), rows_of, 3) if one.rows]


def input_tables(case: Case) -> list[Table]:
    def rows_of(each: RunAssessment) -> Rows:
        titles = titles_of(each.plan)
        return {
            (Titled(titles.input(mean.slot.key), mean.slot.key), Titled("", mean.slot.signal or ""), mean.unit.name): (
                number(mean.value, 7),
                number(mean.above, 3)
                if mean.above == mean.below
                else f"+{number(mean.above, 3)} −{number(mean.below, 3)}",
                number(mean.random, 3),
                number(mean.readings),
            )
            for mean in input_means(each)
        }

    return list(_side_by_side(case, ("Input", "Signal", "Unit"), (">Value", ">b", ">s", ">N"), rows_of, 2))


def signal_tables(case: Case) -> list[Table]:
    def rows_of(each: RunAssessment) -> Rows:
        assert each.summary is not None
        statistics = signal_statistics(each.plan, each.summary)
        names = list(statistics)
        if len(names) > MOST_ROWS:  # the table will be cut short, so what the test rests on comes first
            used = {
                *(each.plan.method_inputs.signals if each.plan.method_inputs else ()),
                *(one.signal for one in each.plan.criteria),
            }
            names.sort(key=lambda name: name not in used)
        return {
            (signal_cell(each.plan, name), one.unit): (number(one.mean), number(one.std, 3), str(one.bad or ""))
            for name in names
            for one in (statistics[name],)
        }

    return list(_side_by_side(case, ("Signal", "Unit"), (">Mean", ">Deviation", ">Bad"), rows_of, 3))
