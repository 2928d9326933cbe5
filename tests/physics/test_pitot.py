"""A probe's readings, made from a known flow by the exact relations, must give that flow back."""

import math

import pytest
from pytest import approx

from steadyrun.core.errors import Impossible
from steadyrun.physics.pitot import ProbeReading, point_flow

AIR = 28.9625
BAROMETER = 98e3


def reading_of(velocity, temperature=600.0, static=-1500.0, heat_ratio=1.4, **keys):
    """What an ideal probe shows in an isentropic flow, beside a sensor that recovers 85 % of the rise."""
    mach = velocity / math.sqrt(heat_ratio * 8314.462 / AIR * temperature)
    rise = (heat_ratio - 1) / 2 * mach**2
    head = (BAROMETER + static) * ((1 + rise) ** (heat_ratio / (heat_ratio - 1)) - 1)
    return ProbeReading(
        velocity_pressure=head, static_pressure=static, temperature=temperature * (1 + 0.85 * rise), **keys
    )


@pytest.mark.parametrize("velocity", [3, 20, 100])
def test_an_isentropic_flow_is_recovered(velocity):
    flow = point_flow(reading_of(velocity), BAROMETER)
    assert flow.velocity(AIR) == approx(velocity, rel=3e-4)
    assert (flow.temperature, flow.pressure) == approx((600, 96.5e3), rel=1e-4)


def test_the_heat_ratio_of_flue_gas_hardly_matters():
    reading = reading_of(58, heat_ratio=1.3)
    assert 900 < reading.velocity_pressure < 1000
    assert point_flow(reading, BAROMETER).velocity(AIR) == approx(58, rel=2e-4)


def test_the_codes_constant_in_customary_units():
    """§4-6.6.22: 1,097 × √(inH2O / (lb/ft³)) gives ft/min. Its inch is of water at 68 °F, 0.2 % lighter than ours."""
    flow = point_flow(ProbeReading(velocity_pressure=0.1 * 249.089, static_pressure=0, temperature=293), BAROMETER)
    density = flow.density(AIR) / 16.0185
    assert flow.velocity(AIR) / 0.00508 == approx(1097 * math.sqrt(0.1 / density), rel=1e-3)


def test_only_the_part_along_the_duct_counts():
    along, across, upwards = 12, 4, 3
    yaw = math.degrees(math.atan2(across, along))
    pitch = math.degrees(math.asin(upwards / 13))
    assert point_flow(reading_of(13, yaw=yaw, pitch=pitch), BAROMETER).velocity(AIR) == approx(along, rel=1e-5)


def test_a_probe_whose_static_hole_lies_in_its_wake():
    """It shows twice the head and the true total pressure, so its static pressure is low by one head."""
    ideal = reading_of(40)
    shown = ProbeReading(
        velocity_pressure=2 * ideal.velocity_pressure,
        static_pressure=ideal.static_pressure - ideal.velocity_pressure,
        temperature=ideal.temperature,
        velocity_pressure_coefficient=0.5,
    )
    assert point_flow(shown, BAROMETER).mass_flux(AIR) == approx(point_flow(ideal, BAROMETER).mass_flux(AIR))


def test_blockage_takes_off_the_speed_that_the_probe_adds():
    """By continuity, flow past an effective 1 % of the duct is 1 % faster. That is a drag of 2 %."""
    assert point_flow(reading_of(20 / 0.99, drag=0.02), BAROMETER).velocity(AIR) == approx(20, rel=3e-4)


@pytest.mark.parametrize(("head", "words"), [(-1, "below zero"), (12e3, "a tenth")])
def test_impossible_heads_are_refused(head, words):
    with pytest.raises(Impossible, match=words):
        point_flow(ProbeReading(velocity_pressure=head, static_pressure=0, temperature=300), BAROMETER)
