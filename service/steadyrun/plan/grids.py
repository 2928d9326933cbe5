"""Grids: several channels that measure one quantity."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Set
from dataclasses import dataclass
from fnmatch import translate
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.errors import Fault, Faults
from steadyrun.core.records import Floats
from steadyrun.core.units import Unit, unit_or_label
from steadyrun.methods.outcome import Amount
from steadyrun.physics.grid_layout import failures_allowed
from steadyrun.plan.signal_parts import Signal, all_finite, near_name, read_signal_amount, read_sound_keys

_MOST_REDUNDANT = 3  # sensors are doubled or tripled; more points than that survey a duct


@dataclass(frozen=True)
class GridSettings:
    """One table under [grids], as written. `areas` and `velocities` count only in proportion, so they have no unit."""

    channels: tuple[str, ...] | str = ()
    unit: str | None = None
    positions: tuple[tuple[float, float], ...] | None = None
    areas: tuple[float, ...] | None = None
    velocities: tuple[float, ...] | None = None
    failures_allowed: int | None = None
    tolerance: str | float | None = None
    systematic: str | float | None = None
    fixed_point: str | None = None
    description: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """A checked grid: channels that measure one quantity, with their weights.

    A point's value in the grid's unit is value × factor + shift.

    With a `tolerance`, the points are redundant sensors whose means may differ by no more than that.
    In a grid that `is_traverse`, each point is read by hand or by a sampler. Its `fixed_point` is a channel
    in the same plane that tells how the grid scatters in time, where the points have too few readings.
    """

    points: tuple[str, ...]
    columns: NDArray[np.intp]
    weights: Floats
    weighted: bool
    has_velocities: bool
    positions: tuple[tuple[float, float], ...] | None
    failures_allowed: int
    unit: Unit
    factors: Floats
    shifts: Floats
    tolerance: Amount | None
    systematic: Amount | None
    description: str
    is_traverse: bool
    fixed_point: str | None

    @property
    def most_carried(self) -> int:
        """With more failed points than this, the grid has no value. Short of it, the plant can still be watched.

        A traverse's unread points have no known offsets at which they could be carried.
        """
        return self.failures_allowed if self.is_traverse else max(self.failures_allowed, len(self.points) // 2)

    @property
    def is_redundant(self) -> bool:
        """Whether the points measure at one place, so that their spread says nothing of a duct."""
        return self.tolerance is not None and len(self.points) <= _MOST_REDUNDANT

    def in_grid_unit(self, values: Floats) -> Floats:
        """The points' values, along the last axis and each in its own unit, in the unit of the grid."""
        return values * self.factors + self.shifts


