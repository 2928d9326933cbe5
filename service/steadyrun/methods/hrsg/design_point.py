"""Slips in entering the vendor's curves and model, which would still give a plausible number."""

from collections.abc import Iterator
from contextlib import suppress

from steadyrun.core.errors import Impossible
from steadyrun.core.units import System, kinds, parse_quantity, parse_unit
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.methods.hrsg.vendor import VendorPoint, chart_kind, is_factor
from steadyrun.methods.hrsg.vendor_inputs import Chart, VendorFamily, axes, result_unit
from steadyrun.methods.outcome import Outcome

# Our choices. A guarantee lies at its own curves' origin, to within the reading of a chart.
_FLOW_TOLERANCE = 0.005
_TEMPERATURE_TOLERANCE = 1.5  # K
# No correction is this large over its whole range, though a chart of the flow or temperature itself is.
_ABSURD_SHARE = 0.5
_ABSURD_KELVINS = 80.0


def slips(inputs: Inputs, system: System) -> Iterator[str]:
    design = _design_conditions(inputs)
    point = VendorPoint(inputs, design.__getitem__)
    for guaranteed in inputs.reference.guaranteed.values():
        for key, chart in guaranteed.curves.items():
            with suppress(Impossible):
                yield from _misread(guaranteed, key, chart)
                if design.keys() >= axes(key, chart).keys():
                    found = _as_prediction(guaranteed, chart, point.read(guaranteed, key, chart))
                    yield from _off_guarantee(guaranteed, f"{guaranteed.curves_key}.{key}", found, system)
        if guaranteed.in_model:
            with suppress(Impossible):
                yield from _of_the_model(inputs, guaranteed, design, system)


def far_predictions(inputs: Inputs, outcome: Outcome) -> Iterator[str]:
    """No HRSG is so far from its design; this also catches a polynomial, which has no range to judge."""
    for guaranteed in inputs.reference.guaranteed.values():
        found = outcome.estimates.get(f"{guaranteed.level}.corrected_{guaranteed.key}")
        if found is None or not inputs.is_predicted(guaranteed):
            continue
        with suppress(Impossible):
            if _is_off(guaranteed, found.value, _ABSURD_SHARE / 2, _ABSURD_KELVINS):
                yield (
                    f"the measured {guaranteed.name} is far from the predicted one; check the units and the meaning "
                    f"of reference.{guaranteed.curves_key}, reference.model or inputs.predicted"
                )


def _design_conditions(inputs: Inputs) -> dict[str, float]:
    """Those that the plan states, in SI."""
    reference = inputs.reference
    own = {"exhaust_flow": reference.exhaust_flow, "barometric_pressure": reference.barometric_pressure}
    design = {name: value for name, value in own.items() if isinstance(value, float)}
    for name, written in reference.conditions.items():
        quantity = parse_quantity(written)
        with suppress(Impossible):
            barometer = inputs.vendor_barometer if quantity.unit.datum == "gauge" else 0.0
            design[name] = quantity.unit.to_si(quantity.value) + barometer
    return design


def _as_prediction(guaranteed: Guaranteed, chart: Chart, read: float) -> float:
    """What one chart alone would predict."""
    if chart.absolute:
        return read
    return guaranteed.value * read if is_factor(chart) else guaranteed.value + read


def _is_off(guaranteed: Guaranteed, value: float, share: float, kelvins: float) -> bool:
    allowed = kelvins if guaranteed.kind is kinds.TEMPERATURE else share * guaranteed.value
    return abs(value - guaranteed.value) > allowed


def _figures(chart: Chart) -> list[float]:
    """A chart's least and greatest, in its own unit. A polynomial has no range, and so none."""
    figures = [cell for row in chart.z for cell in row] if isinstance(chart, VendorFamily) else chart.y
    return [min(figures), max(figures)] if figures else []


def _misread(guaranteed: Guaranteed, key: str, chart: Chart) -> Iterator[str]:
    unit = parse_unit(result_unit(chart))
    if (kind := chart_kind(guaranteed, chart)) is not None:
        unit = kind.adopt(unit)
    ends = [_as_prediction(guaranteed, chart, unit.to_si(figure)) for figure in _figures(chart)]
    if not ends:
        return
    nearest = min(max(guaranteed.value, ends[0]), ends[1])
    if not _is_off(guaranteed, nearest, _ABSURD_SHARE, _ABSURD_KELVINS):
        return
    if chart.absolute:
        advice = "if it gives differences, remove absolute = true"
    elif is_factor(chart):
        advice = "a curve in per cent reads 100 at the design point, not 0"
    else:
        advice = "it is added to the guarantee; if it gives the value itself, add absolute = true"
    yield f"reference.{guaranteed.curves_key}.{key} is nowhere near its guarantee: {advice}"


def _off_guarantee(guaranteed: Guaranteed, key: str, found: float, system: System) -> Iterator[str]:
    if _is_off(guaranteed, found, _FLOW_TOLERANCE, _TEMPERATURE_TOLERANCE):
        predicted, stated = (guaranteed.kind.show(value, system) for value in (found, guaranteed.value))
        yield (
            f"at the design point reference.{key} predicts {predicted} for {guaranteed.name}, but {stated} is "
            "guaranteed; the corrected result is off by as much"
        )


def _of_the_model(inputs: Inputs, guaranteed: Guaranteed, design: dict[str, float], system: System) -> Iterator[str]:
    reference = inputs.reference
    if not (unstated := [name for name in reference.surface.variables if name not in design]):
        found = reference.surface.at(VendorPoint(inputs, design.__getitem__).in_model)[guaranteed.name]
        yield from _off_guarantee(guaranteed, "model", found, system)
        return
    column = reference.model.column(guaranteed.name) if reference.model else None
    assert column is not None
    if all(_is_off(guaranteed, value, _FLOW_TOLERANCE, _TEMPERATURE_TOLERANCE) for value in column.in_si()):
        yield (
            f"no run of reference.model gives the guarantee of {guaranteed.name}; to have the model checked at the "
            f"design point, give {', '.join(unstated)} under reference.conditions"
        )
