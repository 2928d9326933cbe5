"""The inputs of which PTC 4.4 does not want a reading in each set of data."""

from steadyrun.methods.fuel_table import ANALYSED
from steadyrun.methods.requirements import Measurement, Sampling

_FUEL_PROPERTIES = (*ANALYSED, "heating_value", "fuel.compressibility")
_FUEL = Sampling(3, None, "PTC 4.4 §4-6.3: at the start, in the middle and at the end", at_ends=True)
_DRUM_LEVELS = (".start_level", ".end_level", ".start_percent", ".end_percent", ".duration")
_DRUM = Sampling(2, None, "PTC 4.4 §4-5.1", at_ends=True)
_AMBIENT = (
    "barometric_pressure",
    "dry_bulb_temperature",
    "wet_bulb_temperature",
    "relative_humidity",
    "dew_point_temperature",
)
_LOGGED = Sampling(30, None, "PTC 4.4 §3-5.7")
_NO_NUMBER = "steadyrun's default, not the code's: PTC 4.4 §3-5.7 numbers only electronic readings"


def sampling(key: str, measurement: Measurement) -> Sampling | None:
    if any(part in key for part in _FUEL_PROPERTIES):
        return _FUEL
    if key.startswith("drums.") and key.endswith(_DRUM_LEVELS):
        return _DRUM
    if key in _AMBIENT:
        return Sampling(1, None, _NO_NUMBER) if measurement.by_hand else _LOGGED
    return Sampling(2, None, _NO_NUMBER, at_ends=True) if measurement.by_hand else None
