"""Forwards signals, results, criteria and events to InfluxDB, in order and with their own times."""

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

from steadyrun.conduct.history import SignalStream
from steadyrun.core.events import ChangeFound, Event, ImportEvent, ImportPart, ImportWithdrawn
from steadyrun.core.records import Finding
from steadyrun.journal import Cursor
from steadyrun.journal.simulation import is_simulated
from steadyrun.outputs import lines
from steadyrun.outputs.health_points import HealthPoints
from steadyrun.outputs.influx_answers import TOO_LARGE
from steadyrun.outputs.influx_deletions import Deletion, Withdrawal
from steadyrun.outputs.influx_http import InfluxServer, Refusal
from steadyrun.outputs.output import Output, OutputContext, OutputPosition
from steadyrun.plan.outputs import InfluxSettings

_LINES_AT_ONCE = 5000
_EVENTS_AT_ONCE = 500
# How often one batch is halved in search of refused lines. After a partial write the good ones are already
# stored, and the search only keeps them out of the file.
_MOST_SPLITS, _MOST_SPLITS_AFTER_PARTIAL = 1000, 64
_MOST_TRIAL_LINES = 24  # both ends of each part that halving a batch leaves
_LARGEST_REFUSED_FILE = 8 * 2**20
_REFUSAL_SHOWN = 3600.0  # seconds
log = logging.getLogger(__name__)


@dataclass
class _Batch:
    """Bodies and then deletions that are yet to be answered, and where the cursor stands once they all are."""

    position: dict[str, int]
    bodies: deque[bytes] = field(default_factory=deque)
    deletions: deque[Deletion] = field(default_factory=deque)
    splits: int = 0


