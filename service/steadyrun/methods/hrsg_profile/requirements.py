"""The source has no rules for a test, so the limits are those of PTC 4.4 Table 3-5.3-1."""

import math
from collections.abc import Iterator

from steadyrun.methods.hrsg_profile.inputs import Inputs
from steadyrun.methods.method import method_named
from steadyrun.methods.requirements import Headline, Limit, OwnRule

_SOURCE = "PTC 4.4 Table 3-5.3-1"

POSSIBLE_PINCH = OwnRule("possible_pinch", "run", "The gas leaves the evaporator above saturation", "Ganesh §3.1")
RULES = (POSSIBLE_PINCH,)

CONDUCT = method_named("hrsg").conduct(None)
"""That of PTC 4.4, which depends on no input."""


def _limit(name: str, subject: str | None, *limit: str, source: str = _SOURCE) -> Limit:
    return Limit(name=name, subject=subject, rule="deviation", limit=limit, source=source, mandatory=False)


def limits(inputs: Inputs) -> Iterator[Limit]:
    drum_is_live = inputs.drum_pressure is not None and math.isnan(inputs.drum_pressure)
    yield _limit("exhaust_temperature", "exhaust.temperature", "10 delta_degF")
    yield _limit("drum_pressure", "drum_pressure" if drum_is_live else "steam.pressure", "2 %rel", "10 psi")
    yield _limit("feedwater_temperature", "feedwater.temperature", "5 delta_degF")
    if inputs.steam.temperature is not None:
        yield _limit("steam_temperature", "steam.temperature", "5 delta_degF")
    if inputs.steam.flow is not None:
        source = f"steadyrun's default, not the code's: the limit on feedwater flow in {_SOURCE}"
        yield _limit("steam_flow", "steam.flow", "2 %rel", source=source)
    for name in ("feedwater_flow", "turbine_power", "turbine_fuel_flow"):
        yield _limit(name, None, "2 %rel")


def headlines(inputs: Inputs) -> list[Headline]:
    """Runs must repeat in each headline, so flows and duties, which follow the load, lead only if nothing else can."""
    reference = inputs.reference
    has_flow = inputs.steam.flow is not None
    found = []
    if reference is not None and has_flow:
        found.append(Headline("steam_flow_deviation", "Steam flow, measured against expected", better="higher"))
    elif reference is not None:
        found.append(Headline("predicted.steam_flow", "Expected steam flow"))
    if inputs.gas_temperatures.evaporator_outlet is not None:
        found.append(Headline("measured.pinch_point", "Pinch point", better="lower", side=True))
    if inputs.economizer_outlet_temperature is not None:
        found.append(Headline("measured.approach_point", "Approach point", side=True))
    if not found and has_flow:
        found.append(Headline("measured.total_duty", "Heat recovered"))
    return found or [Headline("saturation_temperature", "Saturation temperature in the drum")]
