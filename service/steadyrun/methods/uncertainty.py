"""Combines inputs' errors through their sensitivities: U = √(B² + 4S²) (PTC 4.4 §7-4; PTC 4.3 eq. 7-6-7)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.methods.effects import COMPONENTS, Effects, Scatter, mean_of_runs
from steadyrun.methods.outcome import Share, Source, Uncertainty
from steadyrun.physics import scatter

_FEW_READINGS = 30  # from here on, Student's t is taken as 2
_SYSTEMATIC_DEGREES = 50  # PTC 4.3 §7-6


@dataclass(frozen=True)
class UncertainInput:
    """Something that can be in error, and the inputs that then move together. Sizes are SI.

    `systematic` gives, by instrument, how far the truth may lie above and below at 95 %; both are negative
    if the instrument acts against it. An instrument behind several inputs is one error, not several.
    `spatial` is at 95 % too; `random` is a standard deviation of the mean of `readings`.
    `series` has the cosine components of its readings, if it has enough of them.
    """

    name: str
    keys: tuple[str, ...]
    systematic: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    spatial: float = 0.0
    random: float = 0.0
    readings: int | None = None
    series: Floats | None = None
    is_constant: bool = False
    sources: Mapping[str, Source] = field(default_factory=dict)

    @property
    def size(self) -> float:
        sides = (side for sides in self.systematic.values() for side in sides)
        return max(self.spatial, 2 * self.random, *map(abs, sides), 0.0)


Sensitivities = Sequence[tuple[UncertainInput, float]]
"""The inputs that move one result, each with the result's sensitivity to it."""


def propagate(
    names: Sequence[str],
    uncertain_inputs: Sequence[UncertainInput],
    sensitivities: Sequence[Mapping[str, float]],
    *,
    uses_student: bool,
) -> dict[str, Uncertainty]:
    """The uncertainty of each result whose sensitivities are all known."""
    if not (names and uncertain_inputs):
        return {}
    by_input = list(zip(uncertain_inputs, sensitivities, strict=True))
    found = {}
    for name in names:
        moving = [(uncertain, by_result[name]) for uncertain, by_result in by_input if by_result[name]]
        if all(math.isfinite(sensitivity) for _, sensitivity in moving):
            found[name] = _combine(moving, uses_student)
    return found


def _systematic_effects(moving: Sensitivities) -> dict[str, tuple[float, float]]:
    """By instrument: how far the result's true value may lie above and below it."""
    sums: dict[str, tuple[float, float]] = {}
    for uncertain, sensitivity in moving:
        for instrument, (above, below) in uncertain.systematic.items():
            sum_above, sum_below = sums.get(instrument, (0.0, 0.0))
            sums[instrument] = (sum_above + sensitivity * above, sum_below + sensitivity * below)
        if uncertain.spatial:
            spatial = sensitivity * uncertain.spatial
            sums[f"{uncertain.name} (spatial)"] = (spatial, spatial)
    # With a negative sensitivity, an input's two limits change sides (PTC 4.3 §5-7).
    return {name: (below, above) if above + below < 0 else (above, below) for name, (above, below) in sums.items()}


def _effects(moving: Sensitivities, systematic: Mapping[str, tuple[float, float]]) -> Effects:
    """Of two unequal limits, the greater counts."""
    random = {}
    series = np.zeros(COMPONENTS)
    for uncertain, sensitivity in moving:
        if uncertain.series is not None:
            series += sensitivity * uncertain.series
        elif uncertain.random:
            degrees = uncertain.readings - 1 if uncertain.readings and uncertain.readings > 1 else math.inf
            random[uncertain.keys[0]] = Scatter(sensitivity * uncertain.random, degrees, uncertain.is_constant)
    return Effects({name: max(sides, key=abs) for name, sides in systematic.items()}, random, series)


