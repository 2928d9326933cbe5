"""The pretest traverse: flows, weights, the split of the gas, composite samples and the density of a grid."""

import math
import statistics

import pytest
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.methods.air_heater.ducts import Duct
from steadyrun.physics import gases
from steadyrun.physics.customary import FOOT, POUND_PER_HOUR
from steadyrun.simulator.plants import air_heater as simulated
from tests.methods.air_heater.samples import HEATER, PLAIN, ROUTINE, calculate, values, warnings

INLET = "heaters.a.gas_inlet"
KELVINS = [600, 620, 640] * 3
VELOCITIES = [10, 14, 18, 11, 15, 19, 12, 16, 20]
MOLAR_MASS = 29.5


def density(kelvin, molar_mass=MOLAR_MASS):
    return 97e3 * molar_mass / (8314.46 * kelvin)


def traverse(velocities=VELOCITIES, molar_mass=MOLAR_MASS, **keys):
    """What an S-type probe shows in that flow, by Bernoulli."""
    heads = [
        density(kelvin, molar_mass) * (speed / 0.84) ** 2 / 2 for kelvin, speed in zip(KELVINS, velocities, strict=True)
    ]
    table = {
        "velocity_pressure": [f"{head} Pa" for head in heads],
        "temperature": [f"{kelvin} K" for kelvin in KELVINS],
        "static_pressure": "-1 kPa",
        "barometric_pressure": "98 kPa",
        "probe_coefficient": 0.84,
        "molar_mass": molar_mass,
    }
    return {key: value for key, value in (table | keys).items() if value is not None}


def five_holes(coefficient):
    lists = {"pitch": [-20, 20], "total_pressure_coefficient": [1, 1]}
    return {"ratio": [-1, 1], "velocity_pressure_coefficient": [coefficient, coefficient]} | lists


THREE_HOLES = {"velocity_pressure_coefficient": [0.6, 0.8]}
FIVE_HOLES = {"pitch_calibrations": [five_holes(0.6), five_holes(0.8)]}


def by_reynolds(coefficients, reynolds=(3000, 13000), **keys):
    calibration = {"diameter": "25 mm", "fluid": "air", "reynolds": list(reynolds)} | coefficients
    return traverse(probe_coefficient=None, reynolds_calibration=calibration, **keys)


def fluxes():
    return [density(kelvin) * speed for kelvin, speed in zip(KELVINS, VELOCITIES, strict=True)]


def test_heads_give_the_velocity_and_the_mass_flow():
    found = values(PLAIN, {f"{INLET}.traverse": traverse(), f"{INLET}.duct": {"width": "3 m", "height": "2.5 m"}})
    assert found["a.gas_inlet.traverse.velocity"] * FOOT == approx(15, rel=1e-3)
    assert found["a.gas_inlet.traverse.mass_flow"] * POUND_PER_HOUR == approx(7.5 * statistics.mean(fluxes()), rel=1e-3)


def test_the_gas_has_the_molar_mass_that_a_count_of_its_moles_gives():
    air, gas = simulated._burn(1.0, excess_air=0.2)
    changes = {
        "humidity_ratio": 0.011,
        "residue.carbon_content": f"{100 * 0.004 / 0.102} %",
        f"{INLET}.traverse": traverse(oxygen=f"{simulated._dry_oxygen(gas)} %") | {"molar_mass": None},
        "heaters.a.air_outlet.traverse": traverse() | {"molar_mass": None},
    }
    found = values(PLAIN, changes)
    for plane, moles in (("gas_inlet", gas), ("air_outlet", air)):
        assert found[f"a.{plane}.traverse.molar_mass"] == approx(gases.mass(moles) / sum(moles.values()), rel=3e-4)


def test_a_runs_points_are_weighted_by_the_traverses_mass_flows():
    """So that the plane's mean is the temperature of its gas when mixed."""
    kelvins = [640, 610, 590] * 3
    plane = {"temperature": [f"{kelvin} K" for kelvin in kelvins], "oxygen": "3.5 %", "traverse": traverse()}
    mixed = sum(flux * kelvin for flux, kelvin in zip(fluxes(), kelvins, strict=True)) / sum(fluxes())
    found = values(PLAIN, {INLET: plane | {"weighting": "mass"}})
    assert (found["a.gas_inlet.temperature"] + 459.67) / 1.8 == approx(mixed, abs=0.01)
    assert 'set weighting = "mass"' in warnings(PLAIN, {INLET: plane})


