"""What a report rests on: the runs as `conduct` assesses them, and the state of the journal at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property
from typing import Any

from steadyrun import __version__
from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.cases import Judgement, judge
from steadyrun.conduct.logbook import Logbook, Run
from steadyrun.conduct.record import Record
from steadyrun.conduct.tests import TestAssessment
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import PlanAmended
from steadyrun.core.units import System
from steadyrun.journal import FILE_NAME, JournalReader, verify
from steadyrun.journal.format import digest_text
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.plan.model import Plan

_QUICK_TO_VERIFY = 250_000_000
"""Bytes of journal that are verified in a few seconds."""
_MOST_DETAILED_RUNS = 12


@dataclass(frozen=True)
class Integrity:
    """Unless the journal was `verified`, only the records that the report read were checked."""

    verified: bool
    problems: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Evidence(Judgement):
    """All that one report rests on.

    `later` is a plan that is only previewed; it is the last entry of the `record`.
    `digest` stands for the journal's first `records`; nothing that was entered later is in the report.
    `version` is the one that the report names as its maker. A report that is handed over lists the SHA-256 of its
    `attachments`, and the journal's `integrity` is known beforehand.
    """

    record: Record
    system: System
    later: PlanAmended | None
    span: tuple[int, int]
    records: int
    digest: str
    assesses_each_exclusion: bool = False
    version: str = __version__
    attachments: Mapping[str, str] = field(default_factory=dict)
    integrity: Integrity | None = None

    @cached_property
    def cases(self) -> list["Case"]:
        return [Case(self, test) for test in self.tests.values()]

    @property
    def names_cases(self) -> bool:
        """A lone test needs no name, unless the plan gives it one."""
        return len(self.tests) > 1 or self.test.plan.terms.case is not None

    @property
    def newest_plan(self) -> Plan:
        """That of the newest run's test. It gives the report its title, its zone and the parties' texts."""
        return self.test.plan

    @property
    def zone(self) -> tzinfo:
        return self.newest_plan.timezone

    @cached_property
    def setups(self) -> list[list["Case"]]:
        """The cases, grouped by the plan file that they rest on, with the newest last."""
        groups: dict[str, list[Case]] = {}
        for case in self.cases:
            groups.setdefault(case.plan.text, []).append(case)
        return sorted(groups.values(), key=lambda cases: cases[0].plan.text == self.newest_plan.text)

    @property
    def reader(self) -> JournalReader:
        return self.record.reader

    @property
    def logbook(self) -> Logbook:
        return self.record.logbook

    @property
    def whole_journal(self) -> bool:
        """Whether the one run is the whole journal, because none has been marked."""
        return not self.logbook.runs

    @cached_property
    def detailed(self) -> list[RunAssessment]:
        return sorted((each for case in self.cases for each in case.detailed), key=lambda each: each.run.number)

    @cached_property
    def featured(self) -> list[RunAssessment]:
        return sorted((each for case in self.cases for each in case.featured), key=lambda each: each.run.number)

    @property
    def has_warnings(self) -> bool:
        return any(outcome_of(each).warnings for each in self.featured)

    def name(self, each: RunAssessment) -> str:
        return "Whole journal" if self.whole_journal else f"Run {each.run.number}"

    def heading(self, each: RunAssessment) -> str:
        """Above a run's figures, so that those of a refused run are never taken for the test's."""
        counts = self.whole_journal or self.counts(each.run.number)
        return self.name(each) + ("" if counts else " (does not count)")


@dataclass(frozen=True, eq=False)
class Case:
    """One test of a report, with its runs."""

    evidence: Evidence
    test: TestAssessment

    @property
    def name(self) -> str:
        return self.test.case

    @property
    def plan(self) -> Plan:
        return self.test.plan

    @property
    def method(self) -> "Method[Any] | None":
        return self.plan.method_inputs.method if self.plan.method_inputs else None

    @cached_property
    def runs(self) -> list[RunAssessment]:
        return [each for each in self.evidence.runs if each.run.number in self.test.marked]

    @cached_property
    def counted(self) -> list[RunAssessment]:
        return [each for each in self.runs if each.run.number in self.test.runs]

    @cached_property
    def detailed(self) -> list[RunAssessment]:
        """The runs that get their own tables and plots: first those that count, then the newest."""
        with_scans = [each for each in self.runs if each.summary is not None]
        with_scans.sort(key=lambda each: (each.run.number not in self.test.runs, -each.run.number))
        return sorted(with_scans[:_MOST_DETAILED_RUNS], key=lambda each: each.run.number)

    @cached_property
    def featured(self) -> list[RunAssessment]:
        """Those of the detailed runs that count, or all of them while none does."""
        return [each for each in self.detailed if each.run.number in self.test.runs] or self.detailed


def outcome_of(each: RunAssessment) -> Outcome:
    return each.results.outcome if each.results else Outcome()


def estimate_of(each: RunAssessment, name: str) -> Estimate | None:
    return outcome_of(each).estimates.get(name)


@dataclass(frozen=True)
class JournalState:
    """A journal at one moment: its record, the span of its scans, and the digest of its first `records`."""

    record: Record
    span: tuple[int, int]
    records: int
    digest: str

    @staticmethod
    def of(reader: JournalReader) -> "JournalState":
        if (span := reader.span()) is None:
            raise SteadyrunError(f"the journal in {reader.folder} has no scans, so there is nothing to report yet")
        record = Record.of(reader)
        head = reader.head()
        return JournalState(record, span, head.records, digest_text(head.records, head.chain))

    def evidence(self, system: System | None, later: PlanAmended | None = None) -> Evidence:
        record = self.record if later is None else self.record.after([later])
        runs = list(record.logbook.runs.values()) or [Run(1, *self.span, self.span)]
        judgement = judge(record, [assess_run(record, run) for run in runs])
        return Evidence(
            judgement.runs,
            judgement.tests,
            judgement.test,
            simulated=judgement.simulated,
            record=record,
            system=system or judgement.test.plan.system,
            later=later,
            span=self.span,
            records=self.records,
            digest=self.digest,
        )


def gather(reader: JournalReader, later: PlanAmended | None, system: System | None) -> Evidence:
    return JournalState.of(reader).evidence(system, later)


def check_journal(evidence: Evidence, *, any_size: bool) -> Integrity:
    """Call it last, so that it knows of any damage that reading has met."""
    if evidence.integrity is not None:
        return evidence.integrity
    reader = evidence.reader
    is_small = (reader.folder / FILE_NAME).stat().st_size <= _QUICK_TO_VERIFY
    if any_size or is_small or reader.damage or reader.missing():
        verification = verify(reader.folder, evidence.digest)
        return Integrity(True, verification.problems, verification.notes)
    return Integrity(False, (), ())
