"""Combines inputs' errors through their sensitivities: U = √(B² + 4S²) (PTC 4.4 §7-4; PTC 4.3 eq. 7-6-7)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from steadyrun.methods.outcome import Share, Uncertainty
from steadyrun.physics import scatter

_FEW_READINGS = 30
_SYSTEMATIC_DEGREES = 50  # PTC 4.3 §7-6


@dataclass
class UncertainInput:
    """Something that can be in error, and the inputs that then move together. Sizes are SI.

    `systematic` gives, by instrument, how far the truth may lie above and below at 95 %; both are negative
    if the instrument acts against it. An instrument behind several handles is one error, not several.
    `spatial` is at 95 % too; `random` is a standard deviation of the mean of `readings`.
    """

    name: str
    keys: tuple[str, ...]
    systematic: dict[str, tuple[float, ...]] = field(default_factory=dict)
    spatial: float = 0.0
    random: float = 0.0
    readings: int | None = None
    inflation: float = 1.0

    @property
    def size(self) -> float:
        sides = (side for sides in self.systematic.values() for side in sides)
        return max(self.spatial, 2 * self.random, *map(abs, sides), 0.0)


def propagate(
    names: Sequence[str],
    uncertain_inputs: Sequence[UncertainInput],
    slopes: Sequence[Mapping[str, float]],
    *,
    uses_student: bool,
) -> dict[str, Uncertainty]:
    """The uncertainty of each result whose sensitivities are all known."""
    found = {}
    for name in names if uncertain_inputs else ():
        effects = [
            (uncertain, slope[name]) for uncertain, slope in zip(uncertain_inputs, slopes, strict=True) if slope[name]
        ]
        if all(math.isfinite(slope) for _, slope in effects):
            found[name] = _combine(effects, uses_student)
    return found


def _combine(effects: Sequence[tuple[UncertainInput, float]], uses_student: bool) -> Uncertainty:
    rising: dict[str, float] = {}
    falling: dict[str, float] = {}
    random: dict[str, float] = {}
    for uncertain, slope in effects:
        for instrument, (above, below) in uncertain.systematic.items():
            rising[instrument] = rising.get(instrument, 0.0) + slope * above
            falling[instrument] = falling.get(instrument, 0.0) + slope * below
        if uncertain.spatial:
            rising[f"{uncertain.name} (spatial)"] = falling[f"{uncertain.name} (spatial)"] = slope * uncertain.spatial
        if uncertain.random:
            random[uncertain.name] = math.hypot(random.get(uncertain.name, 0.0), slope * uncertain.random)
    # With a negative sensitivity, an input's two limits change sides (PTC 4.3 §5-7).
    negative = {name for name in rising if rising[name] + falling[name] < 0}
    above = math.hypot(*(falling[name] if name in negative else rising[name] for name in rising))
    below = math.hypot(*(rising[name] if name in negative else falling[name] for name in rising))
    systematic, scatter_part = max(above, below), math.hypot(*random.values())
    correlated = math.hypot(*(slope * uncertain.random * uncertain.inflation for uncertain, slope in effects))

    # Welch-Satterthwaite; an input whose number of readings is not known adds nothing below the line.
    counted = [
        (slope * uncertain.random, uncertain.readings - 1)
        for uncertain, slope in effects
        if uncertain.readings and uncertain.readings > 1
    ]
    weight = sum(effect**4 / degrees for effect, degrees in counted)
    factor = 2.0
    if uses_student and weight and min(degrees for _, degrees in counted) < _FEW_READINGS - 1:
        variance = (systematic / 2) ** 2 + scatter_part**2
        factor = scatter.student(variance**2 / (weight + (systematic / 2) ** 4 / _SYSTEMATIC_DEGREES))
    shares = (
        Share(name, max(abs(rising.get(name, 0.0)), abs(falling.get(name, 0.0))), random.get(name, 0.0))
        for name in rising | random
    )
    return Uncertainty(
        total=factor * math.hypot(systematic / 2, scatter_part),
        systematic=systematic,
        random=scatter_part,
        effective=factor * math.hypot(systematic / 2, correlated),
        above=factor * math.hypot(above / 2, scatter_part),
        below=factor * math.hypot(below / 2, scatter_part),
        degrees_of_freedom=scatter_part**4 / weight if weight else None,
        budget=tuple(sorted((share for share in shares if share.uncertainty), key=lambda share: -share.uncertainty)),
    )
