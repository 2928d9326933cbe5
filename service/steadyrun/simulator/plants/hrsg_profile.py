"""An unfired single-pressure HRSG whose evaporator has fouled a little, so that its pinch is wider than design.

Each section's balance is closed from the true exhaust, pinch and approach. All values are SI.
"""

from datetime import timedelta

from steadyrun.physics import gases, steam
from steadyrun.simulator.plant import Instrument, Plant

_ZERO_CELSIUS, _BAR = 273.15, 1e5
_BAROMETER = 1.005 * _BAR
_GAS = {"nitrogen": 0.745, "oxygen": 0.134, "carbon_dioxide": 0.034, "water": 0.078, "argon": 0.009}
_GAS_FLOW, _EXHAUST = 118.0, _ZERO_CELSIUS + 538
_STEAM_PRESSURE, _DRUM_PRESSURE, _FEEDWATER_PRESSURE = 60 * _BAR, 62.2 * _BAR, 66 * _BAR
_STEAM, _FEEDWATER = _ZERO_CELSIUS + 480, _ZERO_CELSIUS + 105
_BLOWDOWN, _HEAT_LOSS = 0.01, 0.008
_PINCH, _APPROACH = 13.4, 9.0
_DESIGN_PINCH, _DESIGN_APPROACH = 11.5, 8.0

_TABLES = f"""[inputs]
barometric_pressure = "{_BAROMETER:g} Pa"
drum_pressure = "@drum_pressure"
economizer_outlet_temperature = "@economizer_outlet"
blowdown = "{100 * _BLOWDOWN:g} %"
heat_loss = "{100 * _HEAT_LOSS:g} %"

[inputs.exhaust]
temperature = "@exhaust"
flow = "@exhaust_flow"
composition = {{ {", ".join(f'{name} = "{100 * share:g} %"' for name, share in _GAS.items())} }}

[inputs.gas_temperatures]
evaporator_inlet = "@before_evaporator"
evaporator_outlet = "@after_evaporator"
stack = "@stack"

[inputs.steam]
flow = "@steam_flow"
pressure = "@steam_pressure"
temperature = "@steam_temperature"

[inputs.feedwater]
temperature = "@feedwater_temperature"
pressure = "{_FEEDWATER_PRESSURE / _BAR:g} bar"

[inputs.turbine]   # for the power that the steam would give
exhaust_pressure = "9 kPa"
isentropic_efficiency = "84 %"
mechanical_efficiency = "99 %"
generator_efficiency = "98 %"

[inputs.reference]   # from the vendor's design
pinch_point = "{_DESIGN_PINCH:g} delta_degC"
approach_point = "{_DESIGN_APPROACH:g} delta_degC"
"""


def _heat_down_to(temperature: float) -> float:
    """The W that the water has had from the gas once this has cooled so far."""
    drop = gases.mixture_enthalpy(_GAS, _EXHAUST) - gases.mixture_enthalpy(_GAS, temperature)
    return (1 - _HEAT_LOSS) * _GAS_FLOW * drop


def _gas_after(heat: float) -> float:
    temperature = _EXHAUST
    for _ in range(12):  # the specific heat is within a tenth of 1100 J/kg/K, so each pass gains a digit
        temperature -= (heat - _heat_down_to(temperature)) / (1100 * _GAS_FLOW)
    return temperature


def _taken_up(entering: float) -> float:
    """The J per kg of steam that turn water of this enthalpy into the steam and its blowdown."""
    boiling, leaving = steam.saturated(_DRUM_PRESSURE)[0], steam.at_temperature(_STEAM_PRESSURE, _STEAM)
    return leaving.enthalpy + _BLOWDOWN * boiling.enthalpy - (1 + _BLOWDOWN) * entering


def _steam_flow(pinch: float, approach: float) -> float:
    saturation = steam.saturation_temperature(_DRUM_PRESSURE)
    entering = steam.at_temperature(_DRUM_PRESSURE, saturation - approach).enthalpy
    return _heat_down_to(saturation + pinch) / _taken_up(entering)


