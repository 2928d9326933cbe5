"""Fits scenes and cards to a width. Lengths are those of the drawing, in which type is 12 high.

Where there is room, the cards stand at their stations. Where there is not, the scenes shrink, their stations get
numbers, and the cards follow under those numbers at their full size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TypeVar

from steadyrun.core.figures import printable
from steadyrun.methods.diagrams import COLUMN, Diagram, Scene, Station
from steadyrun.views.diagram.cards import CardFiller, FilledCard
from steadyrun.views.diagram.lettering import wrapped

Item = TypeVar("Item")

GAP = 6.0
PADDING = 6.0
LINE = 17.0
BALLOON = 9.0
"""The radius of a station's number."""
_WIDTH_WITHIN = 136.0
_TITLE_LINES = 3
_LEAST_COLUMNS = 4
_BROAD_COLUMNS = 2
_SMALLEST_SCENE = 0.2
"""The scale below which the stations' numbers would touch."""
_BETWEEN_SCENES = 18.0


@dataclass
class PlacedCard:
    card: FilledCard
    width: float
    title: list[str]
    x: float = 0.0
    y: float = 0.0
    rounded: bool = False

    @property
    def height(self) -> float:
        return LINE * (len(self.title) + len(self.card.values)) + PADDING


@dataclass(frozen=True)
class PlacedScene:
    scene: Scene
    x: float
    y: float
    scale: float = 1.0


@dataclass(frozen=True)
class Balloon:
    """A station's number, with the cards that it stands for."""

    number: int
    x: float
    y: float
    cards: list[FilledCard]


@dataclass
class Arrangement:
    width: float
    height: float = 0.0
    scenes: list[PlacedScene] = field(default_factory=list)
    cards: list[PlacedCard] = field(default_factory=list)
    balloons: list[Balloon] = field(default_factory=list)


def _placed(card: FilledCard, width: float, *, number: int | None = None, lines: int = _TITLE_LINES) -> PlacedCard:
    title = printable(card.title if number is None else f"{number} · {card.title}")
    return PlacedCard(card, width, wrapped(title, width - 2 * PADDING, lines, bold=True))


def in_rows(items: Sequence[Item], widths: Sequence[float], room: float) -> Iterator[list[Item]]:
    row: list[Item] = []
    used = 0.0
    for item, width in zip(items, widths, strict=True):
        if row and used + width > room + 1e-6:
            yield row
            row = []
            used = 0.0
        row.append(item)
        used += width
    if row:
        yield row


def _at_station(station: Station, filler: CardFiller) -> list[FilledCard]:
    """The nearest card stays even if it is empty, as it names the pipe."""
    cards = [filler.filled(card) for card in station.cards]
    return cards[:1] + [card for card in cards[1:] if card.values]


def _stack(station: Station, cards: list[FilledCard]) -> Iterator[PlacedCard]:
    """In the scene's own coordinates."""
    edge = station.y
    for card in cards:
        if station.side == "within":
            placed = _placed(card, _WIDTH_WITHIN, lines=1)
            placed.rounded = True
            placed.x = station.x - placed.width / 2
            placed.y = station.y - placed.height / 2
        else:
            placed = _placed(card, COLUMN - GAP)
            placed.x = station.x // COLUMN * COLUMN + GAP / 2
            placed.y = edge if station.side == "below" else edge - placed.height
            edge += (placed.height + GAP / 2) * (1 if station.side == "below" else -1)
        yield placed


def _width_of_row(scenes: list[Scene]) -> float:
    return sum(scene.width for scene in scenes) + _BETWEEN_SCENES * (len(scenes) - 1)


def _add_scenes(arrangement: Arrangement, scenes: list[Scene], filler: CardFiller) -> None:
    """One row of them, side by side and level with each other."""
    left = (arrangement.width - _width_of_row(scenes)) / 2
    stacks = [[card for one in scene.stations for card in _stack(one, _at_station(one, filler))] for scene in scenes]
    cards = [card for stack in stacks for card in stack]
    top = arrangement.height - min([0.0, *(card.y for card in cards)])
    bottom = max([*(scene.height for scene in scenes), *(card.y + card.height for card in cards)])
    for scene, stack in zip(scenes, stacks, strict=True):
        arrangement.scenes.append(PlacedScene(scene, left, top))
        for card in stack:
            card.x += left
            card.y += top
        left += scene.width + _BETWEEN_SCENES
    arrangement.cards += cards
    arrangement.height = top + bottom + _BETWEEN_SCENES


def _add_cards(arrangement: Arrangement, cards: list[tuple[int | None, FilledCard]]) -> None:
    """In rows that fill the width, each under its number if it has one."""
    columns = max(int((arrangement.width + 1e-6) // COLUMN), 1)
    pitch = arrangement.width / columns
    widths = [pitch * (min(_BROAD_COLUMNS, columns) if card.broad else 1) for _, card in cards]
    placed = [_placed(card, width - GAP, number=number) for (number, card), width in zip(cards, widths, strict=True)]
    for row in in_rows(placed, widths, arrangement.width):
        left = GAP / 2
        for card in row:
            card.x = left
            card.y = arrangement.height
            left += card.width + GAP
        arrangement.height += max(card.height for card in row) + GAP
    arrangement.cards += placed


def _add_numbered(arrangement: Arrangement, scene: Scene, filler: CardFiller, numbers: Iterator[int]) -> None:
    scale = min(arrangement.width / scene.width, 1.0)
    left = (arrangement.width - scale * scene.width) / 2
    top = arrangement.height + 2 * BALLOON + GAP
    arrangement.scenes.append(PlacedScene(scene, left, top, scale))
    arrangement.height = top + scale * scene.height + 2 * BALLOON + 2 * GAP
    outwards = {"above": -BALLOON, "within": 0.0, "below": BALLOON}
    cards: list[tuple[int | None, FilledCard]] = []
    for station in sorted(scene.stations, key=lambda one: (one.x // COLUMN, one.y)):
        filled = _at_station(station, filler)
        column = left + scale * (station.x // COLUMN * COLUMN)
        x = min(max(left + scale * station.x, column + BALLOON), column + scale * COLUMN - BALLOON)
        balloon = Balloon(next(numbers), x, top + scale * station.y + outwards[station.side], filled)
        arrangement.balloons.append(balloon)
        cards += [(balloon.number, card) for card in filled]
    _add_cards(arrangement, cards)


def arranged(diagram: Diagram, filler: CardFiller, room: float, smallest: float) -> Arrangement:
    """For `room` pixels. The cards stay at their stations if the drawing need not shrink below the scale `smallest`."""
    widths = [scene.width for scene in diagram.scenes]
    if max(widths, default=0) <= room / smallest:
        rows = list(in_rows(diagram.scenes, widths, room / smallest))
        widest = max(map(_width_of_row, rows), default=0.0)
        arrangement = Arrangement(max(widest, min(_LEAST_COLUMNS * COLUMN, room)), GAP)
        for row in rows:
            _add_scenes(arrangement, row, filler)
    else:
        arrangement = Arrangement(max(room, _SMALLEST_SCENE * max(widths)))
        numbers = count(1)
        for scene in diagram.scenes:
            _add_numbered(arrangement, scene, filler, numbers)
    loose = [card for card in map(filler.filled, diagram.loose) if card.values]
    _add_cards(arrangement, [(None, card) for card in loose + filler.others()])
    return arrangement
