"""How a method draws its plant: scenes of plain shapes, and cards that say which values stand where.

A scene is some columns wide, with y downwards. Cards stand in the columns above and below it, and a pipe or a leader
reaches them at its edge. So a card may be of any height without covering anything. `views.diagram` draws them.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

COLUMN = 158.0
"""The pitch of the cards, at which one holds a short label and a value in type of 12."""

Point = tuple[float, float]
Fluid = Literal["gas", "air", "steam", "water", "fuel", "ash"]
Style = Fluid | Literal["metal", "flame", "boundary", "plane", "leader"]
Side = Literal["above", "below", "within"]

_ARROW_LENGTH = 10.0
_ARROW_HALF_WIDTH = 5.0
_PROBES = 4


@dataclass(frozen=True)
class Row:
    """One value: that of the `input` with this key; failing that, of the formed `series`; failing that, the `result`.

    A row for which the plan has none of them is left out.
    """

    label: str
    input: str = ""
    result: str = ""
    series: str = ""


@dataclass(frozen=True)
class Card:
    """The values of one stream, plane or piece of equipment."""

    title: str
    rows: Sequence[Row]


@dataclass(frozen=True)
class Station:
    """A place in a scene with its cards, the nearest first. Only a card `within` has a `y`, and at most two rows."""

    side: Side
    x: float
    y: float
    cards: Sequence[Card]


@dataclass(frozen=True)
class Shape:
    """An outline as an SVG path. A `body` is filled lightly, a `solid` fully, and a `line` not at all."""

    form: Literal["body", "solid", "line"]
    style: Style
    path: str


@dataclass(frozen=True)
class Caption:
    """A few words of the method's own, centred on a point."""

    x: float
    y: float
    text: str


def middle(column: int) -> float:
    return (column + 0.5) * COLUMN


def _path(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


@dataclass
class Scene:
    """One piece of plant, on which a method draws. What is drawn later lies on top."""

    columns: int
    height: float
    shapes: list[Shape] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    stations: list[Station] = field(default_factory=list)

    @property
    def width(self) -> float:
        return self.columns * COLUMN

    def above(self, x: float, *cards: Card) -> None:
        """A column takes one station on each side."""
        self.stations.append(Station("above", x, 0.0, cards))

    def below(self, x: float, *cards: Card) -> None:
        self.stations.append(Station("below", x, self.height, cards))

    def within(self, x: float, y: float, card: Card) -> None:
        self.stations.append(Station("within", x, y, (card,)))

    def caption(self, x: float, y: float, text: str) -> None:
        self.captions.append(Caption(x, y, text))

    def body(self, style: Style, *corners: Point) -> None:
        self.shapes.append(Shape("body", style, _path(corners) + "Z"))

    def box(self, style: Style, left: float, top: float, right: float, bottom: float) -> None:
        self.body(style, (left, top), (right, top), (right, bottom), (left, bottom))

    def vessel(self, style: Style, x: float, y: float, width: float, height: float) -> None:
        """A lying drum about a centre; a circle if it is as wide as it is high."""
        radius = height / 2
        straight = width - height
        start = f"M{x - straight / 2} {y - radius}"
        arc = f"a{radius} {radius} 0 0 1 0"
        self.shapes.append(Shape("body", style, f"{start}h{straight}{arc} {height}h{-straight}{arc} {-height}Z"))

    def line(self, style: Style, *points: Point) -> None:
        self.shapes.append(Shape("line", style, _path(points)))

    def pipe(self, fluid: Fluid, *points: Point) -> None:
        """A line in the direction of flow, which ends in an arrow."""
        (from_x, from_y), (x, y) = points[-2:]
        length = math.hypot(x - from_x, y - from_y)
        along_x = (x - from_x) / length
        along_y = (y - from_y) / length
        base = (x - _ARROW_LENGTH * along_x, y - _ARROW_LENGTH * along_y)
        barbs = [
            (base[0] - side * along_y, base[1] + side * along_x) for side in (_ARROW_HALF_WIDTH, -_ARROW_HALF_WIDTH)
        ]
        self.line(fluid, *points[:-1], base)
        self.shapes.append(Shape("solid", fluid, _path([(x, y), *barbs]) + "Z"))

    def plane(self, start: Point, end: Point) -> None:
        """A plane of measurement across a duct, with some probes on it."""
        self.line("plane", start, end)
        for probe in range(_PROBES):
            share = (probe + 0.5) / _PROBES
            self.vessel("plane", start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]), 5, 5)

    def leader(self, x: float, y: float, side: Side, *cards: Card) -> None:
        """Cards that a thin line ties to a point."""
        self.line("leader", (x, y), (x, 0.0 if side == "above" else self.height))
        (self.above if side == "above" else self.below)(x, *cards)

    def flame(self, x: float, y: float, length: float) -> None:
        """From a burner at the point, to the right."""
        bulge = f"{0.25 * length} {-0.35 * length} {0.6 * length} {-0.1 * length} {length} 0"
        back = f"{-0.4 * length} {0.1 * length} {-0.75 * length} {0.35 * length} {-length} 0"
        self.shapes.append(Shape("solid", "flame", f"M{x} {y}c{bulge}c{back}Z"))

    def boundary(self, left: float, top: float, right: float, bottom: float) -> None:
        self.line("boundary", (left, top), (right, top), (right, bottom), (left, bottom), (left, top))


@dataclass(frozen=True)
class Diagram:
    """A plant. The `loose` cards belong to no one place in it."""

    scenes: Sequence[Scene]
    loose: Sequence[Card] = ()


def hanging_tubes(passes: Sequence[float], top: float, bottom: float) -> list[Point]:
    """The bends of a tube that goes down at the first x, up at the second, and so on."""
    bends = []
    for turn, (x, next_x) in enumerate(pairwise(passes)):
        y = top if turn % 2 else bottom
        bends += [(x, y), (next_x, y)]
    return bends


def lying_tubes(passes: Sequence[float], start: float, end: float) -> list[Point]:
    """The same on its side: from `start` to `end` at the first y, back at the second, and so on."""
    return [(x, y) for y, x in hanging_tubes(passes, start, end)]


def stream_card(title: str, key: str, flow: str = "") -> Card:
    """Of a table of water or steam. `flow` is the result that gives its flow where that is not metered."""
    state = (Row("Press.", f"{key}.pressure"), Row("Temp.", f"{key}.temperature"), Row("Quality", f"{key}.quality"))
    return Card(title, (Row("Flow", f"{key}.flow", flow), *state))


def fuel_card(title: str, key: str, flow: str = "") -> Card:
    rows = (
        Row("Flow", f"{key}.flow", flow),
        *(Row("Volume", f"{key}.{volume}") for volume in ("volume_flow", "standard_volume_flow", "meter.volume_flow")),
        Row("Temp.", f"{key}.temperature"),
        Row("LHV", f"{key}.lower_heating_value"),
        Row("HHV", f"{key}.higher_heating_value"),
    )
    return Card(title, rows)


AMBIENT = Card(
    "Ambient air",
    (
        Row("Baro.", "barometric_pressure"),
        Row("Dry bulb", "dry_bulb_temperature"),
        Row("Wet bulb", "wet_bulb_temperature"),
        Row("Dew point", "dew_point_temperature"),
        Row("Humidity", "relative_humidity"),
        Row("Water", "humidity_ratio"),
    ),
)
