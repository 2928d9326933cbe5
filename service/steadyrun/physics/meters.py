"""Orifices, nozzles and venturi tubes by ISO 5167, with coefficients and expansibility from `fluids`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from steadyrun.core.errors import Impossible
from steadyrun.physics.metered_fluids import Fluid

Element = Literal[
    "orifice_flange",
    "orifice_corner",
    "orifice_radius",
    "nozzle_isa",
    "nozzle_long_radius",
    "nozzle_venturi",
    "venturi_cast",
    "venturi_machined",
    "venturi_welded",
]
Range = tuple[float, float]
_TAPS = {"orifice_flange": "flange", "orifice_corner": "corner", "orifice_radius": "D"}
_LOWEST_PRESSURE_RATIO = 0.75


class _Limits(NamedTuple):
    """The limits of use in ISO 5167 parts 2, 3 and 4; lengths in mm."""

    pipe: Range
    beta: Range
    reynolds: Range
    least_bore: float = 0.0


_LIMITS = dict.fromkeys(_TAPS, _Limits((50, 1000), (0.1, 0.75), (5e3, math.inf), 12.5)) | {
    "nozzle_isa": _Limits((50, 500), (0.3, 0.8), (2e4, 1e7)),
    "nozzle_long_radius": _Limits((50, 630), (0.2, 0.8), (1e4, 1e7)),
    "nozzle_venturi": _Limits((65, 500), (0.316, 0.775), (1.5e5, 2e6), 50),
    "venturi_cast": _Limits((100, 800), (0.3, 0.75), (2e5, 2e6)),
    "venturi_machined": _Limits((50, 250), (0.4, 0.75), (2e5, 1e6)),
    "venturi_welded": _Limits((200, 1200), (0.4, 0.7), (2e5, 2e6)),
}


class Flow(NamedTuple):
    """kg/s, the pipe's Reynolds number, and downstream over upstream pressure (1 for a liquid)."""

    mass: float
    reynolds: float
    pressure_ratio: float


@dataclass(frozen=True)
class Meter:
    """Diameters in m at `measured_at` in K; linear expansion per K.

    A calibration replaces the standard's coefficient: one value, or one for each rising pipe Reynolds number.
    """

    element: Element
    pipe: float
    bore: float
    pipe_expansion: float = 0.0
    bore_expansion: float = 0.0
    measured_at: float = 293.15
    coefficients: tuple[float, ...] = ()
    reynolds: tuple[float, ...] = ()

    @cached_property
    def _library(self) -> Any:
        from fluids import flow_meter

        return flow_meter

    def flow(self, differential: float, pressure: float, fluid: Fluid) -> Flow:
        """ISO 5167-1 eq. 1, q = C ε (π/4) d² √(2 Δp ρ / (1 − β⁴)), for Δp > 0 and the upstream state, in Pa."""
        warming = fluid.temperature - self.measured_at
        pipe = self.pipe * (1 + self.pipe_expansion * warming)
        bore = self.bore * (1 + self.bore_expansion * warming)
        if differential >= pressure:
            raise Impossible("the differential is not below the upstream pressure")
        if not 0 < bore < pipe:
            raise Impossible("at this temperature the bore would not fit the pipe")
        ideal = math.pi / 4 * bore**2 * math.sqrt(2 * differential * fluid.density / (1 - (bore / pipe) ** 4))
        ratio = 1 - differential / pressure if fluid.isentropic_exponent < math.inf else 1.0
        if ratio < 1 - 1e-9:
            expansibility = "orifice_expansibility" if self.element in _TAPS else "nozzle_expansibility"
            ideal *= getattr(self._library, expansibility)(pipe, bore, 1.0, ratio, fluid.isentropic_exponent)
        reynolds_per_flow = 4 / (math.pi * pipe * fluid.viscosity)
        mass = ideal
        before = 0.0
        for _ in range(50):
            mass, before = ideal * self._coefficient(pipe, bore, mass * reynolds_per_flow), mass
            if abs(mass - before) <= 1e-12 * mass:
                return Flow(mass, mass * reynolds_per_flow, ratio)
        raise Impossible("the discharge coefficient does not settle; check its calibration")

    def _coefficient(self, pipe: float, bore: float, reynolds: float) -> float:
        """Below the range of Reynolds numbers, where the equations run wild, the lowest one's value holds."""
        reynolds = max(reynolds, self._reynolds_range[0])
        if self.reynolds and reynolds > self.reynolds[-1]:
            # PTC 4.4 §4-5.2.5: beyond the laboratory's reach, the standard's curve through the last point.
            rise = self._by_standard(pipe, bore, reynolds) - self._by_standard(pipe, bore, self.reynolds[-1])
            return self.coefficients[-1] + rise
        if self.reynolds:
            return float(np.interp(math.log(reynolds), self._log_reynolds, self.coefficients))
        if self.coefficients:
            return self.coefficients[0]
        return self._by_standard(pipe, bore, reynolds)

    def _by_standard(self, pipe: float, bore: float, reynolds: float) -> float:
        library = self._library
        state = (pipe, bore, 1.0, 1.0, reynolds * math.pi * pipe / 4)  # unit density and viscosity
        match self.element:
            case "nozzle_isa":
                return float(library.C_ISA_1932_nozzle(*state))
            case "nozzle_long_radius":
                return float(library.C_long_radius_nozzle(*state))
            case "nozzle_venturi":
                return float(library.C_venturi_nozzle(pipe, bore))
            case "venturi_cast":
                return float(library.AS_CAST_VENTURI_TUBE_C)
            case "venturi_machined":
                return float(library.MACHINED_CONVERGENT_VENTURI_TUBE_C)
            case "venturi_welded":
                return float(library.ROUGH_WELDED_CONVERGENT_VENTURI_TUBE_C)
        return float(library.C_Reader_Harris_Gallagher(*state, _TAPS[self.element]))

    @cached_property
    def _log_reynolds(self) -> list[float]:
        return [math.log(number) for number in self.reynolds]

    @cached_property
    def _reynolds_range(self) -> Range:
        if self.coefficients:
            return (self.reynolds[0], self.reynolds[-1]) if self.reynolds else (0, math.inf)
        low, high = _LIMITS[self.element].reynolds
        beta = self.bore / self.pipe
        if self.element == "orifice_flange":
            low = max(low, 170_000 * beta**2 * self.pipe)
        elif self.element in _TAPS and beta > 0.56:
            low = 16_000 * beta**2
        elif self.element == "nozzle_isa" and beta < 0.44:
            low = 7e4
        return low, high

    def beyond_limits(self, flow: Flow) -> Iterator[str]:
        """How the meter is outside its standard, or outside its calibration if it has one."""
        checks = [
            ("the pipe Reynolds number", flow.reynolds, self._reynolds_range, ""),
            ("the pressure ratio", flow.pressure_ratio, (_LOWEST_PRESSURE_RATIO, 1), ""),
        ]
        if not self.coefficients:
            limits = _LIMITS[self.element]
            checks += [
                ("the pipe", self.pipe * 1e3, limits.pipe, " mm"),
                ("the bore", self.bore * 1e3, (limits.least_bore, math.inf), " mm"),
                ("the diameter ratio", self.bore / self.pipe, limits.beta, ""),
            ]
        for name, value, (low, high), unit in checks:
            if value < low * (1 - 1e-9):
                yield f"{name} is below {low:g}{unit}"
            elif value > high * (1 + 1e-9):
                yield f"{name} is above {high:g}{unit}"
