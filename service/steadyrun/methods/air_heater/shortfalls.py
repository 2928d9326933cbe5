"""What PTC 4.3 makes mandatory and a plan can lack."""

from collections.abc import Iterator

from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.guarantees import unjudged
from steadyrun.methods.air_heater.inputs import Inputs, Place
from steadyrun.methods.air_heater.planes import FEWEST_POINTS, QUANTITIES, Grid
from steadyrun.methods.requirements import Breach, Measurements, OwnRule, constant
from steadyrun.methods.sheet import intermediate
from steadyrun.methods.tables import given

GRID_POINTS = OwnRule("grid_points", "setup", "Each plane is read at several points", "PTC 4.3 §4-3.1, §4-5.5")
GRID_DENSITY = OwnRule("grid_density", "setup", "No point stands for too much of its duct", "PTC 4.3 §4-3.1.1")
TRAVERSE_PROBE = OwnRule("traverse_probe", "setup", "A pretest traverse has yaw and pitch", "PTC 4.3 §3-2.5")
PROBE_BLOCKAGE = OwnRule("probe_blockage", "setup", "A probe covers at most 5 % of its duct", "PTC 4.3 §4-6.4")
COMPOSITE_SAMPLE = OwnRule(
    "composite_sample", "setup", "Gas is mixed only where it needs no weighting", "PTC 4.3 §4-8.3.2"
)
FUEL_ANALYSIS = OwnRule("fuel_analysis", "setup", "The gas follows from the fuel's analysis", "PTC 4.3 §4-10, §5-3")
MEASURED_LEAKAGE = OwnRule("measured_leakage", "setup", "The leakage is measured", "PTC 4.3 §4-5.5, §5-5.7")
DESIGN_CONDITIONS = OwnRule(
    "design_conditions", "setup", "Runs are corrected to design before they are compared", "PTC 4.3 §3-3.5"
)
GUARANTEE = OwnRule("guarantee", "setup", "Each stated guarantee can be judged", "PTC 4.3 §3-4, §5-6")

RULES = (
    GRID_POINTS,
    GRID_DENSITY,
    TRAVERSE_PROBE,
    PROBE_BLOCKAGE,
    COMPOSITE_SAMPLE,
    FUEL_ANALYSIS,
    MEASURED_LEAKAGE,
    DESIGN_CONDITIONS,
    GUARANTEE,
)
_MOST_BLOCKAGE = 0.05


def shortfalls(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    for place in inputs.places():
        for quantity in given(place.plane, *QUANTITIES):
            yield from _few_points(place, quantity, measurements)
        yield from _of_the_traverse(place)
    if inputs.heaters and not inputs.fuel.analysed:
        yield Breach(FUEL_ANALYSIS, "without fuel.analysis or fuel.composition this is a routine test")
    for name, heater in inputs.heaters.items():
        if heater.leakage is not None:
            yield Breach(MEASURED_LEAKAGE, f"heaters.{name}.leakage is stated; give gas_outlet.oxygen in its place")
        if inputs.reference.of(name).gas_inlet is None:
            yield Breach(DESIGN_CONDITIONS, f"heater {name} is not corrected; give reference.gas_inlet and the rest")
    for name in inputs.coils:
        if name not in inputs.reference.coils:
            yield Breach(DESIGN_CONDITIONS, f"coil {name} is not corrected; give reference.coils.{name}")
    for message in unjudged(inputs):
        yield Breach(GUARANTEE, message)


def _few_points(place: Place, quantity: str, measurements: Measurements) -> Iterator[Breach]:
    """The code demands a grid, and limits the area for a point in a rectangular duct. Nine points it only advises."""
    grid = Grid(f"{place.name}.{quantity}", place.plane, quantity)
    subject = f"{place.key}.{'traverse.' if grid.is_composite else ''}{quantity}"
    count = len(grid.surveyed.points)
    if measurement := measurements.get(subject):
        count = measurement.points
        subject += f" (signal {measurement.signal})"
    duct = place.plane.duct
    if count == 1:
        yield Breach(GRID_POINTS, f"{subject} has one point in place of a grid; {FEWEST_POINTS} or more are advised")
    elif duct and duct.diameter is None and constant(duct.section) and count < duct.points_needed():
        size = kinds.AREA.show_both(duct.section)
        yield Breach(GRID_DENSITY, f"{subject} has {count} points, and a duct of {size} needs {duct.points_needed()}")


def _of_the_traverse(place: Place) -> Iterator[Breach]:
    if (traverse := place.plane.traverse) is None:
        return
    key = f"{place.key}.traverse"
    if traverse.yaw is None or not traverse.has_pitch:
        yield Breach(TRAVERSE_PROBE, f"{key} lacks yaw or pitch; a simpler probe needs the parties' agreement")
    if any(share > _MOST_BLOCKAGE for share in traverse.blockage or ()):
        yield Breach(PROBE_BLOCKAGE, f"{key}.blockage is over {100 * _MOST_BLOCKAGE:g} % of the duct")
    oxygen = Grid(f"{place.name}.oxygen", place.plane, "oxygen")
    if oxygen.is_composite and intermediate(key, oxygen.surveyed.needs_weighting) is True:
        yield Breach(COMPOSITE_SAMPLE, f"{key} shows that the oxygen needs weighting, which a composite cannot have")
