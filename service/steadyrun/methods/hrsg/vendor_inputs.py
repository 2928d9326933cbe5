"""The tables in which the vendor predicts: curves, and one run's prediction. Also the variables that they may use."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import MassFlow, Temperature
from steadyrun.core.units import Kind, UnitError, kinds, parse_unit
from steadyrun.methods.hrsg.water_inputs import Stream
from steadyrun.methods.tables import above_zero
from steadyrun.physics.curves import Curve, Family, unit_faults

Variables = Mapping[str, Kind]
GAS_VARIABLES = {
    "exhaust_flow": kinds.MASS_FLOW,
    "exhaust_temperature": kinds.TEMPERATURE,
    "exhaust_moisture": kinds.PERCENT,
    "exhaust_oxygen": kinds.PERCENT,
    "exhaust_carbon_dioxide": kinds.PERCENT,
    "exhaust_nitrogen": kinds.PERCENT,
    "exhaust_argon": kinds.PERCENT,
    "duct_burner_heat_input": kinds.HEAT_FLOW,
    "barometric_pressure": kinds.PRESSURE,
    "dry_bulb_temperature": kinds.TEMPERATURE,
}
_SHORT_FAMILY = "exhaust_flow_and_temperature"


@dataclass(frozen=True, kw_only=True)
class VendorCurve(Curve):
    """A curve that gives a factor or an addition; or, if it is `absolute`, the flow or temperature itself."""

    absolute: bool = False


@dataclass(frozen=True, kw_only=True)
class VendorFamily(Family):
    """A family that gives a factor or an addition; or, if it is `absolute`, the flow or temperature itself."""

    absolute: bool = False


Chart = VendorCurve | VendorFamily
Curves = dict[str, Chart]


@dataclass(frozen=True, kw_only=True)
class LevelPrediction:
    capacity: MassFlow | None = None
    steam_temperature: Temperature | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "capacity")


@dataclass(frozen=True, kw_only=True)
class BurnerPrediction:
    fuel_flow: MassFlow

    def faults(self) -> Faults:
        yield from above_zero(self, "fuel_flow")


@dataclass(frozen=True, kw_only=True)
class RunPrediction:
    """What the vendor's model gave for one run, and the exhaust that it was given."""

    exhaust_flow: MassFlow
    exhaust_temperature: Temperature
    levels: dict[str, LevelPrediction] = field(default_factory=dict)
    duct_burner: BurnerPrediction | None = None

    @property
    def values(self) -> dict[str, float]:
        """By the name that each has as a model's column."""
        found = {
            f"{name}.{key}": value
            for name, level in self.levels.items()
            for key, value in vars(level).items()
            if value is not None
        }
        if self.duct_burner is not None:
            found["duct_burner.fuel_flow"] = self.duct_burner.fuel_flow
        return found

    def faults(self) -> Faults:
        yield from above_zero(self, "exhaust_flow")


def variables_of(streams: Mapping[str, Stream]) -> dict[str, Kind]:
    """All that a prediction may depend on, the gas first."""
    return GAS_VARIABLES | dict(_stream_variables(streams)) | GAS_VARIABLES


def _stream_variables(streams: Mapping[str, Stream]) -> Iterator[tuple[str, Kind]]:
    for name, stream in streams.items():
        yield f"{name}_flow", kinds.MASS_FLOW
        if stream.pressure is not None:
            yield f"{name}_pressure", kinds.PRESSURE
        if stream.temperature is not None or stream.has_state:
            yield f"{name}_temperature", kinds.TEMPERATURE


def axes(key: str, chart: Chart) -> dict[str, str]:
    """The unit of each of a chart's variables: x, and a family's y."""
    if isinstance(chart, Curve):
        return {key: chart.x_unit}
    first, _, second = key.partition("_and_")
    return {first: chart.x_unit, "exhaust_temperature" if key == _SHORT_FAMILY else second: chart.y_unit}


def result_unit(chart: Chart) -> str:
    return chart.z_unit if isinstance(chart, Family) else chart.y_unit


def is_gauge(unit: str) -> bool:
    try:
        return parse_unit(unit).datum == "gauge"
    except UnitError:
        return False


def variable_faults(key: str, variable: str, unit: str, variables: Variables) -> Faults:
    """A stream's pressure may be gauge."""
    may_be_gauge = variables[variable] is kinds.PRESSURE and variable not in GAS_VARIABLES
    if not (may_be_gauge and is_gauge(unit)):
        yield from unit_faults(key, unit, variables[variable])


def curve_faults(curves: Curves, variables: Variables, kind: Kind) -> Faults:
    """`kind` is that of what they predict."""
    as_correction = (kinds.TEMPERATURE_DIFFERENCE,) if kind is kinds.TEMPERATURE else (kind, kinds.PERCENT)
    for key, chart in curves.items():
        is_family = isinstance(chart, Family)
        units = axes(key, chart)
        unknown = [variable for variable in units if variable not in variables]
        if (is_family and key in variables) or (not is_family and unknown and "_and_" in key):
            yield key, "a family with z and z_unit stands under X_and_Y, and a single curve under one variable"
        elif unknown:
            advice = suggest(unknown[0], [*variables, _SHORT_FAMILY])
            yield key, f"is not a variable that the inputs give; {advice}"
        elif is_family and len(units) < 2:
            yield key, "a family needs two different variables"
        else:
            for axis, (variable, unit) in zip("xy", units.items(), strict=False):
                yield from variable_faults(f"{key}.{axis}_unit", variable, unit, variables)
            allowed = (kind,) if chart.absolute else as_correction
            yield from unit_faults(f"{key}.{'z' if is_family else 'y'}_unit", result_unit(chart), *allowed)
