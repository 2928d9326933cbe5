"""Two bi-sector air heaters on a coal-fired boiler, built forward from chosen true values.

Nothing of the method is used: the gas is counted in moles, and its heat comes from the NASA correlations.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from steadyrun.physics import gases
from steadyrun.physics.customary import BTU_PER_HOUR, BTU_PER_POUND, POUND_PER_HOUR, from_fahrenheit, to_fahrenheit
from steadyrun.physics.fuels import ATOMIC_MASS
from steadyrun.simulator.plant import Instrument, Plant

Moles = dict[str, float]

_COAL = {
    "carbon": 0.672,
    "hydrogen": 0.045,
    "sulfur": 0.016,
    "nitrogen": 0.013,
    "oxygen": 0.071,
    "moisture": 0.085,
    "ash": 0.098,
}
_HEATING_VALUE = 12100  # Btu/lb
_COAL_FLOW = 200e3 * POUND_PER_HOUR
_HUMIDITY = 0.011
_UNBURNED = 0.004  # kg of carbon for each kg of coal
_RADIATION = 0.003
_DATUM = from_fahrenheit(77)
_LATENT_HEAT, _ASH_SPECIFIC_HEAT, _BOTTOM_ASH = 2.442e6, 840.0, 1.2e6  # J/kg, J/kg/K, J/kg

_DESIGN_GAS_INLET, _DESIGN_AIR_INLET = from_fahrenheit(680), from_fahrenheit(85)
_DESIGN_GAS_FLOW, _DESIGN_X_RATIO, _DESIGN_DIFFERENCE = 1200e3 * POUND_PER_HOUR, 0.78, 16.0
_X_SLOPE, _FLOW_SLOPE = 0.9, -0.07
"""How the effectiveness changes, relatively, with the X-ratio and with the relative gas flow."""


@dataclass(frozen=True)
class _Heater:
    """`exit_at_design` (°F) and `leakage_at_design` are what a test should find. The rest is the day's state."""

    name: str
    exit_at_design: float
    leakage_at_design: float
    excess_air: float
    x_ratio: float
    gas_inlet: float
    air_inlet: float
    difference: float  # inH2O


_HEATERS = (
    _Heater("a", 290.5, 0.058, 0.195, 0.772, from_fahrenheit(672), from_fahrenheit(92), 15.2),
    _Heater("b", 292.5, 0.066, 0.205, 0.766, from_fahrenheit(676), from_fahrenheit(91), 15.5),
)


def _air(dry_moles: float) -> Moles:
    water = dry_moles * gases.DRY_AIR_MOLAR_MASS * _HUMIDITY / gases.MOLAR_MASS["water"]
    return {name: dry_moles * part for name, part in gases.DRY_AIR.items()} | {"water": water}


def _mix(*streams: Moles) -> Moles:
    return {name: sum(stream.get(name, 0.0) for stream in streams) for name in gases.MOLAR_MASS}


def _burn(coal: float, excess_air: float) -> tuple[Moles, Moles]:
    """The air and the gas, in kmol/s, for a coal flow in kg/s."""
    atoms = {element: coal * _COAL[element] / mass for element, mass in ATOMIC_MASS.items()}
    carbon = atoms["carbon"] - coal * _UNBURNED / ATOMIC_MASS["carbon"]
    needed = carbon + atoms["hydrogen"] / 4 + atoms["sulfur"] - atoms["oxygen"] / 2
    air = _air(needed * (1 + excess_air) / gases.DRY_AIR["oxygen"])
    products = {
        "carbon_dioxide": carbon,
        "water": atoms["hydrogen"] / 2 + coal * _COAL["moisture"] / gases.MOLAR_MASS["water"],
        "sulfur_dioxide": atoms["sulfur"],
        "nitrogen": atoms["nitrogen"] / 2,
        "oxygen": -needed,
    }
    return air, _mix(air, products)


def _dry_oxygen(gas: Moles) -> float:
    return 100 * gas["oxygen"] / (sum(gas.values()) - gas["water"])


def _mixed_temperature(gas: Moles, hot: float, air: Moles, cold: float) -> float:
    heat, mixture, temperature = gases.heat(gas, hot) + gases.heat(air, cold), _mix(gas, air), hot
    for _ in range(12):
        temperature += (heat - gases.heat(mixture, temperature)) / (1050 * gases.mass(mixture))
    return temperature


