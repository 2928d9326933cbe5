"""Means over equal periods."""

from collections.abc import Iterable, Iterator

import numpy as np

from steadyrun.core.readings import is_new
from steadyrun.core.records import Floats, Scans, Times


def averaged(blocks: Iterable[Scans], origin: int, length: int) -> Iterator[tuple[Times, Floats]]:
    """Each period that has scans, under its starting time. Periods are counted from `origin`.

    A held reading is not counted again, unless the period has no other.
    """
    unfinished: tuple[Times, Floats] | None = None
    for scans in blocks:
        starts, firsts = np.unique(scans.times - (scans.times - origin) % length, return_index=True)
        usable = np.isfinite(scans.values)
        fresh = usable & is_new(scans.quality)
        terms = [np.where(fresh, scans.values, 0), fresh, np.where(usable, scans.values, 0), usable]
        sums = np.stack([np.add.reduceat(term, firsts, dtype=float) for term in terms], axis=1)
        if unfinished is not None and unfinished[0][0] == starts[0]:
            sums[:1] += unfinished[1]
        elif unfinished is not None:
            yield _means(*unfinished)
        if len(starts) > 1:
            yield _means(starts[:-1], sums[:-1])
        unfinished = starts[-1:], sums[-1:]
    if unfinished is not None:
        yield _means(*unfinished)


def _means(starts: Times, sums: Floats) -> tuple[Times, Floats]:
    fresh, fresh_count, usable, usable_count = sums.transpose(1, 0, 2)
    with np.errstate(invalid="ignore"):
        return starts, np.where(fresh_count > 0, fresh / fresh_count, usable / usable_count)
