"""The actions by which late readings enter a journal, and are taken back.

Readings are stored first, in parts. One log entry then puts them all in force, so an import that is cut short
changes nothing.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from steadyrun.conduct.actions import Action, ActionContext
from steadyrun.conduct.entries import EntryBuilder, required_text
from steadyrun.conduct.late_readings import SingleReadings, parts_of
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.event_encoding import decode
from steadyrun.core.events import ImportWithdrawn, LateReadings, ReadingsImported, UnitConflict
from steadyrun.core.records import FOREVER
from steadyrun.journal.simulation import require_real
from steadyrun_drivers import Quality

_READINGS_IN_A_PART = 1200  # at up to 50 bytes each, a part fits one request to the service
_LONGEST_HOLD = 10 * 365 * 86_400  # seconds; keeps sums of times within an int64
_Batch = Annotated[str, Field(min_length=1, max_length=64)]
_Count = Annotated[int, Field(ge=0, lt=FOREVER)]


def parts_for(batch: str, readings: SingleReadings) -> Iterator[dict[str, Any]]:
    """The fields of each `StorePart`."""
    for first in range(0, len(readings), _READINGS_IN_A_PART):
        part = readings[first : first + _READINGS_IN_A_PART]
        yield {
            "batch": batch,
            "time": int(part.times[-1]),
            "ages": (part.times[-1] - part.times).tolist(),
            "channels": part.channels.tolist(),
            "values": [value if math.isfinite(value) else None for value in part.values.tolist()],
            "qualities": part.quality.tolist(),
        }


class StorePart(Action):
    """Store a part of an import. `steadyrun log import` sends these; they count once /log/import names their batch."""

    path = "/log/part"
    batch: _Batch
    time: int
    ages: list[_Count] = Field(min_length=1, max_length=_READINGS_IN_A_PART)
    channels: list[_Count]
    values: list[float | None]
    qualities: list[Quality]

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        if not len(self.ages) == len(self.channels) == len(self.values) == len(self.qualities):
            raise ValueError("the four lists must have an item for each reading")
        if self.ages[-1] or any(earlier < later for earlier, later in pairwise(self.ages)):
            raise ValueError("the ages must fall to zero")
        return self

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LateReadings:
        require_real(context.record.reader)
        if not -FOREVER < self.time - self.ages[0] <= self.time <= context.now:
            raise SteadyrunError("a late reading cannot be later than the newest scan")
        return LateReadings(
            self.time,
            batch=self.batch,
            ages=self.ages,
            channels=self.channels,
            values=self.values,
            qualities=list(map(int, self.qualities)),
            message=f"{len(self.ages)} late readings stored",
        )


class ImportReadings(Action):
    """Put the parts of a batch in force. They were stored after the journal had `after` records."""

    path = "/log/import"
    batch: _Batch
    after: _Count
    parts: int = Field(ge=1)
    files: dict[str, str] = Field(min_length=1)
    channels: dict[str, Annotated[float, Field(ge=0, le=_LONGEST_HOLD)]]
    conflicts: list[dict[str, str]] = Field(default_factory=list)

    def _event(self, entries: EntryBuilder, context: ActionContext) -> ReadingsImported:
        known = context.plan.signals.channels
        if unknown := next((name for name in self.channels if name not in known), None):
            raise SteadyrunError(f'"{unknown}" is not a channel; {suggest(unknown, known)}')
        if not all(isinstance(decode(0, "unit_conflict", conflict), UnitConflict) for conflict in self.conflicts):
            raise SteadyrunError("a conflict needs the fields of a unit_conflict event")
        earlier = [event for event in context.record.logbook.events if isinstance(event, ReadingsImported)]
        if any(event.batch == self.batch for event in earlier):
            raise SteadyrunError("that batch has been imported already")

        ids = []
        start = FOREVER
        end = -FOREVER
        count = 0
        filled: set[int] = set()
        for part in parts_of(context.record.reader, LateReadings, self.batch, self.after):
            if part.time - part.ages[0] < end or max(part.channels) >= len(self.channels):
                raise SteadyrunError("the parts are out of order, or number a channel that is not listed")
            good = [one for one, quality in zip(part.channels, part.qualities, strict=True) if quality == Quality.GOOD]
            ids.append(part.id)
            start = min(start, part.time - part.ages[0])
            end = part.time
            count += len(good)
            filled.update(good)
        if len(ids) != self.parts:
            raise SteadyrunError(
                f"the journal has {len(ids)} of the import's {self.parts} parts; import the files again"
            )

        number = context.record.logbook.next_import
        names = figures.listed([name for place, name in enumerate(self.channels) if place in filled])
        files = required_text("the files' names", figures.listed(list(self.files)))
        return ReadingsImported(
            context.now,
            number=number,
            start=start,
            end=end,
            batch=self.batch,
            first_part=ids[0],
            last_part=ids[-1],
            count=count,
            files=self.files,
            channels=self.channels,
            conflicts=self.conflicts,
            author=entries.author,
            message=f"Import {number} from {files}: {count} late readings of {names}",
        )


class WithdrawImport(Action):
    """Take back an import of late readings. They stay in the journal, and count for nothing."""

    path = "/log/withdraw"
    number: int
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> ImportWithdrawn:
        entry = next((one for one in context.record.logbook.imports if one.number == self.number), None)
        if entry is None:
            raise SteadyrunError(f"no import with the number {self.number} is in force")
        reason = required_text("a reason", self.reason)
        return ImportWithdrawn(
            context.now,
            number=entry.number,
            start=entry.start,
            end=entry.end,
            reason=reason,
            author=entries.author,
            message=f"Import {entry.number} withdrawn: {reason}",
        )


IMPORT_ACTIONS: tuple[type[Action], ...] = (StorePart, ImportReadings, WithdrawImport)
