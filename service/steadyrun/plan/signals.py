"""The signals of a plan: its channels, then its grids, then what is derived from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.errors import Fault
from steadyrun.core.units import unit_or_label
from steadyrun.methods.outcome import Amount
from steadyrun.plan.arithmetic import Scope
from steadyrun.plan.channels import ChannelSettings, read_channels
from steadyrun.plan.derived import Derived, read_derived, unit_of
from steadyrun.plan.grids import Grid, GridReader
from steadyrun.plan.samplers import Sampler, read_samplers
from steadyrun.plan.shared_errors import SharedErrorReader, SharedErrors
from steadyrun.plan.signal_parts import Signal, read_signal_amount

__all__ = ["ChannelSettings", "Grid", "Signal", "SignalPlan", "read_signals"]

BAROMETER_STEP = 1.0  # Pa; small beside any barometer's error


@dataclass(frozen=True, eq=False)
class SignalPlan:
    """A plan's channels, grids and derived signals.

    `channels` are the columns of raw scans, and `signals` those of converted ones. The points of `samplers` are
    the last channels, and have no raw values.

    `derived` is in the order of calculation. `stated` holds the signals' own systematic uncertainties,
    `calibrations` those of channels' calibrations, and `shared` those under [errors]. `at_higher_barometer` has the
    derived signals again, with a constant barometer raised by `BAROMETER_STEP`, to find what its error does to them.
    """

    channels: dict[str, ChannelSettings]
    signals: tuple[Signal, ...]
    index: dict[str, int]
    grids: dict[str, Grid]
    derived: dict[str, Derived]
    at_higher_barometer: dict[str, Derived]
    stated: dict[str, Amount]
    calibrations: dict[str, Amount]
    shared: SharedErrors
    samplers: dict[str, Sampler]

    @cached_property
    def sampled(self) -> dict[str, Sampler]:
        """The sampler of each point that has one."""
        return {point: sampler for sampler in self.samplers.values() for point in sampler.points}

    @cached_property
    def spot(self) -> frozenset[str]:
        """The signals that have only spot readings: manual channels, samplers' points, and what rests on them alone."""
        names = {name for name, channel in self.channels.items() if channel.manual} | self.sampled.keys()
        names |= {name for name, grid in self.grids.items() if grid.is_traverse}
        for name, derived in self.derived.items():
            if derived.inputs and names.issuperset(derived.inputs):
                names.add(name)
        return frozenset(names)

    @cached_property
    def integrators(self) -> frozenset[str]:
        """The counters that are read by hand and give a rate, which is that of the time before each reading."""
        counters = {name: one.counter for name, one in self.channels.items() if one.manual and one.counter}
        sizes = {name: counter.size(self.signals[self.index[name]].unit) for name, counter in counters.items()}
        return frozenset(name for name, (_, is_rate) in sizes.items() if is_rate)

    def sources(self, name: str) -> tuple[str, ...]:
        """The channels behind a signal, measured cold junctions included."""
        named = [
            point for part in self.parts(name) for point in (self.grids[part].points if part in self.grids else [part])
        ]
        junctions = [self.channels[point].junction_channel for point in named if point in self.channels]
        return tuple(point for point in dict.fromkeys([*named, *junctions]) if point and point in self.channels)

    def behind(self, name: str) -> set[str]:
        """A signal and every other that it rests on."""
        sources = self.sources(name)
        analysers = (self.sampled[point].analyser for point in sources if point in self.sampled)
        return {*self.parts(name), *sources, *analysers}

    def parts(self, name: str) -> list[str]:
        """A signal and all that it is derived from, each after its own inputs."""
        if name not in self.derived:
            return [name]
        needed = {name}
        for part in reversed(self.derived):
            if part in needed:
                needed.update(self.derived[part].inputs)
        measured = sorted(needed - self.derived.keys(), key=self.index.__getitem__)
        return measured + [part for part in self.derived if part in needed]


def _new_names(
    section: str, tables: Mapping[str, object], taken: Mapping[str, Signal], faults: list[Fault]
) -> dict[str, object]:
    for name in tables:
        if name in taken:
            faults.append(Fault(f"{section}.{name}", f"a {taken[name].role} has this name; choose another"))
    return {name: table for name, table in tables.items() if name not in taken}


def read_signals(
    channels: Mapping[str, object],
    grids: Mapping[str, object],
    derived: Mapping[str, object],
    barometer: float | str | None,
    faults: list[Fault],
    errors: Mapping[str, object] | None = None,
    samplers: Mapping[str, object] | None = None,
) -> SignalPlan:
    """Reads the plan's tables of signals and their errors.

    With faults the result still has every name, but must not be run.
    `barometer` is an absolute pressure in Pa, or the name of the signal that measures it.
    """
    settings = read_channels(channels, faults)
    valves, points = read_samplers(samplers or {}, settings, faults)
    settings |= points
    units = {text: unit_or_label(text) for text in {channel.unit for channel in settings.values()}}
    signals = {name: Signal(name, units[channel.unit], "channel") for name, channel in settings.items()}
    stated = {
        name: read_signal_amount(channel.systematic, signals[name].unit, f"channels.{name}.systematic", faults)
        for name, channel in settings.items()
    }
    calibrations = {
        name: read_signal_amount(
            channel.calibration.systematic, signals[name].unit, f"channels.{name}.calibration.systematic", faults
        )
        for name, channel in settings.items()
        if channel.calibration
    }
    spot = {name for name, channel in settings.items() if channel.manual} | points.keys()
    reader = GridReader(dict(signals), spot, faults)
    read_grids = {name: reader.read(name, table) for name, table in _new_names("grids", grids, signals, faults).items()}
    signals |= {name: Signal(name, grid.unit, "grid") for name, grid in read_grids.items()}
    stated |= {name: grid.systematic for name, grid in read_grids.items()}
    derived = _new_names("derived", derived, signals, faults)
    signals |= {name: Signal(name, unit_of(table), "derived") for name, table in derived.items()}
    formulas = read_derived(derived, Scope(signals, read_grids, barometer, faults))
    raised = formulas
    if isinstance(barometer, float):
        raised = read_derived(derived, Scope(signals, read_grids, barometer + BAROMETER_STEP, []))
    stated |= {name: formula.systematic for name, formula in formulas.items()}
    return SignalPlan(
        channels=settings,
        signals=tuple(signals.values()),
        index={name: column for column, name in enumerate(signals)},
        grids=read_grids,
        derived=formulas,
        at_higher_barometer=raised,
        stated={name: margin for name, margin in stated.items() if margin is not None},
        calibrations={name: margin for name, margin in calibrations.items() if margin is not None},
        shared=SharedErrorReader(signals, read_grids, reader, faults).read(errors or {}),
        samplers=valves,
    )
