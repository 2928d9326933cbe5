"""The HRSG method, as the frame sees it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from steadyrun.core.schema import KeyPath
from steadyrun.methods.charts import Chart
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.hrsg import (
    advice,
    bands,
    calculation,
    charts,
    errors,
    requirements,
    rules,
    shortfalls,
    weighting,
)
from steadyrun.methods.hrsg.diagram import diagram
from steadyrun.methods.hrsg.inputs import Inputs, with_drum_signals
from steadyrun.methods.hrsg.sampling import sampling
from steadyrun.methods.hrsg.stages import stages
from steadyrun.methods.influences import AMBIENT, OF_A_FLOW, OF_A_TEMPERATURE, Influence
from steadyrun.methods.method import Computed, Condition, Method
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
from steadyrun.methods.suspects import CrossCheck
from steadyrun.methods.ways import Stages
from steadyrun.physics import scatter


class Hrsg(Method[Inputs]):
    name = "hrsg"
    title = "Gas turbine heat recovery steam generator"
    code = "ASME PTC 4.4-2008"
    window = timedelta(minutes=10)
    runs_source = "PTC 4.4 §3-6.2"
    inputs_table = Inputs
    features = (
        Feature("pressure_levels", "how many pressure levels it has", (1, 2, 3), 1),
        Feature("reheat", "it has a reheater"),
        Feature("burner", "it has a duct burner, and is tested fired and unfired"),
        Feature("spray", "its HP steam has a metered spray"),
    )
    rules = rules.RULES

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
        return rules.checklist(inputs)

    def influences(self, inputs: Inputs) -> Sequence[Influence]:
        return [
            Influence("exhaust_flow", "the exhaust flow", "load", OF_A_FLOW),
            Influence("exhaust_temperature", "the exhaust temperature", "load", OF_A_TEMPERATURE, is_input=True),
            Influence("duct_burner.fuel_flow", "the duct burner's fuel flow", "load", OF_A_FLOW),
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

    def test_conditions(self, inputs: Inputs) -> Mapping[str, Sequence[Condition]]:
        return calculation.conditions_for_vendor(inputs)

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        return with_drum_signals(written)

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        return scatter.spatial_term(points) if path in errors.GAS_GRIDS else 0.0

    def computed(self, inputs: Inputs) -> Mapping[str, Computed]:
        return errors.heating_values(inputs)

    def cross_checks(self, inputs: Inputs, outcome: Outcome) -> Iterable[CrossCheck]:
        return errors.cross_checks(inputs, outcome)

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        weighting.write_final_results(inputs, outcome)
        weighting.write_steam_temperatures(inputs, outcome)
        bands.widen(inputs, outcome)
        shortfalls.check_flow_meters(inputs, outcome)
        advice.advise(inputs, outcome)
