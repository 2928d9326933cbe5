"""When redundant evidence disagrees: which single bias would explain it. No result is ever altered by this."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from steadyrun.core import figures
from steadyrun.core.units import Kind
from steadyrun.methods.effects import Effects, weighted_sum
from steadyrun.methods.outcome import Disagreement, Outcome, Source, Suspect

_MOST_SUSPECTS = 5
_FARTHEST = 10  # our choice: a bias that is this many times less likely in size than the first is not listed
_ROUNDING = 1e-7


@dataclass(frozen=True)
class CrossCheck:
    """Redundant evidence: result `first` should equal result `second`, or be zero if there is none.

    In words: "`subject` differ by so much in `quantity`".
    A difference within `least`, in SI, is never held against the instruments.
    """

    subject: str
    first: str
    second: str | None = None
    quantity: str = ""
    least: float = 0.0


@dataclass(frozen=True)
class _Gap:
    """What a cross-check found, in SI. `allowed` is how large the difference may be at 95 %."""

    check: CrossCheck
    kind: Kind
    difference: float
    allowed: float
    effects: Effects

    def after(self, source: str, times: float) -> float:
        """What is left of the difference once a bias of so many of the source's uncertainties is taken out."""
        return abs(self.difference - times * self.effects.systematic.get(source, 0.0))


def _gap(check: CrossCheck, outcome: Outcome) -> _Gap | None:
    signs = {check.first: 1.0} if check.second is None else {check.first: 1.0, check.second: -1.0}
    difference = 0.0
    parts = []
    for name, sign in signs.items():
        estimate = outcome.estimates.get(name)
        if estimate is None or estimate.uncertainty is None or not estimate.uncertainty.systematic:
            return None
        difference += sign * estimate.value
        parts.append((sign, estimate.uncertainty))
    effects = weighted_sum((sign, uncertainty.effects) for sign, uncertainty in parts)
    # The codes compare as if the two were independent. Whatever fails their test gets its suspects too.
    by_code = math.hypot(*(uncertainty.total for _, uncertainty in parts))
    first = outcome.estimates[check.first]
    allowed = effects.effective if check.second is None else min(by_code, effects.effective)
    least = max(check.least, _ROUNDING * abs(first.value))
    return _Gap(check, replace(first.kind, difference=True), difference, max(allowed, least), effects)


def _suspects(gap: _Gap, others: Sequence[_Gap], sources: Mapping[str, Source]) -> list[Suspect]:
    """Those that other evidence bears out come first. One that it contradicts is listed only if all are."""
    needed = {
        name: gap.difference / effect
        for name, effect in gap.effects.systematic.items()
        if name in sources and abs(effect) > _ROUNDING * gap.allowed
    }
    needed = {name: times for name, times in needed.items() if _is_possible(times, sources[name])}
    nearest = min(map(abs, needed.values()), default=0.0)
    needed = {name: times for name, times in needed.items() if abs(times) <= _FARTHEST * nearest}

    def contradicted(name: str) -> bool:
        return any(other.after(name, needed[name]) > max(other.allowed, abs(other.difference)) for other in others)

    def rank(name: str) -> tuple[int, float]:
        unexplained = sum(other.after(name, needed[name]) > other.allowed for other in others)
        return unexplained, abs(needed[name])

    standing = [name for name in needed if not contradicted(name)] or list(needed)
    ranked = sorted(standing, key=rank)
    equally_borne_out = [name for name in ranked if rank(name)[0] == rank(ranked[0])[0]]
    return [_suspect(name, needed[name], sources[name]) for name in equally_borne_out[:_MOST_SUSPECTS]]


def _is_possible(times: float, source: Source) -> bool:
    """Nothing reads high by more than its whole reading."""
    return not source.amount.relative or times * source.amount.size < 1


def _suspect(name: str, times: float, source: Source) -> Suspect:
    if source.amount.relative:
        return Suspect(name, 100 * times * source.amount.size, "%rel", abs(times))
    return Suspect(name, times * source.amount.size, source.unit, abs(times))


def _in_words(suspect: Suspect) -> str:
    unit = {"%rel": "%", "%": "points"}.get(suspect.unit, suspect.unit)
    size = figures.quantity(abs(suspect.bias), unit, 2)
    side = "high" if suspect.bias > 0 else "low"
    return f"{suspect.source} {size} {side} ({figures.number(suspect.times, 2)} times its uncertainty)"


def _message(gap: _Gap, suspects: Sequence[Suspect], outcome: Outcome) -> str:
    unit = gap.kind.unit(outcome.system)
    size = figures.quantity(abs(gap.difference) / unit.scale, "points" if unit.name == "%" else unit.name, 3)
    opening = f"{gap.check.subject} differ by {size}"
    if gap.check.quantity:
        opening += f" in {gap.check.quantity}"
    if not suspects:
        return f"{opening}, and no stated error source could explain that"
    explanation = f"{opening}, which one bias would explain: {', or '.join(map(_in_words, suspects))}"
    if len(suspects) == 1:
        return explanation
    return f"{explanation}. The evidence cannot tell these apart; the first needs the fewest of its uncertainties"


def disagreements(checks: Iterable[CrossCheck], outcome: Outcome, unstated: str) -> list[Disagreement]:
    """Of several checks with one subject, the one that fails worst speaks for all.

    `unstated` names the sources of unknown size, which cannot be ranked but may well be the cause.
    """
    gaps = [gap for check in checks if (gap := _gap(check, outcome)) and gap.allowed]
    worst = {gap.check.subject: gap for gap in sorted(gaps, key=lambda gap: abs(gap.difference) / gap.allowed)}
    found = []
    for gap in worst.values():
        if abs(gap.difference) > gap.allowed:
            others = [other for other in worst.values() if other is not gap]
            suspects = _suspects(gap, others, outcome.sources)
            message = _message(gap, suspects, outcome)
            if unstated:
                message += f". Not considered, for lack of a stated error: {unstated}"
            found.append(Disagreement(gap.check.subject, message, tuple(suspects)))
    return found
