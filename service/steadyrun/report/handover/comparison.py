"""Where a file that was handed over differs from the one that is made again."""

import html
import json
import math
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from zipfile import ZipFile

from steadyrun.views.handover import Discrepancy

_SHARE = 1e-6
_NOISE = 1e-7
"""Another processor rounds otherwise, and the finite differences behind an uncertainty magnify that. So figures are
the same within this share, or within the noise that is left of a balance that closes."""
_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
_UNROUNDED = 8  # characters, or seven digits; a shorter number must be the same to the letter
_TAG = re.compile(r"<[^<>]*>")
_CONTEXT = 60
_ABSENT = object()
_DATED_PART = "docProps/core.xml"


def _are_close(sent: float, found: float) -> bool:
    return math.isclose(sent, found, rel_tol=_SHARE, abs_tol=_NOISE)


def _is_same_text(sent: str, found: str) -> bool:
    if sent == found:
        return True
    ours = _DECIMAL.split(found.replace("\u202f", ""))
    theirs = _DECIMAL.split(sent.replace("\u202f", ""))
    if ours[::2] != theirs[::2]:
        return False
    return all(
        one == other or (max(len(one), len(other)) >= _UNROUNDED and _are_close(float(one), float(other)))
        for one, other in zip(theirs[1::2], ours[1::2], strict=True)
    )


def _excerpts(sent: str, found: str) -> tuple[str, str]:
    """Of each, what lies around the first character that differs."""
    place = next((at for at, (one, other) in enumerate(zip_longest(sent, found)) if one != other), 0)
    around = slice(max(place - _CONTEXT, 0), place + _CONTEXT)
    return sent[around], found[around]


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def figures_in(path: Path) -> int:
    """How many numbers a JSON file has."""
    numbers: list[str] = []
    json.loads(path.read_bytes(), parse_float=numbers.append, parse_int=numbers.append)
    return len(numbers)


def of_json(sent: Path, found: Path, *, may_have_grown: bool) -> Iterator[Discrepancy]:
    """With `may_have_grown`, keys that only today's has are a later version's, and no difference."""

    def written(value: Any) -> str:
        return "nothing" if value is _ABSENT else json.dumps(value, ensure_ascii=False)

    def compared(place: str, theirs: Any, ours: Any) -> Iterator[Discrepancy]:
        if isinstance(theirs, dict) and isinstance(ours, dict):
            for key in theirs if may_have_grown else theirs | ours:
                yield from compared(f"{place}.{key}", theirs.get(key, _ABSENT), ours.get(key, _ABSENT))
        elif isinstance(theirs, list) and isinstance(ours, list):
            for number, pair in enumerate(zip_longest(theirs, ours, fillvalue=_ABSENT), start=1):
                label = pair[1].get("number", number) if isinstance(pair[1], dict) else number
                yield from compared(f"{place}[{label}]", *pair)
        elif _is_number(theirs) and _is_number(ours):
            if not _are_close(theirs, ours):
                yield Discrepancy(sent.name, place[1:], written(theirs), written(ours))
        elif not _is_same_text(written(theirs), written(ours)):
            yield Discrepancy(sent.name, place[1:], *_excerpts(written(theirs), written(ours)))

    yield from compared("", *(json.loads(path.read_bytes(), object_pairs_hook=_once_each) for path in (sent, found)))


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ in which of two values they take."""
    if len(table := dict(pairs)) < len(pairs):
        raise ValueError("a key is there twice")
    return table


def of_text(sent: Path, found: Path) -> Iterator[Discrepancy]:
    """Line by line. Once lines were added or removed, only the first that differs is told."""
    theirs, ours = (path.read_bytes().decode(errors="replace").split("\n") for path in (sent, found))
    for number, pair in enumerate(zip_longest(theirs, ours, fillvalue="(the end)"), start=1):
        if _is_same_text(*pair):
            continue
        as_read = [" ".join(html.unescape(_TAG.sub(" ", line)).split()) for line in pair]
        yield Discrepancy(sent.name, f"line {number}", *_excerpts(*(pair if as_read[0] == as_read[1] else as_read)))
        if len(theirs) != len(ours):
            return


def of_workbook(sent: Path, found: Path) -> Iterator[Discrepancy]:
    """Every part of it, since a format, a formula or a hidden row can mislead as well as a value."""
    with ZipFile(sent) as theirs, ZipFile(found) as ours:
        if sorted(theirs.namelist()) != sorted(ours.namelist()):
            parts = (" ".join(sorted(book.namelist())) for book in (theirs, ours))
            yield Discrepancy(sent.name, "its parts, as when it is saved again", *_excerpts(*parts))
            return
        sheets = ElementTree.fromstring(ours.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        titles = {f"xl/worksheets/sheet{number}.xml": one.attrib["name"] for number, one in enumerate(sheets, start=1)}
        for part in ours.namelist():
            if part != _DATED_PART and not _is_identical(theirs.open(part), ours.open(part)):
                yield from _of_part(sent.name, titles.get(part, part), theirs.open(part), ours.open(part))


def _is_identical(sent: IO[bytes], found: IO[bytes]) -> bool:
    with sent, found:
        while (chunk := sent.read(1 << 20)) == found.read(1 << 20):
            if not chunk:
                return True
    return False


def _elements(part: IO[bytes]) -> Iterator[tuple[str, str, dict[str, str], str]]:
    """Each with the cell that it is in, its tag, its attributes and its text. Rows are not kept."""
    cell = ""
    with part:
        for event, element in ElementTree.iterparse(part, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                cell = element.get("r", "") if tag == "c" else cell
                continue
            cell = element.get("r", "") if tag == "row" else cell
            yield cell, tag, dict(element.attrib), element.text or ""
            if tag == "row":
                cell = ""
                element.clear()


def _of_part(file: str, title: str, sent: IO[bytes], found: IO[bytes]) -> Iterator[Discrepancy]:
    end: tuple[str, str, dict[str, str], str] = ("", "the end", {}, "")
    for theirs, ours in zip_longest(_elements(sent), _elements(found), fillvalue=end):
        if theirs == ours:
            continue
        cell, tag, _, text = ours
        place = f"{title}!{cell}" if cell else title
        if theirs[:3] != ours[:3]:
            yield Discrepancy(file, f"{place}, in its form", *_excerpts(str(theirs[1:]), str(ours[1:])))
            return
        if not (_are_close(float(theirs[3]), float(text)) if tag == "v" else _is_same_text(theirs[3], text)):
            yield Discrepancy(file, place, *_excerpts(theirs[3], text))
