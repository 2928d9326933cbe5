"""Writes the results that the inputs allow, each withheld only if something that it uses has failed."""

from collections.abc import Mapping
from dataclasses import replace

from steadyrun.core.units import kinds
from steadyrun.methods.boiler import balance
from steadyrun.methods.boiler.advice import advise
from steadyrun.methods.boiler.balance import Balance
from steadyrun.methods.boiler.characteristics import write_characteristics
from steadyrun.methods.boiler.credits import CREDITS, drive_waste
from steadyrun.methods.boiler.firing import Firing
from steadyrun.methods.boiler.fuel import ZERO_ERROR
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.losses import ABBREVIATED_LOSSES, LOSSES
from steadyrun.methods.boiler.tables import HUMIDITY_KEYS
from steadyrun.methods.declarations import PTC_4_1, Declaration
from steadyrun.methods.guards import not_negative
from steadyrun.methods.sheet import Sheet, intermediate
from steadyrun.methods.tables import given

_AUXILIARY_SHARE = 0.01
"""Auxiliaries take about this share of the heat input: the scale on which their meter's zero is judged."""

_EFFICIENCY_MARGIN = PTC_4_1.final(
    "Margin on the efficiency",
    kinds.PERCENT,
    "§7.6",
    "efficiency, corrected if there is a correction, − guaranteed efficiency",
)
_HEAT_LOSS_EFFICIENCY = PTC_4_1.step("Efficiency by heat loss", kinds.PERCENT, "§7.3", "1 − losses / (HHV + credits)")
_INPUT_OUTPUT_EFFICIENCY = PTC_4_1.step("Efficiency by input-output", kinds.PERCENT, "§7.2", "heat output / heat input")
_NET_EFFICIENCY = PTC_4_1.final(
    "Net efficiency",
    kinds.PERCENT,
    "§6.2",
    "efficiency × input / (input + external auxiliary power + Σ (1 − a drive's efficiency) × its supply)",
)
_CORRECTED_EFFICIENCY = PTC_4_1.final(
    "Corrected efficiency",
    kinds.PERCENT,
    "§7.6",
    "efficiency + heat loss efficiency at the guarantee's conditions − that at the test's",
)
_HEAT_INPUT = PTC_4_1.step("Heat input", kinds.HEAT_FLOW, "§7.2", "fuel flow × (HHV + credits)")
_CALCULATED_FUEL_FLOW = PTC_4_1.step(
    "Fuel flow by heat balance", kinds.MASS_FLOW, "§7.3.3", "heat output / (HHV + credits − losses)"
)
_HIGHER_HEATING_VALUE = PTC_4_1.step(
    "Higher heating value",
    kinds.SPECIFIC_ENERGY,
    "§7.2.6",
    "HHV as given, + 264.4 Btu/lb × H for a bomb value in the full procedure; for a gas with none given, Σ "
    "mole fraction × molar heating value / molar mass",
)
_THEORETICAL_AIR = PTC_4_1.step(
    "Theoretical air per unit of fuel", kinds.MASS_RATIO, "§9.2", "11.51 C + 34.30 (H − O / 7.937) + 4.335 S"
)
_DRY_OXYGEN = PTC_4_1.step(
    "Oxygen in the dry exit gas",
    kinds.PERCENT,
    "§8.02.1",
    "the reading, made dry if it is wet, with any air that leaks in behind the analyser",
)
_DRY_CARBON_DIOXIDE = PTC_4_1.step(
    "Carbon dioxide in the dry exit gas",
    kinds.PERCENT,
    "§9.1",
    "the reading, or else (carbon burned / 12.01 + S / 32.07) / moles of dry gas − CO; diluted by any air leakage",
)
_DRY_AIR = PTC_4_1.step(
    "Dry air per unit of fuel",
    kinds.MASS_RATIO,
    "§7.2.8.1",
    "[28.02 N2 × (carbon burned / 12.01 + S / 32.07) / (CO2 + CO) − N] / 0.7685",
)
_CARBON_BURNED = PTC_4_1.step(
    "Carbon burned per unit of fuel", kinds.MASS_RATIO, "§7.3.2.02", "C − Σ refuse × its combustible"
)
_DRY_REFUSE = PTC_4_1.step(
    "Dry refuse per unit of fuel",
    kinds.MASS_RATIO,
    "§7.3.2.01",
    "Σ weighed flow / fuel flow + Σ ash left over × share / (1 − combustible)",
)
_BY_HEAT_LOSS = PTC_4_1.final("Efficiency as tested", kinds.PERCENT, "§7.3", "1 − losses / (HHV + credits)")
_BY_INPUT_OUTPUT = PTC_4_1.final("Efficiency as tested", kinds.PERCENT, "§7.2", "heat output / heat input")
_OUTPUT = PTC_4_1.final(
    "Heat output",
    kinds.HEAT_FLOW,
    "§7.2",
    "Σ flow × rise in enthalpy, over main steam, sprays, reheat, blowdown, auxiliary steam and the pump's seals; "
    "plus any heat stored in the drum",
)
_OUTPUT_BY_BALANCE = PTC_4_1.final("Heat output", kinds.HEAT_FLOW, "§7.3.3", "fuel flow × (HHV + credits − losses)")
_METERED_FUEL = PTC_4_1.measured("Fuel flow", kinds.MASS_FLOW, "§7.2.7", "as metered, or volume flow × density")
_HUMIDITY = PTC_4_1.step(
    "Humidity ratio",
    kinds.MASS_RATIO,
    "§7.2.8.5",
    "as given, or by the ASHRAE relations from the barometer, the dry bulb, and the wet bulb or relative humidity",
)
_EXCESS_AIR = PTC_4_1.step("Excess air", kinds.PERCENT, "§9.2", "dry air / theoretical air − 1")
_ABBREVIATED_EXCESS_AIR = PTC_4_1.step(
    "Excess air", kinds.PERCENT, "abbreviated form, item 36", "(O2 − CO / 2) / (0.2682 N2 − (O2 − CO / 2))"
)
_DRY_GAS = PTC_4_1.step(
    "Dry gas per unit of fuel",
    kinds.MASS_RATIO,
    "§7.3.2.02",
    "(44.01 CO2 + 32.00 O2 + 28.02 N2 + 28.01 CO) × (carbon burned / 12.01 + S / 32.07) / (CO2 + CO)",
)
_ABBREVIATED_DRY_GAS = PTC_4_1.step(
    "Dry gas per unit of fuel",
    kinds.MASS_RATIO,
    "abbreviated form, item 25",
    "[11 CO2 + 8 O2 + 7 (N2 + CO)] / [3 (CO2 + CO)] × (carbon burned + 3 S / 8)",
)
_CORRECTED_EXIT_GAS = PTC_4_1.correction(
    "Corrected exit gas temperature",
    kinds.TEMPERATURE,
    "§7.5.1",
    "[t_air,design × (t_in − t_gas) + t_in × (t_gas − t_air)] / (t_in − t_air), with the air heater's gas "
    "inlet t_in; without an air heater, t_gas",
)


