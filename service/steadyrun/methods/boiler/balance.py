"""The heat balance on one kg of fuel (§7.3), and the firing rate and output that close it."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property, partial
from typing import cast

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import note
from steadyrun.core.units import kinds
from steadyrun.methods.boiler import conditions
from steadyrun.methods.boiler.credits import CREDITS, credit_terms
from steadyrun.methods.boiler.firing import Firing
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.losses import ABBREVIATED_LOSSES, LOSSES, Terms, loss_terms
from steadyrun.methods.boiler.output import heat_output
from steadyrun.methods.boiler.radiation import radiation_loss
from steadyrun.methods.boiler.refuse import Residue, residues
from steadyrun.methods.boiler.tables import Reference
from steadyrun.methods.declarations import PTC_4_1, Declaration
from steadyrun.methods.guards import positive
from steadyrun.methods.iteration import settle
from steadyrun.methods.sheet import Absent, intermediate

_PER_FUEL = "per unit of fuel"
_FIRST_EFFICIENCY = 0.85
_UNKNOWN = cast(float, Absent("neither the fuel flow nor the heat output is measured"))


class Balance:
    """Heats are in J per kg of fuel, and `output` in W. Any of them may be absent."""

    def __init__(self, firing: Firing, output: float) -> None:
        self.firing = firing
        self.output = output

    @cached_property
    def losses(self) -> Mapping[str, float]:
        inputs = self.firing.inputs
        return self._heats("losses", loss_terms(inputs), ABBREVIATED_LOSSES if inputs.abbreviated else LOSSES)

    @cached_property
    def credits(self) -> Mapping[str, float]:
        return self._heats("credits", credit_terms(self.firing.inputs), CREDITS)

    @cached_property
    def input(self) -> float:
        heat = self.firing.conditions.fuel.heating_value + _per_fuel(
            "All credits", "§7.2.8", sum(self.credits.values())
        )
        _per_fuel("Heat input", "§7.3", heat)
        return positive("the heating value plus the credits", heat, kinds.SPECIFIC_ENERGY)

    @cached_property
    def absorbed(self) -> float:
        heat = self.input - _per_fuel("All losses", "§7.3.2", sum(self.losses.values()))
        if heat <= 0:
            raise Impossible("the losses exceed the heat input; check the oxygen, the exit gas and the flows")
        return _per_fuel("Heat absorbed", "§7.3", heat)

    @property
    def heat_loss_efficiency(self) -> float:
        """§7.3."""
        return PTC_4_1.line("Efficiency by heat loss", kinds.PERCENT, "§7.3", self.absorbed / self.input)

    @property
    def input_output_efficiency(self) -> float:
        """§7.2."""
        efficiency = self.output / (self.firing.fuel_flow * self.input)
        if efficiency > 1:
            raise Impossible(f"the output is {100 * efficiency:.4g} % of the input; check the fuel and water meters")
        return efficiency

    def _heats(self, group: str, terms: Terms, declarations: Mapping[str, Declaration]) -> dict[str, float]:
        heats = {name: intermediate(f"{group}.{name}", partial(term, self.firing)) for name, term in terms.items()}
        for name, heat in heats.items():
            note(heat, declarations[name].title, kinds.SPECIFIC_ENERGY, declarations[name].source, _PER_FUEL)
        return heats


def _per_fuel(title: str, paragraph: str, heat: float) -> float:
    return PTC_4_1.line(title, kinds.SPECIFIC_ENERGY, paragraph, heat, _PER_FUEL)


def as_tested(inputs: Inputs) -> Balance:
    """A fuel flow or an output that is not measured is iterated until the balance closes (§7.3.3)."""
    tested = conditions.as_tested(inputs)
    fuel = tested.fuel
    at = partial(_balance, inputs, tested)
    flow = intermediate("fuel_flow", fuel.flow) if inputs.fuel.is_metered else _UNKNOWN
    output = _UNKNOWN if inputs.lacking_for_output else intermediate("heat_output", lambda: heat_output(inputs))

    def closing_flow() -> float:
        guess = output / (_FIRST_EFFICIENCY * fuel.heating_value)
        return settle("the fuel flow", lambda trial: output / at(trial, output).absorbed, guess, kinds.MASS_FLOW)

    def closing_output() -> float:
        guess = flow * _FIRST_EFFICIENCY * fuel.heating_value
        return settle("the heat output", lambda trial: flow * at(flow, trial).absorbed, guess, kinds.HEAT_FLOW)

    if not inputs.fuel.is_metered:
        return at(intermediate("fuel_flow", closing_flow), output)
    if inputs.lacking_for_output:
        return at(flow, intermediate("heat_output", closing_output))
    return at(flow, output)


def as_guaranteed(test: Balance, reference: Reference) -> Balance:
    """§7.4 to §7.6, with §7.5.4 as revised. The heat fired, the gas readings and the radiation stay as tested."""
    firing = test.firing
    fuel = firing.conditions.fuel
    design = conditions.as_guaranteed(firing.inputs, reference, firing.conditions)

    def scaled_residues() -> list[Residue]:
        ratio = design.fuel.analysis.ash / fuel.analysis.ash if fuel.analysis.ash else 1.0
        return [dataclasses.replace(residue, mass=residue.mass * ratio) for residue in firing.residues]

    flow = intermediate("fuel_flow", lambda: firing.fuel_flow * fuel.heating_value / design.fuel.heating_value)
    PTC_4_1.line("Flow of the guarantee's fuel for the same heat", kinds.MASS_FLOW, "§7.5.4", flow)
    refuse = intermediate("dry_refuse", scaled_residues)
    return Balance(Firing(firing.inputs, design, flow, refuse, firing.radiation), test.output)


def _balance(inputs: Inputs, tested: conditions.Conditions, flow: float, output: float) -> Balance:
    def radiation() -> float:
        fuel_heat = intermediate("heat_input", lambda: flow * tested.fuel.heating_value)
        return 0.0 if inputs.radiation is None else radiation_loss(inputs.radiation, fuel_heat, output)

    refuse = intermediate("dry_refuse", lambda: residues(inputs.refuse, tested.fuel, flow))
    return Balance(Firing(inputs, tested, flow, refuse, intermediate("losses.radiation", radiation)), output)
