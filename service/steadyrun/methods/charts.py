"""A method's pictures, as data in SI. The live page and the report draw them."""

from dataclasses import dataclass
from typing import Literal

from steadyrun.core.units import Kind


@dataclass(frozen=True)
class Axis:
    """Without a kind, the axis holds names."""

    title: str
    kind: Kind | None = None


@dataclass(frozen=True)
class Trace:
    """`errors` are half-widths along y; `labels` stand beside the points. A guide is a thin line for reference."""

    name: str
    style: Literal["bars", "line", "points", "guide"]
    x: tuple[float, ...] | tuple[str, ...]
    y: tuple[float, ...]
    errors: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    traces: tuple[Trace, ...]
