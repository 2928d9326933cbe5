"""The limits and rules of conduct of PTC 30.1. Scatter about the mean never rejects a run (§3-8.3.2(a))."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from steadyrun.methods.acc import full_speed, in_leakage, series, shortfalls
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.requirements import Conduct, Headline, Limit, OwnRule, Series, Shift, constant

_VARIATION = "PTC 30.1 §3-8.3.2(a)"
WIND = "PTC 30.1 §3-8.3.2(a)(4)"
DISTANCE = "PTC 30.1 §3-8.3.2(b)"

_STRICTLY = 1e-9
"""A reading equal to a bound meets it, so a bound that the code excludes is drawn in by this much."""
MEAN_WIND = 5.0  # m/s
_MINUTE_WIND = 7.0 - _STRICTLY  # m/s
AIR_BAND = 10.0  # K
COLDEST_AIR = 278.15 + _STRICTLY  # K
SHARE_BAND = 0.10
_MAKEUP_DRIFT = 0.01
"""Of the design steam flow: a change that the condensate's meter could not tell from its own error (§4-4.7)."""
RUN_LENGTH = timedelta(hours=1)
_MINUTE = timedelta(minutes=1)

# The most uncertainty that a code test may have (§1-3).
CAPABILITY_TARGET = 0.04
_TEMPERATURE_TARGET = 0.3  # K
_OXYGEN_TARGET = 2.6e-9

# The first five have the name of the criterion that watches the same limit where the input is a signal.
INLET_AIR_RANGE = OwnRule("inlet_air_range", "run", "The inlet air is near design, and above 5 °C", DISTANCE)
FLOW_RANGE = OwnRule("condensate_flow_range", "run", "The condensate flow is within 10 % of design", DISTANCE)
FAN_POWER_RANGE = OwnRule("fan_power_range", "run", "The fan power is within 10 % of design", DISTANCE)
WIND_MEAN = OwnRule("wind_mean", "run", "The mean wind at the top is at most 5 m/s", WIND)
MAKEUP_FLOW = OwnRule("makeup_flow", "run", "The makeup flow is at most its design value", DISTANCE)
HEAT_BALANCE = OwnRule("heat_balance", "run", "A steam flow by heat balance is known to 2 %", "PTC 30.1 §4-4.7")
RULES = (
    INLET_AIR_RANGE,
    FLOW_RANGE,
    FAN_POWER_RANGE,
    WIND_MEAN,
    MAKEUP_FLOW,
    HEAT_BALANCE,
    full_speed.FANS_RUNNING,
    full_speed.FAN_SPEED,
    in_leakage.AIR_IN_LEAKAGE,
    *shortfalls.RULES,
)

CONDUCT = Conduct(
    stabilisation=RUN_LENGTH,
    shortest_run=RUN_LENGTH,
    fewest_readings=60,
    reading_interval=_MINUTE,
    runs=6,
    days=2,
    needs_uncertainty=True,
    sources={
        "stabilisation": "steadyrun's default, not the code's: one run's length; PTC 30.1 §3-8.3.1 sets no time",
        "systematic_uncertainty": "PTC 30.1 §1-3",
        "shortest_run": "PTC 30.1 §3-8.5.1",
        "longest_run": "steadyrun's default, not the code's: no longest run",
        "fewest_readings": "PTC 30.1 §3-8.5.3: one a minute for an hour",
        "reading_interval": "PTC 30.1 §3-8.5.3",
        "runs": "PTC 30.1 §3-8.5.2",
        "days": "PTC 30.1 §3-8.5.2",
        "uncertainty_target": "PTC 30.1 §1-3",
        "repeatability": "PTC 30.1 §5-10 has no rule: scatter between runs widens the uncertainty",
    },
)


def _flow(inputs: Inputs) -> tuple[str | Series, Shift | None]:
    """What the limits on condensate flow watch: the meters, unless only a heat balance is live."""
    metered = inputs.condensate.flow
    stated = inputs.exhaust_steam.flow
    if metered is None or (stated is not None and not math.isnan(metered)):
        return "exhaust_steam.flow", None
    return series.condensate_balance(inputs), series.storage(inputs.condensate_tank)


