"""InfluxDB line protocol, with times in nanoseconds. No I/O."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from pydantic_core import to_json

from steadyrun.core.event_encoding import encode
from steadyrun.core.events import ChangeFound, Event
from steadyrun.core.readings import is_estimated, is_unusable
from steadyrun.core.records import Assessment, Scans, from_iso
from steadyrun_drivers import Quality

_LONGEST_TEXT = 60_000  # bytes; InfluxDB 2 stops at 64 KB
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# No escape lets a backslash stand before a separator or end a tag, so a look-alike takes its place.
_UNSAFE_BACKSLASHES = re.compile(r"\\+(?=[ ,=]|$)")
_QUALITY_FIELDS = {quality.value: b'quality="%b"' % quality.label.encode() for quality in Quality}
_EVENT_FIELDS = ("message", "subject", "severity", "author")


def stored_tag(text: str) -> str:
    """A name as the database holds it."""
    text = _CONTROL.sub(lambda found: f"%{ord(found[0]):02X}", text)
    return _UNSAFE_BACKSLASHES.sub(lambda found: "＼" * len(found[0]), text)


def _tag(text: str) -> str:
    return re.sub(r"[ ,=]", r"\\\g<0>", stored_tag(text))


def _series(measurement: str, tags: Mapping[str, str | None]) -> bytes:
    """A tag without a value is left out, as InfluxDB refuses it."""
    pairs = (f",{key}={_tag(value)}" for key, value in sorted(tags.items()) if value)
    return f"{measurement}{''.join(pairs)} ".encode(errors="replace")


def _field(value: float | str) -> str:
    """Every number is a float, so that no field ever has two types."""
    if not isinstance(value, str):
        return repr(float(value))
    text = _CONTROL.sub(" ", value).encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore")
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _line(series: bytes, fields: Mapping[str, float | str | None], time: int) -> bytes:
    known = (
        f"{key}={_field(value)}"
        for key, value in fields.items()
        if value is not None and (isinstance(value, str) or math.isfinite(value))
    )
    return b"%b%b %d\n" % (series, ",".join(known).encode(), time * 1000)


class SignalLines:
    """A plan's signals, with all that is the same in every scan built once."""

    def __init__(self, names_and_units: Iterable[tuple[str, str]], logger: str | None) -> None:
        self._series = [
            _series("signals", {"logger": logger, "signal": name, "unit": unit}) for name, unit in names_and_units
        ]
        self._starts = [series + b"value=" for series in self._series]

    def encode(self, scans: Scans) -> bytes:
        width = len(self._series)
        values, quality = scans.values.ravel(), scans.quality.ravel()
        if not values.size:
            return b""
        # The shortest digits that give back the same float, in a quarter of the time that repr takes.
        numbers = to_json(values.tolist())[1:-1].split(b",")
        starts = self._starts * len(scans)
        is_bad = is_unusable(quality) | ~np.isfinite(values)
        codes = np.where(is_unusable(quality), quality, Quality.NOT_A_NUMBER)[is_bad].tolist()
        for at, code in zip(np.flatnonzero(is_bad).tolist(), codes, strict=True):
            starts[at], numbers[at] = self._series[at % width], _QUALITY_FIELDS.get(code, b'quality="unknown"')
        for at in np.flatnonzero(is_estimated(quality) & ~is_bad).tolist():
            numbers[at] += b"," + _QUALITY_FIELDS[Quality.ESTIMATED]
        ends = list[bytes]()
        for time in scans.times.tolist():
            ends += [b" %d\n" % (time * 1000)] * width
        parts = [b""] * (3 * len(numbers))
        parts[0::3], parts[1::3], parts[2::3] = starts, numbers, ends
        return b"".join(parts)


def as_simulated(body: bytes) -> bytes:
    """Whole lines, each with the tag that keeps it apart from real readings. No measurement's name needs an escape."""
    return re.sub(rb"(?m)^\w+", rb"\g<0>,simulated=true", body)


def assessment_lines(assessment: Assessment, logger: str | None) -> Iterator[bytes]:
    time, state = assessment.time, assessment.state
    stable = {"stable": 1.0, "unstable": 0.0}.get(state)
    yield _line(_series("status", {"logger": logger}), {"state": state, "stable": stable}, time)
    for name, result in assessment.results.items():
        if math.isfinite(result.value):
            series = _series("results", {"logger": logger, "result": name, "unit": result.unit})
            yield _line(series, {"value": result.value, "uncertainty": result.uncertainty, "state": state}, time)
    for name, each in assessment.criteria.items():
        series = _series("criteria", {"criterion": name, "logger": logger, "unit": each.unit})
        yield _line(series, {"value": each.value, "limit": each.limit, "used": each.used, "state": each.state}, time)


def health_lines(status: Mapping[str, Any], time: int, logger: str | None) -> Iterator[bytes]:
    """From the /status document."""
    yield _line(_series("health", {"logger": logger}), {**status["disk"], "missed": status["scans"]["missed"]}, time)
    for name, output in status["outputs"].items():
        yield _line(_series("outputs", {"logger": logger, "output": name}), {"backlog": output["backlog"]}, time)


def change_lines(event: ChangeFound, logger: str | None) -> Iterator[bytes]:
    """Each day has one point, which a later event overwrites."""
    series = _series("changes", {"case": event.case, "logger": logger, "result": event.result})
    for day, fields in event.days.items():
        yield _line(series, fields, from_iso(day))


def event_line(event: Event, order: int, logger: str | None) -> bytes:
    """`order` counts the earlier events of the same time, which this one would otherwise overwrite."""
    fields: dict[str, float | str | None] = {"id": event.id, "message": event.kind.replace("_", " ")}
    content = encode(event)
    fields |= {key: str(content[key]) for key in _EVENT_FIELDS if content.get(key) not in (None, "")}
    fields["data"] = json.dumps(content, separators=(",", ":"))
    return _line(_series("events", {"kind": event.kind, "logger": logger, "order": str(order)}), fields, event.time)
