"""A three-pressure HRSG behind a gas turbine of about 170 MW. Its duct burner is lit only in the fired case.

The plant is built forwards: air, fuel and steam flows are chosen, and the turbine's power and the stack
temperature are what the two heat balances then leave. The guarantees are set so that each level has a chosen
margin. Figures in this module are lb/h, °F, psia and Btu/h unless they say otherwise.
"""

from dataclasses import dataclass, replace
from datetime import timedelta

from steadyrun.core.units import parse_unit
from steadyrun.physics import fuels, gases, moist_air, steam
from steadyrun.physics.customary import BTU_PER_HOUR, BTU_PER_POUND, POUND_PER_HOUR, PSI, from_fahrenheit, to_fahrenheit
from steadyrun.simulator.plant import Instrument, Orifice, Plant
from steadyrun.simulator.story import channel_names, differential

_BAROMETER, _DRY_BULB, _HUMIDITY = 14.48, 71.0, 0.52
_AIR_FLOW, _FUEL_FLOW, _FUEL_TEMPERATURE = 3_440_000.0, 77_400.0, 60.0
_FUEL = {"methane": 0.945, "ethane": 0.031, "propane": 0.005, "nitrogen": 0.012, "carbon_dioxide": 0.007}
_HEATING_VALUE = 20_560.0  # Btu/lb, the laboratory's
_EXHAUST_TEMPERATURE = 1126.0
_TURBINE_LOSS, _GENERATOR_EFFICIENCY, _CASING_LOSS = 14e6, 0.987, 2.6e6
_SPRAY_FLOW = 9_000.0
_GAS_DROP = 12.4  # inH2O
_BURNER_FUEL_FLOW, _FIRED_GAS_DROP = 6_000.0, 12.8
_FIRED_FEEDWATER_FLOWS = {"hp": 623_000.0, "ip": 60_000.0, "lp": 34_500.0}
_DESIGN_FLOW, _DESIGN_TEMPERATURE, _DESIGN_BAROMETER, _DESIGN_MOLAR_MASS = 3_550_000.0, 1120.0, 14.696, 28.45


@dataclass(frozen=True, kw_only=True)
class _Level:
    """Pressures are psig. A slope is per cent of steam for 1 % of exhaust flow, or for 10 °F of its temperature."""

    name: str
    feedwater_flow: float
    feedwater_pressure: float
    feedwater_temperature: float
    drum_pressure: float
    drum_diameter: int  # inches
    steam_pressure: float
    steam_temperature: float
    meter_uncertainty: float  # per cent
    flow_slope: float
    temperature_slope: float
    margin: float  # true capacity / guarantee
    spray_flow: float = 0.0
    orifice: Orifice | None = None

    @property
    def steam_flow(self) -> float:
        return self.feedwater_flow + self.spray_flow

    @property
    def duty(self) -> float:
        """In W. The spray is drawn from the feedwater line, ahead of its meter."""
        leaving = _enthalpy(self.steam_pressure, self.steam_temperature)
        entering = _enthalpy(self.feedwater_pressure, self.feedwater_temperature)
        return self.steam_flow * POUND_PER_HOUR * (leaving - entering)

    def guarantee(self) -> float:
        return round(self.capacity() / self.margin, -2)

    def capacity(self) -> float:
        """What the level would make at the design's exhaust flow and temperature."""
        by_flow = 1 + self.flow_slope * ((_AIR_FLOW + _FUEL_FLOW) / _DESIGN_FLOW - 1)
        by_temperature = 1 + self.temperature_slope * (_EXHAUST_TEMPERATURE - _DESIGN_TEMPERATURE) / 1000
        return self.steam_flow / (by_flow * by_temperature)


