"""Raw numbers to engineering values, with the reason for each that cannot be used."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from steadyrun.core.readings import is_unusable, is_usable
from steadyrun.core.records import Finding, from_datetime
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.counters import PulseCounter, Totals
from steadyrun.engine.conversion.sensors import (
    Rtds,
    ScanBuffer,
    Step,
    Thermocouples,
    Transmitters,
    columns_of,
)
from steadyrun.engine.findings import FindingLog
from steadyrun.physics.calibration import CorrectionTable, CorrectionTables, DriftChecks
from steadyrun.plan.channels import Calibration, ChannelSettings, DriftCheck, WaterLeg
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

Channels = Mapping[int, ChannelSettings]
_ALL = slice(None)
_ROUNDING = 1e-12  # 3000 × 0.1 must not fall outside valid = [0, 300]
_LONGEST_COUNTER_PAUSE = 10  # scans; our choice: a few missed scans pass, a restart does not
_FULL_SCALE_MARGIN = 1e-6  # of the top; several times the rounding of a float32


def _having(channels: Channels, key: str) -> dict[int, Any]:
    """One setting by column, of the channels that have it."""
    found = {column: getattr(channel, key) for column, channel in channels.items()}
    return {column: value for column, value in found.items() if value is not None and value != ()}


class _Scaling:
    """The first step, for all channels: it rejects reserved numbers, then applies scale and offset."""

    def __init__(self, channels: Channels) -> None:
        self._scales = np.array([channel.scale for channel in channels.values()])
        self._offsets = np.array([channel.offset for channel in channels.values()])
        # A layer holds at most one reserved number for each column, so that it takes one comparison.
        layers: list[dict[int, float]] = []
        for column, numbers in _having(channels, "reserved_numbers").items():
            with np.errstate(over="ignore"):  # a float32 source sends -999.9 as -999.900024
                spellings = {*numbers, *np.array(numbers, dtype=np.float32).tolist()}
            layers += [{} for _ in range(len(spellings) - len(layers))]
            for layer, number in zip(layers, spellings, strict=False):
                layer[column] = number
        self._reserved = [(columns_of(layer), np.array(list(layer.values()))) for layer in layers]

    def apply(self, buffer: ScanBuffer) -> None:
        values = buffer.values
        for columns, numbers in self._reserved:
            buffer.reject(columns, values.take(columns, axis=1) == numbers, Quality.NO_READING)
        buffer.reject(_ALL, ~np.isfinite(values), Quality.NOT_A_NUMBER)
        values *= self._scales
        values += self._offsets


class _Limits:
    """The step that rejects what lies outside inclusive bounds, and what a conversion could not cover."""

    def __init__(self, bounds: Mapping[int, tuple[float, float]]) -> None:
        columns = columns_of(bounds)
        are_adjacent = (np.diff(columns) == 1).all()
        self._columns = slice(columns[0], columns[-1] + 1) if are_adjacent else columns  # a slice needs no copy
        low, high = np.array(list(bounds.values())).T
        largest = np.finfo(float).max
        self._low = np.maximum(low - _ROUNDING * np.abs(low), -largest)
        self._high = np.minimum(high + _ROUNDING * np.abs(high), largest)

    def apply(self, buffer: ScanBuffer) -> None:
        values = buffer.values[:, self._columns]
        within = (values >= self._low) & (values <= self._high)
        buffer.reject(self._columns, ~within, Quality.OUT_OF_RANGE)


class _Polynomials:
    """The step that applies calibration polynomials, by Horner's rule. An offset is one of first degree."""

    def __init__(self, calibrations: Mapping[int, Calibration]) -> None:
        self._columns = columns_of(calibrations)
        terms = [one.polynomial or (one.offset or 0.0, 1.0) for one in calibrations.values()]
        length = max(map(len, terms))
        padded = [list(own) + [0.0] * (length - len(own)) for own in terms]
        self._coefficients = np.array(padded).T

    def apply(self, buffer: ScanBuffer) -> None:
        indicated = buffer.values[:, self._columns]
        actual = np.zeros_like(indicated)
        for coefficients in self._coefficients[::-1]:
            actual = actual * indicated + coefficients
        buffer.values[:, self._columns] = actual


