"""The air heater method, as the frame sees it."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from steadyrun.core.schema import KeyPath
from steadyrun.methods.air_heater import calculation, charts, checklist, requirements, shortfalls
from steadyrun.methods.air_heater.diagram import diagram
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.sampling import sampling
from steadyrun.methods.air_heater.stages import stages
from steadyrun.methods.charts import Chart
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.fuel_table import with_heating_value_by_volume
from steadyrun.methods.influences import AMBIENT, OF_A_FLOW, OF_A_TEMPERATURE, Influence
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import (
    Breach,
    ChecklistItem,
    Conduct,
    Headline,
    Limit,
    Measurement,
    Measurements,
    Sampling,
)
from steadyrun.methods.shapes import Feature
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.ways import Stages
from steadyrun.physics import scatter


class AirHeater(Method[Inputs]):
    name = "air_heater"
    title = "Air heaters"
    code = "ASME PTC 4.3-2017"
    window = timedelta(minutes=15)
    runs_source = "PTC 4.3 §3-3.5"
    uses_student = True
    random_by_point = True
    sampled = ("fuel", "residue", "sorbent")
    inputs_table = Inputs
    features = (
        Feature("sectors", "3 if it also heats the primary air", (2, 3), 2),
        Feature("fuel", "what the boiler burns", ("coal", "oil", "gas"), "coal"),
    )
    rules = requirements.RULES

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        return with_heating_value_by_volume(written)

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        calculation.calculate(inputs, sheet)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return list(requirements.headlines(inputs))

    def shortfalls(self, inputs: Inputs, measurements: Measurements) -> Iterable[Breach]:
        return shortfalls.shortfalls(inputs, measurements)

    def checklist(self, inputs: Inputs) -> Iterable[ChecklistItem]:
        return checklist.checklist(inputs)

    def influences(self, inputs: Inputs) -> Sequence[Influence]:
        return [
            Influence("gas_flow", "the gas flow", "load", OF_A_FLOW),
            *(
                Influence(
                    f"{name}.mean_air_inlet_temperature", f"the air entering heater {name}", "weather", OF_A_TEMPERATURE
                )
                for name in inputs.heaters
            ),
            *AMBIENT,
        ]

    def sampling(self, key: str, measurement: Measurement) -> Sampling | None:
        return sampling(key, measurement)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(charts.charts(inputs, outcome))

    def diagram(self, inputs: Inputs) -> Diagram:
        return diagram(inputs)

    def stages(self, inputs: Inputs, outcome: Outcome) -> Stages:
        return stages(inputs, outcome)

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """The spatial and weighting terms of a plane (§7-5.3). The spread of its velocities is no error."""
        if path[0] not in ("heaters", "coils") or "traverse" in path[3:]:
            return 0.0
        if path[-1] in ("velocity", "velocity_pressure", "flow"):
            return 0.0
        for grid in calculation.grids(inputs):
            if grid.name == ".".join(path[1:]):
                return grid.surveyed.uncertainty()
        return scatter.spatial_term(points)

    def weights_points(self, inputs: Inputs, path: KeyPath) -> bool:
        if path[0] not in ("heaters", "coils"):
            return False
        owner = getattr(inputs, path[0])[path[1]]
        return bool(getattr(getattr(owner, path[2]), "weighting", "none") != "none")
