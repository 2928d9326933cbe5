"""What a run's means show against the code's limits, and advice on inputs that deserve a second look."""

from collections.abc import Iterator
from contextlib import suppress

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.acc import requirements, shortfalls
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Breach
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.tables import given
from steadyrun.physics import scatter, steam
from steadyrun.physics.curves import within

_METER_UNCERTAINTY = 0.01  # §4-4.7, recommended
_HEAT_BALANCE_UNCERTAINTY = 0.02  # §4-4.7
# The code sets no figure for the rest.
_SATURATION_BAND = 1.0  # K
_LEAST_SUBCOOLING = -0.3  # K
_CURVE_MISMATCH = 0.01
_CONDENSATE_MISMATCH = 1.0  # K
_MOST_SUBCOOLING = 15.0  # K


def advise(inputs: Inputs, sheet: Sheet) -> None:
    of_the_run = (_distance, _wind, _makeup, _stations, _saturation, _tank_pressure)
    for check in (*of_the_run, _exponents, _design_point, _design_condensate):
        with suppress(Impossible):  # the results that need the missing input already say so
            check(inputs, sheet)
    for message in _unused(inputs):
        sheet.warn(message)


def advise_on_uncertainty(inputs: Inputs, outcome: Outcome) -> None:
    _flow_uncertainty(inputs, outcome)
    _quality_uncertainty(inputs, outcome)


def _flow_uncertainty(inputs: Inputs, outcome: Outcome) -> None:
    flow = outcome.estimates.get("steam_flow")
    if not (outcome.systematic_stated and flow and flow.uncertainty):
        return
    share = flow.uncertainty.systematic / flow.value
    found = f"the steam flow's systematic uncertainty is {100 * share:.3g} %"
    if inputs.exhaust_steam.flow is None:
        # The balance is a little less certain than its main meter, for which the figure is meant.
        if share > 1.1 * _METER_UNCERTAINTY:
            outcome.warnings.append(f"{found}; PTC 30.1 §4-4.7 recommends 1 % for the meter of condensate.flow")
    elif not share:
        outcome.warnings.append("exhaust_steam.flow has no stated uncertainty; PTC 30.1 §4-4.7 allows it 2 %")
    elif round(share, 6) > _HEAT_BALANCE_UNCERTAINTY:
        rule = requirements.HEAT_BALANCE
        message = f"exhaust_steam.flow must be known to 2 %, but {found}"
        outcome.breaches.append(Breach(rule, message))
        outcome.warnings.append(f"{message} ({rule.source})")


def _quality_uncertainty(inputs: Inputs, outcome: Outcome) -> None:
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
    if inputs.wind is not None and inputs.wind.measurement_height < shortfalls.LOWEST_ANEMOMETER:
        height = sheet.show(shortfalls.LOWEST_ANEMOMETER, kinds.LENGTH)
        sheet.warn(f"the anemometer must stand at least {height} above grade (PTC 30.1 §4-3.7)")


def _makeup(inputs: Inputs, sheet: Sheet) -> None:
    design = inputs.reference.makeup_flow
    if inputs.makeup is not None and design is not None and inputs.makeup.flow > design * (1 + 1e-9):
        found, limit = (sheet.show(value, kinds.MASS_FLOW) for value in (inputs.makeup.flow, design))
        sheet.breach(requirements.MAKEUP_FLOW, f"the makeup flow is {found}; its design value is {limit}")


def _stations(inputs: Inputs, sheet: Sheet) -> None:
    """A single figure may be the mean of any number of stations, so only lists are counted."""
    for rule, key, points, fewest in shortfalls.stations(inputs):
        if not isinstance(points, Absent) and len(points) > 1 and (count := len(scatter.working(points))) < fewest:
            sheet.warn(f"{key} has {count} working stations; a code test needs {fewest} ({rule.source})")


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
    point = (float(reference.inlet_air_temperature), float(design.pressure))
    try:
        share = reference.curve_flow(*point) / design.flow
    except Impossible as error:
        sheet.warn(f"the curves miss the guarantee point: {error}")
        return
    if abs(share - 1) > _CURVE_MISMATCH:
        key = given(reference, "pressure_curves", "flow_curves")[0]
        sheet.warn(
            f"the curves miss the guarantee point: at its air temperature and pressure they give {100 * share:.4g} % "
            f"of its flow; check reference.{key} and reference.exhaust_steam"
        )


def _design_condensate(inputs: Inputs, sheet: Sheet) -> None:
    """A chart of subcooling, taken for one of temperatures, turns the correction's sign."""
    reference = inputs.reference
    design = reference.exhaust_steam
    if reference.condensate_temperature_curves is None:
        return
    promised = reference.curve_condensate_temperature(design.pressure, design.flow)
    found = f"reference.condensate_temperature_curves give {sheet.show(promised, kinds.TEMPERATURE)} at design"
    saturation = steam.saturation_temperature(design.pressure)
    guarantee = reference.condensate_temperature
    if not within(-_SATURATION_BAND, _MOST_SUBCOOLING, saturation - promised):
        condensing = sheet.show(saturation, kinds.TEMPERATURE)
        sheet.warn(f"{found}, where the steam condenses at {condensing}; they must give temperatures, not subcooling")
    elif guarantee is not None and abs(promised - guarantee) > _CONDENSATE_MISMATCH:
        sheet.warn(f"{found}, but reference.condensate_temperature is {sheet.show(guarantee, kinds.TEMPERATURE)}")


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
