"""The vendor's performance curves (PTC 30.1 Appendix B): ragged tables or equations, never extrapolated."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.units import Kind, parse_unit
from steadyrun.physics.curves import Family, Outline, interpolate, polynomial_value, spaced, within

Pairs = list[tuple[float, float]]


@dataclass(frozen=True)
class _Member:
    """One curve, in the units in which it was written: polynomials in x − origin, each from its origin on."""

    y: float
    low: float
    high: float
    origins: tuple[float, ...]
    pieces: tuple[tuple[float, ...], ...]

    def at(self, x: float) -> float:
        piece = max(bisect_right(self.origins, x) - 1, 0)
        return polynomial_value(self.pieces[piece], x - self.origins[piece])


def _through(y: float, points: Pairs, *, cubic: bool) -> _Member:
    """A not-a-knot spline, which is a parabola through three points; or straight lines."""
    xs, zs = zip(*points, strict=True)
    if cubic and len(points) > 2:
        from scipy.interpolate import CubicSpline  # slow to import, and equations do not need it

        pieces = [tuple(reversed(piece)) for piece in CubicSpline(xs, zs, bc_type="not-a-knot").c.T.tolist()]
    else:
        pieces = [(z, (next_z - z) / (next_x - x)) for (x, z), (next_x, next_z) in pairwise(points)] or [zs]
    return _Member(y, xs[0], xs[-1], xs[: len(pieces)], tuple(pieces))


@dataclass(frozen=True, kw_only=True)
class VendorCurves(Family):
    """A family in which each curve has its own range of x. It takes and gives SI; a percentage is a fraction."""

    polynomials: tuple[tuple[float, ...], ...] = ()
    x_ranges: tuple[tuple[float, float], ...] = ()
    interpolation: Literal["cubic", "linear"] | None = None

    def faults(self) -> Faults:
        yield from self.frame_faults()
        if bool(self.x or self.z) == bool(self.polynomials or self.x_ranges):
            yield "", "give either x and z, or polynomials and x_ranges"
        elif self.x or self.z:
            yield from self.table_faults()
            yield from self._row_faults()
        else:
            yield from self._equation_faults()

    def _row_faults(self) -> Faults:
        for number, row in enumerate(self.z, start=1):
            filled = [column for column, cell in enumerate(row) if not math.isnan(cell)]
            if not filled or any(map(math.isinf, row)):
                yield "z", f"row {number} needs at least one number, and no infinite one"
            elif filled[-1] - filled[0] >= len(filled):
                yield "z", f"row {number} has a gap; nan may stand only at either end of a row"

    def _equation_faults(self) -> Faults:
        count = len(self.y)
        finite = all(terms and all(map(math.isfinite, terms)) for terms in self.polynomials)
        if len(self.polynomials) != count or not finite:
            yield "polynomials", f"give {count} lists of finite numbers, one for each y, the constant term first"
        if len(self.x_ranges) != count or not all(-math.inf < low < high < math.inf for low, high in self.x_ranges):
            yield "x_ranges", f"give {count} ranges, one for each y, each as [low, high]"
        if self.interpolation is not None:
            yield "interpolation", "applies to a table, not to equations; remove it"

    def order_faults(self) -> Faults:
        """For a family in which z cannot fall as y rises: a fault where a table has a slip of the pen."""
        for (y, row), (next_y, next_row) in pairwise(zip(self.y, self.z, strict=False)):
            for x, cell, next_cell in zip(self.x, row, next_row, strict=False):
                if next_cell < cell:
                    yield (
                        "z",
                        f"falls from y = {y:g} to y = {next_y:g} at x = {x:g}, where it must rise; check the rows",
                    )
                    return

    @cached_property
    def _members(self) -> list[_Member]:
        if self.polynomials:
            equations = zip(self.y, self.x_ranges, self.polynomials, strict=True)
            return [_Member(y, low, high, (0.0,), (terms,)) for y, (low, high), terms in equations]
        rows = [[(x, z) for x, z in zip(self.x, row, strict=True) if not math.isnan(z)] for row in self.z]
        return [_through(y, row, cubic=self.interpolation != "linear") for y, row in zip(self.y, rows, strict=True)]

    def _cut(self, x: float) -> Pairs:
        """The written (y, z) of each curve whose range holds x."""
        written = parse_unit(self.x_unit).from_si(x)
        return [(curve.y, curve.at(written)) for curve in self._members if within(curve.low, curve.high, written)]

    def covers(self, x: float, y: float) -> bool:
        cut = self._cut(x)
        return bool(cut) and within(cut[0][0], cut[-1][0], parse_unit(self.y_unit).from_si(y))

    def value(self, x: float, y: float, z_kind: Kind | None = None) -> float:
        """z, on a straight line between the neighbouring curves (§A-4.4)."""
        unit = parse_unit(self.z_unit)
        return (z_kind.adopt(unit) if z_kind else unit).to_si(self._across(x, self._cut(x), y, self.y_unit))

    def y_for(self, x: float, z: float) -> float:
        """The inverse of `value`."""
        swapped = [(z, y) for y, z in self._cut(x)]
        return parse_unit(self.y_unit).to_si(self._across(x, swapped, z, self.z_unit))

    def _across(self, x: float, pairs: Pairs, entry: float, unit: str) -> float:
        """The second number of the pairs where the first is `entry`, an SI value of what is written in `unit`."""
        where = f"{parse_unit(self.x_unit).from_si(x):.6g} {self.x_unit}"
        if not pairs:
            low = min(curve.low for curve in self._members)
            high = max(curve.high for curve in self._members)
            raise Impossible(f"no curve reaches {where}; they run from {low:g} to {high:g} {self.x_unit}")
        entry = parse_unit(unit).from_si(entry)
        firsts = [first for first, _ in pairs]
        if not within(min(firsts), max(firsts), entry):
            raise Impossible(
                f"{entry:.6g} {unit} is off the curves, which at {where} run from "
                f"{min(firsts):.6g} to {max(firsts):.6g} {unit}"
            )
        spans = [span for span in pairwise(pairs) if within(min(span)[0], max(span)[0], entry)]
        if any(other[0] <= one[0] for one, other in spans):
            raise Impossible(f"the curves cross or meet at {where} and {entry:.6g} {unit}; check their numbers")
        if not spans:
            return pairs[0][1]
        entries, answers = zip(*spans[0], strict=True)
        return interpolate(entries, answers, entry)

    def outlines(self) -> list[Outline]:
        """Each curve over its own range."""
        x_unit = parse_unit(self.x_unit)
        z_unit = parse_unit(self.z_unit)
        return [
            (
                f"{curve.y:g} {self.y_unit}",
                [(x_unit.to_si(x), z_unit.to_si(curve.at(x))) for x in spaced(curve.low, curve.high)],
            )
            for curve in self._members
        ]


def flow_scale(unit: str, design_flow: float) -> float:
    """The kg/s for which an SI value of 1 stands on a flow axis: a mass flow, or a share of the design flow."""
    return 1.0 if any(parse_unit(unit).dimension) else design_flow
