"""The record of a test as the judge sees it. All that judges or converts takes one, so nothing misses an entry."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from steadyrun.conduct.logbook import Logbook, Run, read_logbook
from steadyrun.conduct.plans import Plans
from steadyrun.core.event_encoding import decode
from steadyrun.core.events import (
    CountersTurned,
    Event,
    GridOffsets,
    LogEntry,
    ReadingEntered,
    ReadingsImported,
    UnitConflict,
)
from steadyrun.core.records import SECOND
from steadyrun.core.units import Unit, unit_or_label
from steadyrun.engine.conversion.columns import are_convertible
from steadyrun.engine.conversion.converter import Exclusion, ManualReading
from steadyrun.journal import JournalReader
from steadyrun.journal.simulation import SIMULATED, is_simulated
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.plan.channels import ChannelSettings
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.recorded_channels import settles


@dataclass(frozen=True, eq=False)
class Record:
    """A journal, with what people have entered into it and its plans as they have been amended."""

    reader: JournalReader
    logbook: Logbook
    plans: Plans
    simulated: bool = False

    @staticmethod
    def of(reader: JournalReader) -> "Record":
        logbook = read_logbook(reader)
        return Record(reader, logbook, Plans(reader, logbook.amendments), is_simulated(reader))

    def after(self, entries: Iterable[LogEntry]) -> "Record":
        """With more entries, which need not be stored: so a change can be previewed."""
        return self._with(self.logbook.after(entries))

    def without(self, entries: Iterable[LogEntry]) -> "Record":
        """As it would be had these never been entered."""
        left_out = set(map(id, entries))
        return self._with(Logbook().after(entry for entry in self.logbook.events if id(entry) not in left_out))

    def with_exclusions(self, exclusions: Iterable[Exclusion]) -> "Record":
        return self._with(dataclasses.replace(self.logbook, exclusions=tuple(exclusions)))

    def _with(self, logbook: Logbook) -> "Record":
        is_unchanged = logbook.amendments == self.plans.amendments
        plans = self.plans if is_unchanged else Plans(self.reader, logbook.amendments)
        return dataclasses.replace(self, logbook=logbook, plans=plans)

    @cached_property
    def exclusions(self) -> tuple[Exclusion, ...]:
        """Those in force, under each name that their channel has had."""
        names = self.plans.other_names() if self.logbook.exclusions else {}
        return tuple(
            dataclasses.replace(exclusion, channel=name)
            for exclusion in self.logbook.exclusions
            for name in names.get(exclusion.channel or "", [exclusion.channel])
        )

    def manual_readings(self, entries: Iterable[Event]) -> list[ManualReading]:
        """Those among the entries, each with the set-up that gives it its meaning, under each name of its channel."""
        names = self.plans.other_names()
        return [
            ManualReading(name, entry.at, entry.value, entry.author, self._setup_of(entry))
            for entry in entries
            if isinstance(entry, ReadingEntered)
            for name in names.get(entry.channel, [entry.channel])
        ]

    def _setup_of(self, entry: ReadingEntered) -> ChannelSettings | None:
        """An amendment may correct how a raw number is scaled, but not the unit in which a person read a value."""
        stored = self.plans.stored_at(entry.time)
        setup = self.plans.of(stored).signals.channels.get(entry.channel)
        if setup is None or setup.changes_unit:
            return setup
        as_stored = stored_plan(stored.text, stored.interval).signals.channels.get(entry.channel, setup)
        unit = entry.unit or (None if as_stored.changes_unit else as_stored.unit)
        return dataclasses.replace(setup, unit=unit or setup.unit)

    def carried_at(self, time: int, plan: Plan) -> dict[str, dict[str, float]]:
        """The offsets at which grids carried their failed points at a time, in the units that a plan gives them."""
        events = self.reader.events(GridOffsets, end=time, limit=1, newest_first=True)
        carried = {}
        for event in events:
            for name in event.offsets.keys() & plan.signals.grids.keys():
                then, now = self._unit_of(event, name), plan.unit(name)
                if then is not None and (then == now or are_convertible(then, now)):
                    ratio = 1.0 if then == now else then.factor / now.factor
                    carried[name] = {point: offset * ratio for point, offset in event.offsets[name].items()}
        return carried

    def _unit_of(self, event: GridOffsets, grid: str) -> Unit | None:
        if event.units is not None:
            return unit_or_label(event.units[grid])
        stored = self.plans.stored_at(event.time)
        plan = stored_plan(stored.text, stored.interval)
        return plan.unit(grid) if grid in plan.index else None

    def turned_at(self, time: int) -> Mapping[str, float]:
        """The pulses by which counters' totals lay above their counts at a time."""
        events = self.reader.events(CountersTurned, end=time, limit=1, newest_first=True)
        return events[0].pulses if events else {}

    def unit_conflicts(self, start: int, end: int) -> list[UnitConflict]:
        """Where a file's unit for some readings of a period contradicts their plan's, and that has not been settled."""
        of_imports = (
            decode(one.time, "unit_conflict", stored) for one in self.logbook.imports for stored in one.conflicts
        )
        return [
            conflict
            for conflict in (*self.reader.events(UnitConflict), *of_imports)
            if isinstance(conflict, UnitConflict) and conflict.start <= end and start <= conflict.end
            if not settles(self.plans.at(max(conflict.start, start)), conflict)
        ]

    def imports_within(self, start: int, end: int) -> list[ReadingsImported]:
        """Those in force that have a reading in a period, or hold one into it."""
        return [
            one
            for one in self.logbook.imports
            if one.start <= end and start <= one.end + max(one.channels.values()) * SECOND
        ]

    def remarks(self) -> list[str]:
        """What every verdict must say of the journal that it rests on."""
        remarks = [SIMULATED] if self.simulated else []
        if (missing := self.reader.missing()) is not None:
            remarks.append(f"{missing.message}. {missing.advice}")
        return remarks

    def plan_of(self, run: Run) -> Plan:
        """The plan in force at its end, under its terms. Raises `InputError` if they do not fit that plan."""
        return self.plans.at(run.end, run.terms)

    def live_terms(self, plan: Plan) -> Terms:
        """Those of the run in progress, or else the case that has been chosen, if the plan has it."""
        if (run := self.logbook.open_run) is not None:
            return run.terms
        return Terms(self.logbook.case) if self.logbook.case in plan.settings.cases else PLAIN

    def live_plan(self, plan: Plan) -> Plan:
        """What a service that was started on `plan` judges by: that plan as amended, under the live terms."""
        if not (self.plans.amendments or self.live_terms(plan) != PLAIN):
            return plan
        stored = self.plans.stored()
        if stored and stored[-1].text == plan.text:
            live = self.plans.fitting(stored[-1], self.live_terms(self.plans.of(stored[-1])))
        else:
            case = self.live_terms(plan).case
            live = stored_plan(plan.text, plan.interval, Terms(case) if case in plan.settings.cases else PLAIN)
        settings = dataclasses.replace(live.settings, web=plan.settings.web)
        return dataclasses.replace(
            live,
            settings=settings,
            interval=plan.interval,
            folder=plan.folder,
            devices=plan.devices,
            outputs=plan.outputs,
        )
