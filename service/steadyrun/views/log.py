"""The test log, as `/log` and the actions give it."""

from dataclasses import dataclass
from typing import Any

from steadyrun.core.event_encoding import encode
from steadyrun.core.events import WordedEvent
from steadyrun.core.records import iso


@dataclass(frozen=True)
class EntryDocument:
    """An event of the test log. `data` has its `author`, and what else its kind records."""

    time: str
    kind: str
    message: str
    data: dict[str, Any]


def entry_document(event: WordedEvent) -> EntryDocument:
    data = {key: value for key, value in encode(event).items() if key != "message"}
    return EntryDocument(iso(event.time), event.kind, event.message, data)
