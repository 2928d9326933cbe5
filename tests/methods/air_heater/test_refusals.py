"""Bad plans are faults; impossible or missing readings withhold only what depends on them."""

import pytest

from steadyrun.core.errors import InputError
from steadyrun.methods.air_heater import METHOD
from tests.methods.air_heater.samples import (
    APPENDIX_A,
    COIL,
    DESIGNED,
    HEATER,
    PLAIN,
    ROUTINE,
    calculate,
    curve,
    live,
    method_inputs,
    values,
    warnings,
)
from tests.support.variants import changed

A = "heaters.a"


@pytest.mark.parametrize(
    ("inputs", "changes", "key"),
    [
        (PLAIN, {"humidity_ratio": None}, "humidity_ratio"),
        (PLAIN, {"humidity_ratio": None, "relative_humidity": "50 %"}, "barometric_pressure"),
        (PLAIN, {"fuel.flow": None}, "fuel.flow"),
        (PLAIN, {"fuel.kind": None}, "fuel.kind"),
        (PLAIN, {"fuel.analysis": None}, "fuel.analysis"),
        (PLAIN, {"fuel.analysis.ash": "5 %"}, "fuel.analysis"),
        (PLAIN, {"heaters": None}, "heaters"),
        (PLAIN, {"heaters": {"a.1": HEATER}}, "heaters.a.1"),
        (PLAIN, {f"{A}.gas_outlet.oxygen": None}, f"{A}.gas_outlet.oxygen"),
        (PLAIN, {f"{A}.air_inlet.oxygen": "20 %"}, f"{A}.air_inlet.oxygen"),
        (PLAIN, {f"{A}.leakage": "5 %"}, f"{A}.leakage"),
        (PLAIN, {f"{A}.air_outlet.flow": "9 kg/s"}, "heaters"),
        (PLAIN, {"heaters.b": HEATER, f"{A}.gas_inlet.flow": "9 kg/s"}, "heaters.b.gas_inlet.flow"),
        (PLAIN, {f"{A}.primary_air_inlet.temperature": "99 degF"}, f"{A}.primary_air_outlet"),
        (PLAIN, {f"{A}.primary_air_pressure_drop": "1 kPa"}, f"{A}.primary_air_pressure_drop"),
        (PLAIN, {f"{A}.gas_inlet.weighting": "mass"}, f"{A}.gas_inlet.weighting"),
        (PLAIN, {f"{A}.gas_inlet.velocity": ["9 m/s"] * 3}, f"{A}.gas_inlet.velocity"),
        (PLAIN, {"sorbent.sulfur_capture": "9 %"}, "sorbent.flow"),
        (PLAIN, {"sorbent.calcium_sulfur_ratio": 2}, "sorbent.analysis"),
        (PLAIN, {"routine.leakage_factor": 0.9}, "routine.leakage_factor"),
        (DESIGNED, {"reference.air_outlet": None}, "reference.air_outlet.flow"),
        (DESIGNED, {"reference.heaters.z.x_ratio": 0.8}, "reference.heaters.z"),
        (DESIGNED, {"reference.gas_flow_correction": curve([0, 1], [0, 1])}, "reference.gas_flow_correction.x_unit"),
        (DESIGNED, {"reference.x_ratio_factor": curve([0, 1], [0, 1])}, "reference.x_ratio_factor.y_unit"),
        (
            DESIGNED,
            {"reference.x_ratio_correction": "model", "reference.exit_temperature_without_leakage": None},
            "reference.exit_temperature_without_leakage",
        ),
        (APPENDIX_A, {"reference": None}, "reference.primary_leakage_share"),
        (APPENDIX_A, {f"{A}.air_outlet.flow": "9 kg/s"}, f"{A}.air_outlet.flow"),
        (ROUTINE, {"boiler.output": "9 MW"}, "boiler"),
        (ROUTINE, {f"{A}.gas_inlet.oxygen": None}, f"{A}.gas_inlet.oxygen"),
        (COIL, {"coils.c.heater": "z"}, "coils.c.heater"),
        (COIL, {"coils.c.fluid_inlet.pressure": None}, "coils.c.fluid_inlet.pressure"),
    ],
)
def test_fault_names_its_key(inputs, changes, key):
    with pytest.raises(InputError) as refusal:
        calculate(inputs, changes)
    assert f"inputs.{key}" in [fault.key for fault in refusal.value.faults]


