"""What every output has: a place in the journal, and a way to send the next piece."""

import json
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import Event
from steadyrun.core.records import Finding
from steadyrun.journal import NOT_NEEDED, Cursor, JournalReader

log = logging.getLogger(__name__)


class NotTaken(SteadyrunError):
    """The destination has not acknowledged. The message says why and what to check, and holds no secret.

    With `needs_person`, waiting will not help. `retry_after` is a delay in seconds that the destination asked for.
    """

    def __init__(self, message: str, *, needs_person: bool = False, retry_after: float = 0.0) -> None:
        super().__init__(message)
        self.needs_person, self.retry_after = needs_person, retry_after


@dataclass(frozen=True)
class OutputContext:
    """What an output needs of the service. `status` gives the current /status document.

    `place` names its cursor, if that is not its own name.
    """

    name: str
    reader: JournalReader
    title: str
    status: Callable[[], Mapping[str, Any]]
    place: str | None = None


class OutputPosition:
    """An output's cursor. If it cannot be saved it still moves on in memory, so nothing is sent again and again."""

    def __init__(self, context: OutputContext, destination: object, *, whole_history: bool) -> None:
        """Another journal or destination starts afresh: from the first record, or from the next event."""
        self._cursors, self._name = context.reader.cursors, context.place or context.name
        head = context.reader.head()
        target = sha256(json.dumps([head.identity, destination]).encode()).hexdigest()[:16]
        start = Cursor(target) if whole_history else Cursor(target, NOT_NEEDED, NOT_NEEDED, head.records)
        saved = self._cursors.get(self._name)
        self.cursor = saved if saved and saved.target == target else start
        self._is_saved = True
        self.advance()

    def advance(self, **positions: Any) -> None:
        self.cursor = replace(self.cursor, **positions)
        try:
            self._cursors.set(self._name, self.cursor)
            self._is_saved = True
        except OSError as error:
            if self._is_saved:
                log.warning(
                    "Output %s cannot save its place (%s); a restart may send again", self._name, error.strerror
                )
            self._is_saved = False


class Output(ABC):
    """Making one does no network I/O. `step` and `close` run in one thread; the rest may be called from any."""

    longest_delay = 10.0  # seconds between attempts
    refused = 0

    @abstractmethod
    def step(self, *, is_last: bool = False) -> bool:
        """Send a bounded piece, or raise `NotTaken`. True if more may be waiting."""

    @abstractmethod
    def backlog(self) -> int:
        """Records that are not yet acknowledged."""

    @abstractmethod
    def unstored(self, events: Sequence[Event]) -> None:
        """Events that the journal could not take."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the connection."""

    def findings(self) -> list[Finding]:
        """What a person should know of, although sending goes on."""
        return []
