"""The condenser from the side: the turbine's exhaust, a street of cells, and the tank with what joins and leaves it."""

from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.series import CONDENSATE_BALANCE, CORRECTED_FAN_POWER, INITIAL_DIFFERENCE, WEAKEST_FAN
from steadyrun.methods.diagrams import AMBIENT, COLUMN, Card, Diagram, Row, Scene, middle, stream_card
from steadyrun.methods.input_titles import input_title

_HEIGHT = 286.0
_HEADER = 52.0
_DECK = 134.0
_INLET_PLANE = 196.0
_TANK = 238.0
_STREET = (228.0, 5 * COLUMN - 24)
_MOST_CELLS = 8
"""More would be too narrow to be known for what they are; a caption then gives their number."""
_CELLS_UNKNOWN = 5
"""What is drawn when the plan lists no motors, and so does not tell their number."""
_MOST_MOTORS_STACKED = 2

_EXHAUST = Card(
    "Exhaust steam",
    (*stream_card("", "exhaust_steam", "steam_flow").rows, Row("Enthalpy", "exhaust_steam.enthalpy")),
)
_CONDENSER = Card(
    "Condenser",
    (
        Row("Duty", result="heat_load"),
        Row("Saturation", result="saturation_temperature"),
        Row("ITD", result="initial_temperature_difference", series=INITIAL_DIFFERENCE.name),
        Row("Air leak", "air_in_leakage.flow"),
    ),
)
_TANK_CARD = Card(
    "Condensate tank",
    (
        Row("Level", "condensate_tank.level_start"),
        Row("Level", "condensate_tank.start_percent"),
        Row("Press.", "condensate_tank.pressure"),
        Row("Temp.", result="tank_temperature"),
    ),
)
_CONDENSATE = Card(
    "Condensate",
    (
        Row("Flow", "condensate.flow"),
        Row("Recirc.", "condensate.recirculation_flow"),
        Row("Net", series=CONDENSATE_BALANCE),
        Row("Temp.", "condensate.temperature"),
        Row("O₂", "condensate.dissolved_oxygen"),
    ),
)
_FANS = Card(
    "Fans",
    (
        Row("Power", "fans.power", "fan_power"),
        Row("Corrected", series=CORRECTED_FAN_POWER),
        Row("Speed", "fans.speed"),
        Row("Weakest", series=WEAKEST_FAN),
    ),
)
_WIND = Card(
    "Wind",
    (Row("Speed", "wind.speed"), Row("At the top", result="wind_speed_at_top"), Row("Direction", "wind.direction")),
)


def _draw_steam(scene: Scene) -> None:
    """The turbine, and the duct that rises to the header over the cells."""
    axis = 160.0
    riser = 176.0
    end = _STREET[1]
    scene.body("metal", (14, axis - 14), (84, axis - 34), (84, axis + 34), (14, axis + 14))
    scene.caption(46, axis - 44, "Turbine")
    duct = [(84, axis - 14), (riser, axis - 14), (riser, _HEADER - 12), (end, _HEADER - 6), (end, _HEADER + 8)]
    scene.body("steam", *duct, (riser + 26, _HEADER + 12), (riser + 26, axis + 14), (84, axis + 14))
    scene.pipe("steam", (128, axis), (riser + 13, axis), (riser + 13, _HEADER), (riser + 110, _HEADER))
    scene.plane((116, axis - 14), (116, axis + 14))
    scene.leader(116, axis - 14, "above", _EXHAUST)
    scene.leader(middle(2), _HEADER - 10, "above", _CONDENSER)


def _draw_cell(scene: Scene, left: float, width: float) -> None:
    """Two bundles that lean together over a fan."""
    x = left + width / 2
    scene.body("air", (left + 3, _DECK), (x, _HEADER + 10), (left + width - 3, _DECK))
    scene.line("steam", (left + 3, _DECK), (x, _HEADER + 10), (left + width - 3, _DECK))
    reach = min(0.36 * width, 44)
    hub = _DECK + 14
    scene.line("metal", (x, _DECK), (x, hub))
    for tip in (x - reach, x + reach):
        scene.body("metal", (x, hub), (tip, hub - 5), (tip, hub + 5))
    scene.pipe("air", (x, _INLET_PLANE - 8), (x, hub + 10))


