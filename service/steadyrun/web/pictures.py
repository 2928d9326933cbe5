"""The method's charts and a result's uncertainty budget, for the live window."""

from fastapi import APIRouter

from steadyrun.engine.observations import Results
from steadyrun.runtime.backend import Backend
from steadyrun.views.charts import ChartDocument, chart_document
from steadyrun.views.runs import ShareDocument, budget_documents
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["viewing"])


def _live_results(service: Backend) -> Results | None:
    analysis = service.analysis
    return analysis.results if analysis and service.current() else None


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
