"""Reads a vendor's curve so that the sheet shows the reading with its arguments, and the report can draw it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from steadyrun.core.tracing import Label, LookUp, is_traced, looked_up
from steadyrun.core.units import Kind
from steadyrun.physics.curves import Curve, Family, Outline

_SOURCE = "the vendor's figures, in the plan"


@dataclass(frozen=True)
class OnCurve:
    """Where the `curve` under `key` was read, in SI and in its own axes. `outlines` draws it as far as some x."""

    key: str
    curve: Hashable
    x_kind: Kind
    y_kind: Kind
    x: float
    y: float
    outlines: Callable[[Sequence[float]], list[Outline]]


def curve_reading(value: float, kind: Kind, place: OnCurve, *arguments: tuple[float, Kind]) -> float:
    """The value that a curve gave for these traced arguments."""
    return looked_up(value, Label(f"Reading of {place.key}", kind, _SOURCE), LookUp("curve", place), *arguments)


def table_reading(key: str, value: float, kind: Kind, *arguments: tuple[float, Kind]) -> float:
    """The value that the inputs' table under `key` gave, where there is no curve to draw."""
    if not is_traced(*(argument for argument, _ in arguments)):
        return value
    return looked_up(value, Label(f"Reading of {key}", kind, "the plan"), LookUp("curve"), *arguments)


def read_curve(key: str, curve: Curve | Family, kind: Kind, *arguments: tuple[float, Kind]) -> float:
    """A value of this kind, at x or, for a family, at x and y. `key` is where the inputs have the curve."""
    read: Callable[..., float] = curve.value
    at = [argument for argument, _ in arguments]
    value = read(*at, kind)
    if not is_traced(*at):
        return value
    x, x_kind = arguments[0]
    place = OnCurve(key, curve, x_kind, kind, float(x), float(value), lambda xs: curve.drawn(xs, kind))
    return curve_reading(value, kind, place, *arguments)
