"""Where an HRSG test's errors lie: its surveyed ducts, its computed heating values and its redundant evidence."""

from collections.abc import Iterator

from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.inputs import GIVEN_EXHAUST, HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.method import Computed
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.suspects import CrossCheck

GAS_GRIDS = (("exhaust_temperature",), ("stack_temperature",), ("gas_turbine", "exhaust_temperature"))
"""The inputs that have a spatial term (§7-3.3)."""
_CLOSED_BALANCE = 1e-6  # of the largest flow: rounding, where one flow is calculated from the others


def heating_values(inputs: Inputs) -> dict[str, Computed]:
    """A burner that takes the turbine's fuel has the turbine's error."""
    fuels = {} if inputs.gas_turbine is None else {"gas_turbine": inputs.gas_turbine.fuel}
    if inputs.duct_burner is not None:
        own = inputs.duct_burner.fuel
        if own.kind is not None or own.higher_heating_value is not None:
            fuels["duct_burner"] = own
    return {
        f"{name}.fuel.lower_heating_value": Computed(kinds.SPECIFIC_ENERGY, f"{name}.lower_heating_value")
        for name, fuel in fuels.items()
        if fuel.lower_heating_value is None
    }


def cross_checks(inputs: Inputs, outcome: Outcome) -> Iterator[CrossCheck]:
    other = TURBINE_BALANCE if inputs.exhaust_flow is None else GIVEN_EXHAUST
    for name in [*inputs.capacities, "exhaust_flow"]:
        yield CrossCheck("the two heat balances", f"{HRSG_BALANCE}.{name}", f"{other}.{name}", name)
    flows = [outcome.estimates.get(f"streams.{name}.flow") for name in inputs.streams]
    largest = max((flow.value for flow in flows if flow), default=0.0)
    yield CrossCheck("water in and water out", "water_imbalance", least=_CLOSED_BALANCE * largest)
