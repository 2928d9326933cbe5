"""The HRSG method, as the frame sees it."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from steadyrun.methods.charts import Chart
from steadyrun.methods.hrsg import advice, calculation, charts, requirements, weighting
from steadyrun.methods.hrsg.inputs import Inputs, with_drum_signals
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet


class Hrsg(Method[Inputs]):
    name = "hrsg"
    title = "Gas turbine heat recovery steam generator"
    code = "ASME PTC 4.4-2008"
    window = timedelta(minutes=10)
    runs_source = "PTC 4.4 §3-6.2"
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

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        return with_drum_signals(written)

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        weighting.write_final_results(inputs, outcome)
        advice.advise(inputs, outcome)
