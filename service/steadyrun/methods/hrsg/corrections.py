"""Corrections to the reference conditions (PTC 4.4 §5-6)."""

import math
from collections.abc import Callable
from functools import cache, partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.hrsg.combustion import Firing
from steadyrun.methods.hrsg.conditions import Conditions
from steadyrun.methods.hrsg.inputs import BALANCE_TITLES, Inputs
from steadyrun.methods.hrsg.predictions import Predictions
from steadyrun.methods.hrsg.reference import BurnerReference, Guaranteed
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.hrsg.water_inputs import SteamDrop, Superheater, WaterDrop
from steadyrun.methods.input_titles import spoken
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given, stated, water_state
from steadyrun.physics import steam

_PREDICTIONS = {
    "steam_temperature": ("Predicted steam temperature", "§5-6.2"),
    "capacity": ("Predicted capacity", "§5-6.2"),
    "fuel_flow": ("Predicted burner fuel flow", "§5-6.3"),
}
_TEMPERATURE = PTC_4_4.correction(
    "Corrected steam temperature", kinds.TEMPERATURE, "§5-6.2", "reference temperature + measured − predicted"
)
_ADJUSTED = PTC_4_4.correction(
    "Capacity adjusted for superheat",
    kinds.MASS_FLOW,
    "§5-6.1",
    "measured capacity × [1 + (h_steam − h_predicted) / (h_predicted − h_feedwater)]",
)
_NOT_ADJUSTED = PTC_4_4.correction(
    "Capacity adjusted for superheat",
    kinds.MASS_FLOW,
    "§5-6.1",
    "the measured capacity, as there is no reference steam temperature",
)
_CORRECTED = PTC_4_4.correction(
    "Corrected capacity", kinds.MASS_FLOW, "§5-6.2", "reference capacity × adjusted capacity / predicted capacity"
)
_FUEL_BY_MASS = PTC_4_4.correction(
    "Corrected burner fuel flow", kinds.MASS_FLOW, "§5-6.3", "reference flow × measured flow / predicted flow"
)
_FUEL_BY_HEAT = PTC_4_4.correction(
    "Corrected burner fuel flow",
    kinds.MASS_FLOW,
    "§5-6.3",
    "reference flow × (heat input / reference heating value) / predicted flow",
)
_GAS_DROP = PTC_4_4.correction(
    "Corrected gas pressure drop",
    kinds.DRAFT,
    "§5-6.4.3",
    "Δp × (W_ref / W)² × (barometer / barometer_ref) × (M / M_ref), with the exhaust's flow W and molar mass M",
)
_SIDE_DROPS = {
    "steam": PTC_4_4.correction(
        "Corrected steam pressure drop",
        kinds.PRESSURE_DIFFERENCE,
        "§5-6.5.3",
        "Δp × (W_ref / W)² × ρ / ρ_ref, each ρ at the mean pressure and the mean temperature",
    ),
    "water": PTC_4_4.correction(
        "Corrected water pressure drop", kinds.PRESSURE_DIFFERENCE, "§5-6.5.3", "Δp × (W_ref / W)²"
    ),
}
_PATH_DROP = PTC_4_4.final(
    "Corrected pressure drop", kinds.PRESSURE_DIFFERENCE, "§5-6.5.3", "corrected steam drop + corrected water drop"
)


@cache
def _declare_prediction(key: str, kind: Kind, equation: str) -> Declaration:
    title, paragraph = _PREDICTIONS[key]
    return PTC_4_4.correction(title, kind, paragraph, equation)


