"""The code's printed figures, the reference cases and the simulated plant."""

from pathlib import Path

import pytest

from steadyrun.methods.hrsg import METHOD
from steadyrun.methods.hrsg.heat_loss import outside_flux
from steadyrun.methods.hrsg.weighting import weighted
from steadyrun.methods.outcome import Uncertainty
from steadyrun.plan.loader import load_plan
from steadyrun.simulator.plants.hrsg import plant
from tests.support.cases import assert_holds, at_truth
from tests.support.servers import SHARED

VERIFICATION = Path(__file__).parents[3] / "tests" / "verification" / "hrsg"


@pytest.mark.parametrize("appendix", "abc")
def test_printed_example_holds(appendix):
    assert_holds(VERIFICATION / f"appendix_{appendix}.toml")


@pytest.mark.parametrize("path", sorted((SHARED / "cases" / "hrsg").glob("*.toml")), ids=lambda path: path.stem)
def test_reference_case_holds(path):
    assert_holds(path)


def uncertainty_of(systematic, random):
    total = (systematic**2 + 4 * random**2) ** 0.5
    return Uncertainty(total, systematic, random, total, total)


@pytest.mark.parametrize(
    ("hrsg", "turbine", "weight", "printed"),
    [
        ((3329, 525), (6988, 1307), 0.820, (3006, 491, 3162)),
        ((1242, 162), (2284, 537), 0.795, (1093, 169, 1144)),
        ((1220, 207), (1886, 388), 0.715, (1025, 185, 1089)),
    ],
)
def test_weighting_tables_of_appendix_c(hrsg, turbine, weight, printed):
    found, result = weighted(uncertainty_of(*hrsg), uncertainty_of(*turbine))
    assert found == pytest.approx(weight, abs=0.001)
    assert (result.systematic, result.random, result.total) == pytest.approx(printed, abs=1)


def test_design_heat_flux_of_appendix_f():
    assert outside_flux(wall=140, ambient=80, wind=0) == pytest.approx(110.6, abs=0.1)


def test_the_simulated_plant_is_recovered_by_both_balances():
    simulated = plant()
    outcome = at_truth(simulated).outcome
    assert not outcome.withheld
    assert not outcome.breaches
    for name, truth in simulated.truth.items():
        assert outcome.estimates[name].value == pytest.approx(truth, rel=1e-8)
        if name != "working_fluid_duty":
            # The code's sensible heat is 0.02 Btu/lb at 60 °F, where the plant's is zero.
            assert outcome.estimates[f"gas_turbine_balance.{name}"].value == pytest.approx(truth, rel=1e-5)


def test_the_starting_plan_binds_the_whole_stability_table(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(METHOD.starting_plan(), encoding="utf-8")
    plan = load_plan(path)
    assert not plan.unbound
    assert {criterion.name: criterion.signal for criterion in plan.criteria} == {
        "turbine_exhaust_temperature": "turbine_exhaust",
        "exhaust_temperature": "exhaust",
        "turbine_power": "power",
        "turbine_fuel_flow": "fuel_flow",
        "hp_drum_pressure": "drum_pressure",
        "hp_feedwater_flow": "feedwater_flow",
        "hp_feedwater_temperature": "feedwater_temperature",
        "hp_steam_temperature": "steam_temperature",
    }
