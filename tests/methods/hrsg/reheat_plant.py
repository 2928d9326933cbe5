"""A fired three-pressure reheat HRSG, built forwards from its truth. Units are kg/s, °C, bar and MW.

The vendor's model is a made-up law. The real unit differs from it by known margins, and runs away from design.
"""

from itertools import product

import pyaga8
from fluids.flow_meter import differential_pressure_meter_solver
from iapws import IAPWS97
from scipy.optimize import brentq

from steadyrun.physics import fuels, gases, moist_air

GAS = {"methane": 0.93, "ethane": 0.04, "propane": 0.01, "heptane": 0.001, "nitrogen": 0.019}
HEATING_VALUE = 48.2  # MJ/kg
AIR, TURBINE_FUEL, BURNER_FUEL, EXHAUST_TEMPERATURE = 440.0, 9.9, 0.5, 606.0
EXHAUST_FLOW = AIR + TURBINE_FUEL
DESIGN = (465.0, 598.0, 27.0)  # exhaust flow and temperature, and the burner's heat
MARGINS = {"hp.capacity": 1.02, "ip.capacity": 0.95, "lp.capacity": 1.06}
KELVINS = {"hp.steam_temperature": 4.0, "reheat.steam_temperature": -5.0}


def vendor(flow, temperature, burner):
    share = flow / DESIGN[0]
    warmer = temperature - DESIGN[1]
    fired = burner - DESIGN[2]
    return {
        "hp.capacity": 62 * share**0.97 * (1 + 0.0034 * warmer) + 0.36 * fired,
        "ip.capacity": 8 * share**1.2 * (1 - 0.001 * warmer) - 0.03 * fired,
        "lp.capacity": 6 * share**1.15 * (1 - 0.0018 * warmer) - 0.04 * fired,
        "hp.steam_temperature": 560 + 0.6 * warmer / share + 0.4 * fired,
        "reheat.steam_temperature": 555 + 0.7 * warmer - 25 * (share - 1) + 0.5 * fired,
    }


def real(*point):
    return {name: value * MARGINS.get(name, 1) + KELVINS.get(name, 0) for name, value in vendor(*point).items()}


def model_runs():
    """As a CSV file."""
    results = [f"{name} ({'kg/s' if name in MARGINS else 'degC'})" for name in vendor(*DESIGN)]
    lines = [",".join(["exhaust_flow (kg/s)", "exhaust_temperature (degC)", "duct_burner_heat_input (MW)", *results])]
    for point in product((425, 465, 505), (578, 598, 618), (15, 27, 39)):
        lines.append(",".join(f"{value:.3f}" for value in (*point, *vendor(*point).values())))
    return "\n".join(lines)


def _water(bar, celsius):
    return IAPWS97(P=bar / 10, T=celsius + 273.15)


def _burnt(gas, fuel):
    """In kmol/s."""
    gas = dict(gas)
    for name, share in GAS.items():
        moles = share * fuel / fuels.molar_mass(GAS)
        atoms = fuels.COMPOUNDS[name]
        gas["carbon_dioxide"] += moles * atoms.carbon
        gas["water"] += moles * atoms.hydrogen / 2
        gas["nitrogen"] += moles * atoms.nitrogen / 2
        gas["oxygen"] -= moles * (atoms.carbon + atoms.hydrogen / 4)
    return gas


def _heat(gas, celsius):
    return gases.heat(gas, celsius + 273.15) / 1e6


def _head(flow):
    """In kPa, across the turbine's orifice at 32 bar and 20 °C, by GERG-2008 and the `fluids` solver."""
    mixture = pyaga8.Composition()
    for name, share in GAS.items():
        setattr(mixture, name, share)
    gas = pyaga8.Gerg2008()
    gas.set_composition(mixture)
    gas.pressure = 3200
    gas.temperature = 293.15
    gas.calc_density(0)
    gas.calc_properties()
    fluid = {"rho": gas.d * gas.mm, "mu": 1.1e-5, "k": gas.kappa}
    return (3.2e6 - differential_pressure_meter_solver(D=0.2, D2=0.12, P1=3.2e6, m=flow, taps="flange", **fluid)) / 1e3


