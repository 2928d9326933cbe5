"""Every result says what it is, where it comes from, and how to check it."""

import re
import tomllib

import pytest

from steadyrun.core.units import kinds
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.declarations import PTC_4_4
from steadyrun.methods.inputs import read_method_inputs
from steadyrun.methods.method import METHODS, method_named
from steadyrun.simulator.story import plant_for
from tests.support.cases import at_truth, true_inputs
from tests.support.variants import VERIFICATION

CASES = sorted(VERIFICATION.glob("*/*.toml"))


def outcome_of(path):
    return calculate_document(tomllib.loads(path.read_text(encoding="utf-8"))).outcome


def assert_declared(outcome):
    declarations = outcome.declarations
    assert declarations
    assert list(declarations) == list(outcome.estimates)
    for name, declaration in declarations.items():
        assert declaration.title[0].isupper(), name
        assert re.search(r"(PTC [\d.]+|Ganesh) (§|Appendix|abbreviated form)", declaration.source), name
        assert declaration.role in ("measured", "step", "correction", "final"), name
        assert declaration.equation or declaration.role == "measured", name
    titles = [declaration.title for declaration in declarations.values()]
    assert [title for title in titles if titles.count(title) > 1] == []


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_result_of_a_printed_example_is_declared(path):
    assert_declared(outcome_of(path))


@pytest.mark.parametrize("name", METHODS)
def test_each_result_of_a_demo_is_declared(name):
    plant = plant_for(name)
    outcome = at_truth(plant).outcome
    assert_declared(outcome)

    method = method_named(name)
    method_inputs, _ = read_method_inputs(method, true_inputs(plant), {}, [], {})
    for headline in method.headlines(method_inputs.inputs):
        assert outcome.declarations[headline.name].role == "final"
        assert headline.uncorrected is None or headline.uncorrected in outcome.estimates
        of_test = method.over_runs(headline.name, [outcome, outcome]).declaration
        assert (of_test.role, of_test.source) == ("final", method.runs_source)


def test_the_declaration_follows_the_procedure():
    full = outcome_of(VERIFICATION / "boiler" / "coal_heat_balance_full.toml")
    short = outcome_of(VERIFICATION / "boiler" / "coal_heat_balance_abbreviated.toml")
    assert full.declarations["losses.hydrogen"].source == "PTC 4.1 §7.3.2.04"
    assert "8.936 × H" in full.declarations["losses.hydrogen"].equation
    assert "[9 × H" in short.declarations["losses.hydrogen"].equation


def test_a_calculated_result_cannot_be_declared_without_its_equation():
    with pytest.raises(TypeError, match="equation"):
        PTC_4_4.step("Duty", kinds.HEAT_FLOW, "§5-3.1", "")
