"""A measuring plane, and the reduction of its grids (PTC 4.3 §4-4, §7-5.3). Temperatures are in K."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from steadyrun.core.arithmetic import sqrt, total
from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import MassFlow, Percent, PercentPoints, Points, Speed, TemperaturePoints
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.ducts import Duct
from steadyrun.methods.air_heater.traverse import Traverse
from steadyrun.methods.declarations import PTC_4_3, Declaration
from steadyrun.methods.guards import check_temperatures
from steadyrun.methods.requirements import constant
from steadyrun.methods.sheet import Absent, Sheet, intermediate
from steadyrun.methods.tables import given, needs, one_of
from steadyrun.physics import scatter
from steadyrun.physics.curves import interpolate
from steadyrun.physics.customary import RANKINE
from steadyrun.physics.scatter import weighted_mean

Draft = Annotated[float, Measured(kinds.DRAFT, 0)]

GASES = ("oxygen", "carbon_dioxide")
QUANTITIES = ("temperature", *GASES)
FEWEST_POINTS = 9  # §4-3.1
_PROFILES = ("velocity", "velocity_pressure", "traverse")
_WEAK_CORRELATION = 0.3  # §7-5.3.3


def _by_quantity(declaration: Declaration) -> dict[str, Declaration]:
    """A declaration for temperatures, and the same for each gas."""
    return {"temperature": declaration} | dict.fromkeys(GASES, replace(declaration, kind=kinds.PERCENT))


_PLAIN_VALUE = _by_quantity(PTC_4_3.measured("Value used", kinds.TEMPERATURE, "§4-4"))
_ARITHMETIC_MEAN = _by_quantity(PTC_4_3.measured("Arithmetic mean", kinds.TEMPERATURE, "§4-4"))
_WEIGHTED_MEAN = _by_quantity(
    PTC_4_3.step(
        "Flow-weighted mean",
        kinds.TEMPERATURE,
        "§4-4, eq. 4-4-1",
        "Σ weight × point / Σ weight; a weight is velocity / absolute temperature, or the velocity if the plan says so",
    )
)
_WEIGHTED_VALUE = _by_quantity(PTC_4_3.step("Value used", kinds.TEMPERATURE, "§4-4", "the flow-weighted mean"))
_DISTRIBUTION_INDEX = _by_quantity(
    PTC_4_3.step(
        "Spatial distribution index",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-7.4.1, eq. 5-7-8",
        "SDI = √(Σ(point − arithmetic mean)² / m), over m points",
    )
)
_SPATIAL_UNCERTAINTY = _by_quantity(
    PTC_4_3.step(
        "Spatial uncertainty",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-7.4.1, eq. 5-7-9",
        "Cs × SDI / √(m − 1), with Cs from Table 7-5.3.2-1",
    )
)
_WEIGHTING_UNCERTAINTY = _by_quantity(
    PTC_4_3.step(
        "Uncertainty of the weighting",
        kinds.TEMPERATURE_DIFFERENCE,
        "§7-5.3, eq. 7-5-10",
        "|arithmetic mean − weighted mean| × the velocities' relative uncertainty",
    )
)
_CORRELATION = PTC_4_3.step(
    "Correlation with the velocity",
    kinds.NUMBER,
    "§7-5.3.3, eq. 7-5-6",
    "Pearson's R between the points and their velocities",
)


@dataclass(frozen=True, kw_only=True)
class Plane:
    """A cross-section of a duct. With `composite`, its oxygen is that of gas mixed from all of its points.

    `fixed_velocity` is read at one point, only to tell how the weights scatter in time.
    """

    temperature: TemperaturePoints
    oxygen: PercentPoints | None = None
    carbon_dioxide: PercentPoints | None = None
    flow: MassFlow | None = None
    velocity: Annotated[Points, Measured(kinds.SPEED, 0)] | None = None
    velocity_pressure: Annotated[Points, Measured(kinds.DRAFT, 0)] | None = None
    weighting: Literal["none", "velocity", "mass"] = "none"
    velocity_uncertainty: Percent = 0.05
    fixed_velocity: Speed | None = None
    traverse: Traverse | None = None
    duct: Duct | None = None
    composite: bool = False

    def faults(self) -> Faults:
        yield from one_of(self, *_PROFILES, required=False)
        yield from self._profile_faults()
        if self.fixed_velocity is not None and self.weighting == "none":
            yield "fixed_velocity", "has no use without weighting; remove it"
        if self.composite:
            yield from needs(self, "for a composite sample", "oxygen", "traverse")
        if self.composite and self.traverse is not None and len(self.traverse.oxygen or ()) < 2:
            yield "traverse.oxygen", "give one for each point: a composite sample takes its spatial part from them"

    def _profile_faults(self) -> Faults:
        """A traverse that weights nothing may have other points than the grid."""
        if self.profile is None:
            if self.weighting != "none":
                yield "weighting", "needs the points' velocities; add traverse, velocity or velocity_pressure"
            return
        if self.traverse is not None and self.weighting == "none":
            return
        counts = [count for name in given(self, *QUANTITIES) if (count := len(getattr(self, name))) > 1]
        key = given(self, *_PROFILES)[0]
        if not counts:
            yield key, "there is no grid to weight; give the temperature as a list or a grid, or remove this"
        elif len(self.profile) != counts[0]:
            yield key, f"has {len(self.profile)} entries for {counts[0]} points; give one for each, in their order"

    @property
    def profile(self) -> Points | None:
        """The points' velocities or velocity pressures, as they are written."""
        if self.traverse is not None:
            return self.traverse.velocity_pressure
        return self.velocity_pressure if self.velocity is None else self.velocity

    def surplus(self, *keys: str) -> Faults:
        """A fault for each of the keys that is there, though it has no use at this plane."""
        for key in given(self, *keys):
            yield key, "has no use at this plane; remove it"


