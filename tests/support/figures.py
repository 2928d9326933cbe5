"""Results as the service and the page must both write them: value, the code's figure, the effective one, and text."""

import re

_TYPED = str.maketrans({"\u202f": "", "−": "-", "°": "deg", "²": "2", "³": "3", "₂": "2"})
WRITTEN = [
    (312468.0, 3225.0, 3300.0, "312500 ± 3200"),
    (312468.0, 3225.0, 3551.0, "312500 ± 3200 (effective ± 3600)"),
    (312468.0, None, 3551.0, "312500 ± 3600 effective"),
    (88.91437, 0.14421, 0.0123, "88.91 ± 0.14 (effective ± 0.012)"),
    (101.54, 0.996, None, "101.5 ± 1.0"),
    (-0.004, 0.25, 0.25, "0.00 ± 0.25"),
    (-2.125, 0.125, 0.125, "-2.13 ± 0.13"),
    (7.25, 0.0, 0.0, "7.25 ± 0"),
    (7.25, None, None, "7.25"),
]


def as_typed(printed):
    """A printed number or unit as one types it."""
    return re.sub(r"(\w)\(([ag])\)$", r"\1\2", printed.replace("Δ°", "delta_deg")).translate(_TYPED)
