"""Keys that the inputs allow but that change no result, each with the reason, so that none is ignored in silence."""

from steadyrun.core.errors import Faults
from steadyrun.methods.hrsg.firing_inputs import Fuel
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.tables import given, under


def idle_keys(inputs: Inputs) -> Faults:
    yield from under("gas_turbine", _turbine(inputs))
    if inputs.duct_burner is not None:
        yield from under("duct_burner.fuel", _fuel(inputs.duct_burner.fuel, inputs.duct_burner.fuel))
    yield from under("heat_loss", _heat_loss(inputs))
    if inputs.added_air and inputs.stack_temperature is None:
        yield "added_air", "without stack_temperature there is no HRSG balance"
    for column in inputs.reference.model.columns if inputs.reference.model else ():
        if not column.varies and column.name not in inputs.reference.guaranteed:
            yield (
                f"reference.model.columns.{column.name}",
                "it is the same in every run, so nothing is corrected for it",
            )
    if inputs.run_duration is not None and not inputs.drums:
        yield "run_duration", "there are no drums"
    if inputs.reference.gas_pressure_drop is not None and inputs.gas_pressure_drop is None:
        yield "reference.gas_pressure_drop", "that drop is not measured"
    for name, path in inputs.pressure_drops.items():
        if path.water is not None and path.water.pressure_drop is not None:
            for key in given(path.water, "inlet_pressure", "outlet_pressure"):
                yield f"pressure_drops.{name}.water.{key}", "pressure_drop is given"
    for name, reference in inputs.reference.pressure_drops.items():
        for side in given(reference, "steam", "water"):
            if getattr(inputs.pressure_drops.get(name), side, None) is None:
                yield f"reference.pressure_drops.{name}.{side}", "that drop is not measured"


def _changed(table: object, key: str, default: float) -> list[str]:
    """The key, unless it has its default. An input without a reading cannot be compared, but was given."""
    value = getattr(table, key)
    return [] if isinstance(value, float) and value == default else [key]


def _turbine(inputs: Inputs) -> Faults:
    if (turbine := inputs.gas_turbine) is None:
        return
    burner = inputs.duct_burner
    heirs = [burner.fuel] if burner is not None and burner.fuel.kind is None else []
    yield from under("fuel", _fuel(turbine.fuel, turbine.fuel, *heirs))
    if turbine.power is None:
        keys = given(turbine, "heat_loss", "inlet_temperature", "exhaust_temperature", "bleed")
        for key in keys + _changed(turbine, "generator_efficiency", 1):
            yield key, "without gas_turbine.power there is no turbine balance"


def _fuel(fuel: Fuel, *users: Fuel) -> Faults:
    if fuel.lower_heating_value is not None and fuel.higher_heating_value is not None:
        yield "higher_heating_value", "lower_heating_value is given"
    if fuel.compressibility is not None and all(user.standard_volume_flow is None for user in users):
        yield "compressibility", "the flow is not a standard volume"


def _heat_loss(inputs: Inputs) -> Faults:
    table = inputs.heat_loss
    if inputs.stack_temperature is None:
        for key in given(table, "rate", "fraction_of_duty", "insulated_area"):
            yield key, "without stack_temperature there is no HRSG balance"
    if table.bare_area is None:
        for key in given(table, "stack_diameter") + _changed(table, "wind_speed", 0):
            yield key, "it bears only on bare_area"