def _random_effects(moving: Sensitivities) -> dict[str, float]:
    """By signal or constant: the standard deviation that it gives the result."""
    random: dict[str, float] = {}
    for uncertain, sensitivity in moving:
        if uncertain.random:
            random[uncertain.name] = math.hypot(random.get(uncertain.name, 0.0), sensitivity * uncertain.random)
    return random


def _budget(systematic: Mapping[str, tuple[float, float]], random: Mapping[str, float]) -> tuple[Share, ...]:
    shares = []
    for name in dict.fromkeys([*systematic, *random]):
        above, below = systematic.get(name, (0.0, 0.0))
        shares.append(Share(name, max(abs(above), abs(below)), random.get(name, 0.0)))
    return ranked(shares)


def ranked(shares: Iterable[Share]) -> tuple[Share, ...]:
    """A budget: the shares that count, the greatest first."""
    counting = [share for share in shares if share.uncertainty]
    return tuple(sorted(counting, key=lambda share: -share.uncertainty))


def _combine(moving: Sensitivities, uses_student: bool) -> Uncertainty:
    systematic_effects = _systematic_effects(moving)
    above = math.hypot(*(above for above, _ in systematic_effects.values()))
    below = math.hypot(*(below for _, below in systematic_effects.values()))
    systematic = max(above, below)

    random_effects = _random_effects(moving)
    random = math.hypot(*random_effects.values())

    # Welch-Satterthwaite; an input whose number of readings is not known adds nothing to the denominator.
    counted = [
        (sensitivity * uncertain.random, uncertain.readings - 1)
        for uncertain, sensitivity in moving
        if uncertain.readings and uncertain.readings > 1
    ]
    denominator = sum(effect**4 / degrees for effect, degrees in counted)
    has_few_readings = any(degrees < _FEW_READINGS - 1 for _, degrees in counted)
    coverage = 2.0
    if uses_student and denominator and has_few_readings:
        variance = (systematic / 2) ** 2 + random**2
        systematic_term = (systematic / 2) ** 4 / _SYSTEMATIC_DEGREES
        coverage = scatter.student(variance**2 / (denominator + systematic_term))
    return Uncertainty(
        total=coverage * math.hypot(systematic / 2, random),
        systematic=systematic,
        random=random,
        above=coverage * math.hypot(above / 2, random),
        below=coverage * math.hypot(below / 2, random),
        degrees_of_freedom=random**4 / denominator if denominator else None,
        budget=_budget(systematic_effects, random_effects),
        effects=_effects(moving, systematic_effects),
    )


def of_mean(values: Sequence[float], runs: Sequence[Uncertainty | None]) -> Uncertainty | None:
    """For the mean of runs, where the code forms no figure of its own. None unless every run has an uncertainty."""
    known = [run for run in runs if run is not None]
    if len(known) < len(runs):
        return None
    least_certain = max(known, key=lambda run: run.total)
    return replace(least_certain, effects=mean_of_runs(values, [run.effects for run in known]), by_run=True)


def with_scatter_of_runs(
    values: Sequence[float], base: Uncertainty | None, effects: Effects, total: float
) -> Uncertainty:
    """For the mean of runs: the systematic part of `base`, and S/√N of the runs in place of their own random parts."""
    random = scatter.deviation(values) / math.sqrt(len(values))
    shares = [Share(share.instrument, share.systematic, 0.0) for share in (base.budget if base else ())]
    shares.append(Share("scatter between runs", 0.0, random))
    return Uncertainty(
        total=total,
        systematic=base.systematic if base else 0.0,
        random=random,
        above=total,
        below=total,
        degrees_of_freedom=len(values) - 1,
        budget=ranked(shares),
        effects=effects,
    )


def precision_from_runs(values: Sequence[float], by_run: Uncertainty) -> Uncertainty:
    """U = √(B² + (t·S/√N)²), in place of what `of_mean` gave (PTC 4.4 §3-6.2)."""
    precision = scatter.student(len(values) - 1) * scatter.deviation(values) / math.sqrt(len(values))
    return with_scatter_of_runs(values, by_run, by_run.effects, math.hypot(by_run.systematic, precision))
