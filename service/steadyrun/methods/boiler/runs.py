"""The two of a calculation file's [runs] whose mean is the test's result (§3.04.4)."""

from collections.abc import Mapping, Sequence
from itertools import combinations

_COMPARED = ("corrected_efficiency", "efficiency", "heat_loss_efficiency", "input_output_efficiency")
"""Runs agree or differ by the first of these that they all have."""


def agreeing_values(runs: Mapping[str, Sequence[float]]) -> dict[str, Sequence[float]]:
    """Those of the two runs that agree best. Values with no efficiencies beside them, run for run, are all kept."""
    efficiencies = next((runs[key] for key in _COMPARED if key in runs), ())
    chosen = _closest_two(efficiencies)
    return {
        name: [values[index] for index in chosen] if len(values) == len(efficiencies) else values
        for name, values in runs.items()
    }


def _closest_two(values: Sequence[float]) -> Sequence[int]:
    pairs = combinations(range(len(values)), 2)
    return min(pairs, key=lambda pair: abs(values[pair[0]] - values[pair[1]]), default=range(len(values)))
