"""Each criterion over a run: its table, and a plot of its signal within its band."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.history import History
from steadyrun.core.records import SECOND, CriterionReading, Floats, Scans, to_datetime
from steadyrun.engine.statistics.summary import Summary
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.wording import rule_in_words
from steadyrun.report.evidence import Evidence
from steadyrun.report.svg import COLOURS, GREEN, GREY, RED, Canvas, Frame, Picture, Ticks, extent
from steadyrun.report.tables import NONE, Cell, Flagged, Table, Titled, capped, number, signed, with_unit
from steadyrun.views.bands import Edges, period_band
from steadyrun.views.titles import Titles, titles_of

_MOST_PLOTS, _PLOTS_WITHOUT_CRITERIA, _MOST_STRETCHES = 24, 12, 120
_TICK_SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
Judged = tuple[Criterion, CriterionReading]


def _judged(each: RunAssessment) -> list[Judged]:
    verdicts = each.criteria
    return [(one, verdicts.reading(place)) for place, one in enumerate(verdicts.criteria)] if verdicts else []


def _worst_first(judged: list[Judged]) -> list[Judged]:
    return sorted(judged, key=lambda pair: (pair[1].state == "met", -(pair[1].used or 0.0)))


def _criterion_row(criterion: Criterion, reading: CriterionReading, summary: Summary, titles: Titles) -> list[Cell]:
    column = criterion.column
    seconds = float(summary.last_time[column] - summary.first_time[column])
    return [
        Titled(titles.signal(criterion.signal), criterion.name),
        criterion.rule.replace("_", "\u00a0"),
        criterion.unit.name,
        number(float(summary.usable.mean[column])),
        signed(float(summary.last[column]) - float(summary.first[column]), 3),
        signed(float(summary.slope[column]) * seconds, 3),
        number(reading.value, 4),
        number(reading.limit, 4),
        NONE if reading.used is None else f"{100 * reading.used:.0f} %",
        "met" if reading.state == "met" else Flagged(reading.state),
    ]


def criteria_table(each: RunAssessment) -> Table:
    assert each.summary is not None
    judged = _judged(each)
    ordered = sorted(judged, key=lambda pair: pair[1].state == "met")
    header = ("Criterion", "Rule", "Unit", ">Mean", ">End − start", ">Trend", ">Value", ">Limit", ">Used", "State")
    return capped(
        "", header, (_criterion_row(*pair, each.summary, titles_of(each.plan)) for pair in ordered), len(judged)
    )


class _Envelope:
    """Signals' lowest, highest and mean in equal stretches of a period, so that no spike is thinned away."""

    def __init__(self, start: int, end: int, stretches: int, signals: int) -> None:
        self._start, self._step = start, (end - start) // stretches + 1
        self.times = start + self._step * (np.arange(stretches) + 0.5)
        self.low, self.high = np.full((2, stretches, signals), np.nan)
        self._sums, self._counts = np.zeros((2, stretches, signals))

    def push(self, scans: Scans) -> None:
        rows, firsts = np.unique((scans.times - self._start) // self._step, return_index=True)
        good = ~np.isnan(scans.values)
        self.low[rows] = np.fmin(self.low[rows], np.fmin.reduceat(scans.values, firsts))
        self.high[rows] = np.fmax(self.high[rows], np.fmax.reduceat(scans.values, firsts))
        with np.errstate(over="ignore", invalid="ignore"):
            self._sums[rows] += np.add.reduceat(np.where(good, scans.values, 0.0), firsts)
        self._counts[rows] += np.add.reduceat(good.astype(float), firsts)

    def pieces(self, signal: int) -> Iterator[Floats]:
        """Rows of time, lowest, highest and mean, for each unbroken piece; a gap stays a gap."""
        rows = np.flatnonzero(self._counts[:, signal])
        for piece in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            mean = self._sums[piece, signal] / self._counts[piece, signal]
            yield np.column_stack([self.times[piece], self.low[piece, signal], self.high[piece, signal], mean])


@dataclass(frozen=True)
class _Band:
    """A band to draw, with whether its criterion holds and whether it is one of steadiness."""

    edges: Edges
    holds: bool
    steadiness: bool


def _band(criterion: Criterion, reading: CriterionReading, summary: Summary) -> _Band | None:
    if (edges := period_band(criterion, reading.limit, summary)) is None:
        return None
    return _Band(edges, reading.state != "violated", criterion.rule != "bounds" or criterion.steadiness)


def _time_ticks(start: int, end: int, zone: tzinfo) -> Ticks:
    least = (end - start) / SECOND / 4
    seconds = next((size for size in _TICK_SECONDS if size >= least), 86400 * math.ceil(least / 86400))
    form = "%H:%M:%S" if seconds < 60 else "%H:%M" if seconds < 86400 else "%m-%d"
    offset = to_datetime(start).astimezone(zone).utcoffset()
    first = start + (-start - round(offset.total_seconds() if offset else 0) * SECOND) % (min(seconds, 86400) * SECOND)
    times = range(first, end + 1, seconds * SECOND)
    return [(time, to_datetime(time).astimezone(zone).strftime(form)) for time in times]


def _caption(criterion: Criterion, reading: CriterionReading) -> Cell:
    text = f"{rule_in_words(criterion).replace('_', ' ')}: {number(reading.value, 4)}, limit {number(reading.limit, 4)}"
    return text if reading.state == "met" else Flagged(f"{text} ({reading.state})")


def _plot(each: RunAssessment, column: int, pieces: list[Floats], judged: list[Judged], zone: tzinfo) -> Picture:
    summary, signal = each.summary, each.plan.columns[column]
    assert summary is not None
    bands = [band for pair in judged if (band := _band(*pair, summary))]
    near = [band for band in bands if band.steadiness or not band.holds] or bands
    scale = extent([summary.low[column], summary.high[column], *(edge for band in near for edge in band.edges)])
    start, end = each.run.start, each.run.start + max(each.length, SECOND)
    canvas = Canvas(226, 104)
    frame = Frame(canvas, (start, end), scale, above=4, below=17)
    for piece in pieces:
        lows, highs, means = ([frame.at(min(row[0], end), row[part]) for row in piece.tolist()] for part in (1, 2, 3))
        canvas.area(lows + highs[::-1], "#9dbfdd")
        canvas.line(
            means if len(means) > 1 else [(means[0][0] - 1, means[0][1]), (means[0][0] + 1, means[0][1])], COLOURS[0]
        )
    for band in bands:
        for edge in band.edges:
            if scale[0] <= edge <= scale[1]:
                canvas.line([frame.at(start, edge), frame.at(end, edge)], GREEN if band.holds else RED, 1.1, "4 2")
    if not pieces:
        canvas.text(((frame.left + frame.right) / 2, 45), "no good reading", colour=GREY)
    frame.x_axis(_time_ticks(start, end, zone))
    title = with_unit(titles_of(each.plan).signal(signal.name), signal.unit.name)
    return Picture(title, canvas.finished(f"{title} against time"), [_caption(*pair) for pair in judged])


def stability_plots(evidence: Evidence, each: RunAssessment) -> tuple[list[Picture], int]:
    """The plots, and how many signals with a criterion have none: those farthest from their limits."""
    plan, summary, judged = each.plan, each.summary, _judged(each)
    assert summary is not None
    watched = list(dict.fromkeys(criterion.column for criterion, _ in _worst_first(judged)))
    columns = sorted(watched[:_MOST_PLOTS]) or list(range(min(len(plan.columns), _PLOTS_WITHOUT_CRITERIA)))
    stretches = max(min((summary.end - summary.start) // (2 * plan.interval), _MOST_STRETCHES), 1)
    envelope = _Envelope(summary.start, summary.end, stretches, len(columns))
    history = History(evidence.record, summary.start, each.run.terms)
    for signals in history.signals(plan, summary.end):
        envelope.push(signals.select(np.array(columns, np.intp)))
    pictures = [
        _plot(
            each,
            column,
            list(envelope.pieces(place)),
            [pair for pair in judged if pair[0].column == column],
            evidence.zone,
        )
        for place, column in enumerate(columns)
    ]
    return pictures, max(len(watched) - _MOST_PLOTS, 0)