def test_a_five_hole_probe_takes_pitch_and_coefficients_from_its_calibration():
    calibration = {
        "ratio": [-1, 0, 1],
        "pitch": [-30, 0, 30],
        "velocity_pressure_coefficient": [0.9, 0.8, 1.0],
        "total_pressure_coefficient": [1, 1, 1],
    }
    common = traverse(velocity_pressure=["100 Pa"] * 9, probe_coefficient=None, yaw=[-10, 10, 10] * 3)
    five_hole = common | {"pitch_pressure": "50 Pa", "pitch_calibration": calibration}
    by_hand = common | {"pitch": 15, "velocity_pressure_coefficient": 0.9}
    found = values(PLAIN, {f"{INLET}.traverse": five_hole})
    assert found == approx(values(PLAIN, {f"{INLET}.traverse": by_hand}))
    assert (found["a.gas_inlet.traverse.yaw"], found["a.gas_inlet.traverse.pitch"]) == approx((10, 15))

    beyond = calculate(PLAIN, {f"{INLET}.traverse": five_hole | {"pitch_pressure": "150 Pa"}}).outcome
    assert "off the pitch_calibration" in beyond.withheld["a.gas_inlet.traverse.velocity"]
    assert "leakage" in beyond.estimates


def two_heaters(ratio):
    changes = {"heaters.b": HEATER}
    for name, factor in (("a", 1), ("b", ratio)):
        changes[f"heaters.{name}.gas_inlet.duct"] = {"area": "7 m2"}
        changes[f"heaters.{name}.gas_inlet.traverse"] = traverse([factor * speed for speed in VELOCITIES])
    return changes


@pytest.mark.parametrize(("ratio", "agreed", "used"), [(1.2, None, 1), (1.25, None, 1.25), (1.2, "5 %", 1.2)])
def test_the_gas_is_split_by_traverse_from_ten_percent_off_the_mean(ratio, agreed, used):
    found = values(PLAIN, two_heaters(ratio) | {"equal_split_within": agreed})
    assert found["b.gas_flow"] / found["a.gas_flow"] == approx(used, rel=1e-3)
    assert found["b.traversed_gas_share"] == approx(100 * ratio / (1 + ratio), abs=0.02)
    assert found["gas_flow"] == approx(values(PLAIN)["gas_flow"])


def test_a_traverse_of_only_one_heater_splits_nothing():
    assert "split equally" in warnings(PLAIN, two_heaters(1.5) | {"heaters.b.gas_inlet.duct": None})


def test_a_composite_sample_is_as_uncertain_as_the_grid_of_its_traverse():
    points = [f"{oxygen} %" for oxygen in (2.9, 3.5, 4.1) for _ in range(3)]
    stated = {f"{INLET}.oxygen": {"systematic": "0.1 %"}}

    def uncertainty(changes):
        changes |= {f"{INLET}.traverse": traverse(oxygen=points)}
        return calculate(PLAIN, changes, uncertainty=stated).results["a.leakage"].uncertainty

    composite = uncertainty({f"{INLET}.composite": True})
    assert composite == approx(uncertainty({f"{INLET}.oxygen": points}))
    assert composite > 3 * uncertainty({})


def test_a_fixed_velocitys_scatter_acts_on_the_weightings_shift():
    """Eq. 5-2-11."""
    plane = {"temperature": ["640 K", "610 K", "590 K"] * 3, "oxygen": "3.5 %", "traverse": traverse()}
    plane |= {"weighting": "mass", "fixed_velocity": "15 m/s"}
    stated = {f"{INLET}.fixed_velocity": {"random": "0.3 m/s"}, f"{INLET}.temperature": {"random": "0.1 K"}}
    estimates = calculate(PLAIN, {INLET: plane}, uncertainty=stated).outcome.estimates
    weighted = estimates["a.gas_inlet.temperature"]
    assert weighted.value == estimates["a.gas_inlet.temperature_grid.weighted_mean"].value
    assert weighted.uncertainty.random == approx(math.hypot(0.1, (1840 / 3 - weighted.value) * 0.3 / 15))


@pytest.mark.parametrize(("feet", "points"), [(81, 9), (82, 10), (324, 36), (325, 37), (444, 37), (600, 50)])
def test_the_points_that_a_rectangular_duct_needs(feet, points):
    assert Duct(area=feet * FOOT**2).points_needed() == points


def test_a_round_duct_with_too_few_points_draws_a_warning():
    changes = {f"{INLET}.temperature": ["670 degF"] * 12, f"{INLET}.duct": {"diameter": "12 ft"}}
    assert "asks for 13 in that duct" in warnings(PLAIN, changes)


