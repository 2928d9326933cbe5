"""The condenser's results, one correction at a time (PTC 30.1 §5-6)."""

from collections.abc import Iterator

from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.ways import Stage, Stages, multiplied

_CURVES = "correction.pressure_and_temperature"
FACTORS = {
    "correction.quality": "Steam quality",
    "correction.barometric_pressure": "Barometer",
    "correction.fan_power": "Fan power",
    _CURVES: "Pressure and air temperature",
}


def stages(inputs: Inputs, outcome: Outcome) -> Stages:
    reference = inputs.reference
    design = reference.exhaust_steam
    found = {name: estimate.value for name, estimate in outcome.estimates.items()}

    def capability() -> Iterator[Stage]:
        """The curves come first, so that every later stage lies near the guarantee point."""
        factors = {FACTORS[name]: found[name] for name in (_CURVES, *FACTORS)}
        return multiplied("Measured flow over the design flow", found["steam_flow"] / design.flow, factors)

    def pressure() -> Iterator[Stage]:
        """Each stage of the capability, read back from the curves."""
        _, (_, on_curves), *later = capability()
        yield "As measured", found["exhaust_pressure"]
        for title, share in [("Steam flow and air temperature", on_curves), *later]:
            yield title, reference.curve_pressure(reference.inlet_air_temperature, design.flow / share)

    def condensate() -> Iterator[Stage]:
        curve = reference.curve_condensate_temperature
        measured = found["condensate_temperature"]
        above_curve = measured - curve(found["exhaust_pressure"], found["steam_flow"])
        yield "As tested", measured
        yield "Exhaust pressure", above_curve + curve(design.pressure, found["steam_flow"])
        yield "Steam flow", above_curve + curve(design.pressure, design.flow)

    return {"capability": capability, "corrected_pressure": pressure, "corrected_condensate_temperature": condensate}
