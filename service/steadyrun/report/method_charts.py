"""Draws a method's charts in the units of display."""

import math
import textwrap
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.units import System
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.report.svg import (
    COLOURS,
    FONT,
    GREY,
    INK,
    LETTER,
    Canvas,
    Frame,
    Picture,
    Point,
    Ticks,
    extent,
    round_ticks,
)
from steadyrun.report.tables import with_unit

_NARROW, _WIDE, _MOST_NAMES_IF_NARROW = 330, 670, 3
_SHAPES = (
    [(3.5 * math.cos(turn * math.pi / 6), 3.5 * math.sin(turn * math.pi / 6)) for turn in range(12)],
    [(-3.1, -3.1), (3.1, -3.1), (3.1, 3.1), (-3.1, 3.1)],
    [(0.0, -4.4), (4.0, 3.0), (-4.0, 3.0)],
    [(0.0, -4.4), (4.0, 0.0), (0.0, 4.4), (-4.0, 0.0)],
)
"""Markers differ in shape as well as in colour, for printers that have none."""


@dataclass(frozen=True)
class _Placed:
    """A trace in the units of display; names lie at 0, 1, 2..."""

    trace: Trace
    order: int
    points: list[Point]
    errors: list[float]

    @property
    def colour(self) -> str:
        return GREY if self.trace.style == "guide" else COLOURS[self.order % len(COLOURS)]


def _title(axis: Axis, system: System) -> str:
    unit = axis.kind.unit(system).name if axis.kind else ""
    return with_unit(axis.title, unit)


def _names(chart: Chart) -> list[str]:
    return list(dict.fromkeys(x for trace in chart.traces for x in trace.x if isinstance(x, str)))


def _placed(chart: Chart, system: System) -> tuple[list[_Placed], float]:
    """Also the width of a bar. Bars and points that share a name stand side by side."""
    assert chart.y.kind is not None
    names, unit, solid = _names(chart), chart.y.kind.unit(system), [one for one in chart.traces if one.style != "guide"]
    beside = {name: [one for one in solid if name in one.x and one.style != "line"] for name in names}
    width = min(0.8 / max([1, *map(len, beside.values())]), 0.4)

    def across(trace: Trace, x: float | str) -> float:
        if not isinstance(x, str):
            return chart.x.kind.unit(system).from_si(x) if chart.x.kind else x
        shift = beside[x].index(trace) - (len(beside[x]) - 1) / 2 if trace in beside[x] else 0
        return names.index(x) + shift * width

    return [
        _Placed(
            trace,
            solid.index(trace) if trace in solid else 0,
            [(across(trace, trace.x[place]), unit.from_si(y)) for place, y in enumerate(trace.y)],
            [error / unit.scale for error in trace.errors] or [0.0] * len(trace.y),
        )
        for trace in chart.traces
        if trace.y
    ], width


def _marker(canvas: Canvas, place: Point, one: _Placed) -> None:
    canvas.area([(place[0] + x, place[1] + y) for x, y in _SHAPES[one.order % len(_SHAPES)]], one.colour)


def _draw_guides(frame: Frame, guides: list[_Placed], *, over_names: bool) -> None:
    """A guide without labels of its own bears its name at its end, unless another's is in the way."""
    named: list[Point] = []
    for one in guides:
        points, is_level = [frame.at(*point) for point in one.points], over_names and len(set(one.trace.y)) == 1
        points = [(frame.left, points[0][1]), (frame.right, points[0][1])] if is_level else points
        frame.canvas.line(points, GREY, 0.9, "5 2" if is_level else "none")
        x, y = points[-1]
        is_free = all(abs(y - other[1]) > FONT or abs(x - other[0]) > LETTER * len(one.trace.name) for other in named)
        if is_free and not one.trace.labels:
            frame.canvas.text((x + 3, y), one.trace.name, "start", GREY)
            named.append((x, y))


def _draw(frame: Frame, one: _Placed, bar: float) -> None:
    canvas, style = frame.canvas, one.trace.style
    if style == "line":
        canvas.line([frame.at(*point) for point in one.points], one.colour, 1.5)
    for (x, y), error in zip(one.points, one.errors, strict=True):
        if style == "bars":
            canvas.box(frame.at(x - 0.45 * bar, 0), frame.at(x + 0.45 * bar, y), one.colour)
        if error:
            (middle, low), (_, high) = frame.at(x, y - error), frame.at(x, y + error)
            ends = [(middle + side, level) for level in (low, high) for side in (0, -3, 3, 0)]
            canvas.line(ends, INK if style == "bars" else one.colour, 0.9)
        if style == "points":
            _marker(canvas, frame.at(x, y), one)


