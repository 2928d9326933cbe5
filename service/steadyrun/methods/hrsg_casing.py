"""The drawing of a horizontal HRSG, which both of its methods use: casing, stack, drums and tubes."""

from steadyrun.methods.diagrams import Card, Scene, middle

HEIGHT = 256.0
ROOF = 118.0
FLOOR = 222.0
AXIS = 188.0
"""That of the duct by which the gas comes."""
TUBE_TOP = ROOF + 12
TUBE_BOTTOM = FLOOR - 12
DRUM = 66.0
"""The height of the drums' centres."""
BOUNDARY_TOP = 22.0

_HALF_DUCT = 22.0
_HALF_STACK = 26.0
_FLARE = 84.0


def casing(scene: Scene, inlet: float, plane: float, exhaust: Card, stack: Card) -> None:
    """From a duct that begins at `inlet` and is measured at `plane`, to a stack in the last column."""
    stack_x = middle(scene.columns - 1)
    flare = plane + 16
    duct_top = AXIS - _HALF_DUCT
    duct_bottom = AXIS + _HALF_DUCT
    outline = [(inlet, duct_top), (flare, duct_top), (flare + _FLARE, ROOF), (stack_x - 72, ROOF)]
    outline += [(stack_x - _HALF_STACK, ROOF + 26), (stack_x - _HALF_STACK, 10), (stack_x + _HALF_STACK, 10)]
    outline += [(stack_x + _HALF_STACK, FLOOR), (flare + _FLARE, FLOOR), (flare, duct_bottom), (inlet, duct_bottom)]
    scene.body("gas", *outline)
    scene.boundary(plane + 8, BOUNDARY_TOP, stack_x + _HALF_STACK + 24, FLOOR + 16)
    scene.caption(plane + 56, BOUNDARY_TOP + 12, "Test boundary")
    scene.pipe("gas", (inlet + 4, AXIS), (plane - 5, AXIS))
    scene.plane((plane, duct_top), (plane, duct_bottom))
    scene.leader(plane, duct_top, "above", exhaust)
    scene.pipe("gas", (stack_x - 50, AXIS), (stack_x, AXIS), (stack_x, 62))
    scene.plane((stack_x - _HALF_STACK, 44), (stack_x + _HALF_STACK, 44))
    scene.leader(stack_x, 44, "above", stack)


def evaporator(scene: Scene, x: float) -> None:
    """Tubes between a drum and a lower header."""
    for tube in (x - 10, x, x + 10):
        scene.line("water", (tube, DRUM), (tube, TUBE_BOTTOM))
    scene.vessel("water", x, TUBE_BOTTOM, 32, 10)


def drum(scene: Scene, x: float, card: Card | None) -> None:
    scene.vessel("water", x, DRUM, 112, 36)
    if card is not None:
        scene.within(x, DRUM, card)
