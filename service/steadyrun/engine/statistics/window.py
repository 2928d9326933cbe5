"""The trailing window of every signal.

A scan costs only an append. Scans are packed into pieces, each of which is summarised at most once, when
somebody first asks; a window's statistics join those summaries. A view never changes, so any thread may use it.
"""

from collections import deque
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from steadyrun.core.records import Columns, Scans
from steadyrun.engine.statistics.summary import Summary

_PIECE_ROWS = 64  # affects only speed: longer pieces mean fewer joins, and more to summarise afresh at each end


@dataclass(frozen=True)
class _Piece:
    """Successive scans that are summarised together."""

    scans: Scans

    @cached_property
    def summary(self) -> Summary:
        return Summary.of(self.scans)


@dataclass(frozen=True)
class WindowView:
    """The window at one instant: the scans later than `edge`. There is at least one."""

    edge: int
    pieces: tuple[_Piece, ...]
    loose: tuple[Scans, ...]

    @cached_property
    def summary(self) -> Summary:
        """Of every signal."""
        pieces = list(self.pieces)
        if self.loose:
            pieces.append(_Piece(Scans.joined(self.loose)))
        if pieces[0].scans.times[0] <= self.edge:
            pieces[0] = _Piece(pieces[0].scans.between(self.edge + 1, None))
        return reduce(Summary.join, (piece.summary for piece in pieces))

    def scans(self, columns: Columns) -> Scans:
        """Of a few signals."""
        blocks = (*(piece.scans for piece in self.pieces), *self.loose)
        return Scans.joined([block.select(columns) for block in blocks]).between(self.edge + 1, None)


class Window:
    """The scans of the last `span` microseconds. The newest are loose until they fill a piece."""

    def __init__(self, span: int) -> None:
        self._span = span
        self._edge = int(np.iinfo(np.int64).min)
        self._pieces: deque[_Piece] = deque()
        self._loose: list[Scans] = []
        self._loose_rows = 0

    def push(self, scans: Scans) -> None:
        self._edge = int(scans.times[-1]) - self._span
        self._loose.append(scans)
        self._loose_rows += len(scans)
        if self._loose_rows >= _PIECE_ROWS:
            self._pieces.append(_Piece(Scans.joined(self._loose)))
            self._loose = []
            self._loose_rows = 0
        while self._pieces and self._pieces[0].scans.times[-1] <= self._edge:
            self._pieces.popleft()

    def view(self) -> WindowView:
        return WindowView(self._edge, tuple(self._pieces), tuple(self._loose))
