"""What a plan lacks of all that PTC 4.4 makes mandatory."""

from collections.abc import Iterator

from steadyrun.core import figures
from steadyrun.methods.hrsg import rules
from steadyrun.methods.hrsg.combustion import UNLIT
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.roles import open_role, open_streams, pressure_levels
from steadyrun.methods.hrsg.scan_flows import Streams, terms
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Breach, Measurements

_HP_METER = 0.005
_OTHER_METER = 0.01
_BURNER_METER = 0.0075
_METER_ROUNDING = 1.02  # Table 4-5.2-1 gives one or two digits
_UNSTATED = 1e-4  # no meter is so good; a drum's gauge alone may leave this much


def shortfalls(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    yield from _balances(inputs, measurements)
    yield from _grid_points(inputs, measurements)
    yield from _drum_levels(inputs)
    yield from _stream_roles(inputs)
    yield from _reheater_drops(inputs)
    yield from _corrections(inputs)
    yield from _guaranteed_drops(inputs)


def _balances(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    turbine = inputs.gas_turbine
    if inputs.stack_temperature is None:
        yield Breach(rules.SECOND_BALANCE, "there is no HRSG balance; give inputs.stack_temperature")
    if turbine is not None and turbine.power is None and inputs.exhaust_flow is None:
        yield Breach(rules.SECOND_BALANCE, "there is no gas turbine balance; give inputs.gas_turbine.power")
    if turbine is None or turbine.power is None or inputs.stack_temperature is None:
        return
    inlet = measurements.get("exhaust_temperature")
    outlet = measurements.get("gas_turbine.exhaust_temperature")
    advice = "give inputs.gas_turbine.exhaust_temperature the turbine's own sensors"
    if turbine.exhaust_temperature is None:
        yield Breach(rules.INDEPENDENT_GRIDS, f"both balances take the HRSG's inlet grid; {advice}")
    elif inlet and outlet and (shared := sorted(set(inlet.sensors) & set(outlet.sensors))):
        yield Breach(rules.INDEPENDENT_GRIDS, f"both balances take {figures.listed(shared)}; {advice}")


def _grid_points(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    """§4-3.3.2 demands several points, and only recommends how many."""
    for key in ("exhaust_temperature", "stack_temperature"):
        if (grid := getattr(inputs, key)) is None:
            continue
        count = measurements[key].points if key in measurements else len(grid)
        if count == 1:
            yield Breach(
                rules.GRID_POINTS, f"inputs.{key} has one point in place of a grid whose points are read singly"
            )


def _behind(streams: Streams, name: str) -> set[str]:
    """A stream, with all the streams and drums from which its flow is derived."""
    sources = streams[name].sources if name in streams else ()
    return {name}.union(*(_behind(streams, source) for source in sources))


def _drum_levels(inputs: Inputs) -> Iterator[Breach]:
    for name, level in pressure_levels(inputs).items():
        if level.feedwater is None:
            continue
        steam = _behind(inputs.streams, level.steam)
        water = _behind(inputs.streams, level.feedwater)
        is_from_water = level.steam not in water and bool(steam & water)
        if is_from_water and not steam & inputs.drums.keys():
            yield Breach(
                rules.DRUM_LEVELS,
                f"the steam of level {name} is found from its feedwater without a drum; add the drum to "
                f"inputs.drums and to streams.{level.steam}.flow_less",
            )


def _stream_roles(inputs: Inputs) -> Iterator[Breach]:
    """Only what makes up the flows of a level with a drum; whatever joins a reheater may well be steam."""
    joining: set[str] = set()
    for level in pressure_levels(inputs).values():
        if level.feedwater is not None:
            joining |= terms(inputs.streams, level.steam).keys() | terms(inputs.streams, level.feedwater).keys()
    for name in open_streams(inputs):
        if name in joining:
            yield Breach(rules.STREAM_ROLES, open_role(name))


def _reheater_drops(inputs: Inputs) -> Iterator[Breach]:
    reheaters = [level for level in inputs.levels.values() if level.cold_reheat is not None]
    reheated = {stream for level in reheaters for stream in (level.steam, level.inlet)}
    for name, path in inputs.pressure_drops.items():
        if path.steam is not None and path.steam.stream in reheated and path.steam.pressure_drop is None:
            message = f"the drop of {name} is the difference of two gauges; give its steam.pressure_drop"
            yield Breach(rules.REHEATER_DROP, message)


def _corrections(inputs: Inputs) -> Iterator[Breach]:
    for message in inputs.uncorrected():
        yield Breach(rules.CORRECTIONS, message)


def _guaranteed_drops(inputs: Inputs) -> Iterator[Breach]:
    reference = inputs.reference
    unmeasured = {}
    if reference.gas_pressure_drop is not None and inputs.gas_pressure_drop is None:
        unmeasured["gas_pressure_drop"] = "gas_pressure_drop"
    for name, path in reference.pressure_drops.items():
        measured = inputs.pressure_drops.get(name)
        for side in ("steam", "water"):
            of_side = getattr(path, side)
            if of_side is None or getattr(measured, side, None) is not None:
                continue
            if of_side.pressure_drop is not None:
                unmeasured[f"pressure_drops.{name}.{side}.pressure_drop"] = f"pressure_drops.{name}.{side}"
            if path.pressure_drop is not None:
                unmeasured[f"pressure_drops.{name}.pressure_drop"] = f"pressure_drops.{name}.{side}"
        if path.pressure_drop is not None and measured is None:
            unmeasured[f"pressure_drops.{name}.pressure_drop"] = f"pressure_drops.{name}"
    for guarantee, key in unmeasured.items():
        yield Breach(rules.GUARANTEED_DROPS, f"the guarantee reference.{guarantee} is not judged; give inputs.{key}")


def check_flow_meters(inputs: Inputs, outcome: Outcome) -> None:
    """Table 4-5.2-1 is in per cent of the reading, so only a calculation can apply it."""
    for name, limit in _meter_limits(inputs, outcome).items():
        flow = outcome.estimates.get(name)
        if flow is None or flow.uncertainty is None or flow.value <= 0:
            continue
        share = flow.uncertainty.systematic / flow.value
        if share > _METER_ROUNDING * limit:
            found = f"is {100 * share:.2f} %"
        elif share < _UNSTATED and outcome.from_signals and outcome.systematic_stated:
            found = "is not stated"
        else:
            continue
        message = f"the systematic uncertainty of {name} {found}, and may be {100 * limit:g} %"
        outcome.breaches.append(Breach(rules.FLOW_METERS, message))
        outcome.warnings.append(f"{message} ({rules.FLOW_METERS.source})")


def _meter_limits(inputs: Inputs, outcome: Outcome) -> dict[str, float]:
    """The table has no reheater."""
    levels = [name for name, level in inputs.levels.items() if level.feedwater is not None]
    highest = levels[0] if len(levels) == 1 else inputs.highest_level
    limits = {f"{name}.measured_capacity": _HP_METER if name == highest else _OTHER_METER for name in levels}
    burner = outcome.estimates.get("duct_burner.fuel_flow")
    turbine = outcome.estimates.get("gas_turbine.fuel_flow")
    if burner and burner.value > UNLIT * (turbine.value if turbine else 0.0):
        limits["duct_burner.fuel_flow"] = _BURNER_METER
    return limits
