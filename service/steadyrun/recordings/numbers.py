"""Numbers with either decimal mark, and the texts that loggers write in place of a number."""

import re
import unicodedata
from collections.abc import Iterable

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import quoted
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.stated_units import known_unit
from steadyrun_drivers import Quality

OVERLOAD = 9e36
"""SCPI instruments write ±9.9E+37 for an overload; others write 1E+37 or the largest 32-bit float."""

OTHER_MARK: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d++|[1-9]\d{{0,2}}(?P<group>[{other} '’])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in OTHER_MARK.items()
}
_NUMBER_AND_UNIT = re.compile(r"([-+−]? *[\d.,](?:[\d.,'’]|\s(?=\d{3}))*+(?:[eE][-+]?\d+)?)\s*([^\d\s.,:/+-].{0,30})")
_WORDS = {"true": 1.0, "false": 0.0}
_CAUSES = {
    Quality.OVERLOAD: re.compile(r"over|under|ovl|ovf|^[-+]?ol$"),
    Quality.TIMEOUT: re.compile(r"time ?d? ?out"),
    Quality.DEVICE_DOWN: re.compile(r"comm|shut|connect|offline"),
    Quality.NO_DATA: re.compile(r"no ?data|^null$|^none$|^-*$"),
    Quality.BAD_STATUS: re.compile(r"bad|fail|err|invalid|scan off|open|burn|config|pt created"),
}


def parse_number(text: str, mark: DecimalMark) -> float | None:
    """The number that `text` spells with this decimal mark. Thousands must be in groups of three."""
    if not text.isascii():
        text = re.sub("[\uff00-\uffef\u00a0\u202f\u2009]", _narrow, text).replace("−", "-")
    text = text.removesuffix("%").strip()
    if text[1:2] == " " and text[0] in "+-":  # a logger of fixed widths pads between the sign and the digits
        text = text[0] + text[1:].lstrip()
    if (match := _NUMBER[mark].fullmatch(text)) is None:
        return _WORDS.get(text.lower())
    return float((text.replace(match["group"], "") if match["group"] else text).replace(",", "."))


def _narrow(character: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", character[0])


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def split_reading(text: str) -> tuple[str, str]:
    """A cell such as "93.9 °C" as its number and the text behind it, which may be a unit."""
    if not text.isascii() and is_number(text):  # wide digits have their own point and signs
        return text, ""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    return (match[1], match[2]) if match and is_number(match[1]) else (text, "")


def is_reading(text: str) -> bool:
    """Whether a cell is a number, with or without a known unit behind it."""
    return is_number(text) or known_unit(split_reading(text)[1]) is not None


def cause_of(text: str) -> Quality:
    """Why a cell that holds this text has no reading."""
    lowered = text.lower()
    return next((quality for quality, words in _CAUSES.items() if words.search(lowered)), Quality.NOT_A_NUMBER)


class DecimalEvidence:
    """What a file's numbers show of their decimal mark. The first that can be read in only one way decides."""

    def __init__(self) -> None:
        self.proven: DecimalMark | None = None
        self.doubtful_cells = 0
        self._first_doubt: tuple[int, str, DecimalMark] | None = None
        self._columns_in_doubt: set[int] = set()
        self._columns_of_hundreds: set[int] = set()

    def add(self, line: int, cells: Iterable[tuple[int, str]]) -> None:
        """`cells` are pairs of a column and its text."""
        for column, cell in cells:
            if "." not in cell and "," not in cell:
                if len(cell) == 3 and cell.isdigit():
                    self._columns_of_hundreds.add(column)
                continue
            marks = [mark for mark in OTHER_MARK if parse_number(cell, mark) is not None]
            if len(marks) == 1:
                self.proven = marks[0]
                return
            if marks:
                self._first_doubt = self._first_doubt or (line, cell, "." if "." in cell else ",")
                self._columns_in_doubt.add(column)
                self.doubtful_cells += 1

    def decide(
        self, name: str, delimiter: str, setting: str, *, may_assume: bool = True
    ) -> tuple[DecimalMark, str | None]:
        """The mark, and a warning if it is assumed. `setting` is the key that settles the matter."""
        if self.proven or self._first_doubt is None:
            return self.proven or ".", None
        line, cell, mark = self._first_doubt
        looks_grouped = bool(self._columns_in_doubt & self._columns_of_hundreds)  # as 998 beside 1.002
        if mark == "." and (delimiter == "," or (delimiter != ";" and not looks_grouped)):
            return mark, None
        doubt = (
            f"{name}, line {line}: the {MARK_NAMES[mark]} in {quoted(cell)} may be a decimal mark or "
            "separate thousands, and no other number shows which"
        )
        if delimiter != ";" or looks_grouped or not may_assume:
            raise SteadyrunError(f'{doubt}; name the decimal mark with {setting} = "," or {setting} = "."')
        return mark, f'{doubt}. It was taken as a decimal mark; if not, set {setting} = "{OTHER_MARK[mark]}".'
