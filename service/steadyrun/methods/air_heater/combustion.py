"""What one kg of fuel becomes (PTC 4.3 §5-3.1 to §5-3.5). Masses are kg, amounts kmol and heats J, per kg of fuel."""

from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.inputs import ANALYSIS_TOLERANCE, Inputs, Sorbent
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import fraction, not_negative, positive
from steadyrun.methods.tables import stated
from steadyrun.physics.customary import BTU_PER_POUND

OXYGEN_IN_AIR = PTC_4_3.constant("Oxygen in dry air, by volume", kinds.NUMBER, "§5-3.4.5", 0.2095)
AIR_TO_WATER = 1.608
"""The ratio of their molar masses."""
CARBON_HEATING_VALUE = PTC_4_3.constant(
    "Heating value of carbon in residue", kinds.SPECIFIC_ENERGY, "§5-3.3", 14500 * BTU_PER_POUND
)
POUND_PER_MILLION_BTU = 1e-6 / BTU_PER_POUND  # kg/J
_DUSTY = 15 * POUND_PER_MILLION_BTU  # §5-3.5.12
_TO_CONSTANT_PRESSURE = PTC_4_3.constant(
    "Gain at constant pressure, per unit of hydrogen", kinds.SPECIFIC_ENERGY, "eq. 5-3-1", 264.4 * BTU_PER_POUND
)


def _molar_mass(substance: str, mass: float) -> float:
    return PTC_4_3.constant(f"Molar mass of {substance}", kinds.MOLAR_MASS, "§5-3", mass)


_AIR = _molar_mass("dry air", 28.9625)
_WATER = _molar_mass("water", 18.0153)
_CARBON_DIOXIDE = _molar_mass("carbon dioxide", 44.0098)
_SULFUR = _molar_mass("sulfur", 32.065)
_CALCIUM_CARBONATE = _molar_mass("calcium carbonate", 100.089)
_MAGNESIUM_CARBONATE = _molar_mass("magnesium carbonate", 84.321)
_CALCIUM_HYDROXIDE = _molar_mass("calcium hydroxide", 74.096)
_MAGNESIUM_HYDROXIDE = _molar_mass("magnesium hydroxide", 58.326)
_ZERO_ERROR = 1e-3
"""A meter on a shut line may read this share of the fuel flow below zero."""


@dataclass(frozen=True)
class Additive:
    """The sorbent, what it gives off, and the heat that this takes."""

    mass: float = 0.0
    carbon_dioxide: float = 0.0
    water: float = 0.0
    heat: float = 0.0


@dataclass(frozen=True)
class Products:
    """The air and the gas at one oxygen level. `excess_air` is a fraction."""

    excess_air: float
    dry_air: float
    wet_gas: float
    water: float


def heating_value(inputs: Inputs) -> float:
    """At constant pressure (eq. 5-3-1: 2.644 Btu/lb for each percent of hydrogen)."""
    fuel = inputs.fuel
    value = positive("fuel.higher_heating_value", fuel.higher_heating_value, kinds.SPECIFIC_ENERGY)
    if fuel.heating_value_basis == "constant_volume":
        value += _TO_CONSTANT_PRESSURE * fuel.mass_fractions()["hydrogen"]
    return PTC_4_3.line("Higher heating value at constant pressure", kinds.SPECIFIC_ENERGY, "eq. 5-3-1", value)


def _mass(title: str, paragraph: str, mass: float, subject: str = "") -> float:
    return PTC_4_3.line(title, kinds.MASS_RATIO, paragraph, mass, subject)


def _moles(title: str, moles: float) -> float:
    return PTC_4_3.line(title, kinds.MOLES_PER_MASS, "§5-3.4.5", moles, "in moles per unit of fuel")


def air_molar_mass(humidity: float) -> float:
    """In kg/kmol, of air with this humidity ratio (eq. 5-3-63)."""
    return (1 + humidity) / (1 / _AIR + humidity / _WATER)


def check_oxygen(name: str, oxygen: float, in_air: float) -> None:
    if oxygen >= in_air - 1e-12:
        raise Impossible(
            f"{name} is {100 * oxygen:.4g} %, at or above the {100 * in_air:.4g} % of air; "
            "check the analyser and its sample line"
        )
    if oxygen < 0:
        raise Impossible(f"{name} is {100 * oxygen:.4g} %, below zero; check the analyser")


