"""One name's history as arrays, quickly enough to plot a month."""

import math
import sqlite3
from collections.abc import Mapping, Sequence

import numpy as np

from steadyrun.journal import encoding
from steadyrun.journal.format import Row
from steadyrun.journal.stored import AssessedSeries, TrendSeries

MOST_POINTS = 3000
_BUCKET = np.dtype([("low", "<f4"), ("high", "<f4"), ("mean", "<f4")])
_UNKNOWN = (math.nan,) * 4


def thinned_assessments(connection: sqlite3.Connection, start: int, end: int) -> list[Row]:
    """All of the period's if they are few, else the first of each equal step of time, and the last."""
    within = "FROM assessments WHERE time BETWEEN ? AND ? ORDER BY time"
    if not connection.execute(f"SELECT 1 {within} LIMIT 1 OFFSET {MOST_POINTS}", (start, end)).fetchone():
        return list(map(Row._make, connection.execute(f"SELECT * {within}", (start, end))))
    time = connection.execute(f"SELECT time {within} LIMIT 1", (start, end)).fetchone()[0]
    last = Row(*connection.execute(f"SELECT * {within} DESC LIMIT 1", (start, end)).fetchone())
    step, rows = (last.time - time) // (MOST_POINTS - 1) + 1, []
    while found := connection.execute(f"SELECT * {within} LIMIT 1", (time, last.time - 1)).fetchone():
        rows.append(Row(*found))
        time += ((rows[-1].time - time) // step + 1) * step
    return [*rows, last]


def _place(name: str, kind: str, layout: encoding.AssessmentLayout) -> tuple[int, str] | None:
    """Where the name's numbers start in an assessment's body, and their unit."""
    if kind == "result":
        names, offset, size = layout.results, encoding.ASSESSMENT_HEADER.size, encoding.RESULT.size
    else:
        names, offset, size = layout.criteria, encoding.criteria_offset(layout), encoding.CRITERION.size
    return next(((offset + at * size, unit) for at, (each, unit) in enumerate(names) if each == name), None)


def series(name: str, kind: str, assessments: Sequence[tuple[Row, encoding.AssessmentLayout]]) -> AssessedSeries:
    layouts = {encoding.layout_number(row): layout for row, layout in assessments}
    by_layout = {number: _place(name, kind, layout) for number, layout in layouts.items()}
    places = [by_layout[encoding.layout_number(row)] for row, _ in assessments]
    unit = next((place[1] for place in reversed(places) if place), "")
    numbers, states = [], list[str]()
    for (row, _), place in zip(assessments, places, strict=True):
        if kind == "result":
            states.append(encoding.PLANT_STATES[encoding.ASSESSMENT_HEADER.unpack_from(row.body)[1]])
            found = (*encoding.RESULT.unpack_from(row.body, place[0]), *_UNKNOWN[:2]) if place else _UNKNOWN
        elif place:
            value, limit, used, state = encoding.CRITERION.unpack_from(row.body, place[0])
            states.append(encoding.CRITERION_STATES[state])
            found = (value, math.nan, limit, used)
        else:
            states.append("unknown")
        numbers.append(found if place and place[1] == unit else _UNKNOWN)
    values, uncertainty, limits, shares = np.array(numbers, np.float64).reshape(-1, 4).T
    times = np.array([row.time for row, _ in assessments], np.int64)
    return AssessedSeries(unit, times, values, uncertainty, limits, shares, tuple(states))


def trend(connection: sqlite3.Connection, columns: Mapping[int, int], start: int, end: int) -> TrendSeries:
    """`columns` gives the signal's place under each plan."""
    earlier = connection.execute("SELECT max(time) FROM trends WHERE time <= ?", (start,)).fetchone()[0]
    header, size = encoding.TREND_HEADER.size, _BUCKET.itemsize
    offsets = " ".join(f"WHEN {plan} THEN {1 + header + column * size}" for plan, column in columns.items())
    query = (
        f"SELECT time, plan, substr(body, 1, {header}), substr(body, CASE plan {offsets} END, {size})"
        " FROM trends WHERE time BETWEEN ? AND ? ORDER BY time"
    )
    found = connection.execute(query, (start if earlier is None else earlier, end)) if columns else ()
    rows = [row for row in found if isinstance(row[3], bytes) and len(row[3]) == size]
    ends = np.frombuffer(b"".join(row[2] for row in rows), "<i8").astype(np.int64)
    touching = ends >= start
    buckets = np.frombuffer(b"".join(row[3] for row in rows), _BUCKET)[touching]
    starts, plans = np.array([row[:2] for row in rows], np.int64).reshape(-1, 2)[touching].T
    low, high, mean = (buckets[part].astype(np.float64) for part in ("low", "high", "mean"))
    return TrendSeries(starts, ends[touching], low, high, mean, plans)
