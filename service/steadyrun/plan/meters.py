"""A derived signal that is a flow from a differential pressure."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np

from steadyrun.core.errors import Fault, Faults, Impossible
from steadyrun.core.quantities import Length, Temperature
from steadyrun.core.records import Floats
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, UnitError, kinds, parse_quantity
from steadyrun.physics import fuels, natural_gas
from steadyrun.physics.metered_fluids import Fluid, gas_density, water_or_steam
from steadyrun.physics.meters import Element, Flow, Meter
from steadyrun.plan import arithmetic
from steadyrun.plan.arithmetic import Lookup, Scope, Term
from steadyrun.plan.documents import value_at
from steadyrun.plan.metered_fuels import FuelGas, Viscosity

Expansion = Annotated[float, Measured(Kind("thermal expansion", "1/K", "1/degF"), 0, 1e-4)]
_STATE = {"differential": kinds.PRESSURE_DIFFERENCE, "pressure": kinds.PRESSURE, "temperature": kinds.TEMPERATURE}


@dataclass(frozen=True)
class Gas:
    """The gas in a flow meter. `molar_mass` is in g/mol. `compressibility` is Z at the meter's conditions."""

    molar_mass: float
    compressibility: float
    isentropic_exponent: float
    viscosity: Viscosity

    def faults(self) -> Faults:
        usual = {"molar_mass": (1, 300, 28.96), "compressibility": (0.2, 2, 1), "isentropic_exponent": (1.01, 3, 1.4)}
        for key, (low, high, of_air) in usual.items():
            if not low <= getattr(self, key) <= high:
                yield key, f"must lie between {low} and {high}; for air it is {of_air}"


@dataclass(frozen=True)
class Liquid:
    """The liquid in a flow meter."""

    density: Annotated[float, Measured(kinds.DENSITY, 1)]
    viscosity: Viscosity


@dataclass(frozen=True)
class CoefficientTable:
    """A meter's calibration: its coefficient by Reynolds number."""

    reynolds: tuple[float, ...]
    values: tuple[float, ...]

    def faults(self) -> Faults:
        rising = all(low < high for low, high in pairwise((0, *self.reynolds, math.inf)))
        if not rising or len(self.reynolds) != len(self.values) or len(self.values) < 2:
            yield "", "give two or more rising pipe Reynolds numbers, and as many values"


@dataclass(frozen=True)
class MeterSettings:
    """A differential-pressure flow meter's settings.

    `differential`, `pressure` (upstream) and `temperature` are each "@" and a signal, or a constant.
    """

    meter: Element
    fluid: Literal["water", "steam", "saturated_water", "saturated_steam"] | Gas | Liquid | FuelGas
    differential: str
    pressure: str
    pipe_diameter: Length
    bore: Length
    pipe_expansion: Expansion
    bore_expansion: Expansion
    temperature: str | None = None
    measured_at: Temperature = 293.15
    coefficient: float | CoefficientTable | None = None
    cutoff: Annotated[float, Measured(kinds.PRESSURE_DIFFERENCE, 0)] = 0.0

    @property
    def coefficients(self) -> tuple[float, ...]:
        if isinstance(self.coefficient, CoefficientTable):
            return self.coefficient.values
        return () if self.coefficient is None else (self.coefficient,)

    def faults(self) -> Faults:
        if self.bore >= self.pipe_diameter or self.bore == 0:
            yield "bore", "must be above zero and below `pipe_diameter`"
        if not all(0.3 <= value <= 1.2 for value in self.coefficients):
            yield "coefficient", "a discharge coefficient lies near 0.6 for an orifice and near 1 otherwise"
        if not self.differential.startswith("@"):
            yield "differential", 'name the signal that measures it, as in "@PDT301"'
        is_saturated = self.fluid in ("saturated_water", "saturated_steam")
        if is_saturated and self.temperature is not None:
            yield "temperature", "follows from the pressure when the fluid is saturated; remove it"
        if not is_saturated and self.temperature is None:
            yield "temperature", 'missing; add it as a signal, such as "@TE301", or as a constant'


