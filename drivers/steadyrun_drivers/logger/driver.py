"""Listens to another logger's scans, and asks it for those that were missed."""

import asyncio
import math
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

import aiomqtt

from steadyrun_drivers.logger.answer import Answer
from steadyrun_drivers.logger.clock import ClockComparison
from steadyrun_drivers.logger.messages import Layout, Request, ScanMessage, Topics, digest_of
from steadyrun_drivers.logger.selection import Selection, Selector, TimedReading
from steadyrun_drivers.logger.settings import LoggerChannel, LoggerDevice
from steadyrun_drivers.mqtt.subscription import Subscription
from steadyrun_drivers.protocol import DriverContext, LinkError, Notice, Reading
from steadyrun_drivers.quality import Quality

_MICROSECONDS = 1e6
_SILENT_INTERVALS = 2.5
_SILENT_SECONDS = 3.0  # beyond those intervals, for the logger's disk and the network
_LAYOUTS_KEPT = 4
_NAMES_SHOWN = 6


class LoggerDriver:
    """A poll gives the newest scan. `on_scan` is told of each as it arrives, once, and in the order of time."""

    def __init__(self, device: LoggerDevice, channels: Mapping[str, LoggerChannel], context: DriverContext) -> None:
        self._device = device
        self._selector = Selector(channels, context.setups)
        self._topics = topics = Topics.under(device.topic)
        self._asker = secrets.token_hex(8)
        subscribed = [topics.layout, topics.live, f"{topics.answers}/{self._asker}"]
        self._subscription = Subscription(device, subscribed, self, context.plan_folder)
        self.clock = ClockComparison(device.clock_tolerance.total_seconds())
        self._selections: dict[bytes, Selection] = {}
        self._selection: Selection | None = None
        self._journal = b""
        self._heard_until = -math.inf  # on the monotonic clock, as is the next
        self._shared_until = -math.inf
        self._trouble: str | None = None
        self._first_scan = asyncio.Event()
        self._answer: Answer | None = None
        self._answered = asyncio.Event()
        self.newest: TimedReading | None = None
        self.on_scan: Callable[[TimedReading], None] = lambda _: None

    @property
    def channels(self) -> list[str]:
        """In the order of a reading's values. A plan that is reloaded may list them in another."""
        return self._selector.names

    @property
    def is_heard(self) -> bool:
        """Whether its scans are coming in."""
        return self._shared_until <= time.monotonic() < self._heard_until

    async def read(self) -> Reading:
        await self._subscription.check()
        if not self._first_scan.is_set():
            await self._has_happened(self._first_scan)
            self._first_scan.set()
        if self.newest is None or self._selection is None or not self.is_heard:
            raise LinkError(self._why_unheard())
        notices = tuple(self._notices(self._selection, self.newest))
        return Reading(self.newest.values.copy(), self.newest.quality.copy(), self._selection.refusals, notices)

    async def explain(self, index: int) -> list[str]:
        if self._selection is not None and index in self._selection.refusals:
            return ["give the channel the same name, unit, scale, offset and kind of sensor in both plans"]
        return ["the raw number and its quality are the logger's own; run the loop check there"]

    async def close(self) -> None:
        await self._subscription.close()

    async def fetch(self, after: int, until: int, selector: Selector) -> Answer:
        """The first of the scans later than `after` and up to `until`. Raises `LinkError` if it gets no further."""
        request = Request(self._asker, after, until)
        self._answer = answer = Answer(request, self._journal, selector)
        try:
            await self._subscription.publish(self._topics.request, request.encode())
            while not answer.has_ended and self.is_heard:
                self._answered.clear()
                if not await self._has_happened(self._answered):
                    break
        finally:
            self._answer = None
        if answer.reached == after:
            raise LinkError(
                f"the logger does not answer; check that this user may publish to {self._topics.request} "
                f"and read {self._topics.answers}/#, and the logger's user the reverse"
            )
        return answer

    def receive(self, message: aiomqtt.Message) -> None:
        topic = message.topic.value
        try:
            if topic == self._topics.live:
                self._take_scan(ScanMessage.decode(message.payload), is_retained=bool(message.retain))
            elif topic == self._topics.layout:
                self._take_layout(message.payload)
            elif self._answer is not None:
                self._answered.set()
                self._answer.take(message.payload)
        except ValueError as error:
            self._trouble = f"a message on {topic} cannot be read: {error}"

    def refuse(self, topic: str) -> None:
        self._trouble = f"the broker refused the subscription to {topic}"

    def forget(self) -> None:
        self._heard_until = -math.inf
        self._answered.set()

    def _take_layout(self, payload: bytes) -> None:
        digest = digest_of(payload)
        selection = self._selector.of(Layout.decode(payload))
        self._selections.pop(digest, None)  # so that it counts as the newest
        self._selections[digest] = selection
        if len(self._selections) > _LAYOUTS_KEPT:
            del self._selections[next(iter(self._selections))]

    def _take_scan(self, scan: ScanMessage, *, is_retained: bool) -> None:
        if (selection := self._selections.get(scan.layout)) is None:
            raise ValueError(f"its list of channels has not come on {self._topics.layout}")
        reading = selection.reading(scan)
        now = time.monotonic()
        lead = scan.sent / _MICROSECONDS - time.time()
        silence_limit = _SILENT_INTERVALS * reading.interval / _MICROSECONDS + _SILENT_SECONDS
        if scan.journal != self._journal:
            if now < self._heard_until:
                self._shared_until = max(self._shared_until, self._heard_until, now + silence_limit)
            self._journal = scan.journal
            self.newest = None
        # A retained scan may be the last of a logger that is long gone.
        self._heard_until = now + silence_limit + (min(lead, 0.0) if is_retained else 0.0)
        self._trouble = None
        if not is_retained:
            self.clock.note(lead, now)
        if self.is_heard and (self.newest is None or scan.time > self.newest.time):
            self.newest = reading
            self._selection = selection
            self._first_scan.set()
            self.on_scan(reading)

    async def _has_happened(self, event: asyncio.Event) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(self._device.timeout.total_seconds()):
                await event.wait()
        return event.is_set()

    def _why_unheard(self) -> str:
        topic = self._device.topic
        if time.monotonic() < self._shared_until:
            return f"two loggers publish under {topic}; give each its own topic"
        return self._trouble or f"no scans come under {topic}; check that the logger runs, with scans = true"

    def _notices(self, selection: Selection, newest: TimedReading) -> Iterator[Notice]:
        topic = self._device.topic
        is_down = (newest.quality == Quality.DEVICE_DOWN) | (newest.quality == Quality.NOT_RECEIVED)
        if down := is_down.nonzero()[0].tolist():
            message = f"A device of logger {topic} is down: {len(down)} channels, first {self._selector.names[down[0]]}"
            yield Notice(f"{topic} devices", message, "The logger's own page and log say which, and why.")
        if selection.refusals:
            message = f"Not taken from logger {topic}: {self._listed(selection.refusals)}"
            advice = "Give each channel the same name, unit, scale, offset and kind of sensor in both plans."
            yield Notice(f"{topic} channels", message, advice)
        if selection.doubts:
            message = f"Logger {topic} converts channels otherwise than this plan: {self._listed(selection.doubts)}"
            advice = "It sends raw numbers, so only this plan's keys act on them here. Make the two plans agree."
            yield Notice(f"{topic} conversions", message, advice)

    def _listed(self, reasons: Mapping[int, str]) -> str:
        shown = [f"{self._selector.names[index]} ({reasons[index]})" for index in list(reasons)[:_NAMES_SHOWN]]
        return ", ".join(shown) + (f" and {len(reasons) - len(shown)} more" if len(reasons) > len(shown) else "")
