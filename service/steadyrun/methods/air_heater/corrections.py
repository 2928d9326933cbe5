"""One heater corrected to its design (PTC 4.3 §5-6). Temperatures are K, flows kg/s, pressures Pa."""

import math
from collections.abc import Callable
from functools import cached_property

from steadyrun.core.arithmetic import power, sqrt
from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds, parse_unit
from steadyrun.methods import curve_readings
from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.exchange import Exchange
from steadyrun.methods.air_heater.model import HIGHEST_EFFECTIVENESS, Model
from steadyrun.methods.air_heater.reference import is_relative
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import check_hotter, positive
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import stated
from steadyrun.physics.curves import Curve
from steadyrun.physics.customary import RANKINE

_EXPONENT = PTC_4_3.constant("Exponent of the flow", kinds.NUMBER, "§5-6.4, §5-6.5", 1.8)
_NEUTRAL = 1.0 * RANKINE
"""A curve that gives more than this at design is not the curve of that design."""
_NOTICEABLE = 0.1 * RANKINE
_IMBALANCE = 0.01
_MOST_TERM = 30.0  # K
"""Our choice: a tenth of the X-ratio is worth some 20 K, and no chart of outlet temperatures reads so low."""
_MOST_FACTOR = 0.2


def read_curve(sheet: Sheet, key: str, curve: Curve, x: float, kind: Kind = kinds.TEMPERATURE_DIFFERENCE) -> float:
    """A temperature difference, or a factor. `key` is where the plan has the curve."""
    if not curve.covers(x):
        sheet.warn(f"{key} is read beyond the end of its curve, whose last segment is extended")
    x_kind = kinds.MASS_FLOW if any(parse_unit(curve.x_unit).dimension) else kinds.NUMBER
    value = curve_readings.read_curve(key, curve, kind, (x, x_kind))
    if kind is kinds.NUMBER and abs(value - 1) > _MOST_FACTOR:
        sheet.warn(f"{key} is far from 1; it must give the effectiveness over that at design, not the effectiveness")
    elif kind is not kinds.NUMBER and abs(value) > _MOST_TERM:
        most = sheet.show(_MOST_TERM, kind)
        sheet.warn(f"{key} gives over {most}; it must give a difference that is zero at design, not a temperature")
    return value


def flow_axis(curve: Curve, flow: float, design_flow: float) -> float:
    return flow / design_flow - 1 if is_relative(curve) else flow


def drop_factors(flow_ratio: float, exponent: float, temperature_ratio: float) -> dict[str, float]:
    """Eqs. 5-6-13, 5-6-14 and 5-8-8. Both ratios are design over test; the second is of inlet plus outlet, in K."""
    factors = {"flow": power(flow_ratio, exponent), "temperatures": temperature_ratio}
    for cause, factor in factors.items():
        PTC_4_3.line("Factor on the pressure drop", kinds.NUMBER, "eqs. 5-6-13, 5-6-14, 5-8-8", factor, cause)
    return factors