def _about_mean(points: Sequence[float]) -> list[float]:
    centre = scatter.mean(points)
    return [point - centre for point in points]


def distribution_index(points: Sequence[float]) -> float:
    """The root mean square about the arithmetic mean (eq. 5-7-8)."""
    return sqrt(scatter.mean([distance**2 for distance in _about_mean(points)]))


def spatial_uncertainty(count: int, index: float, *, uniform: bool = False) -> float:
    """Eq. 5-7-9 with Table 7-5.3.2-1. `uniform` is for an air inlet with no coil in service."""
    coefficient = 1.0 if uniform else interpolate((9, 16, 24), (1.7, 1.6, 1.0), min(max(count, 9), 24))
    return coefficient * index / math.sqrt(count - 1) if count > 1 else 0.0


def circle_radii(count: int) -> list[float]:
    """Where `count` equal-area points lie on one radius of a round duct, as shares of it (Fig. 4-3.1.2-1)."""
    return [math.sqrt((point + 0.5) / count) for point in range(count)]


@dataclass(frozen=True)
class Grid:
    """One quantity at one plane. `name` is dotted, as the result. A failed point is NaN and keeps its place."""

    name: str
    plane: Plane
    quantity: str
    uniform: bool = False

    @property
    def points(self) -> Points:
        points: Points = getattr(self.plane, self.quantity)
        return points

    @property
    def has_velocities(self) -> bool:
        profile = self.plane.profile
        if profile is None or self.is_composite:
            return False
        return len(self.points) > 1 and len(profile) == len(self.points)

    @property
    def is_composite(self) -> bool:
        return self.plane.composite and self.quantity == "oxygen"

    @property
    def surveyed(self) -> "Grid":
        """The points that show how the quantity is spread. A composite sample has the traverse's (§4-8.3.2)."""
        traverse = self.plane.traverse
        if traverse is None or not self.is_composite:
            return self
        return replace(self, plane=replace(self.plane, oxygen=traverse.oxygen, composite=False))

    @property
    def is_weighted(self) -> bool:
        return self.plane.weighting != "none" and self.has_velocities

    def declare(self, by_quantity: Mapping[str, Declaration]) -> Declaration:
        return by_quantity[self.quantity].of(self.in_words)

    @property
    def in_words(self) -> str:
        equipment, plane, quantity = self.name.split(".")
        return f"{plane} {quantity}".replace("_", " ") + f" of {equipment}"

    def value(self) -> float:
        """The mean that the calculation uses."""
        if self.quantity == "temperature":
            check_temperatures(self.name, *self.points)
        return self.weighted_mean() if self.is_weighted else scatter.mean(self.points)

    def weighted_mean(self) -> float:
        """Eq. 4-4-1: by mass, unless the plane asks for velocity."""
        weights = self._velocities()
        if self.plane.weighting != "velocity" and self.plane.traverse is not None:
            weights = self.plane.traverse.relative_mass_flows
        elif self.plane.weighting != "velocity":
            weights = [
                PTC_4_3.line("Mass flow, in proportion only", kinds.NUMBER, "eq. 4-4-1", weight / kelvin)
                for weight, kelvin in zip(weights, self._temperatures(), strict=True)
            ]
        pairs = self._paired(weights)
        if not sum(weight for _, weight in pairs) > 0:
            raise Impossible(f"{self.name} has no working point with a velocity above zero")
        return weighted_mean(pairs)

    def correlation(self) -> float | None:
        """Pearson's R against the velocity (eq. 7-5-6). There is none if either is the same everywhere."""
        pairs = self._paired(self._velocities())
        values = [value for value, _ in pairs]
        velocities = [velocity for _, velocity in pairs]
        if not pairs or min(values) == max(values) or min(velocities) == max(velocities):
            return None
        xs = _about_mean(values)
        ys = _about_mean(velocities)
        squares = total([x**2 for x in xs]) * total([y**2 for y in ys])
        return total([x * y for x, y in zip(xs, ys, strict=True)]) / sqrt(squares)

    def needs_weighting(self) -> bool:
        """§7-5.3.3. It needs the velocities."""
        shift = self.weighted_mean() - scatter.mean(self.points)
        return abs(self.correlation() or 0) >= _WEAK_CORRELATION or abs(shift) > _negligible_shift(self)

    def spatial_uncertainty(self) -> float:
        count = len(scatter.working(self.points))
        return spatial_uncertainty(count, distribution_index(self.points), uniform=self.uniform)

    def weighting_uncertainty(self) -> float:
        """Eq. 7-5-10, whether or not the weighted mean is used."""
        return abs(scatter.mean(self.points) - self.weighted_mean()) * self.plane.velocity_uncertainty

    def uncertainty(self) -> float:
        """What the grid adds to its instruments' systematic uncertainty (eq. 7-5-11)."""
        try:
            weighting = self.weighting_uncertainty() if self.has_velocities else 0.0
        except Impossible:  # the velocities are lost; the scatter still counts
            weighting = 0.0
        return math.hypot(self.spatial_uncertainty(), weighting)

    def _paired(self, weights: Sequence[float]) -> list[tuple[float, float]]:
        return [pair for pair in zip(self.points, weights, strict=True) if not math.isnan(sum(pair))]

    def _temperatures(self) -> list[float]:
        """At each point, for its density. The plane's mean stands in where there is none."""
        points = self.plane.temperature
        check_temperatures(f"{self.name.rpartition('.')[0]}.temperature", *points)
        mean = scatter.mean(points)
        if len(points) != len(self.points):
            return [mean] * len(self.points)
        return [mean if math.isnan(point) else point for point in points]

    def _velocities(self) -> list[float]:
        """In proportion only; from velocity pressures by eq. 4-4-4."""
        traverse = self.plane.traverse
        profile = list(self.plane.profile or ()) if traverse is None else traverse.relative_velocities
        if any(entry < 0 for entry in profile):
            raise Impossible(f"{self.name} cannot be weighted: a point's velocity reads below zero")
        if self.plane.velocity_pressure is None:
            return profile
        return [
            PTC_4_3.line("Velocity, in proportion only", kinds.NUMBER, "eq. 4-4-4", sqrt(head * kelvin))
            for head, kelvin in zip(profile, self._temperatures(), strict=True)
        ]


