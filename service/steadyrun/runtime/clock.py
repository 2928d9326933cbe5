"""The service's time. It runs on the monotonic clock, and so never goes back whatever the system clock does."""

import asyncio
import time
from collections.abc import Callable

from steadyrun.core import figures
from steadyrun.core.events import ClockStep
from steadyrun.core.records import SECOND, Finding

STEP = 2 * SECOND
"""The system clock has stepped when it parts from ours by more than this."""
_CAUGHT_UP = 10 * SECOND
"""A step back up to this is followed, by leaving out scans until the time is new again."""
_GREATEST_SLEW = 500e-6
"""How fast a smaller difference is followed: NTP's own limit (RFC 5905). Clocks on Windows part by some 30 ppm."""
_SHOWN_FOR = 3600 * SECOND


class Clock:
    """Follows the system clock forwards, which leaves a gap, as sleep does. After a long step back it stays ahead.

    `after` is the last time that has been used. At a `speed` other than 1, the system clock only sets the start.
    While it is ahead, it cannot tell how long a restart or a sleep took, and leaps more than `gap` to show them.
    """

    def __init__(
        self,
        after: int | None = None,
        speed: float = 1.0,
        gap: int = 0,
        system: Callable[[], float] = time.time,
        monotonic: Callable[[], float] = time.monotonic,
    ) -> None:
        self.speed, self._system, self._monotonic = speed, system, monotonic
        self.gap = gap
        start = self._system_time()
        self._anchor = start if after is None or after < start else after + gap + 1, monotonic()
        self._checked = self._anchor[0]
        self._lead, self._reached = 0, self._anchor[0]
        self._last_step: ClockStep | None = None

    def _system_time(self) -> int:
        return round(self._system() * SECOND)

    def now(self) -> int:
        """After a short step back it stands still until the time is new again."""
        return max(self._running_time(), self._reached)

    def _running_time(self) -> int:
        start, started = self._anchor
        return start + round((self._monotonic() - started) * self.speed * SECOND)

    def wait_at(self, moment: int) -> None:
        """Simulated time waits for a busy machine, so that a demo misses no scans. Real time cannot."""
        if self.speed != 1:
            self._anchor = min(moment, self.now()), self._monotonic()

    def seconds_until(self, moment: int) -> float:
        """Of real time."""
        return max((moment - self._running_time()) / SECOND / self.speed, 0.0)

    async def sleep_until(self, moment: int) -> None:
        while (seconds := self.seconds_until(moment)) > 0:
            await asyncio.sleep(seconds)

    def check(self) -> ClockStep | None:
        """Compares with the system clock, and gives an event if that has stepped. A drift is followed gradually."""
        if self.speed != 1:
            return None
        now, system = self._running_time(), self._system_time()
        if abs(self._running_time() - now) > STEP // 2:
            return None  # we were held up between the two readings
        step = system - now + self._lead
        self._reached = self.now()
        greatest_slew = round(_GREATEST_SLEW * max(now - self._checked, 0))
        self._checked = now
        if abs(step) <= STEP:
            start, started = self._anchor
            self._anchor = start + max(-greatest_slew, min(step, greatest_slew)), started
            return None
        start = system if system > now - _CAUGHT_UP else max(system, now + min(max(step, 0), self.gap + 1))
        self._anchor, self._lead = (start, self._monotonic()), start - system
        self._checked = start
        size = figures.duration(abs(step))
        message = (
            f"The system clock stepped forward by {size}, or the machine slept"
            if step > 0
            else f"The system clock stepped back by {size}"
        )
        self._last_step = ClockStep(
            self.now(), seconds=step / SECOND, system_time=system, ahead_seconds=self._lead / SECOND, message=message
        )
        return self._last_step

    def findings(self) -> list[Finding]:
        if self._lead:
            message = f"Scans are stamped {figures.duration(self._lead)} ahead of the system clock, to keep their order"
            advice = "Check the system clock. If it is right, stop the service for that long, or use a new data folder."
            return [Finding("clock", "system clock", message, advice)]
        if self._last_step and self.now() < self._last_step.time + _SHOWN_FOR:
            advice = "Check time synchronisation and sleep settings. Time without scans does not count as stable."
            return [Finding("clock", "system clock", self._last_step.message, advice)]
        return []
