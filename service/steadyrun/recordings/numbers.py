"""Numbers with either decimal mark, and the texts that loggers write in place of a number."""

import math
import re
import unicodedata
from collections.abc import Iterable

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.account import quoted
from steadyrun.recordings.settings import DecimalMark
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
    if (match := _NUMBER[mark].fullmatch(text)) is None:
        return _WORDS.get(text.lower())
    return float((text.replace(match["group"], "") if match["group"] else text).replace(",", "."))


def _narrow(character: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", character[0])


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def parse_reading(text: str, mark: DecimalMark) -> tuple[float, Quality]:
    if (value := parse_number(text, mark)) is not None:
        return value, Quality.GOOD
    lowered = text.lower()
    causes = (quality for quality, words in _CAUSES.items() if words.search(lowered))
    return math.nan, next(causes, Quality.NOT_A_NUMBER)


class DecimalEvidence:
    """Decides the decimal mark from the first number that can be read in only one way."""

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
            raise SteadyrunError(f'{doubt}; set {setting} = "," or "." to name the decimal mark')
        return mark, f'{doubt}. It was taken as a decimal mark; if not, set {setting} = "{OTHER_MARK[mark]}".'
