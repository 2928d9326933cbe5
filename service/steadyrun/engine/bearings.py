"""The mean of directions, in degrees. That of 350° and 10° is north, which a plain mean would turn into south."""

import math
from collections.abc import Mapping

import numpy as np

from steadyrun.core.records import Scans
from steadyrun.core.schema import Take
from steadyrun.methods.inputs import MethodInputs


class Bearings:
    """The sum of unit vectors for each signal that is taken as a bearing. `places` are the columns in its scans."""

    def __init__(self, method_inputs: MethodInputs, places: Mapping[str, int]) -> None:
        slots = method_inputs.slots.values()
        self._places = {
            slot.signal: places[slot.signal] for slot in slots if slot.signal and slot.measured.take == "bearing"
        }
        self._sums = dict.fromkeys(self._places, 0j)

    def push(self, scans: Scans) -> None:
        for name, place in self._places.items():
            self._sums[name] += complex(np.nansum(np.exp(1j * np.radians(scans.values[:, place]))))

    def taken(self, name: str) -> dict[Take, float]:
        if (total := self._sums.get(name)) is None:
            return {}
        return {"bearing": math.degrees(math.atan2(total.imag, total.real)) % 360}
