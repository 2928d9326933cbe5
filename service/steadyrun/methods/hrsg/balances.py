"""The exhaust flow by a heat balance on the HRSG (PTC 4.4 §5-3) and on the gas turbine (Mandatory Appendix I).

Both split the gas into a known part, the products of burning the fuel in just enough air, and the "balance" of
moist air, whose flow is the one unknown. Gases are kmol/s by constituent; all else is kg/s, K and W.
"""

from dataclasses import dataclass
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg import heat_loss
from steadyrun.methods.hrsg.combustion import Firing, Moles
from steadyrun.methods.hrsg.firing_inputs import AddedWater
from steadyrun.methods.hrsg.guards import forward, not_negative, positive
from steadyrun.methods.hrsg.inputs import HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given
from steadyrun.physics import gases, moist_air, scatter
from steadyrun.physics.customary import BTU_PER_POUND

_VAPOUR_AT_BASE = 1087.73 * BTU_PER_POUND
"""The steam tables' enthalpy of vapour at 60 °F, which is the gas tables' zero. The code's figure, not IF97's."""
_MOST_PASSES = 50


def _mixed(*parts: Moles) -> Moles:
    return {name: sum(part.get(name, 0.0) for part in parts) for name in gases.MOLAR_MASS}


def _scaled(gas: Moles, factor: float) -> Moles:
    return {name: factor * moles for name, moles in gas.items()}


class Air:
    """Moist air of one humidity ratio (§5-2.1)."""

    def __init__(self, humidity: float) -> None:
        self._fractions = moist_air.composition(humidity)
        self.molar_mass = gases.mass(self._fractions)

    def moles(self, flow: float) -> Moles:
        return _scaled(self._fractions, flow / self.molar_mass)

    def enthalpy(self, temperature: float) -> float:
        return gases.heat(self._fractions, temperature) / self.molar_mass

    def total_temperature(self, temperature: float, speed: float) -> float:
        """Tt = T + V² / 2cp (§4-3.3.2), with cp over one kelvin."""
        return temperature + speed**2 / (2 * (self.enthalpy(temperature + 0.5) - self.enthalpy(temperature - 0.5)))


@dataclass(frozen=True)
class Exhaust:
    """The gas that enters the HRSG, as one balance finds it."""

    moles: Moles
    temperature: float
    balance_air: float

    @property
    def flow(self) -> float:
        return gases.mass(self.moles)

    @property
    def molar_mass(self) -> float:
        return self.flow / sum(self.moles.values())

    def fraction(self, constituent: str) -> float:
        return self.moles[constituent] / sum(self.moles.values())


@dataclass(frozen=True)
class _HrsgSolution(Exhaust):
    heat_loss: float
    stack_flow: float


