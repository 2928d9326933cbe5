import math

import fluids
import numpy as np
import pytest
from iapws import IAPWS97

from steadyrun.core.errors import Impossible
from steadyrun.physics import steam
from steadyrun.physics.metered_fluids import Fluid, exact_state, gas_density, water_or_steam
from steadyrun.physics.meters import Meter

AIR = Fluid(5.9, 1.8e-5, 1.4, 293.15)
WATER = Fluid(998.2, 1e-3, math.inf, 293.15)


@pytest.mark.parametrize(
    ("element", "name", "taps"),
    [
        ("orifice_flange", "ISO 5167 orifice", "flange"),
        ("orifice_corner", "ISO 5167 orifice", "corner"),
        ("orifice_radius", "ISO 5167 orifice", "D and D/2"),
        ("nozzle_isa", "ISA 1932 nozzle", None),
        ("nozzle_long_radius", "long radius nozzle", None),
        ("nozzle_venturi", fluids.flow_meter.VENTURI_NOZZLE, None),
        ("venturi_cast", "as cast convergent venturi tube", None),
        ("venturi_machined", "machined convergent venturi tube", None),
        ("venturi_welded", "rough welded convergent venturi tube", None),
    ],
)
def test_every_element_agrees_with_the_solver_of_fluids(element, name, taps):
    expected = fluids.differential_pressure_meter_solver(
        D=0.2, D2=0.1, P1=5e5, P2=4.9e5, rho=5.9, mu=1.8e-5, k=1.4, meter_type=name, taps=taps
    )
    meter = Meter(element, 0.2, 0.1)
    flow = meter.flow(1e4, 5e5, AIR)
    assert flow.mass == pytest.approx(expected, rel=1e-8)
    assert list(meter.beyond_limits(flow)) == []


def test_a_calibrated_meter_grows_with_temperature():
    meter = Meter("nozzle_long_radius", 0.2, 0.1, 12e-6, 17e-6, coefficients=(0.9975,))
    pipe, bore = 0.2 * 1.0024, 0.1 * 1.0034
    expected = 0.9975 * math.pi / 4 * bore**2 * math.sqrt(2 * 5e4 * 850 / (1 - (bore / pipe) ** 4))
    assert meter.flow(5e4, 1e7, Fluid(850, 1.2e-4, math.inf, 493.15)).mass == pytest.approx(expected, rel=1e-12)


def test_a_calibration_is_extrapolated_along_the_standards_curve():
    """A nozzle that was found 0.002 above ISO 5167-3, whose coefficient is 0.9965 − 0.00653 √(1e6 β / Re)."""
    in_laboratory = (0.9965 - 0.00653 + 0.002, 0.9965 - 0.00653 / 3**0.5 + 0.002)
    meter = Meter("nozzle_long_radius", 0.2, 0.1, coefficients=in_laboratory, reynolds=(0.5e6, 1.5e6))
    hot = WATER._replace(viscosity=1e-4)
    flow = meter.flow(5e4, 1e7, hot)
    uncalibrated = Meter("nozzle_long_radius", 0.2, 0.1).flow(5e4, 1e7, hot)
    assert flow.reynolds > 5e6
    assert flow.mass / uncalibrated.mass == pytest.approx(1 + 0.002 / 0.9945, abs=1e-5)


def test_a_coefficient_table_is_read_at_the_flows_own_reynolds_number():
    meter = Meter("orifice_flange", 0.2, 0.1, coefficients=(0.62, 0.60), reynolds=(1e5, 1e6))
    flow = meter.flow(5e4, 1e6, WATER)
    ideal = Meter("orifice_flange", 0.2, 0.1, coefficients=(1.0,)).flow(5e4, 1e6, WATER).mass
    assert flow.reynolds == pytest.approx(4 * flow.mass / (math.pi * 0.2 * 1e-3))
    assert flow.mass / ideal == pytest.approx(0.62 - 0.02 * math.log10(flow.reynolds / 1e5))
    assert list(meter.beyond_limits(meter.flow(10, 1e6, WATER))) == ["the pipe Reynolds number is below 100000"]


def test_each_broken_limit_is_named():
    meter = Meter("orifice_corner", 0.04, 0.036)
    assert list(meter.beyond_limits(meter.flow(2e5, 5e5, AIR))) == [
        "the pressure ratio is below 0.75",
        "the pipe is below 50 mm",
        "the diameter ratio is above 0.75",
    ]


@pytest.mark.parametrize("element", ["nozzle_isa", "nozzle_long_radius", "orifice_flange"])
def test_a_trickle_gives_a_small_flow_and_not_a_wild_coefficient(element):
    assert 0 < Meter(element, 0.2, 0.1).flow(1e-6, 1e6, WATER).mass < 4e-4


def test_interpolated_states_are_within_twenty_parts_in_a_million():
    random = np.random.default_rng(2)
    for pressure, temperature in zip(10 ** random.uniform(4.5, 7.45, 150), random.uniform(290, 870, 150), strict=True):
        state = steam.at_temperature(pressure, temperature)
        found = water_or_steam("steam" if state.quality else "water", pressure, temperature)
        assert found.density == pytest.approx(state.density, rel=2e-5)


def test_the_isentropic_exponent_agrees_with_the_speed_of_sound():
    state = IAPWS97(P=12, T=813)
    assert exact_state("steam", 12e6, 813).isentropic_exponent == pytest.approx(state.w**2 * state.rho / 12e6, 1e-4)


@pytest.mark.parametrize("pressure", [5e5, 10e6, 18e6])
def test_a_state_just_across_saturation_keeps_its_phase(pressure):
    liquid, vapour = steam.saturated(pressure)
    for temperature in (None, liquid.temperature - 1):
        assert water_or_steam("steam", pressure, temperature).density == pytest.approx(vapour.density, rel=1e-4)
    for temperature in (None, liquid.temperature + 1):
        assert water_or_steam("water", pressure, temperature).density == pytest.approx(liquid.density, rel=1e-4)
    with pytest.raises(Impossible, match="not steam"):
        water_or_steam("steam", pressure, liquid.temperature - 10)


def test_air_has_its_standard_density():
    assert gas_density(101325, 288.15, 28.9644, 1) == pytest.approx(1.2250, abs=1e-4)
