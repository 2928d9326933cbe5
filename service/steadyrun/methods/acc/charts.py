"""The test point on the vendor's curves, and the correction factors."""

from steadyrun.core.units import kinds
from steadyrun.methods.acc.curves import flow_scale
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.reference import Reference
from steadyrun.methods.acc.stages import FACTORS
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import Absent


def charts(inputs: Inputs, outcome: Outcome) -> list[Chart]:
    return [_on_curves(inputs.reference, outcome), *_corrections(outcome)]


def _error(outcome: Outcome, name: str) -> float:
    uncertainty = outcome.estimates[name].uncertainty
    return uncertainty.total if uncertainty else 0.0


def _test_point(outcome: Outcome, name: str, title: str) -> list[Trace]:
    found = outcome.estimates
    if name not in found or "inlet_air_temperature" not in found:
        return []
    errors = (_error(outcome, name),) if found[name].uncertainty else ()
    return [Trace(title, "points", (found["inlet_air_temperature"].value,), (found[name].value,), errors)]


def _on_curves(reference: Reference, outcome: Outcome) -> Chart:
    """In the vendor's own axes. The test point is drawn even where it is off the curves."""
    design = reference.exhaust_steam
    curves = reference.pressure_curves or reference.flow_curves
    assert curves is not None
    if reference.pressure_curves:
        axis = Axis("Exhaust pressure", kinds.CONDENSER_PRESSURE)
        guaranteed = design.pressure
        scale = 1.0
        label = "flow"
        points = _test_point(outcome, "exhaust_pressure", "Test point")
    else:
        axis = Axis("Steam flow", kinds.MASS_FLOW)
        guaranteed = design.flow
        scale = flow_scale(curves.z_unit, design.flow)
        label = "exhaust"
        points = _test_point(outcome, "curve_steam_flow", "Curves at the test pressure")
        points += _test_point(outcome, "steam_flow", "Test point")
    lines = [
        Trace(f"{name} {label}", "guide", tuple(x for x, _ in line), tuple(z * scale for _, z in line))
        for name, line in ([] if isinstance(scale, Absent) else curves.outlines())
    ]
    if not isinstance(guaranteed, Absent) and not isinstance(reference.inlet_air_temperature, Absent):
        points.insert(0, Trace("Guarantee point", "points", (reference.inlet_air_temperature,), (guaranteed,)))
    air = Axis("Inlet air temperature", kinds.TEMPERATURE)
    return Chart("The test point on the vendor's curves", air, axis, (*lines, *points))


def _corrections(outcome: Outcome) -> list[Chart]:
    """Each factor less one, so that a bar's length is its effect."""
    if not (names := [name for name in FACTORS if name in outcome.estimates]):
        return []
    bars = Trace(
        "Correction",
        "bars",
        tuple(FACTORS[name] for name in names),
        tuple(outcome.estimates[name].value - 1 for name in names),
        tuple(_error(outcome, name) for name in names) if outcome.systematic_stated else (),
        tuple(f"× {outcome.estimates[name].value:.4f}" for name in names),
    )
    return [Chart("Correction factors", Axis("Corrected for"), Axis("Change of steam flow", kinds.PERCENT), (bars,))]
