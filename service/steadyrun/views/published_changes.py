"""The changes between tests as events, through which they reach the outputs."""

from collections.abc import Mapping

from steadyrun.core.events import ChangeFound
from steadyrun.journal import JournalReader
from steadyrun.views.monitoring import CourseDocument, DayDocument, MonitoringDocument

_Fields = Mapping[str, float | str | None]
_Subject = tuple[str | None, str]
"""A case and a result."""
_WITHDRAWN: _Fields = {"verdict": "withdrawn"}
_DIGITS = 6  # so that the rounding of another machine publishes nothing anew


def unpublished_changes(reader: JournalReader, document: MonitoringDocument, now: int) -> list[ChangeFound]:
    """The days that the journal lacks or has otherwise. A new baseline or an exclusion restates old ones."""
    published: dict[_Subject, dict[str, _Fields]] = {}
    for event in reader.events(ChangeFound):
        published.setdefault((event.case, event.result), {}).update(event.days)
    current = {
        (baseline.case, name): {day.time: _fields(course, day) for day in course.days}
        for baseline in document.baselines
        for name, course in baseline.results.items()
    }
    events = []
    for case, name in published | current:
        before = published.get((case, name), {})
        wanted = dict.fromkeys(before, _WITHDRAWN) | current.get((case, name), {})
        if days := {day: fields for day, fields in wanted.items() if before.get(day) != fields}:
            message = f"The change of {name} from its baseline was worked out up to {max(days)}"
            events.append(ChangeFound(now, case=case, result=name, days=days, message=message))
    return events


def _fields(course: CourseDocument, day: DayDocument) -> _Fields:
    numbers = {
        "daily": day.difference,
        "value": day.change,
        "uncertainty": day.uncertainty,
        "like_for_like": day.change if day.like_for_like is None else day.like_for_like,
        "limit": course.limit,
    }
    rounded = {key: None if number is None else float(f"{number:.{_DIGITS}g}") for key, number in numbers.items()}
    return {**rounded, "unit": course.change_unit, "verdict": day.verdict}
