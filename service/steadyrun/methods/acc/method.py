"""The air-cooled condenser method, as the frame sees it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from steadyrun.core.schema import KeyPath
from steadyrun.methods.acc import advice, calculation, charts, checklist, conditions, requirements, shortfalls
from steadyrun.methods.acc.diagram import diagram
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.runs import over_runs, with_runs
from steadyrun.methods.acc.sampling import sampling
from steadyrun.methods.acc.stages import stages
from steadyrun.methods.charts import Chart
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.influences import OF_A_FLOW, OF_A_TEMPERATURE, OF_THE_BAROMETER, OF_WIND, Influence
from steadyrun.methods.levels import with_gauge_spelt_out
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Estimate, Outcome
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

_STATIONS = (("inlet_air_temperature",), ("exhaust_steam", "pressure"))


class AirCooledCondenser(Method[Inputs]):
    name = "acc"
    title = "Air-cooled steam condenser"
    code = "ASME PTC 30.1-2007"
    window = requirements.RUN_LENGTH
    runs_source = "PTC 30.1 §5-10"
    runs_equation = "mean of the N runs that count, with U95 = t × √(b² + S² / N)"
    inputs_table = Inputs
    features = (Feature("cells", "how many fan cells it has", range(1, 201), 12),)
    rules = requirements.RULES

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
            Influence("steam_flow", "the steam flow", "load", OF_A_FLOW),
            Influence("inlet_air_temperature", "the inlet air temperature", "weather", OF_A_TEMPERATURE, is_input=True),
            Influence("barometric_pressure", "the barometer", "weather", OF_THE_BAROMETER, is_input=True),
            Influence("wind_speed_at_top", "the wind", "weather", OF_WIND),
        ]

    def sampling(self, key: str, measurement: Measurement) -> Sampling | None:
        return sampling(key, measurement)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(charts.charts(inputs, outcome))

    def diagram(self, inputs: Inputs) -> Diagram:
        return diagram(inputs)

    def stages(self, inputs: Inputs, outcome: Outcome) -> Stages:
        return stages(inputs, outcome)

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        tank = written.get("condensate_tank")
        return written | {"condensate_tank": with_gauge_spelt_out(tank)} if isinstance(tank, dict) else written

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """The code adds S/√m to a standard deviation, with no Student's t, and for two lists only (§5-10)."""
        return 2 * conditions.spatial_deviation(tuple(points)) if path in _STATIONS else 0.0

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        advice.advise_on_uncertainty(inputs, outcome)

    def over_runs(self, name: str, runs: Sequence[Outcome]) -> Estimate:
        return over_runs(name, runs, self.declare_over_runs)

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        with_runs(outcome, runs, self.declare_over_runs)
