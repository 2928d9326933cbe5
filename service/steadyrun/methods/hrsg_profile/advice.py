"""The source's design guidance (Ganesh §3.1) as warnings. Only an impossible pinch breaks a rule."""

from contextlib import suppress

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg_profile.inputs import DEFAULT_HEAT_LOSS, Inputs
from steadyrun.methods.hrsg_profile.requirements import POSSIBLE_PINCH
from steadyrun.methods.sheet import Sheet
from steadyrun.physics import steam
from steadyrun.physics.curves import within
from steadyrun.physics.customary import RANKINE

_USUAL_PINCH = (20, 25)  # °F
_USUAL_APPROACH = (10, 45)  # °F
_STUDY_PINCH = (20, 30)  # °F: a first study takes 30


def advise(inputs: Inputs, sheet: Sheet) -> None:
    for check in (_measured, _design, _pressures, _steam_temperature, _cold_end, _unused):
        with suppress(Impossible):  # the results that need the missing input already say so
            check(inputs, sheet)


def _usual(name: str, value: float, fahrenheit: tuple[int, int], sheet: Sheet) -> None:
    low, high = (RANKINE * end for end in fahrenheit)
    if not within(low, high, value):
        unit = kinds.TEMPERATURE_DIFFERENCE.unit(sheet.system)
        found, least, most = (f"{unit.from_si(size):.3g}" for size in (value, low, high))
        sheet.warn(f"the {name} is {found} {unit.name}; {least} to {most} is usual")


def _measured(_: Inputs, sheet: Sheet) -> None:
    if (pinch := sheet.values.get("measured.pinch_point")) is not None:
        if pinch <= 0:
            cause = "a sensor or the drum pressure is wrong"
            message = f"the measured pinch is not above zero, which is impossible: {cause}"
            sheet.breach(POSSIBLE_PINCH, message, "measured.pinch_point")
        else:
            _usual("measured pinch", pinch, _USUAL_PINCH, sheet)
    if (approach := sheet.values.get("measured.approach_point")) is not None:
        if approach <= 0:
            sheet.warn(
                "the approach is not above zero: the economizer is steaming, and the split of duties is unreliable"
            )
        else:
            _usual("measured approach", approach, _USUAL_APPROACH, sheet)


def _design(inputs: Inputs, sheet: Sheet) -> None:
    if inputs.reference is not None and "predicted.steam_flow" in sheet.values:
        _usual("design pinch", inputs.reference.pinch_point, _STUDY_PINCH, sheet)
        _usual("design approach", inputs.reference.approach_point, _USUAL_APPROACH, sheet)


def _pressures(inputs: Inputs, sheet: Sheet) -> None:
    drum = inputs.drum_pressure
    drop = inputs.superheater_pressure_drop
    if (drum is not None and drum < inputs.steam.pressure) or (drop is not None and drop < 0):
        sheet.warn("the drum's pressure is below the stop valve's; check both, as pinch and approach rest on it")
    if drum is None and drop is None and inputs.steam.temperature is not None:
        sheet.warn(
            "the drum is taken to be at the stop valve's pressure, which shifts pinch and approach; "
            "give drum_pressure or superheater_pressure_drop"
        )


def _steam_temperature(inputs: Inputs, sheet: Sheet) -> None:
    if inputs.steam.temperature is not None and inputs.steam.temperature >= inputs.exhaust.temperature:
        sheet.warn("the steam is no cooler than the exhaust that heats it; check both temperatures")


def _cold_end(inputs: Inputs, sheet: Sheet) -> None:
    """The tubes are nearly as cold as the feedwater. The acid dew point needs a fuel's sulphur, which is no input."""
    if not (composition := inputs.exhaust.composition):
        return
    dew_point = steam.saturation_temperature(composition.get("water", 0.0) * inputs.barometric_pressure)
    for name, temperature in (("feedwater", inputs.feedwater.temperature), ("stack", inputs.gas_temperatures.stack)):
        if temperature is not None and temperature <= dew_point:
            shown = sheet.show(dew_point, kinds.TEMPERATURE)
            sheet.warn(f"the {name} is below the gas's water dew point, {shown}; the cold end may corrode")


def _unused(inputs: Inputs, sheet: Sheet) -> None:
    exhaust = inputs.exhaust
    if inputs.gas_model == "integrated":
        if exhaust.composition is not None and exhaust.specific_heat is not None:
            sheet.warn("exhaust.specific_heat is not used, as the composition is given")
        return
    if any(name.startswith("gas_side.") or name == "measured.exhaust_flow" for name in sheet.values):
        sheet.warn('gas_model = "hgpro" only reproduces its source: its gas side is off by a few percent')
    if exhaust.composition is not None or inputs.heat_loss != DEFAULT_HEAT_LOSS:
        sheet.warn('gas_model = "hgpro" uses neither exhaust.composition nor heat_loss')
