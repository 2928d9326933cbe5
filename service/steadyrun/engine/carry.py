"""Carrying items down the columns of an array, from one block of scans into the next."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.records import Flags, Floats, Times

_FEW_ROWS = 16  # up to here a loop over the rows is quicker than gathering by index
_WIDE_ROW = 256  # items, from which a loop over the rows is quicker than numpy's loop over the columns


def carried_down(first: Floats, items: Floats, given: Flags) -> Floats:
    """`first` as a row, and below it `items`, with each one that is not `given` replaced by the one above it.

    So `[:-1]` has what came before each item, `[1:]` the latest at each row, and `[-1]` the next block's `first`.
    """
    rows = np.concatenate([first[None], items])
    if given.all():
        return rows
    if len(items) <= _FEW_ROWS:
        for row, is_given in enumerate(given):
            rows[row + 1] = np.where(is_given, rows[row + 1], rows[row])
        return rows
    sources = np.maximum.accumulate(given * np.arange(1, len(rows))[:, None])
    rows[1:] = np.take_along_axis(rows, sources, axis=0)
    return rows


def accumulate_down(combine: np.ufunc, rows: NDArray[Any]) -> None:
    """In place, each row becomes the sum, or the greatest, of itself and those above it."""
    if rows[0].size < _WIDE_ROW:
        combine.accumulate(rows, out=rows)
        return
    for above, row in pairwise(rows):
        combine(above, row, out=row)


def highest_down(first: Times, items: Times, given: Flags) -> Times:
    """As `carried_down`, for items that never fall, such as times. `items` may be one column for all."""
    rows = np.concatenate([first[None], np.where(given, items, first)])
    accumulate_down(np.maximum, rows)
    return rows
