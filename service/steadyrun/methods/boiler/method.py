"""The boiler method as the frame sees it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from itertools import combinations

from steadyrun.core.units import kinds
from steadyrun.methods.boiler import requirements, results
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet

_COMPARED = ("corrected_efficiency", "efficiency", "heat_loss_efficiency", "input_output_efficiency")
"""Runs agree or differ by the first of these that they all have."""


class Boiler(Method[Inputs]):
    name = "boiler"
    title = "Fired steam generator"
    code = "ASME PTC 4.1-1964"
    window = timedelta(minutes=30)
    inputs_table = Inputs

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        results.calculate(inputs, sheet)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return requirements.limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return requirements.CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        guarantee = None if inputs.guarantee is None or math.isnan(inputs.guarantee) else inputs.guarantee
        title = f"Efficiency as tested, by {'heat loss' if inputs.by_heat_loss else 'input-output'}"
        headlines = [Headline("efficiency", title, None if inputs.corrects else guarantee, "higher")]
        if inputs.corrects:
            headlines.insert(0, Headline("corrected_efficiency", "Corrected efficiency", guarantee, "higher"))
        if inputs.fuel.is_metered or not inputs.lacking_for_output:
            headlines.append(Headline("heat_output", "Heat output"))
        return headlines

    def over_runs(self, name: str, runs: Sequence[Outcome]) -> Estimate:
        """The mean of the two runs whose efficiencies agree best (§3.04.4)."""
        compared = next((key for key in _COMPARED if all(key in run.estimates for run in runs)), name)
        chosen = _closest_two([run.estimates[compared].value for run in runs])
        return super().over_runs(name, [runs[index] for index in chosen])

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        """As `over_runs`. Values that have no efficiencies beside them, run for run, are all averaged."""
        efficiencies = next((runs[key] for key in _COMPARED if key in runs), ())
        chosen = _closest_two(efficiencies)
        kept = {
            name: [values[index] for index in chosen] if len(values) == len(efficiencies) else values
            for name, values in runs.items()
        }
        super().with_runs(outcome, kept)

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        groups = {"As tested": _losses(outcome, "losses."), "Corrected": _losses(outcome, "corrected_losses.")}
        names = dict.fromkeys(name for losses in groups.values() for name, loss in losses.items() if loss.value)
        traces = tuple(
            _bars(title, shown)
            for title, losses in groups.items()
            if (shown := {name: losses[name] for name in names if name in losses})
        )
        return (
            [Chart("Heat losses", Axis("Loss"), Axis("Share of heat input", kinds.PERCENT), traces)] if traces else []
        )


def _closest_two(values: Sequence[float]) -> Sequence[int]:
    pairs = combinations(range(len(values)), 2)
    return min(pairs, key=lambda pair: abs(values[pair[0]] - values[pair[1]]), default=range(len(values)))


def _losses(outcome: Outcome, prefix: str) -> dict[str, Estimate]:
    """By label, the greatest first."""
    losses = {
        name.removeprefix(prefix).replace("_", " ").capitalize(): estimate
        for name, estimate in outcome.estimates.items()
        if name.startswith(prefix) and name != f"{prefix}total"
    }
    return dict(sorted(losses.items(), key=lambda item: -item[1].value))


def _bars(title: str, losses: Mapping[str, Estimate]) -> Trace:
    errors = tuple(loss.uncertainty.total for loss in losses.values() if loss.uncertainty is not None)
    heights = tuple(loss.value for loss in losses.values())
    return Trace(title, "bars", tuple(losses), heights, errors if len(errors) == len(losses) else ())
