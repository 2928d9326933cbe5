"""The HRSG from the side: the turbine, the burner, a module for each pressure level and reheater, and the stack."""

from dataclasses import dataclass, field

from steadyrun.methods import hrsg_casing
from steadyrun.methods.diagrams import (
    AMBIENT,
    COLUMN,
    Card,
    Diagram,
    Fluid,
    Row,
    Scene,
    fuel_card,
    hanging_tubes,
    middle,
    stream_card,
)
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.roles import pressure_levels
from steadyrun.methods.hrsg.water_inputs import Level
from steadyrun.methods.hrsg_casing import AXIS, DRUM, TUBE_BOTTOM, TUBE_TOP
from steadyrun.methods.input_titles import capitalised, input_title, spoken

_FIRST_MODULE = 2
_SHORT_OF_THE_BOUNDARY = hrsg_casing.BOUNDARY_TOP + 10
_EXHAUST_PLANE = COLUMN + 32
_EXHAUST = Card(
    "Exhaust",
    (
        Row("Temp.", "exhaust_temperature"),
        Row("Flow", "exhaust_flow", "exhaust_flow"),
        Row("Velocity", "exhaust_velocity"),
    ),
)
_STACK = Card("Stack", (Row("Temp.", "stack_temperature"),))
_CASING = Card(
    "HRSG",
    (
        Row("Gas Δp", "gas_pressure_drop"),
        Row("Duty", result="working_fluid_duty"),
        Row("Loss", "heat_loss.rate"),
        Row("Bypass", "bypass_leakage"),
    ),
)
_TURBINE = Card(
    "Gas turbine",
    (
        Row("Power", "gas_turbine.power"),
        Row("Inlet", "gas_turbine.inlet_temperature"),
        Row("Exhaust", "gas_turbine.exhaust_temperature"),
        Row("Bleed", "gas_turbine.bleed.flow"),
    ),
)


@dataclass
class _Module:
    """A level with the further streams and the drums that its flows are derived from."""

    level: Level
    streams: list[str] = field(default_factory=list)
    drums: list[str] = field(default_factory=list)


def _levels_along_the_gas(inputs: Inputs) -> list[Level]:
    """The hottest first where the guarantees tell, and else as the plan has them. Reheaters follow the first."""
    levels = pressure_levels(inputs)
    boiling = [name for name, level in levels.items() if level.feedwater is not None]
    guaranteed = {name: one.steam_temperature for name, one in inputs.reference.levels.items()}
    if all(guaranteed.get(name) for name in boiling):
        boiling.sort(key=lambda name: -(guaranteed[name] or 0.0))
    reheaters = [name for name in levels if name not in boiling]
    return [levels[name] for name in (*boiling[:1], *reheaters, *boiling[1:])]


def _modules(inputs: Inputs) -> list[_Module]:
    """A stream or a drum goes to the first level whose flows lead to it."""
    modules = [_Module(level) for level in _levels_along_the_gas(inputs)]
    taken = {name for module in modules for name in (module.level.steam, module.level.inlet)}
    for module in modules:
        waiting = [module.level.steam, module.level.inlet]
        while waiting:
            sources = [name for name in inputs.streams[waiting.pop(0)].sources if name not in taken]
            taken.update(sources)
            module.drums += [name for name in sources if name in inputs.drums]
            streams = [name for name in sources if name in inputs.streams]
            module.streams += streams
            waiting += streams
    return modules


def _named_card(name: str) -> Card:
    return stream_card(capitalised(spoken(name)), f"streams.{name}", f"streams.{name}.flow")


def _side_card(inputs: Inputs, name: str) -> Card:
    """Of a stream that no pipe takes across the boundary, so that its title must say which way it goes."""
    card = _named_card(name)
    return Card(f"{card.title} ({inputs.streams[name].direction})", card.rows)


def _drum_card(inputs: Inputs, name: str) -> Card:
    key = f"drums.{name}"
    level = "start_level" if inputs.drums[name].span is None else "start_percent"
    return Card(
        input_title(inputs, ("drums", name)), (Row("Press.", f"{key}.pressure"), Row("Level", f"{key}.{level}"))
    )


def _draw_inlet(scene: Scene, fluid: Fluid, x: float) -> None:
    scene.line(fluid, (x, hrsg_casing.FLOOR + 6), (x, TUBE_BOTTOM))
    scene.pipe(fluid, (x, scene.height), (x, hrsg_casing.FLOOR + 2))


def _draw_level(scene: Scene, left: float, drum: Card | None) -> tuple[float, float]:
    """Superheater, evaporator and economizer. Gives where the steam leaves and where the water enters."""
    superheater = [left + across for across in (50, 37, 24, 11)]
    economizer = [left + across for across in (142, 129, 116)]
    steam_tubes = hanging_tubes(superheater, TUBE_TOP, TUBE_BOTTOM)
    scene.line("steam", (superheater[0], DRUM), *steam_tubes, (superheater[-1], TUBE_TOP))
    water_tubes = hanging_tubes(economizer, TUBE_BOTTOM, TUBE_TOP)
    _draw_inlet(scene, "water", economizer[0])
    scene.line("water", (economizer[0], TUBE_BOTTOM), *water_tubes, (economizer[-1], DRUM))
    hrsg_casing.evaporator(scene, left + 83)
    hrsg_casing.drum(scene, left + 89, drum)
    return superheater[-1], economizer[0]


