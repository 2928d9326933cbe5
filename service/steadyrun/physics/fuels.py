"""The compounds of a fuel gas, and the elements that they hold."""

from collections.abc import Mapping
from dataclasses import dataclass

from steadyrun.core.tracing import named, note
from steadyrun.core.units import kinds

_ATOMIC_MASSES = {
    "carbon": 12.011,
    "hydrogen": 1.00794,
    "oxygen": 15.9994,
    "nitrogen": 14.00674,
    "sulfur": 32.066,
}
ATOMIC_MASS = {
    name: named(mass, f"Atomic mass of {name}", kinds.MOLAR_MASS, "") for name, mass in _ATOMIC_MASSES.items()
}
ANALYSIS_ITEMS = ("carbon", "hydrogen", "sulfur", "nitrogen", "oxygen", "moisture", "ash")


@dataclass(frozen=True)
class Compound:
    """Atoms in a molecule. A noble gas has none of these, only its mass in kg/kmol."""

    carbon: int = 0
    hydrogen: int = 0
    oxygen: int = 0
    nitrogen: int = 0
    sulfur: int = 0
    noble_mass: float = 0.0

    @property
    def molar_mass(self) -> float:
        return self.noble_mass + sum(int(getattr(self, element)) * mass for element, mass in ATOMIC_MASS.items())


COMPOUNDS = {
    "methane": Compound(1, 4),
    "ethane": Compound(2, 6),
    "ethene": Compound(2, 4),
    "acetylene": Compound(2, 2),
    "propane": Compound(3, 8),
    "propene": Compound(3, 6),
    "iso_butane": Compound(4, 10),
    "n_butane": Compound(4, 10),
    "butene": Compound(4, 8),
    "iso_pentane": Compound(5, 12),
    "n_pentane": Compound(5, 12),
    "neopentane": Compound(5, 12),
    "pentene": Compound(5, 10),
    "hexane": Compound(6, 14),
    "heptane": Compound(7, 16),
    "octane": Compound(8, 18),
    "nitrogen": Compound(nitrogen=2),
    "carbon_monoxide": Compound(carbon=1, oxygen=1),
    "carbon_dioxide": Compound(carbon=1, oxygen=2),
    "water": Compound(hydrogen=2, oxygen=1),
    "hydrogen_sulfide": Compound(hydrogen=2, sulfur=1),
    "hydrogen": Compound(hydrogen=2),
    "oxygen": Compound(oxygen=2),
    "helium": Compound(noble_mass=4.0026),
    "argon": Compound(noble_mass=39.948),
}
SYNONYMS = {
    "ethylene": "ethene",
    "propylene": "propene",
    "butylene": "butene",
    "n_hexane": "hexane",
    "n_heptane": "heptane",
    "n_octane": "octane",
    "neo_pentane": "neopentane",
    "isobutane": "iso_butane",
    "isopentane": "iso_pentane",
}
MOLAR_MASS = {
    name: named(compound.molar_mass, f"Molar mass of {name.replace('_', ' ')}", kinds.MOLAR_MASS, "from its atoms")
    for name, compound in COMPOUNDS.items()
}
_BY_MASS = "PTC 4.3 eqs. 5-3-3 to 5-3-5"


def by_compound(composition: Mapping[str, float]) -> dict[str, float]:
    """The same mole fractions under the names of `COMPOUNDS`."""
    return {SYNONYMS.get(name, name): fraction for name, fraction in composition.items()}


def molar_mass(composition: Mapping[str, float]) -> float:
    """In kg/kmol, from mole fractions by compound."""
    mass = sum(fraction * MOLAR_MASS[name] for name, fraction in composition.items())
    return note(mass, "Molar mass of the fuel", kinds.MOLAR_MASS, "")


def mass_analysis(composition: Mapping[str, float]) -> dict[str, float]:
    """A gas as mass fractions of `ANALYSIS_ITEMS` (PTC 4.3 eqs. 5-3-3 to 5-3-5). Noble gases count as nitrogen."""
    masses = dict.fromkeys(ANALYSIS_ITEMS, 0.0)
    for name, fraction in composition.items():
        if name == "water":
            masses["moisture"] += fraction * MOLAR_MASS[name]
            continue
        masses["nitrogen"] += fraction * COMPOUNDS[name].noble_mass
        for element, mass in ATOMIC_MASS.items():
            masses[element] += fraction * getattr(COMPOUNDS[name], element) * mass
    for item, mass in masses.items():
        note(mass, "Mass in a mole of fuel", kinds.MOLAR_MASS, _BY_MASS, item)
    total = note(sum(masses.values()), "Mass of a mole of fuel", kinds.MOLAR_MASS, _BY_MASS)
    return {
        item: note(mass / total, "Share of the fuel's mass", kinds.PERCENT, _BY_MASS, item)
        for item, mass in masses.items()
    }
