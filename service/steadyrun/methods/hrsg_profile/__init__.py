"""Pinch, approach and temperature profile of an unfired single-pressure HRSG.

This is a design estimate, not a test code. It follows V. Ganesh, "Heat Recovery Steam Generators for Energy
Conservation" (Oklahoma State University, 1992), and adds the measured side.
"""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from steadyrun.methods.charts import Chart
from steadyrun.methods.hrsg_profile import charts, requirements, results
from steadyrun.methods.hrsg_profile.advice import advise
from steadyrun.methods.hrsg_profile.inputs import Inputs
from steadyrun.methods.method import Method, method_named
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet


class HrsgProfile(Method[Inputs]):
    name = "hrsg_profile"
    title = "HRSG pinch, approach and temperature profile"
    code = "Ganesh's HGPRO estimate (1992), with the rules of ASME PTC 4.4-2008"
    window = timedelta(minutes=10)
    inputs_table = Inputs

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        results.calculate(inputs, sheet)
        advise(inputs, sheet)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        """Those of PTC 4.4, which depend on no input."""
        return method_named("hrsg").conduct(inputs)

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return requirements.headlines(inputs)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return [charts.temperature_profile(inputs, outcome), *charts.steam_flows(inputs, outcome)]


METHOD = HrsgProfile()