TESTED = real(EXHAUST_FLOW, EXHAUST_TEMPERATURE, BURNER_FUEL * HEATING_VALUE)
REHEAT_FLOW = TESTED["hp.capacity"] - 1.5
_MOIST = moist_air.composition(moist_air.from_relative_humidity(99e3, 298.15, 0.5))
_AIR = {name: share * AIR / gases.mass(_MOIST) for name, share in _MOIST.items()}
_EXHAUST = _burnt(_AIR, TURBINE_FUEL)
STATES = {
    "hp_feedwater": (140, 55),
    "hp_steam": (125, TESTED["hp.steam_temperature"]),
    "ip_feedwater": (40, 54),
    "ip_steam": (30, 320),
    "lp_feedwater": (8, 53),
    "lp_steam": (4.5, 280),
    "cold_reheat": (30, 360),
    "hot_reheat": (28, TESTED["reheat.steam_temperature"]),
}


def _stack():
    enthalpy = {name: _water(*state).h / 1e3 for name, state in STATES.items()}
    duty = REHEAT_FLOW * (enthalpy["hot_reheat"] - enthalpy["cold_reheat"])
    for level in ("hp", "ip", "lp"):
        duty += TESTED[f"{level}.capacity"] * (enthalpy[f"{level}_steam"] - enthalpy[f"{level}_feedwater"])
    left = _heat(_EXHAUST, EXHAUST_TEMPERATURE) + BURNER_FUEL * HEATING_VALUE - duty - 0.8
    return brentq(lambda celsius: _heat(_burnt(_EXHAUST, BURNER_FUEL), celsius) - left, 20, 300)


def instruments():
    """By channel: its unit, its true reading, and its systematic uncertainty in that unit."""
    power = _heat(_AIR, 25) + TURBINE_FUEL * HEATING_VALUE - _heat(_EXHAUST, EXHAUST_TEMPERATURE) - 5
    found = {
        "barometer": ("kPa", 99, 0.1),
        "dry_bulb": ("degC", 25, 0.3),
        "humidity": ("%", 50, 2),
        "power": ("MW", power, 0.5),
        "gas_head": ("kPa", _head(TURBINE_FUEL), 0.15),
        "gas_pressure": ("bara", 32, 0.05),
        "gas_temperature": ("degC", 20, 0.5),
        "burner": ("kg/s", BURNER_FUEL, 0.003),
        "turbine_exhaust": ("degC", EXHAUST_TEMPERATURE, 3),
        "draft": ("kPa", 3.1, 0.05),
        "reheat_flow": ("kg/s", REHEAT_FLOW, 0.5),
        "reheat_drop": ("kPa", 200, 2),
        "economizer_drop": ("kPa", 450, 4),
    }
    found |= {f"inlet{point:02}": ("degC", EXHAUST_TEMPERATURE + (-1) ** point, 2) for point in range(12)}
    stack = _stack()
    found |= {f"stack{point:02}": ("degC", stack + 0.4 * (-1) ** point, 1) for point in range(12)}
    for name, (bar, celsius) in STATES.items():
        found |= {f"{name}_pressure": ("bara", bar, 0.002 * bar), f"{name}_temperature": ("degC", celsius, 1)}
    for level in ("hp", "ip", "lp"):
        flow = TESTED[f"{level}.capacity"]
        drum = 1.04 * STATES[f"{level}_steam"][0]
        found |= {f"{level}_flow": ("kg/s", flow, 0.004 * flow), f"{level}_drum": ("bara", drum, 0.002 * drum)}
        found[f"{level}_level"] = ("%", 50, 1)
    return found


def truth():
    """In SI, at the design point. Each pressure drop is a fixed resistance's: flow squared over density."""
    at_design = real(*DESIGN)
    found = {name.replace(".", ".corrected_"): value + 273.15 * (name in KELVINS) for name, value in at_design.items()}
    gas_density = (99 * gases.mass(_EXHAUST) / sum(_EXHAUST.values())) / (101.325 * 28.4)
    steam_density = _water(29, (360 + TESTED["reheat.steam_temperature"]) / 2).rho / _water(29, 452.5).rho
    return found | {
        "corrected_gas_pressure_drop": 3100 * (DESIGN[0] / EXHAUST_FLOW) ** 2 * gas_density,
        "reheater.corrected_pressure_drop": 200e3 * (60 / REHEAT_FLOW) ** 2 * steam_density,
        "economizer.corrected_pressure_drop": 450e3 * (62 / TESTED["hp.capacity"]) ** 2,
    }
