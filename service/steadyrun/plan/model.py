"""A checked plan, ready for the engine."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path

from steadyrun.core.errors import Fault
from steadyrun.core.records import SECOND, microseconds
from steadyrun.core.units import System
from steadyrun.methods.inputs import MethodInputs
from steadyrun.plan.binding import FormedSignal
from steadyrun.plan.conduct import Agreement
from steadyrun.plan.connections import Device
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.settings import PlanSettings
from steadyrun.plan.signals import Signal, SignalPlan

_TOLERATED_INTERVALS = 3.5  # two missed scans in a row, and half an interval of jitter, are no gap


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """The checked description of a test.

    Times are in microseconds. `text` is the form that the journal keeps, without secrets.

    `unbound` are the method's criteria that found no signal, each with its source. `design` has signals'
    design values in their own units. `doubts` are warnings, which never stop a plan from loading.
    """

    text: str
    folder: Path
    settings: PlanSettings
    timezone: tzinfo
    interval: int
    window: int
    devices: dict[str, Device]
    outputs: dict[str, object]
    signals: SignalPlan
    formed: tuple[FormedSignal, ...]
    criteria: tuple[Criterion, ...]
    unbound: dict[str, str]
    disabled: tuple[str, ...]
    method_inputs: MethodInputs | None
    agreement: Agreement
    design: dict[str, float]
    doubts: tuple[Fault, ...] = ()

    @property
    def title(self) -> str:
        return self.settings.title or "Untitled test"

    @property
    def system(self) -> System:
        return self.settings.units

    @cached_property
    def columns(self) -> tuple[Signal, ...]:
        """Every signal, in the order of the engine's arrays: the plan's own, then those that the method forms."""
        return self.signals.signals + tuple(formed.signal for formed in self.formed)

    @cached_property
    def index(self) -> dict[str, int]:
        return {signal.name: column for column, signal in enumerate(self.columns)}

    @cached_property
    def longest_gap(self) -> int:
        """Without a reading for longer than this, the plant counts as unobserved."""
        if self.settings.longest_gap is None:
            return max(round(_TOLERATED_INTERVALS * self.interval), SECOND)
        return max(microseconds(self.settings.longest_gap), self.interval)

    @cached_property
    def lead_in(self) -> int:
        """How much of the past decides whether a run may start."""
        rules = self.agreement.rules
        return self.window + max(self.window, microseconds(rules.stabilisation), microseconds(rules.after_upset))

    @property
    def needs_stability(self) -> bool:
        """Whether the plant must be stable before a run starts."""
        return bool(self.criteria and self.agreement.rules.stabilisation)

    def is_manual(self, name: str) -> bool:
        return name in self.signals.channels and self.signals.channels[name].manual

    def unwired(self) -> list[str]:
        """The channels that only a recording can fill."""
        return [
            name for name, channel in self.signals.channels.items() if channel.device is None and not channel.manual
        ]
