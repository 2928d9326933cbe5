"""What a run's means show against the code's limits, and advice on inputs that deserve a second look."""

from collections.abc import Iterator
from contextlib import suppress

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.acc import requirements
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.tables import given
from steadyrun.physics import scatter
from steadyrun.physics.curves import within

_FEWEST_AIR_STATIONS = 12  # §4-3.6
_FEWEST_PRESSURE_STATIONS = 4  # §4-3.2
_LOWEST_ANEMOMETER = 5.0  # m, §4-3.7
# The code sets no figure for the next three.
_SATURATION_BAND = 1.0  # K
_LEAST_SUBCOOLING = -0.3  # K
_CURVE_MISMATCH = 0.01


def advise(inputs: Inputs, sheet: Sheet) -> None:
    for check in (_distance, _wind, _makeup, _stations, _saturation, _tank_pressure, _exponents, _design_point):
        with suppress(Impossible):  # the results that need the missing input already say so
            check(inputs, sheet)
    for message in _unused(inputs):
        sheet.warn(message)


def advise_on_uncertainty(inputs: Inputs, outcome: Outcome) -> None:
    quality = outcome.estimates.get("steam_quality")
    if not (outcome.systematic_stated and quality and quality.uncertainty):
        return
    if given(inputs.exhaust_steam, "quality") and not quality.uncertainty.systematic:
        outcome.warnings.append(
            "exhaust_steam.quality has no stated uncertainty, though 0.01 of it is a point of capability; "
            "add one under [uncertainty]"
        )


def _distance(_: Inputs, sheet: Sheet) -> None:
    values = sheet.values
    away = values.get("deviation.inlet_air_temperature", 0.0)
    if not within(-requirements.AIR_BAND, requirements.AIR_BAND, away):
        distance, band = (sheet.show(size, kinds.TEMPERATURE_DIFFERENCE) for size in (abs(away), requirements.AIR_BAND))
        sheet.breach(requirements.INLET_AIR_RANGE, f"the inlet air is {distance} from design; the limit is {band}")
    if (air := values.get("inlet_air_temperature")) is not None and air < requirements.COLDEST_AIR:
        found, coldest = (sheet.show(value, kinds.TEMPERATURE) for value in (air, requirements.COLDEST_AIR))
        sheet.breach(requirements.INLET_AIR_RANGE, f"the inlet air is at {found}; it must be above {coldest}")
    for rule, name, words in (
        (requirements.FLOW_RANGE, "deviation.steam_flow", "steam flow"),
        (requirements.FAN_POWER_RANGE, "deviation.fan_power", "fan power at the design air density"),
    ):
        if not within(-requirements.SHARE_BAND, requirements.SHARE_BAND, share := values.get(name, 0.0)):
            message = (
                f"the {words} is {100 * share:+.4g} % from design; the limit is {100 * requirements.SHARE_BAND:g} %"
            )
            sheet.breach(rule, message)


def _wind(inputs: Inputs, sheet: Sheet) -> None:
    if (speed := sheet.values.get("wind_speed_at_top", 0.0)) > requirements.MEAN_WIND:
        found, limit = (sheet.show(value, kinds.WIND_SPEED) for value in (speed, requirements.MEAN_WIND))
        sheet.breach(requirements.WIND_MEAN, f"the mean wind at the top is {found}; the limit is {limit}")
    if inputs.wind is not None and inputs.wind.measurement_height < _LOWEST_ANEMOMETER:
        height = sheet.show(_LOWEST_ANEMOMETER, kinds.LENGTH)
        sheet.warn(f"the anemometer must stand at least {height} above grade (PTC 30.1 §4-3.7)")


def _makeup(inputs: Inputs, sheet: Sheet) -> None:
    design = inputs.reference.makeup_flow
    if inputs.makeup is not None and design is not None and inputs.makeup.flow > design * (1 + 1e-9):
        found, limit = (sheet.show(value, kinds.MASS_FLOW) for value in (inputs.makeup.flow, design))
        sheet.breach(requirements.MAKEUP_FLOW, f"the makeup flow is {found}; its design value is {limit}")


