"""A checked plan, ready for the engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path

from steadyrun.core.errors import Fault
from steadyrun.core.records import SECOND, microseconds
from steadyrun.core.units import System, Unit
from steadyrun.core.units.table import PRESSURE
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.requirements import Measurement, Sampling, Sensor
from steadyrun.plan.accuracy_checks import checked_range, is_temperature
from steadyrun.plan.binding import FormedSignal
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.plan.conduct import Agreement
from steadyrun.plan.connections import Device
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.sampling import asked_by_signal, closer_by_signal, sampling_of, spot_channels_behind
from steadyrun.plan.settings import MonitoringSettings, PlanSettings
from steadyrun.plan.signals import Signal, SignalPlan

_TOLERATED_INTERVALS = 3.5  # two missed scans in a row, and half an interval of jitter, are no gap
_PAUSE_SHARE = 0.05
"""Our choice: where a code sets no reading interval, no pause may be longer than this share of the shortest run."""
JITTER = 1.05
"""Our choice: a pause may be this much longer than the reading interval, as no logger's clock is exact."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """The checked description of a test.

    Times are in microseconds. `text` is the form that the journal keeps, without secrets.

    `unbound` are the method's criteria that found no signal, each with its source. `design` has signals'
    design values in their own units. `doubts` are warnings, which never stop a plan from loading.
    `terms` are those that have been laid over `text` for a run.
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
    mandatory_unbound: tuple[str, ...]
    disabled: tuple[str, ...]
    method_inputs: MethodInputs | None
    agreement: Agreement
    design: dict[str, float]
    doubts: tuple[Fault, ...] = ()
    terms: Terms = PLAIN

    @property
    def title(self) -> str:
        return self.settings.title or "Untitled test"

    @property
    def system(self) -> System:
        return self.settings.units

    @property
    def monitoring(self) -> MonitoringSettings:
        return self.settings.monitoring or MonitoringSettings()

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
    def reading_interval(self) -> int:
        """The longest time that may pass between two readings, in a run and in the stabilisation before it."""
        rules = self.agreement.rules
        if rules.reading_interval:
            return microseconds(rules.reading_interval)
        return max(self.longest_gap, round(_PAUSE_SHARE * microseconds(rules.shortest_run)))

    @cached_property
    def longest_standing(self) -> int:
        """The longest pause between scans that the one before it may stand for in a mean."""
        held = self.settings.replay.max_age
        return max(round(JITTER * self.reading_interval), self.longest_gap, microseconds(held) if held else 0)

    @cached_property
    def stabilisation(self) -> int:
        """How long the plant must be steady before a run. Without criteria, nothing could show that."""
        return microseconds(self.agreement.rules.stabilisation) if self.criteria else 0

    @cached_property
    def after_upset(self) -> int:
        """How long a run must wait after an upset, which is never less than the stabilisation."""
        wait = self.agreement.rules.after_upset
        return max(microseconds(wait), self.stabilisation) if wait and self.stabilisation else self.stabilisation

    @cached_property
    def lead_in(self) -> int:
        """How much of the past decides the plant's state, and whether a run may start."""
        return max(self.window, self.reading_interval) + max(self.window, self.after_upset)

    @cached_property
    def watched(self) -> tuple[str, ...]:
        """The signals whose readings the rules watch: those that are judged, and spot readings behind those."""
        return tuple(dict.fromkeys([*self._judged, *self._spot_behind]))

    @cached_property
    def _spot_behind(self) -> dict[str, Sampling]:
        return spot_channels_behind(self._judged, self.signals, self.settings.conduct)

    @cached_property
    def _judged(self) -> tuple[str, ...]:
        """The signals of the criteria, and the method's inputs."""
        inputs = self.method_inputs.signals if self.method_inputs else ()
        return tuple(dict.fromkeys([*(criterion.signal for criterion in self.criteria), *inputs]))

    @cached_property
    def judged_channels(self) -> list[str]:
        """Those that the watched signals rest on, in the plan's order."""
        behind = {part for name in self.watched for part in self.behind(name)}
        return [name for name in self.signals.channels if name in behind]

    def behind(self, name: str) -> set[str]:
        """A signal and every other that it rests on, also if the method forms it."""
        if name in self.signals.index:
            return self.signals.behind(name)
        formed = self.formed[self.index[name] - len(self.signals.signals)]
        feeding = (self.columns[column].name for feed in formed.feeds for column in feed.columns)
        return {name}.union(*map(self.signals.behind, feeding))

    @cached_property
    def sampling(self) -> dict[str, Sampling]:
        """The watched signals that need not be read as often as the rules of conduct ask, with what each needs."""
        asked = asked_by_signal(self.method_inputs, self.measurements, self.settings.conduct)
        judged = sampling_of(self._judged, asked, self.signals, self.formed, self.agreement)
        return self._spot_behind | judged

    @cached_property
    def closer_sampling(self) -> dict[str, Sampling]:
        """The signals that must be read more often than the rules of conduct ask of all."""
        inputs = self.method_inputs
        needs = closer_by_signal(inputs, self.measurements, self.settings.conduct) if inputs else {}
        return {
            name: need
            for name, need in needs.items()
            if need.every and microseconds(need.every) < self.reading_interval
        }

    @cached_property
    def on_spot_readings(self) -> frozenset[str]:
        """The watched signals that have no value until somebody, or a sampler, has taken a reading."""
        return frozenset(name for name in self.watched if not self.signals.spot.isdisjoint(self.behind(name)))

    def is_seldom_read(self, name: str) -> bool:
        """Whether a watched signal may be without readings until a run has begun."""
        return name in self.on_spot_readings or (name in self.sampling and self.sampling[name].every is None)

    @cached_property
    def measurements(self) -> dict[str, Measurement]:
        """How each of the method's inputs is measured, by its key. Constants are left out."""
        slots = self.method_inputs.slots if self.method_inputs else {}
        return {key: self._measurement(slot.signal) for key, slot in slots.items() if slot.signal is not None}

    def _measurement(self, name: str) -> Measurement:
        channels = self.signals.sources(name)
        junctions = {self.signals.channels[channel].junction_channel for channel in channels}
        dimension = self.unit(name).dimension
        alike = [one for one in channels if self.unit(one).dimension == dimension]
        sensors = {one: self._sensor(one) for one in alike if one not in junctions}
        parts = (self.signals.derived.get(part) for part in self.signals.parts(name))
        return Measurement(
            name,
            channels,
            max(len(sensors), 1),
            sensors,
            by_hand=bool(channels) and all(map(self.is_manual, channels)),
            by_differential=any(derived and derived.meter for derived in parts),
            from_head=self._is_from_head(name, channels),
        )

    def _is_from_head(self, name: str, channels: Sequence[str]) -> bool:
        transmitters = (self.signals.channels[channel].transmitter for channel in channels)
        if any(one and one.apply == "square_root" for one in transmitters):
            return True
        dimensions = {self.unit(channel).dimension for channel in channels}
        return PRESSURE in dimensions and self.unit(name).dimension not in dimensions

    def _sensor(self, name: str) -> Sensor:
        unit = self.unit(name)
        stated = self.signals.stated.get(name)
        systematic = stated.size * unit.scale if stated and not stated.relative else 0.0
        calibration = self.signals.channels[name].calibration
        return Sensor(systematic, unit.datum == "gauge", len(calibration.actual) if calibration else 0)

    @cached_property
    def checked_ranges(self) -> dict[str, tuple[float, float]]:
        """The thermometers that have failed if their mean lies outside a range, each with that range."""
        channels = self.signals.channels if self.agreement.rules.within_checks else {}
        ranges = {name: checked_range(one) for name, one in channels.items() if is_temperature(self.unit(name))}
        return {name: found for name, found in ranges.items() if found}

    def is_outside_check(self, name: str, mean: float) -> bool:
        found = self.checked_ranges.get(name)
        return found is not None and (mean < found[0] or mean > found[1])

    @cached_property
    def checked_analysers(self) -> tuple[str, ...]:
        """The channels behind the watched signals that have drift checks, or must have them."""
        channels = {name: self.signals.channels[name] for name in self.judged_channels}
        return tuple(name for name, channel in channels.items() if channel.drift_checks or channel.greatest_drift)

    def unit(self, name: str) -> Unit:
        return self.columns[self.index[name]].unit

    def is_manual(self, name: str) -> bool:
        return name in self.signals.channels and self.signals.channels[name].manual

    def unwired(self) -> list[str]:
        """The channels that only a recording can fill."""
        filled = self.signals.spot.union(*(device.channels for device in self.devices.values()))
        return [
            name for name, channel in self.signals.channels.items() if channel.device is None and name not in filled
        ]
