"""The code's route: leakage and gas flows from combustion (PTC 4.3 §5-3, §5-4). Flows are kg/s."""

from collections.abc import Callable
from functools import cached_property

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import efficiency, enthalpy
from steadyrun.methods.air_heater.combustion import Combustion, Products, heating_value
from steadyrun.methods.air_heater.exchange import Exchange, Survey
from steadyrun.methods.air_heater.pretest import Pretest
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import check_temperatures, fraction, not_negative, positive
from steadyrun.methods.iteration import settle
from steadyrun.physics.scatter import weighted_mean

_FIRST_EFFICIENCY = 0.85
_ZERO_ERROR = 0.005
"""A meter on a shut line may read this share of the main stream below zero."""


class FiredHeater(Exchange):
    """A heater whose gas follows from the fuel's analysis and the oxygen."""

    def __init__(self, name: str, firing: "Firing") -> None:
        super().__init__(name, firing.survey)
        self._firing = firing

    def excess_air(self, plane: str) -> float:
        return self._firing.burning.excess_air(f"{self.name}.{plane}.oxygen", self.mean(plane, "oxygen"))

    def _products(self, plane: str) -> Products:
        return self._firing.burning.products(f"{self.name}.{plane}.oxygen", self.mean(plane, "oxygen"))

    @cached_property
    def inlet(self) -> Products:
        return self._products("gas_inlet")

    @cached_property
    def gas(self) -> enthalpy.Mixture:
        """Eqs. 5-3-76 and 5-3-77."""
        burning = self._firing.burning
        wet_gas = self.inlet.wet_gas
        dusty = self.survey.sheet.decide("dust", burning.is_dusty)
        return enthalpy.flue_gas(self.inlet.water / wet_gas, burning.fly_ash / wet_gas if dusty else 0.0)

    @cached_property
    def gas_flow(self) -> float:
        if self.heater.air_outlet.flow is not None:
            return self.gas_flow_from_air()
        return self._firing.shared_gas_flow * self._firing.split[self.name]

    def measured_leakage(self) -> float:
        """Eq. 5-5-13."""
        return self._products("gas_outlet").wet_gas / self.inlet.wet_gas - 1


