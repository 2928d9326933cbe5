"""Corrections to the reference conditions (PTC 4.4 §5-6). The vendor's curves stand in for the vendor's model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds, parse_unit
from steadyrun.core.units.table import RATIO
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.hrsg.balances import Exhaust
from steadyrun.methods.hrsg.combustion import Firing
from steadyrun.methods.hrsg.inputs import BALANCE_TITLES, Inputs, spoken
from steadyrun.methods.hrsg.reference import GAS_VARIABLES, BurnerReference, Curves, is_gauge
from steadyrun.methods.hrsg.rules import CURVE_RANGE
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.hrsg.water_inputs import SteamDrop, Superheater, WaterDrop
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given, water_state
from steadyrun.physics import steam
from steadyrun.physics.curves import Curve, Family

_BY_CURVES = "reference value × Π(curves in per cent) + Σ(other curves), each read at the test's conditions"
_PREDICTED_TEMPERATURE = PTC_4_4.correction("Predicted steam temperature", kinds.TEMPERATURE, "§5-6.1", _BY_CURVES)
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
_PREDICTED = PTC_4_4.correction("Predicted capacity", kinds.MASS_FLOW, "§5-6.2", _BY_CURVES)
_CORRECTED = PTC_4_4.correction(
    "Corrected capacity", kinds.MASS_FLOW, "§5-6.2", "reference capacity × adjusted capacity / predicted capacity"
)
_PREDICTED_FUEL = PTC_4_4.correction("Predicted burner fuel flow", kinds.MASS_FLOW, "§5-6.3", _BY_CURVES)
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


@dataclass(frozen=True)
class Corrections:
    """The corrections that rest on one balance, with its flow, moisture and temperature as in Appendix C."""

    inputs: Inputs
    sheet: Sheet
    water: WaterSide
    burner: Firing | None
    balance: str
    exhaust: Exhaust

    def write(self) -> None:
        for name in self.inputs.reference.levels:
            self._capacity(name)
        if self.inputs.reference.duct_burner is not None and self.burner is not None:
            self._burner_fuel(self.inputs.reference.duct_burner, self.burner)
        if self.inputs.gas_pressure_drop is not None:
            self._result("corrected_gas_pressure_drop", _GAS_DROP, self._gas_pressure_drop)

    def _result(self, name: str, declaration: Declaration, step: Callable[[], float]) -> float:
        return self.sheet.result(f"{self.balance}.{name}", declaration.of(BALANCE_TITLES[self.balance]), step)

    def _capacity(self, name: str) -> None:
        """§5-6.2: the true capacity is to the guarantee as the measured one is to the predicted."""
        reference = self.inputs.reference.levels[name]

        def write(result: str, declaration: Declaration, step: Callable[[], float]) -> float:
            return self._result(f"{name}.{result}", declaration.of(spoken(name)), step)

        temperature = reference.steam_temperature
        if temperature is not None:
            key = f"levels.{name}.temperature_curves"
            step = partial(self._predict, key, temperature, reference.temperature_curves, kinds.TEMPERATURE_DIFFERENCE)
            temperature = write("predicted_steam_temperature", _PREDICTED_TEMPERATURE, step)
        of_adjusted = _NOT_ADJUSTED if temperature is None else _ADJUSTED
        adjusted = write("adjusted_capacity", of_adjusted, lambda: self._adjusted(name, temperature))
        step = partial(self._predict, f"levels.{name}.capacity_curves", reference.capacity, reference.capacity_curves)
        predicted = write("predicted_capacity", _PREDICTED, step)
        write("corrected_capacity", _CORRECTED, lambda: reference.capacity * adjusted / predicted)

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
        predicted = self._result(
            "duct_burner.predicted_fuel_flow",
            _PREDICTED_FUEL,
            lambda: self._predict("duct_burner.fuel_curves", reference.fuel_flow, reference.fuel_curves),
        )

        def corrected() -> float:
            measured = burner.flow if heating_value is None else burner.heat_input / heating_value
            return reference.fuel_flow * positive("the burner's fuel flow", measured, kinds.MASS_FLOW) / predicted

        declaration = _FUEL_BY_MASS if heating_value is None else _FUEL_BY_HEAT
        self._result("duct_burner.corrected_fuel_flow", declaration, corrected)

    def _gas_pressure_drop(self) -> float:
        """§5-6.4.3; not valid between a fired and an unfired condition."""
        inputs = self.inputs
        reference = self.inputs.reference
        assert inputs.gas_pressure_drop is not None
        assert reference.exhaust_flow and reference.barometric_pressure and reference.exhaust_molar_mass
        return (
            not_negative("gas_pressure_drop", inputs.gas_pressure_drop, kinds.DRAFT)
            * (reference.exhaust_flow / self.exhaust.flow) ** 2
            * (inputs.barometric_pressure / reference.barometric_pressure)
            * (self.exhaust.molar_mass / reference.exhaust_molar_mass)
        )

    def _predict(self, key: str, reference: float, curves: Curves, kind: Kind = kinds.MASS_FLOW) -> float:
        """§5-6.2: the reference value times the curves in per cent, plus the others."""
        factor = 1.0
        addition = 0.0
        for variable, curve in curves.items():
            unit = curve.z_unit if isinstance(curve, Family) else curve.y_unit
            if parse_unit(unit).dimension == RATIO:
                factor *= positive(f"reference.{key}.{variable}", self._read(key, variable, curve, None), kinds.PERCENT)
            else:
                addition += self._read(key, variable, curve, kind)
        return positive(f"the prediction of reference.{key}", reference * factor + addition, kind)

    def _read(self, key: str, variable: str, curve: Curve | Family, kind: Kind | None) -> float:
        if isinstance(curve, Family):
            point = (self.exhaust.flow, self.exhaust.temperature)
            covered = curve.covers(*point)
            value = curve.value(*point, kind)
        else:
            x = self._gas_variable(variable) if variable in GAS_VARIABLES else self._stream_variable(variable)
            if is_gauge(curve.x_unit):
                barometer = self.inputs.reference.barometric_pressure
                x -= self.inputs.barometric_pressure if barometer is None else barometer
            covered = curve.covers(x)
            value = curve.value(x, kind)
        if not covered:
            message = f"the test point is outside the range of reference.{key}.{variable}, whose end is extrapolated"
            if message not in (breach.message for breach in self.sheet.breaches):
                self.sheet.breach(CURVE_RANGE, message)
        return value

    def _gas_variable(self, variable: str) -> float:
        match variable:
            case "exhaust_flow":
                return self.exhaust.flow
            case "exhaust_temperature":
                return self.exhaust.temperature
            case "exhaust_moisture":
                return self.exhaust.fraction("water")
            case "duct_burner_heat_input":
                return 0.0 if self.burner is None else self.burner.heat_input
            case _:
                return self.inputs.barometric_pressure

    def _stream_variable(self, variable: str) -> float:
        name, _, quantity = variable.rpartition("_")
        if quantity == "flow":
            return self.water.flows[name]
        stream = self.inputs.streams[name]
        value: float | None = getattr(stream, quantity)
        return stream.state(f"stream {name}").temperature if value is None else value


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
    key = f"pressure_drops.{path}.{side}"
    measured: SteamDrop | WaterDrop = getattr(inputs.pressure_drops[path], side)
    reference = getattr(inputs.reference.pressure_drops[path], side)
    drop = measured.pressure_drop
    if drop is None:
        assert measured.inlet_pressure is not None and measured.outlet_pressure is not None
        drop = measured.inlet_pressure - measured.outlet_pressure
    flow = positive(f"the flow of stream {measured.stream}", water.flows[measured.stream], kinds.MASS_FLOW)
    corrected: float = not_negative(key, drop, kinds.PRESSURE_DIFFERENCE) * (reference.flow / flow) ** 2
    if isinstance(measured, SteamDrop):
        corrected *= _mean_density(key, measured) / _mean_density(f"reference.{key}", reference)
    return corrected


def _mean_density(key: str, superheater: Superheater) -> float:
    """In kg/m3, at the mean of the pressures and the mean of the temperatures."""
    if superheater.outlet_pressure > 1.01 * superheater.inlet_pressure:  # two gauges may differ by so much
        raise Impossible(f"the outlet pressure of {key} is above its inlet pressure; check that they are not swapped")
    inlet = superheater.inlet_temperature
    if inlet is None:
        inlet = steam.saturation_temperature(superheater.inlet_pressure)
    pressure = (superheater.inlet_pressure + superheater.outlet_pressure) / 2
    return water_state(f"the steam of {key}", pressure, (inlet + superheater.outlet_temperature) / 2, "steam").density