# fmt: off
_LEVELS = (
    _Level(
        name="hp", feedwater_flow=528_000.0, feedwater_pressure=1650.0, feedwater_temperature=143.0,
        drum_pressure=1520.0, drum_diameter=66, steam_pressure=1450.0, steam_temperature=1002.0,
        meter_uncertainty=0.4, flow_slope=0.97, temperature_slope=1.9, margin=1.012, spray_flow=_SPRAY_FLOW,
        orifice=Orifice(0.1732, 0.1, "hp_feedwater_pressure", "hp_feedwater_temperature"),
    ),
    _Level(
        name="ip", feedwater_flow=61_500.0, feedwater_pressure=380.0, feedwater_temperature=140.0,
        drum_pressure=305.0, drum_diameter=48, steam_pressure=288.0, steam_temperature=565.0,
        meter_uncertainty=0.75, flow_slope=1.15, temperature_slope=-0.7, margin=1.025,
    ),
    _Level(
        name="lp", feedwater_flow=38_200.0, feedwater_pressure=110.0, feedwater_temperature=139.0,
        drum_pressure=56.0, drum_diameter=48, steam_pressure=50.0, steam_temperature=425.0,
        meter_uncertainty=0.75, flow_slope=1.2, temperature_slope=-1.1, margin=1.031,
    ),
)
# fmt: on


def _enthalpy(gauge_pressure: float, temperature: float) -> float:
    return steam.at_temperature((gauge_pressure + _BAROMETER) * PSI, from_fahrenheit(temperature)).enthalpy


def _air() -> dict[str, float]:
    """In kmol/s."""
    humidity = moist_air.from_relative_humidity(_BAROMETER * PSI, from_fahrenheit(_DRY_BULB), _HUMIDITY)
    fractions = moist_air.composition(humidity)
    return {name: share * _AIR_FLOW * POUND_PER_HOUR / gases.mass(fractions) for name, share in fractions.items()}


def _exhaust(fuel_flow: float = _FUEL_FLOW) -> dict[str, float]:
    """In kmol/s: all the air, with all the fuel burnt in it."""
    gas = _air()
    for name, share in _FUEL.items():
        moles, atoms = share * fuel_flow * POUND_PER_HOUR / fuels.molar_mass(_FUEL), fuels.COMPOUNDS[name]
        gas["carbon_dioxide"] += moles * atoms.carbon
        gas["water"] += moles * atoms.hydrogen / 2
        gas["nitrogen"] += moles * atoms.nitrogen / 2
        gas["oxygen"] += moles * (atoms.oxygen / 2 - atoms.carbon - atoms.hydrogen / 4)
    return gas


def _power(exhaust_heat: float) -> float:
    """In MW. The fuel is at 60 °F, and so brings no sensible heat."""
    entering = (
        gases.heat(_air(), from_fahrenheit(_DRY_BULB)) + _FUEL_FLOW * POUND_PER_HOUR * _HEATING_VALUE * BTU_PER_POUND
    )
    return (entering - exhaust_heat - _TURBINE_LOSS * BTU_PER_HOUR) * _GENERATOR_EFFICIENCY / 1e6


def _temperature_with(gas: dict[str, float], heat: float) -> float:
    """The °F at which the gas holds this many W, by bisection."""
    low, high = from_fahrenheit(60), from_fahrenheit(_EXHAUST_TEMPERATURE)
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if gases.heat(gas, middle) < heat else (low, middle)
    return to_fahrenheit(low)


def _instrument(name: str, description: str, unit: str, true: float, noise: float, systematic: str) -> Instrument:
    return Instrument(name=name, description=description, unit=unit, true=true, noise=noise, systematic=systematic)


def _following_load(name: str, description: str, unit: str, true: float, systematic: str) -> Instrument:
    """A flow or power, which is low at the start and dips in the upset."""
    return Instrument(
        name=name, description=description, unit=unit, true=true, noise=0.0012 * true, systematic=systematic,
        settling=-0.05 * true, upset=-0.06 * true,
    )  # fmt: skip


