"""A heater's performance away from a known point, for want of the vendor's curves (PTC 4.3 Appendix C).

The listing of Fig. C-2-1 takes an air flow and finds the X-ratio. Both corrections fix the X-ratio instead, so
here the air flow follows from the heat balance and one iteration is left. Temperatures are K, flows kg/s.
"""

from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.arithmetic import expm1, larger, log1p, power
from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.air_heater.enthalpy import Mixture
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.iteration import settle
from steadyrun.physics.customary import to_fahrenheit

HIGHEST_EFFECTIVENESS = 0.93
"""On the air side."""
_FLOW_EXPONENT = 0.661


def _film(inlet: float, outlet: float) -> float:
    """A stream's film coefficient is in proportion to this."""
    return to_fahrenheit(inlet) + to_fahrenheit(outlet) + 5000


def _line(title: str, kind: Kind, value: float) -> float:
    return PTC_4_3.line(title, kind, "Appendix C", value, "in the model")


@dataclass(frozen=True, kw_only=True)
class Model:
    """The base point. `gas_outlet` is without leakage."""

    gas: Mixture
    air: Mixture
    gas_flow: float
    air_flow: float
    gas_inlet: float
    gas_outlet: float
    air_inlet: float

    @cached_property
    def _duty(self) -> float:
        if not self.air_inlet < self.gas_outlet < self.gas_inlet:
            raise Impossible("the design exit temperature must lie between the design air and gas inlet temperatures")
        return _line("Design duty", kinds.HEAT_FLOW, self.gas_flow * self.gas.rise(self.gas_outlet, self.gas_inlet))

    @cached_property
    def air_outlet(self) -> float:
        """By heat balance, whatever the design sheet says."""
        outlet = self.air.after(self.air_inlet, self._duty / self.air_flow)
        if outlet >= self.gas_inlet:
            raise Impossible("by the design flows the air would leave hotter than the gas enters; check the reference")
        return outlet

    @property
    def x_ratio(self) -> float:
        ratio = (self.gas_inlet - self.gas_outlet) / (self.air_outlet - self.air_inlet)
        return _line("Design X-ratio", kinds.NUMBER, ratio)

    @cached_property
    def _conductance(self) -> float:
        """In W/K: the duty over the logarithmic mean difference, which is the listing's U times its surface."""
        cold_end = self.gas_outlet - self.air_inlet
        widening = _line(
            "Hot end's difference over the cold end's, less 1",
            kinds.NUMBER,
            (self.gas_inlet - self.air_outlet) / cold_end - 1,
        )
        conductance = self._duty / cold_end * (log1p(widening) / widening if widening else 1.0)
        return _line("Design conductance", kinds.CONDUCTANCE, conductance)

    def _next_exit(self, gas_flow: float, x_ratio: float, trial: float) -> float:
        drop = self.gas_inlet - trial
        air_outlet = _line("Air outlet temperature", kinds.TEMPERATURE, self.air_inlet + drop / x_ratio)
        duty = _line("Duty", kinds.HEAT_FLOW, gas_flow * self.gas.rise(trial, self.gas_inlet))
        air_flow = _line("Air flow", kinds.MASS_FLOW, duty / self.air.rise(self.air_inlet, air_outlet))
        gas_side = (1 + self.gas_flow / self.air_flow) * power(gas_flow / self.gas_flow, _FLOW_EXPONENT)
        gas_side *= _film(self.gas_inlet, trial) / _film(self.gas_inlet, self.gas_outlet)
        air_side = (1 + self.air_flow / self.gas_flow) * power(air_flow / self.air_flow, _FLOW_EXPONENT)
        air_side *= _film(self.air_inlet, air_outlet) / _film(self.air_inlet, self.air_outlet)
        transfer_units = self._conductance / (1 / gas_side + 1 / air_side) * drop / duty
        _line("Gas side's conductance over the design's whole", kinds.NUMBER, gas_side)
        _line("Air side's conductance over the design's whole", kinds.NUMBER, air_side)
        _line("Transfer units", kinds.NUMBER, transfer_units)
        imbalance = 1 - 1 / x_ratio
        growth = expm1(imbalance * transfer_units) / imbalance if imbalance else transfer_units
        return self.air_inlet + (self.gas_inlet - self.air_inlet) / (1 + growth)

    def lowest_exit(self, x_ratio: float) -> float:
        """Where the air side reaches its highest effectiveness."""
        return self.gas_inlet - x_ratio * HIGHEST_EFFECTIVENESS * (self.gas_inlet - self.air_inlet)

    def exit_temperature(self, gas_flow: float, x_ratio: float) -> float:
        """Without leakage, at the base inlet temperatures."""
        start = max(self.gas_outlet, self.lowest_exit(x_ratio))
        free = settle(
            "the exit temperature in the Appendix C model",
            lambda trial: self._next_exit(gas_flow, x_ratio, trial),
            start,
            kinds.TEMPERATURE,
            by_secants=True,
        )
        return larger(free, self.lowest_exit(x_ratio))
