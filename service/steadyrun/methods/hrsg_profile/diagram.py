"""The single-pressure HRSG from the side, with a plane between each two of its surfaces."""

from steadyrun.methods import hrsg_casing
from steadyrun.methods.diagrams import AMBIENT, COLUMN, Card, Diagram, Row, Scene, hanging_tubes, middle, stream_card
from steadyrun.methods.hrsg_casing import DRUM, FLOOR, ROOF, TUBE_BOTTOM, TUBE_TOP
from steadyrun.methods.hrsg_profile.inputs import Inputs

_EXHAUST = Card("Exhaust", (Row("Temp.", "exhaust.temperature"), Row("Flow", "exhaust.flow", "measured.exhaust_flow")))
_STACK = Card("Stack", (Row("Temp.", "gas_temperatures.stack"),))
_DRUM = Card("Drum", (Row("Press.", "drum_pressure"), Row("Boils at", result="saturation_temperature")))
_BEFORE_EVAPORATOR = Card("Gas into evaporator", (Row("Temp.", "gas_temperatures.evaporator_inlet"),))
_BEHIND_EVAPORATOR = Card(
    "Gas into economizer",
    (Row("Temp.", "gas_temperatures.evaporator_outlet"), Row("Pinch", result="measured.pinch_point")),
)
_INTO_DRUM = Card(
    "Water into drum",
    (Row("Temp.", "economizer_outlet_temperature"), Row("Approach", result="measured.approach_point")),
)
_WHOLE = Card(
    "HRSG",
    (
        Row("Duty", result="measured.total_duty"),
        Row("Blowdown", "blowdown"),
        Row("Heat loss", "heat_loss"),
        Row("Power", result="measured.power"),
    ),
)


def _draw_steam(scene: Scene, *, superheated: bool) -> None:
    outlet = COLUMN + 34
    passes = [outlet + across for across in (90, 72, 54, 36, 18, 0)]
    tubes = [(passes[0], DRUM), *hanging_tubes(passes, TUBE_TOP, TUBE_BOTTOM)] if superheated else [(outlet, DRUM)]
    scene.pipe("steam", (middle(2), DRUM), *tubes, (outlet, 0))
    scene.above(outlet, stream_card("Steam", "steam"))
    if superheated:
        scene.caption(outlet + 45, ROOF - 10, "Superheater")


def _draw_water(scene: Scene) -> None:
    inlet = 4 * COLUMN - 30
    passes = [inlet - across for across in (0, 18, 36, 54, 72)]
    tubes = hanging_tubes(passes, TUBE_BOTTOM, TUBE_TOP)
    scene.pipe("water", (inlet, scene.height), *tubes, (passes[-1], DRUM), (middle(2) + 68, DRUM))
    scene.line("water", (middle(2) + 70, DRUM), (middle(2), DRUM))
    scene.below(inlet, stream_card("Feedwater", "feedwater"))
    scene.leader(passes[-1], DRUM, "above", _INTO_DRUM)
    scene.caption(inlet - 26, ROOF - 10, "Economizer")


def _draw_plane(scene: Scene, x: float, card: Card) -> None:
    scene.plane((x, ROOF), (x, FLOOR))
    scene.leader(x, FLOOR, "below", card)


def diagram(inputs: Inputs) -> Diagram:
    scene = Scene(5, hrsg_casing.HEIGHT)
    hrsg_casing.casing(scene, 8, 50, _EXHAUST, _STACK)
    _draw_steam(scene, superheated=inputs.steam.temperature is not None)
    _draw_water(scene)
    for x in (middle(2) - 18, middle(2) + 18):
        hrsg_casing.evaporator(scene, x)
    hrsg_casing.drum(scene, middle(2), _DRUM)
    if inputs.gas_temperatures.evaporator_inlet is not None:
        _draw_plane(scene, 2 * COLUMN - 12, _BEFORE_EVAPORATOR)
    if inputs.gas_temperatures.evaporator_outlet is not None:
        _draw_plane(scene, 3 * COLUMN - 12, _BEHIND_EVAPORATOR)
    scene.leader(middle(4) - 40, FLOOR, "below", _WHOLE, AMBIENT)
    return Diagram([scene])
