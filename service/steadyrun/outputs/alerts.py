"""The alert events that an output has yet to deliver, from the journal or, when that is full, from memory."""

import json
import threading
from collections.abc import Iterable, Sequence
from itertools import islice, takewhile
from typing import Generic, TypeVar

from steadyrun.core.event_encoding import encode
from steadyrun.core.events import AlertEvent, Event
from steadyrun.journal import JournalError
from steadyrun.journal.encoding import plain
from steadyrun.outputs.output import OutputContext, OutputPosition

Queued = TypeVar("Queued", bound=AlertEvent)
_AT_ONCE = 5000
_REMEMBERED = 50_000
_Key = tuple[int, str, int]


def _key(event: Event) -> _Key:
    """The same before and after an event has been through the journal."""
    return int(event.time), event.kind, hash(json.dumps(plain(encode(event)), sort_keys=True))


def _drop_oldest(items: dict[_Key, Queued] | dict[_Key, None]) -> None:
    for key in list(islice(items, max(0, len(items) - _REMEMBERED))):
        del items[key]


class AlertQueue(Generic[Queued]):
    """The events of one class that an output has yet to deliver."""

    def __init__(self, context: OutputContext, destination: str, wanted: type[Queued]) -> None:
        self._reader = context.reader
        self._wanted = wanted
        self.position = OutputPosition(context, destination, whole_history=False)
        self._lock = threading.Lock()
        self._unstored: dict[_Key, Queued] = {}
        self._delivered: dict[_Key, None] = {}
        self._stored: list[tuple[_Key, Queued]] = []

    def add_unstored(self, events: Sequence[Event]) -> None:
        with self._lock:
            keyed = ((_key(event), event) for event in events if isinstance(event, self._wanted))
            self._unstored.update((key, event) for key, event in keyed if key not in self._delivered)
            _drop_oldest(self._unstored)

    def backlog(self) -> int:
        with self._lock:
            return self._reader.backlog(self.position.cursor, self._wanted) + len(self._unstored)

    def pending(self) -> list[Queued]:
        """The next events in order."""
        try:
            stored = self._reader.events(self._wanted, after=self.position.cursor.event, limit=_AT_ONCE)
        except JournalError:
            if not self._unstored:
                raise
            stored = []
        self._stored = [(_key(event), event) for event in stored]
        self.done(())
        with self._lock:
            waiting: dict[_Key, Queued] = {key: event for key, event in self._stored if key not in self._delivered}
            for key in waiting:
                self._unstored.pop(key, None)
            unstored = list(self._unstored.values())
        return sorted([*waiting.values(), *unstored], key=lambda event: event.time) if unstored else [*waiting.values()]

    def done(self, events: Iterable[Event]) -> None:
        keys = list(map(_key, events))
        with self._lock:
            for key in keys:
                self._unstored.pop(key, None)
                self._delivered[key] = None
            _drop_oldest(self._delivered)
            passed = list(takewhile(lambda pair: pair[0] in self._delivered, self._stored))
        if passed:
            del self._stored[: len(passed)]
            self.position.advance(event=passed[-1][1].id)