class Corrections:
    """The corrections that rest on one balance, with its flow, moisture and temperature as in Appendix C."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._predictions = Predictions(conditions)
        self.inputs = conditions.inputs
        self.water = conditions.water
        self.exhaust = conditions.exhaust

    def write(self) -> None:
        for name in self.inputs.reference.levels:
            self._capacity(name, self._steam_temperature(name))
        if self.inputs.reference.duct_burner is not None and self._conditions.burner is not None:
            self._burner_fuel(self.inputs.reference.duct_burner, self._conditions.burner)
        if self.inputs.gas_pressure_drop is not None:
            self._result("corrected_gas_pressure_drop", _GAS_DROP, self._gas_pressure_drop)

    def _result(self, name: str, declaration: Declaration, step: Callable[[], float]) -> float:
        balance = self._conditions.balance
        return self._conditions.sheet.result(f"{balance}.{name}", declaration.of(BALANCE_TITLES[balance]), step)

    def _predicted(self, guaranteed: Guaranteed) -> float:
        declaration = _declare_prediction(guaranteed.key, guaranteed.kind, self._predictions.equation(guaranteed))
        if guaranteed.level is not None:
            declaration = declaration.of(spoken(guaranteed.level))
        name = f"{guaranteed.level or 'duct_burner'}.predicted_{guaranteed.key}"
        return self._result(name, declaration, partial(self._predictions.predict, guaranteed))

    def _steam_temperature(self, name: str) -> float | None:
        """§5-6.2: the steam is as far from its guarantee as from its prediction. Gives the prediction, if any."""
        guaranteed = self.inputs.reference.guaranteed.get(f"{name}.steam_temperature")
        if guaranteed is None:
            return None
        predicted = self._predicted(guaranteed)
        measured = partial(self._conditions.value, f"{self.inputs.levels[name].steam}_temperature")
        declaration = _TEMPERATURE.of(spoken(name))
        self._result(
            f"{name}.corrected_steam_temperature", declaration, lambda: guaranteed.value + measured() - predicted
        )
        return predicted

    def _capacity(self, name: str, temperature: float | None) -> None:
        """§5-6.2: the true capacity is to the guarantee as the measured one is to the predicted."""
        guaranteed = self.inputs.reference.guaranteed.get(f"{name}.capacity")
        if guaranteed is None:
            return
        of_adjusted = (_NOT_ADJUSTED if temperature is None else _ADJUSTED).of(spoken(name))
        adjusted = self._result(f"{name}.adjusted_capacity", of_adjusted, lambda: self._adjusted(name, temperature))
        predicted = self._predicted(guaranteed)
        declaration = _CORRECTED.of(spoken(name))
        self._result(f"{name}.corrected_capacity", declaration, lambda: guaranteed.value * adjusted / predicted)

    def _adjusted(self, name: str, predicted_temperature: float | None) -> float:
        """§5-6.1: the steam flow that would carry the same heat at the predicted temperature."""
        level = self.inputs.levels[name]
        enthalpies = self.water.enthalpies
        measured = not_negative(f"the steam flow of level {name}", self.water.flows[level.steam], kinds.MASS_FLOW)
        if predicted_temperature is None:
            return measured
        pressure = self.inputs.streams[level.steam].pressure
        assert pressure is not None
        predicted = water_state(
            f"the predicted steam of level {name}", pressure, predicted_temperature, "steam"
        ).enthalpy
        return measured * (1 + (enthalpies[level.steam] - predicted) / (predicted - enthalpies[level.inlet]))

    def _burner_fuel(self, reference: BurnerReference, burner: Firing) -> None:
        """§5-6.3. With the reference fuel's heating value, the heat input is compared and not the mass."""
        heating_value = reference.lower_heating_value
        predicted = self._predicted(self.inputs.reference.guaranteed["duct_burner.fuel_flow"])

        def corrected() -> float:
            measured = burner.flow if heating_value is None else burner.heat_input / heating_value
            return reference.fuel_flow * positive("the burner's fuel flow", measured, kinds.MASS_FLOW) / predicted

        declaration = _FUEL_BY_MASS if heating_value is None else _FUEL_BY_HEAT
        self._result("duct_burner.corrected_fuel_flow", declaration, corrected)

    def _gas_pressure_drop(self) -> float:
        drop = not_negative("gas_pressure_drop", stated(self.inputs.gas_pressure_drop), kinds.DRAFT)
        return math.prod(gas_drop_factors(self._conditions).values(), start=drop)


def _factors(paragraph: str, factors: dict[str, float]) -> dict[str, float]:
    for cause, factor in factors.items():
        PTC_4_4.line("Factor on the pressure drop", kinds.NUMBER, paragraph, factor, cause)
    return factors


def gas_drop_factors(conditions: Conditions) -> dict[str, float]:
    """§5-6.4.3; not valid between a fired and an unfired condition."""
    reference = conditions.inputs.reference
    assert reference.exhaust_flow and reference.barometric_pressure and reference.exhaust_molar_mass
    factors = {
        "exhaust flow": (reference.exhaust_flow / conditions.exhaust.flow) ** 2,
        "barometer": conditions.inputs.barometric_pressure / reference.barometric_pressure,
        "molar mass": conditions.exhaust.molar_mass / reference.exhaust_molar_mass,
    }
    return _factors("§5-6.4.3", factors)


def correct_pressure_drops(inputs: Inputs, water: WaterSide, sheet: Sheet) -> None:
    """§5-6.5.3; not for two-phase flow or a pumped evaporator."""
    for name, path in inputs.pressure_drops.items():
        parts = [
            sheet.result(
                f"{name}.corrected_{side}_pressure_drop",
                _SIDE_DROPS[side].of(spoken(name)),
                partial(_corrected_drop, inputs, water, name, side),
            )
            for side in given(path, "steam", "water")
        ]
        sheet.result(f"{name}.corrected_pressure_drop", _PATH_DROP.of(spoken(name)), partial(sum, parts, 0.0))


def _corrected_drop(inputs: Inputs, water: WaterSide, path: str, side: str) -> float:
    drop, factors = side_drop(inputs, water, path, side)
    return math.prod(factors.values(), start=drop)


def side_drop(inputs: Inputs, water: WaterSide, path: str, side: str) -> tuple[float, dict[str, float]]:
    """The measured drop in Pa, and its factors."""
    key = f"pressure_drops.{path}.{side}"
    measured: SteamDrop | WaterDrop = getattr(inputs.pressure_drops[path], side)
    reference = getattr(inputs.reference.pressure_drops[path], side)
    drop = measured.pressure_drop
    if drop is None:
        assert measured.inlet_pressure is not None and measured.outlet_pressure is not None
        drop = measured.inlet_pressure - measured.outlet_pressure
    flow = positive(f"the flow of stream {measured.stream}", water.flows[measured.stream], kinds.MASS_FLOW)
    factors = {f"{side} flow": (reference.flow / flow) ** 2}
    if isinstance(measured, SteamDrop):
        factors["steam density"] = _mean_density(key, measured) / _mean_density(f"reference.{key}", reference)
    return not_negative(key, drop, kinds.PRESSURE_DIFFERENCE), _factors("§5-6.5.3", factors)


def _mean_density(key: str, superheater: Superheater) -> float:
    """In kg/m3, at the mean of the pressures and the mean of the temperatures."""
    if superheater.outlet_pressure > 1.01 * superheater.inlet_pressure:  # two gauges may differ by so much
        raise Impossible(f"the outlet pressure of {key} is above its inlet pressure; check that they are not swapped")
    inlet = superheater.inlet_temperature
    if inlet is None:
        inlet = steam.saturation_temperature(superheater.inlet_pressure)
    pressure = (superheater.inlet_pressure + superheater.outlet_pressure) / 2
    return water_state(f"the steam of {key}", pressure, (inlet + superheater.outlet_temperature) / 2, "steam").density