def _as_guaranteed(as_tested: Mapping[str, Declaration]) -> dict[str, Declaration]:
    """The same equations, with the guarantee's fuel, air and exit gas."""
    return {
        name: replace(one.of("corrected"), role="correction", source=f"{one.source}, with §7.4 to §7.6")
        for name, one in as_tested.items()
    }


_CORRECTED_LOSSES = _as_guaranteed(LOSSES)
_CORRECTED_ABBREVIATED_LOSSES = _as_guaranteed(ABBREVIATED_LOSSES)
_CORRECTED_CREDITS = _as_guaranteed(CREDITS)


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    test = balance.as_tested(inputs)
    design = balance.as_guaranteed(test, inputs.reference) if inputs.corrects and inputs.reference else None
    efficiency = _efficiencies(inputs, test, sheet)
    if design is not None:
        efficiency = _corrected_efficiency(efficiency, test, design, sheet)
    if (guarantee := inputs.guarantee) is not None:
        sheet.result("efficiency_margin", _EFFICIENCY_MARGIN, lambda: efficiency - guarantee)
    _rates(inputs, test, sheet)
    write_characteristics(inputs, sheet)
    _fuel_and_air(inputs, test.firing, sheet)
    if inputs.flue_gas is not None:
        _flue_gas(test.firing, sheet)
    losses = ABBREVIATED_LOSSES if inputs.abbreviated else LOSSES
    _shares("losses", test.losses, losses, test, sheet)
    _shares("credits", test.credits, CREDITS, test, sheet)
    if design is not None:
        sheet.put("corrected_exit_gas_temperature", design.firing.conditions.exit_gas, _CORRECTED_EXIT_GAS)
        _shares(
            "corrected_losses",
            design.losses,
            _CORRECTED_ABBREVIATED_LOSSES if inputs.abbreviated else _CORRECTED_LOSSES,
            design,
            sheet,
        )
        _shares("corrected_credits", design.credits, _CORRECTED_CREDITS, design, sheet)
    advise(test, design, sheet)