class Corrected:
    """One heater at design. Each term is taken from the test values; none is chained to another (§5-6.1)."""

    def __init__(self, tested: Exchange) -> None:
        self.tested = tested
        self.design = tested.design
        self.name = tested.name
        self._sheet = tested.survey.sheet
        self._sectors = tested.sectors
        self._reference = tested.survey.inputs.reference

    @property
    def gas_flow(self) -> float:
        return positive("the design gas flow", self.design.flow("gas_inlet"), kinds.MASS_FLOW)

    @property
    def air_flow(self) -> float:
        flow = positive("the design air flow", self.design.air_flow(self._sectors), kinds.MASS_FLOW)
        return self.tested.line("Design air flow", kinds.MASS_FLOW, "§5-6.2", flow)

    @cached_property
    def _air_inlet(self) -> float:
        inlet = self.design.mean_air_temperature(self._sectors, "inlet")
        complaint = f"the design gas inlet of heater {self.name} is not hotter than its air inlet"
        check_hotter(self.design.temperature("gas_inlet"), inlet, complaint)
        return self.tested.line("Design mean air inlet temperature", kinds.TEMPERATURE, "§5-6.1.1", inlet)

    @cached_property
    def _air(self) -> enthalpy.Mixture:
        return self.tested.air if self.design.humidity_ratio is None else enthalpy.air(self.design.humidity_ratio)

    @cached_property
    def _gas(self) -> enthalpy.Mixture:
        moisture = self.design.gas_moisture
        dust = self.design.gas_residue
        return enthalpy.flue_gas(
            self.tested.gas.moisture if moisture is None else moisture, self.tested.gas.dust if dust is None else dust
        )

    @cached_property
    def model(self) -> Model:
        return Model(
            gas=self._gas,
            air=self._air,
            gas_flow=self.gas_flow,
            air_flow=self.air_flow,
            gas_inlet=self.design.temperature("gas_inlet"),
            gas_outlet=stated(self.design.exit_temperature_without_leakage),
            air_inlet=self._air_inlet,
        )

    @cached_property
    def _air_inlets(self) -> tuple[float, float]:
        """Test and design, on the agreed basis."""
        if self.design.air_temperature_basis == "secondary":
            return self.tested.mean("air_inlet"), self.design.temperature("air_inlet")
        return self.tested.mean_air_inlet, self._air_inlet

    @property
    def _effectiveness(self) -> float:
        return self.tested.gas_drop / (self.tested.mean("gas_inlet") - self._air_inlets[0])

    @cached_property
    def air_temperature_term(self) -> float:
        """Eq. 5-6-2."""
        tested, designed = self._air_inlets
        return (designed - tested) * self._effectiveness

    @cached_property
    def gas_temperature_term(self) -> float:
        """Eq. 5-6-3."""
        return (self.design.temperature("gas_inlet") - self.tested.mean("gas_inlet")) * (1 - self._effectiveness)

    @cached_property
    def gas_flow_term(self) -> float:
        """§5-6.1.3."""
        if self.design.gas_flow_correction == "model":
            return self._modelled(self.tested.gas_flow, self.model.x_ratio)
        if (found := self._curve("gas_flow")) is None:
            return 0.0
        curve, read = found
        term = read(flow_axis(curve, self.tested.gas_flow, self.gas_flow))
        self._check_neutral(
            "gas flow", self._curve_key("gas_flow"), read(flow_axis(curve, self.gas_flow, self.gas_flow))
        )
        if self.tested.gas_flow > self.gas_flow and term > _NOTICEABLE:
            self._warn_of_sign("a gas flow above design")
        return term

    @cached_property
    def x_ratio_term(self) -> float:
        """§5-6.1.4."""
        design = self.design
        if design.x_ratio_correction == "model":
            return self._modelled(self.gas_flow, self.tested.x_ratio)
        if (found := self._curve("x_ratio")) is None:
            return 0.0
        read = found[1]
        x_ratio = self.tested.x_ratio
        term = read(x_ratio)
        at_design = self._design_x_ratio()
        if at_design is not None:
            self._check_neutral("X-ratio", self._curve_key("x_ratio"), read(at_design))
        if design.x_ratio is not None and design.x_ratio_factor is None:
            term -= read(design.x_ratio)
        # A sound curve rises with the X-ratio, so its slope shows a reversed sign where the design value is unknown.
        low = read(x_ratio * 1.001) < read(x_ratio) if at_design is None else x_ratio < at_design
        if low and term > _NOTICEABLE:
            self._warn_of_sign("a low X-ratio")
        return term

    def _curve_key(self, subject: str) -> str:
        form = "correction" if getattr(self.design, f"{subject}_factor") is None else "factor"
        return self._reference.key_of(self.name, f"{subject}_{form}")

    def _curve(self, subject: str) -> tuple[Curve, Callable[[float], float]] | None:
        """The vendor's curve, and the temperature difference that it gives at an x (eqs. 5-6-4 to 5-6-9)."""
        name = f"{self.name}.{subject}_correction"
        additive = getattr(self.design, f"{subject}_correction")
        factor = getattr(self.design, f"{subject}_factor")
        key = self._curve_key(subject)
        if additive is not None:
            return additive, lambda x: read_curve(self._sheet, key, additive, x)
        if factor is None:
            self._sheet.warn(f'{name} is taken as zero: give reference.{subject}_correction, a curve or "model"')
            return None

        def from_factor(x: float) -> float:
            if (value := read_curve(self._sheet, key, factor, x, kinds.NUMBER)) <= 0:
                raise Impossible(f"the {subject}_factor of heater {self.name} comes out at {value:.3g}; it lies near 1")
            return self.tested.gas_drop * (1 - 1 / value)

        return factor, from_factor

    def _modelled(self, gas_flow: float, x_ratio: float) -> float:
        modelled = self.model.exit_temperature(gas_flow, x_ratio)
        if modelled <= self.model.lowest_exit(x_ratio):
            limit = f"{100 * HIGHEST_EFFECTIVENESS:g} %"
            self._sheet.warn(f"the model of heater {self.name} is held at its limit of {limit} air-side effectiveness")
        return self.model.gas_outlet - modelled

    @property
    def _has_design_outlets(self) -> bool:
        return self.design.exit_temperature_without_leakage is not None and all(
            self.design.has(f"{sector}_outlet") for sector in self._sectors
        )

    def _design_x_ratio(self) -> float | None:
        """As stated, or from the design temperatures. The latter only ever serves a warning."""
        design = self.design
        if design.x_ratio is not None or not self._has_design_outlets:
            return design.x_ratio
        drop = design.temperature("gas_inlet") - stated(design.exit_temperature_without_leakage)
        return drop / (design.mean_air_temperature(self._sectors, "outlet") - self._air_inlet)

    def _check_neutral(self, subject: str, key: str, at_design: float) -> None:
        if abs(at_design) > _NEUTRAL:
            self._sheet.warn(
                f"the {subject} curve of heater {self.name} is not neutral at design, where it gives "
                f"{self._sheet.show(at_design, kinds.TEMPERATURE_DIFFERENCE)}; check that {key} is for this design"
            )

    def _warn_of_sign(self, cause: str) -> None:
        self._sheet.warn(
            f"{cause} should lower the corrected exit temperature of heater {self.name}, but its curve raises it; "
            "check the curve's sign, or whether its factor is the reciprocal"
        )

    def check_design_balance(self) -> None:
        if not self._has_design_outlets:
            return
        design = self.design
        exit_temperature = stated(design.exit_temperature_without_leakage)
        given = self.gas_flow * self._gas.rise(exit_temperature, design.temperature("gas_inlet"))
        taken = self.air_flow * self._air.rise(self._air_inlet, design.mean_air_temperature(self._sectors, "outlet"))
        if abs(given - taken) > _IMBALANCE * abs(taken):
            outlets = ("exit_temperature_without_leakage", "air_outlet.temperature")
            keys = ", ".join(self._reference.key_of(self.name, key) for key in outlets)
            gas, air = (self._sheet.show(heat, kinds.HEAT_FLOW) for heat in (given, taken))
            self._sheet.warn(
                f"the design data of heater {self.name} miss their heat balance: "
                f"the gas gives {gas} and the air takes {air}; check {keys} and the design flows"
            )

    @cached_property
    def exit_temperature(self) -> float:
        """Without leakage (eq. 5-6-1)."""
        terms = self.air_temperature_term + self.gas_temperature_term + self.gas_flow_term + self.x_ratio_term
        corrected = self.tested.exit_temperature + terms
        if not self._air_inlet < corrected < self.design.temperature("gas_inlet"):
            raise Impossible(
                f"the corrections take heater {self.name} to {kinds.TEMPERATURE.show_both(corrected)}, outside its "
                "design inlet temperatures; the test is too far from design for these curves"
            )
        return corrected

    @cached_property
    def air_outlet(self) -> float:
        """Eq. 5-6-10; for a tri-sector heater, the mean."""
        heat = self._gas.rise(self.exit_temperature, self.design.temperature("gas_inlet"))
        outlet = self._air.after(self._air_inlet, heat * self.gas_flow / self.air_flow)
        if outlet >= self.design.temperature("gas_inlet"):
            raise Impossible(
                f"the corrected air would leave heater {self.name} at {kinds.TEMPERATURE.show_both(outlet)}, hotter "
                "than the gas enters; check the design flows"
            )
        return outlet

    def leakage_factor(self, *, for_temperature: bool = True) -> float:
        """Eqs. 5-6-11 and 5-6-12: for the pressure differences and, unless it is left out, the air's temperature."""
        factor = 0.0
        for sector, part in self.tested.leakage_shares.items():
            key = f"{sector}_to_gas_pressure_difference"
            inlet = f"{sector}_inlet"
            ratio = getattr(self.design, key) / self.tested.draft(key)
            if for_temperature:
                ratio = ratio * self.tested.mean(inlet) / self.design.temperature(inlet)
            factor += part * sqrt(ratio)
        return self.tested.line("Factor on the leakage", kinds.NUMBER, "eqs. 5-6-11, 5-6-12", factor)

    @cached_property
    def leakage_flow(self) -> float:
        return self.leakage_factor() * self.tested.leakage_flow

    @property
    def leakage(self) -> float:
        """A fraction of the design gas flow (§5-6.3)."""
        return self.leakage_flow / self.gas_flow

    def pressure_drop(self, stream: str) -> float:
        """Of "gas" or a sector."""
        factors = self.drop_factors(stream)
        return math.prod(factors.values(), start=self.tested.draft(f"{stream}_pressure_drop"))

    def drop_factors(self, stream: str) -> dict[str, float]:
        """The gas outlet temperature is the measured one, with leakage."""
        tested = self.tested
        design = self.design
        ends = (f"{stream}_inlet", f"{stream}_outlet")
        if stream == "gas":
            flows = self.gas_flow / tested.gas_flow
            exponent = design.gas_flow_exponent
        else:
            flows = design.flow(ends[1]) / tested.sector_flow(stream)
            exponent = design.air_flow_exponent
        temperatures = sum(map(design.temperature, ends)) / sum(map(tested.mean, ends))
        return drop_factors(flows, _EXPONENT if exponent is None else exponent, temperatures)
