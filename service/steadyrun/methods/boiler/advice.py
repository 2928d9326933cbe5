"""Warnings, and the breaches that a run's means can show. A check whose own input has failed says nothing."""

from collections.abc import Iterator
from functools import partial

from steadyrun.core.units import kinds
from steadyrun.methods.boiler import dry_gas, radiation
from steadyrun.methods.boiler.balance import Balance
from steadyrun.methods.boiler.fuel import METER_KEYS
from steadyrun.methods.boiler.inputs import DRAWN_OFF, SIDE_WATER, Inputs
from steadyrun.methods.boiler.output import main_steam_state
from steadyrun.methods.boiler.rules import LIQUID_STEAM, METER_ACCURACY, OUTPUT_METER
from steadyrun.methods.boiler.tables import RADIATION_KEYS
from steadyrun.methods.heating_values import misfit
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Breach
from steadyrun.methods.sheet import Sheet, intermediate
from steadyrun.methods.standard_volumes import STANDARD_CONDITIONS, odd_conditions
from steadyrun.methods.tables import given
from steadyrun.physics import steam
from steadyrun.physics.curves import within

_NEAR_BOILING = 5.0  # K
_CARBON_DIOXIDE_GAP = 0.005
_UNACCOUNTED_ASH = 0.1  # of the ash
_LEAN_GAS_NITROGEN = 0.1  # by mass
_FUEL_DEPARTURE = 0.1  # §3.05.2, as revised
_WATER_METER = 0.0035  # §4.16, the least accurate of the three ways that the code accepts
_OIL_METER = 0.005  # §4.06, likewise
_EFFICIENCY_GAP = 0.02
"""Our choice, where no uncertainty is stated: beyond what the errors in §3.03.4 give, even uncalibrated."""
_LEVEL_CHANGE = 0.05  # m; our choice, as the code gives no figure
_SAME_AIR = 0.5  # K; our choice: it moves the efficiency by under 0.02 point


def advise(test: Balance, design: Balance | None, sheet: Sheet) -> None:
    checks = [_liquid_steam, _output_meter, _bomb_value, _unused_inputs, _gas_density, _gas_basis, _heating_value]
    checks += [_drum_level, _draft_gauges]
    if test.firing.inputs.flue_gas is not None:
        checks += [_carbon_dioxide, _ash_balance, _double_counting, _radiation_range, _lean_gas]
    for check in checks:
        intermediate("a check", partial(check, test, sheet))
    if design is not None:
        intermediate("a check", partial(_design_fuel, test, design, sheet))
        intermediate("a check", partial(_uncorrected_exit_gas, test, design, sheet))
    elif test.firing.inputs.guarantee is not None:
        sheet.warn("efficiency_margin is from the efficiency as tested: a correction needs flue_gas")


def conclude(inputs: Inputs, outcome: Outcome) -> None:
    """What can be said only once the uncertainties are known."""
    outcome.warnings += _efficiencies_apart(outcome)
    for breach in () if inputs.by_heat_loss else _inaccurate_meters(inputs, outcome):
        outcome.breaches.append(breach)
        outcome.warnings.append(f"{breach.message} ({breach.rule.source})")


def _efficiencies_apart(outcome: Outcome) -> Iterator[str]:
    """Where both have a systematic uncertainty, the cross-check judges them by that, and names suspects."""
    metered = outcome.estimates.get("input_output_efficiency")
    by_losses = outcome.estimates.get("heat_loss_efficiency")
    if metered is None or by_losses is None:
        return
    is_cross_checked = all(one.uncertainty and one.uncertainty.systematic for one in (metered, by_losses))
    gap = abs(metered.value - by_losses.value)
    if gap > _EFFICIENCY_GAP and not is_cross_checked:
        yield (
            f"input_output_efficiency and heat_loss_efficiency differ by {100 * gap:.1f} points; check the fuel and "
            "water meters and the fuel's sample. A serious inconsistency rejects a run (PTC 4.1 §3.11)"
        )


