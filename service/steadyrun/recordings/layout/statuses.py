"""Columns in which a logger or a historian says whether its own values are good."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from steadyrun.recordings.account import quoted, remedy
from steadyrun.recordings.headers import is_named, words
from steadyrun.recordings.layout.heading import Heading
from steadyrun.recordings.numbers import is_number, parse_number
from steadyrun_drivers import Quality

_GOOD = r"good|gut|buen[oa]|bon(ne)?|bo[ma]|buon[oa]|goed|dobr[ay]|хорош\w+|良好?|好"
_WORDS = {
    Quality.BAD_STATUS: re.compile(
        r"bad|fail|fault|(?<!no )err|invalid|time ?out|no ?data|shutdown|not (good|ok|valid)|offline|^n\.?ok"
        r"|burn ?out|(over|under) ?range"
        r"|schlecht|ungültig|gestört|störung|fehler|^mal[oa]?$|mauvais|défaut|inválid|ruim|cattiv|slecht|^zł[ay]"
        r"|плох|недостовер|不良|坏|故障"
    ),
    Quality.UNCERTAIN: re.compile(r"uncertain|question|doubt|suspect|substitut|unsicher|ersatz|incert|incierto|dudos"),
    Quality.GOOD: re.compile(rf"^(good|({_GOOD}|ok|gültig|válid[oa]|достоверно|正常)\b|valid|normal|no error|$)"),
}
_YES = {"1", "true", "yes", "y", "wahr", "ja"}
_NO = {"0", "false", "no", "n", "falsch", "nein"}
_ASKS_IF_GOOD = {"good", "valid", "validity", "validité", "gültig", "gültigkeit"}
_ASKS_IF_BAD = {"bad", "invalid", "questionable", "substituted"}
_OPC_GOOD = {"192", "216"}  # OPC DA: good, and good with a local override
_NOT_OPC = {str(code) for code in (*range(128, 192), *range(196, 216))}  # which it leaves unused
MOST_CODES = 20
_PLAIN_HEADER = re.compile(r"(opc|data|value)?(status|quality)(code)?|(is)?good")
# Headers that may be a status's, or as well a measurement's: Q is also a flow, and 质量 a mass.
_HINT = re.compile(r"q|err(or)?|fault|fehler|störung|confidence|health|质量")


def _verdict(text: str) -> Quality | None:
    return next((quality for quality, spellings in _WORDS.items() if spellings.search(text)), None)


def may_be_statuses(cells: Collection[str]) -> bool:
    """Whether these distinct cells are words or codes. A steam quality of 99.5 is a reading."""
    numbers = [cell for cell in cells if is_number(cell)]
    return len(numbers) <= MOST_CODES and not any(re.search(r"[.,]\d*[1-9]", number) for number in numbers)


def are_verdicts(cells: Collection[str]) -> bool:
    """Whether these distinct cells are statuses beyond doubt, whatever their header."""
    lowered = [cell.lower() for cell in cells]
    return any(re.fullmatch(_GOOD, cell) for cell in lowered) and all(_verdict(cell) is not None for cell in lowered)


def has_status_hint(header: str) -> bool:
    return any(map(_HINT.fullmatch, words(header)))


def looks_like_statuses(header: str, cells: Collection[str]) -> bool:
    """Whether a column that is not known as a status changes as one does. `cells` are its distinct ones."""
    verdicts = {_verdict(cell.lower()) for cell in cells}
    if None not in verdicts:
        return Quality.GOOD in verdicts and len(verdicts) > 1
    return len(cells) > 1 and has_status_hint(header) and may_be_statuses(cells)


class StatusColumn:
    """The meaning of one column's statuses. `good` is the plan's list of good ones, if it applies here.

    A plain status that is the first of a long file `is_decisive`: a code that is not understood refuses the file.
    """

    def __init__(
        self, heading: Heading, column: int, good: Sequence[str | int] | None = None, *, may_decide: bool = False
    ) -> None:
        header = heading.headers[column]
        first_cells = [row.at(column) for row in heading.data]
        self.column = column
        self.header = header
        self.is_decisive = may_decide and is_named(_PLAIN_HEADER, header)
        self._asks_if_good = not _ASKS_IF_GOOD.isdisjoint(words(header))
        self._asks_if_bad = not _ASKS_IF_BAD.isdisjoint(words(header))
        self._is_opc = not _OPC_GOOD.isdisjoint(first_cells) and _NOT_OPC.isdisjoint(first_cells)
        self._is_yes_or_no = self._asks_if_good and not _YES.isdisjoint(first_cells)  # and no percentage
        self._commonest = [cell for cell, _ in Counter(first_cells).most_common(1)]
        self.good = None if good is None else {str(one).lower() for one in good}

    def quality(self, status: str) -> Quality | None:
        """None for a code that is good in some historians and bad in others."""
        text = status.lower()
        if self._asks_if_bad and text in _YES | _NO:
            return Quality.BAD_STATUS if text in _YES else Quality.GOOD
        if self.good is not None:
            return Quality.GOOD if text in self.good else Quality.BAD_STATUS
        if (verdict := _verdict(text)) is not None:
            return verdict
        if text in _OPC_GOOD or (self._asks_if_good and text in _YES):
            return Quality.GOOD
        if text.isdigit() and (self._is_opc or self._is_yes_or_no):
            return Quality.BAD_STATUS
        if text in _NO and (self._is_opc or self._asks_if_good):
            return Quality.BAD_STATUS
        return None

    def is_understood(self, statuses: Collection[str]) -> bool:
        return all(self.quality(status) is not None for status in statuses)

    def doubt(self, status: str) -> str:
        return (
            f"the status {quoted(status)} under {quoted(self.header)} may mean good or bad; list the good ones, as in "
            f"{remedy('good_status', self._commonest or [status])}"
        )


class HeldColumn(StatusColumn):
    """An export's column that has 1 where a reading is the one before, held."""

    def quality(self, status: str) -> Quality:
        return Quality.HELD if parse_number(status.replace(",", "."), ".") == 1 else Quality.GOOD