def _efficiencies(inputs: Inputs, test: Balance, sheet: Sheet) -> float:
    efficiency = sheet.result(
        "efficiency",
        _BY_HEAT_LOSS if inputs.by_heat_loss else _BY_INPUT_OUTPUT,
        lambda: test.heat_loss_efficiency if inputs.by_heat_loss else test.input_output_efficiency,
    )
    if inputs.flue_gas is not None:
        sheet.result("heat_loss_efficiency", _HEAT_LOSS_EFFICIENCY, lambda: test.heat_loss_efficiency)
    if inputs.fuel.is_metered and not inputs.lacking_for_output:
        sheet.result("input_output_efficiency", _INPUT_OUTPUT_EFFICIENCY, lambda: test.input_output_efficiency)
    if (external := inputs.external_auxiliary_power) is not None:
        sheet.result("net_efficiency", _NET_EFFICIENCY, lambda: efficiency * _net_share(test, external))
    return efficiency


def _net_share(test: Balance, external_power: float) -> float:
    """Net over gross efficiency (§6.2)."""
    gross = test.firing.fuel_flow * test.input
    external = not_negative(
        "external_auxiliary_power", external_power, kinds.POWER, ZERO_ERROR * (_AUXILIARY_SHARE * gross)
    )
    return gross / (gross + external + test.firing.fuel_flow * drive_waste(test.firing))


def _corrected_efficiency(efficiency: float, test: Balance, design: Balance, sheet: Sheet) -> float:
    """§7.6. The change in the losses applies to the efficiency of either method."""
    return sheet.result(
        "corrected_efficiency",
        _CORRECTED_EFFICIENCY,
        lambda: efficiency - test.heat_loss_efficiency + design.heat_loss_efficiency,
    )


def _rates(inputs: Inputs, test: Balance, sheet: Sheet) -> None:
    if inputs.fuel.is_metered or not inputs.lacking_for_output:
        sheet.put("heat_output", test.output, _OUTPUT_BY_BALANCE if inputs.lacking_for_output else _OUTPUT)
        sheet.result("heat_input", _HEAT_INPUT, lambda: test.firing.fuel_flow * test.input)
        sheet.put(
            "fuel_flow", test.firing.fuel_flow, _METERED_FUEL if inputs.fuel.is_metered else _CALCULATED_FUEL_FLOW
        )
    if inputs.flue_gas is not None and not inputs.lacking_for_output:
        sheet.result("calculated_fuel_flow", _CALCULATED_FUEL_FLOW, lambda: test.output / test.absorbed)


def _fuel_and_air(inputs: Inputs, firing: Firing, sheet: Sheet) -> None:
    fuel = firing.conditions.fuel
    sheet.result("higher_heating_value", _HIGHER_HEATING_VALUE, lambda: fuel.heating_value)
    if given(inputs, *HUMIDITY_KEYS):
        sheet.put("humidity_ratio", firing.conditions.humidity, _HUMIDITY)
    if given(inputs.fuel, "analysis", "composition"):
        sheet.result("theoretical_air", _THEORETICAL_AIR, lambda: fuel.theoretical_air)


def _flue_gas(firing: Firing, sheet: Sheet) -> None:
    abbreviated = firing.inputs.abbreviated
    sheet.result("dry_oxygen", _DRY_OXYGEN, lambda: firing.gas.oxygen)
    sheet.result("dry_carbon_dioxide", _DRY_CARBON_DIOXIDE, lambda: firing.gas.carbon_dioxide)
    sheet.result("excess_air", _ABBREVIATED_EXCESS_AIR if abbreviated else _EXCESS_AIR, lambda: firing.excess_air)
    sheet.result("dry_air", _DRY_AIR, lambda: firing.gas.air)
    sheet.result("dry_gas", _ABBREVIATED_DRY_GAS if abbreviated else _DRY_GAS, lambda: firing.gas_mass)
    sheet.result("carbon_burned", _CARBON_BURNED, lambda: firing.carbon_burned)
    sheet.result("dry_refuse", _DRY_REFUSE, lambda: sum(residue.mass for residue in firing.residues))


def _shares(
    group: str, heats: Mapping[str, float], declarations: Mapping[str, Declaration], whole: Balance, sheet: Sheet
) -> None:
    """Each heat, and their total, as a share of the heat in the fuel plus the credits."""

    def write(name: str, heat: float) -> None:
        sheet.result(f"{group}.{name}", declarations[name], lambda: heat / whole.input)

    for name, heat in heats.items():
        write(name, heat)
    if heats:
        write("total", intermediate(f"{group}.total", lambda: sum(heats.values())))
