"""What PTC 30.1 makes mandatory and a plan can lack. A reading on which nothing rests is in the checklist."""

from collections.abc import Iterator

from steadyrun.core import figures
from steadyrun.core.quantities import Points
from steadyrun.core.units import Kind, kinds
from steadyrun.core.units.table import RANKINE, SIMPLE_UNITS
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.requirements import Breach, Measurements, OwnRule, constant
from steadyrun.physics.curves import within

ANEMOMETER = OwnRule("anemometer", "setup", "The wind's speed is measured", "PTC 30.1 §3-5.1(b)")
ANEMOMETER_HEIGHT = OwnRule(
    "anemometer_height", "setup", "The anemometer stands at least 5 m above grade", "PTC 30.1 §4-3.7"
)
PRESSURE_TAPS = OwnRule("pressure_taps", "setup", "Each turbine exhaust has four pressure taps", "PTC 30.1 §4-3.2")
ABSOLUTE_TRANSDUCERS = OwnRule(
    "absolute_transducers", "setup", "The exhaust pressure is read by absolute transducers", "PTC 30.1 §4-4.1"
)
AIR_SENSORS = OwnRule("air_sensors", "setup", "The inlet air has a sensor for each fan, and 12", "PTC 30.1 §4-3.6")
MAKEUP = OwnRule("makeup", "setup", "The makeup's flow and its design value are known", "PTC 30.1 §3-5.1(f)")
MAKEUP_TEMPERATURE = OwnRule(
    "makeup_temperature", "setup", "The condensate's temperature allows for the makeup's", "PTC 30.1 §3-5.1(g)"
)
TANK_LEVEL = OwnRule("tank_level", "setup", "The condensate tank's level is measured", "PTC 30.1 §4-4.7")
INSTRUMENT_ACCURACY = OwnRule(
    "instrument_accuracy", "setup", "Each instrument is as accurate as the code asks", "PTC 30.1 §4-4"
)
CALIBRATION_POINTS = OwnRule(
    "calibration_points", "setup", "A thermometer's calibration table has five points", "PTC 30.1 §4-4.2, §4-4.5"
)
GUARANTEE = OwnRule("guarantee", "setup", "Each stated guarantee can be judged", "PTC 30.1 §5-6.9, §5-8")

RULES = (
    ANEMOMETER,
    ANEMOMETER_HEIGHT,
    PRESSURE_TAPS,
    ABSOLUTE_TRANSDUCERS,
    AIR_SENSORS,
    MAKEUP,
    MAKEUP_TEMPERATURE,
    TANK_LEVEL,
    INSTRUMENT_ACCURACY,
    CALIBRATION_POINTS,
    GUARANTEE,
)

LOWEST_ANEMOMETER = 5.0  # m
_FEWEST_AIR_SENSORS = 12
_TAPS_FOR_AN_EXHAUST = 4
_FEWEST_CALIBRATION_POINTS = 5
_THERMOMETERS = ("inlet_air_temperature", "exhaust_steam.temperature", "condensate.temperature", "makeup.temperature")
# §4-4.1 to §4-4.8, in SI. The code gives most in two units that differ by rounding, and the wider one holds here.
_ACCURACIES: dict[str, tuple[float, Kind]] = {
    "exhaust_steam.pressure": (0.035 * SIMPLE_UNITS["inHg"].factor, kinds.CONDENSER_PRESSURE_DIFFERENCE),
    "barometric_pressure": (400.0, kinds.CONDENSER_PRESSURE_DIFFERENCE),
    "wind.speed": (0.1 * SIMPLE_UNITS["mph"].factor, kinds.WIND_SPEED),
    **dict.fromkeys(_THERMOMETERS, (0.2 * RANKINE, kinds.TEMPERATURE_DIFFERENCE)),
}


def stations(inputs: Inputs) -> Iterator[tuple[OwnRule, str, Points, int]]:
    """The two grids: each one's rule, key and points, and how many it needs."""
    fans = sum(motor.count for motor in inputs.fans.motors.values())
    exhaust = inputs.exhaust_steam
    yield AIR_SENSORS, "inlet_air_temperature", inputs.inlet_air_temperature, max(_FEWEST_AIR_SENSORS, fans)
    yield PRESSURE_TAPS, "exhaust_steam.pressure", exhaust.pressure, _TAPS_FOR_AN_EXHAUST * exhaust.exhausts


