"""Vendors' curves and families of curves, as a plan writes them. They take and give SI values."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from steadyrun.core.errors import Faults
from steadyrun.core.units import Kind, Unit, UnitError, parse_unit

_ROUNDING = 1e-9
_DRAWN_POINTS = 25
_DRAWN_MARGIN = 0.05  # of x: how far a polynomial, which has no range, is drawn beyond its readings

Outline = tuple[str, list[tuple[float, float]]]
"""A curve for drawing: its label, and its points in SI."""


def spaced(low: float, high: float) -> list[float]:
    """Enough values, evenly spaced, to draw a smooth curve through."""
    return [low + (high - low) * step / (_DRAWN_POINTS - 1) for step in range(_DRAWN_POINTS)]


def _drawn_at(axis: Sequence[float], unit: str, readings: Sequence[float]) -> list[float]:
    """In SI: a table's own points, and any readings beyond its ends."""
    if axis:
        return sorted({*map(parse_unit(unit).to_si, axis), *readings})
    margin = _DRAWN_MARGIN * (max(map(abs, readings)) or 1.0)
    return spaced(min(readings) - margin, max(readings) + margin)


def interpolate(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Straight lines between points; beyond the ends, the end segments are extended."""
    right = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    return ys[right - 1] + (ys[right] - ys[right - 1]) * (x - xs[right - 1]) / (xs[right] - xs[right - 1])


def polynomial_value(coefficients: Sequence[float], x: float) -> float:
    """The constant term comes first."""
    value = 0.0
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


def within(low: float, high: float, x: float) -> bool:
    """Ends included, with room for the rounding of a unit conversion."""
    slack = _ROUNDING * max(abs(low), abs(high), high - low)
    return low - slack <= x <= high + slack


def axis_faults(key: str, axis: Sequence[float]) -> Faults:
    if len(axis) < 2:
        yield key, "give at least two points"
    elif not all(map(math.isfinite, axis)) or any(right <= left for left, right in pairwise(axis)):
        yield key, "the numbers must be finite and rise from each to the next"


def unit_faults(key: str, unit: str, *allowed: Kind) -> Faults:
    """A fault unless the unit is known and, if kinds are given, of one of them."""
    errors = []
    for kind in allowed or (None,):
        try:
            parsed = parse_unit(unit)
            if kind is not None and kind.adopt(parsed).datum == "gauge":
                raise UnitError("a curve needs absolute pressures; use a unit such as psia or kPa")
        except UnitError as error:
            errors.append(str(error))
        else:
            return
    yield key, errors[0]


def _reading(unit: str, kind: Kind | None) -> Unit:
    return parse_unit(unit) if kind is None else kind.adopt(parse_unit(unit))


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A table of `x` and `y`, or a `polynomial` in x. Whoever owns one checks its units' kinds."""

    x_unit: str
    y_unit: str
    x: tuple[float, ...] = ()
    y: tuple[float, ...] = ()
    polynomial: tuple[float, ...] = ()

    def faults(self) -> Faults:
        yield from unit_faults("x_unit", self.x_unit)
        yield from unit_faults("y_unit", self.y_unit)
        if bool(self.polynomial) == bool(self.x or self.y):
            yield "", "give either x and y, or polynomial"
        elif not self.polynomial:
            yield from axis_faults("x", self.x)
            if len(self.y) != len(self.x):
                yield "y", f"has {len(self.y)} numbers but x has {len(self.x)}; give one for each"
        if not all(map(math.isfinite, self.y + self.polynomial)):
            yield "", "every number must be finite"

    def value(self, x: float, y_kind: Kind | None = None) -> float:
        """Give `y_kind` where a difference is meant, so that degF is read as delta_degF."""
        written = parse_unit(self.x_unit).from_si(x)
        y = polynomial_value(self.polynomial, written) if self.polynomial else interpolate(self.x, self.y, written)
        return _reading(self.y_unit, y_kind).to_si(y)

    def drawn(self, readings: Sequence[float], y_kind: Kind) -> list[Outline]:
        """Over its range, and as far as it was read."""
        return [("", [(x, self.value(x, y_kind)) for x in _drawn_at(self.x, self.x_unit, readings)])]

    def covers(self, x: float) -> bool:
        return bool(self.polynomial) or within(self.x[0], self.x[-1], parse_unit(self.x_unit).from_si(x))


@dataclass(frozen=True, kw_only=True)
class Family:
    """Curves of z against x, one for each y: `z` has a row for each y, running along x."""

    x_unit: str
    y_unit: str
    z_unit: str
    y: tuple[float, ...]
    x: tuple[float, ...] = ()
    z: tuple[tuple[float, ...], ...] = ()

    def faults(self) -> Faults:
        yield from self.frame_faults()
        yield from self.table_faults()
        if not all(math.isfinite(cell) for row in self.z for cell in row):
            yield "z", "every number must be finite"

    def frame_faults(self) -> Faults:
        for key, unit in (("x_unit", self.x_unit), ("y_unit", self.y_unit), ("z_unit", self.z_unit)):
            yield from unit_faults(key, unit)
        yield from axis_faults("y", self.y)

    def table_faults(self) -> Faults:
        yield from axis_faults("x", self.x)
        if len(self.z) != len(self.y) or any(len(row) != len(self.x) for row in self.z):
            yield "z", f"give {len(self.y)} rows, one for each y, of {len(self.x)} numbers, one for each x"

    def value(self, x: float, y: float, z_kind: Kind | None = None) -> float:
        """Bilinear, with the end segments extended."""
        written_x = parse_unit(self.x_unit).from_si(x)
        written_y = parse_unit(self.y_unit).from_si(y)
        along_y = [interpolate(self.x, row, written_x) for row in self.z]
        return _reading(self.z_unit, z_kind).to_si(interpolate(self.y, along_y, written_y))

    def drawn(self, readings: Sequence[float], z_kind: Kind) -> list[Outline]:
        """Each curve of z against x."""
        xs = _drawn_at(self.x, self.x_unit, readings)
        to_si = parse_unit(self.y_unit).to_si
        return [(f"{y:g} {self.y_unit}", [(x, self.value(x, to_si(y), z_kind)) for x in xs]) for y in self.y]

    def covers(self, x: float, y: float) -> bool:
        return within(self.x[0], self.x[-1], parse_unit(self.x_unit).from_si(x)) and within(
            self.y[0], self.y[-1], parse_unit(self.y_unit).from_si(y)
        )
