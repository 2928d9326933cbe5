"""A probe's calibration, against the pitch pressure and the Reynolds number (PTC 4.3 §4-6.6.1 to §4-6.6.4, §V-6)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import Length
from steadyrun.core.units import kinds
from steadyrun.methods.tables import above_zero
from steadyrun.physics.curves import axis_faults, interpolate, within

Coefficients = dict[str, float]
"""By the names of a probe's reading."""
_COEFFICIENTS = ("velocity_pressure_coefficient", "total_pressure_coefficient")
_THICKEST = 0.15  # m; ours, against a wrong unit


def _list_faults(table: object, along: str, *keys: str) -> Faults:
    count = len(getattr(table, along))
    for key in keys:
        numbers = getattr(table, key)
        if len(numbers) != count or not all(map(math.isfinite, numbers)):
            yield key, f"give {count} finite numbers, one for each {along}"
        elif key != "pitch" and not all(number > 0 for number in numbers):
            yield key, "every coefficient must be above zero"


@dataclass(frozen=True, kw_only=True)
class PitchCalibration:
    """A five-hole probe's calibration: lists along `ratio`, which is its pitch pressure over its velocity pressure."""

    ratio: tuple[float, ...]
    pitch: tuple[float, ...]
    velocity_pressure_coefficient: tuple[float, ...]
    total_pressure_coefficient: tuple[float, ...]

    def faults(self) -> Faults:
        yield from axis_faults("ratio", self.ratio)
        yield from _list_faults(self, "ratio", "pitch", *_COEFFICIENTS)

    def at(self, ratio: float) -> Coefficients:
        if not (math.isnan(ratio) or within(self.ratio[0], self.ratio[-1], ratio)):
            raise Impossible(f"a pitch pressure is {ratio:.3g} times its head, which is off the pitch_calibration")
        return {key: interpolate(self.ratio, getattr(self, key), ratio) for key in ("pitch", *_COEFFICIENTS)}


@dataclass(frozen=True, kw_only=True)
class ReynoldsCalibration:
    """A calibration at several Reynolds numbers, each with its coefficients or, for five holes, its pitch calibration.

    `fluid` says whose viscosity the probe meets in the duct.
    """

    diameter: Length
    fluid: Literal["air", "flue_gas"]
    reynolds: tuple[float, ...]
    velocity_pressure_coefficient: tuple[float, ...] = ()
    total_pressure_coefficient: tuple[float, ...] = ()
    pitch_calibrations: tuple[PitchCalibration, ...] = ()

    def faults(self) -> Faults:
        yield from axis_faults("reynolds", self.reynolds)
        yield from above_zero(self, "diameter")
        if self.diameter > _THICKEST:
            yield "diameter", f"is over {kinds.LENGTH.show_both(_THICKEST)}; give the probe's, and not the duct's"
        stated = [key for key in _COEFFICIENTS if getattr(self, key)]
        if not self.pitch_calibrations:
            yield from _list_faults(self, "reynolds", *dict.fromkeys([_COEFFICIENTS[0], *stated]))
        elif stated:
            yield stated[0], "comes from pitch_calibrations; remove it"
        elif len(self.pitch_calibrations) != len(self.reynolds):
            yield "pitch_calibrations", f"give {len(self.reynolds)}, one for each reynolds"

    def covers(self, reynolds: float) -> bool:
        return within(self.reynolds[0], self.reynolds[-1], reynolds)

    def at(self, ratio: float, reynolds: float) -> Coefficients:
        """On straight lines between the calibrations. Beyond them, the nearest holds."""
        held = min(max(reynolds, self.reynolds[0]), self.reynolds[-1])
        columns: Mapping[str, Sequence[float]] = {key: getattr(self, key) for key in _COEFFICIENTS}
        if found := [calibration.at(ratio) for calibration in self.pitch_calibrations]:
            columns = {key: [one[key] for one in found] for key in found[0]}
        return {key: interpolate(self.reynolds, column, held) for key, column in columns.items() if column}
