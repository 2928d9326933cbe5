"""A preheat coil without condensation (PTC 4.3 §5-8). Temperatures are K, flows kg/s, heats J/kg and W."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.corrections import drop_factors, flow_axis, read_curve
from steadyrun.methods.air_heater.exchange import Exchange, Survey
from steadyrun.methods.air_heater.reference import CoilDesign
from steadyrun.methods.air_heater.requirements import SUPERHEAT
from steadyrun.methods.declarations import PTC_4_3, Declaration
from steadyrun.methods.guards import check_hotter, check_temperatures, positive
from steadyrun.methods.sheet import present
from steadyrun.methods.tables import stated, water_state
from steadyrun.physics import steam

_EFFECTIVENESS = PTC_4_3.step(
    "Air-side effectiveness", kinds.PERCENT, "§5-8.2.1, eq. 5-8-2", "E = (air out − air in) / (fluid in − air in)"
)
_X_RATIO = PTC_4_3.step("X-ratio", kinds.NUMBER, "§5-8.2.5, eq. 5-8-7", "(fluid in − fluid out) / (air out − air in)")
_METERED_AIR = PTC_4_3.measured("Air flow", kinds.MASS_FLOW, "§5-8.1")
_AIR_FLOW = PTC_4_3.step(
    "Air flow",
    kinds.MASS_FLOW,
    "§5-8.1",
    "that which enters the coil's heater; without one, fluid flow × Δh_fluid / Δh_air",
)
_DUTY = PTC_4_3.step("Duty", kinds.HEAT_FLOW, "§5-8", "air flow × (h(air out) − h(air in))")
_METERED_FLUID = PTC_4_3.measured("Fluid flow", kinds.MASS_FLOW, "§5-8.1")
_FLUID_FLOW = PTC_4_3.step("Fluid flow", kinds.MASS_FLOW, "§5-8", "duty / (h(fluid in) − h(fluid out))")
_CORRECTED_OUTLET = PTC_4_3.final(
    "Corrected air outlet temperature", kinds.TEMPERATURE, "§5-8.2, eq. 5-8-1", "air out + the four corrections"
)
_CORRECTED_DROP = PTC_4_3.final(
    "Corrected air pressure drop",
    kinds.DRAFT,
    "§5-8.3, eq. 5-8-8",
    "Δp × (design flow / test flow)^n × (T_in + T_out)_design / (T_in + T_out)_test, in absolute temperatures",
)
_TERMS = {
    "air_temperature": PTC_4_3.correction(
        "Correction for the entering air",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-8.2.2, eq. 5-8-4",
        "(design air in − air in) × (1 − E)",
    ),
    "fluid_temperature": PTC_4_3.correction(
        "Correction for the entering fluid",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-8.2.3, eq. 5-8-5",
        "(design fluid in − fluid in) × E",
    ),
    "air_flow": PTC_4_3.correction(
        "Correction for the air flow",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-8.2.4",
        "the vendor's curve at the test's air flow; 0 without one",
    ),
    "x_ratio": PTC_4_3.correction(
        "Correction for the X-ratio",
        kinds.TEMPERATURE_DIFFERENCE,
        "§5-8.2.5",
        "the vendor's curve at the test's X-ratio, less its value at a stated design X-ratio; 0 without a curve",
    ),
}


class Preheater:
    """One coil as tested. Each quantity is found when first asked for, so it needs only its own inputs."""

    def __init__(self, name: str, survey: Survey, heaters: Mapping[str, Exchange]) -> None:
        self._name = name
        self._survey = survey
        self._heaters = heaters
        self._coil = survey.inputs.coils[name]
        self._sheet = survey.sheet
        self._air_inlet = survey.means[f"{name}.air_inlet.temperature"]
        self._air_outlet = survey.means[f"{name}.air_outlet.temperature"]

    @cached_property
    def _heated_air(self) -> float:
        check_hotter(self._air_outlet, self._air_inlet, f"the air of coil {self._name} is not heated")
        return self._air_outlet

    @property
    def _air_rise(self) -> float:
        return self._heated_air - self._air_inlet

    @cached_property
    def _fluid_drop(self) -> float:
        """Refused if steam condenses, or water boils: its temperature then says nothing of its heat."""
        coil = self._coil
        inlet = coil.fluid_inlet.temperature
        outlet = coil.fluid_outlet.temperature
        check_temperatures(f"the fluid of coil {self._name}", inlet, outlet)
        check_hotter(inlet, outlet, f"the fluid of coil {self._name} is not cooled")
        check_hotter(outlet, self._air_inlet, f"the fluid outlet of coil {self._name} is not hotter than its air inlet")
        if coil.fluid == "steam" and self._outlet_pressure < steam.CRITICAL_PRESSURE:
            self._check_superheat(outlet - steam.saturation_temperature(self._outlet_pressure))
        elif coil.fluid == "water":
            water_state(f"the water of coil {self._name}", stated(coil.fluid_inlet.pressure), inlet, "water")
        return inlet - outlet

    @property
    def _outlet_pressure(self) -> float:
        outlet = self._coil.fluid_outlet.pressure
        return stated(self._coil.fluid_inlet.pressure) if outlet is None else outlet

    def _check_superheat(self, superheat: float) -> None:
        if superheat <= 0:
            raise Impossible(f"the steam of coil {self._name} condenses, which PTC 4.3 §5-8 does not cover")
        if superheat < self._coil.minimum_superheat:
            found, least = (
                self._sheet.show(value, kinds.TEMPERATURE_DIFFERENCE)
                for value in (superheat, self._coil.minimum_superheat)
            )
            message = f"the steam leaves coil {self._name} with {found} of superheat, less than {least}"
            self._sheet.breach(SUPERHEAT, message, self._survey.inputs.coil_result(self._name))

    @property
    def _heat_given(self) -> float:
        """By a kg of the fluid."""
        coil = self._coil
        drop = self._fluid_drop
        if coil.fluid == "other":
            return drop * positive("fluid_specific_heat", coil.fluid_specific_heat, kinds.SPECIFIC_HEAT)
        name = f"the {coil.fluid} of coil {self._name}"
        inlet = water_state(name, stated(coil.fluid_inlet.pressure), coil.fluid_inlet.temperature, coil.fluid)
        outlet = water_state(name, self._outlet_pressure, coil.fluid_outlet.temperature, coil.fluid)
        return positive(f"the enthalpy drop of {name}", inlet.enthalpy - outlet.enthalpy, kinds.SPECIFIC_ENERGY)

    @property
    def _heat_taken(self) -> float:
        """By a kg of air."""
        return enthalpy.air(self._survey.humidity).rise(self._air_inlet, self._heated_air)

    @property
    def _metered_fluid(self) -> float:
        return positive(f"coils.{self._name}.fluid_inlet.flow", self._coil.fluid_inlet.flow, kinds.MASS_FLOW)

    @cached_property
    def _air_flow(self) -> float:
        """Metered, or that entering the heater (§5-8.1), or by heat balance."""
        coil = self._coil
        if coil.air_outlet.flow is not None:
            return positive(f"coils.{self._name}.air_outlet.flow", coil.air_outlet.flow, kinds.MASS_FLOW)
        if coil.heater is not None:
            return self._heaters[coil.heater].entering_air_flow
        return self._metered_fluid * self._heat_given / self._heat_taken

    @property
    def _effectiveness(self) -> float:
        """Eq. 5-8-2."""
        fluid = self._coil.fluid_inlet.temperature
        check_temperatures(f"the fluid of coil {self._name}", fluid)
        check_hotter(fluid, self._air_outlet, f"the fluid inlet of coil {self._name} is not hotter than its air outlet")
        return self._air_rise / (fluid - self._air_inlet)

    def _put(self, name: str, declaration: Declaration, step: Callable[[], float]) -> float:
        return self._sheet.result(f"{self._name}.{name}", declaration.of(f"coil {self._name}"), step)

    def write(self) -> None:
        coil = self._coil
        self._put("air_side_effectiveness", _EFFECTIVENESS, lambda: self._effectiveness)
        x_ratio = self._put("x_ratio", _X_RATIO, lambda: self._fluid_drop / self._air_rise)
        if coil.has_flow:
            self._put("air_flow", _AIR_FLOW if coil.air_outlet.flow is None else _METERED_AIR, lambda: self._air_flow)
            duty = self._put("duty", _DUTY, lambda: self._air_flow * self._heat_taken)
            if coil.fluid_inlet.flow is not None:
                self._put("fluid_flow", _METERED_FLUID, lambda: self._metered_fluid)
            elif coil.fluid != "other" or coil.fluid_specific_heat is not None:
                self._put("fluid_flow", _FLUID_FLOW, lambda: duty / self._heat_given)
        if (design := self._survey.inputs.reference.coils.get(self._name)) is not None:
            self._write_corrected(design, x_ratio)
            self._write_pressure_drop(design)

    def _write_corrected(self, design: CoilDesign, x_ratio: float) -> None:
        """Eqs. 5-8-1 and 5-8-4. The fluid's term follows eq. 5-8-5: eq. 5-8-6 misprints its factor."""
        air = stated(design.air_inlet.temperature)
        fluid = stated(design.fluid_inlet.temperature)
        steps = {
            "air_temperature": lambda: (air - self._air_inlet) * (1 - self._effectiveness),
            "fluid_temperature": lambda: (fluid - self._coil.fluid_inlet.temperature) * self._effectiveness,
            "air_flow": lambda: self._air_flow_term(design),
            "x_ratio": lambda: self._x_ratio_term(design, x_ratio),
        }
        terms = [self._put(f"{name}_correction", _TERMS[name], step) for name, step in steps.items()]
        self._put("corrected_air_outlet_temperature", _CORRECTED_OUTLET, lambda: self._air_outlet + sum(terms))

    def _air_flow_term(self, design: CoilDesign) -> float:
        name = f"{self._name}.air_flow_correction"
        curve = design.air_flow_correction
        if curve is None:
            return self._without_curve(name)
        key = f"reference.coils.{name}"
        return read_curve(self._sheet, key, curve, flow_axis(curve, self._air_flow, stated(design.air_outlet.flow)))

    def _x_ratio_term(self, design: CoilDesign, x_ratio: float) -> float:
        name = f"{self._name}.x_ratio_correction"
        curve = design.x_ratio_correction
        x_ratio = present(x_ratio)  # a coil that condenses gets no corrected result, with or without a curve
        if curve is None:
            return self._without_curve(name)
        key = f"reference.coils.{name}"
        zero = 0.0 if design.x_ratio is None else read_curve(self._sheet, key, curve, design.x_ratio)
        return read_curve(self._sheet, key, curve, x_ratio) - zero

    def _without_curve(self, name: str) -> float:
        self._sheet.warn(f"{name} is taken as zero: give the vendor's curve in reference.coils.{name}")
        return 0.0

    def _write_pressure_drop(self, design: CoilDesign) -> None:
        key = f"coils.{self._name}.air_pressure_drop"
        outlet = design.air_outlet
        if self._coil.air_pressure_drop is None:
            return
        if not self._coil.has_flow or outlet.flow is None or outlet.temperature is None:
            self._sheet.warn(f"{key} is not corrected: that needs the air flow, and the design air outlet in full")
            return

        def corrected() -> float:
            designed = stated(design.air_inlet.temperature) + stated(outlet.temperature)
            temperatures = designed / (self._air_inlet + self._air_outlet)
            drop = positive(key, self._coil.air_pressure_drop, kinds.DRAFT)
            factors = drop_factors(stated(outlet.flow) / self._air_flow, design.air_flow_exponent, temperatures)
            return math.prod(factors.values(), start=drop)

        self._put("corrected_air_pressure_drop", _CORRECTED_DROP, corrected)
