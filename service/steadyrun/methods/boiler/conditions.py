"""The fuel, air and exit gas of one heat balance: as tested, or as guaranteed (§7.4 to §7.6). In K."""

from dataclasses import dataclass

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import ZERO_ERROR, Fired
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.tables import HUMIDITY_KEYS, Reference, Weather
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import not_negative
from steadyrun.methods.sheet import intermediate
from steadyrun.methods.tables import given, given_or
from steadyrun.physics import moist_air
from steadyrun.physics.customary import to_fahrenheit

_HUMIDITY_SCALE = 0.1  # kg/kg: more than any weather


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """`base` is what the code calls the reference air temperature. Any number may be absent."""

    fuel: Fired
    base: float
    entering_air: float
    tempering_air: float
    exit_gas: float
    humidity: float

    def __post_init__(self) -> None:
        PTC_4_1.line("Temperature of the tempering air", kinds.TEMPERATURE, "§7.4", self.tempering_air)
        PTC_4_1.line("Humidity ratio", kinds.MASS_RATIO, "§7.2.8.5", self.humidity)


def as_tested(inputs: Inputs) -> Conditions:
    entering = inputs.entering_air_temperature
    return Conditions(
        fuel=Fired(inputs.fuel, "fuel", abbreviated=inputs.abbreviated),
        base=entering if inputs.abbreviated else given_or(inputs.base_temperature, inputs.air_temperature),
        entering_air=entering,
        tempering_air=given_or(inputs.air.tempering_temperature, inputs.dry_bulb_temperature),
        exit_gas=intermediate("the exit gas", lambda: _exit_gas(inputs)),
        humidity=intermediate(
            "humidity_ratio", lambda: _humidity(inputs, inputs.barometric_pressure, inputs.dry_bulb_temperature)
        ),
    )


def as_guaranteed(inputs: Inputs, reference: Reference, tested: Conditions) -> Conditions:
    """The entering air moves with the base temperature, or a false credit for air would appear."""
    air = given_or(reference.air_temperature, inputs.air_temperature)
    entering = given_or(reference.preheated_air_temperature, given_or(inputs.air.preheated_temperature, air))
    barometer = given_or(reference.barometric_pressure, inputs.barometric_pressure)
    dry_bulb = given_or(reference.dry_bulb_temperature, air)
    return Conditions(
        fuel=Fired(inputs.fuel.replaced_by(reference.fuel), "reference.fuel", abbreviated=inputs.abbreviated),
        base=entering if inputs.abbreviated else given_or(reference.air_temperature, tested.base),
        entering_air=entering,
        tempering_air=intermediate("tempering air", lambda: tested.tempering_air + air - inputs.air_temperature),
        exit_gas=intermediate("the exit gas", lambda: _corrected_exit_gas(inputs, tested, entering)),
        humidity=intermediate("the reference humidity", lambda: _humidity(reference, barometer, dry_bulb))
        if given(reference, *HUMIDITY_KEYS)
        else tested.humidity,
    )


def _exit_gas(inputs: Inputs) -> float:
    if inputs.flue_gas is None:
        raise Impossible("there is no flue_gas table")
    return inputs.flue_gas.temperature


def _corrected_exit_gas(inputs: Inputs, tested: Conditions, entering_air: float) -> float:
    """§7.5.1: the air heater keeps its effectiveness on the gas side."""
    if not inputs.air_heater:
        return tested.exit_gas
    inlet = inputs.air_heater.gas_inlet_temperature
    outlet = tested.exit_gas
    air = tested.entering_air
    if not max(air, entering_air) < inlet or not air < outlet <= inlet:
        raise Impossible(
            "the air heater's gas must leave colder than air_heater.gas_inlet_temperature and warmer than the "
            "entering air; check the three temperatures"
        )
    return (entering_air * (inlet - outlet) + inlet * (outlet - air)) / (inlet - air)


def _humidity(weather: Weather, barometer: float, dry_bulb: float) -> float:
    """kg of water per kg of dry air, by the ASHRAE relations. Without a reading the air is dry."""
    if weather.relative_humidity is not None:
        return moist_air.from_relative_humidity(barometer, dry_bulb, weather.relative_humidity)
    if weather.wet_bulb_temperature is None:
        return not_negative(
            "humidity_ratio", given_or(weather.humidity_ratio, 0.0), kinds.MASS_RATIO, ZERO_ERROR * _HUMIDITY_SCALE
        )
    if to_fahrenheit(weather.wet_bulb_temperature) < 32 - 1e-9:
        return _from_ice_bulb(barometer, dry_bulb, weather.wet_bulb_temperature)
    return moist_air.from_wet_bulb(barometer, dry_bulb, weather.wet_bulb_temperature, enhancement=1.0)


def _from_ice_bulb(barometer: float, dry_bulb: float, ice_bulb: float) -> float:
    """A frozen wick gives up the heat of sublimation, which PTC 4.4's relation leaves out."""
    moist_air.check_wet_bulb(dry_bulb, ice_bulb)
    saturated = moist_air.from_relative_humidity(barometer, ice_bulb, 1.0)
    dry = to_fahrenheit(dry_bulb)
    ice = to_fahrenheit(ice_bulb)
    ratio = ((1220 - 0.04 * ice) * saturated - 0.240 * (dry - ice)) / (1220 + 0.444 * dry - 0.48 * ice)
    if ratio < 0:
        raise Impossible("the wet bulb is colder than even dry air would make it; check both bulbs")
    return ratio
