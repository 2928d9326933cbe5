"""Units are parsed and converted at the edges; everything inside is an SI float."""

from steadyrun.core.units.kinds import Kind, System
from steadyrun.core.units.parser import Quantity, UnitError, as_label, parse_quantity, parse_unit, unit_or_label
from steadyrun.core.units.table import Dimension, Unit

__all__ = [
    "Dimension",
    "Kind",
    "Quantity",
    "System",
    "Unit",
    "UnitError",
    "as_label",
    "parse_quantity",
    "parse_unit",
    "unit_or_label",
]