def _inaccurate_meters(inputs: Inputs, outcome: Outcome) -> Iterator[Breach]:
    limits = {"feedwater_flow": _WATER_METER} | ({"fuel_flow": _OIL_METER} if inputs.fuel.kind == "oil" else {})
    for name, limit in limits.items():
        flow = outcome.estimates.get(name)
        if flow is None or flow.uncertainty is None:
            continue
        share = flow.uncertainty.systematic / flow.value
        if round(share, 5) > limit:
            message = f"{name} is measured within {100 * share:.3g} %, and must be within {100 * limit:g} %"
            yield Breach(METER_ACCURACY, message)


def _uncorrected_exit_gas(test: Balance, design: Balance, sheet: Sheet) -> None:
    """Few units that burn solid fuel have no air heater."""
    inputs = test.firing.inputs
    is_likely = inputs.signs_of_an_air_heater or inputs.fuel.kind == "solid"
    change = design.firing.conditions.entering_air - test.firing.conditions.entering_air
    if inputs.leaves_exit_gas_uncorrected and is_likely and abs(change) > _SAME_AIR:
        sheet.warn(
            "the air is corrected but the exit gas is not, which is wrong behind an air heater; give "
            "air_heater.gas_inlet_temperature, or air_heater = false if there is none (PTC 4.1 §7.5.1)"
        )


def _liquid_steam(test: Balance, sheet: Sheet) -> None:
    """A hot water heater delivers liquid, but keeps well clear of boiling and has no superheater."""
    inputs = test.firing.inputs
    if inputs.lacking_for_output or (state := main_steam_state(inputs)).quality > 0:
        return
    message = "main_steam comes out liquid, so the output holds no latent heat"
    remedy = "check its pressure and temperature, or give a quality if it is saturated"
    boils = state.pressure < steam.CRITICAL_PRESSURE
    if boils and steam.saturation_temperature(state.pressure) - state.temperature <= _NEAR_BOILING:
        sheet.breach(LIQUID_STEAM, f"{message}, yet it is within {_NEAR_BOILING:g} K of boiling; {remedy}")
    elif given(inputs, "superheater_spray", "cold_reheat", "auxiliary_steam"):
        sheet.breach(LIQUID_STEAM, f"{message}, yet the unit raises steam; {remedy}")
    else:
        sheet.warn(f"{message}; unless this is a hot water heater, {remedy}")


def _output_meter(test: Balance, sheet: Sheet) -> None:
    inputs = test.firing.inputs
    if inputs.lacking_for_output or inputs.feedwater.flow is not None or not inputs.fuel.is_metered:
        return
    message = "the input-output efficiency rests on main_steam.flow, but the code accepts only feedwater.flow"
    if inputs.by_heat_loss:
        sheet.warn(f"{message} (PTC 4.1 §4.17)")
    else:
        sheet.breach(OUTPUT_METER, message)


def _drum_level(test: Balance, sheet: Sheet) -> None:
    drum = test.firing.inputs.drum
    if drum is None or abs(drum.rise) <= _LEVEL_CHANGE:
        return
    change = f"{sheet.show(abs(drum.rise), kinds.LENGTH)} {'above' if drum.rise > 0 else 'below'}"
    allowance = "is allowed for" if drum.stores else "is not allowed for without drum.surface_area"
    sheet.warn(f"drum.level ends {change} its start, and should end alike (PTC 4.1 §3.07); the water {allowance}")


def _draft_gauges(test: Balance, sheet: Sheet) -> None:
    for name, table in test.firing.inputs.draft_losses.items():
        if table.difference is None:
            sheet.warn(f"draft_losses.{name} rests on two gauges; the code prefers one differential (PTC 4.1 §8.07)")


def _bomb_value(test: Balance, sheet: Sheet) -> None:
    fuel = test.firing.conditions.fuel
    if fuel.converts_bomb_value and fuel.table.analysis is None:
        sheet.warn("without fuel.analysis the heating value is not converted to constant pressure (PTC 4.1 §7.2.6.2)")


