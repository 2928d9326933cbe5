"""The boiler method, as the frame sees it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from steadyrun.core.schema import KeyPath
from steadyrun.core.units import kinds
from steadyrun.methods.boiler import advice, calculation, charts, requirements, rules
from steadyrun.methods.boiler.diagram import diagram
from steadyrun.methods.boiler.inputs import Inputs, spelt_out
from steadyrun.methods.boiler.runs import agreeing_values
from steadyrun.methods.boiler.sampling import closer_sampling, sampling
from steadyrun.methods.boiler.short_form import short_form
from steadyrun.methods.boiler.stages import stages
from steadyrun.methods.charts import Chart
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.forms import FilledForm
from steadyrun.methods.influences import AMBIENT, OF_A_FLOW, Influence
from steadyrun.methods.method import Computed, Method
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

_DUCTS = ("air", "flue_gas", "air_heater")


class Boiler(Method[Inputs]):
    name = "boiler"
    title = "Fired steam generator"
    code = "ASME PTC 4.1-1964"
    window = timedelta(minutes=30)
    runs_source = "PTC 4.1 §3.04.4"
    runs_equation = "mean of the runs that count; in a calculation file, of the two whose efficiencies agree best"
    inputs_table = Inputs
    features = (Feature("fuel", "what it burns", ("coal", "oil", "gas"), "gas"),)
    rules = rules.RULES

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        return spelt_out(written)

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        calculation.calculate(inputs, sheet)

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        advice.conclude(inputs, outcome)

    def shortfalls(self, inputs: Inputs, measurements: Measurements) -> Iterable[Breach]:
        return rules.shortfalls(inputs, measurements)

    def checklist(self, inputs: Inputs) -> Iterable[ChecklistItem]:
        return rules.checklist(inputs)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.conduct(inputs)

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return list(requirements.headlines(inputs))

    def influences(self, inputs: Inputs) -> Sequence[Influence]:
        return [Influence("heat_output", "the heat output", "load", OF_A_FLOW), *AMBIENT]

    def sampling(self, key: str, measurement: Measurement) -> Sampling | None:
        return sampling(key, measurement)

    def closer_sampling(self, inputs: Inputs, key: str, measurement: Measurement) -> Sampling | None:
        return closer_sampling(inputs, key, measurement)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(charts.charts(inputs, outcome))

    def diagram(self, inputs: Inputs) -> Diagram:
        return diagram(inputs)

    def stages(self, inputs: Inputs, outcome: Outcome) -> Stages:
        return stages(inputs, outcome)

    def form(self, inputs: Inputs) -> FilledForm | None:
        return short_form(inputs)

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """PTC 4.1 has no such term; that of PTC 4.4 §7-3.3 serves for the air and gas ducts."""
        return scatter.spatial_term(points) if path[0] in _DUCTS and not path[-1].endswith("flow") else 0.0

    def computed(self, inputs: Inputs) -> Mapping[str, Computed]:
        if inputs.fuel.higher_heating_value is not None:
            return {}
        return {"fuel.higher_heating_value": Computed(kinds.SPECIFIC_ENERGY, "higher_heating_value")}

    def cross_checks(self, inputs: Inputs, outcome: Outcome) -> Iterable[CrossCheck]:
        yield CrossCheck("the two efficiencies", "input_output_efficiency", "heat_loss_efficiency")
        yield CrossCheck("water in and water out", "main_steam_flow", "metered_steam_flow")

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        super().with_runs(outcome, agreeing_values(runs))
