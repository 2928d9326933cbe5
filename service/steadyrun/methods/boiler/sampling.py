"""The inputs that PTC 4.1 wants more or less often than each quarter of an hour (§3.10)."""

from datetime import timedelta

from steadyrun.methods.boiler.inputs import Inputs, is_flow_key
from steadyrun.methods.fuel_table import ANALYSED
from steadyrun.methods.requirements import Measurement, Sampling

_ANALYSES = (*ANALYSED, "fuel.specific_gravity", "refuse.")
_ANALYSED = Sampling(1, None, "steadyrun's default, not the code's: one analysis of the run's samples")
_AMBIENT = ("barometric_pressure", "wet_bulb_temperature", "relative_humidity")
_EACH_QUARTER = Sampling(2, timedelta(minutes=15), "PTC 4.1 §3.10")
_INDICATED = Sampling(2, timedelta(minutes=5), "PTC 4.1 §3.10.1: a flow element's differential")
_TOTALLED = Sampling(2, timedelta(hours=1), "PTC 4.1 §3.10.1: an integrator, or scales")


def sampling(key: str, measurement: Measurement) -> Sampling | None:
    """A flow that is entered by hand, and comes from no differential, is taken to be that of an hour's total."""
    if key.startswith(_ANALYSES):
        return _ANALYSED
    if key in _AMBIENT:
        return _EACH_QUARTER
    is_flow = is_flow_key(key)
    if is_flow and measurement.by_differential:
        return _INDICATED
    return _TOTALLED if is_flow and measurement.by_hand else None


def closer_sampling(inputs: Inputs, key: str, measurement: Measurement) -> Sampling | None:
    """For any flow from a venturi, a nozzle or an orifice: the plan's channels show it, or `flow_elements` says so."""
    return _INDICATED if key in inputs.flow_elements or (is_flow_key(key) and measurement.from_head) else None
