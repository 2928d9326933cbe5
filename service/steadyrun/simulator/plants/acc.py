"""An air-cooled condenser of 16 cells that takes 2.5 % more steam than its vendor guarantees.

Both the vendor's curves and the plant come from an effectiveness model of the bundles, and not from the test
code's correction factors. All values are SI.
"""

import math
from dataclasses import dataclass
from datetime import timedelta

from steadyrun.physics import steam
from steadyrun.simulator.plant import Instrument, Plant

_ZERO_CELSIUS = 273.15
_AREA, _COEFFICIENT, _TRANSFER_UNITS, _FAN_POWER = 610e3, 33.0, 1.6, 2.0e6
_HEAT_TRANSFER_EXPONENT, _FRICTION_EXPONENT = 0.45, 0.33
_DESIGN_PRESSURE = 15e3
_GUARANTEED_OXYGEN = 20e-9

_CAPABILITY = 1.025
_FAN_SPEED = 1.008  # of design
_LINE_LOSS = 16 * 3 * 205.0**2 * 0.015
_MAKEUP, _MAKEUP_TEMPERATURE = 1.2, _ZERO_CELSIUS + 18
_CONDENSATE_MARGIN = 0.4  # K warmer than the vendor's curves
_OXYGEN = 12e-9


@dataclass(frozen=True)
class _Duty:
    air_temperature: float
    barometer: float
    flow: float
    quality: float

    @property
    def density_ratio(self) -> float:
        return self.barometer / _DESIGN.barometer * _DESIGN.air_temperature / self.air_temperature

    def heat(self, pressure: float) -> float:
        liquid, vapour = steam.saturated(pressure)
        return self.flow * self.quality * (vapour.enthalpy - liquid.enthalpy)


_DESIGN = _Duty(_ZERO_CELSIUS + 22, 98.0e3, 135.0, 0.94)
_TEST = _Duty(_ZERO_CELSIUS + 25.3, 97.4e3, 132.6, 0.946)


def _air_rise() -> float:
    return _TRANSFER_UNITS * _DESIGN.heat(_DESIGN_PRESSURE) / (_COEFFICIENT * _AREA)


def _pressure(duty: _Duty, fan_speed: float = 1.0, size: float = 1.0) -> float:
    """The pressure at which a condenser `size` times the guaranteed one rejects the duty's heat."""
    air_flow = duty.density_ratio * fan_speed
    units = _TRANSFER_UNITS * air_flow ** (_HEAT_TRANSFER_EXPONENT - 1)
    design_difference = steam.saturation_temperature(_DESIGN_PRESSURE) - _DESIGN.air_temperature
    conductance = size * air_flow * math.expm1(-units) / math.expm1(-_TRANSFER_UNITS)
    conductance *= _DESIGN.heat(_DESIGN_PRESSURE) / design_difference
    pressure = _DESIGN_PRESSURE
    for _ in range(5):  # each pass gains more than a digit, as the latent heat hardly changes
        pressure = steam.saturation_pressure(duty.air_temperature + duty.heat(pressure) / conductance)
    return pressure


def _promised_condensate(pressure: float, flow: float) -> float:
    """The vendor's condensate temperature: the duct's loss cools it as the square of the flow."""
    return steam.saturation_temperature(pressure) - 1.5 * (flow / _DESIGN.flow) ** 2


def _rows(rows: list[list[float]]) -> str:
    return "[\n" + "".join(f"  {[round(cell, 3) for cell in row]},\n" for row in rows) + "]"


def _curves() -> str:
    airs, shares, pressures = list(range(5, 41, 5)), list(range(70, 131, 5)), list(range(6, 37, 3))
    flows = [_DESIGN.flow * share / 100 for share in shares]
    held = [
        [_pressure(_Duty(_ZERO_CELSIUS + air, _DESIGN.barometer, flow, _DESIGN.quality)) / 1e3 for air in airs]
        for flow in flows
    ]
    condensate = [[_promised_condensate(1e3 * kpa, flow) - _ZERO_CELSIUS for kpa in pressures] for flow in flows[::2]]
    return f"""
[inputs.reference.pressure_curves]   # a row for each flow, along the air temperatures
x_unit = "degC"
y_unit = "%"
z_unit = "kPa"
x = {airs}
y = {shares}
z = {_rows(held)}

[inputs.reference.condensate_temperature_curves]
x_unit = "kPa"
y_unit = "%"
z_unit = "degC"
x = {pressures}
y = {shares[::2]}
z = {_rows(condensate)}
"""


def _tables() -> str:
    guaranteed_condensate = _promised_condensate(_DESIGN_PRESSURE, _DESIGN.flow) - _ZERO_CELSIUS
    return f"""[inputs]
barometric_pressure = "@barometer"
inlet_air_temperature = "@inlet_air"
dry_bulb_temperature = "@ambient"

[inputs.wind]
speed = "@wind"
direction = "@vane"
measurement_height = "10 m"
condenser_height = "32 m"

[inputs.exhaust_steam]
pressure = "@exhaust"
temperature = "@steam"
quality = {_TEST.quality}

[inputs.condensate]
flow = "@condensate_flow"
temperature = "@tank_water"
dissolved_oxygen = "@oxygen"

[inputs.makeup]
flow = "@makeup"
temperature = "{_MAKEUP_TEMPERATURE - _ZERO_CELSIUS:g} degC"

[inputs.condensate_tank]
level = "@tank_level"
diameter = "3.2 m"
length = "10 m"
pressure_drop = "0.6 kPa"

[inputs.fans]
power = "@fan_bus"

[inputs.fans.motors.all]   # for the loss in their cables
count = 16
current = "205 A"
cable = {{ resistance = "0.015 ohm" }}

[inputs.reference]   # from the vendor's data sheet
barometric_pressure = "{_DESIGN.barometer:g} Pa"
inlet_air_temperature = "{_DESIGN.air_temperature - _ZERO_CELSIUS:g} degC"
exit_air_temperature = "{_DESIGN.air_temperature + _air_rise() - _ZERO_CELSIUS:.2f} degC"
fan_power = "{_FAN_POWER / 1e3:g} kW"
surface_area = "{_AREA:g} m2"
heat_transfer_coefficient = "{_COEFFICIENT:g} W/m2/K"
condensate_temperature = "{guaranteed_condensate:.2f} degC"
dissolved_oxygen = "{_GUARANTEED_OXYGEN * 1e9:g} ppb"
makeup_flow = "2.5 kg/s"

[inputs.reference.exhaust_steam]
flow = "{_DESIGN.flow:g} kg/s"
pressure = "{_DESIGN_PRESSURE / 1e3:g} kPa"
quality = {_DESIGN.quality}
{_curves()}
[uncertainty."exhaust_steam.quality"]
systematic = 0.004
"""


