"""The dry flue gas and the air that made it (§7.2.8.1, §9.1), per kg of fuel, with the code's molar masses."""

from collections.abc import Callable
from dataclasses import dataclass

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import ZERO_ERROR, Analysis
from steadyrun.methods.boiler.tables import FlueGas
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import fraction, not_negative
from steadyrun.methods.iteration import settle
from steadyrun.physics import gases

WATER_MOLAR_MASS = 18.016
_NITROGEN_TO_OXYGEN = PTC_4_1.constant(
    "Nitrogen and argon over oxygen in air, by volume", kinds.NUMBER, "§9.1", 79.05 / 20.95
)
_NITROGEN_IN_AIR = PTC_4_1.constant("Nitrogen in air, by mass", kinds.NUMBER, "§7.2.8.1", 0.7685)
_MOST_OXYGEN = 0.209
TRACE_MARGIN = 0.0002
"""An analyser for unburned gas may read 200 ppm below zero."""


@dataclass(frozen=True)
class DryGas:
    """`moles` is kmol per kg of fuel; the rest are fractions by volume. Carbon dioxide includes sulfur dioxide."""

    fuel: Analysis
    carbon_burned: float
    moles: float
    oxygen: float
    carbon_dioxide: float
    carbon_monoxide: float

    def __post_init__(self) -> None:
        _moles("Dry gas", self.moles)
        PTC_4_1.line("Oxygen in the dry gas", kinds.PERCENT, "§9.1", self.oxygen)
        PTC_4_1.line("Carbon dioxide in the dry gas", kinds.PERCENT, "§9.1", self.carbon_dioxide)
        PTC_4_1.line("Carbon monoxide in the dry gas", kinds.PERCENT, "§9.1", self.carbon_monoxide)

    @property
    def nitrogen(self) -> float:
        """By difference, so it includes argon and any unburned hydrogen and hydrocarbons."""
        nitrogen = 1 - self.carbon_dioxide - self.oxygen - self.carbon_monoxide
        return PTC_4_1.line("Nitrogen in the dry gas", kinds.PERCENT, "§9.1", nitrogen)

    @property
    def mass(self) -> float:
        """kg of dry gas per kg of fuel (§7.3.2.02)."""
        carbon_oxides = 44.01 * self.carbon_dioxide + 28.01 * self.carbon_monoxide
        return self.moles * (carbon_oxides + 32.00 * self.oxygen + 28.02 * self.nitrogen)

    @property
    def air(self) -> float:
        """kg of dry air per kg of fuel, from the nitrogen (§7.2.8.1)."""
        air = (28.02 * self.nitrogen * self.moles - self.fuel.nitrogen) / _NITROGEN_IN_AIR
        if air <= 0:
            raise Impossible("the flue gas analysis leaves no nitrogen for the air; check it against the fuel")
        return PTC_4_1.line("Dry air per unit of fuel", kinds.MASS_RATIO, "§7.2.8.1", air)

    @property
    def abbreviated_mass(self) -> float:
        """Item 25 of the abbreviated form; for a fuel without carbon or sulfur, its limit."""
        weight = (11 * self.carbon_dioxide + 8 * self.oxygen + 7 * (self.nitrogen + self.carbon_monoxide)) / 3
        carbon = self.carbon_burned + 3 / 8 * self.fuel.sulfur
        oxides = self.carbon_dioxide + self.carbon_monoxide
        return weight * (carbon / oxides if oxides else 12.01 * self.moles)

    @property
    def abbreviated_excess_air(self) -> float:
        """Item 36 of the abbreviated form."""
        unused = self.oxygen - self.carbon_monoxide / 2
        if unused >= 0.2682 * self.nitrogen:
            raise Impossible("the flue gas has more oxygen than the air brought with its nitrogen; check the analysis")
        return unused / (0.2682 * self.nitrogen - unused)

    def enthalpy(self, temperature: float) -> float:
        """J/kg, in place of Fig. 7. Carbon monoxide has the mass of nitrogen and, within 1 %, its specific heat."""
        nitrogen = self.nitrogen + self.carbon_monoxide
        mixture = {"nitrogen": nitrogen, "oxygen": self.oxygen, "carbon_dioxide": self.carbon_dioxide}
        return gases.mixture_enthalpy(mixture, temperature)

    def with_leakage(self, leakage: float) -> "DryGas":
        """The gas once its air has grown by this fraction (§8.02.1)."""
        nitrogen = fraction("flue_gas.air_leakage", leakage, ZERO_ERROR) * self.air * _NITROGEN_IN_AIR / 28.02
        if not leakage:
            return self
        _moles("Nitrogen that leaks in", nitrogen)
        oxygen = nitrogen / _NITROGEN_TO_OXYGEN
        moles = self.moles + nitrogen + oxygen
        dilution = self.moles / moles
        return DryGas(
            fuel=self.fuel,
            carbon_burned=self.carbon_burned,
            moles=moles,
            oxygen=self.oxygen * dilution + oxygen / moles,
            carbon_dioxide=self.carbon_dioxide * dilution,
            carbon_monoxide=self.carbon_monoxide * dilution,
        )


