"""Publishes status, results, alerts and, if asked, signals and scans. Alerts and scans are kept through an outage."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from time import monotonic
from typing import Any
from urllib.parse import quote

from steadyrun.conduct.history import Block, SignalStream
from steadyrun.core.event_encoding import encode
from steadyrun.core.events import AlertEvent, Event
from steadyrun.core.readings import is_held
from steadyrun.core.records import iso
from steadyrun.journal import NOT_NEEDED
from steadyrun.journal.encoding import plain
from steadyrun.outputs.alerts import AlertQueue
from steadyrun.outputs.mqtt_link import MqttLink
from steadyrun.outputs.mqtt_scans import ScanPublisher
from steadyrun.outputs.output import NotTaken, Output, OutputContext
from steadyrun.plan.outputs import MqttOutputSettings
from steadyrun_drivers import Quality

_STATUS_PERIOD = 0.9  # seconds; just under the usual scan interval
_FRESH = 3.0  # seconds within which a stored scan still counts as a new reading
_ALERTS_AT_ONCE = 20


def _level(name: str) -> str:
    """A name as part of a topic, with wildcards and unprintable characters percent-encoded."""
    name = re.sub(r"[%+#]", lambda found: quote(found[0]), name)
    return name if name.isprintable() else "".join(each if each.isprintable() else quote(each) for each in name)


def _json(document: object) -> str:
    return json.dumps(plain(document), separators=(",", ":"), default=str)


class MqttOutput(Output):
    longest_delay = 5.0

    def __init__(self, settings: MqttOutputSettings, context: OutputContext) -> None:
        self._settings, self._context, self._topic = settings, context, settings.topic
        self._queue = AlertQueue(context, "mqtt", AlertEvent)
        self._link: MqttLink | None = None
        self._next_status = 0.0
        self._results: Mapping[str, Any] = {}
        self._stream: SignalStream | None = None
        self._last_look = 0.0
        position = self._queue.position
        self._scans = ScanPublisher(settings.topic, context.reader, position) if settings.scans else None
        if not settings.scans:  # or retention would go on keeping them for this output
            position.advance(scan=NOT_NEEDED)

    def backlog(self) -> int:
        return self._queue.backlog() + (self._scans.backlog() if self._scans else 0)

    def unstored(self, events: Sequence[Event]) -> None:
        self._queue.add_unstored(events)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()

    def step(self, *, is_last: bool = False) -> bool:
        if self._link is None:
            self._link, self._stream, self._next_status = MqttLink(self._settings), None, 0.0
        try:
            self._link.check()
            has_more_scans = self._scans is not None and self._scans.step(self._link)
            has_more = self._publish_alerts(self._link)
            if monotonic() >= self._next_status or (is_last and not has_more):
                self._publish_status(self._link)
            if self._settings.signals and (block := self._fresh_block()):
                self._link.broadcast(self._signal_messages(block))
        except NotTaken:
            self._link.abandon()
            self._link = None
            raise
        return has_more or has_more_scans

    def _publish_alerts(self, link: MqttLink) -> bool:
        pending = self._queue.pending()
        for at in range(0, min(len(pending), 25 * _ALERTS_AT_ONCE), _ALERTS_AT_ONCE):
            events = pending[at : at + _ALERTS_AT_ONCE]
            documents = (
                {**encode(each), "event": each.kind.removeprefix("alert_"), "time": iso(each.time)} for each in events
            )
            link.deliver((f"{self._topic}/alerts", _json(document)) for document in documents)
            self._queue.done(events)
        return bool(pending)

    def _publish_status(self, link: MqttLink) -> None:
        self._next_status = monotonic() + _STATUS_PERIOD
        status = plain(self._context.status())
        link.deliver([(f"{self._topic}/status", _json(status))], retain=True)
        results = status.get("results") or {}
        changed = {name: result for name, result in results.items() if result != self._results.get(name)}
        changed |= {
            name: {"value": None, "unit": result.get("unit"), "uncertainty": None}
            for name, result in self._results.items()
            if name not in results
        }
        self._results = results
        stamp = {"time": status.get("time"), "state": status.get("state")}
        link.broadcast((f"{self._topic}/results/{_level(name)}", _json(stamp | each)) for name, each in changed.items())

    def _fresh_block(self) -> Block | None:
        """The newest scans, if they were stored a moment ago: after the last look, and that was recent."""
        began = monotonic()
        if self._stream is None or began - self._last_look > _FRESH:
            self._stream = SignalStream(self._context.reader, self._context.reader.head().last_scan_time)
        newest = None
        while block := self._stream.read():
            newest = block
        self._last_look = monotonic()
        return newest if self._last_look - began <= _FRESH else None

    def _signal_messages(self, block: Block) -> Iterator[tuple[str, str]]:
        """Each signal's newest reading. A held one is no news, and is not published."""
        scans = block.scans
        is_news = ~is_held(scans.quality)
        rows = (len(scans) - 1 - is_news[::-1].argmax(axis=0)).tolist()
        times = {row: iso(scans.times[row]) for row in set(rows)}
        for column, (signal, row) in enumerate(zip(block.plan.signals.signals, rows, strict=True)):
            if is_news[row, column]:
                quality = Quality(scans.quality[row, column])
                value = float(scans.values[row, column]) if quality.usable else None
                document = {"time": times[row], "value": value, "unit": signal.unit.name, "quality": quality.label}
                yield f"{self._topic}/signals/{_level(signal.name)}", _json(document)
