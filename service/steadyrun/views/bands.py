"""A criterion's band: where its signal must stay. The report's plots and the page's trends both draw it."""

import numpy as np

from steadyrun.core.figures import known
from steadyrun.core.records import SECOND
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.statistics.summary import Summary
from steadyrun.plan.criteria import Criterion
from steadyrun.views.plots import Band, milliseconds

Edges = tuple[float, float]
"""A band's lower and upper edge, in the signal's unit. An edge is infinite where there is none."""


def _bounds(criterion: Criterion) -> Edges | None:
    """Bounds that apply to the signal only after a correction cannot be drawn on it."""
    return None if criterion.shift else (criterion.low, criterion.high)


def _around(criterion: Criterion, limit: float, *, lowest: float, highest: float, level: float) -> Edges | None:
    """The band that a limit leaves readings with these extremes, which lie about `level`."""
    match criterion.rule:
        case "deviation" | "running_mean":
            centre = level
            half_width = limit
        case "drift":
            centre = level
            half_width = limit / 2
        case "range":
            centre = (lowest + highest) / 2
            half_width = limit / 2
        case _:  # a limit on steps leaves the level free
            return None
    return float(centre - half_width), float(centre + half_width)


def period_band(criterion: Criterion, limit: float | None, summary: Summary) -> Edges | None:
    """Over a whole period, such as a run."""
    if criterion.rule == "bounds":
        return _bounds(criterion)
    if limit is None:
        return None
    column = criterion.column
    return _around(
        criterion, limit, lowest=summary.low[column], highest=summary.high[column], level=summary.usable.mean[column]
    )


def live_band(criterion: Criterion, snapshot: Snapshot | None) -> Band | None:
    """Over the live window. For drift it lies about the middle of the fitted line."""
    if criterion.rule == "bounds":
        edges = _bounds(criterion)
        return None if edges is None else Band(0, known(edges[0]), known(edges[1]))
    if snapshot is None or (limit := snapshot.criteria[criterion.name].limit) is None:
        return None
    scans = snapshot.window.scans(np.array([criterion.column], np.intp))
    good = np.isfinite(scans.values[:, 0])
    values = scans.values[good, 0]
    if len(values) < 2:
        return None
    level = values.mean()
    fitted = None
    if criterion.rule == "drift":
        seconds = (scans.times[good] - scans.times[good][0]) / SECOND
        first, last = np.polyval(np.polyfit(seconds, values, 1), seconds[[0, -1]]).tolist()
        fitted = (first, last)
        level = (first + last) / 2
    edges = _around(criterion, limit, lowest=values.min(), highest=values.max(), level=level)
    return None if edges is None else Band(milliseconds(int(scans.times[0])), *edges, fitted)
