"""All that shows the working of some runs: the corrections, the curves, a code's form and the calculation sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from steadyrun.core.units import System
from steadyrun.report.curve_charts import curve_charts
from steadyrun.report.form_tables import form_tables
from steadyrun.report.method_charts import chart_picture
from steadyrun.report.sheet_tables import PrintedSheet, printed_sheets
from steadyrun.report.svg import Picture
from steadyrun.report.tables import Table
from steadyrun.report.waterfalls import Waterfall, waterfalls
from steadyrun.report.worked_runs import WorkedRun


@dataclass(frozen=True)
class Working:
    """What the macros of `working.html` print."""

    waterfalls: list[Waterfall]
    curves: list[Picture]
    forms: list[tuple[str, list[Table]]]
    sheets: list[PrintedSheet]


def working_of(runs: Sequence[WorkedRun], system: System) -> Working:
    return Working(
        waterfalls=list(waterfalls(runs, system)),
        curves=[chart_picture(chart, system, narrow=True) for chart in curve_charts(runs)],
        forms=list(form_tables(runs, system)),
        sheets=printed_sheets(runs, system),
    )
