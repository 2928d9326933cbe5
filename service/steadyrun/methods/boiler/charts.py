"""The heat losses, as tested and as corrected."""

from collections.abc import Mapping

from steadyrun.core.units import kinds
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.outcome import Estimate, Outcome


def charts(inputs: Inputs, outcome: Outcome) -> list[Chart]:
    groups = {"As tested": _losses(outcome, "losses."), "Corrected": _losses(outcome, "corrected_losses.")}
    names = dict.fromkeys(name for losses in groups.values() for name, loss in losses.items() if loss.value)
    traces = []
    for title, losses in groups.items():
        if shown := {name: losses[name] for name in names if name in losses}:
            traces.append(_bars(title, shown))
    if not traces:
        return []
    return [Chart("Heat losses", Axis("Loss"), Axis("Share of heat input", kinds.PERCENT), tuple(traces))]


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
