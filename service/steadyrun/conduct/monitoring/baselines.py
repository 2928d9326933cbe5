"""What steady periods are compared with, and the actions by which the engineer says so."""

from datetime import datetime

from pydantic import Field

from steadyrun.conduct.actions import Action, ActionContext
from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.cases import is_same_case, judge
from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.monitoring.periods import trended
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.events import BaselineChosen, InstrumentChanged, LogEntry
from steadyrun.core.records import iso
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import Plan


def chosen_baselines(logbook: Logbook) -> dict[str | None, BaselineChosen]:
    """The newest of each case, in the order in which they were chosen."""
    chosen: dict[str | None, BaselineChosen] = {}
    for event in logbook.events:
        if isinstance(event, BaselineChosen):
            chosen.pop(event.case, None)
            chosen[event.case] = event
    return chosen


class ChooseBaseline(Action):
    """Choose what steady periods are compared with. That is some runs, a period, or else a case's test."""

    path = "/monitor/baseline"
    runs: list[int] = Field([], description="Runs that count, all of one case.")
    start: datetime | None = None
    end: datetime | None = None
    case: str | None = Field(None, description="Default: the newest run's test; for a period, the chosen case.")

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        if self.start is None and self.end is None:
            return self._of_runs(entries, self._named_runs(context) if self.runs else self._test_runs(context))
        start = context.time(self.start)
        if self.runs or start is None or self.end is None:
            raise SteadyrunError("give runs, or a start with an end, or neither for a whole test")
        end = entries.past(context.time(self.end))
        if end <= start:
            raise SteadyrunError(f"the baseline would end at {iso(end)}, and start at {iso(start)}")
        plans = context.record.plans
        case = context.record.logbook.case if self.case is None else entries.known_case(self.case)
        plan = plans.fitting(plans.stored_at(end), Terms(case))
        return _entry(entries, plan, [], start, end, f"the steady periods from {iso(start)} to {iso(end)}")

    def _named_runs(self, context: ActionContext) -> list[RunAssessment]:
        runs = [context.assess(context.record.logbook.run(number)) for number in sorted(set(self.runs))]
        for each in runs:
            number = each.run.number
            if not each.counts:
                raise SteadyrunError(f"run {number} does not count: a baseline's runs are valid or accepted")
            if not is_same_case(runs[0].plan, each.plan):
                raise SteadyrunError(f"runs {runs[0].run.number} and {number} are of different cases or guarantees")
            if self.case not in (None, each.plan.terms.case):
                raise SteadyrunError(f'run {number} is not of the case "{self.case}"')
        return runs

    def _test_runs(self, context: ActionContext) -> list[RunAssessment]:
        judgement = judge(context.record, [context.assess(run) for run in context.record.logbook.runs.values()])
        if self.case is not None and self.case not in judgement.tests:
            raise SteadyrunError(f'there is no test of "{self.case}"; {suggest(self.case, judgement.tests)}')
        test = judgement.test if self.case is None else judgement.tests[self.case]
        if not test.runs:
            raise SteadyrunError("no run of that test counts; for a baseline without runs, give a start and an end")
        return [each for each in judgement.runs if each.run.number in test.runs]

    def _of_runs(self, entries: EntryBuilder, runs: list[RunAssessment]) -> BaselineChosen:
        numbers = [each.run.number for each in runs]
        start = min(each.run.start for each in runs)
        end = max(each.run.start + each.length for each in runs)
        return _entry(entries, runs[-1].plan, numbers, start, end, runs_in_words(numbers))


def runs_in_words(numbers: list[int]) -> str:
    return f"run{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers))}"


def _entry(entries: EntryBuilder, plan: Plan, runs: list[int], start: int, end: int, words: str) -> BaselineChosen:
    if not trended(plan):
        raise SteadyrunError("the plan has no result that is better when higher or lower, so nothing can be compared")
    case = plan.terms.case
    return BaselineChosen(
        entries.now,
        case=case,
        runs=runs,
        start=start,
        end=end,
        kept_from=None if runs else start - 2 * plan.lead_in,
        author=entries.author,
        message=f"The baseline{f' of {case}' if case else ''} is {words}",
    )


class ChangeInstrument(Action):
    """Record that an instrument was recalibrated or replaced. From then on it has another constant error."""

    path = "/monitor/recalibrated"
    signal: str = Field(description="A channel, a grid for all of its points, or a meter's derived signal.")
    at: datetime | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        names = context.plan.signals.index
        if self.signal not in names:
            raise SteadyrunError(f'there is no signal "{self.signal}"; {suggest(self.signal, names)}')
        at = entries.past(context.time(self.at))
        message = f"{self.signal} was recalibrated or replaced"
        return InstrumentChanged(entries.now, signal=self.signal, at=at, author=entries.author, message=message)


MONITOR_ACTIONS: tuple[type[Action], ...] = (ChooseBaseline, ChangeInstrument)
