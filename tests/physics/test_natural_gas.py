"""AGA 8 against CoolProp, which has other equations of state."""

import pytest

from steadyrun.core.errors import Impossible
from steadyrun.physics import fuels, natural_gas

PIPELINE = {"methane": 0.9, "ethane": 0.05, "propane": 0.02, "nitrogen": 0.02, "carbon_dioxide": 0.01}


@pytest.mark.parametrize(
    ("composition", "pressure", "temperature", "expected", "tolerance"),
    [
        (PIPELINE, 4e6, 290, (32.47881, 0.910414, 1.31778), 3e-4),
        (PIPELINE, 101_325, 288.7056, (0.754134, 0.997677, 1.29220), 1e-4),
        ({"methane": 1.02}, 3e6, 400, (14.65671, 0.987343, 1.27731), 3e-4),
    ],
)
def test_a_gas_has_the_state_that_another_library_gives(composition, pressure, temperature, expected, tolerance):
    found = natural_gas.state(composition, pressure, temperature)
    assert found[:2] == pytest.approx(expected[:2], rel=tolerance)
    assert found.isentropic_exponent == pytest.approx(expected[2], rel=3e-3)


def test_three_per_cent_of_alkenes_that_count_as_alkanes_move_the_density_little():
    found = natural_gas.state({"methane": 0.97, "ethene": 0.02, "propene": 0.01}, 3e6, 300)
    assert found.density == pytest.approx(21.01323, rel=1.5e-3)


@pytest.mark.parametrize("name", sorted(fuels.COMPOUNDS.keys() - {"methane"}))
def test_with_any_compound_a_thin_gas_is_ideal(name):
    composition = {"methane": 0.99, name: 0.01}
    ideal = 100 * fuels.molar_mass(composition) / (8314.46 * 300)
    assert natural_gas.state(composition, 100, 300).density == pytest.approx(ideal, rel=2e-5)


@pytest.mark.parametrize(
    ("composition", "pressure", "temperature"),
    [(PIPELINE, -1, 290), (PIPELINE, 4e6, 20), ({"methane": 0.0}, 4e6, 290), ({"propane": 1.0}, 4e6, 290)],
)
def test_what_is_no_gas_has_no_density(composition, pressure, temperature):
    with pytest.raises(Impossible):
        natural_gas.state(composition, pressure, temperature)
