"""One calculation as a page: its results, pictures and corrections, any sweep, its sheet, and what was given."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from steadyrun import __version__
from steadyrun.core.units import System
from steadyrun.methods.calculation import Calculation
from steadyrun.methods.charts import Chart
from steadyrun.methods.declarations import Role
from steadyrun.methods.sweep import Sweep, written_inputs
from steadyrun.report.method_charts import chart_picture
from steadyrun.report.page import filled
from steadyrun.report.svg import Picture
from steadyrun.report.tables import Cell, Flagged, Table, Titled, in_groups, number, value_and_uncertainty
from steadyrun.report.worked_runs import worked_calculation
from steadyrun.report.working import working_of

_ROLES: dict[Role, str] = {
    "final": "Final results",
    "measured": "Measured or given",
    "step": "Steps of the calculation",
    "correction": "Predictions and corrections",
}
_MOST_COLUMNS = 4


def render_sheet(document: Mapping[str, Any], calculation: Calculation, sweep: Sweep | None = None) -> str:
    """`document` is the calculation file, as it was read."""
    system = calculation.outcome.system
    return filled(
        "calc_sheet.html",
        version=__version__,
        method=calculation.method_inputs.method,
        calculation=calculation,
        source=document.get("source", ""),
        given=[_given(document, table) for table in ("inputs", "guarantees", "uncertainty", "runs")],
        results=[_results(calculation, role) for role in _ROLES],
        withheld=Table("Withheld", ("Result", "Reason"), list(calculation.withheld.items())),
        worked=working_of([worked_calculation(calculation)], system),
        comparisons=_comparisons(calculation),
        pictures=_pictures(calculation.charts(), system),
        sweep=sweep,
        sweep_tables=list(_sweep_tables(sweep)) if sweep else [],
        sweep_pictures=_pictures([*sweep.charts(), *_at_both_ends(sweep)], system) if sweep else [],
    )


def _given(document: Mapping[str, Any], table: str) -> Table:
    rows = [(key, _as_text(value)) for key, value in written_inputs(document.get(table, {})).items()]
    return Table(f"[{table}]", ("Key", "Value"), rows)


def _as_text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _results(calculation: Calculation, role: Role) -> Table:
    rows = []
    for name, declaration in calculation.outcome.declarations.items():
        if declaration.role == role:
            reading = calculation.results[name]
            figures = (*value_and_uncertainty(reading), reading.unit)
            rows.append((Titled(declaration.title, name), *figures, declaration.source))
    return Table(_ROLES[role], ("Result", ">Value", ">U", "Unit", "From"), rows)


def _comparisons(calculation: Calculation) -> Table:
    rows: list[list[Cell]] = []
    for one in calculation.comparisons:
        figures = (number(one.expected, 9), number(one.found, 7), number(one.tolerance, 3))
        rows.append([one.name, *figures, one.unit, "holds" if one.holds else Flagged("differs")])
    return Table("Against the expected figures", ("Result", ">Expected", ">Found", ">Tolerance", "Unit", ""), rows)


def _pictures(charts: Iterable[Chart], system: System) -> list[Picture]:
    return [chart_picture(chart, system, narrow=False) for chart in charts if any(trace.y for trace in chart.traces)]


def _at_both_ends(sweep: Sweep) -> Iterator[Chart]:
    first, *_, last = sweep.calculations
    for value in (first, last):
        for chart in sweep.calculations[value].charts():
            yield replace(chart, title=f"{chart.title}, at {sweep.written(value)}")


def _sweep_tables(sweep: Sweep) -> Iterator[Table]:
    for names in in_groups(sweep.shown, _MOST_COLUMNS):
        rows = [
            [sweep.written(value), *(" ".join(value_and_uncertainty(one.results.get(name))) for name in names)]
            for value, one in sweep.calculations.items()
        ]
        yield Table("", (sweep.key, *(f">{sweep.heading(name)}" for name in names)), rows)
