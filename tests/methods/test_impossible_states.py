"""States that the equations alone would accept, made from the printed examples and the demo plants."""

import tomllib

import pytest

from steadyrun.core.errors import InputError
from steadyrun.methods.calculation import calculate_document
from steadyrun.simulator.story import plant_for
from tests.support.cases import true_inputs
from tests.support.variants import VERIFICATION, changed


def demo(method, changes, **tables):
    return calculate_document({"method": method, "inputs": changed(true_inputs(plant_for(method)), changes), **tables})


@pytest.mark.parametrize(
    ("method", "changes", "absent", "reason"),
    [
        ("hrsg", {"streams.hp_steam.temperature": "1150 degF"}, "hp.corrected_capacity", "hotter than the exhaust"),
        ("hrsg", {"stack_temperature": "90 degF"}, "hrsg_balance.exhaust_flow", "colder than the coldest water"),
        (
            "hrsg",
            {"stack_temperature": None, "heat_loss": None, "streams.hp_feedwater.flow": "990 klb/h"},
            "hp.corrected_capacity",
            "holds only",
        ),
        (
            "hrsg",
            {"stack_temperature": None, "heat_loss": None, "duct_burner.fuel.flow": "200 klb/h"},
            "hp.corrected_capacity",
            "more air",
        ),
        ("acc", {"condensate.temperature": "80 degC"}, "condensate_temperature", "hotter than the steam"),
        (
            "hrsg_profile",
            {"gas_temperatures.stack": "50 degC"},
            "measured.exhaust_flow",
            "no warmer than the feedwater",
        ),
    ],
)
def test_the_result_is_withheld_with_its_reason(method, changes, absent, reason):
    calculation = demo(method, changes)
    assert absent not in calculation.results
    assert any(reason in line for line in calculation.warnings)


def test_corrected_air_cannot_leave_hotter_than_the_gas_enters():
    file = tomllib.loads((VERIFICATION / "air_heater" / "appendix_a.toml").read_text(encoding="utf-8"))
    calculation = calculate_document(changed(file, {"inputs.reference.air_outlet.flow": "1000 klb/h"}))
    assert "hotter than the gas enters" in calculation.withheld["corrected_air_outlet_temperature"]


def test_a_barometer_in_the_wrong_unit_is_a_fault():
    with pytest.raises(InputError, match="no barometric pressure"):
        demo("hrsg", {"barometric_pressure": "1013 psia"})


def test_stated_random_parts_alone_weight_the_two_balances():
    stated = {"streams.hp_feedwater.flow": {"random": "0.3 %rel"}, "gas_turbine.power": {"random": "0.2 MW"}}
    assert 0 < demo("hrsg", {}, uncertainty=stated).results["hrsg_weight.hp.corrected_capacity"].value < 1