def shortfalls(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    yield from _wind(inputs, measurements)
    yield from _few_stations(inputs, measurements)
    yield from _water_side(inputs)
    yield from _instruments(measurements)
    yield from _guarantees(inputs)


def _wind(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    if inputs.wind is None or "wind.speed" not in measurements:
        yield Breach(ANEMOMETER, "no anemometer is read, so the wind's limits are not judged; give wind.speed a signal")
    if inputs.wind is not None and inputs.wind.measurement_height < LOWEST_ANEMOMETER:
        least = kinds.LENGTH.show_both(LOWEST_ANEMOMETER)
        yield Breach(ANEMOMETER_HEIGHT, f"wind.measurement_height is less than {least} above grade")


def _few_stations(inputs: Inputs, measurements: Measurements) -> Iterator[Breach]:
    for rule, key, points, fewest in stations(inputs):
        measurement = measurements.get(key)
        count = measurement.points if measurement else len(points)
        if count < fewest:
            subject = f"{key} (signal {measurement.signal})" if measurement else key
            yield Breach(rule, f"{subject} has {count} of the {fewest} measuring points needed")


def _water_side(inputs: Inputs) -> Iterator[Breach]:
    if inputs.exhaust_steam.flow is None and not inputs.condensate_tank.has_trend:
        yield Breach(TANK_LEVEL, "the steam flow lacks what the tank stores; give condensate_tank.level")
    if inputs.makeup is None:
        yield Breach(MAKEUP, "the makeup is not known; give makeup.flow, as 0 if it is shut off")
    elif constant(inputs.makeup.flow) != 0:
        if constant(inputs.reference.makeup_flow) is None:
            yield Breach(MAKEUP, "the makeup is not held to its design value; give reference.makeup_flow")
        is_needed = inputs.condensate.temperature is not None and not inputs.makeup.deaerated
        if is_needed and inputs.makeup.temperature is None:
            yield Breach(
                MAKEUP_TEMPERATURE, "the condensate's temperature rests on the makeup's; give makeup.temperature"
            )


def _instruments(measurements: Measurements) -> Iterator[Breach]:
    for key, (limit, kind) in _ACCURACIES.items():
        sensors = measurements[key].sensors.items() if key in measurements else ()
        coarse = [name for name, one in sensors if not within(0, limit, one.systematic)]
        if coarse:
            message = f"{key} must be read to {kind.show_both(limit)}, but more is stated for {figures.listed(coarse)}"
            yield Breach(INSTRUMENT_ACCURACY, message)
        if key == "exhaust_steam.pressure" and (gauges := [name for name, one in sensors if one.is_gauge]):
            yield Breach(ABSOLUTE_TRANSDUCERS, f"{key} is read against the atmosphere by {figures.listed(gauges)}")
        sparse = [name for name, one in sensors if 0 < one.checked_points < _FEWEST_CALIBRATION_POINTS]
        if key in _THERMOMETERS and sparse:
            message = f"the calibration of {figures.listed(sparse)} has fewer than {_FEWEST_CALIBRATION_POINTS} points"
            yield Breach(CALIBRATION_POINTS, message)


def _guarantees(inputs: Inputs) -> Iterator[Breach]:
    reference = inputs.reference
    needs: dict[str, dict[str, object]] = {
        "condensate_temperature": {
            "condensate.temperature": inputs.condensate.temperature,
            "reference.condensate_temperature_curves": reference.condensate_temperature_curves,
        },
        "dissolved_oxygen": {"condensate.dissolved_oxygen": inputs.condensate.dissolved_oxygen},
    }
    for key, needed in needs.items():
        if (guarantee := getattr(reference, key)) is None:
            continue
        gaps = [name for name, value in needed.items() if value is None]
        if constant(guarantee) is None:
            gaps.append("a constant in place of its signal")
        if gaps:
            yield Breach(GUARANTEE, f"the guarantee reference.{key} is not judged: that needs {' and '.join(gaps)}")
