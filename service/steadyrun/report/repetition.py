"""Repeats a run's calculation from its file of constants, so that the report can say how well the two agree."""

import tomllib
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.errors import InputError
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.toml_text import toml_text
from steadyrun.report.evidence import Evidence, outcome_of
from steadyrun.report.means import calculation_file
from steadyrun.report.tables import value_and_uncertainty


@dataclass(frozen=True)
class Repetition:
    """`differences` are those that show in the printed digits of the main results."""

    name: str
    number: int
    file: str | None
    differences: list[str]


def calculation_text(evidence: Evidence, each: RunAssessment) -> str | None:
    file = calculation_file(each, f"{each.plan.title}: {evidence.name(each)}", evidence.system)
    return None if file is None else toml_text(file)


def _differences(evidence: Evidence, each: RunAssessment, repeated: Outcome) -> list[str]:
    def printed(outcome: Outcome, name: str) -> str:
        reading = outcome.estimates[name].reading(evidence.system) if name in outcome.estimates else None
        return " ".join(filter(None, (*value_and_uncertainty(reading), reading.unit))) if reading else "no result"

    return [
        f"{headline.title}: {found} in place of {wanted}"
        for headline in each.plan.agreement.headlines
        if (found := printed(repeated, headline.name)) != (wanted := printed(outcome_of(each), headline.name))
    ]


def repeat(evidence: Evidence, each: RunAssessment) -> Repetition:
    name, text = evidence.heading(each), calculation_text(evidence, each)
    if text is None:
        return Repetition(name, each.run.number, None, [])
    try:
        return Repetition(
            name, each.run.number, text, _differences(evidence, each, calculate_document(tomllib.loads(text)).outcome)
        )
    except InputError as error:
        return Repetition(
            name, each.run.number, text, [f"It refuses {fault.key}: {fault.message}" for fault in error.faults]
        )
