"""The routes that say how the plant and the logger are."""

from collections.abc import Iterator

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from steadyrun.runtime.backend import Backend
from steadyrun.runtime.signals import signal_documents
from steadyrun.runtime.status import status_document
from steadyrun.views.signals import SignalDocument
from steadyrun.views.status import Health, Status
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["monitoring"])


@router.get("/status")
async def status(service: Running, system: Units) -> Status:
    """The plant's state, criteria, results, alerts, and the logger's health."""
    return status_document(service, system)


@router.get("/signals")
def signals(service: Running) -> dict[str, SignalDocument]:
    """Every signal's newest reading, and its statistics over the window."""
    return signal_documents(service)


@router.get("/healthz", responses={503: {"model": Health, "description": "Scans are not being stored"}})
async def health(service: Running, response: Response) -> Health:
    """200 while scans are being stored. A worker that has failed or stalled is named, and has an alert."""
    response.status_code = 200 if (storing := service.is_storing) else 503
    return Health(storing, service.logger.supervisor.states() if service.logger else {})


def _gauge(name: str, purpose: str, label: str | None, values: dict[str, float | None]) -> Metric:
    family = GaugeMetricFamily(f"steadyrun_{name}", purpose, labels=[label] if label else [])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key] if label else [], value)
    return family


class _StatusCollector(Collector):
    def __init__(self, service: Backend) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        now = status_document(self._service)
        yield CounterMetricFamily("steadyrun_scans_stored", "Scans on disk", now.scans.stored)
        yield CounterMetricFamily("steadyrun_scans_missed", "Scans that were not made or not stored", now.scans.missed)
        yield _gauge("storing", "1 while scans are being stored", None, {"": self._service.is_storing})
        yield _gauge(
            "state",
            "1 for the plant's state",
            "state",
            {one: one == now.state for one in ("stable", "unstable", "unknown")},
        )
        yield _gauge("state_seconds", "How long the state has held", None, {"": now.held_seconds})
        yield _gauge("simulated", "1 if the readings are simulated", None, {"": now.simulated})
        yield _gauge("alerts_active", "Active alerts", None, {"": len(now.alerts)})
        criteria, results = now.criteria.items(), now.results.items()
        yield _gauge("criterion_met", "1 if met", "criterion", {name: one.state == "met" for name, one in criteria})
        yield _gauge(
            "criterion_used_ratio", "Share of the limit used", "criterion", {name: one.used for name, one in criteria}
        )
        yield _gauge("result", "In the plan's units", "result", {name: one.value for name, one in results})
        yield _gauge("result_uncertainty", "At 95 %", "result", {name: one.uncertainty for name, one in results})
        yield _gauge(
            "device_up", "1 if it answers", "device", {name: one.state == "up" for name, one in now.devices.items()}
        )
        yield _gauge(
            "output_backlog",
            "Records not yet acknowledged",
            "output",
            {name: one.backlog for name, one in now.outputs.items()},
        )
        if now.disk:
            yield _gauge("disk_free_bytes", "Free space for the journal", None, {"": now.disk.free_bytes})
            yield _gauge("disk_left_seconds", "Time until the disk is full", None, {"": now.disk.seconds_left})
            yield _gauge("journal_bytes", "Size of the journal", None, {"": now.disk.journal_bytes})


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(service: Running) -> Response:
    """The status for Prometheus."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_StatusCollector(service))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
