"""The keys of another logger and of its channels."""

import dataclasses
from collections.abc import Iterator
from datetime import timedelta

from steadyrun_drivers.mqtt.settings import Broker
from steadyrun_drivers.network import topic_faults


@dataclasses.dataclass(frozen=True)
class LoggerDevice(Broker):
    topic: str = "steadyrun"  # that of the logger's MQTT output
    clock_tolerance: timedelta = timedelta(seconds=1)

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        yield from topic_faults(self.topic)
        if not self.clock_tolerance:
            yield "clock_tolerance", 'must be more than zero, such as "1 s"'


@dataclasses.dataclass(frozen=True)
class LoggerChannel:
    channel: str | None = None  # its name in the logger's plan, if that is another

    @property
    def location(self) -> str:
        return self.channel or "same name"

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.channel == "":
            yield "channel", "empty; leave it out if the logger has the channel under the same name"
