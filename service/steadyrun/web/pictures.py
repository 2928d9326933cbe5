"""The method's charts and a result's uncertainty budget, for the live window."""

from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter

from steadyrun.core.units import System, parse_unit
from steadyrun.engine.observations import Results
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.runtime.service import Service
from steadyrun.views.runs import ShareDocument, budget_documents
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["viewing"])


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


def _live_results(service: Service) -> Results | None:
    analysis = service.parts.analyst.analysis
    return analysis.results if analysis and service.parts.current() else None


def chart_document(chart: Chart, system: System) -> ChartDocument:
    across, up = (axis.kind.unit(system) if axis.kind else parse_unit("") for axis in (chart.x, chart.y))

    def axis(one: Axis) -> AxisDocument:
        return AxisDocument(one.title, one.kind.unit(system).name if one.kind else None)

    def trace(one: Trace) -> TraceDocument:
        x = [value if isinstance(value, str) else across.from_si(value) for value in one.x]
        y, errors = [up.from_si(value) for value in one.y], [error / up.scale for error in one.errors]
        return TraceDocument(one.name, one.style, x, y, errors, list(one.labels))

    return ChartDocument(chart.title, axis(chart.x), axis(chart.y), [trace(one) for one in chart.traces])


@router.get("/charts")
def charts(service: Running, system: Units) -> list[ChartDocument]:
    """The method's pictures of the live results. There are none while there are no results."""
    method_inputs, results = service.plan.method_inputs, _live_results(service)
    if method_inputs is None or results is None:
        return []
    return [chart_document(chart, system) for chart in method_inputs.method.charts(results.inputs, results.outcome)]


@router.get("/budget")
def budget(service: Running, system: Units, result: str) -> list[ShareDocument]:
    """A live result's uncertainty by instrument, the greatest first. It is empty while there is no such result."""
    results = _live_results(service)
    estimate = results.outcome.estimates.get(result) if results else None
    return budget_documents(estimate, system) if estimate else []
