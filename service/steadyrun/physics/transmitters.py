"""Analogue transmitters: 4-20 mA and voltage spans, with the signal levels of NAMUR NE 43."""

import numpy as np

from steadyrun.core.records import Flags, Floats

# As shares of the span. NE 43 measures from 3.8 to 20.5 mA and signals a failure at 3.6 or 21 mA.
_SATURATED = ((3.8 - 4) / 16, (20.5 - 4) / 16)
_FAILED = ((3.6 - 4) / 16, (21.0 - 4) / 16)
_ROUNDING = 1e-6  # a float32 source cannot say 3.6 exactly


def _at_or_beyond(share: Floats, levels: tuple[float, float]) -> Flags:
    return (share <= levels[0] + _ROUNDING) | (share >= levels[1] - _ROUNDING)


def saturated(share: Floats) -> Flags:
    """Whether an output, as a share of its span, has stopped following the process."""
    return _at_or_beyond(share, _SATURATED)


def failed(share: Floats) -> Flags:
    """Whether a live-zero output, as a share of its span, signals a failure or an open loop."""
    return _at_or_beyond(share, _FAILED)


def linearise(share: Floats, exponents: Floats) -> Floats:
    """The share of the range: exponent 0.5 extracts a square root, 2 undoes one. Neither goes below zero."""
    positive = np.maximum(share, 0.0)
    return np.where(exponents == 1, share, np.where(exponents < 1, np.sqrt(positive), positive * positive))
