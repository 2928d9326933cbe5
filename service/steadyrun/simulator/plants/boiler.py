"""A pulverized coal unit, built forward: coal is burned mole by mole, and the first law gives the steam raised.

Nothing here uses the formulas of PTC 4.1, so the truth is an independent answer.
"""

from dataclasses import dataclass
from datetime import timedelta

from steadyrun.physics import gases, moist_air, steam
from steadyrun.physics.fuels import ATOMIC_MASS
from steadyrun.simulator.plant import Instrument, Plant

_ZERO = 273.15
_BAROMETER, _RELATIVE_HUMIDITY = 99.2e3, 0.62
_AIR, _EXIT_GAS, _HEATER_GAS, _GUARANTEE_AIR = _ZERO + 17, _ZERO + 141, _ZERO + 356, _ZERO + 25
_GUARANTEE_HUMIDITY = 0.012
_OXYGEN = 0.044  # dry, behind the air heater
_COAL_FLOW = 11.0  # kg/s
_RADIATION, _CARBON_IN_ASH, _FLY_ASH = 0.0035, 0.03, 0.85
_MILL_POWER, _MILL_EFFICIENCY = 620e3, 0.93
_SPRAY_FLOW, _BLOWDOWN_FLOW = 3.2, 0.6  # kg/s
_STEAM, _FEEDWATER = (12.8e6, _ZERO + 538), (14.6e6, _ZERO + 232)
_DRUM_PRESSURE, _SPRAY_TEMPERATURE = 13.9e6, _ZERO + 165
_CARBON_HEATING_VALUE, _ASH_SPECIFIC_HEAT = 33.73e6, 840.0


@dataclass(frozen=True)
class _Coal:
    """The heating value in J/kg at constant pressure, and the analysis in % as fired."""

    heating_value: float
    parts: dict[str, float]

    def table(self) -> str:
        analysis = ", ".join(f'{name} = "{part} %"' for name, part in self.parts.items())
        return f'higher_heating_value = "{self.heating_value / 1e3:g} kJ/kg"\nanalysis = {{ {analysis} }}'


_FIRED = _Coal(
    25.9e6,
    {"carbon": 63.6, "hydrogen": 4.1, "sulfur": 0.8, "nitrogen": 1.4, "oxygen": 7.3, "moisture": 10.6, "ash": 12.2},
)
_DESIGN = _Coal(
    26.6e6,
    {"carbon": 65.3, "hydrogen": 4.2, "sulfur": 0.7, "nitrogen": 1.4, "oxygen": 7.4, "moisture": 9.5, "ash": 11.5},
)


def _flue_gas(coal: _Coal, unburned: float, humidity: float) -> tuple[dict[str, float], float]:
    """The kmol of each gas from one kg of coal, and the kmol of water among them that entered as liquid or fuel."""
    masses = {name: part / 100 for name, part in coal.parts.items()}
    atoms = {name: masses[name] / mass for name, mass in ATOMIC_MASS.items()}
    carbon = (masses["carbon"] - unburned) / ATOMIC_MASS["carbon"]
    demand = carbon + atoms["sulfur"] + atoms["hydrogen"] / 4 - atoms["oxygen"] / 2
    from_coal = {"carbon_dioxide": carbon, "sulfur_dioxide": atoms["sulfur"], "nitrogen": atoms["nitrogen"] / 2}
    air = (demand + _OXYGEN * (sum(from_coal.values()) - demand)) / (gases.DRY_AIR["oxygen"] - _OXYGEN)
    gas = {name: air * gases.DRY_AIR.get(name, 0.0) + from_coal.get(name, 0.0) for name in gases.MOLAR_MASS}
    gas["oxygen"] -= demand
    water = atoms["hydrogen"] / 2 + masses["moisture"] / gases.MOLAR_MASS["water"]
    gas["water"] = water + humidity * air * gases.DRY_AIR_MOLAR_MASS / gases.MOLAR_MASS["water"]
    return gas, water


