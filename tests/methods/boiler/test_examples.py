"""Whole calculations with known answers."""

import tomllib
from pathlib import Path

import pytest

from steadyrun.simulator.plants.boiler import plant
from tests.support.cases import assert_holds, at_truth
from tests.support.servers import SHARED

VERIFICATION = sorted((Path(__file__).parents[3] / "tests" / "verification" / "boiler").glob("*.toml"))


@pytest.mark.parametrize("path", VERIFICATION, ids=lambda path: path.stem)
def test_published_trial_holds(path):
    assert_holds(path)


@pytest.mark.parametrize("path", sorted((SHARED / "cases" / "boiler").glob("*.toml")), ids=lambda path: path.stem)
def test_reference_case_holds(path):
    assert_holds(path)


def test_simulated_plant_is_recovered():
    unit = plant()
    outcome = at_truth(unit).outcome
    assert (outcome.withheld, outcome.warnings) == ({}, [])
    for name, truth in unit.truth.items():
        assert outcome.estimates[name].value == pytest.approx(truth, rel=3e-4), name
    assert tomllib.loads(unit.tables)["inputs"]["reference"]["efficiency"]
    assert 0 < outcome.estimates["efficiency_margin"].value < 0.01