def _stations(inputs: Inputs, sheet: Sheet) -> None:
    """A single figure may be the mean of any number of stations, so only lists are counted."""
    fans = sum(motor.count for motor in inputs.fans.motors.values())
    for points, fewest, words, paragraph in (
        (inputs.inlet_air_temperature, max(_FEWEST_AIR_STATIONS, fans), "inlet air", "§4-3.6"),
        (inputs.exhaust_steam.pressure, _FEWEST_PRESSURE_STATIONS, "exhaust pressure", "§4-3.2"),
    ):
        if not isinstance(points, Absent) and len(points) > 1 and (count := len(scatter.working(points))) < fewest:
            sheet.warn(f"the {words} has {count} working stations; a code test needs {fewest} (PTC 30.1 {paragraph})")


def _saturation(_: Inputs, sheet: Sheet) -> None:
    values = sheet.values
    if abs(superheat := values.get("exhaust_superheat", 0.0)) > _SATURATION_BAND:
        distance = sheet.show(abs(superheat), kinds.TEMPERATURE_DIFFERENCE)
        side = "above" if superheat > 0 else "below"
        sheet.warn(f"the exhaust is {distance} {side} saturation; check its pressure and its temperature")
    if values.get("steam_quality", 0.0) > 1:
        sheet.warn("the exhaust is superheated: its quality is above 1, and stands for the heat that it carries")
    if values.get("subcooling", 0.0) < _LEAST_SUBCOOLING:
        sheet.warn(
            "the condensate is hotter than saturation in the tank; check its temperature and the tank's pressure"
        )
    if not within(-3000, -1000, slope := values.get("expansion_line_slope", -1500)):
        sheet.warn(f"the expansion line's slope is {slope:.5g} K; -1000 K to -3000 K is usual (PTC 30.1 Appendix E)")


def _tank_pressure(inputs: Inputs, sheet: Sheet) -> None:
    pressure = inputs.condensate_tank.pressure
    if pressure is not None and pressure > scatter.mean(inputs.exhaust_steam.pressure):
        sheet.warn("condensate_tank.pressure is above the exhaust pressure, though steam flows towards the tank")


def _exponents(inputs: Inputs, sheet: Sheet) -> None:
    for key, low, high in (("heat_transfer_exponent", 0.3, 0.6), ("friction_exponent", 0.25, 0.45)):
        if not low <= (exponent := getattr(inputs.reference, key)) <= high:
            sheet.warn(f"reference.{key} is {exponent:g}; {low} to {high} is usual (PTC 30.1 Appendix D)")


def _design_point(inputs: Inputs, sheet: Sheet) -> None:
    reference = inputs.reference
    design = inputs.reference.exhaust_steam
    share = reference.curve_flow(reference.inlet_air_temperature, design.pressure) / design.flow
    if abs(share - 1) > _CURVE_MISMATCH:
        sheet.warn(
            f"the curves miss the guarantee point: at its air temperature and pressure they give {100 * share:.4g} % "
            "of its flow; check the curves and reference.exhaust_steam"
        )


def _unused(inputs: Inputs) -> Iterator[str]:
    """Inputs that the code allows, but that change no result beside the others."""
    reference = inputs.reference
    tank = inputs.condensate_tank
    condensate = inputs.condensate
    if inputs.exhaust_steam.flow is not None and (condensate.flow is not None or tank.has_trend):
        yield "the steam flow is exhaust_steam.flow, and not the balance round the condensate tank"
    if not tank.has_trend and given(tank, "level", "surface_area", "diameter", "volume_curve"):
        yield "the tank's storage is taken as zero; give level_start, level_end and duration, or a signal as level"
    slopes = given(reference, "expansion_line_slope", "turbine_inlet")
    if slopes and given(inputs.exhaust_steam, "quality", "enthalpy"):
        yield f"reference.{slopes[0]} is not used, as the exhaust's quality or enthalpy is given"
    elif len(slopes) > 1:
        yield "reference.turbine_inlet is not used, as the expansion line's slope is given"
    if reference.condensate_temperature is not None and (
        condensate.temperature is None or reference.condensate_temperature_curves is None
    ):
        yield (
            "no condensate_temperature_margin: it needs condensate.temperature and "
            "reference.condensate_temperature_curves (PTC 30.1 §5-6.9)"
        )
    if condensate.temperature is None and given(tank, "pressure", "pressure_drop"):
        yield "no subcooling: it needs condensate.temperature"
    if reference.dissolved_oxygen is not None and condensate.dissolved_oxygen is None:
        yield "no dissolved_oxygen_margin: it needs condensate.dissolved_oxygen"
