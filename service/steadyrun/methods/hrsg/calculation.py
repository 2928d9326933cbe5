"""The order of the calculation: air and fuels, the water side, then each balance with its corrections."""

from collections.abc import Iterator
from functools import partial

from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4
from steadyrun.methods.guards import not_negative
from steadyrun.methods.hrsg.balances import Air, Exhaust, GasSide
from steadyrun.methods.hrsg.combustion import NO_FIRING, fire
from steadyrun.methods.hrsg.conditions import Conditions
from steadyrun.methods.hrsg.corrections import Corrections, correct_pressure_drops
from steadyrun.methods.hrsg.feasibility import heated_duty, sufficient_exhaust
from steadyrun.methods.hrsg.inputs import HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.method import Condition
from steadyrun.methods.sheet import Absent, Sheet, intermediate
from steadyrun.physics import moist_air, scatter

_HUMIDITY = PTC_4_4.step(
    "Humidity ratio",
    kinds.MASS_RATIO,
    "§5-2.1.3",
    "HR = mass of vapour / mass of dry air, from the barometer, the dry bulb, and the wet bulb, dew point or humidity",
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
    for conditions in _by_each_balance(gas, water):
        Corrections(conditions).write()
    correct_pressure_drops(inputs, water, sheet)


def conditions_of(inputs: Inputs) -> Iterator[Conditions]:
    """By each balance, worked out on a sheet of their own."""
    sheet = Sheet()
    return _by_each_balance(_gas_side(inputs, sheet), WaterSide(inputs, sheet))


def conditions_for_vendor(inputs: Inputs) -> dict[str, list[Condition]]:
    """By balance, every variable that a prediction may depend on."""
    found: dict[str, list[Condition]] = {}
    for conditions in conditions_of(inputs):
        found[conditions.balance] = []
        for name, kind in inputs.variables.items():
            value = intermediate(name, partial(conditions.value, name))
            found[conditions.balance].append(Condition(name, kind, None if isinstance(value, Absent) else value))
    return found


def _by_each_balance(gas: GasSide, water: WaterSide) -> Iterator[Conditions]:
    """Writes a balance's own results before it gives its conditions."""
    inputs = gas.inputs
    sheet = gas.sheet
    for balance in inputs.balances:
        if balance == HRSG_BALANCE:
            exhaust = _hrsg_balance(gas, water)
        else:
            found = gas.turbine_balance() if balance == TURBINE_BALANCE else gas.given_exhaust()
            # The exhaust flow stands even if this fails; each correction is then withheld under its own name.
            exhaust = intermediate("corrections", partial(sufficient_exhaust, gas, found, water.duty))
        yield Conditions(inputs, sheet, water, gas.burner, balance, exhaust)


def _hrsg_balance(gas: GasSide, water: WaterSide) -> Exhaust:
    grid = gas.inputs.stack_temperature
    assert grid is not None
    stack = gas.sheet.result("mean_stack_temperature", _STACK_MEAN, lambda: scatter.mean(grid))
    duty = gas.sheet.attempt(f"{HRSG_BALANCE}.exhaust_flow", lambda: heated_duty(gas, water.duty, stack))
    return gas.hrsg_balance(duty, stack)


def _gas_side(inputs: Inputs, sheet: Sheet) -> GasSide:
    humidity = sheet.result("humidity_ratio", _HUMIDITY, inputs.measured_humidity)
    air = sheet.attempt("air_molar_mass", lambda: Air(moist_air.composition(humidity)))
    sheet.result("air_molar_mass", _AIR_MOLAR_MASS, lambda: air.molar_mass)
    carrier = air
    if (composition := inputs.exhaust_composition) is not None:
        carrier = intermediate("exhaust_composition", lambda: Air(composition))
    declaration = _INLET_MEAN if inputs.exhaust_velocity is None else _INLET_TOTAL
    inlet = sheet.result("mean_exhaust_temperature", declaration, lambda: _inlet_temperature(inputs, carrier))
    turbine = NO_FIRING
    if inputs.gas_turbine is not None:
        turbine = fire("gas_turbine", inputs.gas_turbine.fuel, humidity, sheet)
    burner = None
    if (fuel := inputs.burner_fuel) is not None:
        burner = fire("duct_burner", fuel, humidity, sheet, turbine)
    return GasSide(inputs, sheet, air, carrier, turbine, burner, inlet)


def _inlet_temperature(inputs: Inputs, air: Air) -> float:
    mean = scatter.mean(inputs.exhaust_temperature)
    if inputs.exhaust_velocity is None:
        return mean
    return air.total_temperature(mean, not_negative("exhaust_velocity", inputs.exhaust_velocity, kinds.SPEED))
