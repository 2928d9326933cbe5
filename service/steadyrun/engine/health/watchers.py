"""Alerts that follow from arrays of scans: violated criteria, and failed sensors and grids."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from steadyrun.core.events import Event
from steadyrun.core.readings import is_excluded, is_unusable
from steadyrun.core.records import CriterionReading, Finding, Flags, Qualities, Scans, Times, microseconds
from steadyrun.engine.criteria.states import MET, VIOLATED, CriteriaStates, describe
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.health.hovering import Hovering
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

MOST_SENSOR_ALERTS = 25
"""Our choice: about a screenful. Further failed signals share one alert, so that they do not bury other alerts."""
_NOT_CHANGING = np.iinfo(np.int64).max
"""In place of the time since which a cause has lasted: later than any scan, so no delay from it ever runs out."""
_ADVICE = {
    Quality.NO_DATA: "Check its topic or column, or enter a manual reading.",
    Quality.REFUSED: "Check its address or node with `steadyrun probe`.",
    Quality.STALE: "Check that its source still sends, or enter a new manual reading.",
    Quality.RETAINED: "Only an old stored message has come. Check that its source still sends.",
    Quality.OUT_OF_RANGE: "Check the sensor, its scaling and its byte order with `steadyrun probe`.",
}
_AWAITED = (Quality.NO_DATA, Quality.RETAINED)
"""The qualities of a channel whose source has yet to send its first reading."""


class Switch(NamedTuple):
    """A latch's column going on or off, in the scan of `row`."""

    row: int
    column: int
    on: bool


class Latch:
    """A delayed switch for each column.

    It goes on once `present` has lasted `delay`, and off once `gone` has lasted `clear_delay`.
    """

    def __init__(self, on: Flags, delay: int, clear_delay: int) -> None:
        self.on = on
        self._delay = delay
        self._clear_delay = clear_delay
        self._since: Times = np.full(len(on), _NOT_CHANGING)

    def push(self, times: Times, present: Flags, gone: Flags) -> list[Switch]:
        """Each switching, in the order of the scans."""
        may_switch = np.where(self.on, gone.any(axis=0), present.any(axis=0))
        self._since[~may_switch] = _NOT_CHANGING
        moments: list[int] = times.tolist()
        switches: list[Switch] = []
        for column in np.flatnonzero(may_switch).tolist():
            switches += self._follow(column, moments, present[:, column].tolist(), gone[:, column].tolist())
        return sorted(switches)

    def _follow(self, column: int, times: list[int], present: list[bool], gone: list[bool]) -> Iterator[Switch]:
        on = bool(self.on[column])
        since = int(self._since[column])
        for row, time in enumerate(times):
            has_cause = gone[row] if on else present[row]
            since = min(since, time) if has_cause else _NOT_CHANGING
            delay = self._clear_delay if on else self._delay
            if time - since >= delay:
                on = not on
                since = _NOT_CHANGING
                yield Switch(row, column, on)
        self.on[column] = on
        self._since[column] = since


class CriterionWatcher:
    """The source of the alerts for violated criteria. An unknown criterion neither raises its alert nor clears it."""

    def __init__(self, plan: Plan, book: AlertBook) -> None:
        self._criteria = plan.criteria
        self._book = book
        self._keys = [("criterion", criterion.name) for criterion in plan.criteria]
        active = book.of("criteria")
        self._obsolete = [key for key in active if key not in self._keys]
        settings = plan.settings.alerts
        on = np.array([key in active for key in self._keys], bool)
        delay = microseconds(settings.delay)
        self._latch = Latch(on, delay, microseconds(settings.clear_delay))
        is_damped = settings.clear_delay or settings.hysteresis
        self._hovering = None if is_damped else Hovering(plan, on)
        self._hysteresis = settings.hysteresis

    def push(self, times: Times, verdicts: CriteriaStates) -> list[Event]:
        events: list[Event] = [self._book.clear(int(times[0]), key) for key in self._obsolete]
        self._obsolete = []
        violated = verdicts.state == VIOLATED
        gone = verdicts.state == MET
        if self._hysteresis:
            near_limit = verdicts.used > 1 - self._hysteresis
            gone &= ~near_limit
        if self._hovering:
            gone = self._hovering.has_settled(times, verdicts)
        for row, number, on in self._latch.push(times, violated, gone):
            time = int(times[row])
            if on:
                finding = self._finding(number, verdicts.reading(number, row))
                events.append(self._book.announce(time, "criteria", finding))
            else:
                events.append(self._book.clear(time, self._keys[number]))
        return events

    def _finding(self, number: int, reading: CriterionReading) -> Finding:
        criterion = self._criteria[number]
        advice = f"Check {criterion.signal} and what controls it. The limit is from {criterion.source}."
        return Finding(*self._keys[number], describe(criterion, reading), advice)