def _thermometer(name: str, description: str, kelvin: float, settling: float, upset: float) -> Instrument:
    true, systematic = kelvin - _ZERO_CELSIUS, "0.5 delta_degC"
    return Instrument(
        name=name,
        description=description,
        unit="degC",
        true=true,
        noise=0.2,
        systematic=systematic,
        settling=settling,
        upset=upset,
    )


def _gauge(name: str, description: str, pressure: float) -> Instrument:
    true = (pressure - _BAROMETER) / _BAR
    return Instrument(
        name=name,
        description=description,
        unit="barg",
        true=true,
        noise=0.05,
        systematic="0.1 bar",
        settling=-4.0,
        upset=-2.5,
    )


def _instruments(flow: float, saturation: float, before_evaporator: float, stack: float) -> tuple[Instrument, ...]:
    """The plant starts below base load, and in the upset the gas turbine runs back."""
    # fmt: off
    return (
        Instrument(name="exhaust", description="Gas entering the HRSG", unit="degC", true=_EXHAUST - _ZERO_CELSIUS,
                   noise=0.8, systematic="1.5 delta_degC", settling=-25.0, upset=-18.0, columns=4, rows=3,
                   stratification=4.0),
        Instrument(name="before_evaporator", description="Gas entering the evaporator", unit="degC",
                   true=before_evaporator - _ZERO_CELSIUS, noise=0.6, systematic="1.5 delta_degC", settling=-20.0,
                   upset=-14.0, columns=2, rows=3, stratification=2.0),
        Instrument(name="after_evaporator", description="Gas leaving the evaporator", unit="degC",
                   true=saturation + _PINCH - _ZERO_CELSIUS, noise=0.3, systematic="0.6 delta_degC", settling=-5.5,
                   upset=-3.5, columns=2, rows=3, stratification=0.6),
        Instrument(name="stack", description="Gas in the stack", unit="degC", true=stack - _ZERO_CELSIUS, noise=0.3,
                   systematic="0.6 delta_degC", settling=2.0, upset=2.0, columns=4, rows=3, stratification=1.5),
        Instrument(name="exhaust_flow", description="Exhaust flow, from the gas turbine's controls", unit="kg/s",
                   true=_GAS_FLOW, noise=0.25, systematic="1.5 %rel", settling=-3.0, upset=-2.0),
        Instrument(name="steam_flow", description="Steam at the stop valve", unit="kg/s", true=flow, noise=0.04,
                   systematic="0.75 %rel", settling=-1.5, upset=-1.1),
        _gauge("steam_pressure", "Steam at the stop valve", _STEAM_PRESSURE),
        _gauge("drum_pressure", "Drum", _DRUM_PRESSURE),
        _thermometer("steam_temperature", "Steam at the stop valve", _STEAM, -15.0, -9.0),
        _thermometer("economizer_outlet", "Water leaving the economizer", saturation - _APPROACH, -2.0, -1.0),
        _thermometer("feedwater_temperature", "Water entering the economizer", _FEEDWATER, -1.5, 0.0),
    )
    # fmt: on


def plant() -> Plant:
    flow, expected = _steam_flow(_PINCH, _APPROACH), _steam_flow(_DESIGN_PINCH, _DESIGN_APPROACH)
    vapour = steam.saturated(_DRUM_PRESSURE)[1]
    superheater = flow * (steam.at_temperature(_STEAM_PRESSURE, _STEAM).enthalpy - vapour.enthalpy)
    total = flow * _taken_up(steam.at_temperature(_FEEDWATER_PRESSURE, _FEEDWATER).enthalpy)
    return Plant(
        method="hrsg_profile",
        title="HRSG temperature profile (simulated)",
        units="si",
        scan_interval=timedelta(seconds=5),
        window=timedelta(minutes=10),
        instruments=_instruments(flow, vapour.temperature, _gas_after(superheater), _gas_after(total)),
        tables=_TABLES,
        truth={
            "steam_flow_deviation": flow / expected - 1,
            "predicted.steam_flow": expected,
            "measured.pinch_point": _PINCH,
            "measured.approach_point": _APPROACH,
            "measured.exhaust_flow": _GAS_FLOW,
            "measured.total_duty": total,
            "gas_side.superheater_duty": superheater,
        },
    )