def _carbon_dioxide(test: Balance, sheet: Sheet) -> None:
    gas = test.firing.sampled_gas
    derived = dry_gas.from_oxygen(test.firing.readings, gas.fuel, gas.carbon_burned, gas.oxygen).carbon_dioxide
    if abs(gas.carbon_dioxide - derived) > _CARBON_DIOXIDE_GAP:
        sheet.warn(
            f"flue_gas.carbon_dioxide reads {100 * gas.carbon_dioxide:.2f} %, but this fuel and oxygen give "
            f"{100 * derived:.2f} %; check the analysers and the fuel analysis"
        )


def _gas_density(test: Balance, sheet: Sheet) -> None:
    fuel = test.firing.inputs.fuel
    total = sum(fuel.mole_fractions().values())
    if fuel.composition and fuel.volume_flow is not None and fuel.density is None and abs(total - 1) > 1e-4:
        sheet.warn(f"the composition adds up to {100 * total:.5g} %, and the fuel's mass flow is off in that ratio")


def _gas_basis(test: Balance, sheet: Sheet) -> None:
    for message in odd_conditions("fuel", test.firing.inputs.fuel):
        sheet.warn(message)
    if assumed := test.firing.inputs.fuel.assumed_conditions:
        sheet.warn(
            f"fuel.volume_flow has no {' or '.join(assumed)}, so the code's 68 degF and 14.7 psia stand in (PTC 4.1 "
            "§2); the gas industry's 60 degF and 14.73 psia give 1.7 % more fuel"
        )


def _heating_value(balance: Balance, sheet: Sheet) -> None:
    fuel = balance.firing.conditions.fuel
    if fuel.table.higher_heating_value is not None:
        for message in misfit(f"{fuel.key}.higher_heating_value", fuel.table, fuel.heating_value):
            sheet.warn(message)


def _ash_balance(test: Balance, sheet: Sheet) -> None:
    firing = test.firing
    streams = test.firing.inputs.refuse
    if not streams:
        if firing.inputs.fuel.kind == "solid":
            sheet.warn("there is no refuse table, so the solid fuel has no loss from unburned carbon or hot ash")
        return
    ash = firing.conditions.fuel.analysis.ash
    weighed = sum(residue.ash for residue in firing.residues if residue.table.flow is not None)
    if all(stream.flow is not None for stream in streams.values()):
        if weighed > (1 + _UNACCOUNTED_ASH) * ash:
            sheet.warn("the weighed refuse holds more ash than the fuel brings; check its flows and the fuel's ash")
        if weighed < (1 - _UNACCOUNTED_ASH) * ash:
            sheet.warn(f"the weighed refuse holds {100 * weighed / ash:.0f} % of the ash; add a stream for the rest")
    elif weighed >= ash:
        sheet.warn("no ash is left for the refuse that is not weighed, so it causes no loss; check the fuel's ash")


def _double_counting(test: Balance, sheet: Sheet) -> None:
    inputs = test.firing.inputs
    if inputs.abbreviated:
        return
    if inputs.atomizing_steam is not None and inputs.atomizing_steam.source == "internal":
        sheet.warn("internal atomizing steam is charged as vapour only: the heat that raised it is not counted")
    for name, stream in inputs.refuse.items():
        if inputs.ashpit is not None and stream.kind == "bottom" and stream.temperature is not None:
            sheet.warn(f"if refuse.{name} falls into the wet ashpit, its heat counts twice; remove its temperature")


def _radiation_range(test: Balance, sheet: Sheet) -> None:
    table = test.firing.inputs.radiation
    if table is None or given(table, "loss", "heat_flow"):
        return
    if table.curve is not None:
        if not table.curve.covers(test.output):
            sheet.warn("the heat output is beyond radiation.curve, whose end segment is extended")
    elif table.rated_output and not within(radiation.SMALLEST_RATING, radiation.LARGEST_RATING, table.rated_output):
        ends = (sheet.show(end, kinds.HEAT_FLOW) for end in (radiation.SMALLEST_RATING, radiation.LARGEST_RATING))
        sheet.warn(f"radiation.rated_output is outside the table ({' to '.join(ends)}); agree on a radiation loss")


def _lean_gas(test: Balance, sheet: Sheet) -> None:
    if test.firing.inputs.abbreviated and test.firing.conditions.fuel.analysis.nitrogen > _LEAN_GAS_NITROGEN:
        sheet.warn("the abbreviated form's excess_air ignores the nitrogen in this fuel; use the full procedure for it")


