"""The simulated control room, which takes the plant to the case that the engineer has chosen."""

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.simulator.plant import Plant
from steadyrun.simulator.story import point_names


class LoadChanges:
    """How far each channel is from its steady value. A change of case is a straight ramp over half a window."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._case: str | None = None
        self._began = 0.0
        self._origin = self._target = self._shifts_of(None)

    def _shifts_of(self, case: str | None) -> Floats:
        true = self._plant.cases.get(case or "", {})
        return np.array(
            [true.get(one.name, one.true) - one.true for one in self._plant.instruments for _ in point_names(one)]
        )

    def shifts(self, seconds: float, case: str | None) -> Floats:
        share = min((seconds - self._began) / (self._plant.window.total_seconds() / 2), 1.0)
        shifts: Floats = self._origin + share * (self._target - self._origin)
        if case != self._case:
            self._case = case
            self._began = seconds
            self._origin = shifts
            self._target = self._shifts_of(case)
        return shifts
