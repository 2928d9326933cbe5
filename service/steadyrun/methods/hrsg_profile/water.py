"""The water side: states by IAPWS-IF97, the heat that each section puts into a kg of steam, and the turbine.

Nothing is worked out before it is asked for, so a bad reading spoils only what rests on it. Values are SI.
"""

from dataclasses import dataclass

from steadyrun.core.arithmetic import larger
from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import GANESH
from steadyrun.methods.guards import efficiency
from steadyrun.methods.hrsg_profile.inputs import Inputs, Turbine
from steadyrun.methods.tables import water_state
from steadyrun.physics import steam

_LEAST_BLOWDOWN = -0.005  # a meter on a shut line may read slightly below zero


def _per_steam(section: str, heat: float) -> float:
    return GANESH.line("Heat per unit of steam", kinds.SPECIFIC_ENERGY, "§3.3", heat, section)


@dataclass(frozen=True)
class Water:
    """The heats are in J per kg of steam (Ganesh §3.3)."""

    inputs: Inputs

    @property
    def drum_pressure(self) -> float:
        inputs = self.inputs
        drop = self.inputs.superheater_pressure_drop
        if inputs.drum_pressure is not None:
            return inputs.drum_pressure
        return GANESH.line(
            "Pressure in the drum", kinds.PRESSURE, "§3.3", inputs.steam.pressure + (0.0 if drop is None else drop)
        )

    @property
    def saturation_temperature(self) -> float:
        return steam.saturation_temperature(self.drum_pressure)

    @property
    def blowdown(self) -> float:
        if not _LEAST_BLOWDOWN <= (share := self.inputs.blowdown) <= 1:
            raise Impossible(f"a blowdown of {kinds.PERCENT.show_both(share)} of the steam flow is not possible")
        return share

    def _drum(self) -> tuple[float, float]:
        liquid, vapour = steam.saturated(self.drum_pressure)
        return liquid.enthalpy, vapour.enthalpy

    def _steam_enthalpy(self) -> float:
        pressure = self.inputs.steam.pressure
        temperature = self.inputs.steam.temperature
        if temperature is None:
            return self._drum()[1]
        if temperature <= (boiling := steam.saturation_temperature(pressure)):
            raise Impossible(
                f"the steam temperature, {kinds.TEMPERATURE.show_both(temperature)}, is not above saturation at the "
                f"stop valve, {kinds.TEMPERATURE.show_both(boiling)}, so it would be liquid; without a superheater, "
                "leave steam.temperature out"
            )
        return water_state("the steam", pressure, temperature, "steam").enthalpy

    def _feedwater_enthalpy(self) -> float:
        feedwater = self.inputs.feedwater
        pressure = self.drum_pressure if feedwater.pressure is None else feedwater.pressure
        return water_state("the feedwater", pressure, feedwater.temperature, "water").enthalpy

    def _economizer_outlet_enthalpy(self, temperature: float) -> float:
        """That of saturated liquid if the economizer steams, as no thermometer shows by how much."""
        if temperature < self.inputs.feedwater.temperature:
            raise Impossible("the water leaves the economizer colder than the feedwater enters; check both sensors")
        liquid, _ = self._drum()
        if temperature >= self.saturation_temperature:
            return liquid
        return min(steam.at_temperature(self.drum_pressure, temperature).enthalpy, liquid)

    def superheater_heat(self) -> float:
        return _per_steam("superheater", self._steam_enthalpy() - self._drum()[1])

    def evaporator_heat(self, economizer_outlet: float) -> float:
        """The source leaves out the warming of the blowdown."""
        liquid, vapour = self._drum()
        entering = self._economizer_outlet_enthalpy(economizer_outlet)
        to_blowdown = 0.0 if self.inputs.gas_model == "hgpro" else self.blowdown * (liquid - entering)
        return _per_steam("evaporator", vapour - entering + to_blowdown)

    def economizer_heat(self, economizer_outlet: float) -> float:
        rise = self._economizer_outlet_enthalpy(economizer_outlet) - self._feedwater_enthalpy()
        return _per_steam("economizer", (1 + self.blowdown) * rise)

    def total_heat(self) -> float:
        feedwater = self._feedwater_enthalpy()
        return self._steam_enthalpy() - feedwater + self.blowdown * (self._drum()[0] - feedwater)

    def _expansion(self, turbine: Turbine) -> float:
        """The enthalpy that the turbine takes from a kg."""
        pressure = self.inputs.steam.pressure
        temperature = self.inputs.steam.temperature
        if turbine.exhaust_pressure >= pressure:
            raise Impossible("turbine.exhaust_pressure is not below the steam's pressure")
        enthalpy = self._steam_enthalpy()
        inlet = (
            steam.at_enthalpy(pressure, enthalpy)
            if temperature is None
            else steam.at_temperature(pressure, temperature)
        )
        ideal = steam.at_entropy(turbine.exhaust_pressure, inlet.entropy).enthalpy
        drop = efficiency("turbine.isentropic_efficiency", turbine.isentropic_efficiency) * (enthalpy - ideal)
        return GANESH.line("Drop of enthalpy in the turbine", kinds.SPECIFIC_ENERGY, "§3.3", drop)

    def electric_work(self, turbine: Turbine) -> float:
        mechanical = efficiency("turbine.mechanical_efficiency", turbine.mechanical_efficiency)
        return (
            self._expansion(turbine)
            * mechanical
            * efficiency("turbine.generator_efficiency", turbine.generator_efficiency)
        )

    def exhaust_moisture(self, turbine: Turbine) -> float:
        leaving = self._steam_enthalpy() - self._expansion(turbine)
        liquid, vapour = steam.saturated(turbine.exhaust_pressure)
        return larger((vapour.enthalpy - leaving) / (vapour.enthalpy - liquid.enthalpy), 0.0)