def _halves(body: bytes) -> tuple[bytes, bytes]:
    middle = body.rfind(b"\n", 0, len(body) // 2) + 1 or body.index(b"\n") + 1
    return body[:middle], body[middle:]


def _outer_lines(body: bytes) -> tuple[bytes, bytes]:
    return body[: body.index(b"\n") + 1], body[body.rfind(b"\n", 0, -1) + 1 :]


class InfluxOutput(Output):
    def __init__(self, settings: InfluxSettings, context: OutputContext) -> None:
        self._name, self._reader, self._logger = context.name, context.reader, settings.logger
        destination = [settings.url.rstrip("/"), settings.database, settings.org, settings.bucket, settings.logger]
        self._position = OutputPosition(context, destination, whole_history=True)
        self._server = InfluxServer(settings)
        self.refused_file = self._reader.folder / "refused" / f"{self._reader.cursors.file_stem(self._name)}.txt"
        self._scans: Iterator[_Batch | None] | None = None
        self._batch: _Batch | None = None
        self._turn = 0
        self._is_simulated = is_simulated(self._reader)
        self._health = HealthPoints(context.status, settings.logger)
        self._largest_body: int | None = None
        self._taken_line: bytes | None = None
        self._last_refusal: tuple[str, float] | None = None
        self._last_kept: tuple[Finding, float] | None = None

    def backlog(self) -> int:
        return self._reader.backlog(self._position.cursor)

    def unstored(self, events: Sequence[Event]) -> None:
        """InfluxDB holds exactly what the journal does."""

    def close(self) -> None:
        self._server.close()

    def findings(self) -> list[Finding]:
        if self._last_kept is None or monotonic() - self._last_kept[1] > _REFUSAL_SHOWN:
            return self._refused_lines()
        return [*self._refused_lines(), self._last_kept[0]]

    def _refused_lines(self) -> list[Finding]:
        if self._last_refusal is None or monotonic() - self._last_refusal[1] > _REFUSAL_SHOWN:
            return []
        message = f"Output {self._name} has refused {self.refused} lines: {self._last_refusal[0]}"
        advice = f"They are set aside in {self.refused_file}, and the journal still holds their data."
        return [Finding("output", self._name, message, advice)]

    def step(self, *, is_last: bool = False) -> bool:
        self._health.look()
        self._batch = batch = self._batch or self._next_batch()
        if batch is None:
            return False
        if batch.bodies:
            self._send_first(batch)
        elif batch.deletions:
            self._delete_first(batch)
        if not batch.bodies and not batch.deletions:
            self._position.advance(**batch.position)
            self._batch = None
        return True

    def _next_batch(self) -> _Batch | None:
        """The kinds take turns, so that a long backlog of scans does not hide a new event."""
        sources = (self._next_events, self._next_assessments, self._next_scans, self._next_health)
        for _ in sources:
            self._turn = (self._turn + 1) % len(sources)
            if batch := sources[self._turn]():
                if self._is_simulated:
                    batch.bodies = deque(map(lines.as_simulated, batch.bodies))
                return batch
        return None

    def _next_health(self) -> _Batch | None:
        return _Batch({}, deque([body])) if (body := self._health.take()) else None

    def _next_events(self) -> _Batch | None:
        events = self._reader.events(Event, after=self._position.cursor.event, limit=_EVENTS_AT_ONCE)
        if not events:
            return None
        position = {"event": events[-1].id}
        if imports := [event for event in events if isinstance(event, ImportEvent)]:
            # The signals are sent again from there on, as they now are.
            position["scan"] = min(self._position.cursor.scan, *(event.start - 1 for event in imports))
            self._scans = None
        events = [event for event in events if not isinstance(event, ImportPart)]
        orders = {
            simultaneous.id: order
            for time in {event.time for event in events}
            for order, simultaneous in enumerate(self._reader.events(Event, start=time, end=time))
        }
        body = b"".join(lines.event_line(event, orders[event.id], self._logger) for event in events)
        changes = (event for event in events if isinstance(event, ChangeFound))
        body += b"".join(line for event in changes for line in lines.change_lines(event, self._logger))
        batch = _Batch(position, deque(filter(None, [body])))
        for event in events:
            if isinstance(event, ImportWithdrawn):
                withdrawal = Withdrawal(self._reader, event)
                batch.deletions += withdrawal.deletions(self._logger, self._server.names_in_deletion)
                if not withdrawal.complete:
                    self._note_kept(event.number, "retention has removed scans of that time from the journal")
        return batch

    def _next_assessments(self) -> _Batch | None:
        assessments, last = self._reader.assessments_after(self._position.cursor.assessment)
        if last == self._position.cursor.assessment:
            return None
        found = [line for assessment in assessments for line in lines.assessment_lines(assessment, self._logger)]
        bodies = (b"".join(found[at : at + _LINES_AT_ONCE]) for at in range(0, len(found), _LINES_AT_ONCE))
        return _Batch({"assessment": last}, deque(bodies))

    def _next_scans(self) -> _Batch | None:
        scans, self._scans = self._scans or self._scan_batches(), None  # after an error, start from the cursor
        batch, self._scans = next(scans), scans
        return batch

    def _scan_batches(self) -> Iterator[_Batch | None]:
        """Never ends: None stands for having caught up."""
        after = self._position.cursor.scan
        stream = SignalStream(self._reader, None if after == Cursor().scan else after)
        signals, encoder = None, lines.SignalLines((), None)
        while True:
            if (block := stream.read()) is None:
                yield None
                continue
            if block.plan.signals is not signals:
                signals = block.plan.signals
                encoder = lines.SignalLines(((each.name, each.unit.name) for each in signals.signals), self._logger)
            count = max(1, _LINES_AT_ONCE // max(1, len(signals.signals)))
            for at in range(0, len(block.scans), count):
                scans = block.scans[at : at + count]
                yield _Batch({"scan": int(scans.times[-1])}, deque(filter(None, [encoder.encode(scans)])))

    def _send_first(self, batch: _Batch) -> None:
        body = batch.bodies[0]
        is_divisible = body.index(b"\n") + 1 < len(body)
        if is_divisible and self._largest_body is not None and len(body) > self._largest_body:
            batch.bodies.extendleft(reversed(_halves(batch.bodies.popleft())))
            return
        refusal = self._server.write(body)
        if refusal is not None and refusal.is_unclear and not (is_divisible and batch.splits < _MOST_SPLITS):
            refusal = self._confirmed(refusal, batch)
        batch.bodies.popleft()
        if refusal is None:
            self._taken_line = _outer_lines(body)[1]
            return
        if is_divisible and refusal.status == TOO_LARGE:
            self._largest_body = len(body) // 2
        elif is_divisible and refusal.dropped != body.count(b"\n") and batch.splits < _most_splits(refusal):
            batch.splits += 1
        else:
            self._set_aside(body, refusal)
            return
        batch.bodies.extendleft(reversed(_halves(body)))

    def _delete_first(self, batch: _Batch) -> None:
        deletion = batch.deletions[0]
        reason = self._server.delete(deletion)
        batch.deletions.popleft()
        if reason is not None:
            batch.deletions = deque(other for other in batch.deletions if other.number != deletion.number)
            self._note_kept(deletion.number, reason)

    def _note_kept(self, number: int, reason: str) -> None:
        message = f"Output {self._name} may still hold values of import {number}, which was withdrawn: {reason}"
        advice = "Runs and the report leave them out. Delete them on the server, or forward to a new database."
        self._last_kept = Finding("output", self._name, message, advice), monotonic()

    def _confirmed(self, refusal: Refusal, batch: _Batch) -> Refusal | None:
        """Lines are to blame for an unclear refusal only if the server takes others, and then refuses them again.

        The line that it took last is the best trial. Raises `NotTaken` if it takes none.
        """
        others = (line for body in batch.bodies for line in _outer_lines(body) if line != batch.bodies[0])
        trials = [self._taken_line] if self._taken_line else list(dict.fromkeys(others))[:_MOST_TRIAL_LINES]
        for line in trials:
            answer = self._server.write(line)
            if answer is None:
                self._taken_line = line
            if answer is None or not answer.is_unclear:
                return self._server.write(batch.bodies[0])
        raise self._server.own_fault(refusal)

    def _set_aside(self, body: bytes, refusal: Refusal) -> None:
        if not self._refused_lines():
            log.warning("Output %s refuses lines (%s); see %s", self._name, refusal.reason, self.refused_file)
        self.refused += (refusal.is_partial and refusal.dropped) or body.count(b"\n")
        self._last_refusal = refusal.reason, monotonic()
        with suppress(OSError):  # the journal holds the data, and a full disk must not block what follows
            self.refused_file.parent.mkdir(exist_ok=True)
            with self.refused_file.open("ab") as file:
                file.write(b"# %b\n%b" % (refusal.reason.encode(errors="replace"), body))
            if self.refused_file.stat().st_size > _LARGEST_REFUSED_FILE:
                self.refused_file.replace(self.refused_file.with_suffix(".older.txt"))


def _most_splits(refusal: Refusal) -> int:
    return _MOST_SPLITS_AFTER_PARTIAL if refusal.is_partial else _MOST_SPLITS
