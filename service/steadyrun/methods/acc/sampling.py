"""The inputs that PTC 30.1 wants less often than once a minute."""

from steadyrun.methods.requirements import Measurement, Sampling

_FAN_POWER = Sampling(2, None, "PTC 30.1 §3-8.5.3(b)", at_ends=True)
_ONCE = Sampling(1, None, "steadyrun's default, not the code's: PTC 30.1 §3-8.5.3 sets no frequency")
_BY_KEY = {
    # §5-3.1(b) averages two readings, but the paragraph that sets the frequencies asks for one.
    "barometric_pressure": Sampling(1, None, "PTC 30.1 §3-8.5.3(d)"),
    "condensate.dissolved_oxygen": Sampling(1, None, "PTC 30.1: one sample in each run"),
    "wind.direction": _ONCE,
    "air_in_leakage.flow": _ONCE,
}


def sampling(key: str, measurement: Measurement) -> Sampling | None:
    return _FAN_POWER if key.startswith("fans.") else _BY_KEY.get(key)
