"""The report's section on performance between tests: each result's change from its baseline, day by day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, tzinfo

from steadyrun.conduct.monitoring.baselines import chosen_baselines
from steadyrun.conduct.monitoring.comparison import monitor_journal
from steadyrun.core import figures
from steadyrun.core.records import from_iso, to_datetime
from steadyrun.report.evidence import Evidence
from steadyrun.report.svg import COLOURS, GREY, INK, RED, Canvas, Frame, Picture, extent
from steadyrun.report.tables import NONE, Cell, Flagged, Table, number, prose, signed, with_unit
from steadyrun.views.monitoring import (
    BaselineDocument,
    CourseDocument,
    DayDocument,
    MonitoringDocument,
    in_words,
    monitoring_document,
    with_interval,
)

_WIDTH, _HEIGHT = 670, 170
_BAND = "#d3e2f0"
_MOST_DATES = 7


@dataclass(frozen=True)
class BaselinePart:
    """What the section shows for one baseline."""

    baseline: BaselineDocument
    table: Table
    pictures: Sequence[Picture]


@dataclass(frozen=True)
class MonitoringSection:
    """The whole section."""

    document: MonitoringDocument
    parts: Sequence[BaselinePart]


def monitoring_section(evidence: Evidence) -> MonitoringSection | None:
    """None until a baseline has been chosen."""
    if not chosen_baselines(evidence.logbook):
        return None
    monitoring = monitor_journal(evidence.record, evidence.runs)
    document = monitoring_document(monitoring, evidence.system)
    zone = monitoring.plan.timezone
    parts = [
        BaselinePart(one, _table(one), [_picture(each, zone) for each in one.results.values() if each.change])
        for one in document.baselines
    ]
    return MonitoringSection(document, parts)


def _date(time: str, zone: tzinfo) -> date:
    return to_datetime(from_iso(time)).astimezone(zone).date()


def _table(baseline: BaselineDocument) -> Table:
    header = ("Result", ">Baseline", ">Change", ">From constant errors", ">Limit", "Unit", "Verdict")
    return Table("", header, [_row(course) for course in baseline.results.values()])


def _row(course: CourseDocument) -> list[Cell]:
    change = course.change
    return [
        course.title,
        figures.quantity(course.baseline, figures.unit_name(course.unit), 5),
        with_interval(change.value, change.uncertainty) if change else NONE,
        f"± {number(change.systematic, 2)}" if change else NONE,
        signed(course.limit, 3),
        in_words(course.change_unit),
        Flagged(course.verdict_words) if course.verdict == "lasting_loss" else course.verdict_words,
    ]


def _picture(course: CourseDocument, zone: tzinfo) -> Picture:
    def across(day: DayDocument) -> int:
        return _date(day.time, zone).toordinal()

    means = [(across(day), day.change) for day in course.days if day.change is not None]
    alike = [(across(day), day.like_for_like) for day in course.days if day.like_for_like is not None]
    bounded = [(across(day), day.change or 0.0, day.uncertainty) for day in course.days if day.uncertainty is not None]
    outline = [(x, y + half) for x, y, half in bounded] + [(x, y - half) for x, y, half in reversed(bounded)]
    heights = [0.0, course.limit or 0.0, *(day.difference for day in course.days), *(y for _, y in outline + alike)]
    first = across(course.days[0]) - 1
    last = across(course.days[-1]) + 1

    canvas = Canvas(_WIDTH, _HEIGHT)
    frame = Frame(canvas, (first, last), extent(heights), above=6, below=18, right=48)
    canvas.area([frame.at(*point) for point in outline], _BAND)
    for name, level, colour in (("Baseline", 0.0, INK), ("Limit", course.limit, RED)):
        if level is not None:
            right, height = frame.at(last, level)
            canvas.line([frame.at(first, level), (right, height)], colour, 0.8, "5 2")
            canvas.text((right + 3, height), name, "start", colour)
    for day in course.days:
        x, y = frame.at(across(day), day.difference)
        canvas.add("circle", cx=x, cy=y, r=1.5, fill=GREY)
    canvas.line([frame.at(*point) for point in means], COLOURS[0], 1.6)
    canvas.line([frame.at(*point) for point in alike], COLOURS[1], 1.6, "2 2")
    step = (last - first) // _MOST_DATES + 1
    frame.x_axis([(day, date.fromordinal(day).isoformat()) for day in range(first + 1, last, step)])
    title = with_unit(f"{course.title}: change from the baseline", in_words(course.change_unit))
    lines: list[Cell] = [prose(course.message)]
    if course.verdict == "lasting_loss" and course.since:
        lines.append(Flagged(f"{course.verdict_words} since {_date(course.since, zone)}."))
    if alike:
        lines.append("The dotted line is the change at the baseline's load and weather.")
    return Picture(title, canvas.finished(title), lines)
