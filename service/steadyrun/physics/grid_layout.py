"""Failed points of a measuring grid, after ASME PTC 4.3 4-5.5."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from steadyrun.core.records import Floats


def failures_allowed(points: int) -> int:
    """Table 4-5.5-1: one of 6 to 10 points, one more for each further five, and seven at the most."""
    return min(max(points - 1, 0) // 5, 7)


def cluster(positions: Sequence[tuple[float, float]], failed: Sequence[int]) -> list[int]:
    """Those of the failed points that adjoin, or share a row or a column, three or more together."""
    places = np.array(positions, dtype=float)
    tolerance = 1e-3 * float(np.ptp(places, axis=0).max())
    found: set[int] = set()
    for axis in (0, 1):
        along = places[list(failed), axis]
        in_line = (np.abs(along[:, None] - along) <= tolerance).sum(axis=1)
        found.update(point for point, count in zip(failed, in_line, strict=True) if count >= 3)
    neighbours: dict[int, list[int]] = {point: [] for point in failed}
    for one, other in combinations(failed, 2):
        if _adjoin(places, one, other):
            neighbours[one].append(other)
            neighbours[other].append(one)
    for point, others in neighbours.items():
        if len(others) >= 2:
            found.update([point, *others])
    return sorted(found)


def _adjoin(places: Floats, one: int, other: int) -> bool:
    """No third point lies on or in the circle that has the two as its diameter: any layout will do."""
    distances = np.hypot(*(places - (places[one] + places[other]) / 2).T)
    return int((distances <= distances[one] * 1.001).sum()) == 2
