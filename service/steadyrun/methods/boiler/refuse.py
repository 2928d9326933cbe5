"""Dry refuse and the carbon in it (§7.3.2.01), in kg per kg of fuel."""

from dataclasses import dataclass

from steadyrun.core.arithmetic import larger
from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import TOTAL_TOLERANCE, ZERO_ERROR, Fired, per_fuel
from steadyrun.methods.boiler.tables import Refuse
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import fraction, not_negative
from steadyrun.methods.tables import given_or
from steadyrun.physics.customary import BTU_PER_POUND

CARBON_HEATING_VALUE = PTC_4_1.constant(
    "Heating value of carbon in refuse", kinds.SPECIFIC_ENERGY, "§7.3.2.01", 14500 * BTU_PER_POUND
)
_REFUSE_SCALE = 0.1  # kg per kg of fuel: about a coal's ash


@dataclass(frozen=True)
class Residue:
    table: Refuse
    mass: float
    combustible: float

    def __post_init__(self) -> None:
        PTC_4_1.line("Combustible in the refuse", kinds.PERCENT, "§7.3.2.01", self.combustible)
        PTC_4_1.line("Refuse per unit of fuel", kinds.MASS_RATIO, "§7.3.2.01", self.mass, self.table.kind)

    @property
    def ash(self) -> float:
        return self.mass * (1 - self.combustible)


def residues(streams: dict[str, Refuse], fuel: Fired, fuel_flow: float) -> list[Residue]:
    """The weighed streams, and then those that share the ash left over."""
    found = []
    shares = {}
    for name, stream in streams.items():
        if stream.flow is None:
            shares[name] = fraction(f"refuse.{name}.share", given_or(stream.share, 1.0), ZERO_ERROR)
        else:
            mass = not_negative(
                f"refuse.{name}.flow", per_fuel(stream.flow, fuel_flow), kinds.MASS_RATIO, ZERO_ERROR * _REFUSE_SCALE
            )
            found.append(Residue(stream, mass, _combustible(name, stream)))
    if not shares:
        return found
    if abs(sum(shares.values()) - 1) > TOTAL_TOLERANCE + 1e-12:
        raise Impossible(f"the shares of the refuse add up to {100 * sum(shares.values()):.5g} %, not 100 %")
    leftover = fuel.analysis.ash
    if found:
        leftover = larger(leftover - sum(residue.ash for residue in found), 0.0)
        PTC_4_1.line("Ash that was not weighed, per unit of fuel", kinds.MASS_RATIO, "§7.3.2.01", leftover)
    for name, share in shares.items():
        combustible = _combustible(name, streams[name])
        if combustible >= 1:
            raise Impossible(f"refuse.{name} is all combustible, so the ash cannot give its mass; give its flow")
        found.append(Residue(streams[name], leftover * share / (1 - combustible), combustible))
    return found


def _combustible(name: str, stream: Refuse) -> float:
    if stream.heating_value is not None:
        return fraction(f"the combustible in refuse.{name}", stream.heating_value / CARBON_HEATING_VALUE, ZERO_ERROR)
    return fraction(f"refuse.{name}.combustible", given_or(stream.combustible, 0.0), ZERO_ERROR)
