"""Each air heater with its hot end on top and a duct for each sector, and each preheat coil."""

from steadyrun.methods.air_heater.equipment import Coil, Heater
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.planes import Plane
from steadyrun.methods.diagrams import (
    AMBIENT,
    Card,
    Diagram,
    Fluid,
    Row,
    Scene,
    fuel_card,
    lying_tubes,
    middle,
    stream_card,
)
from steadyrun.methods.input_titles import input_title

_HEIGHT = 220.0
_HALF_DUCT = 36.0
_HOT_PLANE = 22.0
_COLD_PLANE = _HEIGHT - 22
_HOT_END = 76.0
_COLD_END = 144.0
_PLATE_PITCH = 9
_BOILER = Card(
    "Boiler",
    (
        Row("Output", "boiler.output"),
        Row("Efficiency", "boiler.efficiency", "boiler_efficiency"),
        Row("Sorbent", "sorbent.flow"),
    ),
)


def _plane_card(title: str, key: str, plane: Plane, flow: str = "") -> Card:
    """A signal gives the plain mean of a plane's points, so the weighted one stands beside it."""
    result = key.partition(".")[2]
    is_weighted = plane.weighting != "none"
    rows = (
        Row("Temp.", f"{key}.temperature"),
        Row("weighted", result=f"{result}.temperature" if is_weighted else ""),
        Row("O₂", f"{key}.oxygen"),
        Row("weighted", result=f"{result}.oxygen" if is_weighted else ""),
        Row("CO₂", f"{key}.carbon_dioxide"),
        Row("Velocity", f"{key}.velocity"),
        Row("Flow", f"{key}.flow", flow),
    )
    return Card(title, rows)


def _draw_duct(scene: Scene, column: int, fluid: Fluid, hot: Card, cold: Card) -> None:
    """Gas goes down, and air up."""
    x = middle(column)
    scene.box(fluid, x - _HALF_DUCT, 8, x + _HALF_DUCT, _HEIGHT - 8)
    for top, bottom in ((_HOT_PLANE + 18, _HOT_END - 6), (_COLD_END + 6, _COLD_PLANE - 18)):
        ends = [(x, top), (x, bottom)]
        scene.pipe(fluid, *(ends if fluid == "gas" else reversed(ends)))
    for y in (_HOT_PLANE, _COLD_PLANE):
        scene.plane((x - _HALF_DUCT, y), (x + _HALF_DUCT, y))
    scene.leader(x, _HOT_PLANE, "above", hot)
    scene.leader(x, _COLD_PLANE, "below", cold)


def _draw_boundary(scene: Scene) -> None:
    scene.boundary(12, _HOT_PLANE + 9, scene.width - 12, _COLD_PLANE - 9)


def _draw_matrix(scene: Scene) -> None:
    left = round(middle(0) - _HALF_DUCT - 14)
    right = round(scene.width - left)
    scene.box("metal", left, _HOT_END, right, _COLD_END)
    for x in range(left + _PLATE_PITCH, right - _PLATE_PITCH // 2, _PLATE_PITCH):
        scene.line("metal", (x, _HOT_END + 8), (x, _COLD_END - 8))
    scene.box("metal", middle(1) - 6, _HOT_END - 14, middle(1) + 6, _COLD_END + 8)
    leak = _COLD_END + 18
    scene.pipe("air", (middle(2) - _HALF_DUCT, leak), (middle(0) + _HALF_DUCT, leak))
    scene.caption(middle(1) + 58, leak + 13, "Leakage")
    scene.caption(middle(1) + 62, _HOT_PLANE + 21, "Test boundary")


def _heater_scene(title: str, name: str, heater: Heater) -> Scene:
    key = f"heaters.{name}"
    scene = Scene(4 if heater.tri_sector else 3, _HEIGHT)

    def card(words: str, side: str, flow: str = "") -> Card:
        return _plane_card(words, f"{key}.{side}", heater.planes[side], flow and f"{name}.{flow}")

    _draw_duct(scene, 0, "gas", card("Gas in", "gas_inlet", "gas_flow"), card("Gas out", "gas_outlet"))
    if heater.tri_sector:
        _draw_duct(scene, 2, "air", card("Secondary air out", "air_outlet"), card("Secondary air in", "air_inlet"))
        primary_out = card("Primary air out", "primary_air_outlet")
        _draw_duct(scene, 3, "air", primary_out, card("Primary air in", "primary_air_inlet"))
    else:
        _draw_duct(scene, 2, "air", card("Air out", "air_outlet", "air_flow"), card("Air in", "air_inlet"))
    _draw_matrix(scene)
    _draw_boundary(scene)
    performance = (
        Row("Leakage", f"{key}.leakage", f"{name}.leakage"),
        Row("Undiluted", result=f"{name}.exit_temperature_without_leakage"),
        Row("X-ratio", result=f"{name}.x_ratio"),
    )
    differences = (
        Row("Gas", f"{key}.gas_pressure_drop"),
        Row("Air", f"{key}.air_pressure_drop"),
        Row("Primary", f"{key}.primary_air_pressure_drop"),
        Row("Air−gas", f"{key}.air_to_gas_pressure_difference"),
        Row("PA−gas", f"{key}.primary_air_to_gas_pressure_difference"),
    )
    scene.leader(middle(1), _HOT_END - 14, "above", Card(title, performance))
    scene.leader(middle(1) - 40, _COLD_END, "below", Card("Δp", differences))
    return scene


def _coil_scene(title: str, name: str, coil: Coil) -> Scene:
    key = f"coils.{name}"
    scene = Scene(2, _HEIGHT)
    air_out = _plane_card(f"{title}, air out", f"{key}.air_outlet", coil.air_outlet)
    air_in = _plane_card("Air in", f"{key}.air_inlet", coil.air_inlet)
    _draw_duct(scene, 0, "air", air_out, Card(air_in.title, (*air_in.rows, Row("Δp", f"{key}.air_pressure_drop"))))
    passes = [_HOT_END + down for down in (4, 16, 28, 40, 52, 64)]
    tubes = lying_tubes(passes, middle(0) + _HALF_DUCT - 8, middle(0) - _HALF_DUCT + 8)
    x = middle(1)
    route = [(x, 0), (x, passes[0]), *tubes, (x, passes[-1]), (x, _HEIGHT)]
    scene.pipe("steam" if coil.fluid == "steam" else "water", *route)
    fluid = "Fluid" if coil.fluid == "other" else coil.fluid.capitalize()
    scene.above(x, stream_card(f"{fluid} in", f"{key}.fluid_inlet"))
    scene.below(x, stream_card(f"{fluid} out", f"{key}.fluid_outlet"))
    _draw_boundary(scene)
    return scene


def diagram(inputs: Inputs) -> Diagram:
    heaters = [_heater_scene(input_title(inputs, ("heaters", name)), name, one) for name, one in inputs.heaters.items()]
    coils = [_coil_scene(input_title(inputs, ("coils", name)), name, one) for name, one in inputs.coils.items()]
    tempering = stream_card("Tempering air", "boiler.tempering_air")
    return Diagram(heaters + coils, [fuel_card("Fuel", "fuel", "fuel_flow"), _BOILER, tempering, AMBIENT])
