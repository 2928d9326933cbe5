"""The messages between a logger and a central service, as docs/inside/protocols.md lays them out. No I/O.

Times are microseconds since 1970. Whatever cannot be read raises `ValueError`.
"""

import json
import re
import struct
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256

from steadyrun_drivers.protocol import Setup

SCAN = b"SRS1"
END = b"SRE1"
_SCAN_HEADER = struct.Struct("<4s8s8s3q")  # SCAN, journal, layout, after, time, sent
_END = struct.Struct("<4s8s2q")  # END, journal, after, until
_LAYOUT_FORMAT = 1
_LATEST = 2**62
_ASKER = re.compile(r"[0-9a-f]{1,32}")


@dataclass(frozen=True)
class Topics:
    """The topics of one logger's scans."""

    layout: str
    live: str
    late: str
    request: str
    answers: str

    @staticmethod
    def under(topic: str) -> "Topics":
        return Topics(*(f"{topic}/scans/{name}" for name in ("layout", "live", "late", "request", "answers")))


def digest_of(content: bytes) -> bytes:
    return sha256(content).digest()[:8]


@dataclass(frozen=True, eq=False)
class Layout:
    """The channels of a logger's plan, in the order of its scans. One that no device reads has no set-up."""

    interval: int
    channels: dict[str, Setup | None]

    def encode(self) -> bytes:
        numbers = {setup: number for number, setup in enumerate(dict.fromkeys(self.channels.values()))}
        document = {
            "format": _LAYOUT_FORMAT,
            "interval": self.interval,
            "channels": [[name, numbers[setup]] for name, setup in self.channels.items()],
            "setups": [setup and {"raw": setup.raw, "conversion": dict(setup.conversion)} for setup in numbers],
        }
        return json.dumps(document, separators=(",", ":")).encode()

    @staticmethod
    @lru_cache(maxsize=8)
    def decode(payload: bytes) -> "Layout":
        try:
            document = json.loads(payload)
            if document["format"] != _LAYOUT_FORMAT:
                raise ValueError("it is of another version of steadyrun")
            setups = [
                None if one is None else Setup(str(one["raw"]), tuple(one["conversion"].items()))
                for one in document["setups"]
            ]
            channels = {str(name): setups[number] for name, number in document["channels"]}
            interval = int(document["interval"])
        except (LookupError, TypeError, AttributeError, OverflowError, RecursionError):
            raise ValueError("it is no list of channels") from None
        if not 0 < interval < _LATEST or len(channels) != len(document["channels"]):
            raise ValueError("it has no scan interval, or a channel twice")
        return Layout(interval, channels)


@dataclass(frozen=True)
class ScanMessage:
    """One scan. The logger has no other between `after` and `time`, so a lost message shows in the next.

    `journal` and `layout` are digests. `sent` is the logger's time when it was published.
    """

    journal: bytes
    layout: bytes
    after: int
    time: int
    sent: int
    cells: bytes

    def encode(self) -> bytes:
        return _SCAN_HEADER.pack(SCAN, self.journal, self.layout, self.after, self.time, self.sent) + self.cells

    @staticmethod
    def decode(payload: bytes) -> "ScanMessage":
        if not payload.startswith(SCAN) or len(payload) < _SCAN_HEADER.size:
            raise ValueError("it is no scan, or one of another version of steadyrun")
        _, journal, layout, after, time, sent = _SCAN_HEADER.unpack_from(payload)
        if not -_LATEST < after < time < _LATEST:
            raise ValueError("its times are out of order")
        return ScanMessage(journal, layout, after, time, sent, payload[_SCAN_HEADER.size :])


@dataclass(frozen=True)
class EndMessage:
    """The end of an answer: the logger has no scan later than `after` and up to `until`."""

    journal: bytes
    after: int
    until: int

    def encode(self) -> bytes:
        return _END.pack(END, self.journal, self.after, self.until)

    @staticmethod
    def decode(payload: bytes) -> "EndMessage":
        if len(payload) != _END.size:
            raise ValueError("it is no end of an answer")
        return EndMessage(*_END.unpack(payload)[1:])


@dataclass(frozen=True)
class Request:
    """All that a central service can say to a logger: it lacks the scans later than `after` and up to `until`."""

    asker: str
    after: int
    until: int

    def encode(self) -> bytes:
        return json.dumps(vars(self)).encode()

    @staticmethod
    def decode(payload: bytes) -> "Request":
        try:
            document = json.loads(payload)
        except RecursionError:
            document = None
        match document:
            case {"asker": str(asker), "after": int(after), "until": int(until)}:
                if _ASKER.fullmatch(asker) and 0 <= after < until < _LATEST:
                    return Request(asker, after, until)
        raise ValueError("it is no request for scans")