def _label(frame: Frame, one: _Placed) -> None:
    highest = max(y for _, y in one.points)
    for (x, y), error, label in zip(one.points, one.errors, one.trace.labels, strict=False):
        is_above = y >= 0 if one.trace.style == "bars" else y == highest
        across, level = frame.at(x, y + error if is_above else y - error)
        place = (across + 5, level - 9) if is_above else (across - 5, level + 9)
        if one.trace.style == "bars":
            frame.canvas.text((across, place[1]), label)
        elif label:
            frame.canvas.text(place, label, "start" if is_above else "end")


def _legend_places(shown: list[_Placed], width: int) -> list[Point]:
    places, x, y = [], 4.0, 0.0
    for one in shown:
        size = 26 + LETTER * len(one.trace.name)
        x, y = (4.0, y + 13) if x + size > width else (x, y)
        places.append((x, y))
        x += size
    return places


def _legend(canvas: Canvas, shown: list[_Placed], places: list[Point], top: float) -> None:
    for one, (x, y) in zip(shown, places, strict=True):
        if one.trace.style == "points":
            _marker(canvas, (x + 6, top + y), one)
        else:
            canvas.line([(x, top + y), (x + 12, top + y)], one.colour, 7 if one.trace.style == "bars" else 1.5)
        canvas.text((x + 16, top + y), one.trace.name, "start")


def _scale(placed: list[_Placed]) -> tuple[float, float]:
    """Bars start at zero."""
    ends = [
        y + side * error
        for one in placed
        for (_, y), error in zip(one.points, one.errors, strict=True)
        for side in (-1, 1)
    ]
    if not any(one.trace.style == "bars" for one in placed):
        return extent(ends)
    low, high = extent([0.0, *ends], 0.2)
    return (0.0 if min(ends) >= 0 else low), high


def _ticks_across(ends: tuple[float, float], width: float) -> Ticks:
    """As many as leave a gap between their labels."""
    longest = max(len(label) for _, label in round_ticks(*ends, most=10))
    return round_ticks(*ends, most=min(max(int(width / (LETTER * (longest + 1))), 3), 10))


def _is_wide(chart: Chart) -> bool:
    return not 0 < len(_names(chart)) <= _MOST_NAMES_IF_NARROW


def chart_picture(chart: Chart, system: System, *, narrow: bool) -> Picture:
    (placed, bar), names, width = _placed(chart, system), _names(chart), _NARROW if narrow else _WIDE
    guides = [one for one in placed if one.trace.style == "guide"]
    shown = [one for one in placed if one.trace.style != "guide" and one.trace.x != (one.trace.name,)]
    shown = shown if len(shown) > 1 or not names else []
    right = 8 + max([0, *(LETTER * len(one.trace.name) for one in guides if not one.trace.labels)])
    letters = max(int((width - right - 40) / max(len(names), 1) / LETTER), 6)
    labels = [textwrap.fill(name, letters, break_long_words=False) for name in names]
    across = (-0.5, len(names) - 0.5) if names else extent((x for one in placed for x, _ in one.points), 0.03)
    axis = 12 + 11 * max([1, *(label.count("\n") + 1 for label in labels)]) + (13 if chart.x.title else 0)
    legend = _legend_places(shown, width)
    below, height = axis + (legend[-1][1] + 14 if legend else 0), 140 if names else 230
    canvas = Canvas(width, height + below)
    frame = Frame(canvas, across, _scale(placed), above=20, below=below, right=right)
    canvas.text((0, 8), _title(chart.y, system), "start", GREY)
    _draw_guides(frame, guides, over_names=bool(names))
    for one in placed:
        _draw(frame, one, bar)
        _label(frame, one)
    frame.x_axis(list(enumerate(labels)) or _ticks_across(across, frame.right - frame.left))
    if chart.x.title:
        canvas.text(((frame.left + frame.right) / 2, height + axis - 12), _title(chart.x, system), colour=GREY)
    _legend(canvas, shown, legend, height + axis + 5)
    return Picture(chart.title, canvas.finished(chart.title))


def method_charts(each: RunAssessment, system: System) -> tuple[list[Picture], list[Picture]]:
    """Those that take the page's width, and those that take half."""
    if each.plan.method_inputs is None or each.results is None:
        return [], []
    charts = each.plan.method_inputs.method.charts(each.results.inputs, each.results.outcome)
    drawn = [chart for chart in charts if any(trace.y for trace in chart.traces)]
    wide = [chart_picture(chart, system, narrow=False) for chart in drawn if _is_wide(chart)]
    return wide, [chart_picture(chart, system, narrow=True) for chart in drawn if not _is_wide(chart)]