class SensorWatcher:
    """The source of the alerts for failed sensors and grids.

    A dead device has one alert of its own, so its channels and grids raise none here.
    """

    def __init__(self, plan: Plan, book: AlertBook) -> None:
        self._plan = plan
        self._book = book
        self._keys = [("grid" if signal.role == "grid" else "sensor", signal.name) for signal in plan.signals.signals]
        active = book.of("sensors")
        self._obsolete = sorted(active.keys() - set(self._keys))
        self._announced = set(active) - set(self._obsolete)
        on = np.array([key in active for key in self._keys], bool)
        self._latch = Latch(on, plan.longest_gap, plan.longest_gap)
        self._start: int | None = None
        traverses = (grid.points for grid in plan.signals.grids.values() if grid.is_traverse)
        points = set(plan.signals.sampled).union(*traverses)
        self._is_traversed = np.array([signal.name in points for signal in plan.signals.signals], bool)

    def push(self, signals: Scans) -> list[Event]:
        times = signals.times
        quality = signals.quality[:, : len(self._keys)]
        events: list[Event] = [self._book.clear(int(times[0]), key) for key in self._obsolete]
        self._obsolete = []
        if self._start is None:
            self._start = int(times[0])
        failing, sound = self._causes(times, quality, self._start)
        failed = int(np.count_nonzero(self._latch.on))
        for row, switches in groupby(self._latch.push(times, failing, sound), key=lambda switch: switch.row):
            time = int(times[row])
            for _, column, on in switches:
                failed += 1 if on else -1
                events += self._switched(time, column, quality[row], on=on)
            events += self._book.watch(time, "more sensors", self._overflow(failed))
        return events + self._book.watch(int(times[-1]), "more sensors", self._overflow(failed))

    def _switched(self, time: int, column: int, quality: Qualities, *, on: bool) -> list[Event]:
        key = self._keys[column]
        is_grid = key[0] == "grid"
        if on and (is_grid or len(self._announced) < MOST_SENSOR_ALERTS):
            self._announced.add(key)
            return [self._book.announce(time, "sensors", self._finding(column, quality))]
        if not on and key in self._announced:
            self._announced.remove(key)
            return [self._book.clear(time, key)]
        return []

    def _causes(self, times: Times, quality: Qualities, start: int) -> tuple[Flags, Flags]:
        """Where each signal is failing, and where it is sound. It may be neither."""
        bad = is_unusable(quality)
        if not bad.any():
            return bad, ~bad
        # A slow source gets one window to send its first reading.
        in_first_window = times < start + self._plan.window
        awaited = np.isin(quality, _AWAITED) & in_first_window[:, None]
        # The point of a traverse waits for its turn.
        awaited |= np.isin(quality, (Quality.NO_DATA, Quality.STALE)) & self._is_traversed
        unexplained = bad & ~awaited & (quality != Quality.DEVICE_DOWN) & (quality != Quality.NOT_RECEIVED)
        excluded = is_excluded(quality)
        # A derived signal that lacks an input is covered by that input's alert.
        failing = unexplained & ~excluded & (quality != Quality.BAD_INPUT)
        sound = ~bad | excluded
        for name, grid in self._plan.signals.grids.items():
            failed = bad[:, grid.columns]
            if failed.any():
                column = self._plan.index[name]
                failing[:, column] = unexplained[:, grid.columns].sum(axis=1) > grid.failures_allowed
                sound[:, column] = failed.sum(axis=1) <= grid.failures_allowed
        return failing, sound

    def _finding(self, column: int, quality: Qualities) -> Finding:
        kind, name = self._keys[column]
        if grid := self._plan.signals.grids.get(name):
            failed = np.count_nonzero(is_unusable(quality[grid.columns]))
            message = (
                f"{failed} of the {len(grid.points)} points of {name} have failed, and {grid.failures_allowed} may"
            )
            return Finding(kind, name, message, "Mend its failed points: a run is not valid like this.")
        reason = Quality(quality[column])
        message = f"{name} has no usable reading: {reason.label.replace('_', ' ')}"
        return Finding(kind, name, message, _ADVICE.get(reason, "Check the sensor and its wiring."))

    def _overflow(self, failed: int) -> list[Finding]:
        """One finding for all the failed signals that have no alert of their own."""
        more = failed - len(self._announced)
        advice = "The table of channels, or `steadyrun probe`, lists them."
        return [Finding("sensor", "more", f"{more} more signals have no usable reading", advice)] if more else []
