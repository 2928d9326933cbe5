"""The order of the calculation: air and fuels, the water side, then each balance with its corrections."""

from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4
from steadyrun.methods.guards import not_negative
from steadyrun.methods.hrsg.balances import Air, GasSide
from steadyrun.methods.hrsg.combustion import fire
from steadyrun.methods.hrsg.corrections import Corrections, correct_pressure_drops
from steadyrun.methods.hrsg.feasibility import heated_duty, sufficient_exhaust
from steadyrun.methods.hrsg.inputs import HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.sheet import Sheet, intermediate
from steadyrun.physics import scatter

_HUMIDITY = PTC_4_4.step(
    "Humidity ratio",
    kinds.MASS_RATIO,
    "§5-2.1.3",
    "HR = mass of vapour / mass of dry air, from the barometer, the dry bulb, and the wet bulb or relative humidity",
)
_AIR_MOLAR_MASS = PTC_4_4.step(
    "Molar mass of the moist air", kinds.NUMBER, "§5-2.1.3", "M = Σ mole fraction × molar mass, over the constituents"
)
_INLET_MEAN = PTC_4_4.measured("Exhaust temperature at the HRSG inlet", kinds.TEMPERATURE, "§4-3.3.2")
_INLET_TOTAL = PTC_4_4.step(
    "Total exhaust temperature at the HRSG inlet",
    kinds.TEMPERATURE,
    "§4-3.3.2",
    "T_in = mean of the grid + V² / (2 × cp of moist air), in K, m/s and J/kg/K",
)
_STACK_MEAN = PTC_4_4.measured("Stack temperature", kinds.TEMPERATURE, "§4-3.3.2")


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    gas = _gas_side(inputs, sheet)
    water = WaterSide(inputs, sheet)
    if (grid := inputs.stack_temperature) is not None:
        stack = sheet.result("mean_stack_temperature", _STACK_MEAN, lambda: scatter.mean(grid))
        duty = sheet.attempt(f"{HRSG_BALANCE}.exhaust_flow", lambda: heated_duty(gas, water.duty, stack))
        exhaust = gas.hrsg_balance(duty, stack)
        Corrections(inputs, sheet, water, gas.burner, HRSG_BALANCE, exhaust).write()
    if inputs.gas_turbine.power is not None:
        found = gas.turbine_balance()
        # The exhaust flow stands even if this fails; each correction is then withheld under its own name.
        exhaust = intermediate("corrections", lambda: sufficient_exhaust(gas, found, water.duty))
        Corrections(inputs, sheet, water, gas.burner, TURBINE_BALANCE, exhaust).write()
    correct_pressure_drops(inputs, water, sheet)


def _gas_side(inputs: Inputs, sheet: Sheet) -> GasSide:
    humidity = sheet.result("humidity_ratio", _HUMIDITY, inputs.measured_humidity)
    air = sheet.attempt("air_molar_mass", lambda: Air(humidity))
    sheet.result("air_molar_mass", _AIR_MOLAR_MASS, lambda: air.molar_mass)
    declaration = _INLET_MEAN if inputs.exhaust_velocity is None else _INLET_TOTAL
    inlet = sheet.result("mean_exhaust_temperature", declaration, lambda: _inlet_temperature(inputs, air))
    turbine = fire("gas_turbine", inputs.gas_turbine.fuel, humidity, sheet)
    burner = None
    if inputs.duct_burner is not None:
        fuel = inputs.duct_burner.fuel.completed_from(inputs.gas_turbine.fuel)
        burner = fire("duct_burner", fuel, humidity, sheet, turbine)
    return GasSide(inputs, sheet, air, turbine, burner, inlet)


def _inlet_temperature(inputs: Inputs, air: Air) -> float:
    mean = scatter.mean(inputs.exhaust_temperature)
    if inputs.exhaust_velocity is None:
        return mean
    return air.total_temperature(mean, not_negative("exhaust_velocity", inputs.exhaust_velocity, kinds.SPEED))