def _natural(name: str) -> list[tuple[int, str]]:
    """TE2 before TE10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part.lstrip("0")), part.lstrip("0")) if odd % 2 else (0, part) for odd, part in enumerate(parts)]


def _convertible(one: Unit, other: Unit) -> bool:
    data = {one.datum, other.datum}
    if "label" in data or not one.name or not other.name:
        return one == other
    return one.dimension == other.dimension and (len(data) == 1 or data in ({"", "absolute"}, {"", "difference"}))


def _list_faults(settings: GridSettings, count: int) -> Faults:
    for key in ("positions", "areas", "velocities"):
        items = getattr(settings, key)
        if items is None:
            continue
        if len(items) != count:
            yield key, f"has {len(items)} entries for {count} points; give one for each, in their order"
        elif key != "positions":
            if not all(0 < item < math.inf for item in items):
                yield key, "every entry must be a number above zero"
        elif not all(map(all_finite, items)) or len(set(items)) < count:
            yield key, "give each point its own finite [x, y]"
    if settings.failures_allowed is not None and not 0 <= settings.failures_allowed < count:
        yield "failures_allowed", f"must lie between 0 and {count - 1}, as the grid has {count} points"


class GridReader:
    """Reads grids against the plan's channels, appending to `faults`. `spot` are those with spot readings."""

    def __init__(self, channels: Mapping[str, Signal], spot: Set[str], faults: list[Fault]) -> None:
        self._channels = channels
        self._spot = spot
        self._columns = {name: column for column, name in enumerate(channels)}
        self._faults = faults

    def read(self, name: str, table: object) -> Grid:
        key = f"grids.{name}"
        settings = read_sound_keys(GridSettings, table, ("grids", name), self._faults)
        points = self._points(settings.channels, f"{key}.channels")
        units = [self._channels[point].unit for point in points]
        unit = units[0] if units and settings.unit is None else unit_or_label(settings.unit or "")
        self._check_units(points, unit, f"{key}.{'channels' if settings.unit is None else 'unit'}")
        self._check_fixed_point(settings.fixed_point, unit, f"{key}.fixed_point")
        problems = dict(_list_faults(settings, len(points))) if points else {}
        self._faults += [Fault(f"{key}.{part}", message) for part, message in problems.items()]
        weights = np.ones(len(points))
        for shares in (settings.areas, settings.velocities):
            if shares and points and not problems:
                weights *= np.array(shares) / max(shares)
        allowed = settings.failures_allowed
        return Grid(
            points=points,
            columns=np.array([self._columns[point] for point in points], dtype=np.intp),
            weights=weights / (weights.sum() or 1),
            weighted=bool(settings.areas or settings.velocities),
            has_velocities=bool(settings.velocities),
            positions=None if problems else settings.positions,
            failures_allowed=failures_allowed(len(points)) if allowed is None else allowed,
            unit=unit,
            factors=np.array([own.factor / unit.factor for own in units]),
            shifts=np.array([(own.offset - unit.offset) / unit.factor for own in units]),
            tolerance=read_signal_amount(settings.tolerance, unit, f"{key}.tolerance", self._faults),
            systematic=read_signal_amount(settings.systematic, unit, f"{key}.systematic", self._faults),
            description=settings.description,
            is_traverse=bool(points) and all(point in self._spot for point in points),
            fixed_point=settings.fixed_point,
        )

    def _points(self, listed: tuple[str, ...] | str, key: str) -> tuple[str, ...]:
        if not listed and not any(fault.key == key for fault in self._faults[-20:]):
            self._faults.append(Fault(key, 'list the points by name or pattern, such as ["TE1*"]'))
        points: dict[str, None] = {}
        for entry in [listed] if listed and isinstance(listed, str) else listed:
            matches = [entry] if entry in self._channels else self.matches(entry)
            if not matches:
                advice = near_name(entry, self._channels, self._faults)
                self._faults.append(Fault(key, f'no channel matches "{entry}"; {advice}'))
            elif entry in points:
                self._faults.append(Fault(key, f'"{entry}" is listed twice; a point counts once'))
            points |= dict.fromkeys(matches)
        return tuple(points)

    @cached_property
    def _sorted_names(self) -> list[str]:
        return sorted(self._channels)

    def matches(self, pattern: str) -> list[str]:
        """The channels that a pattern names, in natural order."""
        names = self._sorted_names
        start = re.split(r"[*?\[]", pattern)[0]
        candidates = names[bisect_left(names, start) : bisect_left(names, start + "\U0010ffff")]
        return sorted(filter(re.compile(translate(pattern)).match, candidates), key=_natural)

    def _check_fixed_point(self, name: str | None, unit: Unit, key: str) -> None:
        if name is None:
            return
        if name in self._channels:
            self._check_units((name,), unit, key)
        else:
            advice = near_name(name, self._channels, self._faults)
            self._faults.append(Fault(key, f'there is no channel "{name}"; {advice}'))

    def _check_units(self, points: tuple[str, ...], unit: Unit, key: str) -> None:
        examples = {self._channels[point].unit: point for point in reversed(points)}
        for own, point in examples.items():
            if clash := next((other for other in (unit, *examples) if not _convertible(own, other)), None):
                message = f'{point} is in "{own.name}", which does not convert to "{clash.name}"'
                self._faults.append(Fault(key, f"{message}; a grid takes units of one kind"))
                return