def write_grid(grid: Grid, sheet: Sheet) -> float:
    """Write the value used and, for several points, their statistics."""
    # An input without a reading cannot say whether it would be weighted.
    is_weighted = intermediate(grid.name, lambda: grid.is_weighted) is True
    declaration = grid.declare(_WEIGHTED_VALUE if is_weighted else _PLAIN_VALUE)
    value = sheet.result(grid.name, declaration, lambda: _value_used(grid, sheet))
    if not isinstance(value, Absent):
        sheet.attempt(f"{grid.name}_grid", lambda: _write_statistics(grid.surveyed, sheet, composite=grid.is_composite))
    return value


def _value_used(grid: Grid, sheet: Sheet) -> float:
    """The fixed velocity changes no value. An error in it scales the weighting's shift, which gives eq. 5-2-11."""
    value = grid.value()
    velocity = constant(grid.plane.fixed_velocity)
    if not (velocity and grid.is_weighted):
        return value
    error = velocity / sheet.decide(f"{grid.name} fixed velocity", velocity) - 1
    return value + error * (value - scatter.mean(grid.points)) if error else value


def _write_statistics(grid: Grid, sheet: Sheet, *, composite: bool) -> None:
    if len(grid.points) < 2:
        return
    prefix = f"{grid.name}_grid"
    sheet.put(f"{prefix}.arithmetic_mean", scatter.mean(grid.points), grid.declare(_ARITHMETIC_MEAN))
    sheet.put(f"{prefix}.distribution_index", distribution_index(grid.points), grid.declare(_DISTRIBUTION_INDEX))
    sheet.put(f"{prefix}.spatial_uncertainty", grid.spatial_uncertainty(), grid.declare(_SPATIAL_UNCERTAINTY))
    if len(grid.points) < FEWEST_POINTS:
        sheet.warn(f"{grid.name} has {len(grid.points)} points; PTC 4.3 §4-3.1 recommends at least {FEWEST_POINTS}")
    if grid.plane.profile is not None:
        sheet.attempt(f"{prefix}.weighted_mean", lambda: _write_weighting(grid, sheet, composite=composite))


