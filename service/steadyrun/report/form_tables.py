"""A code's own form, with the runs side by side."""

from collections.abc import Iterator, Sequence

from steadyrun.core.units import System
from steadyrun.methods.forms import FilledForm
from steadyrun.report.tables import Table, in_groups, number
from steadyrun.report.worked_runs import WorkedRun

_MOST_RUNS = 6


def _table(heading: str, forms: Sequence[tuple[str, FilledForm]], system: System) -> Table:
    """An item that no run gives is left out."""
    values: dict[tuple[str, str, str], dict[str, float]] = {}
    for run, form in forms:
        for item in form.sections[heading]:
            unit = item.kind.unit(system)
            if item.value is not None:
                values.setdefault((str(item.number), item.title, unit.name), {})[run] = unit.from_si(item.value)
    rows = [[*start, *(number(by_run.get(run)) for run, _ in forms)] for start, by_run in values.items()]
    rows.sort(key=lambda row: int(row[0]))
    return Table("", ["Item", heading, "Unit", *(f">{run}" for run, _ in forms)], rows)


def form_tables(runs: Sequence[WorkedRun], system: System) -> Iterator[tuple[str, list[Table]]]:
    """The form's title, with a table for each of its headings."""
    filled = [(run.heading, form) for run in runs if (form := run.form()) is not None]
    for forms in in_groups(filled, _MOST_RUNS):
        _, first = forms[0]
        yield first.title, [_table(heading, forms, system) for heading in first.sections]