def _draw_street(scene: Scene, fans: int, motors: list[Card]) -> None:
    left, right = _STREET
    drawn = min(fans, _MOST_CELLS) or _CELLS_UNKNOWN
    width = (right - left) / drawn
    for cell in range(drawn):
        _draw_cell(scene, left + cell * width, width)
    if fans > drawn:
        scene.caption(middle(3) + 70, _HEADER - 19, f"{fans} cells")
    scene.plane((left + 20, _INLET_PLANE), (right, _INLET_PLANE))
    scene.leader(middle(3), _INLET_PLANE, "below", Card("Inlet air", (Row("Temp.", "inlet_air_temperature"),)))
    scene.leader(right - min(width / 2, 60) + 16, _DECK + 17, "below", _FANS, *motors)


def _draw_water(scene: Scene, inputs: Inputs) -> None:
    tank = middle(1)
    pump = middle(2) - 40
    drain = _STREET[0] - 6
    scene.pipe("water", (_STREET[1] - 3, _DECK), (drain, _DECK), (drain, _TANK - 17))
    scene.pipe("water", (tank, _TANK), (middle(2), _TANK), (middle(2), _HEIGHT))
    scene.vessel("water", tank, _TANK, 104, 34)
    scene.caption(tank, _TANK, "Tank")
    scene.leader(tank, _TANK + 17, "below", _TANK_CARD)
    scene.vessel("metal", pump, _TANK, 24, 24)
    scene.body("water", (pump - 6, _TANK - 8), (pump + 10, _TANK), (pump - 6, _TANK + 8))

    def cards(keys: list[str]) -> list[Card]:
        return [stream_card(input_title(inputs, tuple(key.split(".", 1))), key) for key in keys]

    scene.below(middle(2), _CONDENSATE, *cards([f"outflows.{name}" for name in inputs.outflows]))
    if joining := list(inputs.joining()):
        scene.pipe("water", (middle(0), _HEIGHT), (middle(0), _TANK), (tank - 52, _TANK))
        scene.below(middle(0), *cards(joining))


def _draw_mast(scene: Scene, *, has_wind: bool) -> None:
    x = middle(5)
    foot = _HEIGHT - 20
    scene.body("metal", (x - 9, foot), (x - 1, 70), (x + 1, 70), (x + 9, foot))
    scene.leader(x, foot, "below", AMBIENT)
    if has_wind:
        scene.line("metal", (x - 18, 66), (x + 18, 66))
        for cup in (x - 18, x + 18):
            scene.vessel("metal", cup, 66, 11, 11)
        scene.leader(x, 66, "above", _WIND)


def _motor_card(inputs: Inputs, name: str) -> Card:
    key = f"fans.motors.{name}"
    title = input_title(inputs, ("fans", "motors", name))
    count = inputs.fans.motors[name].count
    rows = (
        Row("Power", f"{key}.power"),
        Row("Voltage", f"{key}.voltage"),
        Row("Current", f"{key}.current"),
        Row("Power factor", f"{key}.power_factor"),
        Row("Speed", f"{key}.speed"),
    )
    return Card(title if count == 1 else f"{title}, each of {count}", rows)


def diagram(inputs: Inputs) -> Diagram:
    scene = Scene(6, _HEIGHT)
    scene.boundary(124, 18, _STREET[1] + 16, _HEIGHT - 20)
    scene.caption(172, 29, "Test boundary")
    motors = [_motor_card(inputs, name) for name in inputs.fans.motors]
    are_few = len(motors) <= _MOST_MOTORS_STACKED
    _draw_street(scene, sum(motor.count for motor in inputs.fans.motors.values()), motors if are_few else [])
    _draw_steam(scene)
    _draw_water(scene, inputs)
    _draw_mast(scene, has_wind=inputs.wind is not None)
    return Diagram([scene], [] if are_few else motors)