def _heat_balance(coal: _Coal, air: float, exit_gas: float, humidity: float) -> tuple[float, float]:
    """The heat supplied and the heat absorbed, in W, with coal and air entering at the same temperature."""
    fired = _COAL_FLOW * _FIRED.heating_value
    refuse = coal.parts["ash"] / 100 / (1 - _CARBON_IN_ASH)
    gas, water = _flue_gas(coal, refuse * _CARBON_IN_ASH, humidity)
    liquid, vapour = steam.saturated_at_temperature(air)
    leaving = (
        gases.heat(gas, exit_gas)
        - gases.heat(gas, air)
        + water * gases.MOLAR_MASS["water"] * (vapour.enthalpy - liquid.enthalpy)
        + refuse * _CARBON_IN_ASH * _CARBON_HEATING_VALUE
        + refuse * _FLY_ASH * _ASH_SPECIFIC_HEAT * (exit_gas - air)
    )
    supplied = fired + _MILL_EFFICIENCY * _MILL_POWER
    return supplied, supplied - fired * (leaving / coal.heating_value + _RADIATION)


def _feedwater_flow(absorbed: float) -> float:
    main, feed = steam.at_temperature(*_STEAM).enthalpy, steam.at_temperature(*_FEEDWATER).enthalpy
    spray = steam.at_temperature(_FEEDWATER[0], _SPRAY_TEMPERATURE).enthalpy
    drum = steam.saturated(_DRUM_PRESSURE)[0].enthalpy
    return (absorbed - _SPRAY_FLOW * (main - spray) + _BLOWDOWN_FLOW * (main - drum)) / (main - feed)


def _gauge(pressure: float) -> float:
    return (pressure - _BAROMETER) / 1e5


def _instruments(feedwater_flow: float) -> tuple[Instrument, ...]:
    grids = (
        Instrument(
            name="exit_gas", description="Gas leaving the air heater", unit="degC", true=_EXIT_GAS - _ZERO,
            noise=0.3, systematic="1.1 delta_degC", settling=-9, upset=7, columns=4, rows=3, stratification=3,
        ),
        Instrument(
            name="oxygen", description="Dry oxygen leaving the air heater", unit="%", true=100 * _OXYGEN,
            noise=0.05, systematic="0.15 %", settling=2.2, upset=2.4, columns=4, rows=3, stratification=0.2,
        ),
    )  # fmt: skip
    # Name, description, unit, true value, noise, systematic uncertainty, offset while settling and in the upset.
    points = (
        ("air", "Air leaving the fans", "degC", _AIR - _ZERO, 0.1, "0.5 delta_degC", 0, 0),
        ("ambient", "Dry bulb", "degC", _AIR - _ZERO - 3, 0.1, "0.3 delta_degC", 0, 0),
        ("humidity", "Relative humidity", "%", 100 * _RELATIVE_HUMIDITY, 0.4, "2 %", 0, 0),
        ("barometer", "Barometer", "kPa", _BAROMETER / 1e3, 0.01, "0.1 kPa", 0, 0),
        ("heater_gas", "Gas entering the air heater", "degC", _HEATER_GAS - _ZERO, 0.4, "2 delta_degC", -18, 9),
        ("coal_flow", "Coal to the mills", "t/h", 3.6 * _COAL_FLOW, 0.15, "0.5 %rel", -5, -4.4),
        ("mill_power", "Mill motors", "kW", _MILL_POWER / 1e3, 6, "1.5 %rel", -50, -120),
        ("feedwater_flow", "Feedwater flow", "t/h", 3.6 * feedwater_flow, 1.2, "0.4 %rel", -48, -42),
        ("feedwater_pressure", "Feedwater pressure", "barg", _gauge(_FEEDWATER[0]), 0.15, "0.25 %rel", -6, -4),
        ("feedwater_temperature", "Feedwater", "degC", _FEEDWATER[1] - _ZERO, 0.15, "0.4 delta_degC", -7, -3),
        ("steam_pressure", "Main steam pressure", "barg", _gauge(_STEAM[0]), 0.12, "0.25 %rel", -5, -4),
        ("steam_temperature", "Main steam", "degC", _STEAM[1] - _ZERO, 0.4, "1.5 delta_degC", -14, -9),
        ("spray_flow", "Superheater spray flow", "t/h", 3.6 * _SPRAY_FLOW, 0.15, "1.5 %rel", -6, -4),
        ("spray_temperature", "Superheater spray", "degC", _SPRAY_TEMPERATURE - _ZERO, 0.15, "1 delta_degC", -4, 0),
    )
    return grids + tuple(
        Instrument(name=name, description=text, unit=unit, true=true, noise=noise, systematic=error, settling=start,
                   upset=upset)
        for name, text, unit, true, noise, error, start, upset in points
    )  # fmt: skip


