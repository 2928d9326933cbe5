"""The temperature profile method, as the frame sees it."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from steadyrun.core.schema import KeyPath
from steadyrun.methods.charts import Chart
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.hrsg_profile import calculation, charts, requirements
from steadyrun.methods.hrsg_profile.diagram import diagram
from steadyrun.methods.hrsg_profile.inputs import Inputs
from steadyrun.methods.hrsg_profile.sampling import sampling
from steadyrun.methods.influences import OF_A_FLOW, OF_A_TEMPERATURE, Influence
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit, Measurement, Sampling
from steadyrun.methods.sheet import Sheet
from steadyrun.physics import scatter


class HrsgProfile(Method[Inputs]):
    name = "hrsg_profile"
    title = "HRSG pinch, approach and temperature profile"
    code = "Ganesh's HGPRO estimate (1992), with the rules of ASME PTC 4.4-2008"
    window = timedelta(minutes=10)
    runs_source = "PTC 4.4 §3-6.2"
    inputs_table = Inputs
    rules = requirements.RULES

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        calculation.calculate(inputs, sheet)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return list(requirements.headlines(inputs))

    def influences(self, inputs: Inputs) -> Sequence[Influence]:
        return [
            Influence("exhaust.flow", "the exhaust flow", "load", OF_A_FLOW, is_input=True),
            Influence("exhaust.temperature", "the exhaust temperature", "load", OF_A_TEMPERATURE, is_input=True),
        ]

    def sampling(self, key: str, measurement: Measurement) -> Sampling | None:
        return sampling(key, measurement)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(charts.charts(inputs, outcome))

    def diagram(self, inputs: Inputs) -> Diagram:
        return diagram(inputs)

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """For the gas temperatures, as in PTC 4.4 §7-3.3."""
        is_gas = path == ("exhaust", "temperature") or path[0] == "gas_temperatures"
        return scatter.spatial_term(points) if is_gas else 0.0
