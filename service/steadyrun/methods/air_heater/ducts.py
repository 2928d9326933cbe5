"""A duct's cross-section, and the points that it needs (PTC 4.3 §4-3.1)."""

import math
from dataclasses import dataclass

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import Area, Length
from steadyrun.methods.tables import above_zero, needs, one_of, stated
from steadyrun.physics.customary import FOOT

_ELEMENT = 9 * FOOT**2
_LARGE_ELEMENT = 12 * FOOT**2
_MOST_SMALL_ELEMENTS = 36  # which make 324 ft²
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Duct:
    """The inside of a duct at a plane. One that is given by its `area` counts as rectangular."""

    width: Length | None = None
    height: Length | None = None
    diameter: Length | None = None
    area: Area | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "width", "diameter", "area")
        if self.width is not None or self.height is not None:
            yield from needs(self, "for a rectangular duct", "width", "height")
        yield from above_zero(self, "width", "height", "diameter", "area")

    @property
    def section(self) -> float:
        """m²."""
        if self.diameter is not None:
            return math.pi * self.diameter**2 / 4
        return stated(self.width) * stated(self.height) if self.area is None else self.area

    def points_needed(self) -> int:
        """One for each 9 ft². A rectangular duct of over 324 ft² needs over 36, and one for each 12 ft²."""
        count = math.ceil(self.section / _ELEMENT - _ROUNDING)
        if self.diameter is not None or count <= _MOST_SMALL_ELEMENTS:
            return count
        return max(math.ceil(self.section / _LARGE_ELEMENT - _ROUNDING), _MOST_SMALL_ELEMENTS + 1)
