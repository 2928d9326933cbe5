import numpy as np
import pytest
from thermocouple_its90 import TYPES

from steadyrun.physics import rtds, thermocouples

# degC and mV from the ITS-90 reference tables, NIST Monograph 175.
NIST = {
    "B": {500: 1.242, 1000: 4.834, 1500: 10.099},
    "E": {-200: -8.825, 100: 6.319, 500: 37.005, 900: 68.787},
    "J": {-200: -7.890, 100: 5.269, 500: 27.393, 760: 42.919},
    "K": {-200: -5.891, 100: 4.096, 500: 20.644, 1000: 41.276, 1300: 52.410},
    "N": {-200: -3.990, 100: 2.774, 500: 16.748, 1000: 36.256},
    "R": {100: 0.647, 500: 4.471, 1000: 10.506, 1500: 17.451},
    "S": {100: 0.646, 500: 4.233, 1000: 9.587, 1500: 15.582},
    "T": {-200: -5.603, 100: 4.279, 300: 14.862},
}
# degC and ohms of a Pt100, IEC 60751.
IEC = {-200: 18.52, -100: 60.26, -50: 80.31, 0: 100.0, 100: 138.51, 200: 175.86, 400: 247.09, 600: 313.71, 850: 390.48}


@pytest.mark.parametrize("letter", NIST)
def test_thermocouples_meet_the_tables_within_their_rounding(letter):
    celsius, table = np.array(list(NIST[letter].items())).T
    assert thermocouples.millivolts(letter, celsius) == pytest.approx(table, abs=0.0005)
    assert (thermocouples.temperature(letter, table - 0.0005, np.zeros(1)) <= celsius).all()
    assert (thermocouples.temperature(letter, table + 0.0005, np.zeros(1)) >= celsius).all()


@pytest.mark.parametrize("letter", NIST)
def test_interpolation_is_within_a_millikelvin_of_the_reference_function(letter):
    low, high = TYPES[letter].range
    celsius = np.random.default_rng(1).uniform(250 if letter == "B" else low, high, 2000)
    measured = np.array([TYPES[letter].emf(point, reference=23.37) for point in celsius])
    assert thermocouples.temperature(letter, measured, np.array([23.37])) == pytest.approx(celsius, abs=1e-3)


def test_a_thermocouple_gives_nothing_outside_its_range():
    assert np.isnan(thermocouples.temperature("K", np.array([-7.0, 55.0, np.nan]), np.zeros(1))).all()
    assert np.isnan(thermocouples.temperature("B", np.array([0.0, 0.2]), np.array([25.0]))).all()


def test_a_pt100_meets_the_table_within_its_rounding():
    celsius, ohms = np.array(list(IEC.items())).T
    assert (rtds.temperature((ohms - 0.005) / 100) <= celsius).all()
    assert (rtds.temperature((ohms + 0.005) / 100) >= celsius).all()


def test_the_rtd_equation_is_inverted_exactly():
    t = np.linspace(-200, 850, 1051)
    ratio = 1 + rtds.A * t + rtds.B * t**2 + np.where(t < 0, rtds.C * (t - 100) * t**3, 0)
    assert rtds.temperature(ratio) == pytest.approx(t, abs=1e-9)


def test_an_open_or_shorted_rtd_gives_nothing():
    assert np.isnan(rtds.temperature(np.array([0.0, 4.0, 1e6, -3.0]))).all()
