"""A fuel gas by the Detail equation of AGA Report No. 8, from `pyaga8`. Pa, K, and mole fractions by compound."""

from collections.abc import Mapping
from typing import NamedTuple

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import Label, LookUp, is_traced, looked_up
from steadyrun.core.units import kinds
from steadyrun.physics import fuels

_IN_THE_EQUATION = {
    "iso_butane": "isobutane",
    "iso_pentane": "isopentane",
    "neopentane": "isopentane",
    "ethene": "ethane",
    "acetylene": "ethane",
    "propene": "propane",
    "butene": "n_butane",
    "pentene": "n_pentane",
}
"""A compound that the equation lacks counts as the alkane with as many carbon atoms, and keeps its own mass."""
_WORST_TOTAL = 0.1
_LEAST_FRACTION = -0.005  # an analyser may read so far below zero
_TEMPERATURES = (200.0, 670.0)  # K; our guard against a wrong unit or a failed sensor
_HIGHEST_PRESSURE = 35e6  # Pa; likewise
_LEAST_COMPRESSIBILITY = 0.5  # below it a fuel is about to condense, or has
_DENSITY = Label("Density of the fuel gas", kinds.DENSITY, "AGA 8, Detail")
_COMPRESSIBILITY = Label("Compressibility of the fuel gas", kinds.NUMBER, "AGA 8, Detail")


class GasState(NamedTuple):
    """`density` is in kg/m3."""

    density: float
    compressibility: float
    isentropic_exponent: float


def state(composition: Mapping[str, float], pressure: float, temperature: float) -> GasState:
    """The fractions are scaled to 100 %."""
    import pyaga8

    where = f"{kinds.PRESSURE.show_both(pressure)} and {kinds.TEMPERATURE.show_both(temperature)}"
    if not (0 < pressure <= _HIGHEST_PRESSURE and _TEMPERATURES[0] <= temperature <= _TEMPERATURES[1]):
        raise Impossible(f"{where} is no state of a fuel gas")
    fractions = _scaled(composition)
    mixture = pyaga8.Composition()
    for name, fraction in _components(fractions).items():
        setattr(mixture, name, fraction)
    gas = pyaga8.Detail()
    try:
        gas.set_composition(mixture)
        gas.pressure = pressure / 1e3
        gas.temperature = temperature
        gas.calc_density()
        gas.calc_properties()
    except (RuntimeError, ValueError) as error:
        raise Impossible(f"AGA 8 finds no density for the gas at {where}") from error
    if not gas.z > _LEAST_COMPRESSIBILITY:
        raise Impossible(f"at {where} the fuel is hardly a gas; check its analysis and its state")
    found = GasState(gas.d * fuels.molar_mass(fractions), gas.z, gas.kappa)
    if not is_traced(pressure, temperature, *composition.values()):
        return found
    arguments = [(pressure, kinds.PRESSURE), (temperature, kinds.TEMPERATURE)]
    arguments += [(share, kinds.NUMBER) for share in composition.values()]
    return found._replace(
        density=looked_up(found.density, _DENSITY, LookUp("ρ_gas"), *arguments),
        compressibility=looked_up(found.compressibility, _COMPRESSIBILITY, LookUp("Z_gas"), *arguments),
    )


def _scaled(composition: Mapping[str, float]) -> dict[str, float]:
    total = sum(composition.values())
    if abs(total - 1) > _WORST_TOTAL + 1e-9 or min(composition.values()) < _LEAST_FRACTION:
        raise Impossible(f"the gas's analysis has a negative part or is far from 100 % ({100 * total:.4g} %)")
    present = {name: fraction for name, fraction in composition.items() if fraction > 0}
    total = sum(present.values())
    return {name: fraction / total for name, fraction in present.items()}


def _components(fractions: Mapping[str, float]) -> dict[str, float]:
    components: dict[str, float] = {}
    for name, fraction in fractions.items():
        component = _IN_THE_EQUATION.get(name, name)
        components[component] = components.get(component, 0.0) + fraction
    return components
