"""The picture of the plant: what it says, and that in a browser nothing in it covers anything else."""

import tomllib
from functools import cache
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest

from steadyrun.views.diagram import plant_picture
from tests.support.browser import chromium
from tests.support.plants import LONG, SHAPES, at_design, in_trouble, plan_of, starting

SVG = "{http://www.w3.org/2000/svg}"
VERIFICATION = sorted((Path(__file__).parents[1] / "verification").glob("*/*.toml"))


@cache
def plan(shape):
    return plan_of(SHAPES[shape]())


def drawn(view, room=1400):
    return ElementTree.fromstring(plant_picture(view, room, 0.8))


def parts(parent, kind):
    return [one for one in parent.iter() if f"d-{kind}" in one.get("class", "").split()]


def cards(svg):
    """By title: each row's figure by its label."""
    return {
        card.find(f"{SVG}title").text: {
            label.text: figure.text.replace("\u202f", "")
            for label, figure in zip(parts(card, "label"), parts(card, "figure"), strict=True)
        }
        for card in parts(svg, "card")
    }


def test_measured_constant_and_calculated_values_are_told_apart():
    shown = cards(drawn(at_design(plan("three levels"))))
    assert shown["Turbine fuel"] == {"Flow": "42300 lb/h", "Temp.": "= 80 °F"}
    assert shown["HP steam"] == {"Flow": "ƒ 262000 lb/h", "Press.": "900.00 psig", "Temp.": "941.00 °F"}
    assert "Bypass" not in shown["HRSG"], "a default that the plan does not state"
    assert "IP steam (internal)" in shown


def test_values_are_restated_and_a_gauge_pressure_stays_gauge():
    shown = cards(drawn(at_design(plan("double reheat"), system="si")))
    assert shown["Main steam"]["Press."] == "4136.9 kPa(g)"  # 600 psig
    assert shown["Main steam"]["Temp."] == "398.89 °C"  # 750 °F
    assert shown["Cold reheat"]["Press."] == "= 4136.85 kPa(g)"


def test_trouble_is_marked_by_a_sign_at_its_place():
    view = at_design(plan("three levels"), bad=["hp_steam_pressure"], carried=["exhaust"], violated=["turbine_power"])
    svg = drawn(view)
    shown = cards(svg)
    assert shown["HP steam"]["Press."] == "✕ bad"
    assert shown["Exhaust"]["Temp."] == "≈ 1000.0 °F"
    assert shown["Gas turbine"]["Power"] == "! 86.00 MW"
    assert sum("is-" in card.get("class") for card in parts(svg, "card")) == 3
    assert "(hp_steam_pressure): timeout" in "".join(svg.itertext())


def test_a_narrow_picture_numbers_its_stations_and_marks_those_in_trouble():
    svg = drawn(at_design(plan("three levels"), bad=["hp_drum_pressure"]), room=380)
    (marked,) = [one for one in parts(svg, "balloon") if "is-bad" in one.get("class")]
    assert f"{''.join(marked.itertext())} · HP drum" in [title.text for title in parts(svg, "title")]
    assert svg.get("viewBox").split()[2] == "380"


def test_a_value_is_placed_by_its_input_and_not_by_its_signals_name():
    crossed = {"inputs.exhaust_temperature": "@stack", "inputs.stack_temperature": "@exhaust"}
    shown = cards(drawn(at_design(plan_of(starting("hrsg", crossed)))))
    assert shown["Stack"]["Temp."] == "1000.0 °F"


def test_a_limit_on_the_wind_at_the_top_marks_the_anemometer():
    assert cards(drawn(at_design(plan("condenser"), violated=["wind_mean"])))["Wind"]["Speed"].startswith("!")


@pytest.mark.parametrize("shape", SHAPES)
def test_every_input_signal_and_every_violated_criterion_shows(shape):
    of_shape = plan(shape)
    shown = {one.get("data-signal") for one in drawn(at_design(of_shape)).iter()}
    assert shown >= set(of_shape.method_inputs.signals)
    for criterion in of_shape.criteria[::4]:
        assert "is-unsteady" in "".join(
            card.get("class") for card in parts(drawn(at_design(of_shape, violated=[criterion.name])), "card")
        ), criterion.name


def test_a_condenser_is_drawn_with_the_cells_of_its_starting_plan():
    two, three, many = (drawn(at_design(plan_of(starting("acc", cells=cells)))) for cells in (2, 3, 40))
    assert len(parts(three, "air")) > len(parts(two, "air"))
    assert "40 cells" in many.itertext()


def test_a_users_name_stays_text():
    svg = drawn(at_design(plan("many cells")))
    assert any(LONG.partition(" & ")[0] in title for title in cards(svg))
    assert {one.tag.removeprefix(SVG) for one in svg.iter()} == {"svg", "style", "g", "path", "rect", "text", "title"}


def of_constants(path):
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    return plan_of({"method": document["method"], "inputs": document["inputs"], "channels": {"spare": {}}})


BOXES = """() => [...document.querySelectorAll("svg")].map(svg => {
    const box = one => { const { left, top, right, bottom } = one.getBoundingClientRect();
                         return [one.textContent.slice(0, 60), left, top, right, bottom]; };
    const all = (root, selector) => [...root.querySelectorAll(selector)].filter(one => one.getBBox().width).map(box);
    return {
        whole: box(svg),
        apart: all(svg, ".d-frame, .d-caption, .d-balloon rect, .d-legend text"),
        cards: [...svg.querySelectorAll(".d-card")].map(card => [all(card, ".d-frame")[0], all(card, "text")]),
    };
})"""


def overlap(first, second):
    across = min(first[3], second[3]) - max(first[1], second[1])
    down = min(first[4], second[4]) - max(first[2], second[2])
    return min(across, down) > 0.5


def holds(outer, inner):
    return max(outer[1] - inner[1], outer[2] - inner[2], inner[3] - outer[3], inner[4] - outer[4]) < 0.5


@pytest.mark.slow
def test_in_a_browser_no_label_overlaps_another_or_leaves_its_frame():
    views = {shape: in_trouble(plan(shape)) for shape in SHAPES}
    views |= {f"{path.parent.name}/{path.stem}": at_design(of_constants(path)) for path in VERIFICATION}
    rooms = (340, 700, 2400)
    pictures = {(name, room): plant_picture(view, room, 0.8) for name, view in views.items() for room in rooms}
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 2500, "height": 900})
        page.set_content(f"<body style='font-family: DejaVu Sans, Verdana, sans-serif'>{''.join(pictures.values())}")
        found = page.evaluate(BOXES)
    for name, boxes in zip(pictures, found, strict=True):
        assert boxes["cards"], name
        assert [one for one in boxes["apart"] if not holds(boxes["whole"], one)] == [], name
        assert [pair for pair in combinations(boxes["apart"], 2) if overlap(*pair)] == [], name
        for frame, texts in boxes["cards"]:
            assert [text for text in texts if not holds(frame, text)] == [], name
            assert [pair for pair in combinations(texts, 2) if overlap(*pair)] == [], name
