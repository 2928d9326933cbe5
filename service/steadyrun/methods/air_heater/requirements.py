"""The code's criteria, its rules of conduct, and the results that a test is about (PTC 4.3 §3)."""

import math
from collections.abc import Iterator
from datetime import timedelta

from steadyrun.methods.air_heater import guarantees, shortfalls
from steadyrun.methods.air_heater.inputs import Inputs, plain_name
from steadyrun.methods.requirements import Conduct, Headline, Limit, OwnRule, constant

_EVERY = timedelta(minutes=1)
_AVERAGE = timedelta(minutes=5)
_TABLE = "PTC 4.3 Table 3-2.1-1"
_STEP_SOURCE = f"{_TABLE}; the parties agree the reading interval, and 1 min is steadyrun's default, not the code's"
_MEAN_SOURCE = f"{_TABLE}; the parties agree the averaging period, and 5 min is steadyrun's default, not the code's"
_TEN_DEGREES = "10 delta_degF"

SUPERHEAT = OwnRule("superheat", "run", "A coil's steam has the superheat that its analysis needs", "PTC 4.3 §5-8")
RULES = (SUPERHEAT, *shortfalls.RULES)

CONDUCT = Conduct(
    stabilisation=timedelta(minutes=30),
    shortest_run=timedelta(hours=2),
    runs=2,
    repeatability="intervals",
    load="gas_flow",
    load_band=0.05,
    needs_uncertainty=True,
    within_checks=True,
    sources={
        "stabilisation": "PTC 4.3 §3-3.1",
        "systematic_uncertainty": "PTC 4.3 §3-6",
        "shortest_run": "PTC 4.3 §3-3.2",
        "fewest_readings": "PTC 4.3 §3-3.2 (two traverses of each plane)",
        "runs": "PTC 4.3 §3-3.5",
        "repeatability": "PTC 4.3 §3-3.5",
        "load": "PTC 4.3 §3-3.5 asks for runs at one condition; 5 % from their mean gas flow is steadyrun's default",
        "partial_rejection": "PTC 4.3 §3-3.4",
        "within_checks": "PTC 4.3 §4-5.1.3",
        "failed_points": "PTC 4.3 §4-5.5",
        "uncertainty_target": "PTC 4.3 §3-6",
    },
)


def _row(
    name: str, subject: str | None, short_term: str, long_term: str | None = None, *, mandatory: bool = True
) -> Iterator[Limit]:
    yield Limit(
        name=f"{name}_step",
        subject=subject,
        rule="step",
        limit=(short_term,),
        every=_EVERY,
        source=_STEP_SOURCE,
        mandatory=mandatory,
    )
    if long_term is not None:
        yield Limit(
            name=f"{name}_running_mean",
            subject=subject,
            rule="running_mean",
            limit=(long_term,),
            average=_AVERAGE,
            source=_MEAN_SOURCE,
            mandatory=mandatory,
        )


def limits(inputs: Inputs) -> Iterator[Limit]:
    """Table 3-2.1-1. A fuel of no stated kind takes the limits of coal."""
    coal = inputs.fuel.kind in (None, "solid")
    for name, coil in inputs.coils.items():
        for plane in coil.planes:
            key = f"coils.{name}.{plane}.temperature"
            yield from _row(f"{plain_name(name)}_{plane}", key, _TEN_DEGREES, mandatory=plane == "air_outlet")
    if not inputs.heaters:
        return
    for name, heater in inputs.heaters.items():
        for plane in heater.planes:
            if plane.endswith("inlet"):
                yield from _row(f"{plain_name(name)}_{plane}", f"heaters.{name}.{plane}.temperature", _TEN_DEGREES)
        oxygen = None if heater.gas_inlet.oxygen is None else f"heaters.{name}.gas_inlet.oxygen"
        yield from _row(f"{plain_name(name)}_oxygen", oxygen, *(("1.0 %", "0.5 %") if coal else ("0.4 %", "0.2 %")))
    yield from _firing_limits(inputs, coal=coal)


def _firing_limits(inputs: Inputs, *, coal: bool) -> Iterator[Limit]:
    """Either the steam or the fuel flow must be held (Note 3). The mill air only hints at a cause (Note 7)."""
    # Note 6: the fuel flow's limits are for furnaces and for oil and gas, not for a coal-fired boiler.
    fuel_flow = None if coal and inputs.boiler.output is not None else inputs.fuel.metered
    fuel_is_held = fuel_flow is not None and math.isnan(fuel_flow)
    steam_limits = ("4 %rel", "3 %rel") if coal else ("2 %rel", "1 %rel")
    yield from _row("steam_flow", None, *steam_limits, mandatory=not fuel_is_held)
    if coal:
        yield from _row("mill_air", None, _TEN_DEGREES, _TEN_DEGREES, mandatory=False)
    if fuel_flow is not None:
        yield from _row("fuel_flow", f"fuel.{inputs.fuel.flow_key}", "2 %rel", "1 %rel", mandatory=False)


def headlines(inputs: Inputs) -> Iterator[Headline]:
    """The code sets no uncertainty target: the parties agree one (§3-6)."""
    if inputs.heaters:
        yield from guarantees.of_the_unit(inputs)
    yield from guarantees.of_each_heater(inputs)
    for name in inputs.coils:
        result = inputs.coil_result(name)
        if (coil := inputs.reference.coils.get(name)) is None:
            yield Headline(result, f"Effectiveness, coil {name}", better="higher", side=True)
        else:
            title = f"Corrected air outlet temperature, coil {name}"
            yield Headline(result, title, constant(coil.air_outlet.temperature), "higher", side=True)
