"""The efficiency, corrected for one cause at a time (PTC 4.1 §7.4 to §7.6)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from steadyrun.methods.boiler import balance
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.tables import HUMIDITY_KEYS
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.tables import given
from steadyrun.methods.ways import Stage, Stages

_CAUSES = {
    "Air temperature, and the exit gas with it": ("air_temperature", "preheated_air_temperature"),
    "Moisture in the air": HUMIDITY_KEYS,
    "Fuel": ("fuel",),
}
"""Each with its keys under [inputs.reference]."""


def stages(inputs: Inputs, outcome: Outcome) -> Stages:
    def efficiency() -> Iterator[Stage]:
        """The heat balance again, with more and more of the guarantee's conditions."""
        reference = inputs.reference
        assert reference is not None
        test = balance.as_tested(inputs)
        tested = outcome.estimates["efficiency"].value
        yield "As tested", tested
        as_tested: dict[str, Any] = {key: None for keys in _CAUSES.values() for key in keys}
        for cause, keys in _CAUSES.items():
            as_tested = {key: None for key in as_tested if key not in keys}
            if given(reference, *keys):
                design = balance.as_guaranteed(test, replace(reference, **as_tested))
                yield cause, tested - test.heat_loss_efficiency + design.heat_loss_efficiency

    return {"corrected_efficiency": efficiency}
