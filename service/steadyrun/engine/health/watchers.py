"""Alerts that follow from arrays of scans: violated criteria, and failed sensors and grids."""

from collections.abc import Iterator

import numpy as np

from steadyrun.core.events import Event
from steadyrun.core.records import Finding, Flags, Qualities, Scans, Times, microseconds
from steadyrun.engine.criteria.states import MET, VIOLATED, CriteriaStates, describe
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

MOST_SENSOR_ALERTS = 25
_NOT_CHANGING = np.iinfo(np.int64).max
_ADVICE = {
    Quality.NO_DATA: "Check its topic or column, or enter a manual reading.",
    Quality.REFUSED: "Check its address or node with `steadyrun probe`.",
    Quality.STALE: "Check that its source still sends, or enter a new manual reading.",
    Quality.RETAINED: "Only an old stored message has come. Check that its source still sends.",
    Quality.OUT_OF_RANGE: "Check the sensor, its scaling and its byte order with `steadyrun probe`.",
}
_AWAITED = (Quality.NO_DATA, Quality.RETAINED)


class Latch:
    """For each column, goes on once `present` has lasted `delay`, and off once `gone` has lasted `clear_delay`."""

    def __init__(self, on: Flags, delay: int, clear_delay: int) -> None:
        self.on, self._delays = on, (delay, clear_delay)
        self._since: Times = np.full(len(on), _NOT_CHANGING)

    def push(self, times: Times, present: Flags, gone: Flags) -> list[tuple[int, int, bool]]:
        """Row, column and new state of each change, in order."""
        stirring = np.where(self.on, gone.any(axis=0), present.any(axis=0))
        self._since[~stirring] = _NOT_CHANGING
        moments: list[int] = times.tolist()
        changes = (
            change
            for column in np.flatnonzero(stirring).tolist()
            for change in self._follow(column, moments, (present[:, column].tolist(), gone[:, column].tolist()))
        )
        return sorted(changes)

    def _follow(self, column: int, times: list[int], causes: tuple[list[bool], ...]) -> Iterator[tuple[int, int, bool]]:
        on, since = bool(self.on[column]), int(self._since[column])
        for row, time in enumerate(times):
            since = min(since, time) if causes[on][row] else _NOT_CHANGING
            if time - since >= self._delays[on]:
                on, since = not on, _NOT_CHANGING
                yield row, column, on
        self.on[column], self._since[column] = on, since


class CriterionWatcher:
    """An unknown criterion neither raises its alert nor clears it."""

    def __init__(self, plan: Plan, book: AlertBook) -> None:
        self._criteria, self._book, settings = plan.criteria, book, plan.settings.alerts
        self._keys, active = [("criterion", criterion.name) for criterion in plan.criteria], book.of("criteria")
        self._obsolete = [key for key in active if key not in self._keys]
        on = np.array([key in active for key in self._keys], bool)
        self._latch = Latch(on, microseconds(settings.delay), microseconds(settings.clear_delay))
        self._hysteresis = settings.hysteresis

    def push(self, times: Times, verdicts: CriteriaStates) -> list[Event]:
        events: list[Event] = [self._book.clear(int(times[0]), key) for key in self._obsolete]
        self._obsolete = []
        gone = verdicts.state == MET
        if self._hysteresis:
            gone &= ~(verdicts.used > 1 - self._hysteresis)
        for row, number, on in self._latch.push(times, verdicts.state == VIOLATED, gone):
            time, criterion = int(times[row]), self._criteria[number]
            if on:
                advice = f"Check {criterion.signal} and what controls it. The limit is from {criterion.source}."
                finding = Finding(*self._keys[number], describe(criterion, verdicts.reading(number, row)), advice)
            events.append(
                self._book.announce(time, "criteria", finding) if on else self._book.clear(time, self._keys[number])
            )
        return events


class SensorWatcher:
    """A dead device has one alert of its own, so its channels and grids raise none here."""

    def __init__(self, plan: Plan, book: AlertBook) -> None:
        self._plan, self._book, self._count = plan, book, len(plan.signals.signals)
        self._keys = [("grid" if signal.role == "grid" else "sensor", signal.name) for signal in plan.signals.signals]
        active = book.of("sensors")
        self._obsolete = sorted(active.keys() - set(self._keys))
        self._announced = set(active) - set(self._obsolete)
        self._latch = Latch(np.array([key in active for key in self._keys], bool), plan.longest_gap, plan.longest_gap)
        self._start: int | None = None

    def push(self, signals: Scans) -> list[Event]:
        times, quality = signals.times, signals.quality[:, : self._count]
        events: list[Event] = [self._book.clear(int(times[0]), key) for key in self._obsolete]
        self._obsolete = []
        self._start = int(times[0]) if self._start is None else self._start
        for row, column, on in self._latch.push(times, *self._causes(times, quality, self._start)):
            time, key = int(times[row]), self._keys[column]
            if on and (key[0] == "grid" or len(self._announced) < MOST_SENSOR_ALERTS):
                self._announced.add(key)
                events.append(self._book.announce(time, "sensors", self._finding(column, quality[row])))
            elif not on and key in self._announced:
                self._announced.remove(key)
                events.append(self._book.clear(time, key))
        return events + self._book.watch(int(times[-1]), "more sensors", self._overflow())

    def _causes(self, times: Times, quality: Qualities, start: int) -> tuple[Flags, Flags]:
        """Where each signal is failing, and where it is sound. It may be neither."""
        bad = quality > np.uint8(Quality.ESTIMATED)
        if not bad.any():
            return bad, ~bad
        # A slow source gets one window to send its first reading.
        awaited = np.isin(quality, _AWAITED) & (times < start + self._plan.window)[:, None]
        unexplained = bad & ~awaited & (quality != Quality.DEVICE_DOWN)
        excluded = quality == Quality.EXCLUDED
        failing, sound = unexplained & ~excluded & (quality != Quality.BAD_INPUT), ~bad | excluded
        for name, grid in self._plan.signals.grids.items():
            if (failed := bad[:, grid.columns]).any():
                column = self._plan.index[name]
                failing[:, column] = unexplained[:, grid.columns].sum(axis=1) > grid.failures_allowed
                sound[:, column] = failed.sum(axis=1) <= grid.failures_allowed
        return failing, sound

    def _finding(self, column: int, quality: Qualities) -> Finding:
        kind, name = self._keys[column]
        if grid := self._plan.signals.grids.get(name):
            failed = np.count_nonzero(quality[grid.columns] > Quality.ESTIMATED)
            message = (
                f"{failed} of the {len(grid.points)} points of {name} have failed, and {grid.failures_allowed} may"
            )
            return Finding(kind, name, message, "Mend its failed points: a run is not valid like this.")
        reason = Quality(quality[column])
        message = f"{name} has no usable reading: {reason.label.replace('_', ' ')}"
        return Finding(kind, name, message, _ADVICE.get(reason, "Check the sensor and its wiring."))

    def _overflow(self) -> list[Finding]:
        more = int(np.count_nonzero(self._latch.on)) - len(self._announced)
        advice = "The table of channels, or `steadyrun probe`, lists them."
        return [Finding("sensor", "more", f"{more} more signals have no usable reading", advice)] if more else []
