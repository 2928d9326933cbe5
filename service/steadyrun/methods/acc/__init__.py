"""Air-cooled steam condensers, by ASME PTC 30.1-2007."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from steadyrun.core.schema import KeyPath
from steadyrun.methods.acc import capability, charts, requirements
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.review import review
from steadyrun.methods.acc.runs import over_runs, with_runs
from steadyrun.methods.acc.tank import with_level_spelt_out
from steadyrun.methods.charts import Chart
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given

_STATIONS = (("inlet_air_temperature",), ("exhaust_steam", "pressure"))


class AirCooledCondenser(Method[Inputs]):
    name = "acc"
    title = "Air-cooled steam condenser"
    code = "ASME PTC 30.1-2007"
    window = requirements.RUN_LENGTH
    inputs_table = Inputs

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        tank = written.get("condensate_tank")
        return written | {"condensate_tank": with_level_spelt_out(tank)} if isinstance(tank, dict) else written

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        capability.calculate(inputs, sheet)
        review(inputs, sheet)

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """The code adds S/√m to a standard deviation, with no Student's t, and for two lists only (§5-10)."""
        return 2 * capability.spatial_deviation(tuple(points)) if path in _STATIONS else 0.0

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        quality = outcome.estimates.get("steam_quality")
        if not (outcome.systematic_stated and quality and quality.uncertainty):
            return
        if given(inputs.exhaust_steam, "quality") and not quality.uncertainty.systematic:
            outcome.warnings.append(
                "exhaust_steam.quality has no stated uncertainty, though 0.01 of it is a point of capability; "
                "add one under [uncertainty]"
            )

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        return requirements.headlines(inputs)

    def over_runs(self, name: str, runs: Sequence[Outcome]) -> Estimate:
        return over_runs(name, runs)

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        with_runs(outcome, runs)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return [charts.on_curves(inputs.reference, outcome), *charts.corrections(outcome)]


METHOD = AirCooledCondenser()
