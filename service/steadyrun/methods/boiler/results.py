"""Writes the results that the inputs allow, each withheld only if something that it uses has failed."""

from collections.abc import Mapping

from steadyrun.core.units.kinds import HEAT_FLOW, MASS_FLOW, MASS_RATIO, PERCENT, SPECIFIC_ENERGY, TEMPERATURE
from steadyrun.methods.boiler import balance
from steadyrun.methods.boiler.advice import advise
from steadyrun.methods.boiler.balance import Balance
from steadyrun.methods.boiler.credits import drive_waste
from steadyrun.methods.boiler.firing import Firing
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.output import main_steam_flow
from steadyrun.methods.boiler.steps import intermediate, not_negative
from steadyrun.methods.boiler.tables import HUMIDITY_KEYS
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    test = balance.as_tested(inputs)
    design = balance.as_guaranteed(test, inputs.reference) if inputs.corrects and inputs.reference else None
    efficiency = _efficiencies(inputs, test, sheet)
    if design is not None:
        efficiency = _corrected_efficiency(efficiency, test, design, sheet)
    if (guarantee := inputs.guarantee) is not None:
        sheet.result("efficiency_margin", PERCENT, lambda: efficiency - guarantee)
    _rates(inputs, test, sheet)
    _fuel_and_air(inputs, test.firing, sheet)
    if inputs.flue_gas is not None:
        _flue_gas(test.firing, sheet)
    _shares("losses", test.losses, test, sheet)
    _shares("credits", test.credits, test, sheet)
    if design is not None:
        sheet.put("corrected_exit_gas_temperature", design.firing.conditions.exit_gas, TEMPERATURE)
        _shares("corrected_losses", design.losses, design, sheet)
        _shares("corrected_credits", design.credits, design, sheet)
    advise(test, design, sheet)


def _efficiencies(inputs: Inputs, test: Balance, sheet: Sheet) -> float:
    efficiency = sheet.result(
        "efficiency",
        PERCENT,
        lambda: test.heat_loss_efficiency if inputs.by_heat_loss else test.input_output_efficiency,
    )
    if inputs.flue_gas is not None:
        sheet.result("heat_loss_efficiency", PERCENT, lambda: test.heat_loss_efficiency)
    if inputs.fuel.is_metered and not inputs.lacking_for_output:
        sheet.result("input_output_efficiency", PERCENT, lambda: test.input_output_efficiency)
    if (external := inputs.external_auxiliary_power) is not None:
        sheet.result("net_efficiency", PERCENT, lambda: efficiency * _net_share(test, external))
    return efficiency


def _net_share(test: Balance, external_power: float) -> float:
    """Net over gross efficiency (§6.2)."""
    gross = test.firing.fuel_flow * test.input
    external = not_negative("external_auxiliary_power", external_power, 0.01 * gross)
    return gross / (gross + external + test.firing.fuel_flow * drive_waste(test.firing))


def _corrected_efficiency(efficiency: float, test: Balance, design: Balance, sheet: Sheet) -> float:
    """§7.6. The change in the losses applies to the efficiency of either method."""
    return sheet.result(
        "corrected_efficiency", PERCENT, lambda: efficiency - test.heat_loss_efficiency + design.heat_loss_efficiency
    )


def _rates(inputs: Inputs, test: Balance, sheet: Sheet) -> None:
    if inputs.fuel.is_metered or not inputs.lacking_for_output:
        sheet.put("heat_output", test.output, HEAT_FLOW)
        sheet.result("heat_input", HEAT_FLOW, lambda: test.firing.fuel_flow * test.input)
        sheet.put("fuel_flow", test.firing.fuel_flow, MASS_FLOW)
    if inputs.flue_gas is not None and not inputs.lacking_for_output:
        sheet.result("calculated_fuel_flow", MASS_FLOW, lambda: test.output / test.absorbed)
    if inputs.has_steam_flow:
        sheet.result("main_steam_flow", MASS_FLOW, lambda: main_steam_flow(inputs))


def _fuel_and_air(inputs: Inputs, firing: Firing, sheet: Sheet) -> None:
    fuel = firing.conditions.fuel
    sheet.result("higher_heating_value", SPECIFIC_ENERGY, lambda: fuel.heating_value)
    if given(inputs, *HUMIDITY_KEYS):
        sheet.put("humidity_ratio", firing.conditions.humidity, MASS_RATIO)
    if given(inputs.fuel, "analysis", "composition"):
        sheet.result("theoretical_air", MASS_RATIO, lambda: fuel.theoretical_air)


def _flue_gas(firing: Firing, sheet: Sheet) -> None:
    sheet.result("dry_oxygen", PERCENT, lambda: firing.gas.oxygen)
    sheet.result("dry_carbon_dioxide", PERCENT, lambda: firing.gas.carbon_dioxide)
    sheet.result("excess_air", PERCENT, lambda: firing.excess_air)
    sheet.result("dry_air", MASS_RATIO, lambda: firing.gas.air)
    sheet.result("dry_gas", MASS_RATIO, lambda: firing.gas_mass)
    sheet.result("carbon_burned", MASS_RATIO, lambda: firing.carbon_burned)
    sheet.result("dry_refuse", MASS_RATIO, lambda: sum(residue.mass for residue in firing.residues))


def _shares(group: str, heats: Mapping[str, float], whole: Balance, sheet: Sheet) -> None:
    """Each heat, and their total, as a share of the heat in the fuel plus the credits."""

    def write(name: str, heat: float) -> None:
        sheet.result(f"{group}.{name}", PERCENT, lambda: heat / whole.input)

    for name, heat in heats.items():
        write(name, heat)
    if heats:
        write("total", intermediate(f"{group}.total", lambda: sum(heats.values())))
