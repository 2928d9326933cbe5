"""Each finished run's test conditions, for the vendor to put into its model."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.units import System
from steadyrun.recordings.export_marks import SIMULATED_HEADER
from steadyrun.views.export.writers import as_text


@dataclass(frozen=True)
class ConditionDocument:
    """A `value` of None is one that the run's readings do not give."""

    value: float | None
    unit: str


@dataclass(frozen=True)
class PointDocument:
    """The conditions by name, as one `balance` of a run finds them."""

    run: int
    balance: str
    conditions: dict[str, ConditionDocument]


@dataclass(frozen=True)
class ConditionsDocument:
    """The points at which the vendor's prediction is wanted."""

    points: list[PointDocument]
    simulated: bool


def conditions_document(runs: Iterable[RunAssessment], system: System, *, simulated: bool) -> ConditionsDocument:
    points = []
    for each in runs:
        method_inputs = each.plan.method_inputs
        if method_inputs is None or each.results is None or each.run.end is None or each.run.decision == "rejected":
            continue
        for balance, conditions in method_inputs.method.test_conditions(each.results.inputs).items():
            shown = {}
            for condition in conditions:
                unit = condition.kind.unit(system)
                value = None if condition.value is None else unit.from_si(condition.value)
                shown[condition.name] = ConditionDocument(value, unit.name)
            points.append(PointDocument(each.run.number, balance, shown))
    if not points:
        raise SteadyrunError("there is no finished run of a method that takes a vendor's prediction, such as hrsg")
    return ConditionsDocument(points, simulated)


def conditions_csv(document: ConditionsDocument) -> str:
    """A row for each point, laid out as a table of model runs is."""
    units = {name: one.unit for point in document.points for name, one in point.conditions.items()}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    mark = {SIMULATED_HEADER: 1} if document.simulated else {}
    writer.writerow(["run", "balance", *(as_text(f"{name} ({unit})") for name, unit in units.items()), *mark])
    for point in document.points:
        values = {name: f"{one.value:.8g}" for name, one in point.conditions.items() if one.value is not None}
        writer.writerow([point.run, point.balance, *(values.get(name, "") for name in units), *mark.values()])
    return text.getvalue()