def _gas_instruments(power: float, stack_temperature: float) -> list[Instrument]:
    # fmt: off
    return [
        Instrument(
            name="exhaust", description="HRSG inlet temperature", unit="degF", true=_EXHAUST_TEMPERATURE, noise=1.2,
            systematic="4 delta_degF", settling=-32.0, upset=-38.0, columns=4, rows=5, stratification=9.0,
        ),
        Instrument(
            name="stack", description="Stack temperature", unit="degF", true=stack_temperature, noise=0.4,
            systematic="2 delta_degF", settling=-6.0, upset=-4.0, columns=4, rows=3, stratification=3.0,
        ),
        Instrument(
            name="turbine_exhaust", description="Turbine exhaust temperature, mean of its own sensors", unit="degF",
            true=_EXHAUST_TEMPERATURE, noise=0.7, systematic="7 delta_degF", settling=-32.0, upset=-38.0,
        ),
        _following_load("power", "Generator output", "MW", power, "0.3 %rel"),
        _following_load("fuel_flow", "Turbine fuel flow", "lb/h", _FUEL_FLOW, "0.6 %rel"),
        _instrument("fuel_temperature", "Turbine fuel temperature", "degF", _FUEL_TEMPERATURE, 0.2, "2 delta_degF"),
        _instrument("gas_drop", "Gas-side pressure drop", "inH2O", _GAS_DROP, 0.06, "0.3 inH2O"),
        _instrument("barometer", "Barometric pressure", "psia", _BAROMETER, 0.002, "0.015 psi"),
        _instrument("dry_bulb", "Ambient dry bulb", "degF", _DRY_BULB, 0.15, "0.5 delta_degF"),
        _instrument("humidity", "Ambient relative humidity", "%", 100 * _HUMIDITY, 0.3, "2 %"),
        _instrument("hp_spray_flow", "HP spray water flow", "lb/h", _SPRAY_FLOW, 150.0, "2 %rel"),
    ]
    # fmt: on


def _level_instruments(level: _Level) -> list[Instrument]:
    name, title, flow = level.name, level.name.upper(), level.feedwater_flow

    def pressure(place: str, true: float) -> Instrument:
        return Instrument(
            name=f"{name}_{place}_pressure", description=f"{title} {place} pressure", unit="psig", true=true,
            noise=0.0008 * true, systematic="0.25 %rel", settling=-0.035 * true, upset=-0.04 * true,
        )  # fmt: skip

    # fmt: off
    return [
        Instrument(
            name=f"{name}_feedwater_flow", description=f"{title} feedwater flow", unit="lb/h", true=flow,
            noise=0.002 * flow, systematic=f"{level.meter_uncertainty} %rel", settling=-0.06 * flow,
            upset=-0.07 * flow, orifice=level.orifice,
        ),
        pressure("feedwater", level.feedwater_pressure),
        _instrument(
            f"{name}_feedwater_temperature", f"{title} feedwater temperature", "degF", level.feedwater_temperature,
            0.25, "1 delta_degF",
        ),
        pressure("drum", level.drum_pressure),
        _instrument(f"{name}_drum_level", f"{title} drum level above the centre line", "in", 0.0, 0.02, "0.5 in"),
        pressure("steam", level.steam_pressure),
        Instrument(
            name=f"{name}_steam_temperature", description=f"{title} steam temperature", unit="degF",
            true=level.steam_temperature, noise=0.5, systematic="3 delta_degF",
            settling=-0.014 * level.steam_temperature, upset=-0.012 * level.steam_temperature,
        ),
    ]
    # fmt: on


