"""An event's fields as JSON values, and back. The journal, the outputs and the API all give this one form."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, get_args, get_type_hints

from steadyrun.core.events import EVENT_CLASSES, Event, Stored, Time, UnknownEvent
from steadyrun.core.records import from_iso, iso

_OF_EVERY_EVENT = {field.name for field in dataclasses.fields(Event)}


class StoredField(NamedTuple):
    """A field of an event's class, and the key that it is stored under."""

    name: str
    key: str
    is_time: bool


@cache
def stored_fields(event_class: type) -> tuple[StoredField, ...]:
    """In the order in which they are stored."""
    hints = get_type_hints(event_class, include_extras=True)
    leading: list[StoredField] = []
    closing: list[StoredField] = []
    for field in dataclasses.fields(event_class):
        if field.name in _OF_EVERY_EVENT:
            continue
        hint = hints[field.name]
        how = next((mark for mark in get_args(hint) if isinstance(mark, Stored)), Stored())
        is_time = hint == Time or set(get_args(hint)) == {Time, type(None)}
        group = closing if how.last else leading
        group.append(StoredField(field.name, how.key or field.name, is_time))
    return (*leading, *closing)


def encode(event: Event) -> Mapping[str, Any]:
    """All but the event's time and kind. One that was read from a journal gives exactly what the journal holds."""
    if event.stored is not None:
        return event.stored
    if isinstance(event, UnknownEvent):
        return event.content
    event_class: type = type(event)
    content = {}
    for field in stored_fields(event_class):
        value = getattr(event, field.name)
        content[field.key] = iso(value) if field.is_time and value is not None else value
    return content


def decode(time: int, kind: str, content: Mapping[str, Any], number: int = 0) -> Event:
    """The reverse of `encode`, with `number` as the event's id. What fits no class becomes an `UnknownEvent`."""
    try:
        event = _typed(EVENT_CLASSES[kind], time, content)
    except (KeyError, TypeError, ValueError):
        event = UnknownEvent(time, kind, content)
    # Neither is an argument, so that a changed copy of an event never passes for the stored one.
    object.__setattr__(event, "id", number)
    object.__setattr__(event, "stored", content)
    return event


def _typed(event_class: type, time: int, content: Mapping[str, Any]) -> Event:
    arguments = {}
    for field in stored_fields(event_class):
        if field.key in content:
            value = content[field.key]
            arguments[field.name] = from_iso(value) if field.is_time and value is not None else value
    event: Event = event_class(time, **arguments)
    return event