class _Side:
    """A heater, with the half of the boiler that feeds it."""

    def __init__(self, heater: _Heater) -> None:
        self.heater = heater
        self.air, self.gas = _burn(_COAL_FLOW / 2, heater.excess_air)
        self.gas_flow = gases.mass(self.gas)
        at_design = _DESIGN_GAS_INLET - from_fahrenheit(heater.exit_at_design)
        effectiveness = at_design / (_DESIGN_GAS_INLET - _DESIGN_AIR_INLET)
        effectiveness *= 1 + _X_SLOPE * (heater.x_ratio - _DESIGN_X_RATIO)
        effectiveness *= 1 + _FLOW_SLOPE * (self.gas_flow / _DESIGN_GAS_FLOW - 1)
        drop = effectiveness * (heater.gas_inlet - heater.air_inlet)
        self.undiluted, self.air_outlet = heater.gas_inlet - drop, heater.air_inlet + drop / heater.x_ratio
        orifice = math.sqrt(heater.difference / _DESIGN_DIFFERENCE * _DESIGN_AIR_INLET / heater.air_inlet)
        self.leakage_flow = heater.leakage_at_design * _DESIGN_GAS_FLOW * orifice
        self.leak = _air(self.leakage_flow / gases.mass(_air(1.0)))

    def output(self) -> float:
        """The heat to the steam, in W."""
        coal, residue = _COAL_FLOW / 2, _COAL["ash"] + _UNBURNED
        heat = coal * BTU_PER_POUND * (_HEATING_VALUE * (1 - _RADIATION) - 14500 * _UNBURNED)
        heat += gases.heat(self.air, self.heater.air_inlet) - gases.heat(self.air, _DATUM)
        heat -= gases.heat(self.gas, self.undiluted) - gases.heat(self.gas, _DATUM)
        heat -= (self.gas["water"] - self.air["water"]) * gases.MOLAR_MASS["water"] * _LATENT_HEAT
        return heat - coal * residue * (0.75 * _ASH_SPECIFIC_HEAT * (self.undiluted - _DATUM) + 0.25 * _BOTTOM_ASH)

    def instruments(self) -> Iterator[Instrument]:
        heater = self.heater
        diluted = _mixed_temperature(self.gas, self.undiluted, self.leak, heater.air_inlet)
        yield self._thermocouples("gas_in", "gas inlet", heater.gas_inlet, spread=8, settling=-30, upset=20)
        yield self._thermocouples("gas_out", "gas outlet", diluted, spread=12, settling=-14, upset=8)
        yield self._thermocouples("air_in", "air inlet", heater.air_inlet, spread=1, settling=-3, upset=0)
        yield self._thermocouples("air_out", "air outlet", self.air_outlet, spread=8, settling=-26, upset=14)
        yield self._analysers("oxygen_in", "gas inlet", self.gas, spread=0.2)
        yield self._analysers("oxygen_out", "gas outlet", _mix(self.gas, self.leak), spread=0.3, sampled=True)
        yield self._draft("gas_drop", "gas pressure drop", 4.6 * (self.gas_flow / _DESIGN_GAS_FLOW) ** 1.8)
        yield self._draft("air_drop", "air pressure drop", 3.1)
        yield self._draft("air_to_gas", "air inlet less gas outlet pressure", heater.difference)

    def _thermocouples(
        self, tag: str, plane: str, kelvin: float, *, spread: float, settling: float, upset: float
    ) -> Instrument:
        return Instrument(
            name=f"{self.heater.name}_{tag}",
            description=f"Heater {self.heater.name}, {plane} temperature",
            unit="degF",
            true=to_fahrenheit(kelvin),
            noise=0.5,
            systematic="1.2 delta_degF",
            settling=settling,
            upset=upset,
            columns=4,
            rows=3,
            stratification=spread,
        )

    def _analysers(self, tag: str, plane: str, gas: Moles, *, spread: float, sampled: bool = False) -> Instrument:
        return Instrument(
            name=f"{self.heater.name}_{tag}",
            description=f"Heater {self.heater.name}, {plane} oxygen, dry",
            unit="%",
            true=_dry_oxygen(gas),
            noise=0.05,
            systematic="0.12 %",
            settling=2.5,
            upset=2.2,
            columns=3,
            rows=3,
            stratification=spread,
            sampled=sampled,
        )

    def _draft(self, tag: str, what: str, true: float) -> Instrument:
        name, description = f"{self.heater.name}_{tag}", f"Heater {self.heater.name}, {what}"
        return Instrument(
            name=name, description=description, unit="inH2O", true=true, noise=0.05, systematic="0.15 inH2O"
        )


