"""The end of an RTU or ASCII poll: a marker, by whose reply any answer that a stray displaced has shown itself."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress

from steadyrun_drivers.modbus.framing import Request
from steadyrun_drivers.modbus.link import Refusal, Silence

_SISTER_FUNCTIONS = {1: 2, 2: 1, 3: 4, 4: 3}
_MOST_CHOICES = 3
_LISTENING = 2  # times the unit's slowest recent reply
_FADING = 0.99  # of that time, with each reply


class Confirmation:
    """One unit's closing markers. Some units ignore a read that they dislike, so a few are tried in turn."""

    def __init__(self, ask: Callable[[Request], Awaitable[bytes]], timeout: float) -> None:
        self._ask = ask
        self._timeout = timeout
        self._choice = 0
        self._ignored = 0  # markers in a row
        self._was_ever_answered = False
        self._slowest = 0.0  # s

    def note_reply(self, seconds: float) -> None:
        self._slowest = max(seconds, _FADING * self._slowest)

    async def wait(self, last: Request, single_values: Iterable[Request]) -> None:
        """Returns once every reply up to that of `last` is past, or raises `Silence`.

        `single_values` are short reads that the unit is known to allow. For a unit that has never answered a marker,
        a quiet line has to do.
        """
        if not self._was_ever_answered and self._ignored >= _MOST_CHOICES:
            await asyncio.sleep(min(_LISTENING * self._slowest, self._timeout))
            return
        choices = _markers_after(last, single_values)
        try:
            with suppress(Refusal):
                await self._ask(choices[self._choice % len(choices)]._replace(is_marker=True))
        except Silence:
            self._ignored += 1
            if self._ignored > 1 or not self._was_ever_answered:
                self._choice += 1
            if self._was_ever_answered:
                raise
        else:
            self._ignored = 0
            self._was_ever_answered = True


def _markers_after(last: Request, single_values: Iterable[Request]) -> list[Request]:
    """Short reads whose replies cannot be taken for that of `last`, the most harmless first."""
    known = next((request for request in single_values if request.shape != last.shape), None)
    shortest = last._replace(quantity=1)
    next_longer = last._replace(quantity=9 if last.bits == 1 else 2)
    resized = next_longer if shortest.shape == last.shape else shortest
    sister = shortest._replace(function=_SISTER_FUNCTIONS[last.function])
    return [resized, sister] if known is None else [known, resized, sister]
