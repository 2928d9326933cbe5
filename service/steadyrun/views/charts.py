"""A method's charts in the units of display, as `/charts` gives them."""

from dataclasses import dataclass
from typing import Literal

from steadyrun.core.units import System, parse_unit
from steadyrun.methods.charts import Axis, Chart, Trace


@dataclass(frozen=True)
class AxisDocument:
    """An axis of names has no unit."""

    title: str
    unit: str | None


@dataclass(frozen=True)
class TraceDocument:
    """`errors` are half-widths along y; `labels` stand beside the points."""

    name: str
    style: Literal["bars", "line", "points", "guide"]
    x: list[float | str]
    y: list[float]
    errors: list[float]
    labels: list[str]


@dataclass(frozen=True)
class ChartDocument:
    title: str
    x: AxisDocument
    y: AxisDocument
    traces: list[TraceDocument]


def chart_document(chart: Chart, system: System) -> ChartDocument:
    across, up = (axis.kind.unit(system) if axis.kind else parse_unit("") for axis in (chart.x, chart.y))

    def axis(one: Axis) -> AxisDocument:
        return AxisDocument(one.title, one.kind.unit(system).name if one.kind else None)

    def trace(one: Trace) -> TraceDocument:
        x = [value if isinstance(value, str) else across.from_si(value) for value in one.x]
        y, errors = [up.from_si(value) for value in one.y], [error / up.scale for error in one.errors]
        return TraceDocument(one.name, one.style, x, y, errors, list(one.labels))

    return ChartDocument(chart.title, axis(chart.x), axis(chart.y), [trace(one) for one in chart.traces])