@pytest.mark.parametrize(
    ("inputs", "changes", "withheld", "reason", "kept"),
    [
        (PLAIN, {f"{A}.gas_outlet.oxygen": "20.95 %"}, "leakage", "of air", "gas_flow"),
        (PLAIN, {f"{A}.gas_outlet.oxygen": "20.7 %", "oxygen_basis": "wet"}, "leakage", "of air", "gas_flow"),
        (ROUTINE, {f"{A}.gas_outlet.oxygen": "21 %"}, "leakage", "of air", "a.air_side_effectiveness"),
        (PLAIN, {f"{A}.air_outlet.temperature": "90 degF"}, "a.x_ratio", "not heated", "leakage"),
        (PLAIN, {f"{A}.air_outlet.temperature": "670 degF"}, "air_flow", "not hotter than its air outlet", "leakage"),
        (PLAIN, {f"{A}.gas_outlet.temperature": "660 degF"}, "a.duty", "not cooled", "leakage"),
        (PLAIN, {f"{A}.gas_outlet.temperature": "80 degF"}, "a.x_ratio", "than its air inlet", "leakage"),
        (PLAIN, {"fuel.flow": "0 kg/s"}, "gas_flow", "above zero", "a.x_ratio"),
        (PLAIN, {"heaters.b": HEATER, f"{A}.air_outlet.flow": "2000 klb/h"}, "b.gas_flow", "leaves none", "b.leakage"),
        (PLAIN, {"residue.carbon_content": "95 %"}, "leakage", "more carbon", "fuel_input"),
        (APPENDIX_A, {f"{A}.primary_air_outlet.flow": "9000 klb/h"}, "a.air_flow", "all the heat", "a.leakage"),
        (
            DESIGNED,
            {"reference.x_ratio_correction": "model", "reference.air_outlet.flow": "500 klb/h"},
            "corrected_exit_temperature",
            "hotter than the gas",
            "a.x_ratio",
        ),
    ],
)
def test_impossible_state_is_named(inputs, changes, withheld, reason, kept):
    calculation = calculate(inputs, changes)
    assert reason in calculation.withheld[withheld]
    assert withheld not in calculation.results
    assert kept in calculation.results


def test_negative_leakage_is_reported_and_flagged():
    changes = {f"{A}.gas_outlet.oxygen": "3.2 %"}
    assert values(PLAIN, changes)["leakage"] < 0
    assert "is negative" in warnings(PLAIN, changes)


def test_a_lost_signal_withholds_only_its_dependents():
    assert set(live(APPENDIX_A, f"{A}.gas_pressure_drop").outcome().withheld) == {"a.corrected_gas_pressure_drop"}
    outcome = live(APPENDIX_A, "heaters.b.gas_outlet.temperature").outcome()
    assert {"a.leakage", "b.leakage", "a.exit_temperature_without_leakage"} <= outcome.estimates.keys()
    assert "heaters.b.gas_outlet.temperature is missing" in outcome.withheld["corrected_exit_temperature"]


@pytest.mark.parametrize(
    "key", ["fuel.temperature", "boiler.tempering_air.temperature", f"{A}.primary_air_inlet.temperature"]
)
def test_a_broken_thermocouple_gives_no_number(key):
    assert "cannot be right" in live(APPENDIX_A, key, [-999.0], "degF").outcome().withheld["fuel_flow"]


def test_a_shut_steam_line_may_read_just_below_zero():
    assert not live(PLAIN, "additional_moisture", [-0.02], "klb/h").outcome().withheld
    assert live(PLAIN, "additional_moisture", [-20], "klb/h").outcome().withheld


MODELLED = {"reference.x_ratio_correction": "model", "reference.gas_flow_correction": "model"}
SORBENT = {"sorbent": {"flow": "20 klb/h", "sulfur_capture": "80 %", "analysis": {"calcium_carbonate": "90 %"}}}


@pytest.mark.slow
@pytest.mark.parametrize("inputs", [changed(APPENDIX_A, MODELLED | SORBENT), ROUTINE, COIL])
def test_any_input_may_be_lost_or_absurd_without_a_crash(inputs):
    every_result = set(values(inputs))
    for key, slot in method_inputs(inputs).slots.items():
        if "fuel" not in inputs and key.startswith(("boiler", "residue", "additional")):
            continue
        for readings in (None, [0.0], [-999.0], [1e9]):
            evaluation = live(inputs, key, readings, slot.measured.kind.us)
            outcome = evaluation.outcome()
            # Only constants make a guarantee, so a reference that is a signal may take a margin with it.
            optional = {name for name in every_result if name.startswith("margin.") and key.startswith("reference.")}
            assert outcome.estimates.keys() | outcome.withheld.keys() | optional == every_result, key
            METHOD.charts(evaluation.inputs, outcome)
