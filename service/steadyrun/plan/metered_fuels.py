"""A flow meter's fuel gas, given by its analysis: its own, or that of one of the method's fuels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind
from steadyrun.physics import fuels
from steadyrun.plan.documents import value_at

Viscosity = Annotated[float, Measured(Kind("viscosity", "Pa*s", "cP"), 1e-7)]


@dataclass(frozen=True)
class FuelGas:
    """A gas whose state follows from AGA 8. Each part of `composition` is a constant, or "@" and a signal.

    `fuel` is the dotted key of a fuel under [inputs], whose composition it then has.
    """

    viscosity: Viscosity
    fuel: str | None = None
    composition: dict[str, str] = field(default_factory=dict)

    def faults(self) -> Faults:
        if self.fuel is not None and not self.composition:
            yield "fuel", f'inputs.{self.fuel} has no composition; name a gas that has, such as "gas_turbine.fuel"'
        elif not self.composition:
            yield "composition", "missing; give it, or name one of the method's fuels under `fuel`"
        names = [*fuels.COMPOUNDS, *fuels.SYNONYMS]
        for name in self.composition:
            if name not in names:
                yield f"composition.{name}", f"unknown compound; {suggest(name, names)}"
            elif fuels.SYNONYMS.get(name) in self.composition:
                yield f"composition.{name}", f"is the same compound as {fuels.SYNONYMS[name]}; give only one"


def with_fuel_analyses(derived: Mapping[str, Any], inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The [derived] tables, in which each meter that names a fuel has that fuel's composition."""
    tables = dict(derived)
    for name in derived:
        key = value_at(derived, (name, "fluid", "fuel"))
        if isinstance(key, str) and (composition := value_at(inputs, (*key.split("."), "composition"))):
            tables[name] = derived[name] | {"fluid": {"composition": composition} | derived[name]["fluid"]}
    return tables