def _draw_bundle(scene: Scene, left: float, fluid: Fluid, caption: str) -> tuple[float, float]:
    """A reheater, or any other surface without a drum. Gives its outlet and its inlet."""
    passes = [left + across for across in (111, 95, 79, 63, 47)]
    tubes = hanging_tubes(passes, TUBE_BOTTOM, TUBE_TOP)
    _draw_inlet(scene, fluid, passes[0])
    scene.line(fluid, (passes[0], TUBE_BOTTOM), *tubes, (passes[-1], TUBE_TOP))
    scene.caption(left + 100, hrsg_casing.ROOF - 10, caption)
    return passes[-1], passes[0]


def _draw_module(scene: Scene, left: float, inputs: Inputs, module: _Module) -> None:
    drums = [_drum_card(inputs, name) for name in module.drums]
    if module.level.feedwater is None:
        outlet, inlet = _draw_bundle(scene, left, "steam", "Reheater")
    else:
        outlet, inlet = _draw_level(scene, left, drums.pop(0) if drums else None)
    if inputs.streams[module.level.steam].direction == "internal":
        scene.pipe("steam", (outlet, TUBE_TOP), (outlet, _SHORT_OF_THE_BOUNDARY))
        scene.leader(outlet, _SHORT_OF_THE_BOUNDARY, "above", _side_card(inputs, module.level.steam))
    else:
        scene.pipe("steam", (outlet, TUBE_TOP), (outlet, 0))
        scene.above(outlet, _named_card(module.level.steam))
    scene.below(inlet, _named_card(module.level.inlet), *(_side_card(inputs, name) for name in module.streams), *drums)


def _draw_turbine(scene: Scene) -> None:
    combustor = 92.0
    scene.line("metal", (20, AXIS), (140, AXIS))
    scene.vessel("metal", 20, AXIS, 28, 28)
    scene.caption(20, AXIS, "G")
    scene.body("air", (44, AXIS - 26), (82, AXIS - 12), (82, AXIS + 12), (44, AXIS + 26))
    scene.box("fuel", 82, AXIS - 16, 102, AXIS + 16)
    scene.body("gas", (102, AXIS - 12), (146, AXIS - 26), (146, AXIS + 26), (102, AXIS + 12))
    scene.pipe("air", (50, AXIS - 74), (50, AXIS - 26))
    scene.caption(50, AXIS - 84, "Air")
    scene.leader(combustor, AXIS - 16, "above", _TURBINE)
    scene.pipe("fuel", (combustor, scene.height), (combustor, AXIS + 16))
    fuel = fuel_card("Turbine fuel", "gas_turbine.fuel", "gas_turbine.fuel_flow")
    scene.below(combustor, fuel, stream_card("Injection", "gas_turbine.injection"))


def _draw_burner(scene: Scene) -> None:
    x = middle(1) + 38
    _draw_inlet(scene, "fuel", x)
    scene.line("fuel", (x, TUBE_BOTTOM), (x, 154))
    for y in (160, 182, 204):
        scene.flame(x + 2, y, 36)
    scene.below(
        x,
        fuel_card("Duct burner fuel", "duct_burner.fuel", "duct_burner.fuel_flow"),
        stream_card("Augmenting air", "duct_burner.augmenting_air"),
        stream_card("Atomizing steam", "duct_burner.atomizing_steam"),
    )


def _draw_others(scene: Scene, inputs: Inputs, names: list[str]) -> None:
    """The streams that cross the boundary and belong to no level."""
    outlet, inlet = _draw_bundle(scene, (scene.columns - 2) * COLUMN, "water", "Other surfaces")
    scene.pipe("water", (outlet, TUBE_TOP), (outlet, 0))
    scene.above(outlet, *(_named_card(name) for name in names if inputs.streams[name].direction == "out"))
    scene.below(inlet, *(_named_card(name) for name in names if inputs.streams[name].direction == "in"))


def diagram(inputs: Inputs) -> Diagram:
    modules = _modules(inputs)
    placed = {name for one in modules for name in (one.level.steam, one.level.inlet, *one.streams, *one.drums)}
    others = [name for name in inputs.streams if name not in placed]
    crossing = [name for name in others if inputs.streams[name].direction != "internal"]
    has_bundle = {inputs.streams[name].direction for name in crossing} == {"in", "out"}
    scene = Scene(_FIRST_MODULE + len(modules) + has_bundle + 1, hrsg_casing.HEIGHT)
    hrsg_casing.casing(scene, 146 if inputs.gas_turbine else 60, _EXHAUST_PLANE, _EXHAUST, _STACK)
    if inputs.gas_turbine is not None:
        _draw_turbine(scene)
    if inputs.duct_burner is not None:
        _draw_burner(scene)
    for column, module in enumerate(modules, start=_FIRST_MODULE):
        _draw_module(scene, column * COLUMN, inputs, module)
    if has_bundle:
        _draw_others(scene, inputs, crossing)
    scene.leader(middle(scene.columns - 1) - 40, hrsg_casing.FLOOR, "below", _CASING, AMBIENT)
    loose = [_side_card(inputs, name) for name in others if not (has_bundle and name in crossing)]
    loose += [_drum_card(inputs, name) for name in inputs.drums if name not in placed]
    loose += [stream_card(input_title(inputs, ("added_air", name)), f"added_air.{name}") for name in inputs.added_air]
    return Diagram([scene], loose)
