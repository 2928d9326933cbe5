"""The simple units, from which compound ones such as Btu/h/ft2 are put together."""

from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

Dimension = tuple[int, int, int, int, int]
"""Powers of mass, length, time, temperature and current."""

Datum = Literal["", "absolute", "gauge", "difference", "label"]
Values = TypeVar("Values", float, NDArray[np.float64])

RATIO: Dimension = (0, 0, 0, 0, 0)
MASS: Dimension = (1, 0, 0, 0, 0)
LENGTH: Dimension = (0, 1, 0, 0, 0)
VOLUME: Dimension = (0, 3, 0, 0, 0)
TIME: Dimension = (0, 0, 1, 0, 0)
TEMPERATURE: Dimension = (0, 0, 0, 1, 0)
PRESSURE: Dimension = (1, -1, -2, 0, 0)
ENERGY: Dimension = (1, 2, -2, 0, 0)
POWER: Dimension = (1, 2, -3, 0, 0)

POUND = 0.45359237  # kg
FOOT = 0.3048  # m
INCH = 0.0254  # m
HOUR = 3600.0  # s
BTU = 1055.05585262  # J, International Table
RANKINE = 5 / 9  # K
PSI = POUND * 9.80665 / INCH**2  # Pa
GALLON = 231 * INCH**3  # m3, US


@dataclass(frozen=True)
class Unit:
    """SI value = value × factor + offset. A gauge pressure still lacks the barometer after that.

    A vacuum is a gauge pressure with a negative factor. A label is text that converts to nothing.
    `standard` names the standard volume of gas in the unit, whose size is that of a plain volume. A unit that
    `was_label` in a released version must still serve as one in that version's plans.
    """

    name: str
    dimension: Dimension
    factor: float = 1.0
    offset: float = 0.0
    datum: Datum = ""
    standard: str = ""
    was_label: bool = False

    def to_si(self, value: Values) -> Values:
        return value * self.factor + self.offset

    def from_si(self, value: Values) -> Values:
        return (value - self.offset) / self.factor

    @property
    def scale(self) -> float:
        """The SI size of a difference of one unit."""
        return abs(self.factor)


def _family(dimension: Dimension, datum: Datum = "", /, **factors: float) -> list[Unit]:
    return [Unit(name, dimension, factor, datum=datum) for name, factor in factors.items()]


_WATER_AND_MERCURY = {"inHg": 3386.39, "mmHg": 3386.39 / 25.4, "inH2O": 249.089, "mmH2O": 9.80665}
_PRESSURES = {"Pa": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "psi": PSI}
_PRESSURES |= _WATER_AND_MERCURY

SIMPLE_UNITS: dict[str, Unit] = {
    unit.name: unit
    for unit in [
        Unit("", RATIO),
        Unit("%", RATIO, 0.01),
        *_family(RATIO, ppm=1e-6, ppb=1e-9),
        *_family(MASS, kg=1, g=1e-3, mg=1e-6, Mg=1e3, t=1e3, lb=POUND, klb=1e3 * POUND, short_ton=2e3 * POUND),
        *_family(LENGTH, m=1, cm=1e-2, mm=1e-3, km=1e3, ft=FOOT),
        Unit("in", LENGTH, INCH),
        *_family(VOLUME, L=1e-3, gal=GALLON, kgal=1e3 * GALLON),
        *_family(TIME, s=1, ms=1e-3, min=60, h=HOUR, d=24 * HOUR),
        Unit("K", TEMPERATURE),
        Unit("degR", TEMPERATURE, RANKINE),
        Unit("degC", TEMPERATURE, 1.0, 273.15, "absolute"),
        Unit("degF", TEMPERATURE, RANKINE, 459.67 * RANKINE, "absolute"),
        *_family(TEMPERATURE, "difference", delta_degC=1, delta_degF=RANKINE),
        *_family(PRESSURE, **_PRESSURES, atm=101325.0, mPa=1e-3),
        *_family(PRESSURE, "absolute", **{f"{name}a": size for name, size in _PRESSURES.items()}),
        *_family(PRESSURE, "gauge", **{f"{name}g": size for name, size in _PRESSURES.items()}),
        *_family(PRESSURE, "gauge", **{f"{name}_vacuum": -size for name, size in _PRESSURES.items()}),
        *_family(PRESSURE, "difference", psid=PSI),
        *_family(ENERGY, J=1, kJ=1e3, MJ=1e6, GJ=1e9, kWh=3.6e6, MWh=3.6e9, kcal=4186.8),
        *_family(ENERGY, Btu=BTU, kBtu=1e3 * BTU, MMBtu=1e6 * BTU),
        *_family(POWER, W=1, mW=1e-3, kW=1e3, MW=1e6, hp=550 * FOOT * POUND * 9.80665),
        *_family((0, 1, -1, 0, 0), mph=5280 * FOOT / HOUR, knot=1852 / HOUR),
        *_family((0, 3, -1, 0, 0), gpm=GALLON / 60, cfm=FOOT**3 / 60),
        *_family((0, 0, -1, 0, 0), Hz=1),
        *_family((1, -1, -1, 0, 0), cP=1e-3),
        *_family((0, 0, 0, 0, 1), A=1, mA=1e-3, kA=1e3),
        *_family((1, 2, -3, 0, -1), V=1, mV=1e-3, uV=1e-6, kV=1e3),
        *_family((1, 2, -3, 0, -2), ohm=1, kohm=1e3),
        *_family((-1, -2, 3, 0, 2), mS=1e-3, uS=1e-6),
    ]
}

