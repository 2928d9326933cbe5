"""Three boilers for the tests of the method, and ways to vary them."""

import tomllib

from steadyrun.methods.calculation import calculate_document
from tests.support.variants import changed

GAS = tomllib.loads("""
dry_bulb_temperature = "77 degF"
humidity_ratio = 0.01
fuel = { kind = "gas", flow = "5000 lb/h", composition = { methane = "100 %" } }
feedwater = { flow = "90000 lb/h", temperature = "230 degF" }
main_steam = { pressure = "400 psia", temperature = "600 degF" }
flue_gas = { temperature = "330 degF", oxygen = "3 %" }
radiation = { loss = "0.6 %" }
""")
OIL = tomllib.loads("""
dry_bulb_temperature = "60 degF"
feedwater = { flow = "150000 lb/h", pressure = "700 psia", temperature = "260 degF" }
main_steam = { pressure = "600 psia", temperature = "720 degF" }
[fuel]
kind = "oil"
flow = "10500 lb/h"
higher_heating_value = "19000 Btu/lb"
analysis = { carbon = "86 %", hydrogen = "12 %", sulfur = "2 %" }
""")
COAL = tomllib.loads("""
barometric_pressure = "14.4 psia"
dry_bulb_temperature = "60 degF"
wet_bulb_temperature = "52 degF"
external_auxiliary_power = "1500 kW"
unmeasured_loss = "0.2 %"
air = { temperature = "66 degF", preheated_temperature = "110 degF", tempering_flow = "50000 lb/h" }
feedwater = { flow = "760000 lb/h", pressure = "2100 psia", temperature = "450 degF" }
main_steam = { pressure = "1850 psia", temperature = "1000 degF" }
superheater_spray = { flow = "20000 lb/h", temperature = "340 degF" }
cold_reheat = { flow = "680000 lb/h", pressure = "480 psia", temperature = "660 degF" }
hot_reheat = { pressure = "450 psia", temperature = "1000 degF" }
blowdown = { flow = "4000 lb/h" }
flue_gas = { temperature = "295 degF", oxygen = "3.6 %", carbon_monoxide = "150 ppm", air_leakage = "7 %" }
air_heater = { gas_inlet_temperature = "670 degF" }
refuse.fly = { share = "85 %", combustible = "3 %" }
refuse.slag = { kind = "bottom", flow = "1400 lb/h", combustible = "5 %", temperature = "1800 degF" }
refuse.hopper = { share = "15 %", heating_value = "600 Btu/lb", temperature = "700 degF" }
drives.mills = { power = "700 kW", efficiency = "93 %" }
pulverizer_rejects = { flow = "100 lb/h", heating_value = "4000 Btu/lb" }
radiation = { rated_output = "1000 MMBtu/h" }
[fuel]
kind = "solid"
flow = "90000 lb/h"
temperature = "50 degF"
higher_heating_value = "12000 Btu/lb"
[fuel.analysis]
carbon = "67 %"
hydrogen = "4.5 %"
sulfur = "1.5 %"
nitrogen = "1 %"
oxygen = "7 %"
moisture = "9 %"
ash = "10 %"
""")


def calculate(inputs, changes=None, **tables):
    return calculate_document({"method": "boiler", "units": "us", "inputs": changed(inputs, changes), **tables})


def results(inputs, changes=None):
    """Values in US units, of a calculation that withholds nothing."""
    calculation = calculate(inputs, changes)
    assert not calculation.withheld
    return {name: reading.value for name, reading in calculation.results.items()}


def per_pound(found, name):
    """A loss or a credit in Btu per lb of fuel."""
    return found[name] / 100 * found["heat_input"] * 1e6 / found["fuel_flow"]
