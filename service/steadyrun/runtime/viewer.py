"""A stored journal behind the page. It polls nothing, and holds the journal only while it records an action."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from steadyrun.conduct.actions import Action, ActionEvent, stored_context
from steadyrun.conduct.assessment import RunFollower
from steadyrun.conduct.moments import Moment, moment_at
from steadyrun.conduct.outlook import OutlookFollower
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import LogEntry
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.health.alerts import Alert
from steadyrun.journal import Journal, JournalBusy
from steadyrun.plan.model import Plan
from steadyrun.runtime.analyst import LiveAnalysis, analyse
from steadyrun.runtime.backend import Backend

_LOOK_SECONDS = 1.0


@dataclass(frozen=True)
class _Shown:
    record: Record
    moment: Moment
    analysis: LiveAnalysis


class Viewer(Backend):
    """A stored test at one moment, which is the same for all who look. It starts at the last scan."""

    _shown: _Shown

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._runs = RunFollower()
        self._one_at_a_time = asyncio.Lock()

    @property
    def plan(self) -> Plan:
        return self.current().plan

    @property
    def record(self) -> Record:
        return self._shown.record

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self._shown.moment.alerts

    @property
    def newest_analysis(self) -> LiveAnalysis:
        return self._shown.analysis

    @property
    def span(self) -> tuple[int, int]:
        return self._shown.moment.span

    def current(self) -> Snapshot:
        return self._shown.moment.snapshot

    def end(self) -> int:
        return self.span[1]

    async def open(self) -> None:
        await asyncio.to_thread(lambda: self._show(None, Record.of(self.reader)))

    async def go_to(self, time: int | None) -> None:
        """To the last scan up to that time, or to the journal's last."""
        async with self._one_at_a_time:
            await asyncio.to_thread(lambda: self._show(time, self._newest_record()))

    async def act(self, action: Action) -> ActionEvent:
        async with self._one_at_a_time:
            return await asyncio.to_thread(self._act, action)

    async def follow(self) -> None:
        """Takes in what commands, or a running service, enter into the log meanwhile."""
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            async with self._one_at_a_time:
                with suppress(SteadyrunError):  # what is shown stands, and the next action tells the cause
                    await asyncio.to_thread(self._catch_up)

    def _catch_up(self) -> None:
        if (record := self._newest_record()) is not self.record:
            self._show(self.now(), record)

    def _newest_record(self) -> Record:
        """The same one while nothing has been entered, so that what was worked out from it is kept."""
        known = self.record.logbook.events
        has_grown = self.reader.events(LogEntry, after=known[-1].id if known else 0, limit=1)
        return Record.of(self.reader) if has_grown else self.record

    def _show(self, time: int | None, record: Record) -> None:
        moment = moment_at(record, time)
        self._shown = _Shown(record, moment, analyse(moment.snapshot, record, self._runs, OutlookFollower()))
        self.announce()

    def _act(self, action: Action) -> ActionEvent:
        try:
            with Journal(self.folder) as journal:
                event = action.event(stored_context(journal))
                journal.write(events=[event])
        except JournalBusy:
            raise SteadyrunError("a service or a command is writing to this journal; use the service's page") from None
        self._show(self.now(), Record.of(self.reader))
        return event


@asynccontextmanager
async def viewing(folder: Path) -> AsyncIterator[Viewer]:
    viewer = Viewer(folder)
    await viewer.open()
    following = asyncio.create_task(viewer.follow())
    try:
        yield viewer
    finally:
        following.cancel()
