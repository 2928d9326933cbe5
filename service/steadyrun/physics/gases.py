"""Ideal-gas enthalpies of air and flue gas: NASA's correlations as PTC 4.4 §5-2.6 tabulates them.

Enthalpies are in J/kg, zero at 60 °F, with water as vapour. Molar masses are in kg/kmol.
"""

from collections.abc import Mapping
from functools import lru_cache

from steadyrun.core.arithmetic import log
from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import named, note
from steadyrun.core.units import kinds
from steadyrun.physics.customary import BTU_PER_POUND, in_rankine

_MOLAR_MASSES = {
    "nitrogen": 28.01348,
    "oxygen": 31.9988,
    "carbon_dioxide": 44.0098,
    "water": 18.01528,
    "argon": 39.948,
    "sulfur_dioxide": 64.0648,
}
IN_WORDS = {name: name.replace("_", " ") for name in _MOLAR_MASSES}
MOLAR_MASS = {
    name: named(mass, f"Molar mass of {IN_WORDS[name]}", kinds.MOLAR_MASS, "PTC 4.4 §5-2")
    for name, mass in _MOLAR_MASSES.items()
}
_DRY_AIR = {"nitrogen": 0.780840, "oxygen": 0.209476, "argon": 0.009365, "carbon_dioxide": 0.000319}
DRY_AIR = {
    name: named(share, f"Mole fraction of {IN_WORDS[name]} in dry air", kinds.NUMBER, "PTC 4.4 §5-2.1.1")
    for name, share in _DRY_AIR.items()
}
DRY_AIR_MOLAR_MASS = named(28.9651785, "Molar mass of dry air", kinds.MOLAR_MASS, "PTC 4.4 §5-2.1.1")
LOWEST_TEMPERATURE = 200.0  # K: the range of the correlations
HIGHEST_TEMPERATURE = 6000.0  # K: the range of the correlations

# Table 5-2.6.3-1, A1 to A8, up to and above 1800 °R. A4 to A7 are listed times 1e5, 1e9, 1e14 and 1e19.
# fmt: off
_COOL = {
    "nitrogen": (5076.903444, -48.72474552, 0.431208942, -16.79893331,
                 100.9860003, -2925.146767, 34031.29176, -123.5670205),
    "oxygen": (-6888.073538, 54.14599817, 0.069447256, 7.402341031,
               -4.364913417, -538.2934954, 12285.5047, 406.9617332),
    "carbon_dioxide": (7227.711078, -50.87920389, 0.239235281, 3.138394549,
                       -0.987579956, -148.749738, 2449.873977, -199.50475),
    "water": (-14100.39482, 114.2053432, 0.102713623, 22.11623913,
              -83.27114025, 2341.441933, -28077.80325, 844.3000544),
    "argon": (0, 0, 0.124279476, 0, 0, 0, 0, 64.58431507),
    "sulfur_dioxide": (-5333.964877, 50.72160967, -0.073060273, 18.98189113,
                       -80.07268636, 1921.86454, -19897.19608, 330.8196608),
}
_HOT = {
    "nitrogen": (134989.0343, -285.7350587, 0.43008964, -1.209016552,
                 1.088015054, -5.844054022, 14.34281709, -1809.588277),
    "oxygen": (-208707.2821, 261.9417179, 0.112934906, 2.185673559,
               -1.397060777, 5.463669086, -9.687873053, 2037.040157),
    "carbon_dioxide": (17207.41433, -145.2915082, 0.374147054, -0.115607258,
                       0.022579091, -0.365792061, 5.44194572, -758.4598037),
    "water": (369646.9091, -478.7281864, 0.512156854, 7.018191588,
              -7.753574689, 44.54356391, -101.277945, -3313.267173),
    "argon": (3.238297928, -0.005362306, 0.124282926, -5.51268e-05,
              6.16422e-05, -0.000387631, 0.001021528, 64.54706733),
    "sulfur_dioxide": (-11325.49719, -46.04550381, 0.236090695, -0.172156415,
                       0.180366793, -0.724777306, 1.723497991, -151.4826348),
}
# fmt: on


@lru_cache(maxsize=4096)
def enthalpy(constituent: str, temperature: float) -> float:
    """One constituent at a temperature in K (§5-2.6.3)."""
    if not LOWEST_TEMPERATURE <= temperature <= HIGHEST_TEMPERATURE:
        raise Impossible(f"gas at {kinds.TEMPERATURE.show_both(temperature)} is outside the enthalpy correlations")
    rankine = in_rankine(temperature)
    a1, a2, a3, a4, a5, a6, a7, a8 = (_COOL if rankine <= 1800 else _HOT)[constituent]
    higher = a5 / 1e9 + rankine * (a6 / 1e14 + rankine * (a7 / 1e19))
    powers = rankine * (a3 + rankine * (a4 / 1e5 + rankine * higher))
    found = (-a1 / rankine + a2 * log(rankine) + powers - a8) * BTU_PER_POUND
    return note(found, "Enthalpy above 60 °F", kinds.SPECIFIC_ENERGY, "PTC 4.4 §5-2.6.3", IN_WORDS[constituent])


def mass(moles: Mapping[str, float]) -> float:
    """The kg of these kmol: the molar mass, if they are mole fractions."""
    return sum(amount * MOLAR_MASS[constituent] for constituent, amount in moles.items())


def heat(moles: Mapping[str, float], temperature: float) -> float:
    """The J above 60 °F of these kmol; the W of kmol/s."""
    return sum(amount * MOLAR_MASS[name] * enthalpy(name, temperature) for name, amount in moles.items())


def mixture_enthalpy(moles: Mapping[str, float], temperature: float) -> float:
    """The enthalpy of a mixture in these molar proportions (§5-2.6.4)."""
    found = heat(moles, temperature) / mass(moles)
    return note(found, "Enthalpy of the mixture above 60 °F", kinds.SPECIFIC_ENERGY, "PTC 4.4 §5-2.6.4")


_DRY_AIR_BY_MASS = {
    name: named(
        share * MOLAR_MASS[name] / mass(DRY_AIR),
        f"Mass fraction of {IN_WORDS[name]} in dry air",
        kinds.NUMBER,
        "PTC 4.4 §5-2.1.1",
    )
    for name, share in DRY_AIR.items()
}


def dry_air_enthalpy(temperature: float) -> float:
    found = sum(share * enthalpy(name, temperature) for name, share in _DRY_AIR_BY_MASS.items())
    return note(found, "Enthalpy of dry air above 60 °F", kinds.SPECIFIC_ENERGY, "PTC 4.4 §5-2.6.4")
