"""Signals' newest readings, as `/signals`, `/channels` and `/grids` give them."""

from dataclasses import dataclass

from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class SignalDocument:
    """`quality` is "good", "estimated", or the reason why there is no value.

    `held` marks a usable value that is not a new reading. `age_seconds` is since the last usable reading in the
    window. `count` counts each reading once. `slope` is per second. `detail` is the device's own word.
    """

    value: float | None
    unit: str
    quality: str
    mean: float | None = None
    std: float | None = None
    min: float | None = None
    max: float | None = None
    slope: float | None = None
    count: int = 0
    raw: float | None = None
    held: bool = False
    age_seconds: float | None = None
    detail: str | None = None


@dataclass(frozen=True)
class ChannelRow:
    """`source` is the device's name, or "manual", "grid" or "derived". The age is that of the last new reading."""

    name: str
    source: str
    description: str
    age_seconds: float | None
    reading: SignalDocument


@dataclass(frozen=True)
class ChannelPage:
    """`matching` signals meet the search. `not_good` counts over all signals."""

    matching: int
    not_good: int
    rows: list[ChannelRow]


@dataclass(frozen=True)
class GridPoint:
    """In the grid's unit. `estimate` stands in for a failed point, for as long as the grid carries it."""

    name: str
    position: tuple[float, float] | None
    weight: float
    quality: str
    value: float | None
    mean: float | None
    estimate: float | None


@dataclass(frozen=True)
class GridMap:
    name: str
    description: str
    failures_allowed: int
    reading: SignalDocument
    points: list[GridPoint]


def grid_map(plan: Plan, name: str, readings: dict[str, SignalDocument], offsets: dict[str, float]) -> GridMap:
    grid, whole, points = plan.signals.grids[name], readings[name], []
    for place, point in enumerate(grid.points):
        reading, factor, shift = readings[point], float(grid.factors[place]), float(grid.shifts[place])
        value, mean = (None if one is None else one * factor + shift for one in (reading.value, reading.mean))
        estimate = (
            whole.value + offsets[point] if value is None and whole.value is not None and point in offsets else None
        )
        position = grid.positions[place] if grid.positions else None
        points.append(GridPoint(point, position, float(grid.weights[place]), reading.quality, value, mean, estimate))
    return GridMap(name, grid.description, grid.failures_allowed, whole, points)
