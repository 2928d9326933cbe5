"""The route of the live loop check. It reads the service's own scans, so a device needs no second connection."""

from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query

from steadyrun.conduct.loop_check import LoopTick, loop_ticks
from steadyrun.core.records import iso
from steadyrun.plan.model import Plan
from steadyrun.runtime.signals import signal_documents
from steadyrun.views.loop_check import LoopPage, LoopRow, TickDocument, are_absurd, other_orders
from steadyrun.views.titles import titles_of
from steadyrun.web.context import Running
from steadyrun.web.instruments import Offset, matching
from steadyrun_drivers import Quality

router = APIRouter(tags=["viewing"])


def _address(plan: Plan, name: str) -> str:
    device = plan.devices.get(plan.signals.channels[name].device or "")
    return str(device.channels[name].location) if device and name in device.channels else ""


def _tick_document(tick: LoopTick) -> TickDocument:
    entry = tick.entry
    return TickDocument(entry.author, iso(entry.time), entry.value, entry.unit, tick.has_lapsed)


@router.get("/loop-check")
def loop_check(
    service: Running,
    search: Annotated[str, Query(max_length=200, description="Words in the name, device or description.")] = "",
    only: Literal["all", "unchecked", "suspect"] = "all",
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> LoopPage:
    """Each channel that has a device: raw beside engineering value, likely byte orders, and its tick."""
    plan, snapshot = service.seen()
    channels = plan.signals.channels
    ticks = loop_ticks(service.record, plan)
    is_wired = np.array([channel.device is not None for channel in channels.values()])
    is_checked = np.array([name in ticks and not ticks[name].has_lapsed for name in channels])
    is_good = is_absurd = np.zeros(len(channels), bool)
    if snapshot is not None:
        is_good = snapshot.signals.quality[-1, : len(channels)] <= Quality.HELD
        is_absurd = is_good & are_absurd(snapshot.raw.values[-1])
    is_suspect = is_wired & (is_absurd | ~is_good)
    is_wanted = {"all": is_wired, "unchecked": is_wired & ~is_checked, "suspect": is_suspect}[only]
    columns = [column for column in matching(plan, search).tolist() if column < len(channels) and is_wanted[column]]
    shown = {plan.columns[column].name: column for column in columns[offset : offset + limit]}
    suspects = [name for name, column in shown.items() if is_suspect[column]]
    orders = other_orders(plan, snapshot.raw[-1:], suspects) if snapshot else {}
    rows = [
        LoopRow(
            name=name,
            description=titles_of(plan).signals.get(name, ""),
            device=channels[name].device or "",
            address=_address(plan, name),
            raw=reading.raw,
            value=reading.value,
            unit=reading.unit,
            quality=reading.quality,
            detail=reading.detail,
            absurd=bool(is_absurd[shown[name]]),
            orders=orders.get(name, []),
            tick=_tick_document(ticks[name]) if name in ticks else None,
        )
        for name, reading in signal_documents(service, shown.values(), snapshot).items()
    ]
    return LoopPage(int(is_wired.sum()), int((is_wired & is_checked).sum()), int(is_suspect.sum()), len(columns), rows)
