"""Criteria, rules of conduct and headlines. PTC 4.1 leaves every limit on steadiness to the parties (§3.01)."""

import dataclasses
import math
from collections.abc import Iterator
from datetime import timedelta

from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.requirements import Conduct, Headline, Limit, constant

_BORROWED = "steadyrun's default, not the code's: PTC 4.1 sets no limit, so this one is from PTC 4.3 Table 3-2.1-1"

CONDUCT = Conduct(
    stabilisation=timedelta(hours=1),
    shortest_run=timedelta(hours=4),
    reading_interval=timedelta(minutes=15),
    runs=2,
    repeatability="agreed",
    load="heat_output",
    load_band=0.025,
    sources={
        "stabilisation": "PTC 4.1 §3.07: at least 1 h, and over 3 h for a heavy setting",
        "load": "PTC 4.1 §3.04.4 asks for runs near one load; 2.5 % from their mean is steadyrun's default",
        "shortest_run": "PTC 4.1 §3.08: preferred for pulverized coal, oil and gas; required for stokers and waste "
        "heat boilers",
        "fewest_readings": "steadyrun's default, not the code's",
        "reading_interval": "PTC 4.1 §3.10; 5 min for flow differentials (§3.10.1)",
        "runs": "PTC 4.1 §3.04.4",
        "days": "steadyrun's default, not the code's",
        "repeatability": "PTC 4.1 §3.04.4",
    },
)


def conduct(inputs: Inputs) -> Conduct:
    """The fuel left on a grate is hard to tell, so a stoker's input needs a longer run."""
    if inputs.by_heat_loss or not inputs.is_stoker:
        return CONDUCT
    hours = 10 if inputs.firing == "continuous_ash_stoker" else 24
    source = "PTC 4.1 §3.08.2: 24 h for a stoker by input-output, or at least 10 h if it discharges ash continuously"
    sources = CONDUCT.sources | {"shortest_run": source}
    return dataclasses.replace(CONDUCT, shortest_run=timedelta(hours=hours), sources=sources)


def limits(inputs: Inputs) -> Iterator[Limit]:
    solid = inputs.fuel.kind == "solid"
    if inputs.flue_gas is not None:
        yield from _steady("oxygen", "flue_gas.oxygen", *(("1.0 %", "0.5 %") if solid else ("0.4 %", "0.2 %")))
    steam = _signal_among({"main_steam.flow": inputs.main_steam.flow, "feedwater.flow": inputs.feedwater.flow})
    fuel = _signal_among({"fuel.flow": inputs.fuel.flow, "fuel.volume_flow": inputs.fuel.volume_flow})
    if steam is None and fuel is not None:  # the table accepts either flow as the sign of a steady load
        yield from _steady("fuel_flow", fuel, "2 %rel", "1 %rel")
    else:
        yield from _steady("steam_flow", steam, *(("4 %rel", "3 %rel") if solid else ("2 %rel", "1 %rel")))
    yield _step("air_temperature", _entering_air(inputs), "10 delta_degF")


def _signal_among(flows: dict[str, float | None]) -> str | None:
    return next((key for key, flow in flows.items() if flow is not None and math.isnan(flow)), None)


def _entering_air(inputs: Inputs) -> str:
    if inputs.air.preheated_temperature is not None:
        return "air.preheated_temperature"
    return "dry_bulb_temperature" if inputs.air.temperature is None else "air.temperature"


def _step(name: str, subject: str | None, limit: str) -> Limit:
    every = timedelta(minutes=1)
    return Limit(
        name=f"{name}_step",
        subject=subject,
        rule="step",
        limit=(limit,),
        every=every,
        source=_BORROWED,
        mandatory=False,
    )


def _steady(name: str, subject: str | None, step: str, wander: str) -> Iterator[Limit]:
    yield _step(name, subject, step)
    yield Limit(
        name=f"{name}_running_mean",
        subject=subject,
        rule="running_mean",
        limit=(wander,),
        average=timedelta(minutes=5),
        source=_BORROWED,
        mandatory=False,
    )


def headlines(inputs: Inputs) -> Iterator[Headline]:
    """The first efficiency must repeat (§3.04.4). The output follows the load, and its loss voids no run."""
    guarantee = constant(inputs.guarantee)
    if inputs.corrects:
        yield Headline("corrected_efficiency", "Corrected efficiency", guarantee, "higher", uncorrected="efficiency")
    title = f"Efficiency as tested, by {'heat loss' if inputs.by_heat_loss else 'input-output'}"
    yield Headline("efficiency", title, None if inputs.corrects else guarantee, "higher", repeat=not inputs.corrects)
    if inputs.fuel.is_metered or not inputs.lacking_for_output:
        yield Headline("heat_output", "Heat output", side=True, repeat=False)
