"""Grids: weighting, failed points, and what they add to the uncertainty."""

import math

from pytest import approx

from steadyrun.physics.customary import RANKINE
from tests.methods.air_heater.samples import PLAIN, calculate, live, values, warnings
from tests.support.variants import changed

PLANE, KEY = "a.gas_inlet", "heaters.a.gas_inlet"
FAHRENHEIT, SPEEDS, OXYGEN = [640, 670, 700, 690], [50, 40, 20, 30], [4.0, 3.5, 3.0, 3.2]
ABSOLUTE = [point + 459.67 for point in FAHRENHEIT]


def listed(points, unit):
    return [f"{point} {unit}" for point in points]


def weighted(points, weights):
    return sum(point * weight for point, weight in zip(points, weights, strict=True)) / sum(weights)


GRID = changed(
    PLAIN,
    {
        f"{KEY}.temperature": listed(FAHRENHEIT, "degF"),
        f"{KEY}.oxygen": listed(OXYGEN, "%"),
        f"{KEY}.velocity": listed(SPEEDS, "ft/s"),
    },
)


def test_mass_weights_are_reported_but_used_only_when_asked():
    weights = [speed / absolute for speed, absolute in zip(SPEEDS, ABSOLUTE, strict=True)]
    plain, by_mass = values(GRID), values(GRID, {f"{KEY}.weighting": "mass"})
    assert plain[f"{PLANE}.temperature"] == approx(675)
    assert plain[f"{PLANE}.temperature_grid.weighted_mean"] == approx(weighted(FAHRENHEIT, weights))
    assert by_mass[f"{PLANE}.temperature"] == approx(weighted(FAHRENHEIT, weights))
    assert by_mass[f"{PLANE}.oxygen"] == approx(weighted(OXYGEN, weights))
    assert "should be flow-weighted" in warnings(GRID)
    assert "should be flow-weighted" not in warnings(GRID, {f"{KEY}.weighting": "mass"})


def test_velocity_pressures_give_the_same_as_their_velocities():
    heads = [speed**2 / absolute for speed, absolute in zip(SPEEDS, ABSOLUTE, strict=True)]
    assert values(GRID, {f"{KEY}.velocity": None, f"{KEY}.velocity_pressure": listed(heads, "inH2O")}) == approx(
        values(GRID)
    )


def test_a_failed_point_keeps_the_others_beside_their_velocities():
    inputs = changed(GRID, {f"{KEY}.weighting": "velocity"})
    outcome = live(inputs, f"{KEY}.temperature", [640, math.nan, 700, 690], "degF").outcome()
    results = outcome.readings()
    assert not outcome.withheld
    assert results[f"{PLANE}.temperature"].value == approx(weighted([640, 700, 690], [50, 20, 30]))
    assert results[f"{PLANE}.oxygen"].value == approx(weighted(OXYGEN, SPEEDS))
    index = results[f"{PLANE}.temperature_grid.distribution_index"].value
    assert results[f"{PLANE}.temperature_grid.spatial_uncertainty"].value == approx(1.7 * index / math.sqrt(2))


def test_an_air_inlet_is_uniform_unless_a_coil_is_in_service():
    inputs = changed(PLAIN, {"heaters.a.air_inlet.temperature": listed([88, 92] * 5, "degF")})
    name = "a.air_inlet.temperature_grid.spatial_uncertainty"
    assert values(inputs)[name] == approx(2 / 3)
    assert values(inputs, {"heaters.a.preheat_coil_in_service": True})[name] == approx((1.7 - 0.1 / 7) * 2 / 3)


def test_a_grid_without_an_entry_still_has_its_terms():
    results = calculate(GRID, uncertainty={"fuel.flow": {"systematic": "1 %rel"}}).results
    terms = (results[f"{PLANE}.temperature_grid.{term}_uncertainty"].value for term in ("spatial", "weighting"))
    assert results[f"{PLANE}.temperature"].uncertainty == approx(math.hypot(*terms))


def test_even_velocities_have_no_correlation():
    found = values(GRID, {f"{KEY}.velocity": ["10 m/s"] * 4})
    assert f"{PLANE}.temperature_grid.correlation" not in found


def test_unequal_limits_change_side_with_a_negative_sensitivity():
    stated = {f"{KEY}.temperature": {"systematic": {"above": "3 delta_degF", "below": "1 delta_degF"}}}
    estimates = calculate(PLAIN, uncertainty=stated).outcome.estimates
    assert estimates[f"{PLANE}.temperature"].uncertainty.above == approx(3 * RANKINE)
    falling = estimates["a.air_side_effectiveness"].uncertainty
    assert falling.below == approx(3 * falling.above)
