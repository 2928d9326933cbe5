"""The keys of an MQTT broker and of its channels."""

import dataclasses
from collections.abc import Iterator
from datetime import timedelta

from steadyrun_drivers.network import Endpoint, parse_endpoint

_LONGEST_TOPIC = 65535  # bytes


@dataclasses.dataclass(frozen=True)
class Broker:
    """How a broker is reached."""

    url: str
    timeout: timedelta = timedelta(seconds=5)  # also the keep-alive period
    ca_certificate: str | None = None
    username: str | None = None
    password: str | None = dataclasses.field(default=None, repr=False)
    client_certificate: str | None = None
    client_key: str | None = None  # without it, the key is in the certificate's file
    client_key_password: str | None = dataclasses.field(default=None, repr=False)

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url, {"mqtt": 1883, "mqtts": 8883}, "mqtt://HOST:1883, or mqtts://HOST:8883 for TLS")

    def faults(self) -> Iterator[tuple[str, str]]:
        try:
            certificates = [key for key in ("ca_certificate", "client_certificate") if getattr(self, key) is not None]
            if self.endpoint.scheme == "mqtt" and certificates:
                yield "url", f"{certificates[0]} is used only with TLS; write mqtts://"
        except ValueError as error:
            yield "url", str(error)
        if not timedelta(0) < self.timeout <= timedelta(hours=1):
            yield "timeout", 'must be more than zero and at most an hour, such as "5 s"'
        if self.password is not None and not self.username:
            yield "username", "missing; a password needs it"
        if self.client_certificate is None and (self.client_key or self.client_key_password):
            yield "client_certificate", "missing; a client's key needs it"


@dataclasses.dataclass(frozen=True)
class MqttDevice(Broker):
    silence_limit: timedelta = timedelta(seconds=10)
    time_field: str | None = None
    max_delay: timedelta = timedelta(seconds=5)  # between a message's own time and its arrival
    quality_field: str | None = None
    good_quality: tuple[bool | float | str, ...] = ()

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if not self.silence_limit:
            yield "silence_limit", 'must be more than zero, such as "10 s"'
        for key in ("time_field", "quality_field"):
            if getattr(self, key) == "":
                yield key, "empty; name the field, or leave this out"
        if not self.max_delay:
            yield "max_delay", 'must be more than zero, such as "5 s"'
        if self.quality_field and not self.good_quality:
            yield "good_quality", 'missing; list the codes that mean good, such as [true], [192] or ["Good"]'
        if self.good_quality and self.quality_field is None:
            yield "quality_field", "missing; name the field that good_quality is compared with"


@dataclasses.dataclass(frozen=True)
class MqttChannel:
    topic: str
    field: str | None = None  # a path into JSON, such as wind.speed or values[id=TT101].v
    silence_limit: timedelta | None = None

    @property
    def location(self) -> str:
        return self.topic if self.field is None else f"{self.topic} {self.field}"

    def faults(self) -> Iterator[tuple[str, str]]:
        if "#" in self.topic or "+" in self.topic:
            yield "topic", "a wildcard would mix several instruments in one channel; name one topic"
        elif not self.topic.isprintable() or not 0 < len(self.topic.encode()) <= _LONGEST_TOPIC:
            yield "topic", 'not a valid topic; write one such as "met/wind"'
        if self.field == "":
            yield "field", "empty; leave it out if the message is a plain number"
        if self.silence_limit is not None and not self.silence_limit:
            yield "silence_limit", 'must be more than zero, such as "10 s"'
