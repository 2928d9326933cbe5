"""Finds the argument at which a conversion or a formula gives a wanted value, knowing nothing of its form."""

from collections.abc import Callable

import numpy as np

from steadyrun.core.records import Columns, Flags, Floats

Function = Callable[[Floats], Floats]
"""It has a column for each unknown, and treats each row and each column by itself. It is NaN where it has no value."""

_SIZES = np.geomspace(1e-6, 1e12, 200)  # neighbours differ by a quarter, so several lie within any sensor's span
_PROBES = np.concatenate([-_SIZES[::-1], [0.0], _SIZES])
_HALVINGS = 48  # of a quarter of the root, which leaves the rounding of a float
_ATTEMPTS = 3  # a change of sign may be a pole, and the edge of a range may hide no root
_TOLERANCE = 1e-9


@np.errstate(all="ignore")
def roots(function: Function, wanted: Floats) -> Floats:
    """For each column, the argument that gives its wanted value; NaN if there is none.

    Of several it takes the smallest: a calibration's polynomial has its other roots far outside its range.
    """
    misses = function(np.tile(_PROBES[:, None], len(wanted))) - wanted
    misses[~np.isfinite(misses)] = np.nan
    found = np.full(len(wanted), np.nan)
    for places in np.argsort(_ranks(misses), axis=0)[:_ATTEMPTS]:
        candidates = _bisected(function, wanted, places, misses)
        found = np.where(np.isnan(found) & _is_near(function(candidates[None])[0], wanted), candidates, found)
        if not np.isnan(found).any():
            break
    return found


def _ranks(misses: Floats) -> Floats:
    """For each gap between two probes. Changes of sign come first, then the edges of the function's range."""
    lower = misses[:-1]
    upper = misses[1:]
    size = np.abs(_PROBES[:-1]) + np.abs(_PROBES[1:]) + (_PROBES[:-1] < 0) * _SIZES[0]  # positive before negative
    is_edge = np.isnan(lower) != np.isnan(upper)
    edge_ranks = np.where(is_edge, size.max() * (2 + np.fmin(np.abs(lower), np.abs(upper))), np.inf)
    return np.where(np.sign(lower) * np.sign(upper) <= 0, size[:, None], edge_ranks)


def _bisected(function: Function, wanted: Floats, places: Columns, misses: Floats) -> Floats:
    """Within each column's gap. Where the function has no value, that counts as beyond the root."""
    columns = np.arange(len(wanted))
    is_turned = np.isnan(misses[places, columns]) | (misses[places + 1, columns] == 0)
    near: Floats = _PROBES[places + is_turned]
    far = _PROBES[places + ~is_turned]
    side = np.sign(misses[places + is_turned, columns])
    far = np.where(side == 0, near, far)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        miss = function(middle[None])[0] - wanted
        is_short = np.sign(miss) == side
        near = np.where(is_short | (miss == 0), middle, near)  # a square root is flat at zero
        far = np.where(is_short, far, middle)
    return near


def _is_near(values: Floats, wanted: Floats) -> Flags:
    near: Flags = np.abs(values - wanted) <= _TOLERANCE * (1 + np.abs(wanted))
    return near
