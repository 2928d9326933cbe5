"""What `report --json` gives."""

from dataclasses import dataclass

from steadyrun.conduct.assessment import RunVerdict
from steadyrun.core.records import ResultReading
from steadyrun.plan.documents import Difference
from steadyrun.plan.toml_text import inline_or_none
from steadyrun.views.periods import PeriodDocument
from steadyrun.views.runs import RunDocument, TestDocument


@dataclass(frozen=True)
class KeyChange:
    """A key that differs between two plans. Values are TOML, and null where a plan lacks the key."""

    key: str
    before: str | None
    after: str | None

    @staticmethod
    def of(difference: Difference) -> "KeyChange":
        return KeyChange(difference.key, inline_or_none(difference.before), inline_or_none(difference.after))


@dataclass(frozen=True)
class ResultChange:
    """A result before and after a change; null where there was none."""

    before: ResultReading | None
    after: ResultReading | None

    @property
    def is_change(self) -> bool:
        return self.before != self.after


@dataclass(frozen=True)
class VerdictChange:
    """A run's verdict before and after a change. `before` is null where an exclusion's effect is only estimated."""

    before: RunVerdict | None
    after: RunVerdict


@dataclass(frozen=True)
class RunChange:
    """What an exclusion or a later plan does to one run."""

    run: int
    verdict: VerdictChange
    results: dict[str, ResultChange]


@dataclass(frozen=True)
class ExclusionDocument:
    """An exclusion in force, with what it does to the `tests` and, as `effects`, to each run that it touches.

    If that is `estimated`, it is given for the headlines alone, without their uncertainty.
    """

    number: int
    channel: str | None
    start: str | None
    end: str | None
    author: str
    reason: str
    test: dict[str, ResultChange]
    tests: dict[str, dict[str, ResultChange]]
    effects: list[RunChange]
    estimated: bool


@dataclass(frozen=True)
class EstimatedTogether:
    """What all the exclusions whose own effects are estimated do together, assessed in full."""

    tests: dict[str, dict[str, ResultChange]]
    effects: list[RunChange]


@dataclass(frozen=True)
class PlanChanges:
    """What a later plan changes against the stored ones."""

    keys: list[KeyChange]
    test: dict[str, ResultChange]
    tests: dict[str, dict[str, ResultChange]]
    runs: list[RunChange]


@dataclass(frozen=True)
class AmendmentDocument(PlanChanges):
    """A recorded change of the plan, or of one `run`'s own terms, with the results just before it and just after."""

    time: str
    author: str
    reason: str
    run: int | None


@dataclass(frozen=True)
class JournalDocument:
    """The journal's state. `whole` is null if it was not verified."""

    whole: bool | None
    problems: list[str]
    notes: list[str]


@dataclass(frozen=True)
class _Heading:
    """The keys that come first. `whole_journal` is true if no run is marked, so that the journal stands for one."""

    title: str
    method: str | None
    version: str
    digest: str
    whole_journal: bool
    simulated: bool


@dataclass(frozen=True)
class ReportDocument(PeriodDocument, _Heading):
    """The test report. `periods` has each case's figures over its runs that count, and the top level those of `test`.

    `calculations` are by run number.
    """

    runs: list[RunDocument]
    tests: dict[str, TestDocument]
    test: TestDocument
    periods: dict[str, PeriodDocument]
    calculations: dict[str, str]
    amendments: list[AmendmentDocument]
    plan_remarks: list[str]
    exclusions: list[ExclusionDocument]
    estimated_together: EstimatedTogether | None
    changes: PlanChanges | None
    plan: str
    journal: JournalDocument
