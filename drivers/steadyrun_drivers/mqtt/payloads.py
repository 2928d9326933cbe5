"""A message's text as a document, and the numbers and times in it. No I/O."""

import json
import math
import re
from datetime import datetime

LARGEST_MESSAGE = 1_000_000  # bytes
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MOST_SECONDS = 1e11  # since 1970: the year 5138. As milliseconds it is 1973, so no present time is in doubt


def parse_payload(payload: bytes) -> object:
    """JSON, or else the text."""
    text = payload.decode("utf-8-sig", errors="replace").strip("\0 \t\r\n")
    try:
        return json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        return text


def as_number(value: object) -> float:
    """A finite number, or `ValueError` with what stands there instead."""
    if isinstance(value, bool) or (isinstance(value, str) and _DECIMAL.fullmatch(value.strip())):
        value = float(value)
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, dict):
        raise ValueError(f"a JSON object; set field to reach one of: {', '.join(value):.80}")
    shown = "a list" if isinstance(value, list) else f"{json.dumps(value):.60}"
    raise ValueError(f"{shown} is not a number")


def as_text(value: object) -> str:
    """An id or a quality code in one spelling, so that 192, 192.0 and "192" are the same. Null is empty."""
    if isinstance(value, str):
        return value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, dict | list):
        return "a JSON object or list"
    return "" if value is None else json.dumps(value)


def as_time(value: object) -> float:
    """Seconds since 1970, from ISO 8601 with a zone or a count of s, ms, µs or ns. Otherwise `ValueError`."""
    try:
        if isinstance(value, str) and not _DECIMAL.fullmatch(value.strip()):
            moment = datetime.fromisoformat(value.strip())
        else:
            seconds = as_number(value)
            while seconds > _MOST_SECONDS:
                seconds /= 1000
            return seconds
    except ValueError:
        raise ValueError(f'its time, "{as_text(value):.40}", is neither ISO 8601 nor a count since 1970') from None
    if moment.tzinfo is None:
        raise ValueError("its time has no zone; have the publisher add one, such as Z for UTC")
    return moment.timestamp()
