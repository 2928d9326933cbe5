"""The boiler method, as the frame sees it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

from steadyrun.methods.boiler import calculation, charts, requirements
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.runs import agreeing_runs, agreeing_values
from steadyrun.methods.charts import Chart
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet


class Boiler(Method[Inputs]):
    name = "boiler"
    title = "Fired steam generator"
    code = "ASME PTC 4.1-1964"
    window = timedelta(minutes=30)
    runs_source = "PTC 4.1 §3.04.4"
    runs_equation = "mean of the two runs whose efficiencies agree best; without efficiencies, of all runs"
    inputs_table = Inputs

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        calculation.calculate(inputs, sheet)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return list(requirements.headlines(inputs))

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(charts.charts(inputs, outcome))

    def over_runs(self, name: str, runs: Sequence[Outcome]) -> Estimate:
        return super().over_runs(name, agreeing_runs(name, runs))

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        super().with_runs(outcome, agreeing_values(runs))