def _after_makeup(condensate: float) -> float:
    """The tank's temperature. Over so few kelvins, the mixture's enthalpy is linear in it."""
    hot, cold = (steam.saturated_at_temperature(water)[0].enthalpy for water in (condensate, _MAKEUP_TEMPERATURE))
    specific_heat = hot - steam.saturated_at_temperature(condensate - 1)[0].enthalpy
    return condensate - _MAKEUP / (_TEST.flow + _MAKEUP) * (hot - cold) / specific_heat


def _instruments(pressure: float, tank: float, fan_power: float) -> tuple[Instrument, ...]:
    """The plant starts at part load. In the upset a squall starves the fans, and the turbine sheds load."""
    air = _TEST.air_temperature - _ZERO_CELSIUS
    # fmt: off
    return (
        Instrument(name="inlet_air", description="Air at the fan decks", unit="degC", true=air, noise=0.12,
                   systematic="0.1 delta_degC", settling=-1.5, upset=3.0, columns=4, rows=4, stratification=0.6),
        Instrument(name="exhaust", description="Turbine exhaust pressure", unit="kPa", true=pressure / 1e3, noise=0.03,
                   systematic="0.07 kPa", settling=-4.5, upset=4.0, columns=4, stratification=0.05),
        Instrument(name="barometer", description="Barometer", unit="kPa", true=_TEST.barometer / 1e3, noise=0.01,
                   systematic="0.1 kPa"),
        Instrument(name="ambient", description="Air upwind", unit="degC", true=air - 0.5, noise=0.1,
                   systematic="0.1 delta_degC", settling=-1.5),
        Instrument(name="wind", description="Wind at 10 m", unit="m/s", true=2.1, noise=0.35,
                   systematic="0.04 m/s", upset=7.0),
        Instrument(name="condensate_flow", description="Condensate behind the pumps", unit="kg/s",
                   true=_TEST.flow + _MAKEUP, noise=0.5, systematic="0.75 %rel", settling=-20.0, upset=-18.0),
        Instrument(name="makeup", description="Makeup water", unit="kg/s", true=_MAKEUP, noise=0.03,
                   systematic="3 %rel"),
        Instrument(name="tank_level", description="Condensate tank level", unit="m", true=1.75, noise=0.003,
                   systematic="5 mm", settling=-0.1, upset=-0.05),
        Instrument(name="tank_water", description="Condensate in the tank", unit="degC", true=tank - _ZERO_CELSIUS,
                   noise=0.04, systematic="0.1 delta_degC", settling=-6.3, upset=4.4),
        Instrument(name="oxygen", description="Oxygen in the condensate", unit="ppb", true=_OXYGEN * 1e9, noise=0.4,
                   systematic="1.5 ppb", settling=14.0),
        Instrument(name="fan_bus", description="Fan motors at the control centre", unit="kW",
                   true=(fan_power + _LINE_LOSS) / 1e3, noise=5.0, systematic="1 %rel", upset=40.0),
        Instrument(name="steam", description="Turbine exhaust temperature", unit="degC",
                   true=steam.saturation_temperature(pressure) - _ZERO_CELSIUS, noise=0.04,
                   systematic="0.1 delta_degC", settling=-6.3, upset=4.4),
        Instrument(name="vane", description="Wind direction in degrees", unit="", true=240.0, noise=8.0,
                   systematic="5"),
    )
    # fmt: on


def plant() -> Plant:
    pressure = _pressure(_TEST, _FAN_SPEED, _CAPABILITY)
    fan_power = _FAN_POWER * _TEST.density_ratio * _FAN_SPEED ** (3 - _FRICTION_EXPONENT)
    condensate = _promised_condensate(pressure, _TEST.flow) + _CONDENSATE_MARGIN
    promised = _promised_condensate(_DESIGN_PRESSURE, _DESIGN.flow)
    return Plant(
        method="acc",
        title="Air-cooled condenser acceptance test (simulated)",
        units="si",
        scan_interval=timedelta(seconds=15),
        window=timedelta(hours=1),
        instruments=_instruments(pressure, _after_makeup(condensate), fan_power),
        tables=_tables(),
        truth={
            "capability": _CAPABILITY,
            "corrected_pressure": _pressure(_DESIGN, size=_CAPABILITY),
            "corrected_condensate_temperature": promised + _CONDENSATE_MARGIN,
            "dissolved_oxygen": _OXYGEN,
            "steam_flow": _TEST.flow,
            "heat_load": _TEST.heat(pressure),
            "fan_power": fan_power,
            "condensate_temperature": condensate,
        },
    )
