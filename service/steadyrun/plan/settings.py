"""The plan's own keys. Channels, criteria, inputs, devices and outputs have their own modules."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import Percent
from steadyrun.core.units import System, UnitError, parse_quantity
from steadyrun.recordings.recording import RecordingSettings

SHORTEST_INTERVAL = timedelta(milliseconds=1)  # the smallest unit in which a plan gives a time
Tables = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class AlertSettings:
    """The [alerts] table. These settings stop chatter. They act on a criterion's alert, never on its verdict."""

    delay: timedelta = timedelta(0)
    clear_delay: timedelta = timedelta(0)
    hysteresis: Percent = 0.0


@dataclass(frozen=True)
class ConductSettings:
    """What the parties have agreed in place of the method's rules, and what the codes leave to them."""

    stabilisation: timedelta | None = None
    after_upset: timedelta | None = None
    shortest_run: timedelta | None = None
    longest_run: timedelta | None = None
    fewest_readings: int | None = None
    reading_interval: timedelta | None = None
    runs: int | None = None
    days: int | None = None
    within_checks: bool | None = None
    precision_from_runs: bool | None = None
    pause: str | None = None
    agreed_difference: str | float | None = None
    uncertainty_targets: dict[str, str | float] = field(default_factory=dict)
    waivers: dict[str, str | dict[str, str]] = field(default_factory=dict)
    auto_start: bool = False

    def waived_rules(self) -> dict[str, str]:
        """Reasons by rule. TOML reads `criteria.wind_mean = "..."` without quotes as a table."""
        reasons: dict[str, str] = {}
        for name, written in self.waivers.items():
            if isinstance(written, dict):
                reasons |= {f"{name}.{part}": reason for part, reason in written.items()}
            else:
                reasons[name] = written
        return reasons

    def faults(self) -> Faults:
        for name, reason in self.waived_rules().items():
            if not reason.strip():
                yield f"waivers.{name}", "give the parties' reason; it stands on the report's first page"
        for key in ("fewest_readings", "runs", "days"):
            if (count := getattr(self, key)) is not None and count < 1:
                yield key, "must be 1 or more"
        if self.shortest_run == timedelta(0):
            yield "shortest_run", "must be longer than zero"


@dataclass(frozen=True)
class JournalSettings:
    """The [journal] table."""

    retention: timedelta | None = None

    def faults(self) -> Faults:
        if self.retention == timedelta(0):
            yield "retention", "must be longer than zero; leave it out to keep everything"


@dataclass(frozen=True)
class MonitoringSettings:
    """The [monitoring] table: a steady period is sought `every` so often, and the newest `days` are averaged."""

    every: timedelta = timedelta(hours=6)
    days: int = 7
    limits: dict[str, str | float] = field(default_factory=dict)
    cases: tuple[str, ...] = ()

    def faults(self) -> Faults:
        if self.every < timedelta(minutes=1):
            yield "every", "must be 1 min or more"
        if not 1 <= self.days <= 90:
            yield "days", "must lie between 1 and 90"
        for name, written in self.limits.items():
            try:
                if parse_quantity(written).value <= 0:
                    yield f"limits.{name}", "must be greater than zero; the result says which way is worse"
            except UnitError as error:
                yield f"limits.{name}", str(error)


@dataclass(frozen=True)
class WebSettings:
    """The [web] table."""

    allow_remote: bool = False
    certificate: str | None = None
    private_key: str | None = None

    def faults(self) -> Faults:
        if (self.certificate is None) != (self.private_key is None):
            yield "certificate" if self.private_key else "private_key", "missing; TLS needs both files"


@dataclass(frozen=True)
class PlanSettings:
    """A plan's top level, as written."""

    title: str = ""
    method: str | None = None
    units: System = "si"
    timezone: str | None = None
    scan_interval: timedelta = timedelta(seconds=1)
    window: timedelta | None = None
    longest_gap: timedelta | None = None
    coverage: Percent = 0.75
    barometer: str | None = None
    devices: Tables = field(default_factory=dict)
    channels: Tables = field(default_factory=dict)
    samplers: Tables = field(default_factory=dict)
    grids: Tables = field(default_factory=dict)
    derived: Tables = field(default_factory=dict)
    errors: dict[str, Any] = field(default_factory=dict)
    criteria: Tables = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)
    uncertainty: dict[str, Any] = field(default_factory=dict)
    guarantees: dict[str, Any] = field(default_factory=dict)
    design: dict[str, str | float] = field(default_factory=dict)
    cases: dict[str, Any] = field(default_factory=dict)
    outputs: Tables = field(default_factory=dict)
    report: dict[str, str] = field(default_factory=dict)
    replay: RecordingSettings = field(default_factory=RecordingSettings)
    conduct: ConductSettings = field(default_factory=ConductSettings)
    alerts: AlertSettings = field(default_factory=AlertSettings)
    journal: JournalSettings = field(default_factory=JournalSettings)
    monitoring: MonitoringSettings | None = None
    web: WebSettings = field(default_factory=WebSettings)
