"""A run's calculation, as the sheet, the corrections and a code's form need it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from steadyrun.methods.calculation import Calculation
from steadyrun.methods.evaluation import Evaluation, Observations
from steadyrun.methods.forms import FilledForm
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.recording import Recording
from steadyrun.methods.sheet import Absent, intermediate
from steadyrun.methods.ways import Way, ways
from steadyrun.report.evidence import Case


@dataclass(frozen=True)
class WorkedRun:
    """`heading` stands above its column."""

    heading: str
    method_inputs: MethodInputs
    observations: Observations
    outcome: Outcome

    @cached_property
    def _evaluation(self) -> Evaluation:
        return Evaluation(self.method_inputs, self.observations, self.outcome.system)

    @property
    def _inputs(self) -> Any:
        return self._evaluation.inputs

    @cached_property
    def recording(self) -> Recording:
        return self._evaluation.recording(self.outcome)

    def ways(self) -> Iterator[Way]:
        """Of the main results."""
        stages = intermediate("the corrections", lambda: self.method_inputs.method.stages(self._inputs, self.outcome))
        names = [headline.name for headline in self.method_inputs.headlines]
        return ways({} if isinstance(stages, Absent) else stages, names, self.outcome)

    def form(self) -> FilledForm | None:
        form = intermediate("the form", lambda: self.method_inputs.method.form(self._inputs))
        return None if isinstance(form, Absent) else form


def worked_runs(case: Case) -> list[WorkedRun]:
    """The runs that a report shows in full, if they have results."""
    return [
        WorkedRun(case.evidence.heading(each), method_inputs, each.results.observations, each.results.outcome)
        for each in case.featured
        if (method_inputs := each.plan.method_inputs) is not None and each.results is not None
        if each.results.outcome.estimates
    ]


def worked_calculation(calculation: Calculation) -> WorkedRun:
    return WorkedRun("Value", calculation.method_inputs, {}, calculation.outcome)
