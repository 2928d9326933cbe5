"""The vendor's model and curves, read at a point (PTC 4.4 §5-6.2). Values are SI, and pressures absolute."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.tracing import is_traced
from steadyrun.core.units import Kind, kinds, parse_unit
from steadyrun.core.units.table import RATIO
from steadyrun.methods.curve_readings import OnCurve, curve_reading, read_curve
from steadyrun.methods.guards import positive
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.methods.hrsg.vendor_inputs import Chart, axes, is_gauge, result_unit
from steadyrun.methods.ways import Stage
from steadyrun.physics.curves import Outline, spaced


def is_factor(chart: Chart) -> bool:
    return parse_unit(result_unit(chart)).dimension == RATIO


def chart_kind(guaranteed: Guaranteed, chart: Chart) -> Kind | None:
    """As what a chart's figures are read. A factor needs no kind."""
    if is_factor(chart):
        return None
    return guaranteed.kind if chart.absolute else guaranteed.difference


@dataclass(frozen=True)
class VendorPoint:
    """What the vendor expects where each variable has its `value`."""

    inputs: Inputs
    value: Callable[[str], float]

    def predict(self, guaranteed: Guaranteed) -> float:
        """The model's figure or else the reference value, times the curves in per cent, plus the others."""
        *_, (_, predicted) = self.stages(guaranteed)
        return positive(f"the prediction of reference.{guaranteed.curves_key}", predicted, guaranteed.difference)

    def stages(self, guaranteed: Guaranteed) -> Iterator[Stage]:
        """The reference value, and then the prediction as the model and each curve join it, by the curve's key."""
        base = guaranteed.value
        yield "reference", base
        if guaranteed.in_model:
            base = self._of_model(guaranteed)
            yield "the vendor's model", base
        factor = 1.0
        addition = 0.0
        for key, chart in guaranteed.curves.items():
            read = self.read(guaranteed, key, chart)
            if guaranteed.kind is kinds.TEMPERATURE and chart.absolute:
                addition += read - guaranteed.value
            elif chart.absolute or is_factor(chart):
                share = read / guaranteed.value if chart.absolute else read
                factor *= positive(f"reference.{guaranteed.curves_key}.{key}", share, kinds.PERCENT)
            else:
                addition += read
            yield key, base * factor + addition

    def read(self, guaranteed: Guaranteed, key: str, chart: Chart) -> float:
        kind = chart_kind(guaranteed, chart) or kinds.PERCENT
        arguments = [self._argument(variable, unit) for variable, unit in axes(key, chart).items()]
        return read_curve(f"reference.{guaranteed.curves_key}.{key}", chart, kind, *arguments)

    def _argument(self, variable: str, unit: str) -> tuple[float, Kind]:
        kind = self.inputs.variables[variable]
        return self._counted_as(variable, unit), kind.of_difference if is_gauge(unit) else kind

    def _of_model(self, guaranteed: Guaranteed) -> float:
        """On the sheet, a reading; in a chart, the model's section along its first variable."""
        value = self._by_model[guaranteed.name]
        point = self.in_model
        if not is_traced(*point.values()):
            return value
        assert guaranteed.model is not None
        columns = [column for column in guaranteed.model.columns if column.name in point]
        arguments = [self._argument(column.name, column.unit) for column in columns]
        first = columns[0]
        surface = self.inputs.reference.surface

        def section(readings: Sequence[float]) -> list[Outline]:
            ends = [*first.in_si().tolist(), *readings]
            points = [(x, surface.at(point | {first.name: x})[guaranteed.name]) for x in spaced(min(ends), max(ends))]
            return [("", points)]

        key = f"reference.model for {guaranteed.name}"
        place = OnCurve(
            key, guaranteed.model, arguments[0][1], guaranteed.kind, float(point[first.name]), value, section
        )
        return curve_reading(value, guaranteed.kind, place, *arguments)

    def beyond(self, guaranteed: Guaranteed) -> Iterator[str]:
        """The keys whose range the point is outside."""
        if guaranteed.in_model:
            surface = self.inputs.reference.surface
            yield from (f"reference.model in {variable}" for variable in surface.outside(self.in_model))
        for key, chart in guaranteed.curves.items():
            if not chart.covers(*self._on_axes(key, chart)):
                yield f"reference.{guaranteed.curves_key}.{key}"

    @cached_property
    def in_model(self) -> dict[str, float]:
        """The point, by the model's variables."""
        reference = self.inputs.reference
        assert reference.model is not None
        columns = [column for column in reference.model.columns if column.name in reference.surface.variables]
        return {column.name: self._counted_as(column.name, column.unit) for column in columns}

    @cached_property
    def _by_model(self) -> dict[str, float]:
        return self.inputs.reference.surface.at(self.in_model)

    def _on_axes(self, key: str, chart: Chart) -> list[float]:
        return [self._counted_as(variable, unit) for variable, unit in axes(key, chart).items()]

    def _counted_as(self, variable: str, unit: str) -> float:
        """Gauge, if the vendor's unit is."""
        return self.value(variable) - (self.inputs.vendor_barometer if is_gauge(unit) else 0.0)