class MeteredFlow:
    """The mass flow of each scan in kg/s; NaN where it cannot be formed."""

    def __init__(self, settings: MeterSettings, state: list[Term]) -> None:
        self._fluid = settings.fluid
        self._cutoff = settings.cutoff
        self._state = state
        self._meter = Meter(
            settings.meter,
            settings.pipe_diameter,
            settings.bore,
            settings.pipe_expansion,
            settings.bore_expansion,
            settings.measured_at,
            settings.coefficients,
            settings.coefficient.reynolds if isinstance(settings.coefficient, CoefficientTable) else (),
        )
        inputs = tuple(dict.fromkeys(name for term in state for name in term.inputs))
        self.term = Term(self._flows, kinds.MASS_FLOW.unit("si").dimension, inputs)

    def _rows(self, lookup: Lookup) -> list[list[float]]:
        columns = np.broadcast_arrays(*(term.evaluate(lookup) for term in self._state))
        rows: list[list[float]] = np.stack(columns, axis=-1).tolist()
        return rows

    def _flows(self, lookup: Lookup) -> Floats:
        return np.array([self._mass(row) for row in self._rows(lookup)])

    def _mass(self, state: list[float]) -> float:
        try:
            return self._flow(*state).mass if math.isfinite(sum(state)) else math.nan
        except Impossible:
            return math.nan

    def _flow(self, differential: float, pressure: float, temperature: float | None = None, *fractions: float) -> Flow:
        if abs(differential) <= self._cutoff:
            return Flow(0.0, 0.0, 1.0)
        if differential < 0:
            raise Impossible("the differential is negative, as with swapped lines, or no flow and no `cutoff`")
        if not 1 < pressure < 1e9 or not (temperature is None or 1 < temperature < 3000):
            raise Impossible("its pressure or temperature is absurd")
        return self._meter.flow(differential, pressure, self._properties(pressure, temperature, fractions))

    def _properties(self, pressure: float, temperature: float | None, fractions: tuple[float, ...]) -> Fluid:
        fluid = self._fluid
        if isinstance(fluid, str):
            return water_or_steam("steam" if fluid.endswith("steam") else "water", pressure, temperature)
        assert temperature is not None
        if isinstance(fluid, Liquid):
            return Fluid(fluid.density, fluid.viscosity, math.inf, temperature)
        if isinstance(fluid, FuelGas):
            composition = fuels.by_compound(dict(zip(fluid.composition, fractions, strict=True)))
            gas = natural_gas.state(composition, pressure, temperature)
            return Fluid(gas.density, fluid.viscosity, gas.isentropic_exponent, temperature)
        density = gas_density(pressure, temperature, fluid.molar_mass, fluid.compressibility)
        return Fluid(density, fluid.viscosity, fluid.isentropic_exponent, temperature)

    def doubt(self, lookup: Lookup) -> str | None:
        """Why the last scan's flow is absent though its inputs are there, or is outside the meter's range."""
        state = self._rows(lookup)[-1]
        if not math.isfinite(sum(state)):
            return None
        try:
            flow = self._flow(*state)
        except Impossible as error:
            return f"gives no flow: {error}"
        reasons = "; ".join(self._meter.beyond_limits(flow)) if flow.mass else ""
        source = "its calibration" if self._meter.coefficients else "ISO 5167"
        return f"is outside {source}: {reasons}" if reasons else None


def _operand(written: str, kind: Kind, scope: Scope) -> Term:
    if written.startswith("@"):
        term = scope.signal(written[1:], kind)
    else:
        quantity = parse_quantity(written)
        kind.to_si(quantity)
        term = arithmetic.constant(quantity.value, kind.adopt(quantity.unit))
    return scope.rebase(term, gauge=False) if term.gauges else term


def read_state(table: dict[str, object], key: str, scope: Scope) -> list[Term]:
    """A meter's differential, absolute pressure, any temperature and any gas's parts; without the faulty ones."""
    operands = {name: (table.get(name), kind) for name, kind in _STATE.items()}
    if isinstance(composition := value_at(table, ("fluid", "composition")), dict):
        operands |= {f"fluid.composition.{name}": (part, kinds.PERCENT) for name, part in composition.items()}
    state = []
    for name, (written, kind) in operands.items():
        try:
            if isinstance(written, str):
                state.append(_operand(written, kind, scope))
        except UnitError as error:
            scope.faults.append(Fault(f"{key}.{name}", str(error)))
    return state
