"""What PTC 4.3 makes mandatory and a plan can lack."""

from collections.abc import Iterator

from steadyrun.methods.air_heater.guarantees import unjudged
from steadyrun.methods.air_heater.inputs import Inputs, Place
from steadyrun.methods.air_heater.planes import FEWEST_POINTS, QUANTITIES
from steadyrun.methods.requirements import Breach, Measurements, OwnRule
from steadyrun.methods.tables import given

GRID_POINTS = OwnRule("grid_points", "setup", "Each plane has a grid of at least nine points", "PTC 4.3 §4-3.1")
FUEL_ANALYSIS = OwnRule("fuel_analysis", "setup", "The gas follows from the fuel's analysis", "PTC 4.3 §4-10, §5-3")
MEASURED_LEAKAGE = OwnRule("measured_leakage", "setup", "The leakage is measured", "PTC 4.3 §4-5.5, §5-5.7")
DESIGN_CONDITIONS = OwnRule(
    "design_conditions", "setup", "Runs are corrected to design before they are compared", "PTC 4.3 §3-3.5"
)
GUARANTEE = OwnRule("guarantee", "setup", "Each stated guarantee can be judged", "PTC 4.3 §3-4, §5-6")

RULES = (GRID_POINTS, FUEL_ANALYSIS, MEASURED_LEAKAGE, DESIGN_CONDITIONS, GUARANTEE)


def shortfalls(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    for place in inputs.places():
        for quantity in given(place.plane, *QUANTITIES):
            yield from _few_points(place, quantity, measurements)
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
    key = f"{place.key}.{quantity}"
    measurement = measurements.get(key)
    count = measurement.points if measurement else len(getattr(place.plane, quantity))
    subject = f"{key} (signal {measurement.signal})" if measurement else key
    if count < FEWEST_POINTS:
        found = "one point in place of a grid" if count == 1 else f"{count} points"
        yield Breach(GRID_POINTS, f"{subject} has {found}, and needs {FEWEST_POINTS}")
