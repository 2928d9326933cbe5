"""What one kg of fuel becomes under given conditions: refuse, dry gas and vapour. Masses are per kg of fuel."""

from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler import dry_gas
from steadyrun.methods.boiler.conditions import Conditions
from steadyrun.methods.boiler.fuel import ZERO_ERROR, per_fuel
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.refuse import Residue
from steadyrun.methods.boiler.tables import FlueGas
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import not_negative
from steadyrun.methods.tables import given_or
from steadyrun.physics import steam
from steadyrun.physics.customary import PSI

WATER_PER_HYDROGEN = 8.936
_NO_DEW = 373.15  # K: above it no water condenses at any barometer, so the check needs no further inputs


@dataclass(frozen=True)
class Firing:
    """Each property is found when it is asked for, so that a failure withholds only what uses it.

    `fuel_flow` is in kg/s and `radiation` a fraction of the heat in the fuel. They and `residues` may be absent.
    """

    inputs: Inputs
    conditions: Conditions
    fuel_flow: float
    residues: list[Residue]
    radiation: float

    @property
    def readings(self) -> FlueGas:
        if self.inputs.flue_gas is None:
            raise Impossible("there is no flue_gas table")
        return self.inputs.flue_gas

    def specific(self, key: str, flow: float) -> float:
        """A metered flow per kg of fuel."""
        return not_negative(key, per_fuel(flow, self.fuel_flow), kinds.MASS_RATIO, ZERO_ERROR)

    @cached_property
    def unburned_carbon(self) -> float:
        carbon = sum(residue.mass * residue.combustible for residue in self.residues)
        return PTC_4_1.line("Unburned carbon per unit of fuel", kinds.MASS_RATIO, "§7.3.2.01", carbon)

    @cached_property
    def carbon_burned(self) -> float:
        burned = self.conditions.fuel.analysis.carbon - self.unburned_carbon
        if burned < 0:
            raise Impossible("the refuse holds more carbon than the fuel; check its flow and its combustible")
        return PTC_4_1.line("Carbon burned per unit of fuel", kinds.MASS_RATIO, "§7.3.2.02", burned)

    @cached_property
    def sampled_gas(self) -> dry_gas.DryGas:
        return dry_gas.at_analyser(self.readings, self.conditions.fuel.analysis, self.carbon_burned, self.moisture)

    @cached_property
    def gas(self) -> dry_gas.DryGas:
        """At the exit, where the temperature is read."""
        return self.sampled_gas.with_leakage(self.readings.air_leakage)

    @property
    def gas_mass(self) -> float:
        mass = self.gas.abbreviated_mass if self.inputs.abbreviated else self.gas.mass
        return PTC_4_1.line("Dry gas per unit of fuel", kinds.MASS_RATIO, "§7.3.2.02", mass)

    @property
    def excess_air(self) -> float:
        """§9.2, or item 36 of the abbreviated form."""
        if self.inputs.abbreviated:
            return self.gas.abbreviated_excess_air
        return self.gas.air / self.conditions.fuel.theoretical_air - 1

    @cached_property
    def atomizing_steam(self) -> float:
        stream = self.inputs.atomizing_steam
        return 0.0 if stream is None else self.specific("atomizing_steam.flow", given_or(stream.flow, 0.0))

    @cached_property
    def ashpit_evaporation(self) -> float:
        """§7.3.2.11."""
        if (pit := self.inputs.ashpit) is None:
            return 0.0
        entering = pit.water_inlet_flow + pit.displaced_water_flow
        leaving = not_negative(
            "ashpit.water_outlet_flow", pit.water_outlet_flow, kinds.MASS_FLOW, ZERO_ERROR * entering
        )
        name = "the ashpit's evaporation (inlet plus displaced less outlet water)"
        return per_fuel(not_negative(name, entering - leaving, kinds.MASS_FLOW, ZERO_ERROR * entering), self.fuel_flow)

    def moisture(self, air: float) -> float:
        """The vapour in the flue gas, with this much dry air (§7.3.2.03)."""
        fuel = self.conditions.fuel.analysis
        from_fuel = WATER_PER_HYDROGEN * fuel.hydrogen + fuel.moisture
        vapour = from_fuel + self.conditions.humidity * air + self.atomizing_steam + self.ashpit_evaporation
        return PTC_4_1.line("Vapour in the gas per unit of fuel", kinds.MASS_RATIO, "§7.3.2.03", vapour)

    @cached_property
    def exit_temperature(self) -> float:
        """In K, once it is seen to be warmer than the base and to leave the water as vapour.

        The partial pressure is that of §7.3.2.03, written in moles so that it holds without carbon too. The
        vapour's enthalpy is taken at 1 psia, so the gas must be above the boiling point at that pressure as well.
        """
        temperature = self.conditions.exit_gas
        show = kinds.TEMPERATURE.show_both
        if temperature <= self.conditions.base:
            raise Impossible(f"the exit gas at {show(temperature)} is no warmer than the air; check both")
        if temperature > _NO_DEW:
            return temperature
        vapour = self.moisture(self.gas.air) / dry_gas.WATER_MOLAR_MASS
        partial_pressure = self.inputs.barometric_pressure * vapour / (vapour + self.gas.moles)
        dew_point = steam.saturation_temperature(max(partial_pressure, PSI))
        if temperature <= dew_point:
            raise Impossible(
                f"the exit gas at {show(temperature)} is not above its dew point, taken as {show(dew_point)}; "
                "PTC 4.1 does not cover condensation"
            )
        return temperature
