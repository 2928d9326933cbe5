"""Trends of signals, results and criteria. Times in the answers are milliseconds since 1970, ready to plot."""

from datetime import datetime
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Depends, Query

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.figures import known
from steadyrun.core.records import SECOND, Floats, moment_in
from steadyrun.core.units import parse_unit
from steadyrun.runtime.analyst import STORED_EVERY
from steadyrun.runtime.backend import Backend
from steadyrun.views.bands import live_band
from steadyrun.views.plots import CriterionTrend, Figures, Line, ResultTrend, SignalTrend, milliseconds
from steadyrun.views.trends import SignalSource, TrendCurve, assessed_curves
from steadyrun.web.context import Running, Units
from steadyrun.web.marks import marks

router = APIRouter(prefix="/trend", tags=["viewing"])


def _period(
    service: Running,
    start: datetime | None = None,
    end: datetime | None = None,
    seconds: Annotated[float | None, Query(gt=0, le=1e9, description="The length, in place of a start.")] = None,
) -> tuple[int, int]:
    """By default the whole journal. A time without a zone is in the plan's."""
    zone = service.plan.timezone
    last = service.end() if seconds is None and service.span else service.now()
    if end is not None:
        last = moment_in(end, zone)
    if start is not None:
        if (first := moment_in(start, zone)) > last:
            raise SteadyrunError("the period ends before it starts")
        return first, last
    oldest = min((service.reader.span() or (last,))[0], last)
    return oldest if seconds is None else max(last - round(seconds * SECOND), oldest), last


Span = Annotated[tuple[int, int], Depends(_period)]


def _figures(values: Floats) -> Figures:
    return [known(value) for value in values.tolist()]


def _line(curve: TrendCurve, factor: float = 1.0, offset: float = 0.0) -> Line:
    mean, low, high = (_figures(values * factor + offset) for values in (curve.mean, curve.low, curve.high))
    return Line([milliseconds(time) for time in curve.times.tolist()], mean, low, high)


def _assessment_gap(service: Backend) -> int:
    """Assessments are paced by real time, which a demo outruns."""
    return max(service.plan.longest_gap, round(3 * STORED_EVERY * max(service.speed, 1)))


@router.get("/signal")
def signal_trend(service: Running, name: str, span: Span) -> SignalTrend:
    """A signal in its own unit. Thinning keeps peaks and gaps."""
    plan, snapshot = service.seen()
    source = SignalSource(service.record, plan, snapshot.window if snapshot else None)
    if (unit := source.unit(name)) is None:
        raise SteadyrunError(f'"{name[:200]}" is not a signal; {suggest(name[:200], plan.index)}')
    line = _line(source.curve(name, unit, *span))
    return SignalTrend(unit.name, milliseconds(span[0]), milliseconds(span[1]), line, marks(service, name, *span))


@router.get("/result")
def result_trend(service: Running, name: str, span: Span, system: Units) -> ResultTrend:
    """A live result as it was stored. While it is withheld, it keeps its stored unit."""
    found = assessed_curves(service.reader, name, "result", *span, _assessment_gap(service))
    analysis = service.newest_analysis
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
        band=live_band(criteria[name], service.current()),
        measure=_line(found.value, factor),
        limit=_figures(found.beside * factor),
    )
