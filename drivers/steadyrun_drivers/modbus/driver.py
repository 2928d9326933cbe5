"""Polls one Modbus unit."""

from collections import deque
from collections.abc import Mapping
from time import monotonic

import numpy as np

from steadyrun_drivers.backoff import LONGEST_DELAY, Backoff
from steadyrun_drivers.modbus.confirmation import Confirmation
from steadyrun_drivers.modbus.explanations import explain_channel
from steadyrun_drivers.modbus.framing import Request
from steadyrun_drivers.modbus.layout import Block, Layout
from steadyrun_drivers.modbus.link import Link, Misfit, Refusal, Silence
from steadyrun_drivers.modbus.settings import ModbusChannel, ModbusDevice, link_key
from steadyrun_drivers.protocol import DriverContext, Reading
from steadyrun_drivers.quality import Quality

_REFUSED = (1, 2, 3)  # exceptions that blame the request
_LOCAL = (2, 3, 4)  # exceptions that one address of a block may have caused
_REST_PER_BLOCK = 0.02  # s: the more blocks, the more seldom a refused one is tried


class ModbusDriver:
    def __init__(self, device: ModbusDevice, channels: Mapping[str, ModbusChannel], context: DriverContext) -> None:
        self._device, self._channels = device, list(channels.values())
        self._timeout, self._pause = device.timeout.total_seconds(), device.pause.total_seconds()
        self._layout = Layout(device, self._channels)
        self._backoff = Backoff()
        key = link_key(device.line)
        if key not in context.shared or context.shared[key].line != device.line:  # a reload may change a line's speed
            context.shared[key] = Link(device)
        self._link: Link = context.shared[key]
        self._link.users += 1
        self._link.closing_users += not device.keep_open
        self._confirmation = Confirmation(self._ask, self._timeout)
        self._has_mended = False

    async def read(self) -> Reading:
        self._backoff.check()
        if self._has_mended:
            self._has_mended = False
            self._layout.merge()
        async with self._link.poll(self._device.unit_id):
            asked = await self._poll()
            if self._device.is_serial:
                await self._confirm(asked)
        self._backoff.succeeded()
        values = self._layout.values()
        quality = np.where(np.isfinite(values), np.uint8(Quality.GOOD), np.uint8(Quality.NOT_A_NUMBER))
        details: dict[int, str] = {}
        for block in self._layout.blocks:
            if block.failure is not None:
                values[block.channels], quality[block.channels] = np.nan, block.failure[0]
                details.update(dict.fromkeys(block.channels.tolist(), block.failure[1]))
        return Reading(values, quality, details, self._link.notices())

    async def explain(self, index: int) -> list[str]:
        return await explain_channel(self._channels[index], self._device.unit_id, self._ask)

    async def close(self) -> None:
        self._link.users -= 1
        self._link.closing_users -= not self._device.keep_open
        if self._link.users <= 0:
            self._link.close()

    async def _ask(self, request: Request) -> bytes:
        return await self._link.ask(request, self._timeout, self._pause)

    async def _poll(self) -> list[Block]:
        """Read each block that is due, and give those that were asked for, in order.

        Failures may take about one timeout; what is left waits a poll.
        """
        # Sound blocks first, then the failed ones in turn, so that none of them is always left out.
        queue = deque(sorted(self._layout.blocks, key=lambda block: (block.failure is not None, block.due)))
        patience, has_answered = self._timeout, False
        silences: list[tuple[Block, Silence]] = []
        asked: list[Block] = []
        while queue:
            block, started = queue.popleft(), monotonic()
            if block.failure is not None and (started < block.due or patience <= 0):
                continue
            asked.append(block)
            try:
                self._store(block, await self._ask(block.request))
                self._confirmation.note_reply(monotonic() - started)
            except Refusal as refusal:
                queue.extendleft(self._refused(block, refusal))
                patience -= monotonic() - started
            except Silence as silence:
                silences.append((block, silence))
                # One silence may be that of a bad address; a second is the unit's.
                if len(silences) > 1 or (self._backoff.cause and not has_answered):
                    silences += [(unasked, silence) for unasked in queue if unasked.failure is None]
                    break
                continue
            has_answered = True
        if silences:
            self._note_silences(silences, has_answered)
        return asked

    async def _confirm(self, asked: list[Block]) -> None:
        """Void what a stray may have answered."""
        stored = [block for block in asked if block.failure is None]
        try:
            if stored:
                single_values = (self._layout.request_for(block.channels[:1]) for block in stored)
                await self._confirmation.wait(asked[-1].request, single_values)
        except Silence as silence:
            for block in stored:
                block.failure = Quality.TIMEOUT, f"the read that confirms the poll failed: {silence}"
            return
        doubted = self._link.confirm(self._device.unit_id)
        for block in stored:
            if block.request.shape in doubted:
                block.failure = Quality.STRAY, "one reply too many came, so a stray may have passed for the answer"

    def _store(self, block: Block, data: bytes) -> None:
        self._layout.image[block.region] = data
        if block.failure is not None:
            # A refusal has ended, so the cause of a split may be gone.
            self._has_mended |= block.failure[0] in (Quality.REFUSED, Quality.BAD_STATUS)
            block.failure, block.due = None, 0.0

    def _refused(self, block: Block, refusal: Refusal) -> list[Block]:
        """The smaller blocks to try in its place, if any."""
        if refusal.code in _LOCAL and len(block.channels) > 1:
            block.failure = Quality.REFUSED, str(refusal)
            halves = self._layout.split(block)
            for half in halves:
                half.failure = Quality.NO_DATA, f"not yet read alone after {refusal}"
            return halves
        block.failure = Quality.REFUSED if refusal.code in _REFUSED else Quality.BAD_STATUS, str(refusal)
        rest = max(LONGEST_DELAY, _REST_PER_BLOCK * len(self._layout.blocks))
        block.due = monotonic() + (rest if refusal.code in _REFUSED else 0)
        return []

    def _note_silences(self, silences: list[tuple[Block, Silence]], has_answered: bool) -> None:
        """Silent blocks go last, so that an address which never answers hides no other."""
        blocks = self._layout.blocks
        for block, _ in silences[: 2 if has_answered or not self._backoff.cause else 1]:
            blocks.remove(block)
            blocks.append(block)
        if not has_answered:
            for block in blocks:
                block.failure, block.due = None, 0.0
            _, first = silences[0]
            serial = ", the wiring, baudrate and parity" if self._device.is_serial else ""
            advice = "" if isinstance(first, Misfit) else f"; check its power, unit_id{serial} and timeout"
            raise self._backoff.failed(f"unit {self._device.unit_id} at {self._link.line}: {first}{advice}")
        for block, silence in silences:
            if block.failure is not None:
                block.due = monotonic() + LONGEST_DELAY
            block.failure = Quality.TIMEOUT, str(silence)