def _gas_tables() -> str:
    composition = ", ".join(f'{name} = "{100 * share:g} %"' for name, share in _FUEL.items())
    return f"""# The code's stability limits bind themselves to the signals below.
[inputs]
barometric_pressure = "@barometer"
dry_bulb_temperature = "@dry_bulb"
relative_humidity = "@humidity"
exhaust_temperature = "@exhaust"
stack_temperature = "@stack"
gas_pressure_drop = "@gas_drop"
run_duration = "1 h"
heat_loss = {{ rate = "{_CASING_LOSS / 1e6:g} MMBtu/h" }}

[inputs.gas_turbine]   # for the second heat balance
power = "@power"
generator_efficiency = "{100 * _GENERATOR_EFFICIENCY:g} %"
heat_loss = "{_TURBINE_LOSS / 1e6:g} MMBtu/h"
exhaust_temperature = "@turbine_exhaust"

[inputs.gas_turbine.fuel]
kind = "gas"
flow = "@fuel_flow"
temperature = "@fuel_temperature"
lower_heating_value = "{_HEATING_VALUE:g} Btu/lb"
composition = {{ {composition} }}

[inputs.streams.hp_spray]
direction = "in"
flow = "@hp_spray_flow"
pressure = "@hp_feedwater_pressure"
temperature = "@hp_feedwater_temperature"

[inputs.reference]   # the design point, to which the gas pressure drop is corrected
barometric_pressure = "{_DESIGN_BAROMETER} psia"
exhaust_flow = "{_DESIGN_FLOW / 1e3:g} klb/h"
exhaust_molar_mass = {_DESIGN_MOLAR_MASS}
"""


def _line(x: list[float], unit: str, rise: float) -> str:
    """A vendor's curve through 100 % that rises by this much from each point to the next."""
    return f'{{ x = {x}, y = [{100 - rise:g}, 100, {100 + rise:g}], x_unit = "{unit}", y_unit = "%" }}'


def _level_tables(level: _Level) -> str:
    name = level.name
    spray = f', "{name}_spray"' if level.spray_flow else ""
    flows = [round(_DESIGN_FLOW * share / 1e3, 1) for share in (0.85, 1, 1.15)]
    temperatures = [_DESIGN_TEMPERATURE + step for step in (-60, 0, 60)]
    return f"""
[inputs.streams.{name}_feedwater]
direction = "in"
flow = "@{name}_feedwater_flow"
pressure = "@{name}_feedwater_pressure"
temperature = "@{name}_feedwater_temperature"

[inputs.streams.{name}_steam]   # its flow is that of its water, less what the drum stores
direction = "out"
flow_sum = ["{name}_feedwater"{spray}]
flow_less = ["{name}_drum"]
pressure = "@{name}_steam_pressure"
temperature = "@{name}_steam_temperature"

[inputs.drums.{name}_drum]
pressure = "@{name}_drum_pressure"
diameter = "{level.drum_diameter} in"
length = "36 ft"
start_level = "@{name}_drum_level"
end_level = "@{name}_drum_level"

[inputs.levels.{name}]
steam = "{name}_steam"
feedwater = "{name}_feedwater"

[inputs.reference.levels.{name}]   # the guarantee, with the vendor's curves
capacity = "{level.guarantee():g} lb/h"
steam_temperature = "{level.steam_temperature:g} degF"
capacity_curves.exhaust_flow = {_line(flows, "klb/h", 15 * level.flow_slope)}
capacity_curves.exhaust_temperature = {_line(temperatures, "degF", 6 * level.temperature_slope)}
"""


_AGREED_UNCERTAINTY = """
[uncertainty]   # of what no channel measures
"heat_loss.rate" = { systematic = "50 %rel" }
"gas_turbine.heat_loss" = { systematic = "25 %rel" }
"gas_turbine.fuel.lower_heating_value" = { systematic = "0.4 %rel" }
"""


def _gas_drop_at_design(exhaust: dict[str, float]) -> float:
    """In Pa: the drop goes with the square of the flow, over the density."""
    density_ratio = (_BAROMETER * gases.mass(exhaust) / sum(exhaust.values())) / (
        _DESIGN_BAROMETER * _DESIGN_MOLAR_MASS
    )
    return parse_unit("inH2O").to_si(_GAS_DROP) * (_DESIGN_FLOW / (_AIR_FLOW + _FUEL_FLOW)) ** 2 * density_ratio


