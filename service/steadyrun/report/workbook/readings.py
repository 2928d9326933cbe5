"""A sheet of readings for each run, from which a spreadsheet's own AVERAGE gives the report's means."""

from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.assessment import RunAssessment, signals_of
from steadyrun.core.readings import is_held
from steadyrun.plan.model import Plan
from steadyrun.recordings.export_marks import WORKBOOK_TIME
from steadyrun.report.evidence import Evidence
from steadyrun.views.export import workbooks
from steadyrun.views.export.workbooks import Book, Value
from steadyrun.views.titles import titles_of

MOST_READINGS = 5_000_000
"""Our choice: room for a day of 50 channels at 1 Hz, or three runs of 2 h of 200. Writing takes time by the cell."""


def add_readings(book: Book, evidence: Evidence) -> list[str]:
    """Gives a remark for each run whose signals are not all there."""
    scans = sum(each.summary.scans for each in evidence.runs if each.summary)
    widest = MOST_READINGS // max(scans, 1)
    limit = f"this workbook takes {MOST_READINGS:,} readings"
    if widest >= workbooks.SHEET_COLUMNS:
        widest = workbooks.SHEET_COLUMNS - 1
        limit = f"a sheet holds {workbooks.SHEET_COLUMNS:,} columns"
    remarks = []
    for each in evidence.runs:
        if each.summary is None:
            continue
        plan = each.plan
        names = _foremost(plan, widest)
        if len(names) < len(plan.columns):
            which = "" if evidence.whole_journal else f" --run {each.run.number}"
            remarks.append(
                f"Run {each.run.number} has the readings of only {len(names):,} of its {len(plan.columns):,} signals, "
                f"first those that the test rests on, because {limit}. `steadyrun export{which}` gives all."
            )
        if names:
            headers = [
                ["", *map(titles_of(plan).signal, names)],
                [WORKBOOK_TIME, *names],
                ["", *(plan.unit(name).name for name in names)],
            ]
            widths = [20, *[16] * len(names)]
            book.add(f"Run {each.run.number}", headers, _rows(evidence, each, names), widths, frozen_columns=1)
    return remarks


def _foremost(plan: Plan, count: int) -> list[str]:
    """In the plan's order."""
    behind = {name for signal in plan.watched for name in plan.behind(signal)}
    watched = set(plan.watched)
    ranked = sorted(plan.index, key=lambda name: (name not in watched, name not in behind))
    return sorted(ranked[:count], key=plan.index.__getitem__)


def _rows(evidence: Evidence, each: RunAssessment, names: list[str]) -> Iterator[list[Value]]:
    columns = np.array([each.plan.index[name] for name in names], np.intp)
    for signals in signals_of(evidence.record, each):
        scans = signals.select(columns)
        readings = np.where(is_held(scans.quality), np.nan, scans.values)
        for time, row in zip(scans.times.astype("datetime64[us]").tolist(), readings, strict=True):
            yield [time, *row.tolist()]
