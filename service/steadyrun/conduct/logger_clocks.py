"""Which runs rest on another logger whose clock was off. The alerts in the journal tell."""

from dataclasses import dataclass

from steadyrun.conduct.logbook import Run
from steadyrun.conduct.record import Record
from steadyrun.core.events import AlertChange, AlertRaised, ScansImported
from steadyrun.core.records import FOREVER, SECOND, iso
from steadyrun.plan.model import Plan

ALERT_KIND = "link"
_NOTICED_WITHIN = 60 * SECOND
"""Our choice: an alert takes three of the logger's scans or 10 s, and then up to 10 s more."""
_IN_A_STORED_PLAN = 'protocol = "logger"'


def subject_for(device: str) -> str:
    """That of the alert on a logger's clock."""
    return f"{device} clock"


@dataclass(frozen=True)
class _Doubt:
    """An alert, which stood until `end`."""

    alert: AlertChange
    end: int

    def touches(self, start: int, end: int) -> bool:
        return self.alert.raised - _NOTICED_WITHIN <= end and start <= self.end


class LoggerClocks:
    """A journal's `link` alerts as they stand now. One without loggers is not searched."""

    def __init__(self, record: Record) -> None:
        self._record = record
        has_loggers = any(_IN_A_STORED_PLAN in plan.text for plan in record.plans.stored())
        self._doubts: dict[int, _Doubt] = {}
        for event in record.reader.events(AlertChange) if has_loggers else ():
            if event.alert_kind == ALERT_KIND:
                first = self._doubts[event.alert].alert if event.alert in self._doubts else event
                self._doubts[event.alert] = _Doubt(first, FOREVER if isinstance(event, AlertRaised) else event.time)

    def remarks_on(self, run: Run, plan: Plan) -> tuple[str, ...]:
        """One for each logger, on its first alert in the run's time, or at the time when its missed scans came."""
        if not self._doubts:
            return ()
        channels = plan.signals.channels
        devices = dict.fromkeys(channels[name].device for name in plan.judged_channels or channels)
        alerts = (self._first_alert(device, run.start, run.end or FOREVER) for device in devices if device)
        return tuple(
            f"It rests on readings that may be under wrong times. The alert of {iso(alert.raised)}: {alert.message}."
            for alert in alerts
            if alert is not None
        )

    def _first_alert(self, device: str, start: int, end: int) -> AlertChange | None:
        imports = self._record.imports_within(start, end)
        fetched = [one.time for one in imports if isinstance(one, ScansImported) and one.device == device]
        for doubt in self._doubts.values():
            if doubt.alert.subject != subject_for(device):
                continue
            if doubt.touches(start, end) or any(doubt.touches(time, time) for time in fetched):
                return doubt.alert
        return None
