"""The route that tells of performance between tests."""

from fastapi import APIRouter

from steadyrun.views.monitoring import MonitoringDocument, monitoring_document
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["monitoring"])


@router.get("/monitor")
def monitor(service: Running, system: Units) -> MonitoringDocument:
    """Each result's change from its baseline, day by day."""
    return monitoring_document(service.monitoring(), system)
