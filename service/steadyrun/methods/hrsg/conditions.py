"""The test's conditions as one balance finds them: all that the vendor's prediction may depend on (PTC 4.4 §5-6.2)."""

from dataclasses import dataclass

from steadyrun.methods.hrsg.balances import Exhaust
from steadyrun.methods.hrsg.combustion import Firing
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.vendor_inputs import GAS_VARIABLES
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.sheet import Sheet, present


@dataclass(frozen=True)
class Conditions:
    """One balance's exhaust, with the burner and the water side. Any of them may be absent."""

    inputs: Inputs
    sheet: Sheet
    water: WaterSide
    burner: Firing | None
    balance: str
    exhaust: Exhaust

    def value(self, variable: str) -> float:
        """In SI; a pressure is absolute. Raises `Impossible` if it is absent."""
        return present(self._of_the_gas(variable) if variable in GAS_VARIABLES else self._of_a_stream(variable))

    def held(self, name: str, value: float) -> float:
        """A value that stays as first found while the inputs are perturbed."""
        return self.sheet.decide(f"{self.balance}.{name}", value)

    def _of_the_gas(self, variable: str) -> float:
        match variable:
            case "exhaust_flow":
                return self.exhaust.flow
            case "exhaust_temperature":
                return self.exhaust.temperature
            case "exhaust_moisture":
                return self.exhaust.fraction("water")
            case "duct_burner_heat_input":
                return 0.0 if self.burner is None else self.burner.heat_input
            case "barometric_pressure":
                return self.inputs.barometric_pressure
            case "dry_bulb_temperature":
                return self.inputs.dry_bulb_temperature
        return self.exhaust.fraction(variable.removeprefix("exhaust_"))

    def _of_a_stream(self, variable: str) -> float:
        name, _, quantity = variable.rpartition("_")
        if quantity == "flow":
            return self.water.flows[name]
        stream = self.inputs.streams[name]
        value: float | None = getattr(stream, quantity)
        return stream.state(f"stream {name}").temperature if value is None else value
