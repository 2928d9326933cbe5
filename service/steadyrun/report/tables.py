"""Tables of text for the templates, and figures and times as a report writes them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from itertools import islice
from typing import TypeVar

from steadyrun.core import figures
from steadyrun.core.records import ResultReading, to_datetime
from steadyrun.plan.model import Plan
from steadyrun.views.titles import titles_of

Item = TypeVar("Item")
NONE = "–"
MOST_ROWS = 400
_ROUNDING_NOISE = 1e-7
"""No result is so small in its unit of display, except by the rounding of a balance that closes."""


@dataclass(frozen=True)
class Flagged:
    """A cell that must catch the eye."""

    text: str


@dataclass(frozen=True)
class Titled:
    """A title in words, with its key small beside it."""

    title: str
    key: str


Cell = str | Flagged | Titled


@dataclass(frozen=True)
class Table:
    """A heading that starts with ">" is that of a column of numbers. `groups` are headings above, with their spans.

    Numbers in such a column, and units under the heading "Unit", are printed as the live page writes them.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left_out: int = 0
    groups: Sequence[tuple[str, int]] = ()


def capped(
    caption: str,
    header: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    count: int,
    groups: Sequence[tuple[str, int]] = (),
) -> Table:
    """The first of `count` rows, with a note of how many more there are."""
    return Table(caption, header, list(islice(rows, MOST_ROWS)), max(count - MOST_ROWS, 0), groups)


def in_groups(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """As few groups as will do, of nearly equal size."""
    size = math.ceil(len(items) / math.ceil(len(items) / most)) if items else 1
    return [items[first : first + size] for first in range(0, len(items), size)]


def number(value: float | None, digits: int = 6) -> str:
    return NONE if value is None or not math.isfinite(value) else figures.plain(value, digits)


def signed(value: float | None, digits: int = 4) -> str:
    return ("+" if value is not None and value > 0 else "") + number(value, digits)


def value_and_uncertainty(reading: ResultReading | None) -> tuple[str, str]:
    if reading is None:
        return NONE, ""
    if reading.uncertainty is None or reading.uncertainty < _ROUNDING_NOISE:
        return number(reading.value if abs(reading.value) >= _ROUNDING_NOISE else 0.0), ""
    value, uncertainty = figures.with_uncertainty(reading.value, reading.uncertainty)
    return figures.grouped(value), f"± {figures.grouped(uncertainty)}"


def signal_cell(plan: Plan, name: str) -> Titled:
    return Titled(titles_of(plan).signal(name), name)


def with_unit(title: str, unit: str) -> str:
    return f"{title}, {figures.unit_name(unit)}" if unit else title


def prose(message: str) -> str:
    """One of the service's messages, with its degrees as the live page has them."""
    return re.sub(r"(?<=\d )(delta_)?deg[CFR]\b", lambda unit: figures.unit_name(unit[0]), message)


def local(time: int, zone: tzinfo) -> str:
    """With the zone's abbreviation, which tells apart the two hours of a change of the clocks."""
    moment = to_datetime(time).astimezone(zone)
    fraction = f".{moment.microsecond:06}".rstrip("0") if moment.microsecond else ""
    return f"{moment:%Y-%m-%d %H:%M:%S}{fraction[:4]} {moment:%Z}"


def sentence(text: str) -> str:
    """For messages that start with a word; one that starts with a signal's name must keep its case."""
    return text[:1].upper() + prose(text[1:]) + ("" if text.endswith(".") else ".")
