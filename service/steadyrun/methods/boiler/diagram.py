"""A two-pass boiler from the side: the furnace, the surfaces in the gas's order, the air heater and the stack."""

from steadyrun.methods.boiler.inputs import REHEAT_STAGES, Inputs
from steadyrun.methods.diagrams import (
    AMBIENT,
    Card,
    Diagram,
    Row,
    Scene,
    fuel_card,
    hanging_tubes,
    lying_tubes,
    middle,
    stream_card,
)
from steadyrun.methods.input_titles import input_title

_HEIGHT = 336.0
_ROOF = 72.0
_TUBES = (_ROOF + 14, 132.0)
_FRONT_WALL = 170.0
_REAR_WALL = 304.0
_BACK_PASS = (520.0, 632.0)
_FLUE = (224.0, 264.0)
_BURNERS = (214.0, 244.0)
_DRUM = (130.0, 54.0)

_FLUE_GAS = Card(
    "Flue gas",
    (
        Row("Temp.", "flue_gas.temperature"),
        Row("O₂", "flue_gas.oxygen"),
        Row("CO₂", "flue_gas.carbon_dioxide"),
        Row("CO", "flue_gas.carbon_monoxide"),
        Row("Excess air", result="excess_air"),
    ),
)
_UNIT = Card(
    "Boiler",
    (Row("Efficiency", result="efficiency"), Row("In", result="heat_input"), Row("Out", result="heat_output")),
)


def _streams(inputs: Inputs, *keys: str) -> list[Card]:
    return [stream_card(input_title(inputs, (key,)), key, f"{key}_flow") for key in keys if getattr(inputs, key)]


def _level_rows(key: str) -> tuple[Row, ...]:
    return Row("Level", f"{key}.level_start"), Row("Level", f"{key}.start_percent")


def _drive_rows(key: str) -> tuple[Row, ...]:
    return Row("Power", f"{key}.power"), *stream_card("", key).rows


def _draw_gas_path(scene: Scene) -> None:
    stack = middle(5)
    throat = middle(1)
    back, end = _BACK_PASS
    flue_top, flue_bottom = _FLUE
    outer = [(_FRONT_WALL, _ROOF), (end, _ROOF), (end, flue_top), (stack - 22, flue_top), (stack - 22, 10)]
    stack_foot = [(stack + 22, 10), (stack + 22, flue_bottom), (back + 24, flue_bottom), (back, flue_top + 10)]
    nose = [(back, 146), (_REAR_WALL, 146), (_REAR_WALL - 34, 160), (_REAR_WALL, 184), (_REAR_WALL, 268)]
    scene.body("gas", *outer, *stack_foot, *nose, (throat + 12, 302), (throat - 12, 302), (_FRONT_WALL, 268))
    flue = sum(_FLUE) / 2
    scene.pipe("gas", (middle(3) + 40, flue - 24), (middle(3) + 40, flue), (end + 30, flue))
    scene.pipe("gas", (stack - 40, flue), (stack, flue), (stack, 120))
    plane = stack - 66
    scene.plane((plane, flue_top), (plane, flue_bottom))
    scene.leader(plane, flue_top, "above", _FLUE_GAS)
    scene.boundary(84, 22, plane - 8, _HEIGHT - 22)
    scene.caption(_REAR_WALL + 150, _HEIGHT - 33, "Test boundary")


def _draw_steam(scene: Scene, inputs: Inputs) -> None:
    outlet = middle(1) + 63
    passes = [outlet - across for across in (70, 56, 42, 28, 14, 0)]
    tubes = hanging_tubes(passes, *_TUBES)
    scene.pipe("steam", _DRUM, (passes[0], _DRUM[1]), *tubes, (outlet, 0))
    main_steam = _streams(inputs, "main_steam", "auxiliary_steam")
    sprays = _streams(inputs, "superheater_spray")
    if inputs.hot_reheat is not None:
        scene.above(outlet, *main_steam, *sprays)
        _draw_reheater(scene, inputs)
        return
    scene.above(outlet, *main_steam)
    if sprays:
        scene.pipe("water", (middle(2), 0), (middle(2), 40), (outlet + 2, 40))
        scene.above(middle(2), *sprays)


def _draw_reheater(scene: Scene, inputs: Inputs) -> None:
    """One bundle stands for both stages of a double reheat."""
    passes = [middle(2) + across for across in (70, 56, 42, 28, 14, 0)]
    inlet = middle(3) - 40
    scene.pipe("steam", (inlet, 0), (inlet, 48), (passes[0], 48), *hanging_tubes(passes, *_TUBES), (passes[-1], 0))
    scene.caption(middle(2) + 35, 157, "Reheater")
    scene.above(passes[-1], *_streams(inputs, *(stage.hot for stage in REHEAT_STAGES)))
    scene.above(inlet, *_streams(inputs, *(key for stage in REHEAT_STAGES for key in (stage.cold, stage.spray))))