def _write_weighting(grid: Grid, sheet: Sheet, *, composite: bool) -> None:
    if not grid.has_velocities:
        sheet.warn(f"{grid.name} is not weighted: its points are not those of the velocities")
        return
    prefix = f"{grid.name}_grid"
    weighted = grid.weighted_mean()
    correlation = grid.correlation()
    sheet.put(f"{prefix}.weighted_mean", weighted, grid.declare(_WEIGHTED_MEAN))
    if correlation is not None:
        sheet.put(f"{prefix}.correlation", correlation, _CORRELATION.of(grid.in_words))
    sheet.put(f"{prefix}.weighting_uncertainty", grid.weighting_uncertainty(), grid.declare(_WEIGHTING_UNCERTAINTY))
    if (composite or grid.plane.weighting == "none") and grid.needs_weighting():
        shift = weighted - scatter.mean(grid.points)
        remedy = "a composite sample cannot be, so sample point by point" if composite else 'set weighting = "mass"'
        spread = _DISTRIBUTION_INDEX[grid.quantity].kind
        sheet.warn(
            f"{grid.name} should be flow-weighted (PTC 4.3 §7-5.3.3): R is {correlation or 0:.2f}, and weighting "
            f"would move it by {sheet.show(shift, spread)}; {remedy}"
        )


def _negligible_shift(grid: Grid) -> float:
    """§7-5.3.3 (a) to (c)."""
    if grid.quantity in GASES:
        return 0.0005
    hot_end = grid.name.endswith(("gas_inlet.temperature", "air_outlet.temperature"))
    return (3 if hot_end else 2) * RANKINE
