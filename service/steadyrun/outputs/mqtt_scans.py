"""Publishes each raw scan of the journal as one message, and answers a central service's requests for more."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from time import monotonic, time_ns

from steadyrun.core.records import SECOND
from steadyrun.journal import NOT_NEEDED, Cursor, JournalReader
from steadyrun.outputs.mqtt_link import MqttLink
from steadyrun.outputs.output import OutputPosition
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.setups import setups_of
from steadyrun_drivers.cells import pack_cells
from steadyrun_drivers.logger.messages import EndMessage, Layout, Request, ScanMessage, Topics, digest_of

_LIVE = 3 * SECOND
"""A scan is live while it is no older than the newest by this and two intervals."""
_LAYOUT_PERIOD = 30.0  # seconds; for a broker that retains nothing
# A piece ends at any of these three, so that it neither fills a broker's queue nor holds up live scans.
_PIECE_SCANS = 500
_PIECE_BYTES = 2_500_000
_PIECE_SECONDS = 0.5
_UNACKNOWLEDGED_BYTES = 100_000
_REQUESTS_KEPT = 8


class _PlanLayout:
    """A stored plan's layout as it is sent."""

    def __init__(self, text: str, interval: int, channels: tuple[str, ...]) -> None:
        signals = stored_plan(text, interval).signals
        setups = setups_of(signals, (name for name in channels if name not in signals.spot))
        self.payload = Layout(interval, {name: setups.get(name) for name in channels}).encode()
        self.digest = digest_of(self.payload)


class ScanPublisher:
    """Live scans go first. What an outage has left behind the cursor follows in pieces, oldest first."""

    def __init__(self, topic: str, reader: JournalReader, position: OutputPosition) -> None:
        self._topics = Topics.under(topic)
        self._reader = reader
        self._position = position
        head = reader.head()
        self._journal = digest_of(head.identity.encode())
        if position.cursor.scan == NOT_NEEDED:
            position.advance(scan=head.last_scan_time or 0)
        self._live_after = position.cursor.scan
        self._late_until = position.cursor.scan
        self._plans = {plan.id: plan for plan in reader.plans()}
        self._layout_of = lru_cache(maxsize=4)(_PlanLayout)
        self._link: MqttLink | None = None
        self._announced: _PlanLayout | None = None
        self._announced_at = -math.inf
        self._requests: deque[Request] = deque(maxlen=_REQUESTS_KEPT)

    def backlog(self) -> int:
        return self._reader.backlog(Cursor("", self._position.cursor.scan, NOT_NEEDED, NOT_NEEDED))

    def step(self, link: MqttLink) -> bool:
        """True if more may be waiting."""
        if link is not self._link:
            self._link = link
            self._announced = None
            link.listen(self._topics.request, self._hear)
        if (newest := self._reader.head().last_scan_time) is None:
            return False
        self._publish_live(link, newest)
        if self._requests:
            self._answer(link, self._requests.popleft(), newest)
        elif (cursor := self._position.cursor.scan) < self._late_until:
            self._position.advance(scan=self._send(link, self._topics.late, cursor, self._late_until)[1])
        if self._late_until <= self._position.cursor.scan < self._live_after:
            self._position.advance(scan=self._live_after)
        return bool(self._requests) or self._position.cursor.scan < newest

    def _hear(self, payload: bytes) -> None:
        with suppress(ValueError):
            self._requests.append(Request.decode(payload))

    def _publish_live(self, link: MqttLink, newest: int) -> None:
        if self._live_after >= newest:
            return
        if not self._plans:
            self._read_plans()
        oldest_live = newest - _LIVE - 2 * self._plans[max(self._plans)].interval
        if self._live_after < oldest_live:
            self._live_after = oldest_live
            self._late_until = oldest_live
        self._live_after = self._send(link, self._topics.live, self._live_after, newest)[1]

    def _answer(self, link: MqttLink, request: Request, newest: int) -> None:
        """It vouches for no time beyond the newest scan, at which one may yet be stored."""
        topic = f"{self._topics.answers}/{request.asker}"
        until = max(min(request.until, newest), request.after)
        link.deliver([(topic, EndMessage(self._journal, *self._send(link, topic, request.after, until)).encode())])

    def _send(self, link: MqttLink, topic: str, after: int, until: int) -> tuple[int, int]:
        """A piece of a period. Gives the time of the last scan sent, and that up to which all have been sent."""
        is_live = topic == self._topics.live
        ends_at = monotonic() + _PIECE_SECONDS
        layout = self._announced if is_live and monotonic() - self._announced_at < _LAYOUT_PERIOD else None
        waiting: list[tuple[str, bytes]] = []
        size = 0
        for count, (own_layout, time, cells) in enumerate(self._scans(after, until), 1):
            is_announced = own_layout is layout
            if not is_announced or len(waiting) * len(cells) >= _UNACKNOWLEDGED_BYTES:
                link.deliver(waiting, retain=is_live)
                waiting = []
            if not is_announced:
                layout = own_layout
                self._announce(link, topic, layout)
            sent = max(time_ns() // 1000, time)  # after a step back, scans are stamped ahead of the system clock
            waiting.append((topic, ScanMessage(self._journal, own_layout.digest, after, time, sent, cells).encode()))
            after = time
            size += len(cells)
            if count >= _PIECE_SCANS or size >= _PIECE_BYTES or monotonic() > ends_at:
                until = time
                break
        link.deliver(waiting, retain=is_live)
        return after, until

    def _announce(self, link: MqttLink, topic: str, layout: _PlanLayout) -> None:
        """That of the live scans is retained. Any other goes before its scans, on their own topic."""
        if topic == self._topics.live:
            link.deliver([(self._topics.layout, layout.payload)], retain=True)
            self._announced = layout
            self._announced_at = monotonic()
        else:
            link.deliver([(topic, layout.payload)])

    def _scans(self, after: int, until: int) -> Iterator[tuple[_PlanLayout, int, bytes]]:
        for number, scans in self._reader.scans(after + 1, until):
            if number not in self._plans:
                self._read_plans()
            plan = self._plans[number]
            layout = self._layout_of(plan.text, plan.interval, plan.channels)
            for time, values, quality in zip(scans.times.tolist(), scans.values, scans.quality, strict=True):
                yield layout, time, pack_cells(values, quality)

    def _read_plans(self) -> None:
        self._plans = {plan.id: plan for plan in self._reader.plans()}