def _draw_water(scene: Scene, inputs: Inputs) -> None:
    """Through the economizer to the furnace's walls, and up those to the drum."""
    inlet = middle(4)
    passes = (206.0, 196.0, 186.0, 176.0, 166.0)
    tubes = lying_tubes(passes, _BACK_PASS[1] - 12, _BACK_PASS[0] + 12)
    to_wall = [(_BACK_PASS[0] - 20, passes[-1]), (_BACK_PASS[0] - 20, 196), (_REAR_WALL + 2, 196)]
    scene.pipe("water", (inlet, 0), (inlet, passes[0]), *tubes, *to_wall)
    scene.caption(sum(_BACK_PASS) / 2, 153, "Economizer")
    scene.line("water", (_REAR_WALL, 184), (_REAR_WALL, 268), (middle(1) + 12, 302))
    scene.line("water", (middle(1) - 12, 302), (_FRONT_WALL, 268), (_FRONT_WALL, _ROOF), _DRUM)
    scene.above(inlet, *_streams(inputs, "feedwater", "pump_injection", "pump_leakoff"))
    scene.vessel("water", *_DRUM, 48, 48)
    scene.caption(*_DRUM, "Drum")
    cards = _streams(inputs, "blowdown")
    if inputs.drum is not None:
        cards.insert(0, Card("Drum", (Row("Press.", "drum.pressure"), *_level_rows("drum"))))
    if cards:
        scene.leader(_DRUM[0], _DRUM[1] - 24, "above", *cards)


def _draw_firing(scene: Scene, inputs: Inputs) -> None:
    x = middle(0) - 24
    scene.line("fuel", (x, _HEIGHT), (x, _BURNERS[0]))
    for y in _BURNERS:
        scene.pipe("fuel", (x, y), (_FRONT_WALL - 1, y))
        scene.flame(_FRONT_WALL + 3, y, 76)
    scene.below(x, fuel_card("Fuel", "fuel", "fuel_flow"), *_streams(inputs, "atomizing_steam"))
    scene.leader(middle(2) - 50, _HEIGHT - 22, "below", _UNIT)


def _draw_refuse(scene: Scene, inputs: Inputs) -> None:
    """Bottom ash leaves by the furnace's hopper, and dust with the gas."""
    for kind, x, y in (("bottom", middle(1), 302.0), ("dust", middle(5), _FLUE[1])):
        if cards := [_refuse_card(inputs, name) for name, stream in inputs.refuse.items() if stream.kind == kind]:
            scene.pipe("ash", (x, y), (x, _HEIGHT))
            scene.below(x, *cards)


def _refuse_card(inputs: Inputs, name: str) -> Card:
    key = f"refuse.{name}"
    rows = (Row("Flow", f"{key}.flow"), Row("Share", f"{key}.share"), Row("Combustible", f"{key}.combustible"))
    return Card(input_title(inputs, ("refuse", name)), rows)


def _draw_air(scene: Scene, inputs: Inputs) -> None:
    inlet = middle(4) + 16
    to_burners = [(420, 284), (420, _BURNERS[1]), (_REAR_WALL + 2, _BURNERS[1])]
    rows = (
        Row("Temp.", "dry_bulb_temperature" if inputs.air.temperature is None else "air.temperature"),
        Row("Preheated", "air.preheated_temperature"),
        Row("Tempering", "air.tempering_flow"),
    )
    scene.below(inlet, Card("Combustion air", rows), AMBIENT)
    if inputs.air_heater is False or not (inputs.air_heater or inputs.signs_of_an_air_heater):
        scene.pipe("air", (inlet, _HEIGHT), (inlet, 284), *to_burners)
        return
    outlet = inlet - 32
    turn = _FLUE[0] + 8
    scene.box("metal", outlet - 16, _FLUE[0] - 6, inlet + 16, _FLUE[1] + 6)
    scene.pipe("air", (inlet, _HEIGHT), (inlet, turn), (outlet, turn), (outlet, 284), *to_burners)
    scene.caption(inlet + 34, 287, "Air heater")
    if inputs.air_heater:
        scene.plane((_BACK_PASS[0], _FLUE[0] - 6), (_BACK_PASS[1], _FLUE[0] - 6))
        gas = Card("Gas into air heater", (Row("Temp.", "air_heater.gas_inlet_temperature"),))
        scene.leader(middle(3) + 8, _FLUE[0] - 6, "below", gas)


def diagram(inputs: Inputs) -> Diagram:
    scene = Scene(6, _HEIGHT)
    _draw_gas_path(scene)
    _draw_steam(scene, inputs)
    _draw_water(scene, inputs)
    _draw_firing(scene, inputs)
    _draw_air(scene, inputs)
    _draw_refuse(scene, inputs)
    drives = [Card(input_title(inputs, ("drives", name)), _drive_rows(f"drives.{name}")) for name in inputs.drives]
    tanks = [
        Card(input_title(inputs, ("feed_tanks", name)), _level_rows(f"feed_tanks.{name}")) for name in inputs.feed_tanks
    ]
    return Diagram([scene], drives + tanks)
