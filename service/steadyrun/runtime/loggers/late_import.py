"""One import of a logger's scans. They are stored in parts as they come, and one entry then puts them in force."""

import asyncio
import secrets
from collections.abc import Sequence

import numpy as np

from steadyrun.conduct.actions import Act, ActionContext
from steadyrun.conduct.late_scans import part_for
from steadyrun.core.events import ScansImported
from steadyrun.core.records import Floats, Qualities, Scans
from steadyrun.journal import JournalReader
from steadyrun_drivers import Quality

_CELLS_IN_A_PART = 12_000  # about as many bytes as a part of a file's import
_AUTHOR = "steadyrun"


class LateImport:
    """It keeps no more than one part in memory. If it is never finished, it changes nothing."""

    def __init__(self, device: str, channels: Sequence[str], reader: JournalReader, act: Act) -> None:
        self._device = device
        self._channels = channels
        self._reader = reader
        self._act = act
        self._batch = secrets.token_hex(8)
        self._rows: list[tuple[int, Floats, Qualities]] = []
        self._first_part = 0
        self._start = 0
        self._scans = 0
        self._readings = 0
        self.end: int | None = None

    async def add(self, tick: int, values: Floats, quality: Qualities) -> None:
        if self.end is None:
            self._start = tick
            self._first_part = (await asyncio.to_thread(self._reader.head)).records + 1
        self.end = tick
        self._rows.append((tick, values, quality))
        if len(self._rows) * len(self._channels) >= _CELLS_IN_A_PART:
            await self._store_part()

    async def finish(self) -> None:
        await self._store_part()
        if (end := self.end) is not None:
            last_part = (await asyncio.to_thread(self._reader.head)).records
            await asyncio.wrap_future(self._act(lambda context: self._entry(context, end, last_part)))

    async def _store_part(self) -> None:
        if self._rows:
            scans = Scans(*map(np.array, zip(*self._rows, strict=True)))
            self._rows = []
            part = part_for(self._batch, scans)
            await asyncio.wrap_future(self._act(lambda _: part))
            self._scans += len(scans)
            self._readings += int(np.count_nonzero(scans.quality == Quality.GOOD))

    def _entry(self, context: ActionContext, end: int, last_part: int) -> ScansImported:
        number = context.record.logbook.next_import
        plural = "" if self._scans == 1 else "s"
        return ScansImported(
            context.now,
            number=number,
            start=self._start,
            end=end,
            batch=self._batch,
            first_part=self._first_part,
            last_part=last_part,
            count=self._readings,
            files={},
            channels=dict.fromkeys(self._channels, 0),
            conflicts=[],
            device=self._device,
            author=_AUTHOR,
            message=f"Import {number} from logger {self._device}: {self._scans} missed scan{plural}",
        )
