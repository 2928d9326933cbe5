"""Which of a later plan's changes reach another day's plan."""

import tomllib

import pytest

from steadyrun.plan.amendments import amended, changes_between


@pytest.mark.parametrize(
    ("base", "later", "day", "expected", "remarks"),
    [
        ("channels.a.unit = 'K'", "channels.a = { unit = 'K', scale = 2 }", "channels.b = {}", "channels.b = {}", 0),
        ("inputs.burner.flow = 1", "inputs.burner = { flow = 1, loss = 2 }", "inputs.x = 1", "inputs.x = 1", 0),
        ("conduct.waivers.a = 'A'", "conduct.waivers = { a = 'A', b = 'B' }", "", "conduct.waivers.b = 'B'", 0),
        ("design.a = 1", "design = { a = 1, b = 2 }", "", "design.b = 2", 0),
        ("conduct.days = 1", "conduct = { days = 1, runs = 5 }", "conduct.runs = 3", "conduct.runs = 5", 1),
        (
            "grids.g = { unit = 'K', failures_allowed = 1 }",
            "grids.g = { unit = 'K', failures_allowed = 2 }",
            "grids.g = { unit = 'degC', failures_allowed = 1 }",
            "grids.g = { unit = 'degC', failures_allowed = 2 }",
            0,
        ),
    ],
    ids=["no such channel", "no such input", "a waiver", "a new section", "its own term", "a grid in another unit"],
)
def test_a_change_reaches_only_what_the_day_has_or_can_be_given_whole(base, later, day, expected, remarks):
    base, later, day, expected = map(tomllib.loads, (base, later, day, expected))
    result = amended(day, base, changes_between(base, later), str)
    assert (result.document, len(result.remarks)) == (expected, remarks)
