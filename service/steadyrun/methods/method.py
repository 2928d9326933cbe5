"""What a method provides. A new one subclasses `Method` and adds a line to the registry."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from importlib import import_module
from typing import Any, ClassVar, Generic, TypeVar

from steadyrun.core.schema import KeyPath
from steadyrun.core.units import Kind
from steadyrun.methods.charts import Chart
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.diagrams import Diagram
from steadyrun.methods.forms import FilledForm
from steadyrun.methods.influences import Influence
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import (
    Breach,
    ChecklistItem,
    Conduct,
    Headline,
    Limit,
    Measurement,
    Measurements,
    OwnRule,
    Sampling,
)
from steadyrun.methods.shapes import Feature, Shape, whole_shape
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.suspects import CrossCheck
from steadyrun.methods.uncertainty import of_mean
from steadyrun.methods.ways import Stages
from steadyrun.physics import scatter

Inputs = TypeVar("Inputs")

METHODS = {
    "hrsg": "steadyrun.methods.hrsg",
    "air_heater": "steadyrun.methods.air_heater",
    "acc": "steadyrun.methods.acc",
    "boiler": "steadyrun.methods.boiler",
    "hrsg_profile": "steadyrun.methods.hrsg_profile",
}


@dataclass(frozen=True)
class Computed:
    """An input that was left out, so that the method computes it and gives it as `result`."""

    kind: Kind
    result: str


@dataclass(frozen=True)
class Condition:
    """One of a run's conditions that the vendor's model needs, in SI. It has no `value` if the readings give none."""

    name: str
    kind: Kind
    value: float | None


class Method(ABC, Generic[Inputs]):
    """A test code's calculation and rules.

    The hooks from `limits` to `checklist` see the inputs as the plan has them: constants in SI, and NaN for a
    signal. The others see numbers, or an `Absent` where a signal has no reading.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    code: ClassVar[str]
    window: ClassVar[timedelta]
    """The live window, unless the plan gives one."""
    inputs_table: type[Inputs]
    runs_source: ClassVar[str]
    """The paragraph by which runs make the test's result."""
    runs_equation: ClassVar[str] = "mean of the runs that count"
    rules: ClassVar[tuple[OwnRule, ...]] = ()
    """Every rule that `calculate`, `conclude` or `shortfalls` can find broken."""
    uses_student: ClassVar[bool] = False
    """Whether Student's t replaces the factor 2 when an input has few readings."""
    random_by_point: ClassVar[bool] = False
    """Whether a grid's random part comes from each point's scatter in time, rather than from the scans' means."""
    sampled: ClassVar[tuple[str, ...]] = ()
    """The tables in which a list of constants is a run's samples, whose scatter is that input's random part."""
    features: ClassVar[tuple[Feature, ...]] = ()
    """What makes up the shape of a plant, for its starting plan."""

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        """The [inputs] table, which may be malformed, with any live shorthand spelt out. Do not change it in place."""
        return written

    @abstractmethod
    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        """Write every result that the inputs allow. It runs twice more for each uncertain input."""

    def spatial(self, inputs: Inputs, path: KeyPath, points: Sequence[float]) -> float:
        """What a grid's scatter adds to its systematic uncertainty, in SI at 95 %. Only a survey of a duct has any."""
        return 0.0

    def computed(self, inputs: Inputs) -> Mapping[str, Computed]:
        """By the key that the input would have: the properties that [uncertainty] may give an error."""
        return {}

    def cross_checks(self, inputs: Inputs, outcome: Outcome) -> Iterable[CrossCheck]:
        """The redundant evidence among the results. A check whose results are withheld is passed over."""
        return ()

    def weights_points(self, inputs: Inputs, path: KeyPath) -> bool:
        """Whether the method weights this input's points itself."""
        return False

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        """Add or change what depends on the uncertainties, once they are known."""
        return

    @abstractmethod
    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        """The code's criteria."""

    @abstractmethod
    def conduct(self, inputs: Inputs) -> Conduct:
        """The code's rules for runs."""

    @abstractmethod
    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        """The few results that the test is about, the main one first."""

    def influences(self, inputs: Inputs) -> Sequence[Influence]:
        """The load and the weather, which a corrected headline should not follow from one steady period to the next."""
        return ()

    def shortfalls(self, inputs: Inputs, measurements: Measurements) -> Iterable[Breach]:
        """What the code makes mandatory and the plan lacks. The test is not complete until the parties waive it."""
        return ()

    def checklist(self, inputs: Inputs) -> Iterable[ChecklistItem]:
        """What the code makes mandatory and neither plan nor readings can show."""
        return ()

    def sampling(self, key: str, measurement: Measurement) -> Sampling | None:
        """What the code asks of this input's readings, unless it is what `conduct` asks of all."""
        return None

    def closer_sampling(self, inputs: Inputs, key: str, measurement: Measurement) -> Sampling | None:
        """A shorter interval that the code sets for this input's readings, on top of what `conduct` asks of all."""
        return None

    def over_runs(self, name: str, runs: Sequence[Outcome]) -> Estimate:
        """A headline over the valid runs, all of which have it: the plain mean. The code's figure is by run."""
        estimates = [run.estimates[name] for run in runs]
        values = [estimate.value for estimate in estimates]
        uncertainty = of_mean(values, [estimate.uncertainty for estimate in estimates])
        return Estimate(scatter.mean(values), self.declare_over_runs(estimates[0].declaration), uncertainty)

    def with_runs(self, outcome: Outcome, runs: Mapping[str, Sequence[float]]) -> None:
        """Add the `test.` results for a calculation file's [runs]: SI values of results, by name."""
        for name, values in runs.items():
            of_run = outcome.estimates[name]
            declaration = self.declare_over_runs(of_run.declaration)
            uncertainty = of_mean(values, [of_run.uncertainty] * len(values))
            outcome.estimates[f"test.{name}"] = Estimate(scatter.mean(values), declaration, uncertainty)

    def declare_over_runs(self, of_run: Declaration) -> Declaration:
        """The declaration of a whole test's result, from that of a run's."""
        return Declaration(f"{of_run.title}, whole test", of_run.kind, "final", self.runs_source, self.runs_equation)

    @abstractmethod
    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        """Pictures of an outcome, in which any result may be withheld."""

    def diagram(self, inputs: Inputs) -> Diagram:
        """The plant, with the place of each value. It sees the inputs as the plan has them."""
        return Diagram(scenes=())

    def stages(self, inputs: Inputs, outcome: Outcome) -> Stages:
        """How each corrected result comes from the measured value, one correction at a time."""
        return {}

    def form(self, inputs: Inputs) -> FilledForm | None:
        """The code's own form for this test, if it has one."""
        return None

    def test_conditions(self, inputs: Inputs) -> Mapping[str, Sequence[Condition]]:
        """What to send to the vendor, for each point at which its prediction is wanted."""
        return {}

    def starting_plan(self, shape: Shape | None = None, channel_list: str | None = None) -> str:
        """The commented plan that `init` gives. With a `channel_list`, it names that file in place of its channels."""
        from steadyrun.methods.templates import filled_template  # Jinja is slow to load, and only `init` needs it

        return filled_template(METHODS[self.name], whole_shape(self.features, shape or {}), channel_list)


def method_named(name: str) -> Method[Any]:
    method: Method[Any] = import_module(METHODS[name]).METHOD
    return method
