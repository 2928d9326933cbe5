"""Leakage and temperatures, as tested and as corrected."""

from collections.abc import Iterator, Mapping

from steadyrun.core.units import Kind, kinds
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import Absent


def _results(title: str, outcome: Outcome, names: Mapping[str, str], *, bars: bool = False) -> Trace:
    """`names` gives the result to show at each label."""
    found = {label: outcome.estimates[name] for label, name in names.items() if name in outcome.estimates}
    errors = tuple(estimate.uncertainty.total for estimate in found.values() if estimate.uncertainty)
    values = tuple(estimate.value for estimate in found.values())
    return Trace(title, "bars" if bars else "points", tuple(found), values, errors if len(errors) == len(found) else ())


def _design(values: Mapping[str, float | None]) -> Trace:
    known = {label: value for label, value in values.items() if value is not None and not isinstance(value, Absent)}
    return Trace("Design", "points", tuple(known), tuple(known.values()))


def _chart(title: str, quantity: str, kind: Kind, *traces: Trace) -> Iterator[Chart]:
    """The last trace is the design, which is not worth a chart alone."""
    if any(trace.y for trace in traces[:-1]):
        yield Chart(title, Axis(""), Axis(quantity, kind), tuple(trace for trace in traces if trace.y))


def charts(inputs: Inputs, outcome: Outcome) -> Iterator[Chart]:
    heaters = {f"Heater {name}": name for name in inputs.heaters}
    coils = {f"Coil {name}": name for name in inputs.coils}
    designs = {label: inputs.reference.of(name) for label, name in heaters.items()}

    def each(result: str) -> dict[str, str]:
        unit = {"Unit": result} if len(heaters) > 1 else {}
        return {label: f"{name}.{result}" for label, name in heaters.items()} | unit

    yield from _chart(
        "Air-to-gas leakage",
        "Leakage",
        kinds.PERCENT,
        _results("As tested", outcome, each("leakage"), bars=True),
        _results("Corrected", outcome, each("corrected_leakage"), bars=True),
        _design({label: design.leakage for label, design in designs.items()}),
    )
    yield from _chart(
        "Exit gas temperature",
        "Temperature",
        kinds.TEMPERATURE,
        _results("Measured, with leakage", outcome, each("gas_outlet.temperature")),
        _results("As tested, without leakage", outcome, each("exit_temperature_without_leakage")),
        _results("Corrected", outcome, each("corrected_exit_temperature")),
        _design({label: design.exit_temperature_without_leakage for label, design in designs.items()}),
    )
    tested = {label: f"{name}.air_outlet.temperature" for label, name in coils.items()}
    corrected = {label: f"{name}.corrected_air_outlet_temperature" for label, name in (heaters | coils).items()}
    yield from _chart(
        "Air outlet temperature",
        "Temperature",
        kinds.TEMPERATURE,
        _results("As tested", outcome, each("mean_air_outlet_temperature") | tested),
        _results("Corrected", outcome, corrected),
        _design({f"Coil {name}": coil.air_outlet.temperature for name, coil in inputs.reference.coils.items()}),
    )
