"""The one writer of a journal."""

import shutil
import sqlite3
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

import numpy as np
from filelock import BaseFileLock, FileLock, Timeout

from steadyrun.core.events import Event, ImportPart
from steadyrun.core.records import Assessment, Finding, Scans, iso
from steadyrun.journal import database, encoding, recovery, retention
from steadyrun.journal.cursors import Cursor, Cursors
from steadyrun.journal.errors import JournalBusy, JournalDamaged, JournalError, JournalFull, no_room, translated
from steadyrun.journal.format import (
    FILE_NAME,
    PAGE_SIZE,
    Head,
    Row,
    append,
    read_head,
    write_head,
    write_plan_copy,
    write_witness,
)
from steadyrun.journal.reserve import Reserve
from steadyrun.journal.stored import Disk, StoredPlan, Trend

Outcome = TypeVar("Outcome")
Change = Callable[[sqlite3.Connection, Head], Head]
_MOST_LAYOUTS = 64


def _claim_on(folder: Path) -> BaseFileLock:
    return FileLock(folder / "journal.lock", blocking=False, thread_local=False)


def is_being_written(folder: Path) -> bool:
    try:
        with _claim_on(folder):
            return False
    except Timeout:
        return True


class Journal:
    """Appends to the journal in `folder`. With `durable`, what a call stored survives a power cut.

    `recovery` tells of damage that was found on opening or met while writing.
    """

    def __init__(self, folder: Path, *, durable: bool = True) -> None:
        self.folder = Path(folder)
        self.recovery: Finding | None = None
        self._path, self._durable = self.folder / FILE_NAME, durable
        self._lock = threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._plan: StoredPlan | None = None
        self._layouts: dict[encoding.AssessmentLayout, int] = {}
        self._head, self._inode, self._reusable = Head(""), 0, 0
        self._claim = _claim_on(self.folder)
        with translated(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._reserve = Reserve(self.folder, wanted=durable)
        try:
            self._with_room(self._take_claim, essential=True)
            self._with_room(self._open, essential=True)
        except BaseException:
            self._disconnect()
            self._claim.release(force=True)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            if self._claim.is_locked:
                self._checkpoint()
                self._disconnect()
                self._reserve.close()
                self._claim.release(force=True)

    @property
    def last_scan_time(self) -> int | None:
        return self._head.last_scan_time

    @property
    def scans_stored(self) -> int:
        """Over the journal's life, whatever retention has removed since."""
        return self._head.scans

    def disk(self) -> Disk:
        with translated(self.folder):
            free, size = shutil.disk_usage(self.folder).free, self._path.stat().st_size
        with suppress(OSError):
            size += Path(f"{self._path}-wal").stat().st_size
        return Disk(free + self._reusable, max(0, size - self._reusable))

    def begin_plan(self, time: int, text: str, channels: Sequence[str], signals: Sequence[str], interval: int) -> int:
        """Record the plan that is in force from now on, and give its id."""
        draft = encoding.encode_plan(time, text, channels, signals, interval)
        rows = []

        def change(connection: sqlite3.Connection, head: Head) -> Head:
            head = append(connection, head, "plans", 0, [draft])
            rows.append(Row(*connection.execute("SELECT * FROM plans ORDER BY number DESC LIMIT 1").fetchone()))
            return head

        with self._lock:
            self._commit(change, essential=True)
            self._plan = encoding.decode_plan(rows[-1])
            with suppress(OSError):
                write_plan_copy(self.folder, rows[-1])
            return self._plan.id

    def write(
        self,
        *,
        scans: Scans | None = None,
        events: Sequence[Event] = (),
        assessments: Sequence[Assessment] = (),
        trends: Sequence[Trend] = (),
        under: StoredPlan | None = None,
    ) -> None:
        """Store all of it or, raising `JournalError`, none. The reserve is for events without readings.

        Trends have the signals of the plan in force, or of the earlier one that they were made `under`.
        """
        layouts: dict[encoding.AssessmentLayout, int] = {}

        def change(connection: sqlite3.Connection, head: Head) -> Head:
            plan = self._plan.id if self._plan else 0
            layouts.clear()
            if scans:
                self._check_scans(scans, head)
                head = append(connection, head, "scans", plan, encoding.encode_scans(scans))
                head = head._replace(scans=head.scans + len(scans), last_scan_time=int(scans.times[-1]))
            if assessments:
                head = self._append_assessments(connection, head, assessments, layouts)
            if trends:
                indexed = under or self.plan_in_force()
                if any(len(trend.mean) != len(indexed.signals) for trend in trends):
                    raise JournalError("a trend must hold one value for each signal of the plan in force")
                head = append(connection, head, "trends", indexed.id, map(encoding.encode_trend, trends))
            if events:
                head = append(connection, head, "events", plan, map(encoding.encode_event, events))
            return head

        has_late_readings = any(isinstance(event, ImportPart) for event in events)
        with self._lock:
            if scans or events or assessments or trends:
                self._commit(change, essential=not (scans or assessments or trends or has_late_readings))
            if len(self._layouts) > _MOST_LAYOUTS:
                self._layouts.clear()
            self._layouts.update(layouts)

    def prune(self, before: int, keep: Sequence[tuple[int, int]], outputs: Sequence[str]) -> int:
        """Remove a bounded batch of scans, assessments and trends older than `before`; 0 when none is left.

        Nothing goes in a run or a period of `keep` (ends inclusive), or that one of `outputs` has yet to send.
        """
        cursors = [Cursors(self.folder).get(output) or Cursor() for output in outputs]
        removed = 0

        def change(connection: sqlite3.Connection, head: Head) -> Head:
            nonlocal removed
            room = shutil.disk_usage(self.folder).free + self._reserve.size // 2
            drafts, removed = retention.remove(connection, int(before), keep, cursors, room)
            return append(connection, head, "prunings", 0, drafts)

        self._commit(change, essential=True)
        return removed

    def plan_in_force(self) -> StoredPlan:
        if self._plan is None:
            raise JournalError("the journal has no plan yet; begin one first")
        return self._plan

    def _check_scans(self, scans: Scans, head: Head) -> None:
        if not scans.values.shape == scans.quality.shape == (len(scans), len(self.plan_in_force().channels)):
            raise JournalError("a scan must hold a value and a quality for each channel of the plan in force")
        if head.last_scan_time is not None and scans.times[0] <= head.last_scan_time:
            raise JournalError(
                f"the scan of {iso(scans.times[0])} is not later than the last in {self.folder}, of "
                f"{iso(head.last_scan_time)}; check the clock, or use a new folder for older data"
            )
        if len(scans) > 1 and np.any(np.diff(scans.times) <= 0):
            raise JournalError("each scan must be later than the one before it")

    def _append_assessments(
        self,
        connection: sqlite3.Connection,
        head: Head,
        assessments: Sequence[Assessment],
        new_layouts: dict[encoding.AssessmentLayout, int],
    ) -> Head:
        plan, drafts = self.plan_in_force().id, []
        for assessment in assessments:
            layout = encoding.layout_of(assessment)
            if not (number := self._layouts.get(layout) or new_layouts.get(layout)):
                head = append(connection, head, "layouts", plan, [encoding.encode_layout(assessment.time, layout)])
                number = new_layouts[layout] = head.records
            drafts.append(encoding.encode_assessment(assessment, number))
        return append(connection, head, "assessments", plan, drafts)

    def _commit(self, change: Change, *, essential: bool) -> None:
        with self._lock:
            if not self._claim.is_locked:
                raise JournalError(f"the journal in {self.folder} is closed")
            try:
                self._with_room(lambda: self._transact(change, essential), essential=essential)
            except JournalDamaged as damage:
                self._disconnect()
                self._with_room(partial(self._rebuild, damage.cause), essential=True)
                self._with_room(lambda: self._transact(change, essential), essential=essential)

    def _with_room(self, action: Callable[[], Outcome], *, essential: bool) -> Outcome:
        """On a full disk, try again with the log emptied, and what is essential with the reserve too."""
        has_failed = False
        while True:
            try:
                with translated(self.folder):
                    return action()
            except JournalFull:
                if has_failed and not (essential and self._reserve.release()):
                    raise
                has_failed = True
                self._checkpoint()

    def _transact(self, change: Change, essential: bool) -> None:
        connection = self._connection or self._open()
        if not self._path.exists() or self._path.stat().st_ino != self._inode:
            raise JournalError(f"{self._path} was removed or replaced while in use; restart the service")
        if not essential and self._reserve.is_short and not self._reserve.refill(self._reusable):
            raise no_room(self.folder)
        try:
            connection.execute("BEGIN IMMEDIATE")
            before = read_head(connection, self.folder)
            if (head := change(connection, before)) != before:
                write_head(connection, head)
            reusable = connection.execute("PRAGMA freelist_count").fetchone()[0] * PAGE_SIZE
            connection.execute("COMMIT")
        finally:
            if connection.in_transaction:
                connection.execute("ROLLBACK")
        self._head, self._reusable = head, reusable
        self._witness()

    def _witness(self) -> None:
        if self._durable:
            with suppress(OSError):
                write_witness(self.folder, self._head)

    def _checkpoint(self) -> None:
        if self._connection is not None:
            with suppress(sqlite3.Error):
                self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _take_claim(self) -> None:
        try:
            self._claim.acquire()
        except Timeout:
            raise JournalBusy(
                f"another steadyrun is already writing to {self.folder}; stop it, or use another folder"
            ) from None

    def _rebuild(self, cause: str) -> None:
        self._layouts.clear()
        self.recovery = recovery.set_aside(self.folder, cause)

    def _open(self) -> sqlite3.Connection:
        recovery.finish_interrupted(self.folder)
        if not self._path.exists():
            self.recovery = recovery.start_afresh(self.folder)
        try:
            self.recovery = recovery.inspect(self.folder) or self.recovery
        except JournalDamaged as damage:
            self._rebuild(damage.cause)
        connection = database.connect(self._path, "mode=rw")
        try:
            self._configure(connection)
            self._head = read_head(connection, self.folder)
            self._plan = recovery.newest_plan(connection)
        except BaseException:
            connection.close()
            raise
        self._connection, self._inode = connection, self._path.stat().st_ino
        self._witness()
        if self._reserve.is_short:
            self._reserve.refill(0)
        return connection

    def _configure(self, connection: sqlite3.Connection) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA synchronous = {'FULL' if self._durable else 'NORMAL'}")
        connection.execute("PRAGMA fullfsync = ON")  # macOS flushes the drive's cache only on request
        connection.execute("PRAGMA secure_delete = OFF")
        connection.execute("PRAGMA cell_size_check = ON")
        connection.execute(f"PRAGMA journal_size_limit = {8 * 2**20}")
        if self._durable:  # on a full disk, what the log holds must fit into the reserve
            connection.execute(f"PRAGMA wal_autocheckpoint = {max(1, self._reserve.size // 2 // PAGE_SIZE)}")

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None
