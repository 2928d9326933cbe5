"""A routine test, without a fuel analysis: leakage from the dilution of the gas alone (PTC 4.3 J-1.5)."""

from functools import cached_property

from steadyrun.core.tracing import named
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.combustion import AIR_TO_WATER, OXYGEN_IN_AIR, check_oxygen
from steadyrun.methods.air_heater.exchange import Exchange
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import fraction, positive

_FACTOR = {
    basis: PTC_4_3.constant("Factor from volumes to wet masses", kinds.NUMBER, "§J-1.5.2 to §J-1.5.5", factor)
    for basis, factor in {"dry": 0.9, "wet": 0.975}.items()
}
_GAS_MOISTURE = {
    kind: named(moisture, "Moisture in the gas, by mass", kinds.MASS_RATIO, "steadyrun's")
    for kind, moisture in {"solid": 0.06, "oil": 0.07, "gas": 0.12}.items()
}
"""By mass. These are steadyrun's: they enter only the specific heat of the gas."""


def leakage_factor(inputs: Inputs) -> float:
    """What turns a ratio of volumes into one of wet masses."""
    factor = inputs.routine.leakage_factor
    return _FACTOR[inputs.oxygen_basis] if factor is None else positive("routine.leakage_factor", factor, kinds.NUMBER)


def gas_moisture(inputs: Inputs) -> float:
    moisture = inputs.routine.gas_moisture
    return (
        _GAS_MOISTURE[inputs.fuel.kind or "solid"] if moisture is None else fraction("routine.gas_moisture", moisture)
    )


class RoutineHeater(Exchange):
    """Its flows, if it has any, are taken at face value."""

    @cached_property
    def gas(self) -> enthalpy.Mixture:
        return enthalpy.flue_gas(gas_moisture(self.survey.inputs), 0.0)

    @cached_property
    def gas_flow(self) -> float:
        return self.gas_flow_from_air() if self.heater.gas_inlet.flow is None else self.metered("gas_inlet")

    def measured_leakage(self) -> float:
        dilution = self._by_carbon_dioxide() if self.heater.gas_outlet.oxygen is None else self._by_oxygen()
        return leakage_factor(self.survey.inputs) * dilution

    def _by_oxygen(self) -> float:
        """Eqs. J-1-6, J-1-12 and J-1-13."""
        in_air = OXYGEN_IN_AIR
        if self.survey.inputs.oxygen_basis == "wet":
            in_air /= 1 + AIR_TO_WATER * self.survey.humidity
        inlet = self.mean("gas_inlet", "oxygen")
        outlet = self.mean("gas_outlet", "oxygen")
        check_oxygen(f"{self.name}.gas_inlet.oxygen", inlet, in_air)
        check_oxygen(f"{self.name}.gas_outlet.oxygen", outlet, in_air)
        return (outlet - inlet) / (in_air - outlet)

    def _by_carbon_dioxide(self) -> float:
        """Eqs. J-1-19 and J-1-25."""
        inlet, outlet = (
            positive(f"{self.name}.{plane}.carbon_dioxide", self.mean(plane, "carbon_dioxide"), kinds.PERCENT)
            for plane in ("gas_inlet", "gas_outlet")
        )
        return (inlet - outlet) / outlet
