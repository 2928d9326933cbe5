"""Readings that reached the journal after their time, as they are stored: in parts, in the order of time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from steadyrun.core.events import ImportPart, LateReadings
from steadyrun.core.records import Columns, Flags, Floats, Qualities, Times
from steadyrun.journal import JournalReader

_PARTS_AT_ONCE = 16
Part = TypeVar("Part", bound=ImportPart)


@dataclass(frozen=True)
class SingleReadings:
    """Readings in the order of time, each with the number of its channel."""

    times: Times
    channels: Columns
    values: Floats
    quality: Qualities

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, chosen: slice | Flags) -> "SingleReadings":
        return SingleReadings(self.times[chosen], self.channels[chosen], self.values[chosen], self.quality[chosen])

    @staticmethod
    def of(parts: Sequence[LateReadings]) -> "SingleReadings":
        return SingleReadings(
            np.array([part.time - age for part in parts for age in part.ages], np.int64),
            np.array([channel for part in parts for channel in part.channels], np.intp),
            np.array([value for part in parts for value in part.values], float),
            np.array([quality for part in parts for quality in part.qualities], np.uint8),
        )

    def followed_by(self, later: "SingleReadings") -> "SingleReadings":
        return SingleReadings(
            np.concatenate([self.times, later.times]),
            np.concatenate([self.channels, later.channels]),
            np.concatenate([self.values, later.values]),
            np.concatenate([self.quality, later.quality]),
        )


def parts_of(
    reader: JournalReader, kind: type[Part], batch: str, after: int, last: int | None = None, since: int | None = None
) -> Iterator[Part]:
    """A batch's parts whose ids follow `after`, up to `last`, and which have readings from the time `since` on."""
    while (last is None or after < last) and (found := reader.events(kind, since, after=after, limit=_PARTS_AT_ONCE)):
        yield from (part for part in found if part.batch == batch and (last is None or part.id <= last))
        after = found[-1].id
