"""What `replay --json` gives: the whole recording as one period, and what happened along the way."""

from dataclasses import dataclass

from steadyrun.core.events import AlertChange, AlertCleared, Event, OutliersFlagged, StateChanged
from steadyrun.core.records import iso
from steadyrun.views.periods import PeriodDocument


@dataclass(frozen=True)
class ReplayedAlert:
    """An alert as it would have been raised live. `cleared` is null if it lasted to the end."""

    kind: str
    subject: str
    raised: str
    cleared: str | None
    message: str


@dataclass(frozen=True)
class StablePeriod:
    """From the first to the last scan at which the plant showed stable."""

    start: str
    end: str


@dataclass(frozen=True)
class ReplayedOutlier:
    """A reading that would have been flagged live."""

    signal: str
    time: str
    value: float


@dataclass(frozen=True)
class ReplayDocument(PeriodDocument):
    """A recording's figures and timeline. `account` tells how its files were read."""

    alerts: list[ReplayedAlert]
    stable_periods: list[StablePeriod]
    outliers: list[ReplayedOutlier]
    account: list[str]


class Timeline:
    """What happened during a replay, gathered from the engine's events."""

    def __init__(self) -> None:
        self.alerts: dict[int, ReplayedAlert] = {}
        self.stable_periods: list[StablePeriod] = []
        self.outliers: list[ReplayedOutlier] = []
        self._stable_since: int | None = None

    def add(self, event: Event) -> None:
        match event:
            case AlertChange() if event.severity != "info":
                cleared = iso(event.cleared) if isinstance(event, AlertCleared) else None
                self.alerts[event.alert] = ReplayedAlert(
                    event.alert_kind, event.subject, iso(event.raised), cleared, event.message
                )
            case OutliersFlagged():
                time = iso(event.time)
                self.outliers += [ReplayedOutlier(signal, time, value) for signal, value in event.readings.items()]
            case StateChanged():
                self.close(event.previous_scan)
                if event.state == "stable":
                    self._stable_since = event.time

    def close(self, end: int) -> None:
        """Ends the stable period that is under way, if there is one."""
        if self._stable_since is not None:
            self.stable_periods.append(StablePeriod(iso(self._stable_since), iso(end)))
            self._stable_since = None
