"""The result of a whole test, and its uncertainty from the scatter between runs (PTC 30.1 §5-10)."""

import math
from collections.abc import Callable, Mapping, Sequence

from steadyrun.core.units import kinds
from steadyrun.methods.acc.requirements import CAPABILITY_TARGET, CONDUCT
from steadyrun.methods.declarations import PTC_30_1, Declaration
from steadyrun.methods.effects import Effects, mean_of_runs
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.uncertainty import with_scatter_of_runs
from steadyrun.physics import scatter

Declare = Callable[[Declaration], Declaration]
"""From the declaration of a run's result to that of the test's."""

_DEVIATION = PTC_30_1.step(
    "Standard deviation of the runs' capabilities", kinds.PERCENT, "§5-10", "S = √(Σ(capability − mean)² / (N − 1))"
)


def _of_test(values: Sequence[float], runs: Sequence[Estimate], base: Estimate, declare: Declare) -> Estimate:
    """The mean, with U95 = t·√(b² + S²/N). `base` gives b; scatter within runs is not added.

    That t presumes that the scatter between runs outweighs b. The effective figure has the adjusted degrees of
    freedom that step 13 allows.
    """
    effects = [run.uncertainty.effects if run.uncertainty else Effects() for run in runs]
    random = scatter.deviation(values) / math.sqrt(len(values))
    systematic = base.uncertainty.systematic if base.uncertainty else 0.0
    total = scatter.student(len(values) - 1) * math.hypot(systematic / 2, random)
    uncertainty = with_scatter_of_runs(values, base.uncertainty, mean_of_runs(values, effects), total)
    return Estimate(scatter.mean(values), declare(base.declaration), uncertainty)


def _median_run(runs: Sequence[Outcome]) -> Outcome:
    """The run with the median inlet air temperature; of two in the middle, the cooler."""
    known = [run for run in runs if "inlet_air_temperature" in run.estimates]
    ordered = sorted(known, key=lambda run: run.estimates["inlet_air_temperature"].value) or runs
    return ordered[(len(ordered) - 1) // 2]


def over_runs(name: str, runs: Sequence[Outcome], declare: Declare) -> Estimate:
    base = _median_run(runs).estimates[name]
    if len(runs) == 1:
        return base
    estimates = [run.estimates[name] for run in runs]
    values = [estimate.value for estimate in estimates]
    if base.uncertainty is None:
        return Estimate(scatter.mean(values), declare(base.declaration))
    return _of_test(values, estimates, base, declare)


def with_runs(outcome: Outcome, runs: Mapping[str, Sequence[float]], declare: Declare) -> None:
    """The outcome's own run gives b."""
    for name, values in runs.items():
        base = outcome.estimates[name]
        outcome.estimates[f"test.{name}"] = _of_test(values, [base] * len(values), base, declare)
    if not outcome.systematic_stated:
        outcome.warnings.append("the test's uncertainty is too low: no systematic part is stated under [uncertainty]")
    if (capabilities := runs.get("capability")) is None:
        return
    outcome.estimates["test.standard_deviation"] = Estimate(scatter.deviation(capabilities), _DEVIATION)
    if len(capabilities) < CONDUCT.runs:
        outcome.warnings.append(f"a code test needs {CONDUCT.runs} runs ({CONDUCT.sources['runs']})")
    uncertainty = outcome.estimates["test.capability"].uncertainty
    if uncertainty and uncertainty.total >= CAPABILITY_TARGET:
        outcome.warnings.append(
            f"the test's uncertainty is {100 * uncertainty.total:.3g} %; that of a code test is under "
            f"{100 * CAPABILITY_TARGET:g} % (PTC 30.1 §1-3)"
        )
