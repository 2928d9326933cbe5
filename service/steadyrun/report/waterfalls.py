"""From measured to corrected, one correction at a time: a table whose printed steps add up, and its chart."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from statistics import fmean

from steadyrun.core.figures import unit_name
from steadyrun.core.units import System
from steadyrun.methods.input_titles import capitalised
from steadyrun.methods.ways import Way
from steadyrun.report.svg import COLOURS, GREY, INK, LETTER, Canvas, Frame, Picture, extent
from steadyrun.report.tables import Table, in_groups, with_unit
from steadyrun.report.worked_runs import WorkedRun

_DIGITS = 6
_MOST_RUNS = 6
_WIDTH = 670
_HEIGHT = 125
_HALF_BAR = 0.3  # of a column
_CORRECTED = "Corrected"


@dataclass(frozen=True)
class Waterfall:
    """One result's way in some runs that took the same steps."""

    table: Table
    picture: Picture


def _signed(step: Decimal) -> str:
    return f"{step:+f}".replace("-", "−") if step else "0"


def _column(stages: Sequence[Decimal]) -> list[str]:
    """The stages were rounded first, so the steps between them add up to the last digit."""
    return [f"{stages[0]:f}", *(_signed(after - before) for before, after in pairwise(stages)), f"{stages[-1]:f}"]


def _picture(title: str, axis: str, names: Sequence[str], stages: Sequence[Decimal]) -> Picture:
    """The two ends are levels and not bars, because the axis does not start at zero."""
    levels = [float(stage) for stage in stages]
    letters = max(int((_WIDTH - 60) / len(names) / LETTER), 6)
    labels = [textwrap.fill(name, letters, break_long_words=False) for name in names]
    below = 10 + 11 * max(label.count("\n") + 1 for label in labels)
    canvas = Canvas(_WIDTH, _HEIGHT + below)
    frame = Frame(canvas, (-0.5, len(names) - 0.5), extent(levels, 0.25), above=20, below=below)
    canvas.text((0, 8), axis, "start", GREY)
    spans = [(levels[0], levels[0]), *pairwise(levels), (levels[-1], levels[-1])]
    for place, ((before, after), text) in enumerate(zip(spans, _column(stages), strict=True)):
        left = frame.at(place - _HALF_BAR, before)
        right = frame.at(place + _HALF_BAR, after)
        if place in (0, len(spans) - 1):
            canvas.line([left, right], INK, 3)
        else:
            canvas.box(left, right, COLOURS[0] if after > before else COLOURS[1])
        if place < len(spans) - 1:
            canvas.line([(left[0], right[1]), frame.at(place + 1 - _HALF_BAR, after)], GREY, 0.6)
        across, top = frame.at(place, max(before, after))
        canvas.text((across, top - 8), text)
    frame.x_axis(list(enumerate(labels)))
    return Picture(title, canvas.finished(title))


def _waterfall(runs: Sequence[tuple[str, Way]], system: System) -> Waterfall:
    _, first = runs[0]
    unit = first.declaration.kind.unit(system)
    columns = [[unit.from_si(value) for _, value in way.stages] for _, way in runs]
    headings = [heading for heading, _ in runs]
    if len(runs) > 1:
        columns.append([fmean(values) for values in zip(*columns, strict=True)])
        headings.append("Mean")
    largest = max(abs(value) for column in columns for value in column) or 1.0
    decimals = max(_DIGITS - 1 - math.floor(math.log10(largest)), 0)
    rounded = [[Decimal(f"{value:.{decimals}f}") for value in column] for column in columns]
    names = [*(capitalised(title) for title, _ in first.stages), _CORRECTED]
    title = first.declaration.title
    rows = list(zip(names, *map(_column, rounded), strict=True))
    table = Table(with_unit(title, unit.name), ["", *(f">{heading}" for heading in headings)], rows)
    return Waterfall(
        table,
        _picture(title + (", mean of the runs" if len(runs) > 1 else ""), unit_name(unit.name), names, rounded[-1]),
    )


def waterfalls(runs: Sequence[WorkedRun], system: System) -> Iterator[Waterfall]:
    alike: dict[tuple[str, ...], list[tuple[str, Way]]] = {}
    for run in runs:
        for way in run.ways():
            alike.setdefault((way.result, *(title for title, _ in way.stages)), []).append((run.heading, way))
    for ways in alike.values():
        for some in in_groups(ways, _MOST_RUNS):
            yield _waterfall(some, system)
