"""A made-up method whose results can be worked out in the head, so that tests of conduct are plain and quick."""

from dataclasses import dataclass, field
from datetime import timedelta

from steadyrun.core.quantities import MassFlow, Pressure, PressureDifference, Temperature
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import Code
from steadyrun.methods.method import Method
from steadyrun.methods.requirements import Breach, Conduct, Headline, Limit, OwnRule, constant
from steadyrun.methods.sheet import Sheet

CODE = Code("Cooler code")
FROST = OwnRule("frost", "run", "The outlet is above freezing", "§7")
CHOKED = OwnRule("choked", "run", "The pressure drop is under 9 kPa", "§8")
GRID = OwnRule("outlet_grid", "setup", "The outlet is measured at several points", "§9")


@dataclass(frozen=True)
class Reference:
    capacity: MassFlow | None = None
    outlet: Temperature | None = None
    drop: PressureDifference | None = None
    air: Temperature | None = None


@dataclass(frozen=True)
class Inputs:
    flow: MassFlow
    outlet: Temperature
    factor: float = 1.0
    drop: PressureDifference | None = None
    output: MassFlow | None = None
    barometric_pressure: Pressure | None = None
    reference: Reference = field(default_factory=Reference)


class Cooler(Method[Inputs]):
    name = "cooler"
    title = "Cooler"
    code = "Cooler code"
    window = timedelta(minutes=1)
    runs_source = "§5"
    inputs_table = Inputs
    rules = (FROST, CHOKED, GRID)

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        capacity = CODE.final("Capacity", kinds.MASS_FLOW, "§1", "flow × factor")
        sheet.result("capacity", capacity, lambda: inputs.flow * inputs.factor)
        sheet.put("outlet", inputs.outlet, CODE.measured("Outlet", kinds.TEMPERATURE, "§2"))
        if inputs.drop is not None:
            sheet.put("drop", inputs.drop, CODE.measured("Drop", kinds.PRESSURE_DIFFERENCE, "§3"))
        if inputs.output is not None:
            sheet.put("output", inputs.output, CODE.measured("Output", kinds.MASS_FLOW, "§4"))
        if sheet.values.get("outlet", 300) < 273.15:
            sheet.breach(FROST, "the outlet freezes")
        if sheet.values.get("drop", 0) > 9000:
            sheet.breach(CHOKED, "the taps are choked", "drop")

    def limits(self, inputs):
        yield Limit(name="flow", subject="flow", rule="deviation", limit=("2 %rel",), source="§10")

    def conduct(self, inputs):
        return Conduct(
            stabilisation=timedelta(minutes=1),
            after_upset=timedelta(minutes=2),
            shortest_run=timedelta(minutes=5),
            longest_run=timedelta(minutes=10),
            fewest_readings=20,
            reading_interval=timedelta(seconds=40),
            runs=2,
            repeatability="intervals",
            load="output",
            load_band=0.05,
            needs_uncertainty=True,
            sources={"stabilisation": "§11", "runs": "§12", "repeatability": "§13"},
        )

    def headlines(self, inputs):
        reference = inputs.reference
        found = [
            Headline("capacity", "Capacity", constant(reference.capacity), "higher"),
            Headline("outlet", "Outlet", constant(reference.outlet), "lower"),
        ]
        if inputs.drop is not None:
            found.append(Headline("drop", "Drop", constant(reference.drop), "lower", side=True))
        if inputs.output is not None:
            found.append(Headline("output", "Output", side=True, repeat=False))
        return found

    def shortfalls(self, inputs, measurements):
        if "outlet" in measurements and measurements["outlet"].points < 2:
            yield Breach(GRID, "the outlet has one point")

    def charts(self, inputs, outcome):
        return []


METHOD = Cooler()
