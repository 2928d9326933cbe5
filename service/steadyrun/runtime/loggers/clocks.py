"""Says which loggers' clocks are off."""

from collections.abc import Mapping

from steadyrun.conduct.logger_clocks import ALERT_KIND, subject_for
from steadyrun.core.records import Finding
from steadyrun_drivers.logger import LoggerDriver

_ADVICE = "Its readings are stored under its own times. Synchronise both clocks with one time server."


class Clocks:
    """An alert stands until the clock is seen to be right: scans that it stamped ahead may still be to come."""

    def __init__(self, drivers: Mapping[str, LoggerDriver]) -> None:
        self._drivers = drivers

    def findings(self) -> list[Finding]:
        errors = {name: driver.clock.error for name, driver in self._drivers.items()}
        return [_finding(name, error) for name, error in errors.items() if error is not None]

    def undecided(self) -> list[str]:
        """The subjects of the clocks that cannot be compared now."""
        return [subject_for(name) for name, one in self._drivers.items() if not (one.is_heard and one.clock.is_known)]


def _finding(name: str, error: float) -> Finding:
    how = "ahead of this computer's" if error > 0 else "behind this computer's, or its messages take that long"
    return Finding(ALERT_KIND, subject_for(name), f"The clock of logger {name} is {abs(error):.1f} s {how}", _ADVICE)