class _Tables:
    """The step that applies calibration tables, and notes which channels read outside theirs."""

    def __init__(self, plan: SignalPlan, calibrations: Mapping[int, Calibration], log: FindingLog) -> None:
        self._plan = plan
        self._log = log
        self._columns = columns_of(calibrations)
        self._tables = CorrectionTables([CorrectionTable(one.indicated, one.actual) for one in calibrations.values()])
        self._outside = np.zeros(len(calibrations), dtype=bool)

    def apply(self, buffer: ScanBuffer) -> None:
        indicated = buffer.values.take(self._columns, axis=1)
        beyond = (indicated < self._tables.low) | (indicated > self._tables.high)
        outside = np.vstack([self._outside, beyond & is_usable(buffer.quality.take(self._columns, axis=1))])
        for row in np.flatnonzero((outside[1:] != outside[:-1]).any(axis=1)).tolist():
            self._outside = outside[row + 1]
            self._log.note(int(buffer.times[row]), self, list(self._findings()))
        buffer.values[:, self._columns] = indicated + self._tables.correction(indicated)

    def _findings(self) -> Iterator[Finding]:
        for place in np.flatnonzero(self._outside):
            signal = self._plan.signals[self._columns[place]]
            covered = f"{self._tables.low[place]:g} to {self._tables.high[place]:g} {signal.unit.name}".strip()
            yield Finding(
                "calibration_range",
                signal.name,
                f"{signal.name} reads outside its calibration, which covers {covered}",
                "The nearest point's correction is applied. Calibrate over the range of the test.",
            )


class _Drift:
    """The step that corrects one analyser for its drift between checks (PTC 4.3 IV-2)."""

    def __init__(self, column: int, checks: tuple[DriftCheck, ...]) -> None:
        self._column = column
        self._checks = DriftChecks(
            [(from_datetime(check.time), CorrectionTable(check.indicated, check.actual)) for check in checks]
        )

    def apply(self, buffer: ScanBuffer) -> None:
        buffer.values[:, self._column] += self._checks.correction(buffer.times, buffer.values[:, self._column])


class _WaterLeg:
    """The step that takes the head of a water leg off one pressure."""

    def __init__(self, column: int, leg: WaterLeg, unit: Unit) -> None:
        from steadyrun.physics.water_legs import head

        self._column = column
        self._leg = leg
        self._unit = unit
        self._head = head

    def apply(self, buffer: ScanBuffer) -> None:
        pressure = self._unit.to_si(buffer.values[:, self._column])
        head = self._head(self._leg.height, self._leg.temperature, pressure)
        buffer.values[:, self._column] -= head / self._unit.factor


def _grouped(settings: Mapping[int, Any], key: Callable[[Any], object]) -> dict[object, dict[int, Any]]:
    groups: dict[object, dict[int, Any]] = {}
    for column, one in settings.items():
        groups.setdefault(key(one), {})[column] = one
    return groups


def _steps(
    plan: SignalPlan, channels: Channels, interval: int, log: FindingLog, totals: Totals, run_start: int | None
) -> Iterator[Step]:
    """What follows scaling for some channels, in order."""
    if transmitters := _having(channels, "transmitter"):
        yield Transmitters(transmitters)
    if rtds := _having(channels, "rtd"):
        yield Rtds(plan, rtds)
    for of_one_type in _grouped(_having(channels, "thermocouple"), lambda one: one.type).values():
        yield Thermocouples(plan, of_one_type)
    for column, counter in _having(channels, "counter").items():
        own_start = run_start if channels[column].manual else None  # a logged rate is a scan's reading like any other
        yield PulseCounter(column, counter, plan.signals[column], _LONGEST_COUNTER_PAUSE * interval, totals, own_start)
    if tops := _having(channels, "full_scale"):  # the top itself is invalid, however it was rounded
        margins = {column: _FULL_SCALE_MARGIN * (abs(top) or 1) for column, top in tops.items()}
        yield _Limits({column: (-np.inf, top - margins[column]) for column, top in tops.items()})
    for is_table, group in _grouped(_having(channels, "calibration"), lambda one: bool(one.actual)).items():
        yield _Tables(plan, group, log) if is_table else _Polynomials(group)
    for column, checks in _having(channels, "drift_checks").items():
        yield _Drift(column, checks)
    for column, leg in _having(channels, "water_leg").items():
        yield _WaterLeg(column, leg, plan.signals[column].unit)
    yield _Limits({column: channel.valid or (-np.inf, np.inf) for column, channel in channels.items()})


class Conversion:
    """All the steps for all channels, in order. Thermocouples with a measured cold junction come last."""

    def __init__(self, plan: SignalPlan, interval: int, log: FindingLog, totals: Totals, run_start: int | None) -> None:
        channels = dict(enumerate(plan.channels.values()))
        self._steps: list[Step] = [_Scaling(channels)]
        groups = _grouped(channels, lambda channel: channel.junction_channel is not None)
        for needs_junction in (False, True):
            if needs_junction in groups:
                self._steps += _steps(plan, groups[needs_junction], interval, log, totals, run_start)

    def apply(self, buffer: ScanBuffer) -> None:
        for step in self._steps:
            step.apply(buffer)
        np.copyto(buffer.values, np.nan, where=is_unusable(buffer.quality))
