"""The route that describes the plan."""

from fastapi import APIRouter, Request

from steadyrun.views.description import PlanDescription, plan_description
from steadyrun.web.context import Running

router = APIRouter(tags=["viewing"])


@router.get("/plan")
def describe(request: Request, service: Running) -> PlanDescription:
    """The plan in outline, with its criteria and results in words. It has no addresses and no secrets."""
    analysis = service.analysis
    declarations = analysis.results.outcome.declarations if analysis and analysis.results else {}
    return plan_description(service.plan, request.state.role, declarations)
