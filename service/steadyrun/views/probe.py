"""What `probe --json` gives."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ProbedChannel:
    """One channel's line of the loop check. An `absurd` value passes as good, but is hardly a measurement."""

    device: str
    address: str
    raw: float | None
    value: float | None
    unit: str
    quality: str
    detail: str | None
    response_ms: float | None
    explanation: list[str]
    absurd: bool


@dataclass(frozen=True)
class ProbedDevice:
    """Whether a device answered, and if not, why."""

    state: Literal["up", "down"]
    cause: str | None


@dataclass(frozen=True)
class ProbeDocument:
    """The loop check. `bad` and `absurd` count channels."""

    channels: dict[str, ProbedChannel]
    devices: dict[str, ProbedDevice]
    bad: int
    absurd: int


@dataclass(frozen=True)
class BrowsedNode:
    """A node of an OPC UA server, with the id that a plan would give for it."""

    name: str
    node: str
    kind: str
    value: str


@dataclass(frozen=True)
class BrowseDocument:
    """What lies below a node."""

    nodes: list[BrowsedNode]
