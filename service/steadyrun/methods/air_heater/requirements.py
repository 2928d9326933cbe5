"""The code's criteria, its rules of conduct, and the results that a test is about (PTC 4.3 §3)."""

from collections.abc import Iterator
from datetime import timedelta

from steadyrun.methods.air_heater.inputs import Inputs, plain_name
from steadyrun.methods.air_heater.performance import leakage_gaps
from steadyrun.methods.requirements import Conduct, Headline, Limit, OwnRule, constant
from steadyrun.physics.scatter import weighted_mean

_EVERY = timedelta(minutes=1)
_AVERAGE = timedelta(minutes=5)
_TABLE = "PTC 4.3 Table 3-2.1-1"
_STEP_SOURCE = f"{_TABLE}; the parties agree the reading interval, and 1 min is steadyrun's default, not the code's"
_MEAN_SOURCE = f"{_TABLE}; the parties agree the averaging period, and 5 min is steadyrun's default, not the code's"
_TEN_DEGREES = "10 delta_degF"

SUPERHEAT = OwnRule("superheat", "run", "A coil's steam has the superheat that its analysis needs", "PTC 4.3 §5-8")
RULES = (SUPERHEAT,)

CONDUCT = Conduct(
    stabilisation=timedelta(minutes=30),
    shortest_run=timedelta(hours=2),
    runs=2,
    repeatability="intervals",
    needs_uncertainty=True,
    sources={
        "stabilisation": "PTC 4.3 §3-3.1",
        "systematic_uncertainty": "PTC 4.3 §3-6",
        "shortest_run": "PTC 4.3 §3-3.2",
        "fewest_readings": "PTC 4.3 §3-3.2 (two traverses of each plane)",
        "runs": "PTC 4.3 §3-3.5",
        "repeatability": "PTC 4.3 §3-3.5",
    },
)


def _row(name: str, subject: str | None, short_term: str, long_term: str | None = None) -> Iterator[Limit]:
    yield Limit(
        name=f"{name}_step", subject=subject, rule="step", limit=(short_term,), every=_EVERY, source=_STEP_SOURCE
    )
    if long_term is not None:
        yield Limit(
            name=f"{name}_running_mean",
            subject=subject,
            rule="running_mean",
            limit=(long_term,),
            average=_AVERAGE,
            source=_MEAN_SOURCE,
        )


def limits(inputs: Inputs) -> Iterator[Limit]:
    """Table 3-2.1-1. A fuel of no stated kind takes the limits of coal."""
    coal = inputs.fuel.kind in (None, "solid")
    for name, coil in inputs.coils.items():
        for plane in coil.planes:
            yield from _row(f"{plain_name(name)}_{plane}", f"coils.{name}.{plane}.temperature", _TEN_DEGREES)
    if not inputs.heaters:
        return
    for name, heater in inputs.heaters.items():
        for plane in heater.planes:
            if plane.endswith("inlet"):
                yield from _row(f"{plain_name(name)}_{plane}", f"heaters.{name}.{plane}.temperature", _TEN_DEGREES)
        oxygen = None if heater.gas_inlet.oxygen is None else f"heaters.{name}.gas_inlet.oxygen"
        yield from _row(f"{plain_name(name)}_oxygen", oxygen, *(("1.0 %", "0.5 %") if coal else ("0.4 %", "0.2 %")))
    yield from _row("steam_flow", None, *(("4 %rel", "3 %rel") if coal else ("2 %rel", "1 %rel")))
    if coal:
        yield from _row("mill_air", None, _TEN_DEGREES, _TEN_DEGREES)
    # Note 6: the fuel flow's limits are for furnaces and for oil and gas, not for a coal-fired boiler.
    if inputs.fuel.flow is not None and not (coal and inputs.boiler.output is not None):
        yield from _row("fuel_flow", "fuel.flow", "2 %rel", "1 %rel")


def _unit_guarantee(inputs: Inputs, key: str) -> float | None:
    designs = [inputs.reference.of(name) for name in inputs.heaters]
    if any(getattr(design, key) is None for design in designs):
        return None
    return constant(weighted_mean((getattr(design, key), design.flow("gas_inlet")) for design in designs))


def headlines(inputs: Inputs) -> Iterator[Headline]:
    """The code sets no uncertainty target: the parties agree one (§3-6)."""
    if inputs.heaters:
        yield from _unit_headlines(inputs)
    for name, heater in inputs.heaters.items():
        design = inputs.reference.of(name)
        if design.gas_inlet is None or not inputs.has_flows(name):
            continue
        for stream in ("gas", *heater.sectors):
            key = f"{stream}_pressure_drop"
            if None not in (getattr(heater, key), getattr(design, key)) and design.has(f"{stream}_outlet"):
                title = f"Corrected {key.replace('_', ' ')}, heater {name}"
                yield Headline(f"{name}.corrected_{key}", title, constant(getattr(design, key)), "lower", side=True)
    for name in inputs.coils:
        if (coil := inputs.reference.coils.get(name)) is None:
            yield Headline(f"{name}.air_side_effectiveness", f"Effectiveness, coil {name}", better="higher", side=True)
        else:
            title = f"Corrected air outlet temperature, coil {name}"
            guarantee = constant(coil.air_outlet.temperature)
            yield Headline(f"{name}.corrected_air_outlet_temperature", title, guarantee, "higher", side=True)


def _unit_headlines(inputs: Inputs) -> Iterator[Headline]:
    corrected = all(inputs.reference.of(name).gas_inlet is not None for name in inputs.heaters)
    if corrected:
        guarantee = _unit_guarantee(inputs, "exit_temperature_without_leakage")
        yield Headline(
            "corrected_exit_temperature",
            "Corrected exit gas temperature",
            guarantee,
            "lower",
            uncorrected="exit_temperature_without_leakage",
        )
    else:
        yield Headline("exit_temperature_without_leakage", "Exit gas temperature without leakage", better="lower")
    if corrected and not any(leakage_gaps(inputs, name) for name in inputs.heaters):
        yield Headline(
            "corrected_leakage", "Corrected leakage", _unit_guarantee(inputs, "leakage"), "lower", uncorrected="leakage"
        )
    else:
        yield Headline("leakage", "Leakage", better="lower")
