"""The two balances side by side with the weighted result, one chart for each final result."""

from collections.abc import Iterator

from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.hrsg.inputs import GIVEN_EXHAUST, HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.hrsg.requirements import EXHAUST_FLOW, weighted_headlines
from steadyrun.methods.outcome import Estimate, Outcome

_COLUMNS = {HRSG_BALANCE: "HRSG balance", TURBINE_BALANCE: "Gas turbine balance", GIVEN_EXHAUST: "Given exhaust"}


def charts(inputs: Inputs, outcome: Outcome) -> Iterator[Chart]:
    for result in [*weighted_headlines(inputs), EXHAUST_FLOW]:
        keys = {title: f"{balance}.{result.name}" for balance, title in _COLUMNS.items()}
        if f"hrsg_weight.{result.name}" in outcome.estimates:
            keys["Weighted"] = result.name
        shown = {title: outcome.estimates[key] for title, key in keys.items() if key in outcome.estimates}
        if not shown:
            continue
        traces = [_point(title, estimate) for title, estimate in shown.items()]
        if result.guarantee is not None:
            traces.append(Trace("Guarantee", "guide", tuple(shown), (result.guarantee,) * len(shown)))
        kind = next(iter(shown.values())).kind
        yield Chart(f"{result.title} by heat balance", Axis(""), Axis(result.title, kind), tuple(traces))


def _point(title: str, estimate: Estimate) -> Trace:
    errors = () if estimate.uncertainty is None else (estimate.uncertainty.total,)
    return Trace(title, "points", (title,), (estimate.value,), errors)