def limits(inputs: Inputs) -> Iterator[Limit]:
    flow, storage = _flow(inputs)
    for name, subject, limit, shift in (
        ("condensate_flow_drift", flow, "2 %rel", storage),
        ("inlet_air_drift", "inlet_air_temperature", "3 delta_degC", None),
        ("initial_temperature_difference_drift", series.INITIAL_DIFFERENCE, "5 %rel", None),
    ):
        yield Limit(name=name, subject=subject, rule="drift", limit=(limit,), shift=shift, source=_VARIATION)
    yield from _wind_limits(inputs)
    yield from _distances(inputs, flow, storage)
    yield from _makeup_limits(inputs)
    if (weakest := series.weakest_fan(inputs.fans)) is not None:
        rule = full_speed.FANS_RUNNING
        yield replace(_distance(rule.name, weakest, full_speed.LEAST_LOAD, None), source=rule.source)


def _wind_limits(inputs: Inputs) -> Iterator[Limit]:
    """Without a signal the test lacks its anemometer, which is said once."""
    wind = None if inputs.wind is None else series.WIND_AT_TOP
    mean = Limit(
        name="wind_mean", subject=wind, rule="bounds", high=MEAN_WIND, average="window", source=WIND, mandatory=False
    )
    yield mean
    yield replace(mean, name="wind_one_minute", high=_MINUTE_WIND, average=_MINUTE)


def _makeup_limits(inputs: Inputs) -> Iterator[Limit]:
    """A constant makeup is held to its limit by the calculation, and the rule `makeup` asks for that limit."""
    if inputs.makeup is None:
        return
    most = constant(inputs.reference.makeup_flow)
    yield replace(_distance("makeup_flow", None if most is None else "makeup.flow", None, most), mandatory=False)
    if math.isnan(inputs.makeup.flow) and (design_flow := constant(inputs.reference.exhaust_steam.flow)):
        yield Limit(
            name="makeup_drift",
            subject="makeup.flow",
            rule="drift",
            limit=(f"{_MAKEUP_DRIFT * design_flow:.6g} kg/s",),
            source=f"{DISTANCE}(4) asks for a stable flow; 1 % of the design steam flow is steadyrun's default",
        )


def _distance(
    name: str, subject: str | Series | None, low: float | None, high: float | None, shift: Shift | None = None
) -> Limit:
    """These hold at all times, so each one-minute mean is tested."""
    return Limit(
        name=name,
        subject=subject,
        rule="bounds",
        low=low,
        high=high,
        average=_MINUTE,
        shift=shift,
        steadiness=False,
        source=DISTANCE,
    )


def _distances(inputs: Inputs, flow: str | Series, storage: Shift | None) -> Iterator[Limit]:
    reference = inputs.reference
    low = 1 - SHARE_BAND
    high = 1 + SHARE_BAND
    if air := constant(reference.inlet_air_temperature):
        yield _distance("inlet_air_range", "inlet_air_temperature", max(air - AIR_BAND, COLDEST_AIR), air + AIR_BAND)
    if design_flow := constant(reference.exhaust_steam.flow):
        yield _distance("condensate_flow_range", flow, low * design_flow, high * design_flow, storage)
    if air and constant(reference.barometric_pressure) and (power := constant(reference.fan_power)):
        yield _distance("fan_power_range", series.corrected_fan_power(inputs), low * power, high * power)


def headlines(inputs: Inputs) -> list[Headline]:
    """`predicted_pressure` is none of them: it rises as the unit gets better, and is no pressure achieved."""
    reference = inputs.reference
    condensate = inputs.condensate
    pressure = constant(reference.exhaust_steam.pressure)
    found = [
        Headline("capability", "Capability", 1.0, "higher", CAPABILITY_TARGET),
        Headline(
            "corrected_pressure",
            "Exhaust pressure at the guarantee point",
            pressure,
            "lower",
            uncorrected="exhaust_pressure",
            side=True,  # it only restates the capability, and may be off the curves where that is not
            repeat=False,
        ),
    ]
    # A reading that is taken only for information must not hold the test to an uncertainty limit.
    if condensate.temperature is not None and reference.condensate_temperature_curves is not None:
        guarantee = constant(reference.condensate_temperature)
        title = "Corrected condensate temperature"
        found.append(
            Headline(
                "corrected_condensate_temperature",
                title,
                guarantee,
                "higher",
                _TEMPERATURE_TARGET,
                uncorrected="condensate_temperature",
                side=True,
            )
        )
    if condensate.dissolved_oxygen is not None and reference.dissolved_oxygen is not None:
        guarantee = constant(reference.dissolved_oxygen)
        found.append(Headline("dissolved_oxygen", "Dissolved oxygen", guarantee, "lower", _OXYGEN_TARGET, side=True))
    return found