def _design_fuel(test: Balance, design: Balance, sheet: Sheet) -> None:
    reference = test.firing.inputs.reference
    fired = test.firing.conditions.fuel
    intended = design.firing.conditions.fuel
    if reference is None or reference.fuel is None:
        return
    inherited = reference.fuel.higher_heating_value is None and intended.table.higher_heating_value is not None
    if inherited and given(reference.fuel, "analysis", "composition"):
        sheet.warn("the reference fuel keeps the test fuel's heating value; give reference.fuel.higher_heating_value")
    elif given(reference.fuel, "analysis", "composition", "higher_heating_value"):
        _heating_value(design, sheet)
    departure = fired.heating_value / intended.heating_value - 1
    if abs(departure) >= _FUEL_DEPARTURE:
        sheet.warn(
            f"the fuel's heating value is {100 * departure:+.0f} % from design; 10 % can move the result by about "
            "1 point (PTC 4.1 §3.05.2)"
        )


def _unused_inputs(test: Balance, sheet: Sheet) -> None:
    """These are no faults, so that one file can be run under either procedure and either method."""
    inputs = test.firing.inputs
    lacking = inputs.lacking_for_output
    started = len(lacking) < 3 or given(inputs, *SIDE_WATER, *DRAWN_OFF, "cold_reheat", "second_cold_reheat")
    unused = {
        "the abbreviated form does not use": _beyond_the_form(inputs) if inputs.abbreviated else [],
        "without flue_gas there are no losses, and no use for": _for_losses(inputs) if inputs.flue_gas is None else [],
        "this calculation has no use for": _superfluous(inputs),
    }
    for reason, keys in unused.items():
        if keys:
            sheet.warn(f"{reason} {', '.join(keys)}")
    if lacking and started:
        sheet.warn(f"the heat output is not measured; that needs {' and '.join(lacking)}")


def _keys(table: object, prefix: str, *keys: str) -> list[str]:
    """Those of the keys that hold something other than a constant zero."""
    values = {key: getattr(table, key) for key in given(table, *keys)} if table is not None else {}
    return [prefix + key for key, value in values.items() if not (isinstance(value, float | dict) and not value)]


def _beyond_the_form(inputs: Inputs) -> list[str]:
    keys = _keys(inputs, "", "pulverizer_rejects", "cooling_water")
    if inputs.flue_gas is None or inputs.flue_gas.oxygen_basis == "dry":
        keys += _keys(inputs, "", "ashpit", "atomizing_steam")
    if inputs.external_auxiliary_power is None:
        keys += _keys(inputs, "", "drives")
    keys += _keys(inputs.air, "air.", "tempering_flow", "tempering_temperature")
    keys += _keys(inputs.fuel, "fuel.", "temperature", "specific_heat", "specific_gravity", "heating_value_basis")
    keys += _keys(inputs.flue_gas, "flue_gas.", "hydrogen", "hydrocarbons")
    return keys + [key for name, row in inputs.refuse.items() for key in _keys(row, f"refuse.{name}.", "temperature")]


def _for_losses(inputs: Inputs) -> list[str]:
    return _keys(inputs, "", "refuse", "ashpit", "pulverizer_rejects", "cooling_water", "radiation", "unmeasured_loss")


def _superfluous(inputs: Inputs) -> list[str]:
    keys = ["air_heater"] if inputs.air_heater and not inputs.corrects else []
    if inputs.radiation is not None:
        keys += [f"radiation.{key}" for key in given(inputs.radiation, *RADIATION_KEYS)[1:]]
    if (reference := inputs.reference) is not None:
        keys += _keys(reference.fuel, "reference.fuel.", *METER_KEYS)
        if reference.fuel is not None and reference.fuel.volumetric_heating_value is None:
            keys += _keys(reference.fuel, "reference.fuel.", *STANDARD_CONDITIONS)
        if not given(reference, "relative_humidity", "wet_bulb_temperature"):
            keys += _keys(reference, "reference.", "dry_bulb_temperature", "barometric_pressure")
    return keys