class Firing:
    """The boiler and its heaters at one fuel flow, which may be a trial, or absent."""

    def __init__(self, survey: Survey, fuel_flow: float) -> None:
        self.survey = survey
        self.fuel_flow = fuel_flow
        self.burning = Combustion(survey.inputs, survey.humidity, fuel_flow)
        self.heaters = {name: FiredHeater(name, self) for name in survey.inputs.heaters}

    @cached_property
    def pretest(self) -> Pretest:
        return Pretest(self.survey.inputs, self.survey.humidity, self.burning, self.survey.sheet)

    @cached_property
    def split(self) -> dict[str, float]:
        """The part of the shared gas that each heater without metered air takes (eq. 5-4-2)."""
        if self.survey.inputs.is_split_by_traverse:
            return self.pretest.split
        sharing = [self.heaters[name] for name in self.survey.inputs.sharing]
        traversed = len(sharing) > 1 and sharing[0].heater.gas_inlet.flow is not None
        flows = {heater.name: heater.metered("gas_inlet") if traversed else 1.0 for heater in sharing}
        return {name: flow / sum(flows.values()) for name, flow in flows.items()}

    def _inlet_oxygen(self, name: str) -> float:
        heater = self.heaters[name]
        heater.excess_air("gas_inlet")  # refuses an impossible reading, which a mean would hide
        return heater.mean("gas_inlet", "oxygen")

    def _mixed(self, oxygen: float) -> Products:
        PTC_4_3.line("Mean oxygen entering the heaters", kinds.PERCENT, "§5-4", oxygen)
        return self.burning.products("the mean inlet oxygen", oxygen)

    @cached_property
    def shared_gas_flow(self) -> float:
        """The total, at the flow-weighted inlet oxygen, less the gas of heaters with metered air (eq. 5-4-16)."""
        oxygen = sum(part * self._inlet_oxygen(name) for name, part in self.split.items())
        metered = [
            (self._inlet_oxygen(n), heater.gas_flow) for n, heater in self.heaters.items() if n not in self.split
        ]
        taken = sum(flow for _, flow in metered)

        def total(trial: float) -> float:
            mean = weighted_mean([*metered, (oxygen, max(trial - taken, 0.0))])
            return self.fuel_flow * self._mixed(mean).wet_gas

        flow = self.fuel_flow * self._mixed(oxygen).wet_gas
        if metered:
            flow = settle("the split of the gas", total, flow, kinds.MASS_FLOW, by_secants=True)
        if flow <= taken:
            raise Impossible(
                f"the heaters with metered air need {kinds.MASS_FLOW.show_both(taken)} of gas, which leaves none of "
                f"the {kinds.MASS_FLOW.show_both(flow)} that the fuel makes; check air_outlet.flow and the fuel flow"
            )
        return PTC_4_3.line("Gas that the heaters share", kinds.MASS_FLOW, "eq. 5-4-16", flow - taken)

    def _by_gas_flow(self, quantity: Callable[[Exchange], float]) -> float:
        return weighted_mean((quantity(heater), heater.gas_flow) for heater in self.heaters.values())

    def useful_heat(self) -> float:
        """What a kg of fuel gives to the steam, in J (§5-3.6)."""
        inputs = self.survey.inputs
        burning = self.burning
        products = self._mixed(self._by_gas_flow(lambda heater: heater.mean("gas_inlet", "oxygen")))
        entering = [(heater.mean_air_inlet, heater.heated_air_flow) for heater in self.heaters.values()]
        if (tempering := inputs.boiler.tempering_air) is not None:
            heated_air = sum(flow for _, flow in entering)
            not_negative("boiler.tempering_air.flow", tempering.flow, kinds.MASS_FLOW, _ZERO_ERROR * heated_air)
            check_temperatures("boiler.tempering_air.temperature", tempering.temperature)
            entering.append((tempering.temperature, tempering.flow))
        air = PTC_4_3.line("Mean temperature of all entering air", kinds.TEMPERATURE, "§5-3.6", weighted_mean(entering))
        lost = efficiency.heat_losses(inputs, burning, products, self._by_gas_flow(lambda one: one.exit_temperature))
        credited = efficiency.heat_credits(inputs, burning, products, air)
        heat = burning.heating_value - lost + credited
        if heat <= 0:
            raise Impossible("the boiler's losses exceed the fuel's heating value; check that and the inlet oxygen")
        return heat


def fuel_flow(survey: Survey) -> float:
    """As measured, or from the boiler's output (eqs. 5-3-102 to 5-3-104)."""
    inputs = survey.inputs
    boiler = survey.inputs.boiler
    if (volume_flow := inputs.fuel.volume_flow) is not None:
        return positive("fuel.volume_flow", volume_flow, kinds.VOLUME_FLOW) * inputs.fuel.standard_density()
    if inputs.fuel.flow is not None:
        return positive("fuel.flow", inputs.fuel.flow, kinds.MASS_FLOW)
    output = positive("boiler.output", boiler.output, kinds.HEAT_FLOW)
    if boiler.efficiency is not None:
        agreed = fraction("boiler.efficiency", positive("boiler.efficiency", boiler.efficiency, kinds.PERCENT))
        return output / (agreed * heating_value(inputs))
    not_negative("boiler.auxiliary_power", boiler.auxiliary_power, kinds.POWER, _ZERO_ERROR * output)
    from_fuel = positive("boiler.output less auxiliary_power", output - boiler.auxiliary_power, kinds.HEAT_FLOW)
    first = output / (_FIRST_EFFICIENCY * heating_value(inputs))
    return settle(
        "the fuel flow",
        lambda trial: from_fuel / Firing(survey, trial).useful_heat(),
        first,
        kinds.MASS_FLOW,
        by_secants=True,
    )
