"""Trends of signals, results and criteria. Times in the answers are milliseconds since 1970, ready to plot."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Depends, Query

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.figures import known
from steadyrun.core.records import SECOND, Floats, moment_in
from steadyrun.core.units import parse_unit
from steadyrun.plan.criteria import Criterion
from steadyrun.runtime.analyst import STORED_EVERY
from steadyrun.runtime.service import Service
from steadyrun.views.trends import Curve, SignalSource, assessed_curves
from steadyrun.web.context import Running, Units
from steadyrun.web.marks import Marks, marks, milliseconds

router = APIRouter(prefix="/trend", tags=["viewing"])
Figures = list[float | None]


@dataclass(frozen=True)
class Line:
    """A point is the mean of the readings that it stands for, between their extremes. A null is a gap."""

    times: list[float]
    values: Figures
    low: Figures
    high: Figures


@dataclass(frozen=True)
class SignalTrend:
    unit: str
    start: float
    end: float
    line: Line
    marks: Marks


@dataclass(frozen=True)
class ResultTrend(SignalTrend):
    uncertainty: Figures


@dataclass(frozen=True)
class Band:
    """Where the signal must stay from `start` on. For drift, it is the ends of the `fitted` line that must."""

    start: float
    low: float | None
    high: float | None
    fitted: tuple[float, float] | None = None


@dataclass(frozen=True)
class CriterionTrend(SignalTrend):
    """`line` is the signal's. `measure` is the value that was compared with `limit`."""

    band: Band | None
    measure: Line
    limit: Figures


def _period(
    service: Running,
    start: datetime | None = None,
    end: datetime | None = None,
    seconds: Annotated[float | None, Query(gt=0, le=1e9, description="The length, in place of a start.")] = None,
) -> tuple[int, int]:
    """By default the whole journal. A time without a zone is in the plan's."""
    parts, zone = service.parts, service.plan.timezone
    snapshot = parts.current()
    last = moment_in(end, zone) if end else snapshot.time if snapshot else parts.clock.now()
    if start is not None:
        if (first := moment_in(start, zone)) > last:
            raise SteadyrunError("the period ends before it starts")
        return first, last
    oldest = min((service.reader.span() or (last,))[0], last)
    return oldest if seconds is None else max(last - round(seconds * SECOND), oldest), last


Span = Annotated[tuple[int, int], Depends(_period)]


def _figures(values: Floats) -> Figures:
    return [known(value) for value in values.tolist()]


def _line(curve: Curve, factor: float = 1.0, offset: float = 0.0) -> Line:
    mean, low, high = (_figures(values * factor + offset) for values in (curve.mean, curve.low, curve.high))
    return Line([milliseconds(time) for time in curve.times.tolist()], mean, low, high)


def _assessment_gap(service: Service) -> int:
    """Assessments are paced by real time, which a demo outruns."""
    return max(service.plan.longest_gap, round(3 * STORED_EVERY * max(service.parts.clock.speed, 1)))


@router.get("/signal")
def signal_trend(service: Running, name: str, span: Span) -> SignalTrend:
    """A signal in its own unit. Thinning keeps peaks and gaps."""
    plan, recorder, snapshot = service.plan, service.parts.recorder, service.parts.current()
    if name not in plan.index:
        raise SteadyrunError(f'"{name[:200]}" is not a signal; {suggest(name[:200], plan.index)}')
    source = SignalSource(service.reader, plan, snapshot.window if snapshot else None, recorder.logbook.exclusions)
    unit, line = plan.columns[plan.index[name]].unit.name, _line(source.curve(name, *span))
    return SignalTrend(unit, milliseconds(span[0]), milliseconds(span[1]), line, marks(service, name, *span))


@router.get("/result")
def result_trend(service: Running, name: str, span: Span, system: Units) -> ResultTrend:
    """A live result as it was stored. While it is withheld, it keeps its stored unit."""
    found = assessed_curves(service.reader, name, "result", *span, _assessment_gap(service))
    analysis = service.parts.analyst.analysis
    estimate = analysis.results.outcome.estimates.get(name) if analysis and analysis.results else None
    stored = shown = parse_unit(found.unit)
    if estimate and estimate.kind.unit(system).dimension == stored.dimension:
        shown = estimate.kind.unit(system)
    factor = stored.factor / shown.factor
    return ResultTrend(
        shown.name,
        milliseconds(span[0]),
        milliseconds(span[1]),
        _line(found.value, factor, shown.from_si(stored.offset)),
        marks(service, None, *span),
        _figures(found.beside * factor),
    )


def _band(service: Service, criterion: Criterion) -> Band | None:
    """A limit on steps has no band, nor have bounds on a signal that the method shifts first."""
    if criterion.rule == "bounds":
        return None if criterion.shift else Band(0, known(criterion.low), known(criterion.high))
    snapshot = service.parts.current()
    if snapshot is None or criterion.rule == "step" or (limit := snapshot.criteria[criterion.name].limit) is None:
        return None
    scans = snapshot.window.scans(np.array([criterion.column], np.intp))
    good = np.isfinite(scans.values[:, 0])
    values, start = scans.values[good, 0], milliseconds(int(scans.times[0]))
    if len(values) < 2:
        return None
    if criterion.rule == "drift":
        seconds = (scans.times[good] - scans.times[good][0]) / SECOND
        first, last = np.polyval(np.polyfit(seconds, values, 1), seconds[[0, -1]]).tolist()
        return Band(start, (first + last - limit) / 2, (first + last + limit) / 2, (first, last))
    middle, half = (
        ((values.min() + values.max()) / 2, limit / 2) if criterion.rule == "range" else (values.mean(), limit)
    )
    return Band(start, float(middle - half), float(middle + half))


@router.get("/criterion")
def criterion_trend(service: Running, name: str, span: Span) -> CriterionTrend:
    """A criterion's signal with its present band, and its value against its limit."""
    criteria = {criterion.name: criterion for criterion in service.plan.criteria}
    if name not in criteria:
        raise SteadyrunError(f'"{name[:200]}" is not a criterion; {suggest(name[:200], criteria)}')
    signal = signal_trend(service, criteria[name].signal, span)
    found = assessed_curves(service.reader, name, "criterion", *span, _assessment_gap(service))
    # Values from an earlier plan with another unit are left out.
    factor = 1.0 if found.unit == signal.unit else np.nan
    return CriterionTrend(
        **vars(signal),
        band=_band(service, criteria[name]),
        measure=_line(found.value, factor),
        limit=_figures(found.beside * factor),
    )
