"""The exhaust flow by a heat balance on the HRSG (PTC 4.4 §5-3) and on the gas turbine (Mandatory Appendix I).

Both split the gas into a known part, the products of burning the fuel in just enough air, and the "balance" of
moist air, whose flow is the one unknown. Gases are kmol/s by constituent; all else is kg/s, K and W.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import efficiency, not_negative, positive
from steadyrun.methods.hrsg import heat_loss
from steadyrun.methods.hrsg.combustion import ZERO_ERROR, Firing, Moles, note_moles
from steadyrun.methods.hrsg.firing_inputs import AddedWater
from steadyrun.methods.hrsg.inputs import BALANCE_TITLES, GIVEN_EXHAUST, HRSG_BALANCE, TURBINE_BALANCE, Inputs
from steadyrun.methods.iteration import settle
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given, given_or, stated
from steadyrun.physics import gases, scatter
from steadyrun.physics.customary import BTU_PER_POUND

_VAPOUR_AT_BASE = PTC_4_4.constant(
    "Enthalpy of vapour at 60 °F", kinds.SPECIFIC_ENERGY, "§5-3.1.3", 1087.73 * BTU_PER_POUND
)
"""The steam tables' enthalpy of vapour at 60 °F, which is the gas tables' zero. The code's figure, not IF97's."""
_ROUNDING = 1e-14
_LOSS_TOLERANCE = 1e-12  # of the duty

_EXHAUST_FLOW = PTC_4_4.step(
    "Exhaust flow",
    kinds.MASS_FLOW,
    "§5-3.1.3",
    "W = (1 − bypass) × (turbine's combustion air + fuel + injection) + burner's combustion air + balance air",
)
_TURBINE_EXHAUST_FLOW = PTC_4_4.step(
    "Exhaust flow",
    kinds.MASS_FLOW,
    "§5-4.1, Appendix I",
    "W = (1 − bypass) × (combustion air + fuel + injection + balance air)",
)
_BALANCE_AIR = PTC_4_4.step(
    "Balance air",
    kinds.MASS_FLOW,
    "§5-3.1.3",
    "[duty + heat loss + H(products leaving, T_stack) − H(products entering, T_in) − burner's heat input "
    "− heat of added air and atomizing steam] / [h_air(T_in) − h_air(T_stack)]",
)
_TURBINE_BALANCE_AIR = PTC_4_4.step(
    "Balance air",
    kinds.MASS_FLOW,
    "§5-4.1, Appendix I",
    "[combustion air × h_air(T_inlet) + heat input + heat of injection − power / generator efficiency − heat loss "
    "− bleed × (h_air(T_bleed) − h_air(T_inlet)) − H(products, T_exhaust)] / [h_air(T_exhaust) − h_air(T_inlet)]",
)
_GIVEN_FLOW = PTC_4_4.measured("Exhaust flow", kinds.MASS_FLOW, "§1-2(a), §4-5.3")
_GIVEN_BALANCE_AIR = PTC_4_4.step(
    "Balance air", kinds.MASS_FLOW, "§5-3.1.3", "given flow − (1 − bypass) × (combustion air + fuel + injection)"
)
_MOLAR_MASS = PTC_4_4.step("Molar mass of the exhaust", kinds.NUMBER, "§5-2.7.3", "M = mass flow / molar flow")
_EXHAUST_HEAT = PTC_4_4.step(
    "Heat in the exhaust above 60 °F", kinds.HEAT_FLOW, "§5-2.6.4", "H = Σ flow × enthalpy, over the constituents"
)
_COMPOSITION = {
    name: PTC_4_4.step(
        f"Share of {name.replace('_', ' ')} in the exhaust",
        kinds.PERCENT,
        "§5-2.7.3",
        "its moles / moles of the wet exhaust",
    )
    for name in gases.MOLAR_MASS
}
_STACK_FLOW = PTC_4_4.step(
    "Stack flow", kinds.MASS_FLOW, "§5-3.2.3", "exhaust flow + burner's fuel + added air + atomizing steam"
)


def _mixed(*parts: Moles) -> Moles:
    return {name: sum(part.get(name, 0.0) for part in parts) for name in gases.MOLAR_MASS}


def _scaled(gas: Moles, factor: float) -> Moles:
    return {name: factor * moles for name, moles in gas.items()}


def _heat(title: str, heat: float, subject: str = "") -> float:
    return PTC_4_4.line(title, kinds.HEAT_FLOW, "§5-3.1.3", heat, subject)


class Air:
    """Moist air (§5-2.1), or the gas that takes its place where there is no turbine, from its mole fractions."""

    def __init__(self, fractions: Moles) -> None:
        total = sum(fractions.values())
        is_whole = abs(total - 1) < _ROUNDING
        self._fractions = {
            name: PTC_4_4.line(
                "Mole fraction in the air",
                kinds.NUMBER,
                "§5-2.1.3",
                share if is_whole else share / total,
                gases.IN_WORDS[name],
            )
            for name, share in fractions.items()
        }
        self.molar_mass = PTC_4_4.line(
            "Molar mass of the air", kinds.MOLAR_MASS, "§5-2.1.3", gases.mass(self._fractions)
        )

    def moles(self, flow: float) -> Moles:
        return _scaled(self._fractions, flow / self.molar_mass)

    def enthalpy(self, temperature: float) -> float:
        enthalpy = gases.heat(self._fractions, temperature) / self.molar_mass
        return PTC_4_4.line("Enthalpy of the air above 60 °F", kinds.SPECIFIC_ENERGY, "§5-2.6.4", enthalpy)

    def total_temperature(self, temperature: float, speed: float) -> float:
        """Tt = T + V² / 2cp (§4-3.3.2), with cp over one kelvin."""
        return temperature + speed**2 / (2 * (self.enthalpy(temperature + 0.5) - self.enthalpy(temperature - 0.5)))


@dataclass(frozen=True)
class Exhaust:
    """The gas that enters the HRSG, as one balance finds it."""

    moles: Moles
    temperature: float
    balance_air: float

    def __post_init__(self) -> None:
        note_moles(self.moles, "Exhaust entering the HRSG", "§5-2.7.3")

    @property
    def _molar_flow(self) -> float:
        return PTC_4_4.line("Molar flow of the exhaust", kinds.MOLAR_FLOW, "§5-2.7.3", sum(self.moles.values()))

    @property
    def flow(self) -> float:
        return gases.mass(self.moles)

    @property
    def molar_mass(self) -> float:
        return self.flow / self._molar_flow

    def fraction(self, constituent: str) -> float:
        return self.moles[constituent] / self._molar_flow


@dataclass(frozen=True)
class _HrsgSolution(Exhaust):
    heat_loss: float
    stack_flow: float


@dataclass(frozen=True)
class GasSide:
    """What both balances start from. Any part may be absent.

    `carrier` is the gas whose flow is the unknown: the air, unless the exhaust's composition is given.
    """

    inputs: Inputs
    sheet: Sheet
    air: Air
    carrier: Air
    turbine: Firing
    burner: Firing | None
    inlet_temperature: float

    def hrsg_balance(self, duty: float, stack_temperature: float) -> Exhaust:
        sheet = self.sheet
        found = sheet.attempt(f"{HRSG_BALANCE}.exhaust_flow", lambda: self._solve_hrsg(duty, stack_temperature))
        self._write(HRSG_BALANCE, found, _EXHAUST_FLOW, _BALANCE_AIR)
        sheet.result(f"{HRSG_BALANCE}.heat_loss", heat_loss.declaration(self.inputs.heat_loss), lambda: found.heat_loss)
        sheet.result(f"{HRSG_BALANCE}.stack_flow", _STACK_FLOW, lambda: found.stack_flow)
        return found

    def turbine_balance(self) -> Exhaust:
        found = self.sheet.attempt(f"{TURBINE_BALANCE}.exhaust_flow", self._solve_turbine)
        self._write(TURBINE_BALANCE, found, _TURBINE_EXHAUST_FLOW, _TURBINE_BALANCE_AIR)
        return found

    def given_exhaust(self) -> Exhaust:
        found = self.sheet.attempt(f"{GIVEN_EXHAUST}.exhaust_flow", self._fill_given_flow)
        self._write(GIVEN_EXHAUST, found, _GIVEN_FLOW, _GIVEN_BALANCE_AIR)
        return found

    def _fill_given_flow(self) -> Exhaust:
        products = _scaled(self._turbine_products(), self._share_entering())
        flow = positive("exhaust_flow", stated(self.inputs.exhaust_flow), kinds.MASS_FLOW)
        balance_air = _spare_air("given exhaust's", flow - gases.mass(products))
        return Exhaust(_mixed(products, self.carrier.moles(balance_air)), self.inlet_temperature, balance_air)

    def _write(self, balance: str, exhaust: Exhaust, of_flow: Declaration, of_balance_air: Declaration) -> None:
        def write(name: str, declaration: Declaration, step: Callable[[], float]) -> None:
            self.sheet.result(f"{balance}.{name}", declaration.of(BALANCE_TITLES[balance]), step)

        write("exhaust_flow", of_flow, lambda: exhaust.flow)
        write("exhaust_molar_mass", _MOLAR_MASS, lambda: exhaust.molar_mass)
        write("exhaust_heat", _EXHAUST_HEAT, lambda: gases.heat(exhaust.moles, exhaust.temperature))
        for name, declaration in _COMPOSITION.items():
            write(f"exhaust_composition.{name}", declaration, partial(Exhaust.fraction, exhaust, name))
        write("balance_air_flow", of_balance_air, lambda: exhaust.balance_air)

    def _side_flow(self, name: str, flow: float) -> float:
        return not_negative(f"{name}.flow", flow, kinds.MASS_FLOW, lambda: ZERO_ERROR * self.turbine.flow)

    def _vapour(self, name: str, water: AddedWater | None) -> Moles:
        return {} if water is None else {"water": self._side_flow(name, water.flow) / gases.MOLAR_MASS["water"]}

    @staticmethod
    def _vapour_heat(name: str, water: AddedWater | None) -> float:
        """Strongly negative for liquid, which the gas has yet to evaporate."""
        if water is None:
            return 0.0
        return _heat("Heat of added water or steam", water.flow * (water.state(name).enthalpy - _VAPOUR_AT_BASE), name)

    def _turbine_products(self) -> Moles:
        if self.inputs.gas_turbine is None:
            return {}
        injection = self._vapour("gas_turbine.injection", self.inputs.gas_turbine.injection)
        products = _mixed(self.air.moles(self.turbine.air), self.turbine.changes, injection)
        return note_moles(products, "Products of the turbine's fuel in its combustion air", "§5-3.1.3")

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
        return added, heat

    def _additions(self) -> tuple[Moles, float]:
        """All that joins the gas within the HRSG, and the heat that comes with it."""
        added, heat = self._burner_additions()
        airs = {f"added_air.{name}": air for name, air in self.inputs.added_air.items()}
        if (burner := self.inputs.duct_burner) is not None and burner.augmenting_air is not None:
            airs["duct_burner.augmenting_air"] = burner.augmenting_air
        for name, air in airs.items():
            flow = self._side_flow(name, air.flow)
            added = _mixed(added, self.air.moles(flow))
            heat += flow * self.air.enthalpy(given_or(air.temperature, self.inputs.dry_bulb_temperature))
        return added, heat

    def _solve_hrsg(self, duty: float, stack: float) -> _HrsgSolution:
        """§5-3.1.3. The burner's air arrives with the exhaust; its fuel does not."""
        inlet = self.inlet_temperature
        air = self.carrier
        fires_cold_gas = self.inputs.gas_turbine is None and self.burner is not None
        if stack >= inlet and not fires_cold_gas:
            raise Impossible("the stack is no cooler than the HRSG's inlet; check that the grids are not swapped")
        positive("the working fluid's duty", duty, kinds.HEAT_FLOW)
        entering = _scaled(self._turbine_products(), self._share_entering())
        if self.burner is not None:
            entering = _mixed(entering, air.moles(self.burner.air))
        note_moles(entering, "Known gas entering the HRSG", "§5-3.1.3")
        added, added_heat = self._additions()
        leaving = note_moles(_mixed(entering, added), "Known gas leaving the HRSG", "§5-3.1.3")
        heat_in = _heat("Heat in the known gas entering", gases.heat(entering, inlet))
        heat_out = _heat("Heat in the known gas leaving", gases.heat(leaving, stack))
        wanted = duty + heat_out - heat_in - _heat("Heat that is added within the HRSG", added_heat)
        cooling = air.enthalpy(inlet) - air.enthalpy(stack)
        passes: list[_HrsgSolution] = []

        def improved_loss(trial: float) -> float:
            balance_air = (wanted + trial) / cooling
            exhaust = _mixed(entering, air.moles(balance_air if balance_air > 0 else 0.0))
            stack_flow = gases.mass(exhaust) + gases.mass(added)
            loss = self._heat_loss(duty, exhaust, stack_flow, stack)
            passes.append(_HrsgSolution(exhaust, inlet, balance_air, loss, stack_flow))
            return loss

        settle("the heat loss", improved_loss, 0.0, kinds.HEAT_FLOW, tolerance=_LOSS_TOLERANCE * duty)
        solution = passes[-1]
        self._check_correlation(solution.moles)
        _spare_air("HRSG", solution.balance_air)
        if self.burner is not None and _mixed(solution.moles, added)["oxygen"] < 0:
            raise Impossible("the duct burner needs more oxygen than the gas has; check its fuel flow")
        return solution

    def _heat_loss(self, duty: float, exhaust: Moles, stack_flow: float, stack: float) -> float:
        table = self.inputs.heat_loss
        if table.rate is not None:
            return not_negative("heat_loss.rate", table.rate, kinds.HEAT_FLOW)
        if table.fraction_of_duty is not None:
            return duty * not_negative("heat_loss.fraction_of_duty", table.fraction_of_duty, kinds.PERCENT)
        if table.insulated_area is not None:
            return heat_loss.casing_loss(table, stack_flow, stack, self.inputs.dry_bulb_temperature)
        heat = gases.heat(exhaust, self.inlet_temperature)
        at_stack = _heat("Heat in the exhaust at the stack's temperature", gases.heat(exhaust, stack))
        return heat_loss.correlated_share(heat) * (heat - at_stack)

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
        table = self.inputs.gas_turbine
        assert table is not None
        air = self.air
        inlet = self.inputs.dry_bulb_temperature if table.inlet_temperature is None else table.inlet_temperature
        grid = table.exhaust_temperature
        outlet = self.inlet_temperature if grid is None else scatter.mean(grid)
        if outlet <= inlet:
            raise Impossible("the turbine's exhaust is no warmer than its inlet air")
        products = self._turbine_products()
        entering = self.turbine.air * air.enthalpy(inlet) + self.turbine.heat_input
        entering += self._vapour_heat("gas_turbine.injection", table.injection)
        leaving = self._turbine_output() + _heat("Heat in the turbine's products", gases.heat(products, outlet))
        if (bleed := table.bleed) is not None:
            flow = self._side_flow("gas_turbine.bleed", bleed.flow)
            leaving += flow * (air.enthalpy(bleed.temperature) - air.enthalpy(inlet))
        PTC_4_4.line("Known heat entering the turbine", kinds.HEAT_FLOW, "Appendix I", entering)
        PTC_4_4.line("Known heat leaving the turbine", kinds.HEAT_FLOW, "Appendix I", leaving)
        balance_air = _spare_air("turbine", (entering - leaving) / (air.enthalpy(outlet) - air.enthalpy(inlet)))
        return Exhaust(_scaled(_mixed(products, air.moles(balance_air)), self._share_entering()), outlet, balance_air)

    def _turbine_output(self) -> float:
        """Shaft power and losses."""
        table = self.inputs.gas_turbine
        assert table is not None and table.power is not None and table.heat_loss is not None
        generator = efficiency("gas_turbine.generator_efficiency", table.generator_efficiency)
        shaft = not_negative("gas_turbine.power", table.power, kinds.POWER) / generator
        return shaft + not_negative("gas_turbine.heat_loss", table.heat_loss, kinds.HEAT_FLOW)


def _spare_air(balance: str, flow: float) -> float:
    if flow < 0:
        raise Impossible(
            f"the {balance} balance gives a negative balance air flow, that is less air than the fuel needs; "
            "check the flows, temperatures and power, and their units"
        )
    return flow
