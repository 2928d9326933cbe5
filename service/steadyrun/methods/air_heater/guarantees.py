"""The guarantees in [inputs.reference]: the headlines that judge them, and those that nothing can."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.performance import leakage_gaps
from steadyrun.methods.requirements import Headline, constant
from steadyrun.physics.scatter import weighted_mean


@dataclass(frozen=True)
class Guarantee:
    """One heater's design figure in SI, under `key`, for the corrected `result`. `gaps` are what that still needs."""

    key: str
    result: str
    title: str
    value: float | None
    gaps: list[str]
    better: Literal["higher", "lower"] = "lower"


def of_heater(inputs: Inputs, name: str) -> dict[str, Guarantee]:
    """By the result's name, whether or not the design has a figure for it."""
    heater = inputs.heaters[name]
    design = inputs.reference.of(name)
    basic = [] if design.gas_inlet else ["reference.gas_inlet"]
    has_air_outlets = not basic and all(design.has(f"{sector}_outlet") for sector in heater.sectors)
    found = [
        Guarantee(
            "exit_temperature_without_leakage",
            "corrected_exit_temperature",
            "Corrected exit gas temperature",
            design.exit_temperature_without_leakage,
            basic,
        ),
        Guarantee(
            "leakage", "corrected_leakage", "Corrected leakage", design.leakage, basic + leakage_gaps(inputs, name)
        ),
        Guarantee(
            "air_outlet.temperature",
            "corrected_air_outlet_temperature",
            "Corrected air outlet temperature",
            design.mean_air_temperature(heater.sectors, "outlet") if has_air_outlets else None,
            basic,
            "higher",
        ),
    ]
    for stream in ("gas", *heater.sectors):
        key = f"{stream}_pressure_drop"
        needs = {
            "a flow": inputs.has_flows(name),
            f"heaters.{name}.{key}": getattr(heater, key) is not None,
            f"reference.{stream}_outlet.temperature": design.has(f"{stream}_outlet"),
        }
        gaps = basic + [need for need, is_met in needs.items() if not is_met]
        found.append(
            Guarantee(key, f"corrected_{key}", f"Corrected {key.replace('_', ' ')}", getattr(design, key), gaps)
        )
    return {guarantee.result: guarantee for guarantee in found}


def unjudged(inputs: Inputs) -> Iterator[str]:
    for name in inputs.heaters:
        for guarantee in of_heater(inputs, name).values():
            if guarantee.value is None:
                continue
            is_constant = constant(guarantee.value) is not None
            if gaps := guarantee.gaps + ([] if is_constant else ["a constant in place of its signal"]):
                key = inputs.reference.key_of(name, guarantee.key)
                yield f"the guarantee {key} is not judged for heater {name}: that needs {' and '.join(gaps)}"


def of_the_unit(inputs: Inputs) -> Iterator[Headline]:
    """The exit temperature and the leakage, as tested where a heater cannot be corrected; then the air outlet."""
    exit_temperature = "exit_temperature_without_leakage"
    yield _unit_headline(inputs, "corrected_exit_temperature", exit_temperature) or Headline(
        exit_temperature, "Exit gas temperature without leakage", better="lower"
    )
    yield _unit_headline(inputs, "corrected_leakage", "leakage") or Headline("leakage", "Leakage", better="lower")
    air_outlet = _unit_headline(inputs, "corrected_air_outlet_temperature", None)
    if air_outlet is not None and air_outlet.guarantee is not None:
        yield air_outlet


def _unit_headline(inputs: Inputs, result: str, uncorrected: str | None) -> Headline | None:
    """Its guarantee is weighted as the result is, by design flows. The air outlet only restates the exit gas."""
    guarantees = {name: of_heater(inputs, name)[result] for name in inputs.heaters}
    if any(guarantee.gaps for guarantee in guarantees.values()):
        return None
    is_air = result == "corrected_air_outlet_temperature"
    weighted = []
    for name, guarantee in guarantees.items():
        design = inputs.reference.of(name)
        flow = design.air_flow(inputs.heaters[name].sectors) if is_air else design.flow("gas_inlet")
        if guarantee.value is not None:
            weighted.append((guarantee.value, flow))
    mean = constant(weighted_mean(weighted)) if len(weighted) == len(guarantees) else None
    first = next(iter(guarantees.values()))
    return Headline(result, first.title, mean, first.better, uncorrected=uncorrected, side=is_air, repeat=not is_air)


def of_each_heater(inputs: Inputs) -> Iterator[Headline]:
    """Heaters in parallel are judged one by one (§1-2). A single one's figures are the unit's, but for its drops."""
    for name in inputs.heaters:
        for guarantee in of_heater(inputs, name).values():
            is_own = len(inputs.heaters) > 1 or guarantee.key.endswith("pressure_drop")
            if is_own and guarantee.value is not None and not guarantee.gaps:
                yield Headline(
                    f"{name}.{guarantee.result}",
                    f"{guarantee.title}, heater {name}",
                    constant(guarantee.value),
                    guarantee.better,
                    side=True,
                    repeat=guarantee.key != "air_outlet.temperature",
                )
