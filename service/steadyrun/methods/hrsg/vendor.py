"""The vendor's model and curves, read at a point (PTC 4.4 §5-6.2). Values are SI, and pressures absolute."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.units import Kind, kinds, parse_unit
from steadyrun.core.units.table import RATIO
from steadyrun.methods.guards import positive
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.methods.hrsg.vendor_inputs import Chart, axes, is_gauge, result_unit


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
        base = self._by_model[guaranteed.name] if guaranteed.in_model else guaranteed.value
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
        name = f"the prediction of reference.{guaranteed.curves_key}"
        return positive(name, base * factor + addition, guaranteed.difference)

    def read(self, guaranteed: Guaranteed, key: str, chart: Chart) -> float:
        read: Callable[..., float] = chart.value
        return read(*self._on_axes(key, chart), chart_kind(guaranteed, chart))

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
