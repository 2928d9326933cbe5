"""The figures of a steady period or a run that a comparison needs. They are stored, and outlive the scans."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.events import SlotSearched
from steadyrun.core.records import from_iso, iso
from steadyrun.journal import JournalReader
from steadyrun.methods.effects import NORMAL
from steadyrun.methods.inputs import value_in
from steadyrun.methods.outcome import Estimate
from steadyrun.methods.requirements import Headline
from steadyrun.physics import scatter
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import Plan

_EFFECT_DIGITS = 5  # far more than an error's stated size has; they halve a record


@dataclass(frozen=True)
class Figure:
    """A result in SI, with each error source's signed effect on it at 95 %."""

    value: float
    effects: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class SteadyPeriod:
    """A stretch that the rules for runs found valid. `influences` are its load and weather in SI.

    `failed_points` are the channels that its grids did without.
    """

    start: int
    end: int
    terms: Terms
    results: Mapping[str, Figure]
    influences: Mapping[str, float]
    failed_points: tuple[str, ...] = ()

    def stored(self) -> dict[str, Any]:
        return {
            "start": iso(self.start),
            "end": iso(self.end),
            "case": self.terms.case,
            "results": {name: {"value": one.value, "effects": one.effects} for name, one in self.results.items()},
            "influences": self.influences,
            "failed_points": self.failed_points,
        }

    @staticmethod
    def from_stored(stored: Mapping[str, Any]) -> "SteadyPeriod":
        return SteadyPeriod(
            from_iso(stored["start"]),
            from_iso(stored["end"]),
            Terms(stored["case"]),
            {name: Figure(one["value"], one["effects"]) for name, one in stored["results"].items()},
            stored["influences"],
            tuple(stored["failed_points"]),
        )


def touches_a_removed_period(reader: JournalReader, start: int | None, end: int) -> bool:
    """Whether a time overlaps a stored period whose scans retention has removed."""
    periods = (SteadyPeriod.from_stored(stored) for slot in reader.events(SlotSearched) for stored in slot.periods)
    touched = (one for one in periods if one.start <= end and (start is None or start <= one.end))
    return any(reader.first_scan(one.start, one.end) is None for one in touched)


def trended(plan: Plan) -> list[Headline]:
    """The headlines that declare which way is worse."""
    return [headline for headline in plan.agreement.headlines if headline.better]


def period_of(assessment: RunAssessment) -> SteadyPeriod:
    plan = assessment.plan
    estimates = {headline.name: assessment.estimate(headline.name) for headline in trended(plan)}
    failed = [
        plan.signals.grids[grid].points[place] for grid, places in assessment.failed_points.items() for place in places
    ]
    return SteadyPeriod(
        assessment.run.start,
        assessment.run.start + assessment.length,
        plan.terms,
        {name: _figure(estimate) for name, estimate in estimates.items() if estimate is not None},
        dict(_influences(assessment)),
        tuple(failed),
    )


def _figure(estimate: Estimate) -> Figure:
    """A constant's random part is the same error for as long as the constant stands, so it is a source too."""
    if estimate.uncertainty is None:
        return Figure(estimate.value, {})
    effects = estimate.uncertainty.effects
    of_constants = {f"{key} (random)": NORMAL * part.deviation for key, part in effects.random.items() if part.repeats}
    sources = {**effects.systematic, **of_constants}
    return Figure(estimate.value, {name: float(f"{size:.{_EFFECT_DIGITS}g}") for name, size in sources.items() if size})


def _influences(assessment: RunAssessment) -> Iterator[tuple[str, float]]:
    method_inputs = assessment.plan.method_inputs
    if method_inputs is None or assessment.results is None:
        return
    estimates = assessment.results.outcome.estimates
    for influence in method_inputs.method.influences(method_inputs.inputs):
        name = influence.name
        if not influence.is_input and name in estimates:
            yield name, estimates[name].value
        elif influence.is_input and name in method_inputs.slots:
            value = value_in(assessment.results.inputs, method_inputs.slots[name].path)
            if isinstance(value, float | tuple):
                yield name, scatter.mean(value) if isinstance(value, tuple) else value