@dataclass(frozen=True)
class GasSide:
    """What both balances start from. Any part may be absent."""

    inputs: Inputs
    sheet: Sheet
    air: Air
    turbine: Firing
    burner: Firing | None
    inlet_temperature: float

    def hrsg_balance(self, duty: float, stack_temperature: float) -> Exhaust:
        sheet = self.sheet
        found = sheet.attempt(f"{HRSG_BALANCE}.exhaust_flow", lambda: self._solve_hrsg(duty, stack_temperature))
        self._write(HRSG_BALANCE, found)
        sheet.result(f"{HRSG_BALANCE}.heat_loss", kinds.HEAT_FLOW, lambda: found.heat_loss)
        sheet.result(f"{HRSG_BALANCE}.stack_flow", kinds.MASS_FLOW, lambda: found.stack_flow)
        return found

    def turbine_balance(self) -> Exhaust:
        found = self.sheet.attempt(f"{TURBINE_BALANCE}.exhaust_flow", self._solve_turbine)
        self._write(TURBINE_BALANCE, found)
        return found

    def _write(self, balance: str, exhaust: Exhaust) -> None:
        result = self.sheet.result
        result(f"{balance}.exhaust_flow", kinds.MASS_FLOW, lambda: exhaust.flow)
        result(f"{balance}.exhaust_molar_mass", kinds.NUMBER, lambda: exhaust.molar_mass)
        result(f"{balance}.exhaust_heat", kinds.HEAT_FLOW, lambda: gases.heat(exhaust.moles, exhaust.temperature))
        for name in gases.MOLAR_MASS:
            result(f"{balance}.exhaust_composition.{name}", kinds.PERCENT, partial(Exhaust.fraction, exhaust, name))
        result(f"{balance}.balance_air_flow", kinds.MASS_FLOW, lambda: exhaust.balance_air)

    def _side_flow(self, name: str, flow: float) -> float:
        return forward(f"{name}.flow", flow, lambda: self.turbine.flow)

    def _vapour(self, name: str, water: AddedWater | None) -> Moles:
        return {} if water is None else {"water": self._side_flow(name, water.flow) / gases.MOLAR_MASS["water"]}

    @staticmethod
    def _vapour_heat(name: str, water: AddedWater | None) -> float:
        """Strongly negative for liquid, which the gas has yet to evaporate."""
        return 0.0 if water is None else water.flow * (water.state(name).enthalpy - _VAPOUR_AT_BASE)

    def _turbine_products(self) -> Moles:
        injection = self._vapour("gas_turbine.injection", self.inputs.gas_turbine.injection)
        return _mixed(self.air.moles(self.turbine.air), self.turbine.changes, injection)

    def _share_entering(self) -> float:
        leakage = not_negative("bypass_leakage", self.inputs.bypass_leakage, kinds.PERCENT)
        return positive("the share of the exhaust that bypass_leakage leaves", 1 - leakage, kinds.PERCENT)

    def _burner_additions(self) -> tuple[Moles, float]:
        """What the burner adds to the gas, and the heat that comes with it."""
        table = self.inputs.duct_burner
        if table is None or self.burner is None:
            return {}, 0.0
        atomizing = "duct_burner.atomizing_steam"
        added = _mixed(self.burner.changes, self._vapour(atomizing, table.atomizing_steam))
        heat = self.burner.heat_input + self._vapour_heat(atomizing, table.atomizing_steam)
        if (air := table.augmenting_air) is not None:
            flow = self._side_flow("duct_burner.augmenting_air", air.flow)
            added = _mixed(added, self.air.moles(flow))
            temperature = self.inputs.dry_bulb_temperature if air.temperature is None else air.temperature
            heat += flow * self.air.enthalpy(temperature)
        return added, heat

    def _solve_hrsg(self, duty: float, stack: float) -> _HrsgSolution:
        """§5-3.1.3. The burner's air arrives with the exhaust; its fuel does not."""
        inlet, air = self.inlet_temperature, self.air
        if stack >= inlet:
            raise Impossible("the stack is no cooler than the HRSG's inlet; check that the grids are not swapped")
        positive("the working fluid's duty", duty, kinds.HEAT_FLOW)
        entering = _scaled(self._turbine_products(), self._share_entering())
        if self.burner is not None:
            entering = _mixed(entering, air.moles(self.burner.air))
        added, added_heat = self._burner_additions()
        wanted = duty + gases.heat(_mixed(entering, added), stack) - gases.heat(entering, inlet) - added_heat
        cooling = air.enthalpy(inlet) - air.enthalpy(stack)
        loss = 0.0
        for _ in range(_MOST_PASSES):
            balance_air = (wanted + loss) / cooling
            exhaust = _mixed(entering, air.moles(max(balance_air, 0.0)))
            stack_flow = gases.mass(exhaust) + gases.mass(added)
            previous, loss = loss, self._heat_loss(duty, exhaust, stack_flow, stack)
            if abs(loss - previous) <= 1e-12 * duty:
                self._check_correlation(exhaust)
                return _HrsgSolution(exhaust, inlet, _spare_air("HRSG", balance_air), loss, stack_flow)
        raise Impossible("the heat loss and the exhaust flow do not converge; check heat_loss")

    def _heat_loss(self, duty: float, exhaust: Moles, stack_flow: float, stack: float) -> float:
        table = self.inputs.heat_loss
        if table.rate is not None:
            return not_negative("heat_loss.rate", table.rate, kinds.HEAT_FLOW)
        if table.fraction_of_duty is not None:
            return duty * not_negative("heat_loss.fraction_of_duty", table.fraction_of_duty, kinds.PERCENT)
        if table.insulated_area is not None:
            return heat_loss.casing_loss(table, stack_flow, stack, self.inputs.dry_bulb_temperature)
        heat = gases.heat(exhaust, self.inlet_temperature)
        return heat_loss.correlated_share(heat) * (heat - gases.heat(exhaust, stack))

    def _check_correlation(self, exhaust: Moles) -> None:
        if given(self.inputs.heat_loss, "rate", "fraction_of_duty", "insulated_area"):
            return
        if not heat_loss.LEAST_HEAT <= gases.heat(exhaust, self.inlet_temperature) <= heat_loss.MOST_HEAT:
            self.sheet.warn(
                "the exhaust's heat is outside the 100 to 1500 MMBtu/h of the heat loss correlation (PTC 4.4 §5-3.3), "
                "whose nearest end is used; give heat_loss"
            )

    def _solve_turbine(self) -> Exhaust:
        """Appendix I, with the power term that its final equation omits."""
        table, air = self.inputs.gas_turbine, self.air
        inlet = self.inputs.dry_bulb_temperature if table.inlet_temperature is None else table.inlet_temperature
        grid = table.exhaust_temperature
        outlet = self.inlet_temperature if grid is None else scatter.mean(grid)
        if outlet <= inlet:
            raise Impossible("the turbine's exhaust is no warmer than its inlet air")
        products = self._turbine_products()
        entering = self.turbine.air * air.enthalpy(inlet) + self.turbine.heat_input
        entering += self._vapour_heat("gas_turbine.injection", table.injection)
        leaving = self._turbine_output() + gases.heat(products, outlet)
        if (bleed := table.bleed) is not None:
            flow = self._side_flow("gas_turbine.bleed", bleed.flow)
            leaving += flow * (air.enthalpy(bleed.temperature) - air.enthalpy(inlet))
        balance_air = _spare_air("turbine", (entering - leaving) / (air.enthalpy(outlet) - air.enthalpy(inlet)))
        return Exhaust(_scaled(_mixed(products, air.moles(balance_air)), self._share_entering()), outlet, balance_air)

    def _turbine_output(self) -> float:
        """Shaft power and losses."""
        table = self.inputs.gas_turbine
        assert table.power is not None and table.heat_loss is not None
        if not 0 < table.generator_efficiency <= 1:
            raise Impossible("gas_turbine.generator_efficiency must be above 0 % and at most 100 %")
        shaft = not_negative("gas_turbine.power", table.power, kinds.POWER) / table.generator_efficiency
        return shaft + not_negative("gas_turbine.heat_loss", table.heat_loss, kinds.HEAT_FLOW)


def _spare_air(balance: str, flow: float) -> float:
    if flow < 0:
        raise Impossible(
            f"the {balance} balance gives a negative balance air flow, that is less air than the fuel needs; "
            "check the flows, temperatures and power, and their units"
        )
    return flow