@pytest.mark.parametrize(
    ("inputs", "changes", "key"),
    [
        (PLAIN, {"traverse": traverse(yaw=[1, 2])}, "traverse.yaw"),
        (PLAIN, {"traverse": traverse(probe_coefficient=None)}, "traverse.probe_coefficient"),
        (PLAIN, {"traverse": traverse(probe_coefficient=84)}, "traverse.probe_coefficient"),
        (PLAIN, {"traverse": traverse(pitch_pressure="5 Pa")}, "traverse.pitch_calibration"),
        (PLAIN, {"traverse": traverse() | {"molar_mass": None}}, "traverse.oxygen"),
        (ROUTINE, {"traverse": traverse(oxygen="3 %") | {"molar_mass": None}}, "traverse.molar_mass"),
        (PLAIN, {"composite": True}, "traverse"),
        (PLAIN, {"composite": True, "traverse": traverse(oxygen="3 %")}, "traverse.oxygen"),
        (PLAIN, {"duct": {"width": "3 m"}}, "duct.height"),
    ],
)
def test_a_faulty_traverse_is_refused_by_its_key(inputs, changes, key):
    with pytest.raises(InputError) as caught:
        calculate(inputs, {f"{INLET}.{name}": value for name, value in changes.items()})
    assert [fault.key for fault in caught.value.faults] == [f"inputs.{INLET}.{key}"]


def test_an_absolute_static_pressure_is_refused():
    with pytest.raises(InputError, match="above the barometer"):
        values(PLAIN, {f"{INLET}.traverse": traverse(static_pressure="97 kPa")})


@pytest.mark.parametrize(("coefficients", "keys"), [(THREE_HOLES, {}), (FIVE_HOLES, {"pitch_pressure": "0 Pa"})])
def test_a_probes_coefficient_is_that_of_the_reynolds_number_at_each_point(coefficients, keys):
    """The heads are what such a probe would show, with the viscosity of air by Sutherland's law."""
    numbers = [
        flux * 0.025 / (1.458e-6 * kelvin**1.5 / (kelvin + 110.4))
        for flux, kelvin in zip(fluxes(), KELVINS, strict=True)
    ]
    heads = [
        flux * speed / 2 / (0.6 + 0.2 * (number - 3000) / 10000)
        for flux, speed, number in zip(fluxes(), VELOCITIES, numbers, strict=True)
    ]
    table = by_reynolds(coefficients, velocity_pressure=[f"{head} Pa" for head in heads], **keys)
    found = values(PLAIN, {f"{INLET}.traverse": table})
    assert found["a.gas_inlet.traverse.velocity"] * FOOT == approx(15, rel=2e-3)
    assert found["a.gas_inlet.traverse.reynolds"] == approx(statistics.mean(numbers), rel=0.02)
    assert "Reynolds" not in warnings(PLAIN, {f"{INLET}.traverse": table})


def test_beyond_the_calibrated_reynolds_numbers_the_nearest_coefficient_holds_with_a_warning():
    changes = {f"{INLET}.traverse": by_reynolds(THREE_HOLES, reynolds=(20000, 50000))}
    fixed = {f"{INLET}.traverse": traverse(probe_coefficient=None, velocity_pressure_coefficient=0.6)}
    name = "a.gas_inlet.traverse.velocity"
    assert values(PLAIN, changes)[name] == approx(values(PLAIN, fixed)[name])
    assert "9 of its points outside the probe's calibrated Reynolds numbers" in warnings(PLAIN, changes)


def test_a_failed_point_and_a_still_one_need_no_reynolds_number():
    table = by_reynolds(THREE_HOLES, velocity_pressure=["failed", "0 Pa", *["80 Pa"] * 7])
    assert values(PLAIN, {f"{INLET}.traverse": table})["a.gas_inlet.traverse.velocity"] > 0
    assert "Reynolds" not in warnings(PLAIN, {f"{INLET}.traverse": table})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (by_reynolds({"velocity_pressure_coefficient": [0.7]}), "one for each reynolds"),
        (by_reynolds(THREE_HOLES | {"diameter": "2 m"}), "the probe's, and not the duct's"),
        (by_reynolds(FIVE_HOLES), "pitch_pressure: missing"),
        (by_reynolds(FIVE_HOLES | THREE_HOLES, pitch_pressure="0 Pa"), "comes from pitch_calibrations"),
        (by_reynolds(THREE_HOLES) | {"probe_coefficient": 0.84}, "conflicts with probe_coefficient"),
    ],
)
def test_a_faulty_calibration_by_reynolds_number_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        calculate(PLAIN, {f"{INLET}.traverse": table})
