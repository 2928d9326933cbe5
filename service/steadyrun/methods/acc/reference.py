"""The guarantee point and the vendor's data (PTC 30.1 §5-4)."""

from dataclasses import dataclass
from typing import Annotated

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import Area, Fraction, MassFlow, Power, Pressure, SpecificEnergy, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.tracing import is_traced
from steadyrun.core.units import Kind, kinds, parse_unit
from steadyrun.methods.acc.curves import VendorCurves, flow_scale
from steadyrun.methods.curve_readings import OnCurve, curve_reading
from steadyrun.methods.sheet import present
from steadyrun.methods.tables import above_zero, one_of, under
from steadyrun.physics.curves import unit_faults

CondenserPressure = Annotated[float, Measured(kinds.CONDENSER_PRESSURE, 0)]
Concentration = Annotated[float, Measured(kinds.PARTS_PER_BILLION, 0)]
_Exponent = Annotated[float, Measured(kinds.NUMBER, 0, 1)]
_Coefficient = Annotated[float, Measured(kinds.HEAT_TRANSFER_COEFFICIENT, 0)]
_Slope = Annotated[float, Measured(kinds.EXPANSION_SLOPE)]

POSITIVE_SLOPE = "a positive slope means that entropy falls in the turbine; it is typically -1000 K to -3000 K"
_FLOW = (kinds.MASS_FLOW, kinds.PERCENT)
_AXES = {
    "pressure_curves": ((kinds.TEMPERATURE,), _FLOW, (kinds.CONDENSER_PRESSURE,)),
    "flow_curves": ((kinds.TEMPERATURE,), (kinds.CONDENSER_PRESSURE,), _FLOW),
    "condensate_temperature_curves": ((kinds.CONDENSER_PRESSURE,), _FLOW, (kinds.TEMPERATURE,)),
}


def _kind_of_axis(unit: str, allowed: tuple[Kind, ...]) -> Kind:
    return next(kind for kind in allowed if kind.unit("si").dimension == parse_unit(unit).dimension)


@dataclass(frozen=True, kw_only=True)
class DesignSteam:
    flow: MassFlow
    pressure: CondenserPressure
    quality: Fraction | None = None
    enthalpy: SpecificEnergy | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "quality", "enthalpy")
        yield from above_zero(self, "flow", "pressure", "quality")


@dataclass(frozen=True, kw_only=True)
class TurbineInlet:
    """The design state entering the low-pressure turbine."""

    pressure: Pressure
    temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Reference:
    barometric_pressure: Pressure
    inlet_air_temperature: Temperature
    exit_air_temperature: Temperature
    fan_power: Power
    surface_area: Area
    heat_transfer_coefficient: _Coefficient
    exhaust_steam: DesignSteam
    heat_transfer_exponent: _Exponent = 0.45
    friction_exponent: _Exponent = 0.33
    expansion_line_slope: _Slope | None = None
    turbine_inlet: TurbineInlet | None = None
    pressure_curves: VendorCurves | None = None
    flow_curves: VendorCurves | None = None
    condensate_temperature_curves: VendorCurves | None = None
    condensate_temperature: Temperature | None = None
    dissolved_oxygen: Concentration | None = None
    makeup_flow: MassFlow | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "barometric_pressure", "fan_power", "surface_area", "heat_transfer_coefficient")
        if self.exit_air_temperature <= self.inlet_air_temperature:
            yield "exit_air_temperature", "must be above inlet_air_temperature; take both from the vendor's data sheet"
        if self.expansion_line_slope is not None and self.expansion_line_slope > 0:
            yield "expansion_line_slope", POSITIVE_SLOPE
        yield from one_of(self, "pressure_curves", "flow_curves")
        for key, axes in _AXES.items():
            if (curves := getattr(self, key)) is None:
                continue
            for axis, allowed in zip(("x_unit", "y_unit", "z_unit"), axes, strict=True):
                yield from unit_faults(f"{key}.{axis}", getattr(curves, axis), *allowed)
            if key != "condensate_temperature_curves":
                yield from under(key, curves.order_faults())

    def curve_flow(self, air_temperature: float, pressure: float) -> float:
        """The kg/s that the guaranteed condenser takes at this K and Pa."""
        if curves := self.pressure_curves:
            flow = self._read("pressure_curves", air_temperature, pressure, for_y=True)
            return flow * flow_scale(curves.y_unit, self.exhaust_steam.flow)
        assert self.flow_curves is not None
        flow = self._read("flow_curves", air_temperature, pressure)
        return flow * flow_scale(self.flow_curves.z_unit, self.exhaust_steam.flow)

    def curve_pressure(self, air_temperature: float, flow: float) -> float:
        """The Pa that the guaranteed condenser holds at this K and kg/s."""
        if curves := self.pressure_curves:
            return self._read("pressure_curves", air_temperature, self._on_axis(flow, curves.y_unit))
        assert self.flow_curves is not None
        return self._read("flow_curves", air_temperature, self._on_axis(flow, self.flow_curves.z_unit), for_y=True)

    def curve_condensate_temperature(self, pressure: float, flow: float) -> float:
        """The K of the guaranteed condenser's condensate at this Pa and kg/s."""
        curves = self.condensate_temperature_curves
        assert curves is not None
        return self._read("condensate_temperature_curves", pressure, self._on_axis(flow, curves.y_unit))

    def _on_axis(self, flow: float, unit: str) -> float:
        return flow / flow_scale(unit, self.exhaust_steam.flow)

    def _read(self, key: str, x: float, entry: float, *, for_y: bool = False) -> float:
        """A family's z where y is the `entry`, or else its y where z is."""
        curves: VendorCurves = getattr(self, key)
        at = (present(x), present(entry))
        try:
            value = curves.y_for(*at) if for_y else curves.value(*at)
        except Impossible as error:
            raise Impossible(f"reference.{key}: {error}") from None
        if not is_traced(*at):
            return value
        x_kind, y_kind, z_kind = map(_kind_of_axis, (curves.x_unit, curves.y_unit, curves.z_unit), _AXES[key])
        z = float(entry if for_y else value)
        place = OnCurve(f"reference.{key}", curves, x_kind, z_kind, float(x), z, lambda _: curves.outlines())
        if for_y:
            return curve_reading(value, y_kind, place, (x, x_kind), (entry, z_kind))
        return curve_reading(value, z_kind, place, (x, x_kind), (entry, y_kind))
