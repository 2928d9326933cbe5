"""Kinds of quantity: which units an input takes, and in which a result is shown."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from steadyrun.core.units.parser import Quantity, UnitError, parse_unit
from steadyrun.core.units.table import Unit

System = Literal["si", "us"]


@dataclass(frozen=True)
class Kind:
    """`si` and `us` are the units for display. `plain` lets a number stand without a unit.

    A kind that is `of_gas` also takes units with a standard volume, such as scfh.
    """

    name: str
    si: str
    us: str
    difference: bool = False
    plain: bool = False
    of_gas: bool = False

    @property
    def of_difference(self) -> "Kind":
        """The kind of a difference between two quantities of this one."""
        return _DIFFERENCES.get(self) or replace(self, difference=True)

    def unit(self, system: System) -> Unit:
        return parse_unit(self.us if system == "us" else self.si)

    def adopt(self, unit: Unit) -> Unit:
        """`unit` as this kind reads it (degF as delta_degF where a difference is meant), or an error."""
        if unit.name == "mS" and self is DURATION:  # where a time is needed, it can only be typed for ms
            return parse_unit("ms")
        if self.of_gas and unit.datum == "label":
            with suppress(UnitError):
                unit = parse_unit(unit.name)
        if self is ANGLE and unit.name.lower() in ("deg", "°", "degree", "degrees"):
            return parse_unit("")
        wanted = " or ".join(dict.fromkeys(f'"{name}"' for name in (self.si, self.us) if name))
        advice = f"use a unit such as {wanted}" if wanted else "use a plain number"
        if unit.datum == "label":
            raise UnitError(f'"{unit.name}" is not a known unit of {self.name}; {advice}')
        if unit.standard and not self.of_gas:
            raise UnitError(f'"{unit.name}" is for a fuel gas at standard conditions, and does not fit here; {advice}')
        if self._means_force(unit):
            raise UnitError('"kg/cm2" is a mass on an area; for a pressure write "kgf/cm2" or "kgf/cm2g"')
        if not unit.name and not self.plain:
            raise UnitError(f"a {self.name} needs its unit; {advice}")
        if unit.dimension != self.unit("si").dimension or (unit.datum == "difference" and not self.difference):
            raise UnitError(f'"{unit.name}" is not a unit of {self.name}; {advice}')
        return Unit(unit.name, unit.dimension, unit.factor) if self.difference else unit

    def to_si(self, quantity: Quantity) -> float:
        """The SI value; a gauge pressure is still without its barometer."""
        if quantity.relative:
            raise UnitError(f'"%rel" is a share of another value, but a {self.name} is needed here')
        if quantity.value == 0 and not quantity.unit.name and not self.unit("si").offset:
            return 0.0
        unit = parse_unit("kgf/cm2") if self._means_force(quantity.unit) else quantity.unit
        return self.adopt(unit).to_si(quantity.value)

    def _means_force(self, unit: Unit) -> bool:
        return unit.name == "kg/cm2" and self.unit("si").dimension == PRESSURE.unit("si").dimension

    def show(self, value: float, system: System) -> str:
        """An SI value as text with its unit, for messages."""
        unit = self.unit(system)
        return f"{unit.from_si(value):.6g} {unit.name}".strip()

    def show_both(self, value: float) -> str:
        """An SI value in both systems, for messages from code that does not know the plan's."""
        si, us = self.show(value, "si"), self.show(value, "us")
        return si if si == us else f"{si} ({us})"


@dataclass(frozen=True)
class _Molar(Kind):
    """A kind with an amount of substance, which is only ever shown. A kmol is to a lbmol as a kg is to a lb."""

    def unit(self, system: System) -> Unit:
        name = self.us if system == "us" else self.si
        return replace(parse_unit(name.replace("kmol", "kg").replace("lbmol", "lb")), name=name)


