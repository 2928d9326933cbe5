"""Whom an InfluxDB blames for a failed write. Its status alone does not tell, so the body is read too."""

import re
from enum import Enum, auto

TOO_LARGE = 413
_DROPPED = re.compile(rb"dropped=(\d{1,9})")
# What no later try can mend. Early versions of InfluxDB 2 say it under 500.
_OF_POINTS = re.compile(rb"dropped=\d|beyond retention policy|field type conflict", re.IGNORECASE)
_OF_LINES = re.compile(
    rb"partial write|unable to parse|failed to parse line|parsing (failed )?for (line protocol|write_lp)"
    rb"|line_number|invalid column type",
    re.IGNORECASE,
)
_OF_DATABASES = re.compile(rb"limit of \d+ databases|too many databases", re.IGNORECASE)


class Blame(Enum):
    LINES = auto()
    SERVER = auto()
    UNCLEAR = auto()  # InfluxDB 3 answers 400 to faults of its own as well as to bad lines


def blame(status: int, text: bytes) -> Blame:
    if _OF_DATABASES.search(text):
        return Blame.SERVER
    if status in (TOO_LARGE, 422) or (status in (400, 500) and _OF_POINTS.search(text)):
        return Blame.LINES
    if status == 400:
        return Blame.LINES if _OF_LINES.search(text) else Blame.UNCLEAR
    return Blame.SERVER


def dropped_points(text: bytes) -> int | None:
    found = _DROPPED.search(text)
    return int(found[1]) if found else None
