"""The quality of the exhaust steam (PTC 30.1 §4-4.3 and Appendix E)."""

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.acc.inputs import ExhaustSteam
from steadyrun.methods.acc.reference import POSITIVE_SLOPE, DesignSteam, Reference
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.tables import water_state
from steadyrun.physics import steam

_DEFAULT_SLOPE = PTC_30_1.constant("Typical slope of the expansion line", kinds.EXPANSION_SLOPE, "Appendix E", -1500.0)
_MOST_QUALITY = 1.1
"""An enthalpy above saturation gives a quality above 1, which still measures the heat. This is some 120 K above."""


def latent_heat(pressure: float) -> float:
    """J/kg at this Pa."""
    liquid, vapour = steam.saturated(pressure)
    return PTC_30_1.line("Latent heat", kinds.SPECIFIC_ENERGY, "§5-5.1", vapour.enthalpy - liquid.enthalpy)


def _possible(quality: float, cause: str) -> float:
    if not 0 < quality <= _MOST_QUALITY:
        raise Impossible(f"{cause} gives a quality of {quality:.4g}, which no turbine's exhaust has")
    return quality


def stated_quality(key: str, exhaust: ExhaustSteam | DesignSteam, pressure: float) -> float:
    """The quality that the table called `key` gives, as such or as an enthalpy at this Pa."""
    if exhaust.quality is not None:
        if not 0 < exhaust.quality <= 1:
            raise Impossible(f"{key}.quality is {exhaust.quality:.6g}; it must be above 0 and at most 1")
        return exhaust.quality
    assert exhaust.enthalpy is not None
    liquid, _ = steam.saturated(pressure)
    return _possible((exhaust.enthalpy - liquid.enthalpy) / latent_heat(pressure), f"{key}.enthalpy")


def design_quality(reference: Reference) -> float:
    quality = stated_quality("reference.exhaust_steam", reference.exhaust_steam, reference.exhaust_steam.pressure)
    return PTC_30_1.line("Design steam quality", kinds.NUMBER, "§4-4.3", quality)


def _design_end_point(reference: Reference) -> tuple[float, float]:
    """The design exhaust's J/kg and J/kg/K."""
    liquid, vapour = steam.saturated(reference.exhaust_steam.pressure)
    quality = design_quality(reference)
    enthalpy = liquid.enthalpy + quality * (vapour.enthalpy - liquid.enthalpy)
    entropy = liquid.entropy + quality * (vapour.entropy - liquid.entropy)
    return (
        PTC_30_1.line("Enthalpy of the design exhaust", kinds.SPECIFIC_ENERGY, "Appendix E", enthalpy),
        PTC_30_1.line("Entropy of the design exhaust", kinds.ENTROPY, "Appendix E", entropy),
    )


def expansion_line_slope(reference: Reference) -> float:
    """K: the given slope, else that from the turbine's inlet to the design exhaust, else the code's typical one."""
    if reference.expansion_line_slope is not None:
        if reference.expansion_line_slope > 0:
            raise Impossible(f"reference.expansion_line_slope: {POSITIVE_SLOPE}")
        return reference.expansion_line_slope
    if (given := reference.turbine_inlet) is None:
        return _DEFAULT_SLOPE
    inlet = water_state("reference.turbine_inlet", given.pressure, given.temperature, "steam")
    enthalpy, entropy = _design_end_point(reference)
    if inlet.enthalpy <= enthalpy or inlet.entropy >= entropy:
        raise Impossible(
            "reference.turbine_inlet does not expand to the design exhaust: enthalpy must fall and entropy must "
            "rise, so that the slope is negative; check both states"
        )
    return (inlet.enthalpy - enthalpy) / (inlet.entropy - entropy)


def quality_on_line(reference: Reference, slope: float, pressure: float) -> float:
    """Where the straight expansion line through the design exhaust meets this Pa (Appendix E, step 7)."""
    enthalpy, entropy = _design_end_point(reference)
    liquid, vapour = steam.saturated(pressure)
    reach = slope * (entropy - liquid.entropy) + liquid.enthalpy - enthalpy
    whole = slope * (vapour.entropy - liquid.entropy) + liquid.enthalpy - vapour.enthalpy
    return _possible(reach / whole, "the expansion line")
