"""The table of channels and the maps of grids, a page at a time."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query

from steadyrun.core.figures import known
from steadyrun.core.readings import is_held, is_new
from steadyrun.core.records import SECOND, Columns, Floats
from steadyrun.engine.engine import Snapshot
from steadyrun.plan.model import Plan
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.signals import signal_documents
from steadyrun.views.signals import ChannelPage, ChannelRow, GridMap, grid_map
from steadyrun.views.titles import titles_of
from steadyrun.web.context import Running
from steadyrun_drivers import Quality

router = APIRouter(tags=["viewing"])
Order = Literal["plan", "name", "value", "quality", "age"]
Offset = Annotated[int, Query(ge=0, description="How many to skip.")]


def _origin(plan: Plan, column: int) -> tuple[str, str]:
    """A signal's source, and its title if it has one."""
    signal = plan.columns[column]
    title = titles_of(plan).signals.get(signal.name, "")
    if channel := plan.signals.channels.get(signal.name):
        return channel.device or "manual", title
    return signal.role, title


@lru_cache(maxsize=1)
def _searched_texts(plan: Plan) -> list[str]:
    return [" ".join((signal.name, *_origin(plan, at))).casefold() for at, signal in enumerate(plan.columns)]


def matching(plan: Plan, search: str) -> Columns:
    texts, columns = _searched_texts(plan), list(range(len(plan.columns)))
    for word in search.casefold().split():
        columns = [column for column in columns if word in texts[column]]
    return np.array(columns, np.intp)


def _ages(service: Backend, snapshot: Snapshot | None, columns: Columns) -> Floats:
    """Seconds since each signal's last new reading: a held one grows old. NaN if the window has none."""
    if snapshot is None:
        return np.full(len(columns), np.nan)
    summary = snapshot.window.summary
    ages: Floats = (summary.end - summary.start) / SECOND - summary.last_time[columns]
    if (held := is_held(snapshot.signals.quality[-1, columns])).any():
        scans = snapshot.window.scans(columns[held])
        new = is_new(scans.quality)
        newest = scans.times[::-1][new[::-1].argmax(axis=0)]
        ages[held] = np.where(new.any(axis=0), (snapshot.time - newest) / SECOND, np.nan)
    taken = (reading for reading in service.record.logbook.manual if not service.span or reading.time <= snapshot.time)
    for reading in sorted(taken, key=lambda reading: reading.time):
        ages[columns == snapshot.plan.index.get(reading.channel, -1)] = max(snapshot.time - reading.time, 0) / SECOND
    return ages


def _ranks(service: Backend, snapshot: Snapshot | None, columns: Columns, order: Order) -> Floats:
    if order == "name":
        names = [service.plan.columns[column].name.casefold() for column in columns.tolist()]
        return np.argsort(np.argsort(names)).astype(float)
    if order == "plan" or snapshot is None:
        return columns.astype(float)
    if order == "age":
        return np.nan_to_num(_ages(service, snapshot, columns), nan=np.inf)
    return np.array((snapshot.signals.values if order == "value" else snapshot.signals.quality)[-1, columns], float)


@router.get("/channels")
def channels(
    service: Running,
    search: Annotated[str, Query(max_length=200, description="Words in the name, source or description.")] = "",
    not_good: Annotated[bool, Query(description="Only bad and estimated signals.")] = False,
    order: Order = "plan",
    descending: bool = False,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> ChannelPage:
    """Channels, grids and derived signals: searched, sorted and paged."""
    plan, snapshot = service.seen()
    suspect = snapshot.signals.quality[-1] > Quality.HELD if snapshot else np.ones(len(plan.columns), bool)
    columns = matching(plan, search)
    if not_good:
        columns = columns[suspect[columns]]
    ranks = _ranks(service, snapshot, columns, order)
    shown = columns[np.argsort(-ranks if descending else ranks, kind="stable")][offset : offset + limit]
    readings, ages = signal_documents(service, shown.tolist(), snapshot).items(), _ages(service, snapshot, shown)
    rows = [
        ChannelRow(name, *_origin(plan, plan.index[name]), known(age), reading)
        for (name, reading), age in zip(readings, ages.tolist(), strict=True)
    ]
    return ChannelPage(len(columns), int(suspect.sum()), rows)


@router.get("/grids")
def grids(service: Running, offset: Offset = 0, limit: Annotated[int, Query(ge=1, le=100)] = 12) -> list[GridMap]:
    """Each grid's points, with their places in the duct."""
    plan, snapshot = service.seen()
    names = list(plan.signals.grids)[offset : offset + limit]
    columns = {plan.index[signal] for name in names for signal in (name, *plan.signals.grids[name].points)}
    readings = signal_documents(service, columns, snapshot)
    carried = service.record.carried_at(service.now(), plan)
    return [grid_map(plan, name, readings, dict(carried.get(name, {}))) for name in names]
