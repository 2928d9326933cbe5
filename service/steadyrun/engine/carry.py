"""Carrying items down the columns of an array, from one block of scans into the next."""

import numpy as np

from steadyrun.core.records import Flags, Floats

_FEW_ROWS = 16  # up to here a loop over the rows is quicker than gathering by index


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
