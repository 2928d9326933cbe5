"""Columns in which a historian says whether its own values are good."""

import re
from collections.abc import Sequence

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Qualities, Times
from steadyrun.recordings.account import quoted
from steadyrun.recordings.cells import Tally
from steadyrun.recordings.headers import word
from steadyrun.recordings.layout import Layout
from steadyrun.recordings.tables import Table
from steadyrun_drivers import Quality

_WORDS = {
    Quality.BAD_STATUS: re.compile(r"bad|fail|(?<!no )err|invalid|time ?out|no ?data|shutdown|not good|offline"),
    Quality.UNCERTAIN: re.compile(r"uncertain|question|doubt|suspect|substitut"),
    Quality.GOOD: re.compile(r"^(good|ok\b|valid|normal|no error|gut\b|192$|216$|$)"),
}
_OF_A_COLUMN = re.compile(r"(.*)(?:status|quality)")


class Statuses:
    """A long file's status must be understood. In a wide one, where such a column may be anything, only words count."""

    def __init__(self, table: Table, layout: Layout, good: Sequence[str | int] | None, tally: Tally) -> None:
        self._table, self._layout, self._tally = table, layout, tally
        self._good = None if good is None else {str(one).lower() for one in good}
        named = ((_OF_A_COLUMN.fullmatch(word(header)), at) for at, header in enumerate(layout.headers))
        self._columns = {match[1]: at for match, at in named if match}

    def of(self, column: int) -> int | None:
        """In a wide file: "NAME status" or "NAME quality", or the plain status beside the only column of values."""
        if not self._columns:
            return None
        headers = self._layout.headers
        is_alone = sum(map(bool, headers)) <= len(self._layout.time_columns) + 2
        status = self._columns.get(word(headers[column]), self._columns.get("") if is_alone else None)
        return None if status == column else status

    def judge(self, statuses: list[str], quality: Qualities, lines: Times, name: str) -> None:
        """Marks the bad readings in `quality`."""
        for status in dict.fromkeys(statuses):
            text = self._table.cell(status)
            if (code := self._quality(text.lower())) == Quality.GOOD:
                continue
            rows = np.array([one == status for one in statuses]) & (quality == Quality.GOOD)
            if rows.any():
                place = f"{self._table.name}, line {lines[rows][0]}"
                if code is None:
                    raise SteadyrunError(
                        f"{place}: the status {quoted(text)} is good in some historians and bad in others; list "
                        'the good ones, such as replay.good_status = ["0"] or ["192"]'
                    )
                quality[rows] = code
                self._tally.add(f"status {quoted(text)}", place, name, int(rows.sum()))

    def _quality(self, text: str) -> Quality | None:
        if self._good is not None:
            return Quality.GOOD if text in self._good else Quality.BAD_STATUS
        if (known := next((code for code, words in _WORDS.items() if words.search(text)), None)) is not None:
            return known
        if self._layout.long is None or (column := self._layout.long.status) is None:
            return Quality.GOOD
        if text.isdigit() and any(row[column] == "192" for row in self._layout.samples):
            return Quality.BAD_STATUS  # OPC DA, where 192 is good
        if text in ("true", "false") and "good" in self._layout.headers[column].lower():
            return Quality.GOOD if text == "true" else Quality.BAD_STATUS
        return None
