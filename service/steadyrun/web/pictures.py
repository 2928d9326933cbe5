"""The method's charts and a result's uncertainty budget, for the live window."""

from dataclasses import dataclass

from fastapi import APIRouter

from steadyrun.engine.observations import Results
from steadyrun.runtime.backend import Backend
from steadyrun.views.charts import ChartDocument, chart_document
from steadyrun.views.runs import ShareDocument, budget_documents
from steadyrun.views.titles import titles_of
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["viewing"])


@dataclass(frozen=True)
class TitledShare(ShareDocument):
    """A row of a budget, with its source's title in words."""

    title: str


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
def budget(service: Running, system: Units, result: str) -> list[TitledShare]:
    """A live result's uncertainty by instrument, the greatest first. It is empty while there is no such result."""
    results = _live_results(service)
    estimate = results.outcome.estimates.get(result) if results else None
    shares = budget_documents(estimate, system) if estimate else []
    titles = titles_of(service.plan)
    return [TitledShare(**vars(share), title=titles.error_source(share.instrument)) for share in shares]