_TABLES = f"""\
[inputs]
barometric_pressure = "@barometer"
dry_bulb_temperature = "@ambient"
relative_humidity = "@humidity"
air = {{ temperature = "@air" }}
feedwater = {{ flow = "@feedwater_flow", pressure = "@feedwater_pressure", temperature = "@feedwater_temperature" }}
main_steam = {{ pressure = "@steam_pressure", temperature = "@steam_temperature" }}
superheater_spray = {{ flow = "@spray_flow", temperature = "@spray_temperature" }}
blowdown = {{ flow = "{_BLOWDOWN_FLOW} kg/s", pressure = "{_DRUM_PRESSURE / 1e5:g} bara" }}
flue_gas = {{ temperature = "@exit_gas", oxygen = "@oxygen" }}
air_heater = {{ gas_inlet_temperature = "@heater_gas" }}
drives.mills = {{ power = "@mill_power", efficiency = "{100 * _MILL_EFFICIENCY:g} %" }}
radiation = {{ loss = "{100 * _RADIATION:g} %" }}

[inputs.fuel]   # as fired
kind = "solid"
flow = "@coal_flow"
heating_value_basis = "constant_pressure"
{_FIRED.table()}

[inputs.refuse]
fly_ash = {{ share = "{100 * _FLY_ASH:g} %", combustible = "{100 * _CARBON_IN_ASH:g} %" }}
furnace = {{ kind = "bottom", share = "{100 - 100 * _FLY_ASH:g} %", combustible = "{100 * _CARBON_IN_ASH:g} %" }}

[inputs.reference]   # the guarantee and its conditions
air_temperature = "{_GUARANTEE_AIR - _ZERO:g} degC"
humidity_ratio = "{_GUARANTEE_HUMIDITY} kg/kg"
efficiency = "88.5 %"

[inputs.reference.fuel]
{_DESIGN.table()}

[uncertainty]   # of what no channel measures
"fuel.higher_heating_value" = {{ systematic = "0.5 %rel" }}
"fuel.analysis.carbon" = {{ systematic = "0.4 %" }}
"fuel.analysis.hydrogen" = {{ systematic = "0.1 %" }}
"fuel.analysis.moisture" = {{ systematic = "0.3 %" }}
"refuse.fly_ash.combustible" = {{ systematic = "0.4 %" }}
"radiation.loss" = {{ systematic = "0.08 %" }}

[conduct]   # what the code leaves to the parties
agreed_difference = "0.3 %"
"""


def plant() -> Plant:
    humidity = moist_air.from_relative_humidity(_BAROMETER, _AIR - 3, _RELATIVE_HUMIDITY)
    supplied, absorbed = _heat_balance(_FIRED, _AIR, _EXIT_GAS, humidity)
    effectiveness = (_HEATER_GAS - _EXIT_GAS) / (_HEATER_GAS - _AIR)
    exit_gas = _HEATER_GAS - effectiveness * (_HEATER_GAS - _GUARANTEE_AIR)
    design_supplied, design_absorbed = _heat_balance(_DESIGN, _GUARANTEE_AIR, exit_gas, _GUARANTEE_HUMIDITY)
    return Plant(
        method="boiler",
        title="Pulverized coal boiler acceptance test (simulated)",
        units="si",
        scan_interval=timedelta(seconds=15),
        window=timedelta(minutes=30),
        instruments=_instruments(_feedwater_flow(absorbed)),
        tables=_TABLES,
        truth={
            "corrected_efficiency": design_absorbed / design_supplied,
            "efficiency": absorbed / supplied,
            "input_output_efficiency": absorbed / supplied,
            "heat_output": absorbed,
            "corrected_exit_gas_temperature": exit_gas,
        },
    )
