"""The estimate sets no rules of its own for readings, so those of PTC 4.4 serve."""

from steadyrun.methods.method import method_named
from steadyrun.methods.requirements import Measurement, Sampling

_ANALYSED = Sampling(1, None, "steadyrun's default, not the code's: one analysis of the gas")


def sampling(key: str, measurement: Measurement) -> Sampling | None:
    if key.startswith("exhaust.composition."):
        return _ANALYSED
    return method_named("hrsg").sampling(key, measurement)