_LATER_PRESSURES = {"kgf/cm2": 98066.5, "mH2O": 9806.65, "ftH2O": 12 * _WATER_AND_MERCURY["inH2O"]}
_LATER_UNITS = [
    *_family(PRESSURE, **_LATER_PRESSURES),
    *_family(PRESSURE, "absolute", **{f"{name}a": size for name, size in _LATER_PRESSURES.items()}),
    *_family(PRESSURE, "gauge", **{f"{name}g": size for name, size in _LATER_PRESSURES.items()}),
    *_family(ENERGY, Mcal=4186.8e3, Gcal=4186.8e6),
    Unit("cal/g", (0, 2, -2, 0, 0), 4186.8),
]
_SCF = FOOT**3
_STANDARD_VOLUMES = {
    "scf": [
        *_family(VOLUME, scf=_SCF, kscf=1e3 * _SCF, MMscf=1e6 * _SCF),
        *_family((0, 3, -1, 0, 0), scfm=_SCF / 60, scfh=_SCF / HOUR, kscfh=1e3 * _SCF / HOUR),
        *_family((0, 3, -1, 0, 0), scfd=_SCF / (24 * HOUR), MMscfd=1e6 * _SCF / (24 * HOUR)),
    ],
    "Nm3": _family(VOLUME, Nm3=1, kNm3=1e3),
    "Sm3": _family(VOLUME, Sm3=1, kSm3=1e3),
}
SIMPLE_UNITS |= {unit.name: replace(unit, was_label=True) for unit in _LATER_UNITS}
SIMPLE_UNITS |= {unit.name: replace(unit, standard=name) for name, units in _STANDARD_VOLUMES.items() for unit in units}

# What people type, in lower case and without spaces, dots, brackets or underscores.
_TYPED = {
    "%": "percent pct %rh %vol vol% %o2",
    "ppm": "ppmv ppmvd",
    "degF": "f degreef degreesf fahrenheit",
    "degC": "c degreec degreesc celsius",
    "K": "kelvin degk deltak",
    "degR": "rankine",
    "delta_degF": "deltaf",
    "delta_degC": "deltac",
    "lb": "lbm lbs",
    "klb": "klbm klbs",
    "t": "tonne tonnes",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "in": "inch inches",
    "ft": "foot feet",
    "L": "liter litre",
    "inH2O": "inwc inwg iwc inchesh2o",
    "mmH2O": "mmwc mmwg",
    "MW": "mwe mwth",
    "kW": "kwe",
    "V": "volt volts vdc",
    "A": "amp amps",
    "uV": "µv μv",
    "ohm": "ohms ω",
    "knot": "knots kn",
    "cfm": "acfm",
    "kgf/cm2a": "kg/cm2a kg/cm2abs kgf/cm2abs",
    "kgf/cm2g": "kg/cm2g kg/cm2gauge kgf/cm2gauge",
    "mH2O": "mwc",
}
# These count only as written: in any other case the letters mean mg, MPa, MW and ms, and us is no conductance.
CASED_SPELLINGS = {"Mg": "Mg", "mPa": "mPa", "mW": "mW", "mS": "mS", "uS": "uS", "µS": "uS", "μS": "uS"}
SPELLINGS = {name.lower().replace("_", ""): name for name in SIMPLE_UNITS if name not in CASED_SPELLINGS}
for _name in _PRESSURES:
    SPELLINGS[f"{_name.lower()}abs"] = f"{_name}a"
    SPELLINGS[f"{_name.lower()}gauge"] = f"{_name}g"
    SPELLINGS[f"{_name.lower()}vac"] = f"{_name}_vacuum"
SPELLINGS |= {typed: name for name, words in _TYPED.items() for typed in words.split()}

WHOLE_SPELLINGS = {
    "w/m2k": "W/m2/K",
    "kj/kgk": "kJ/kg/K",
    "pph": "lb/h",
    "kpph": "klb/h",
    "fps": "ft/s",
    "kph": "km/h",
    "µg/l": "ppb",
    "ug/l": "ppb",
}
