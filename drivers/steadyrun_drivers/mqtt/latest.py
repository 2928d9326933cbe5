"""Each channel's latest reading, from the messages as they come. No I/O."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from steadyrun_drivers.mqtt.fields import Companion, Fields, Found
from steadyrun_drivers.mqtt.payloads import LARGEST_MESSAGE, as_number, as_text, as_time, parse_payload
from steadyrun_drivers.mqtt.settings import MqttChannel, MqttDevice
from steadyrun_drivers.protocol import Reading
from steadyrun_drivers.quality import Quality

Verdict = tuple[float, Quality, str | None]  # a value, its quality, and why


class Latest:
    """A message changes only the channels whose field it has."""

    def __init__(self, device: MqttDevice, channels: Sequence[MqttChannel]) -> None:
        self.topics: dict[str, list[int]] = {}
        self._fields: dict[str, Fields] = defaultdict(Fields)
        for index, channel in enumerate(channels):
            self.topics.setdefault(channel.topic, []).append(index)
            self._fields[channel.topic].add(channel.field, index)
        self._channels = channels
        self._limits = np.array(
            [(channel.silence_limit or device.silence_limit).total_seconds() for channel in channels]
        )
        self._time_field = None if device.time_field is None else Companion(device.time_field)
        self._quality_field = None if device.quality_field is None else Companion(device.quality_field)
        self._good_codes = {as_text(code).casefold() for code in device.good_quality}
        self._max_delay = device.max_delay.total_seconds()
        self._newest: dict[int, tuple[float, str]] = {}  # by channel: the latest own time, and what came with it
        self.forget()

    def forget(self) -> None:
        """What arrived before a break may have been superseded during it."""
        count = len(self._channels)
        self._values = np.full(count, np.nan)
        self._quality = np.full(count, Quality.NO_DATA, np.uint8)
        self._taken = np.zeros(count)  # monotonic s
        self._details: dict[int, str] = {}
        self._heard: set[str] = set()

    def receive(self, topic: str, payload: bytes, *, is_retained: bool) -> None:
        if not payload:
            self.fail(topic, Quality.NO_DATA, "the topic was cleared by an empty message")
        elif len(payload) > LARGEST_MESSAGE:
            self.fail(topic, Quality.NOT_A_NUMBER, f"a message may have {LARGEST_MESSAGE} bytes at most")
        else:
            if topic not in self._heard:
                self._heard.add(topic)
                for index in self.topics[topic]:
                    self._set(index, (math.nan, Quality.NO_DATA, f'no message has had "{self._channels[index].field}"'))
            for found in self._fields[topic].search(parse_payload(payload)):
                self._take(found, is_retained)

    def fail(self, topic: str, quality: Quality, detail: str) -> None:
        for index in self.topics[topic]:
            self._set(index, (math.nan, quality, detail))

    def reading(self) -> Reading:
        """A value is good in one reading, and held in those that follow."""
        is_lapsed = (self._quality <= Quality.HELD) & (time.monotonic() - self._taken > self._limits)
        for index in np.flatnonzero(is_lapsed).tolist():
            self._set(index, (math.nan, Quality.STALE, f"no message within silence_limit, {self._limits[index]:g} s"))
        reading = Reading(self._values.copy(), self._quality.copy(), dict(self._details))
        self._quality[self._quality == Quality.GOOD] = Quality.HELD
        return reading

    def _take(self, found: Found, is_retained: bool) -> None:
        verdict = self._judge(found)
        value, quality, _ = verdict
        if is_retained and quality == Quality.GOOD:
            self._set(found.owner, (value, Quality.RETAINED, None))
        elif self._time_field is None or not found.around:
            self._set(found.owner, verdict)
        else:
            self._take_by_time(found.owner, verdict, self._time_field.of(found))

    def _take_by_time(self, index: int, verdict: Verdict, written: object) -> None:
        """A message that is repeated, or overtaken by a later one, changes nothing."""
        try:
            own_time = as_time(written)
        except ValueError as error:
            self._set(index, _as_stale(verdict, "it has no time_field" if written is None else str(error)))
            return
        age = time.time() - own_time
        if age < -self._max_delay:  # not noted as the newest, or it would shut out all that follow
            self._set(index, _as_stale(verdict, "its time is ahead by more than max_delay; check both clocks"))
            return
        content = repr(verdict)
        newest_time, newest_content = self._newest.get(index, (-math.inf, ""))
        if own_time < newest_time or (own_time == newest_time and content == newest_content):
            return
        self._newest[index] = own_time, content
        if age > self._max_delay:
            verdict = _as_stale(
                verdict, "its time is behind by more than max_delay: it was queued, or a clock is wrong"
            )
        self._set(index, verdict, max(age, 0.0))

    def _judge(self, found: Found) -> Verdict:
        if self._quality_field is not None and found.around:
            code = as_text(self._quality_field.of(found))
            if code.casefold() not in self._good_codes:
                said = f"its quality is {code:.40}" if code else "it has no quality_field"
                return math.nan, Quality.BAD_STATUS, f"{said}, which good_quality does not allow"
        try:
            return as_number(found.value), Quality.GOOD, None
        except ValueError as error:
            return math.nan, Quality.NOT_A_NUMBER, str(error)

    def _set(self, index: int, verdict: Verdict, age: float = 0.0) -> None:
        self._values[index], self._quality[index], detail = verdict
        self._taken[index] = time.monotonic() - age
        if detail is None:
            self._details.pop(index, None)
        else:
            self._details[index] = detail


def _as_stale(verdict: Verdict, reason: str) -> Verdict:
    """A bad reading keeps its own reason."""
    value, quality, _ = verdict
    return (value, Quality.STALE, reason) if quality == Quality.GOOD else verdict
