"""What the service needs of a driver."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class LinkError(Exception):
    """The whole device cannot be read now. The message says why and what to check, and holds no secret."""


@dataclass(frozen=True)
class Notice:
    """Something amiss with a link that still gives readings. Devices that share the link give the same `subject`."""

    subject: str
    message: str
    advice: str


@dataclass(frozen=True)
class Reading:
    """One poll: a raw value and a `Quality` for each channel, in the order in which they were given.

    Values are as the device sent them, before any scaling, and NaN where it sent none. `details` explains a
    channel's quality, by index: an exception code, a full status code. The arrays belong to the caller.
    """

    values: NDArray[np.float64]
    quality: NDArray[np.uint8]
    details: Mapping[int, str] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


class Driver(Protocol):
    """One device. Making it does no I/O; it connects, and reconnects, when it is read. It never writes."""

    async def read(self) -> Reading:
        """Poll every channel or raise `LinkError`, in bounded time. Calls never overlap."""

    async def explain(self, index: int) -> list[str]:
        """Lines that help to mend a channel whose value looks wrong, for the loop check."""

    async def close(self) -> None:
        """Release the link. Nothing runs afterwards."""


@dataclass(frozen=True)
class Setup:
    """What a plan makes of a channel's raw number, in a form in which two plans can be compared.

    `raw` says in words what the number is, and is empty if the plan does not say. `conversion` has a digest of
    each further key that acts on it.
    """

    raw: str = ""
    conversion: tuple[tuple[str, str], ...] = ()


@dataclass
class DriverContext:
    """What the drivers of one process have in common, and the set-ups of a device's channels if its kind asks."""

    plan_folder: Path  # relative paths in settings start here
    state_folder: Path  # for what must outlive a restart, such as a client certificate
    shared: dict[object, Any] = field(default_factory=dict)  # links that several devices use
    setups: Mapping[str, Setup] = field(default_factory=dict)


@dataclass(frozen=True)
class DriverKind:
    """A protocol: the frozen dataclasses of its keys in a plan, and how to make a driver from them.

    `create` takes the device's settings, its channels' settings by name, and the context. `check` takes the
    settings of all this protocol's devices by name, and of their channels by device and name, and yields a
    full key and a message for each fault that concerns several of them. A channel's settings have a
    `location`: where it is on the wire, in a few words for the loop check. A kind that `needs_setups` finds
    its channels' in the context. Where a plan sets the byte order,
    `reorder` takes those settings and a raw number, and gives by order what the same bytes would read as.
    """

    device_settings: type
    channel_settings: type
    create: Callable[[Any, Mapping[str, Any], DriverContext], Driver]
    check: Callable[[Mapping[str, Any], Mapping[str, Mapping[str, Any]]], Iterable[tuple[str, str]]] | None = None
    needs_setups: bool = False
    reorder: Callable[[Any, float], dict[str, float]] | None = None
