"""The keys of a plan's `[outputs.NAME]` tables. No fault repeats an address, which may hold a secret."""

import re
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import PurePosixPath, PureWindowsPath

from steadyrun.core.errors import Faults
from steadyrun_drivers.network import Endpoint, parse_endpoint, topic_faults


def _server_faults(settings: "InfluxSettings | MqttOutputSettings") -> Faults:
    authority = settings.ca_certificate
    try:
        if not settings.endpoint.scheme.endswith("s") and authority is not None:
            yield "url", f"ca_certificate is used only with TLS; write {settings.endpoint.scheme}s://"
    except ValueError as error:
        yield "url", str(error)
    if authority is not None and not any(kind(authority).is_absolute() for kind in (PurePosixPath, PureWindowsPath)):
        yield "ca_certificate", "give the file's full path"
    if settings.password is not None and not settings.username:
        yield "username", "missing; a password needs it"


@dataclass(frozen=True)
class InfluxSettings:
    """An InfluxDB output's settings.

    `database` chooses the 1.x write API, `bucket` the v2 one. `logger` becomes a tag on every point.
    """

    url: str
    database: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    org: str | None = None
    bucket: str | None = None
    token: str | None = field(default=None, repr=False)
    logger: str | None = None
    ca_certificate: str | None = None

    @property
    def endpoint(self) -> Endpoint:
        forms = "http://HOST:8086, or https://HOST:8086 for TLS"
        return parse_endpoint(self.url, {"http": 80, "https": 443}, forms, path=True)

    def faults(self) -> Faults:
        yield from _server_faults(self)
        if self.logger is not None and not re.fullmatch(r"[\w.-][\w. -]{0,63}", self.logger):
            yield "logger", 'use up to 64 letters, digits, spaces, dots and dashes, such as "unit2-stack"'
        if bool(self.database) == bool(self.bucket):
            yield "", "give either `database` (InfluxDB 1.x) or `org`, `bucket` and `token` (the v2 write API)"
        elif self.bucket and not self.org:
            yield "org", "missing; the v2 write API needs the organization beside the bucket"
        elif self.database and self.org:
            yield "org", "belongs with `bucket`; remove it, or give `bucket` in place of `database`"
        if self.username is not None and (self.bucket or self.token):
            yield "username", "goes only with `database` and `password`; otherwise give `token` alone"
        if self.token and not re.fullmatch(r"[ -~]+", self.token):
            yield "token", "holds a line break or another character that no token has; copy it again"


@dataclass(frozen=True)
class MqttOutputSettings:
    """An MQTT output's settings.

    Everything is published under `topic`, which each logger on a broker needs for itself.
    """

    url: str
    topic: str = "steadyrun"
    signals: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_certificate: str | None = None
    scans: bool = False

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url, {"mqtt": 1883, "mqtts": 8883}, "mqtt://HOST:1883, or mqtts://HOST:8883 for TLS")

    def faults(self) -> Faults:
        yield from _server_faults(self)
        yield from topic_faults(self.topic)


@dataclass(frozen=True)
class NotifySettings:
    """A notification output's settings.

    With `heartbeat`, a sign of life goes out so often: as a message, or as a request to `heartbeat_url`.
    """

    url: str = field(repr=False)
    heartbeat: timedelta | None = None
    heartbeat_url: str | None = field(default=None, repr=False)

    def recipients(self) -> list["NotifySettings"]:
        """One for each address in `url`, split as Apprise splits it. The first alone calls `heartbeat_url`."""
        first, *others = dict.fromkeys(re.split(r"[\s,;]+(?=[A-Za-z0-9]+://)", self.url))
        heartbeat = None if self.heartbeat_url else self.heartbeat
        return [replace(self, url=first), *(NotifySettings(url, heartbeat) for url in others)]

    def faults(self) -> Faults:
        if not re.match(r"[A-Za-z0-9+]+://", self.url):
            yield "url", 'expected an Apprise address, such as "json://127.0.0.1:9000/hook"'
        if self.heartbeat is not None and self.heartbeat < timedelta(seconds=1):
            yield "heartbeat", "must be at least 1 s; leave it out for no heartbeat"
        if self.heartbeat_url is not None:
            if not re.fullmatch(r"https?://[^\s/]\S*", self.heartbeat_url):
                yield "heartbeat_url", "expected an address that starts with http:// or https://"
            if self.heartbeat is None:
                yield "heartbeat", 'missing; say how often `heartbeat_url` is called, such as "5 min"'


OUTPUT_SETTINGS: dict[str, type] = {
    "influxdb": InfluxSettings,
    "mqtt": MqttOutputSettings,
    "notify": NotifySettings,
}
