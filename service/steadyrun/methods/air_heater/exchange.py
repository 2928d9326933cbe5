"""One heater as tested (PTC 4.3 §5-4, §5-5). Temperatures are K, flows kg/s, heats J/kg and W."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.arithmetic import sqrt
from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.reference import Design
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import check_hotter, fraction, positive
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import stated
from steadyrun.physics.scatter import weighted_mean

_DIFFERENCES = ("primary_air_to_gas_pressure_difference", "air_to_gas_pressure_difference")


@dataclass(frozen=True)
class Survey:
    """What is known before any balance is made. `means` has each plane's values by the result's dotted name."""

    inputs: Inputs
    sheet: Sheet
    humidity: float
    means: Mapping[str, float]
    designs: Mapping[str, Design]


class Exchange(ABC):
    """One heater as tested. Each quantity is found when first asked for, so it needs only its own inputs.

    A subclass says where the gas's make-up, its flow and the leakage come from. A sector is "air" or "primary_air".
    """

    def __init__(self, name: str, survey: Survey) -> None:
        self.name = name
        self._subject = f"heater {name}"
        self.survey = survey
        self.heater = survey.inputs.heaters[name]
        self.design = survey.designs[name]
        self.sectors = self.heater.sectors
        self.has_flows = survey.inputs.has_flows(name)

    @property
    @abstractmethod
    def gas(self) -> enthalpy.Mixture:
        """With the moisture and the dust of the inlet."""

    @property
    @abstractmethod
    def gas_flow(self) -> float:
        """At the inlet."""

    @abstractmethod
    def measured_leakage(self) -> float:
        """From the gas analyses at the inlet and the outlet."""

    def mean(self, plane: str, quantity: str = "temperature") -> float:
        return self.survey.means[f"{self.name}.{plane}.{quantity}"]

    def line(self, title: str, kind: Kind, paragraph: str, value: float) -> float:
        """A step of this heater that gets a line on the calculation sheet."""
        return PTC_4_3.line(title, kind, paragraph, value, self._subject)

    def metered(self, plane: str) -> float:
        return positive(f"heaters.{self.name}.{plane}.flow", getattr(self.heater, plane).flow, kinds.MASS_FLOW)

    def draft(self, key: str) -> float:
        return positive(f"heaters.{self.name}.{key}", getattr(self.heater, key), kinds.DRAFT)

    @cached_property
    def air(self) -> enthalpy.Mixture:
        return enthalpy.air(self.survey.humidity)

    @cached_property
    def leakage(self) -> float:
        """A fraction of the inlet gas."""
        if self.heater.leakage is None:
            return self.measured_leakage()
        return fraction(f"heaters.{self.name}.leakage", self.heater.leakage)

    @property
    def leakage_flow(self) -> float:
        return self.leakage * self.gas_flow

    @property
    def leakage_shares(self) -> dict[str, float]:
        """The part of the leakage that each sector supplies (eq. 5-5-16)."""
        if not self.heater.tri_sector:
            return {"air": 1.0}
        primary = stated(self.design.primary_leakage_share)
        return {"air": 1 - primary, "primary_air": primary}

    @cached_property
    def exit_temperature(self) -> float:
        """Without leakage (eqs. 5-5-15, 5-5-17)."""
        diluted = self.mean("gas_outlet")
        coldest = min(self.mean(f"{sector}_inlet") for sector in self.sectors)
        check_hotter(diluted, coldest, f"the gas outlet of heater {self.name} is not hotter than its air inlet")
        leak = weighted_mean((self.mean(f"{sector}_inlet"), part) for sector, part in self.leakage_shares.items())
        self.line("Temperature of the leaking air", kinds.TEMPERATURE, "eq. 5-5-16", leak)
        return self.gas.after(diluted, self.leakage * self.air.rise(leak, diluted))

    @property
    def _gas_inlet(self) -> float:
        inlet = self.mean("gas_inlet")
        check_hotter(inlet, self.exit_temperature, f"the gas of heater {self.name} is not cooled")
        return inlet

    @cached_property
    def gas_drop(self) -> float:
        """How far the gas cools, without leakage."""
        return self._gas_inlet - self.exit_temperature

    @cached_property
    def heat_given(self) -> float:
        """By a kg of gas."""
        heat = self.gas.rise(self.exit_temperature, self._gas_inlet)
        return self.line("Heat given per unit of gas", kinds.SPECIFIC_ENERGY, "§5-4", heat)

    @property
    def duty(self) -> float:
        """Eq. 5-4-3."""
        return self.gas_flow * self.heat_given

    def air_outlet(self, sector: str) -> float:
        """The outlet temperature, if a heater can give it."""
        outlet = self.mean(f"{sector}_outlet")
        what = sector.replace("_", " ")
        check_hotter(outlet, self.mean(f"{sector}_inlet"), f"the {what} of heater {self.name} is not heated")
        complaint = f"the gas inlet of heater {self.name} is not hotter than its {what} outlet"
        check_hotter(self.mean("gas_inlet"), outlet, complaint)
        return outlet

    def heat_taken(self, sector: str) -> float:
        """By a kg of that air."""
        return self.air.rise(self.mean(f"{sector}_inlet"), self.air_outlet(sector))

    @cached_property
    def _cross_leakage(self) -> float:
        """Primary air that leaves as secondary air, per kg of gas (eqs. 5-4-9 to 5-4-11)."""
        vendors = self.design.primary_to_secondary_leakage
        if not self.heater.tri_sector or not vendors:
            return 0.0
        pressures = [getattr(table, key) for table in (self.heater, self.design) for key in _DIFFERENCES]
        if any(pressure is None for pressure in pressures):
            return vendors * self.leakage
        tested = pressures[0] - pressures[1]
        designed = pressures[2] - pressures[3]
        if tested < 0 or designed <= 0:
            raise Impossible(f"the primary air of heater {self.name} must be at a higher pressure than the secondary")
        crossing = vendors * self.leakage * sqrt(tested / designed)
        return self.line("Cross leakage per unit of gas", kinds.MASS_RATIO, "eqs. 5-4-9 to 5-4-11", crossing)

    @property
    def _heat_for_air(self) -> float:
        """What a kg of gas gives, with the warmth that the cross leakage brings to the secondary air (eq. 5-4-12)."""
        if not self._cross_leakage:
            return self.heat_given
        warmth = self.air.rise(self.mean("air_inlet"), self.mean("primary_air_inlet"))
        return self.heat_given + self._cross_leakage * warmth

    @property
    def _primary_duty(self) -> float:
        """Eq. 5-4-7."""
        return self.metered("primary_air_outlet") * self.heat_taken("primary_air") if self.heater.tri_sector else 0.0

    def gas_flow_from_air(self) -> float:
        """For a heater whose air is metered (eq. 5-4-15)."""
        return (self.metered("air_outlet") * self.heat_taken("air") + self._primary_duty) / self._heat_for_air

    @cached_property
    def air_flow(self) -> float:
        """Leaving; secondary air only (eqs. 5-4-5, 5-4-8, 5-4-12)."""
        if self.heater.air_outlet.flow is not None:
            return self.metered("air_outlet")
        flow = (self.gas_flow * self._heat_for_air - self._primary_duty) / self.heat_taken("air")
        if flow <= 0:
            raise Impossible(f"the primary air of heater {self.name} takes all the heat of its gas; check its flow")
        return flow

    def sector_flow(self, sector: str) -> float:
        return self.air_flow if sector == "air" else self.metered("primary_air_outlet")

    @property
    def heated_air_flow(self) -> float:
        return sum(map(self.sector_flow, self.sectors))

    @property
    def entering_air_flow(self) -> float:
        """At the (secondary) air inlet: what leaves, and what leaks to the gas."""
        return self.air_flow + self.leakage_shares["air"] * self.leakage_flow - self._cross_leakage * self.gas_flow

    @cached_property
    def _primary_share(self) -> float:
        """Of the air that leaves."""
        if self.heater.primary_air_share is not None:
            return fraction(f"heaters.{self.name}.primary_air_share", self.heater.primary_air_share)
        share = self.sector_flow("primary_air") / self.heated_air_flow
        return self.line("Primary air's share of the air", kinds.NUMBER, "§5-5.3", share)

    @cached_property
    def mean_air_inlet(self) -> float:
        """Eq. 5-5-2. Without flows, the cross leakage is neglected."""
        secondary = self.mean("air_inlet")
        if not self.heater.tri_sector:
            return secondary
        crossing = self._cross_leakage * self.gas_flow / self.heated_air_flow if self.has_flows else 0.0
        return secondary + (self._primary_share + crossing) * (self.mean("primary_air_inlet") - secondary)

    @cached_property
    def mean_air_outlet(self) -> float:
        """Eq. 5-5-7."""
        secondary = self.air_outlet("air")
        if not self.heater.tri_sector:
            return secondary
        return secondary + self._primary_share * (self.air_outlet("primary_air") - secondary)

    @property
    def x_ratio(self) -> float:
        """Eq. 5-5-19."""
        return self.gas_drop / (self.mean_air_outlet - self.mean_air_inlet)

    @property
    def gas_side_effectiveness(self) -> float:
        """Eq. 5-5-11."""
        return self.gas_drop / (self.mean("gas_inlet") - self.mean_air_inlet)

    @property
    def air_side_effectiveness(self) -> float:
        """Eq. 5-5-12."""
        return (self.mean_air_outlet - self.mean_air_inlet) / (self.mean("gas_inlet") - self.mean_air_inlet)