class Combustion:
    """The fuel as it burns. Each quantity is found when first asked for, so it needs only its own inputs.

    `fuel_flow`, in kg/s, is used only to relate a sorbent flow or additional moisture to the fuel.
    """

    def __init__(self, inputs: Inputs, humidity: float, fuel_flow: float) -> None:
        self._inputs = inputs
        self._fuel_flow = fuel_flow
        self.humidity = humidity

    @cached_property
    def analysis(self) -> dict[str, float]:
        fuel = self._inputs.fuel
        parts = fuel.analysis or fuel.composition or {}
        if abs((total := sum(parts.values())) - 1) > ANALYSIS_TOLERANCE + 1e-9:
            raise Impossible(f"the fuel's analysis adds up to {100 * total:.5g} %, not 100 %")
        if min(parts.values()) < -ANALYSIS_TOLERANCE:
            raise Impossible("the fuel's analysis has a part below zero")
        return fuel.mass_fractions()

    @cached_property
    def heating_value(self) -> float:
        return heating_value(self._inputs)

    @cached_property
    def captured_sulfur(self) -> float:
        sorbent = self._inputs.sorbent
        if sorbent is None or sorbent.sulfur_capture is None:
            return 0.0
        captured = fraction("sorbent.sulfur_capture", sorbent.sulfur_capture) * self.analysis["sulfur"]
        return _mass("Sulfur captured per unit of fuel", "§5-3.2", captured)

    @cached_property
    def additive(self) -> Additive:
        """Eqs. 5-3-11 to 5-3-15, and 5-3-93 with its heats of reaction in Btu/lb."""
        if (sorbent := self._inputs.sorbent) is None:
            return Additive()
        mass = _mass("Sorbent per unit of fuel", "eqs. 5-3-6, 5-3-8", self._sorbent_mass(sorbent))
        parts = sorbent.analysis
        calcined = parts.calcium_carbonate * fraction("sorbent.calcination", sorbent.calcination)
        carbonates = calcined / _CALCIUM_CARBONATE + parts.magnesium_carbonate / _MAGNESIUM_CARBONATE
        hydroxides = parts.calcium_hydroxide / _CALCIUM_HYDROXIDE + parts.magnesium_hydroxide / _MAGNESIUM_HYDROXIDE
        heat = 766 * calcined + 652 * parts.magnesium_carbonate
        heat += 636 * parts.calcium_hydroxide + 625 * parts.magnesium_hydroxide
        water = parts.moisture + _WATER * hydroxides
        return Additive(
            mass,
            _mass("Carbon dioxide from the sorbent, per unit of fuel", "§5-3.2", mass * _CARBON_DIOXIDE * carbonates),
            _mass("Water from the sorbent, per unit of fuel", "§5-3.2", mass * water),
            mass * heat * BTU_PER_POUND,
        )

    def _sorbent_mass(self, sorbent: Sorbent) -> float:
        """Eq. 5-3-6, or eq. 5-3-8 inverted: eq. 5-3-7 is wrong for two calcium compounds."""
        if sorbent.flow is not None:
            return self._per_fuel("sorbent.flow", sorbent.flow)
        ratio = not_negative("sorbent.calcium_sulfur_ratio", stated(sorbent.calcium_sulfur_ratio), kinds.NUMBER)
        parts = sorbent.analysis
        calcium = parts.calcium_carbonate / _CALCIUM_CARBONATE + parts.calcium_hydroxide / _CALCIUM_HYDROXIDE
        return ratio * self.analysis["sulfur"] / _SULFUR / calcium

    def _per_fuel(self, key: str, flow: float) -> float:
        ratio = flow / self._fuel_flow if flow else 0.0
        return not_negative(f"{key} per unit of fuel", ratio, kinds.MASS_RATIO, _ZERO_ERROR)

    @cached_property
    def _minerals(self) -> float:
        """Ash and spent sorbent (eqs. 5-3-18, 5-3-19)."""
        additive = self.additive
        spent = additive.mass - additive.carbon_dioxide - additive.water + 2.5 * self.captured_sulfur
        return _mass("Ash and spent sorbent per unit of fuel", "eqs. 5-3-18, 5-3-19", self.analysis["ash"] + spent)

    @cached_property
    def unburned_carbon(self) -> float:
        """Eqs. 5-3-28 and 5-3-29, or eq. 5-3-24."""
        residue = self._inputs.residue
        carbon = 0.0
        if residue.carbon_content is not None:
            content = fraction("residue.carbon_content", residue.carbon_content)
            carbon = self._minerals * content / (1 - content)
        elif residue.unburned_carbon_loss is not None:
            loss = fraction("residue.unburned_carbon_loss", residue.unburned_carbon_loss)
            carbon = loss * self.heating_value / CARBON_HEATING_VALUE
        if carbon > self.analysis["carbon"]:
            raise Impossible("the residue holds more carbon than the fuel; check the residue table")
        return _mass("Unburned carbon per unit of fuel", "§5-3.3", carbon)

    @property
    def residue(self) -> float:
        return _mass("Residue per unit of fuel", "§5-3.3", self._minerals + self.unburned_carbon)

    @property
    def fly_ash(self) -> float:
        return fraction("residue.fly_ash_share", self._inputs.residue.fly_ash_share) * self.residue

    @property
    def is_dusty(self) -> bool:
        """Whether the fly ash counts in the gas's enthalpy (§5-3.5.12)."""
        return self._inputs.sorbent is not None or self.residue > _DUSTY * self.heating_value

    @property
    def ideal_air(self) -> float:
        """Eq. 5-3-36."""
        fuel = self.analysis
        return 11.51 * fuel["carbon"] + 34.29 * fuel["hydrogen"] + 4.31 * fuel["sulfur"] - 4.32 * fuel["oxygen"]

    @cached_property
    def theoretical_air(self) -> float:
        """Corrected for unburned carbon and sulfation (eq. 5-3-38)."""
        air = self.ideal_air - 11.51 * self.unburned_carbon + 4.31 * self.captured_sulfur / 2
        if not air > 0:
            raise Impossible("by its analysis the fuel needs no air to burn")
        return air

    @cached_property
    def _added_water(self) -> float:
        return self.additive.water + self._per_fuel("additional_moisture", self._inputs.additional_moisture)

    @cached_property
    def _dry_products(self) -> float:
        """The carbon dioxide, the sulfur dioxide and the fuel's nitrogen."""
        fuel = self.analysis
        products = (fuel["carbon"] - self.unburned_carbon) / 12.011 + (fuel["sulfur"] - self.captured_sulfur) / 32.064
        products = products + fuel["nitrogen"] / 28.0134 + self.additive.carbon_dioxide / _CARBON_DIOXIDE
        return _moles("Dry products of the fuel", products)

    def excess_air(self, name: str, oxygen: float) -> float:
        """From dry oxygen by eqs. 5-3-41 and 5-3-42; from wet by eqs. 5-3-49 to 5-3-51."""
        fuel = self.analysis
        air = _moles("Theoretical air", self.theoretical_air / _AIR)
        vapour = 0.0
        products = self._dry_products
        if self._inputs.oxygen_basis == "wet":
            vapour = AIR_TO_WATER * self.humidity
            products += fuel["hydrogen"] / 2.0159 + (fuel["moisture"] + self._added_water) / _WATER
        check_oxygen(name, oxygen, OXYGEN_IN_AIR / (1 + vapour))
        stoichiometric = _moles("Gas without excess air", products + air * (1 - OXYGEN_IN_AIR + vapour))
        excess = oxygen * stoichiometric / (air * (OXYGEN_IN_AIR - oxygen * (1 + vapour)))
        return PTC_4_3.line("Excess air", kinds.PERCENT, "§5-3.4.5, §5-3.4.7", excess, name)

    @property
    def hydrogen_water(self) -> float:
        """Eq. 5-3-66."""
        return 8.937 * self.analysis["hydrogen"]

    def products(self, name: str, oxygen: float) -> Products:
        """Eqs. 5-3-60, 5-3-64, 5-3-72 and 5-3-73."""
        excess = self.excess_air(name, oxygen)
        dry_air = _mass("Dry air per unit of fuel", "eq. 5-3-60", self.theoretical_air * (1 + excess), name)
        brought_in = self.humidity * dry_air + self._added_water
        from_fuel = 1 - self.analysis["ash"] - self.unburned_carbon - self.captured_sulfur
        sulfation_oxygen = 1.5 * self.captured_sulfur  # eq. 5-3-23
        wet_gas = dry_air - sulfation_oxygen + from_fuel + self.additive.carbon_dioxide + brought_in
        water = self.analysis["moisture"] + self.hydrogen_water + brought_in
        _mass("Wet gas per unit of fuel", "§5-3.5", wet_gas, name)
        _mass("Water in the gas per unit of fuel", "§5-3.5", water, name)
        return Products(excess, dry_air, wet_gas, water)

    def molar_mass(self, name: str, oxygen: float) -> float:
        """In kg/kmol, of the wet gas: its mass over the moles of its dry part and its water (§5-3.5.13)."""
        products = self.products(name, oxygen)
        from_air = (products.dry_air - OXYGEN_IN_AIR * self.theoretical_air) / _AIR
        return products.wet_gas / (self._dry_products + from_air + products.water / _WATER)
