"""Writes the arranged picture as SVG. It is built as a tree, so whatever a person wrote stays text."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import get_args
from xml.etree.ElementTree import Element, SubElement, tostring

from steadyrun.core.figures import printable
from steadyrun.views.diagram.arrangement import (
    BALLOON,
    GAP,
    LINE,
    PADDING,
    Arrangement,
    Balloon,
    PlacedCard,
    PlacedScene,
    arranged,
    in_rows,
)
from steadyrun.views.diagram.cards import CardFiller, FilledCard, PlantView, Trouble, Value
from steadyrun.views.diagram.lettering import SIZE, elided, shortened, width_of

_SIGNS = {"bad": "✕", "unsteady": "!", "carried": "≈", "constant": "=", "calculated": "ƒ", "measured": ""}
_LEGEND = {
    "measured": "Measured",
    "constant": "= constant",
    "calculated": "ƒ calculated",
    "unsteady": "! unsteady, or beyond a limit",
    "carried": "≈ has failed points",
    "bad": "✕ no good reading",
}
_BASELINE = 0.35 * SIZE
"""Below the middle of a line."""
_WORD_GAP = 4.0
_SMALLEST_TYPE = 0.8
"""The scale to which a row's type may shrink before its label is shortened."""


def _add(parent: Element, tag: str, classes: str = "", text: str | None = None, **attributes: str | float) -> Element:
    written = {name: f"{value:.1f}" if isinstance(value, float) else str(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, written | ({"class": classes} if classes else {}))
    element.text = text
    return element


def _worst(cards: Iterable[FilledCard]) -> Trouble | None:
    found = {trouble for card in cards for value in card.values for trouble in value.troubles}
    return next((trouble for trouble in get_args(Trouble) if trouble in found), None)


def _marked(kind: str, trouble: str | None) -> str:
    """The classes of a part. They have prefixes, as the page's and the report's own rules reach into the picture."""
    return f"d-{kind} is-{trouble}" if trouble else f"d-{kind}"


def _draw_scene(svg: Element, placed: PlacedScene, *, captioned: bool) -> None:
    group = _add(svg, "g", "d-scene", transform=f"translate({placed.x:.1f} {placed.y:.1f}) scale({placed.scale:.4f})")
    for shape in placed.scene.shapes:
        _add(group, "path", f"d-{shape.form} d-{shape.style}", d=shape.path)
    for caption in placed.scene.captions if captioned else ():
        _add(group, "text", "d-caption", caption.text, x=caption.x, y=caption.y + _BASELINE)


def _draw_value(parent: Element, value: Value, width: float, top: float) -> None:
    trouble = value.troubles[0] if value.troubles else None
    row = _add(parent, "g", _marked(value.origin, trouble))
    for kind, name in (("signal", value.signal), ("result", value.result)):
        if name and name.isprintable():
            row.set(f"data-{kind}", name)
    _add(row, "title", text=printable(value.about))
    _add(row, "rect", "d-band", x=2.0, y=top, width=width - 4, height=LINE)
    signs = "".join(_SIGNS[mark] for mark in (*value.troubles, value.origin))
    figure = "bad" if trouble == "bad" else value.text
    text = f"{signs} {figure}".strip()
    label = printable(value.label)
    room = width - 2 * PADDING
    if (needed := width_of(label) + _WORD_GAP + width_of(text)) > room:
        scale = max(room / needed, _SMALLEST_TYPE)
        row.set("font-size", f"{SIZE * scale:.2f}")
        room = room / scale + 1e-6
    text = shortened(text, room)
    label = elided(label, room - width_of(text) - _WORD_GAP)
    baseline = top + LINE / 2 + _BASELINE
    _add(row, "text", "d-label", label, x=PADDING, y=baseline)
    _add(row, "text", "d-figure", text, x=width - PADDING, y=baseline)


def _draw_card(svg: Element, placed: PlacedCard) -> None:
    card = placed.card
    group = _add(svg, "g", _marked("card", _worst([card])), transform=f"translate({placed.x:.1f} {placed.y:.1f})")
    _add(group, "title", text=printable(card.title))
    _add(group, "rect", "d-frame", width=placed.width, height=placed.height, rx=12 if placed.rounded else 4)
    top = PADDING / 2
    for line in placed.title:
        _add(group, "text", "d-title", line, x=PADDING, y=top + LINE / 2 + _BASELINE)
        top += LINE
    for value in card.values:
        _draw_value(group, value, placed.width, top)
        top += LINE


def _draw_balloon(svg: Element, balloon: Balloon) -> None:
    """One in trouble is square and filled."""
    trouble = _worst(balloon.cards)
    group = _add(svg, "g", _marked("balloon", trouble))
    corner = {"x": balloon.x - BALLOON, "y": balloon.y - BALLOON}
    _add(group, "rect", "", None, width=2 * BALLOON, height=2 * BALLOON, rx=2.0 if trouble else BALLOON, **corner)
    _add(group, "text", text=str(balloon.number), x=balloon.x, y=balloon.y + _BASELINE)


def _draw_legend(svg: Element, arrangement: Arrangement) -> float:
    """Gives the height of the whole."""
    widths = {mark: width_of(words) + 3 * GAP for mark, words in _LEGEND.items()}
    top = arrangement.height
    for row in in_rows(list(widths), list(widths.values()), arrangement.width):
        left = GAP
        for mark in row:
            group = _add(svg, "g", f"d-legend is-{mark}" if mark in get_args(Trouble) else f"d-legend d-{mark}")
            _add(group, "text", "d-figure", _LEGEND[mark], x=left, y=top + LINE / 2 + _BASELINE)
            left += widths[mark]
        top += LINE
    return top + GAP / 2


@cache
def _stylesheet() -> str:
    return (files(__package__) / "diagram.css").read_text(encoding="utf-8")


def plant_picture(view: PlantView, room: float, smallest: float) -> str:
    """For `room` pixels, in which it may shrink to the scale `smallest`. The plan must have a method."""
    method_inputs = view.plan.method_inputs
    assert method_inputs is not None
    method = method_inputs.method
    arrangement = arranged(method.diagram(method_inputs.inputs), CardFiller(view), room, smallest)
    svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "group", "aria-label": method.title})
    svg.set("class", "diagram d-numbered" if arrangement.balloons else "diagram")
    _add(svg, "style", text=_stylesheet())
    for scene in arrangement.scenes:
        _draw_scene(svg, scene, captioned=not arrangement.balloons)
    for card in arrangement.cards:
        _draw_card(svg, card)
    for balloon in arrangement.balloons:
        _draw_balloon(svg, balloon)
    height = _draw_legend(svg, arrangement)
    svg.set("viewBox", f"0 0 {arrangement.width:.0f} {height:.0f}")
    svg.set("style", f"--natural-width: {arrangement.width:.0f}px; --shape: {arrangement.width / height:.3f}")
    return tostring(svg, encoding="unicode")
