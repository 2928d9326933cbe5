"""When two results count as disagreeing, and how their suspects are sized and ranked."""

import pytest
from pytest import approx

from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4
from steadyrun.methods.outcome import Amount, Estimate, Outcome, Source, Suspect
from steadyrun.methods.suspects import CrossCheck, disagreements
from steadyrun.methods.uncertainty import UncertainInput, propagate

FLOW = PTC_4_4.measured("Flow", kinds.MASS_FLOW, "§5-3.1")
PAIR = CrossCheck("the flows", "first", "second")


def found(checks, system="si", **results):
    """Each result is a value in kg/s, and each source's effect on it. Every source is stated as 2 K."""
    outcome = Outcome(system=system)
    for name, (value, effects) in results.items():
        uncertain = UncertainInput(name, (name,), {source: (size, size) for source, size in effects.items()})
        uncertainty = propagate([name], [uncertain], [{name: 1}], uses_student=False)[name]
        outcome.estimates[name] = Estimate(value, FLOW, uncertainty)
        outcome.sources |= dict.fromkeys(effects, Source(Amount(2), "K"))
    return disagreements(checks, outcome, "")


def names(disagreement):
    return [suspect.source for suspect in disagreement.suspects]


@pytest.mark.parametrize(
    ("second", "allowed"), [({"b": 4}, 5), ({"a": 4}, 1), ({"a": -4}, 5)], ids=["apart", "in common", "opposed"]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_results_may_differ_by_the_lesser_of_the_code_s_figure_and_the_effective_one(second, allowed, sign):
    assert not found([PAIR], first=(100, {"a": 3}), second=(100 + 0.99 * sign * allowed, second))
    assert found([PAIR], first=(100, {"a": 3}), second=(100 + 1.01 * sign * allowed, second))


def test_suspects_are_ranked_by_their_own_uncertainties_and_a_far_one_is_left_out():
    [one] = found([PAIR], "us", first=(112, {"a": 3, "far": 0.3}), second=(100, {"b": 4}))
    assert one.suspects == (Suspect("b", approx(-6), "K", approx(3)), Suspect("a", approx(8), "K", approx(4)))
    assert one.message.startswith("the flows differ by 95240 lb/h, which one bias would explain: b 6 K low (3 times")


def test_a_bias_below_the_truth_is_sized_and_cut_off_alike():
    [one] = found([PAIR], first=(100, {"a": 3, "far": 0.3}), second=(112, {"b": 4}))
    assert names(one) == ["b", "a"]
    assert "differ by 12 kg/s" in one.message


def test_a_source_that_cancels_in_the_difference_is_no_suspect():
    [one] = found([PAIR], first=(112, {"a": 3, "both": 2}), second=(100, {"both": 2}))
    assert names(one) == ["a"]


def test_one_contradiction_clears_a_suspect_though_other_evidence_bears_it_out():
    checks = [CrossCheck(name, name) for name in ("first", "against", "for")]
    results = {"first": (15, {"a": 5, "b": 3}), "against": (0, {"a": 1}), "for": (-6, {"a": -2})}
    by_subject = {one.subject: one for one in found(checks, **results)}
    assert names(by_subject["first"]) == ["b"]


def test_a_difference_within_the_least_is_held_against_no_instrument():
    assert not found([CrossCheck("the flows", "first", least=6)], first=(5, {"a": 1}))
    assert found([CrossCheck("the flows", "first", least=4)], first=(5, {"a": 1}))


def test_of_checks_with_one_subject_the_worst_speaks():
    checks = [CrossCheck("the flows", "near"), CrossCheck("the flows", "far")]
    [one] = found(checks, near=(20, {"a": 10}), far=(-5, {"b": 1}))
    assert names(one) == ["b"]


@pytest.mark.parametrize(
    ("other", "suspects"),
    [
        ((0, {"a": 1}), ["b"]),
        ((0, {"a": 0.1, "c": 1}), ["a", "b"]),
        ((2.5, {"b": 0.5}), ["b"]),
        ((0, {"a": 1, "b": 1}), ["a", "b"]),
        ((-9, {"a": -0.1, "b": 1}), ["a"]),
    ],
    ids=["clears one", "is too coarse", "bears one out", "contradicts all", "is made worse by one"],
)
def test_other_evidence_tells_suspects_apart(other, suspects):
    checks = [CrossCheck("the flows", "first"), CrossCheck("the others", "other")]
    by_subject = {one.subject: one for one in found(checks, first=(15, {"a": 4, "b": 3}), other=other)}
    assert names(by_subject["the flows"]) == suspects