def _moles(title: str, moles: float) -> float:
    return PTC_4_1.line(title, kinds.MOLES_PER_MASS, "§9.1", moles, "in moles per unit of fuel")


def at_analyser(readings: FlueGas, fuel: Analysis, carbon_burned: float, moisture: Callable[[float], float]) -> DryGas:
    """`moisture` gives the kg of vapour per kg of fuel that go with an amount of dry air."""

    def dried(oxygen: float) -> float:
        gas = from_oxygen(readings, fuel, carbon_burned, oxygen)
        return readings.oxygen * (1 + moisture(gas.air) / (WATER_MOLAR_MASS * gas.moles))

    if readings.carbon_dioxide is not None:
        return _from_orsat(readings, fuel, carbon_burned, readings.carbon_dioxide)
    wet = readings.oxygen_basis == "wet"
    oxygen = settle("the dry oxygen", dried, readings.oxygen, kinds.PERCENT) if wet else readings.oxygen
    return from_oxygen(readings, fuel, carbon_burned, oxygen)


def from_oxygen(readings: FlueGas, fuel: Analysis, carbon_burned: float, oxygen: float) -> DryGas:
    """A mole balance supplies the carbon dioxide that an Orsat would read. The code itself assumes an Orsat."""
    _check_readings(readings, oxygen)
    oxides = _oxide_moles(fuel, carbon_burned)
    demand = _moles("Oxygen that the fuel needs", oxides + fuel.hydrogen / 4.032 - fuel.oxygen / 32.00)
    if demand <= 0:
        raise Impossible("the fuel needs no air to burn; check its analysis")
    without_excess = _moles("Dry gas without excess air", oxides + fuel.nitrogen / 28.02 + _NITROGEN_TO_OXYGEN * demand)
    excess = oxygen + _NITROGEN_TO_OXYGEN * oxygen - _NITROGEN_TO_OXYGEN * readings.carbon_monoxide / 2
    moles = without_excess / (1 - excess)
    dioxide = oxides / moles - readings.carbon_monoxide
    if dioxide < 0:
        raise Impossible("flue_gas.carbon_monoxide holds more carbon than the fuel; check its unit")
    return DryGas(fuel, carbon_burned, moles, oxygen, dioxide, readings.carbon_monoxide)


def _from_orsat(readings: FlueGas, fuel: Analysis, carbon_burned: float, dioxide: float) -> DryGas:
    _check_readings(readings, readings.oxygen)
    oxides = _oxide_moles(fuel, carbon_burned)
    share = dioxide + readings.carbon_monoxide
    if dioxide <= 0 or oxides <= 0 or not 0 < share < 1 - readings.oxygen:
        raise Impossible(f"this fuel cannot give a flue_gas.carbon_dioxide of {100 * dioxide:.4g} %; check both")
    return DryGas(fuel, carbon_burned, oxides / share, readings.oxygen, dioxide, readings.carbon_monoxide)


def _oxide_moles(fuel: Analysis, carbon_burned: float) -> float:
    return _moles("Oxides of carbon and sulfur", carbon_burned / 12.01 + fuel.sulfur / 32.07)


def _check_readings(readings: FlueGas, oxygen: float) -> None:
    if not 0 <= oxygen <= _MOST_OXYGEN + 1e-12:
        raise Impossible(f"a dry flue_gas.oxygen of {100 * oxygen:.4g} % is outside 0 to 20.9 %; check the analyser")
    not_negative("flue_gas.carbon_monoxide", readings.carbon_monoxide, kinds.PERCENT, TRACE_MARGIN)