def _boiler_instruments(output: float) -> Iterator[Instrument]:
    heat = output / BTU_PER_HOUR / 1e6
    for name, description, unit, true in (
        ("boiler_output", "Heat to the steam", "MMBtu/h", heat),
        ("steam_flow", "Main steam flow", "klb/h", heat / 1.25),
    ):
        yield Instrument(
            name=name,
            description=description,
            unit=unit,
            true=true,
            noise=0.002 * true,
            systematic="1.5 %rel",
            settling=-0.14 * true,
            upset=-0.12 * true,
        )
    yield Instrument(
        name="mill_air",
        description="Mill inlet air temperature",
        unit="degF",
        true=455.0,
        noise=0.8,
        systematic="4 delta_degF",
        settling=-35,
        upset=30,
    )


def _heater_table(name: str) -> str:
    return f"""
[inputs.heaters.{name}]
gas_inlet = {{ temperature = "@{name}_gas_in", oxygen = "@{name}_oxygen_in" }}
gas_outlet = {{ temperature = "@{name}_gas_out", oxygen = "@{name}_oxygen_out" }}
air_inlet = {{ temperature = "@{name}_air_in" }}
air_outlet = {{ temperature = "@{name}_air_out" }}
gas_pressure_drop = "@{name}_gas_drop"
air_pressure_drop = "@{name}_air_drop"
air_to_gas_pressure_difference = "@{name}_air_to_gas"
"""


def _tables() -> str:
    analysis = ", ".join(f'{item} = "{100 * part:.1f} %"' for item, part in _COAL.items())
    gas_flow = _DESIGN_GAS_FLOW / POUND_PER_HOUR / 1000
    criteria = "".join(
        f'[criteria.{signal}_{rule}]\nsignal = "{signal}"\n'
        for signal in ("steam_flow", "mill_air")
        for rule in ("step", "running_mean")
    )
    return f"""[inputs]
humidity_ratio = "{_HUMIDITY} lb/lb"

[inputs.fuel]   # as fired
kind = "solid"
higher_heating_value = "{_HEATING_VALUE} Btu/lb"
analysis = {{ {analysis} }}

[inputs.residue]
carbon_content = "{100 * _UNBURNED / (_COAL["ash"] + _UNBURNED):.3f} %"

[inputs.boiler]   # the fuel flow follows from its output
output = "@boiler_output"
radiation_loss = "{100 * _RADIATION:g} %"
{"".join(_heater_table(heater.name) for heater in _HEATERS)}
[inputs.reference]   # the design of one heater, with its guarantees
gas_inlet = {{ temperature = "{to_fahrenheit(_DESIGN_GAS_INLET):g} degF", flow = "{gas_flow:g} klb/h" }}
gas_outlet = {{ temperature = "282 degF" }}
air_inlet = {{ temperature = "{to_fahrenheit(_DESIGN_AIR_INLET):g} degF" }}
air_outlet = {{ temperature = "578.6 degF", flow = "1000 klb/h" }}
air_to_gas_pressure_difference = "{_DESIGN_DIFFERENCE:g} inH2O"
exit_temperature_without_leakage = "295 degF"
leakage = "7 %"
x_ratio_factor = {{ polynomial = [{1 - _X_SLOPE * _DESIGN_X_RATIO:g}, {_X_SLOPE}], x_unit = "", y_unit = "" }}
gas_flow_factor = {{ polynomial = [1, {_FLOW_SLOPE / 100:g}], x_unit = "%", y_unit = "" }}

[uncertainty."fuel.higher_heating_value"]
systematic = "1 %rel"

# The code also limits what is no input, so the plan names those signals.
{criteria}"""


def plant() -> Plant:
    sides = [_Side(heater) for heater in _HEATERS]
    gas_flow = sum(side.gas_flow for side in sides)
    truth = {
        "corrected_exit_temperature": from_fahrenheit(sum(heater.exit_at_design for heater in _HEATERS) / 2),
        "corrected_leakage": sum(heater.leakage_at_design for heater in _HEATERS) / 2,
        "exit_temperature_without_leakage": sum(side.undiluted * side.gas_flow for side in sides) / gas_flow,
        "leakage": sum(side.leakage_flow for side in sides) / gas_flow,
        "fuel_flow": _COAL_FLOW,
        "gas_flow": gas_flow,
    }
    instruments = [instrument for side in sides for instrument in side.instruments()]
    return Plant(
        method="air_heater",
        title="Two air heaters on a coal-fired boiler (simulated)",
        units="us",
        scan_interval=timedelta(seconds=10),
        window=timedelta(minutes=15),
        instruments=(*instruments, *_boiler_instruments(sum(side.output() for side in sides))),
        tables=_tables(),
        truth=truth | {f"{heater.name}.x_ratio": heater.x_ratio for heater in _HEATERS},
    )
