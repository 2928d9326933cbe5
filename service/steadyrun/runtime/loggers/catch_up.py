"""Asks a logger for the scans that the journal lacks, and imports them as late readings."""

import asyncio
import logging
from contextlib import suppress
from time import monotonic

from steadyrun.conduct.actions import Act
from steadyrun.conduct.logbook import read_logbook
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import ScansImported
from steadyrun.core.records import SECOND, Finding, iso, microseconds
from steadyrun.journal import NOT_NEEDED, Cursor, JournalReader
from steadyrun.plan.model import Plan
from steadyrun.runtime.loggers.gaps import GapFinder, Search, Wanted
from steadyrun.runtime.loggers.late_import import LateImport
from steadyrun.runtime.loggers.resampling import Resampler
from steadyrun.runtime.storage import kept_periods
from steadyrun_drivers import LinkError
from steadyrun_drivers.logger import LoggerDriver

log = logging.getLogger(__name__)
_LOOK_SCANS = 5  # so many scans pass between two looks at the journal, within the next two bounds
_SHORTEST_LOOK = 0.25  # s
_LONGEST_LOOK = 5.0  # s
# Each import makes the engine refill its window. So on a poor link, gaps are left to gather for so many looks, and
# for so many times as long as that took.
_LOOKS_AFTER_IMPORT = 6
_REFILLS_AFTER_IMPORT = 20
_IMPORT_SECONDS = 30.0  # a long outage is put in force so often, so that a kill costs no more work than this
_FAILURE_ALERT = 30.0  # s


class CatchUp:
    """One logger's missed scans, oldest first. Up to the time `_settled`, the journal has all that the logger has."""

    def __init__(self, plan: Plan, name: str, driver: LoggerDriver, reader: JournalReader, act: Act) -> None:
        self._plan = plan
        self._name = name
        self._driver = driver
        self._reader = reader
        self._act = act
        self._finder = GapFinder(reader, plan, name)
        self._cursor_name = f"logger {name}"
        self._target = ""
        self._settled: int | None = None
        self._failure: tuple[float, str] | None = None
        self._look = min(max(_LOOK_SCANS * plan.interval / SECOND, _SHORTEST_LOOK), _LONGEST_LOOK)
        self._refill_seconds = 0.0

    def findings(self) -> list[Finding]:
        if self._failure is None or monotonic() - self._failure[0] < _FAILURE_ALERT:
            return []
        since = "" if self._settled is None else f" after {iso(self._settled)}"
        message = f"Missed scans of logger {self._name}{since} cannot be taken in: {self._failure[1]}"
        advice = "They wait in the logger's journal, and are asked for again without end."
        return [Finding("backlog", f"logger {self._name}", message, advice)]

    async def run(self) -> None:
        pause = self._look
        while True:
            await asyncio.sleep(pause)
            pause = self._look
            try:
                pause = await self._take_turn()
            except (LinkError, SteadyrunError) as error:
                self._fail(self._plan.devices[self._name].masked(str(error)))
            except Exception as error:  # the task must live
                if self._failure is None:
                    log.exception("Catching up with logger %s failed", self._name)
                self._fail(f"unexpected {type(error).__name__}; please report it")
            else:
                self._failure = None

    def _fail(self, reason: str) -> None:
        self._failure = (monotonic() if self._failure is None else self._failure[0]), reason

    async def _take_turn(self) -> float:
        """Gives the seconds until the next."""
        newest = self._driver.newest
        if newest is None or not self._driver.is_heard:
            return self._look
        if (period := await asyncio.to_thread(self._unsettled, newest.time)) is None:
            return self._look
        after, until = period
        search = await asyncio.to_thread(self._finder.search, after, until)
        if search.wanted is None or not search.gaps:
            reached = search.reached
            pause = self._look
        else:
            reached = await self._import(search, search.wanted, max(search.wanted.interval, newest.interval))
            pause = max(_LOOKS_AFTER_IMPORT * self._look, _REFILLS_AFTER_IMPORT * self._refill_seconds)
        await asyncio.to_thread(self._settle, reached)
        return pause if reached >= until else 0

    async def _import(self, search: Search, wanted: Wanted, look_back: int) -> int:
        """Gives the time up to which the gaps are filled. A tick rests on the logger's scans of `look_back` before."""
        late = LateImport(self._name, wanted.selector.names, self._reader, self._act)
        ends_at = monotonic() + _IMPORT_SECONDS
        reached = search.reached
        for gap in search.gaps:
            filled = await self._fill(gap, wanted, late, gap[0] - look_back, ends_at)
            if filled < gap[-1]:
                reached = max(filled, gap[0] - 1, late.end or 0)
                break
        finishing = monotonic()
        await late.finish()
        self._refill_seconds = monotonic() - finishing
        return reached

    async def _fill(self, gap: range, wanted: Wanted, late: LateImport, after: int, ends_at: float) -> int:
        """Gives the time up to which the logger has answered. A failure keeps what has come before it."""
        resampler = Resampler(wanted.interval)
        while after < gap[-1] and monotonic() < ends_at:
            try:
                answer = await self._driver.fetch(after, gap[-1], wanted.selector)
            except LinkError:
                if late.end is None:
                    raise
                break
            for standing in filter(None, map(resampler.take, answer.readings)):
                ticks = standing.ticks
                for tick in range(max(ticks.start, gap.start), min(ticks.stop, gap.stop), wanted.interval):
                    await late.add(tick, standing.values, standing.quality_at(tick))
            after = answer.reached
        return after

    def _unsettled(self, loggers_newest: int) -> tuple[int, int] | None:
        """The period after one time and up to another, in which both journals are complete."""
        if (span := self._reader.span()) is None:
            return None
        if self._settled is None:
            self._settled = self._settled_before()
        after = max(self._settled, span[0] - 1)
        until = min(span[1], loggers_newest)
        if retention := self._plan.settings.journal.retention:
            after, until = self._first_kept(after, until, span[1] - microseconds(retention))
        return (after, until) if after < until else None

    def _first_kept(self, after: int, until: int, oldest: int) -> tuple[int, int]:
        """What retention removes is no gap. Before the time `oldest` it keeps only the runs."""
        if after < oldest:
            for start, end in kept_periods(self._plan, read_logbook(self._reader), until):
                if after < end and start <= oldest:
                    return max(after, start - 1), min(until, end)
        return max(after, oldest), until

    def _settled_before(self) -> int:
        """The cursor only spares a search. The imports see to it that nothing is taken twice, or after a withdrawal."""
        self._target = self._reader.head().identity
        cursor = self._reader.cursors.get(self._cursor_name)
        ends = [entry.end for entry in self._reader.events(ScansImported) if entry.device == self._name]
        return max([cursor.scan if cursor and cursor.target == self._target else 0, *ends])

    def _settle(self, time: int) -> None:
        self._settled = time
        with suppress(OSError):
            self._reader.cursors.set(self._cursor_name, Cursor(self._target, time, NOT_NEEDED, NOT_NEEDED))
