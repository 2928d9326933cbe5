"""A little drawing in SVG: shapes, and a frame with two axes. Lengths are in pixels of the printed page."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from steadyrun.core import figures
from steadyrun.report.tables import Cell

INK, FAINT, GREY, RED, GREEN = "#161a1e", "#e3e6e9", "#6b737b", "#a3160c", "#2c7a3f"
COLOURS = ("#1c5d99", "#c8651b", "#2c7a3f", "#7b4a9e", "#8a6d00", "#1b8a8f")
FONT, LETTER = 9, 5.8
"""The size of text, and the width of a digit in the widest of the usual fonts."""
_NUMBER = re.compile(r"[-+−]?[\d.]+( ?%)?")
Point = tuple[float, float]
Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Picture:
    """`lines` stand below the drawing, and the `key` of what it shows beside its title."""

    title: str
    drawing: Markup
    lines: Sequence[Cell] = ()
    key: str = ""


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[Markup] = []

    def add(self, tag: str, text: str = "", **attributes: str | float) -> None:
        written = Markup("").join(
            Markup(' {}="{}"').format(name.replace("_", "-"), value if isinstance(value, str) else round(value, 1))
            for name, value in attributes.items()
        )
        self._parts.append(Markup("<{0}{1}>{2}</{0}>").format(tag, written, text))

    def line(self, points: Iterable[Point], colour: str, width: float = 1.0, dashes: str = "none") -> None:
        self.add(
            "polyline", points=_listed(points), fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes
        )

    def area(self, points: Iterable[Point], colour: str) -> None:
        self.add("polygon", points=_listed(points), fill=colour)

    def box(self, corner: Point, opposite: Point, colour: str) -> None:
        (left, right), (top, bottom) = (sorted(pair) for pair in zip(corner, opposite, strict=True))
        self.add("rect", x=left, y=top, width=right - left, height=bottom - top, fill=colour)

    def text(self, place: Point, text: str, anchor: str = "middle", colour: str = INK, **more: str | float) -> None:
        """`place` is at half the height of the letters. A number is written as the live page writes it."""
        text = figures.grouped(text) if _NUMBER.fullmatch(text) else text
        self.add("text", text, x=place[0], y=place[1] + 3, text_anchor=anchor, fill=colour, **more)

    def finished(self, description: str) -> Markup:
        opening = Markup('<svg viewBox="0 0 {:g} {:g}" font-size="{}" role="img" aria-label="{}">')
        return (
            opening.format(self.width, self.height, FONT, description) + Markup("").join(self._parts) + Markup("</svg>")
        )


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def extent(values: Iterable[float], margin: float = 0.08) -> tuple[float, float]:
    """A range a little wider than the values, and never an empty one."""
    finite = [max(-1e300, min(value, 1e300)) for value in values if math.isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    size = max(abs(low), abs(high))
    room = margin * (high - low) if high - low > max(1e-10 * size, 1e-200) else max(0.01 * size, 1e-3)
    return low - room, high + room


def round_ticks(low: float, high: float, most: int) -> Ticks:
    """At multiples of 1, 2 or 5 times a power of ten, all with the same decimals."""
    power = math.floor(math.log10((high - low) / most))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if (high - low) / (size * 10.0**power) <= most * 1.001)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    form = f".{decimals}f" if decimals < 8 and max(abs(low), abs(high)) < 1e10 else ".6g"
    places = (count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [(place, figures.grouped(format(place, form))) for place in places]


class Frame:
    """The plotting area of a canvas. It draws its y axis, and leaves room `above` and `below`."""

    def __init__(
        self,
        canvas: Canvas,
        x: tuple[float, float],
        y: tuple[float, float],
        above: float,
        below: float,
        right: float = 8,
    ) -> None:
        self.canvas, self._x, self._y = canvas, x, y
        self.top, self.bottom, self.right = above, canvas.height - below, canvas.width - right
        ticks = round_ticks(*y, most=max(round((self.bottom - self.top) / 20), 4))
        self.left = 7 + LETTER * max(5, *(len(label) for _, label in ticks))
        for value, label in ticks:
            level = self.at(x[0], value)[1]
            canvas.line([(self.left, level), (self.right, level)], FAINT, 0.6)
            canvas.text((self.left - 4, level), label, "end", GREY)

    def at(self, x: float, y: float) -> Point:
        """A value beyond the frame is put on its edge."""
        across = (x - self._x[0]) / (self._x[1] - self._x[0])
        up = max(0.0, min((y - self._y[0]) / (self._y[1] - self._y[0]), 1.0))
        return self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top)

    def x_axis(self, ticks: Ticks) -> None:
        """A label may have several lines."""
        self.canvas.line([(self.left, self.top), (self.left, self.bottom), (self.right, self.bottom)], GREY, 0.7)
        for value, label in ticks:
            across = self.at(value, 0)[0]
            self.canvas.line([(across, self.bottom), (across, self.bottom + 3)], GREY, 0.7)
            for row, line in enumerate(label.split("\n")):
                half = LETTER * len(line) / 2
                middle = max(half, min(across, self.canvas.width - half))
                self.canvas.text((middle, self.bottom + 10 + 11 * row), line, colour=GREY)
