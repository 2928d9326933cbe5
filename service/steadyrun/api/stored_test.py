"""A journal as a script reads it. Every figure comes from the code that gives the report's."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

from steadyrun.api.series import Series
from steadyrun.conduct.assessment import RunAssessment, assess_run, signals_of
from steadyrun.conduct.history import History
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.readings import is_held
from steadyrun.core.records import Floats, ResultReading, iso, microseconds, moment_in, to_datetime
from steadyrun.core.units import System
from steadyrun.journal import JournalReader
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.report.evidence import Evidence, JournalState, outcome_of
from steadyrun.views.periods import SignalStatistics, signal_statistics
from steadyrun.views.runs import RunDocument, RunsDocument, ShareDocument, TestDocument, budget_documents, runs_document

Moment = datetime | np.datetime64 | str
Names = str | Iterable[str] | None


class StoredTest:
    """A journal as it was when it was opened. It holds no file open, and a service may go on writing."""

    def __init__(self, folder: Path, units: System | None = None) -> None:
        if units not in (None, "si", "us"):
            raise SteadyrunError(f'units are "si" or "us", not "{units}"')
        self._state = JournalState.of(JournalReader(folder))
        self._system = units
        self._plan = self._record.plans.at(self._state.span[1])
        self.title = self._plan.title
        self.simulated = self._record.simulated
        self.digest = self._state.digest
        self.start = to_datetime(self._state.span[0])
        self.end = to_datetime(self._state.span[1])

    @property
    def runs(self) -> dict[int, RunDocument]:
        """By number. If none has been marked, the whole journal is run 1, as in the report."""
        return {run.number: run for run in self._documents.runs}

    @property
    def tests(self) -> dict[str, TestDocument]:
        """By case."""
        return self._documents.tests

    def means(self, run: int) -> dict[str, SignalStatistics]:
        """Each signal's statistics over a run; none if it has no scans."""
        each = self._assessment(run)
        return {} if each.summary is None else signal_statistics(each.plan, each.summary)

    def budget(self, result: str, *, run: int) -> list[ShareDocument]:
        """The error sources behind a run's result, the largest first."""
        outcome = outcome_of(self._assessment(run))
        if result in outcome.withheld:
            raise SteadyrunError(f"run {run} has no {result}: {outcome.withheld[result]}")
        _chosen(result, outcome.estimates, "result")
        return budget_documents(outcome.estimates[result], self._evidence.system)

    def signals(
        self,
        names: Names = None,
        *,
        run: int | None = None,
        start: Moment | None = None,
        end: Moment | None = None,
        held: bool = False,
    ) -> Series:
        """A row for each scan, in the units of the plan in force at the end. Bad and excluded readings are NaN.

        So is a reading that is only held from an earlier scan, unless `held` is set.
        """
        first, last, _ = self._period(run, start, end)
        if run is None:
            plan = self._record.plans.at(last)
            blocks = History(self._record, first).signals(plan, last)
        else:
            each = self._assessment(run)
            plan = each.plan
            blocks = signals_of(self._record, each)
        chosen = _chosen(names, plan.index, "signal")
        columns = np.array([plan.index[name] for name in chosen], np.intp)
        times = [np.empty(0, np.int64)]
        values = [np.empty((0, len(chosen)))]
        for block in blocks:
            scans = block.select(columns)
            times.append(scans.times)
            values.append(scans.values if held else np.where(is_held(scans.quality), np.nan, scans.values))
        self._warn_of_damage()
        return Series(
            np.concatenate(times).astype("datetime64[us]"),
            dict(zip(chosen, np.concatenate(values).T, strict=True)),
            {name: plan.unit(name).name for name in chosen},
        )

    def results(
        self,
        names: Names = None,
        *,
        run: int | None = None,
        start: Moment | None = None,
        end: Moment | None = None,
        every: timedelta | None = None,
        case: str | None = None,
    ) -> Series:
        """A row for each stretch of `every` that has scans, under its start; without `every`, one row for the whole.

        Each is calculated from the raw scans as a run would be, but whether the plant was steady is not asked.
        A period needs its `case` if the plan has any, since another case's terms give a plausible wrong number.
        """
        first, last, terms = self._period(run, start, end)
        plans = self._record.plans
        if case is not None:
            terms = terms.changed(case, {})
            plans.at(last, terms)  # raises if there is no such case
        elif run is None and (cases := plans.cases_of(plans.stored_at(last))):
            raise SteadyrunError(f"the plan has the cases {', '.join(cases)}; give the period's as `case`")
        rows: dict[int, dict[str, ResultReading]] = {}
        withheld: dict[str, str] = {}
        for stretch in _stretches(first, last, every):
            if next(self._record.reader.scans(*stretch), None) is None and not self._record.imports_within(*stretch):
                continue
            each = assess_run(self._record, Run(run or 0, *stretch, marked=stretch, terms=terms))
            if each.summary is not None:
                outcome = outcome_of(each)
                system = self._system or self._plan.system
                rows[stretch[0]] = {name: estimate.reading(system) for name, estimate in outcome.estimates.items()}
                withheld |= outcome.withheld
        self._warn_of_damage()
        units = {name: reading.unit for row in rows.values() for name, reading in row.items()}
        chosen = list(units) if names is None else _chosen(names, {**units, **withheld}, "result")

        def column(name: str, part: str) -> Floats:
            return np.array([getattr(row.get(name), part, None) for row in rows.values()], float)

        return Series(
            np.array(list(rows), "datetime64[us]"),
            {name: column(name, "value") for name in chosen},
            {name: units.get(name, "") for name in chosen},
            {name: column(name, "uncertainty") for name in chosen},
        )

    @property
    def _record(self) -> Record:
        return self._state.record

    @cached_property
    def _evidence(self) -> Evidence:
        return self._state.evidence(self._system or self._plan.system)

    @cached_property
    def _documents(self) -> RunsDocument:
        return runs_document(self._evidence, self._evidence.system)

    def _assessment(self, number: int) -> RunAssessment:
        for each in self._evidence.runs:
            if each.run.number == number:
                return each
        raise SteadyrunError(f"there is no run {number!r}; the runs are 1 to {len(self._evidence.runs)}")

    def _period(self, run: int | None, start: Moment | None, end: Moment | None) -> tuple[int, int, Terms]:
        """Both ends are included."""
        if run is not None:
            if start is not None or end is not None:
                raise SteadyrunError("give a run or a period, not both")
            each = self._assessment(run)
            return each.run.start, each.run.start + each.length, each.run.terms
        oldest, newest = self._state.span
        first = oldest if start is None else self._time(start)
        last = newest if end is None else self._time(end)
        if first > newest or last < oldest:
            raise SteadyrunError(
                f"there are no scans in that period; the journal runs from {iso(oldest)} to {iso(newest)}"
            )
        if last < first:
            raise SteadyrunError(f"the period ends at {iso(last)}, before it starts at {iso(first)}")
        return first, min(last, newest), PLAIN

    def _time(self, moment: Moment) -> int:
        """One of numpy's is in UTC, as those of a `Series` are. Any other without a zone is in the plan's."""
        if isinstance(moment, np.datetime64):
            moment = moment.astype("datetime64[us]").item().replace(tzinfo=UTC)
        try:
            parsed = moment if isinstance(moment, datetime) else datetime.fromisoformat(moment)
        except (TypeError, ValueError):
            raise SteadyrunError(f"{moment!r} is not a time such as 2027-03-31T14:30") from None
        return moment_in(parsed, self._plan.timezone)

    def _warn_of_damage(self) -> None:
        """An array has no place for the remark that a verdict carries, so it is a warning of Python's."""
        reader = self._record.reader
        if (finding := reader.damage or reader.missing()) is not None:
            warnings.warn(f"{finding.message}. {finding.advice}", stacklevel=3)


def _chosen(names: Names, known: Collection[str], what: str) -> list[str]:
    if names is None:
        return list(known)
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in chosen:
        if name not in known:
            raise SteadyrunError(f'there is no {what} "{name}"; {suggest(name, known)}')
    return chosen


def _stretches(first: int, last: int, every: timedelta | None) -> Iterator[tuple[int, int]]:
    """They share no scan. A scan at the very end goes to the last one, and does not begin another."""
    if every is None:
        yield first, last
        return
    if not isinstance(every, timedelta) or every < timedelta(seconds=1):
        raise SteadyrunError("`every` is a timedelta of a second or more")
    step = microseconds(every)
    for start in range(first, max(last, first + 1), step):
        yield start, last if start + step >= last else start + step - 1
