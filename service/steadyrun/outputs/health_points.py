"""The service's own health as points for InfluxDB: its disk, its missed scans, and each output's backlog."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from steadyrun.core.records import from_iso
from steadyrun.outputs import lines

_PERIOD = 10.0  # seconds
_KEPT = 8640  # a day's
_AT_ONCE = 500


class HealthPoints:
    """The journal does not hold these, so through an outage they wait in memory, and a restart loses them."""

    def __init__(self, status: Callable[[], Mapping[str, Any]], logger: str | None) -> None:
        self._status = status
        self._logger = logger
        self._waiting: deque[bytes] = deque(maxlen=_KEPT)
        self._looked = -math.inf

    def look(self) -> None:
        """Takes a sample if one is due. Without a running service, or before it has seen its disk, there is none."""
        if monotonic() - self._looked >= _PERIOD and (status := self._status()).get("disk"):
            self._looked = monotonic()
            self._waiting.append(b"".join(lines.health_lines(status, from_iso(status["time"]), self._logger)))

    def take(self) -> bytes:
        """The oldest lines that are waiting."""
        return b"".join(self._waiting.popleft() for _ in range(min(len(self._waiting), _AT_ONCE)))