NUMBER = Kind("pure number", "", "", plain=True)
ANGLE = Kind("number of degrees", "", "", plain=True)
"""A channel may have the label "deg". That is no unit, because files also write it for temperatures."""
PERCENT = Kind("percentage", "%", "%")
FRACTION = Kind("fraction", "%", "%", plain=True)
PARTS_PER_BILLION = Kind("concentration", "ppb", "ppb")
MASS_RATIO = Kind("mass ratio", "kg/kg", "lb/lb", plain=True)
TEMPERATURE = Kind("temperature", "degC", "degF")
TEMPERATURE_DIFFERENCE = Kind("temperature difference", "delta_degC", "delta_degF", difference=True)
PRESSURE = Kind("pressure", "kPa", "psia")
CONDENSER_PRESSURE = Kind("pressure", "kPa", "inHg")
PRESSURE_DIFFERENCE = Kind("pressure difference", "kPa", "psi", difference=True)
CONDENSER_PRESSURE_DIFFERENCE = Kind("pressure difference", "kPa", "inHg", difference=True)
DRAFT = Kind("pressure difference", "kPa", "inH2O", difference=True)
MASS_FLOW = Kind("mass flow", "kg/s", "lb/h")
VOLUME_FLOW = Kind("volume flow", "m3/h", "ft3/h")
GAS_FLOW = replace(VOLUME_FLOW, of_gas=True)
STANDARD_FLOW = replace(GAS_FLOW, name="standard volume flow")
"""One that is only compared with another, and so needs no standard conditions."""
HEAT_FLOW = Kind("power", "kW", "MMBtu/h")
POWER = Kind("power", "kW", "kW")
HEAT_FLUX = Kind("heat flux", "W/m2", "Btu/h/ft2")
HEAT_TRANSFER_COEFFICIENT = Kind("heat transfer coefficient", "W/m2/K", "Btu/h/ft2/degF")
SPECIFIC_ENERGY = Kind("energy per mass", "kJ/kg", "Btu/lb")
SPECIFIC_HEAT = Kind("specific heat", "kJ/kg/K", "Btu/lb/degF")
EXPANSION_SLOPE = Kind("slope of enthalpy against entropy", "K", "K", difference=True)
ENERGY_DENSITY = Kind("energy per volume", "MJ/m3", "Btu/ft3")
DENSITY = Kind("density", "kg/m3", "lb/ft3")
GAS_HEATING_VALUE = replace(ENERGY_DENSITY, of_gas=True)
GAS_DENSITY = replace(DENSITY, of_gas=True)
LENGTH = Kind("length", "m", "ft")
AREA = Kind("area", "m2", "ft2")
VOLUME = Kind("volume", "m3", "ft3")
SPEED = Kind("speed", "m/s", "ft/s")
WIND_SPEED = Kind("speed", "m/s", "mph")
DURATION = Kind("duration", "s", "s")
CURRENT = Kind("current", "A", "A")
VOLTAGE = Kind("voltage", "V", "V")
RESISTANCE = Kind("resistance", "ohm", "ohm")
ENTROPY = replace(SPECIFIC_HEAT, name="entropy")
VISCOSITY = Kind("viscosity", "kg/m/s", "lb/ft/s")
MASS_FLUX = Kind("mass flux", "kg/m2/s", "lb/ft2/s")
CONDUCTANCE = Kind("conductance", "kW/K", "Btu/h/degF", difference=True)
MOLAR_MASS = _Molar("molar mass", "kg/kmol", "lb/lbmol")
MOLAR_FLOW = _Molar("molar flow", "kmol/s", "lbmol/h")
MOLAR_VOLUME = _Molar("molar volume", "m3/kmol", "ft3/lbmol")
MOLAR_ENERGY = _Molar("energy per amount", "kJ/kmol", "Btu/lbmol")
GAS_CONSTANT = _Molar("gas constant", "kJ/kmol/K", "Btu/lbmol/degF")
MOLES_PER_MASS = _Molar("amount per mass", "kmol/kg", "lbmol/lb")

_DIFFERENCES = {
    TEMPERATURE: TEMPERATURE_DIFFERENCE,
    PRESSURE: PRESSURE_DIFFERENCE,
    CONDENSER_PRESSURE: CONDENSER_PRESSURE_DIFFERENCE,
}