def _fired_values(levels: list[_Level]) -> dict[str, float]:
    """The burner takes the turbine's fuel, and its heat goes to the HP steam."""
    burner_heat = _BURNER_FUEL_FLOW * POUND_PER_HOUR * _HEATING_VALUE * BTU_PER_POUND
    entering = gases.heat(_exhaust(), from_fahrenheit(_EXHAUST_TEMPERATURE)) + burner_heat
    leaving = entering - sum(level.duty for level in levels) - _CASING_LOSS * BTU_PER_HOUR
    return {f"{level.name}_feedwater_flow": level.feedwater_flow for level in levels} | {
        "burner_fuel_flow": _BURNER_FUEL_FLOW,
        "gas_drop": _FIRED_GAS_DROP,
        "stack": _temperature_with(_exhaust(_FUEL_FLOW + _BURNER_FUEL_FLOW), leaving),
    }


def _case_tables(unfired: Plant, levels: list[_Level], fired: dict[str, float]) -> str:
    heat_input = _BURNER_FUEL_FLOW * _HEATING_VALUE / 1e6
    heat_inputs = [round(heat_input * share, 2) for share in (0.8, 1, 1.2)]
    lines = [
        "# Each guarantee point is a case, with a test of its own. Its keys are laid over those above.",
        "[cases.unfired]",
        "[cases.fired]",
        'inputs.duct_burner.fuel.flow = "@burner_fuel_flow"',
        *(f'inputs.reference.levels.{level.name}.capacity = "{level.guarantee():g} lb/h"' for level in levels),
        f"inputs.reference.levels.hp.capacity_curves.duct_burner_heat_input = {_line(heat_inputs, 'MMBtu/h', 3)}",
    ]
    for one in unfired.instruments:
        if one.name in fired:
            lines.append(f'design.{one.name} = "{fired[one.name]:.7g} {one.unit}"')
            if one.orifice:
                lines.append(f"design.{channel_names(one)[0]} = {differential(unfired, one, fired[one.name]):.3f}")
    return "\n" + "\n".join(lines)


def plant() -> Plant:
    unfired = _unfired_plant()
    burner = _instrument("burner_fuel_flow", "Duct burner fuel flow", "lb/h", 0.0, 8.0, "0.7 %rel")
    with_burner = replace(unfired, instruments=(*unfired.instruments, burner))
    levels = [replace(level, feedwater_flow=_FIRED_FEEDWATER_FLOWS[level.name]) for level in _LEVELS]
    fired = _fired_values(levels)
    tables = unfired.tables + _case_tables(with_burner, levels, fired)
    return replace(unfired, with_cases=replace(with_burner, tables=tables, cases={"unfired": {}, "fired": fired}))


def _unfired_plant() -> Plant:
    exhaust, duty = _exhaust(), sum(level.duty for level in _LEVELS)
    exhaust_heat = gases.heat(exhaust, from_fahrenheit(_EXHAUST_TEMPERATURE))
    stack_temperature = _temperature_with(exhaust, exhaust_heat - duty - _CASING_LOSS * BTU_PER_HOUR)
    instruments = _gas_instruments(_power(exhaust_heat), stack_temperature)
    instruments += [instrument for level in _LEVELS for instrument in _level_instruments(level)]
    return Plant(
        method="hrsg",
        title="Three-pressure HRSG, simulated",
        units="us",
        scan_interval=timedelta(seconds=10),
        window=timedelta(minutes=10),
        instruments=tuple(instruments),
        tables=_gas_tables() + "".join(map(_level_tables, _LEVELS)) + _AGREED_UNCERTAINTY,
        truth={f"{level.name}.corrected_capacity": level.capacity() * POUND_PER_HOUR for level in _LEVELS}
        | {
            "corrected_gas_pressure_drop": _gas_drop_at_design(exhaust),
            "exhaust_flow": (_AIR_FLOW + _FUEL_FLOW) * POUND_PER_HOUR,
            "working_fluid_duty": duty,
        },
    )
