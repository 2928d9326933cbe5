"""Against the verification values of IAPWS-IF97 and the figures of PTC 4.4."""

import pytest

from steadyrun.core.errors import Impossible
from steadyrun.physics import gases, moist_air, steam
from steadyrun.physics.customary import BTU_PER_POUND, PSI, from_fahrenheit


@pytest.mark.parametrize(
    ("megapascal", "kelvin", "enthalpy", "entropy"),
    [
        (3, 300, 115.331273, 0.392294792),
        (80, 300, 184.142828, 0.368563852),
        (0.0035, 700, 3335.68375, 10.1749996),
        (30, 700, 2631.49474, 5.17540298),
        (25.5837018, 650, 1863.43019, 4.05427273),
        (0.5, 1500, 5219.76855, 9.65408875),
    ],
)
def test_steam_in_each_region(megapascal, kelvin, enthalpy, entropy):
    state = steam.at_temperature(megapascal * 1e6, kelvin)
    assert (state.enthalpy / 1e3, state.entropy / 1e3) == pytest.approx((enthalpy, entropy), rel=1e-7)
    assert steam.at_enthalpy(state.pressure, state.enthalpy).temperature == pytest.approx(kelvin, abs=1e-3)


def test_saturation():
    assert steam.saturation_temperature(10e6) == pytest.approx(584.149488)
    assert steam.saturation_pressure(500) == pytest.approx(2.63889776e6)
    assert steam.at_entropy(1e4, steam.at_quality(1e4, 0.9).entropy).quality == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("pressure", "temperature"), [(0, 300), (-5, 300), (1e5, 200), (200e6, 400), (1e5, 3000), (float("nan"), 300)]
)
def test_a_state_outside_the_tables_gives_no_number(pressure, temperature):
    with pytest.raises(Impossible, match="outside the steam tables"):
        steam.at_temperature(pressure, temperature)


def test_gas_enthalpies():
    found = [gases.enthalpy(name, from_fahrenheit(1123)) / BTU_PER_POUND for name in gases.MOLAR_MASS]
    assert found == pytest.approx([273.690, 252.728, 266.545, 511.395, 132.109, 189.435], abs=6e-4)
    for name in gases.MOLAR_MASS:
        assert gases.enthalpy(name, from_fahrenheit(60)) == pytest.approx(0, abs=3)
        assert gases.enthalpy(name, 1000.00001) == pytest.approx(gases.enthalpy(name, 999.99999), abs=30)


def test_moist_air():
    assert moist_air.from_wet_bulb(14.3 * PSI, from_fahrenheit(70), from_fahrenheit(64.5)) == pytest.approx(
        0.012125, abs=2e-6
    )
    with pytest.raises(Impossible, match="swapped"):
        moist_air.from_wet_bulb(1e5, 290, 295)
