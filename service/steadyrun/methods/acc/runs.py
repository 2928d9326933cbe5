"""The result of a whole test, and its uncertainty from the scatter between runs (PTC 30.1 §5-10)."""

import math
from collections.abc import Mapping, Sequence

from steadyrun.core.units import kinds
from steadyrun.methods.acc.requirements import CAPABILITY_TARGET, CONDUCT
from steadyrun.methods.outcome import Estimate, Outcome, Share, Uncertainty
from steadyrun.physics import scatter


def _of_test(values: Sequence[float], base: Estimate) -> Estimate:
    """The mean, with U95 = t·√(b² + S²/N). `base` gives b; scatter within runs is not added."""
    degrees = len(values) - 1
    random = scatter.deviation(values) / math.sqrt(len(values))
    systematic, of_run = (base.uncertainty.systematic, base.uncertainty.budget) if base.uncertainty else (0.0, ())
    total = scatter.student(degrees) * math.hypot(systematic / 2, random)
    shares = [Share(share.instrument, share.systematic, 0.0) for share in of_run]
    shares.append(Share("scatter between runs", 0.0, random))
    budget = tuple(sorted((share for share in shares if share.uncertainty), key=lambda share: -share.uncertainty))
    uncertainty = Uncertainty(total, systematic, random, total, total, total, degrees, budget)
    return Estimate(scatter.mean(values), base.kind, uncertainty)


def _median_run(runs: Sequence[Outcome]) -> Outcome:
    """The run with the median inlet air temperature; of two in the middle, the cooler."""
    known = [run for run in runs if "inlet_air_temperature" in run.estimates]
    ordered = sorted(known, key=lambda run: run.estimates["inlet_air_temperature"].value) or runs
    return ordered[(len(ordered) - 1) // 2]


def over_runs(name: str, runs: Sequence[Outcome]) -> Estimate:
    base, values = _median_run(runs).estimates[name], [run.estimates[name].value for run in runs]
    if len(runs) == 1:
        return base
    return _of_test(values, base) if base.uncertainty else Estimate(scatter.mean(values), base.kind)


def with_runs(outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
    """The outcome's own run gives b."""
    for name, values in runs.items():
        outcome.estimates[f"test.{name}"] = _of_test(values, outcome.estimates[name])
    if not outcome.systematic_stated:
        outcome.warnings.append("the test's uncertainty is too low: no systematic part is stated under [uncertainty]")
    if (capabilities := runs.get("capability")) is None:
        return
    outcome.estimates["test.standard_deviation"] = Estimate(scatter.deviation(capabilities), kinds.PERCENT)
    if len(capabilities) < CONDUCT.runs:
        outcome.warnings.append(f"a code test needs {CONDUCT.runs} runs ({CONDUCT.sources['runs']})")
    uncertainty = outcome.estimates["test.capability"].uncertainty
    if uncertainty and uncertainty.total >= CAPABILITY_TARGET:
        outcome.warnings.append(
            f"the test's uncertainty is {100 * uncertainty.total:.3g} %; that of a code test is under "
            f"{100 * CAPABILITY_TARGET:g} % (PTC 30.1 §1-3)"
        )
