"""The design data: the [inputs.reference] table, and one heater's share of it."""

import dataclasses
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import MassFlow, MassRatio, Percent, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, UnitError, kinds, parse_unit
from steadyrun.methods.air_heater.planes import Draft
from steadyrun.methods.tables import needs, one_of, stated, under
from steadyrun.physics.curves import Curve, unit_faults
from steadyrun.physics.scatter import weighted_mean

Exponent = Annotated[float, Measured(kinds.NUMBER, 0, 3)]
Ratio = Annotated[float, Measured(kinds.NUMBER, 0)]
_ALTERNATIVES = (("x_ratio_correction", "x_ratio_factor"), ("gas_flow_correction", "gas_flow_factor"))


@dataclass(frozen=True, kw_only=True)
class DesignPlane:
    temperature: Temperature | None = None


@dataclass(frozen=True, kw_only=True)
class DesignStream(DesignPlane):
    flow: MassFlow | None = None

    def faults(self) -> Faults:
        if self.flow == 0:
            yield "flow", "a design flow must be above zero"


def is_relative(curve: Curve) -> bool:
    """Whether a flow curve's x is the percentage above design."""
    return parse_unit(curve.x_unit).name == "%"


def _flow_kind(curve: Curve) -> Kind:
    return kinds.PERCENT if is_relative(curve) else kinds.MASS_FLOW


def curve_faults(table: object, key: str, y_kind: Kind) -> Faults:
    """The units of a curve whose key says that it runs along an X-ratio, or else a flow."""
    curve = getattr(table, key)
    if not isinstance(curve, Curve):
        return
    try:
        parse_unit(curve.y_unit)
        x_kind = kinds.NUMBER if key.startswith("x_ratio") else _flow_kind(curve)
    except UnitError:  # the curve itself reports an unknown unit
        return
    yield from unit_faults(f"{key}.x_unit", curve.x_unit, x_kind)
    yield from unit_faults(f"{key}.y_unit", curve.y_unit, y_kind)


@dataclass(frozen=True, kw_only=True)
class Design:
    """One heater. Every key is optional, so that a heater's own table can override the common one."""

    gas_inlet: DesignStream | None = None
    gas_outlet: DesignPlane | None = None
    air_inlet: DesignPlane | None = None
    air_outlet: DesignStream | None = None
    primary_air_inlet: DesignPlane | None = None
    primary_air_outlet: DesignStream | None = None
    exit_temperature_without_leakage: Temperature | None = None
    air_to_gas_pressure_difference: Draft | None = None
    primary_air_to_gas_pressure_difference: Draft | None = None
    primary_leakage_share: Percent | None = None
    primary_to_secondary_leakage: Annotated[float, Measured(kinds.PERCENT, 0)] | None = None
    humidity_ratio: MassRatio | None = None
    gas_moisture: Percent | None = None
    gas_residue: Annotated[float, Measured(kinds.PERCENT, 0)] | None = None
    x_ratio_correction: Curve | Literal["model"] | None = None
    gas_flow_correction: Curve | Literal["model"] | None = None
    x_ratio_factor: Curve | None = None
    gas_flow_factor: Curve | None = None
    x_ratio: Ratio | None = None
    air_temperature_basis: Literal["composite", "secondary"] | None = None
    gas_flow_exponent: Exponent | None = None
    air_flow_exponent: Exponent | None = None
    leakage: Percent | None = None
    gas_pressure_drop: Draft | None = None
    air_pressure_drop: Draft | None = None
    primary_air_pressure_drop: Draft | None = None

    def faults(self) -> Faults:
        for additive, factor in _ALTERNATIVES:
            yield from one_of(self, additive, factor, required=False)
            yield from curve_faults(self, additive, kinds.TEMPERATURE_DIFFERENCE)
            yield from curve_faults(self, factor, kinds.NUMBER)

    def has(self, plane: str, key: str = "temperature") -> bool:
        return getattr(getattr(self, plane), key, None) is not None

    def temperature(self, plane: str) -> float:
        return stated(getattr(self, plane).temperature)

    def flow(self, plane: str) -> float:
        return stated(getattr(self, plane).flow)

    def air_flow(self, sectors: tuple[str, ...]) -> float:
        return sum(self.flow(f"{sector}_outlet") for sector in sectors)

    def mean_air_temperature(self, sectors: tuple[str, ...], end: Literal["inlet", "outlet"]) -> float:
        """Weighted by the design outlet flows."""
        return weighted_mean((self.temperature(f"{sector}_{end}"), self.flow(f"{sector}_outlet")) for sector in sectors)

    def gaps(self, name: str, sectors: tuple[str, ...]) -> Faults:
        """What the heater of this name, with these air streams, still lacks."""
        if len(sectors) > 1:
            yield from needs(self, f"for the tri-sector heater {name}", "primary_leakage_share")
        if self.gas_inlet is None:
            return
        wanted = [("gas_inlet", "temperature"), ("gas_inlet", "flow")]
        for sector in sectors:
            wanted += [(f"{sector}_inlet", "temperature"), (f"{sector}_outlet", "flow")]
        for plane, key in wanted:
            if not self.has(plane, key):
                yield f"{plane}.{key}", f"missing; it is needed to correct heater {name}"
        if "model" in (self.x_ratio_correction, self.gas_flow_correction):
            yield from needs(self, f'for the "model" of heater {name}', "exit_temperature_without_leakage")


@dataclass(frozen=True, kw_only=True)
class CoilDesign:
    air_inlet: DesignPlane
    fluid_inlet: DesignPlane
    air_outlet: DesignStream = field(default_factory=DesignStream)
    air_flow_correction: Curve | None = None
    x_ratio_correction: Curve | None = None
    x_ratio: Ratio | None = None
    air_flow_exponent: Exponent = 2.0

    def faults(self) -> Faults:
        for key in ("air_inlet", "fluid_inlet"):
            yield from under(key, needs(getattr(self, key), "to correct the coil", "temperature"))
        for key in ("air_flow_correction", "x_ratio_correction"):
            yield from curve_faults(self, key, kinds.TEMPERATURE_DIFFERENCE)
        if self.air_flow_correction is not None:
            yield from under("air_outlet", needs(self.air_outlet, "for air_flow_correction", "flow"))
        if self.x_ratio is not None:
            yield from needs(self, "for x_ratio to have a use", "x_ratio_correction")


def _present(table: Any, shape: Any) -> dict[str, Any]:
    return {key.name: value for key in dataclasses.fields(shape) if (value := getattr(table, key.name)) is not None}


@dataclass(frozen=True, kw_only=True)
class Reference(Design):
    heaters: dict[str, Design] = field(default_factory=dict)
    coils: dict[str, CoilDesign] = field(default_factory=dict)

    def key_of(self, heater: str, key: str) -> str:
        """Where a heater's design figure is written: in its own table, or in the common one."""
        own: object = self.heaters.get(heater)
        for name in key.split("."):
            own = getattr(own, name, None)
        return f"reference.{key}" if own is None else f"reference.heaters.{heater}.{key}"

    def of(self, heater: str) -> Design:
        """The common design with the heater's own keys laid over it. A curve of either form replaces both."""
        if heater not in self.heaters:
            return self
        merged = _present(self, Design)
        own = _present(self.heaters[heater], Design)
        for pair in _ALTERNATIVES:
            if own.keys() & pair:
                merged |= dict.fromkeys(pair)
        for key, value in own.items():
            both_planes = isinstance(value, DesignPlane) and key in merged
            merged[key] = dataclasses.replace(merged[key], **_present(value, value)) if both_planes else value
        return Design(**merged)
