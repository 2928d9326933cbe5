"""How far a logger's clock is from ours. No I/O."""

from collections import deque

_WATCHED = 10.0  # s
_FEWEST = 3  # messages; one alone may have been held up
_HYSTERESIS = 0.8


class ClockComparison:
    """A message's journey makes its sender's clock seem behind, so the quickest of the recent ones decides.

    `error` is the seconds by which the logger's clock is ahead, or None while that is within the tolerance.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._leads: deque[tuple[float, float]] = deque()
        self.error: float | None = None

    @property
    def is_known(self) -> bool:
        return len(self._leads) >= _FEWEST

    def note(self, lead: float, now: float) -> None:
        """`lead` is a message's time of sending less that of its arrival. `now` is on the monotonic clock."""
        self._leads.append((now, lead))
        while len(self._leads) > _FEWEST and now - self._leads[0][0] > _WATCHED:
            self._leads.popleft()
        if self.is_known:
            error = max(lead for _, lead in self._leads)
            allowed = self._tolerance * (1 if self.error is None else _HYSTERESIS)
            self.error = error if abs(error) > allowed else None
