"""The inputs that PTC 4.3 lets the parties sample. Any plane may be traversed, twice in a run (§3-3.2)."""

from steadyrun.methods.fuel_table import ANALYSED
from steadyrun.methods.requirements import Measurement, Sampling

_FUEL = Sampling(1, None, "PTC 4.3 §4-10.2.4 recommends hourly samples, which may be analysed as one")
_SOLIDS = ("residue.", "sorbent.analysis.")
_AMBIENT = (
    "barometric_pressure",
    "dry_bulb_temperature",
    "wet_bulb_temperature",
    "relative_humidity",
    "humidity_ratio",
)
_ONCE = Sampling(1, None, "steadyrun's default, not the code's: PTC 4.3 §3-3.2 sets no frequency")


def sampling(key: str, measurement: Measurement) -> Sampling | None:
    if key.startswith(ANALYSED):
        return _FUEL
    return _ONCE if key in _AMBIENT or key.startswith(_SOLIDS) else None
