"""Fuel and residue samples, by run (PTC 4.3 §4-10.6)."""

from pytest import approx
from scipy import stats

from tests.methods.air_heater.samples import PLAIN, calculate
from tests.methods.air_heater.steady import STEADY


def test_samples_give_their_mean_and_a_confidence_interval():
    heating_values = [12040, 12180, 12110, 11990, 12230]
    changes = {"fuel.higher_heating_value": [f"{value} Btu/lb" for value in heating_values]}
    heat = calculate(PLAIN, changes, uncertainty={"fuel.flow": {"systematic": "0 %rel"}}).results["fuel_input"]
    interval = stats.ttest_1samp(heating_values, 0).confidence_interval(0.95)
    assert (heat.value - heat.uncertainty, heat.value + heat.uncertainty) == approx([0.1 * end for end in interval])


def test_a_run_takes_its_own_samples(tmp_path, command):
    STEADY.store(tmp_path, periods=STEADY.periods)
    command("runs", "set", 1, "residue.carbon_content=5 %", "--data", tmp_path)
    command("runs", "set", 2, 'residue.carbon_content=["3 %", "7 %", "5 %"]', "--data", tmp_path)
    listing = command("runs", "list", "--data", tmp_path, "--json")
    single, sampled = (run["results"]["theoretical_air"] for run in listing["runs"])
    assert single["value"] == approx(sampled["value"])
    assert not single["uncertainty"] and sampled["uncertainty"] > 0.05
    assert listing["test"]["runs"] == [1, 2]
