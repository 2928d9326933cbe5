"""What a quality says of a reading: whether it is usable, new and estimated, and what a signal inherits of that.

A usable quality is two independent bits, one for "not new" and one for "estimated". Every other code is a
reason why there is no value.
"""

import numpy as np

from steadyrun.core.records import Flags, Qualities
from steadyrun_drivers import Quality

_NOT_NEW = np.uint8(Quality.HELD)
_ESTIMATED = np.uint8(Quality.ESTIMATED)
_LAST_USABLE = _NOT_NEW | _ESTIMATED
_EXCLUDED = np.uint8(Quality.EXCLUDED)


def _equal(quality: Qualities, code: np.uint8) -> Flags:
    equal: Flags = quality == code
    return equal


def is_usable(quality: Qualities) -> Flags:
    return quality <= _LAST_USABLE


def is_unusable(quality: Qualities) -> Flags:
    return quality > _LAST_USABLE


def is_new(quality: Qualities) -> Flags:
    """Usable, and a reading of its own: neither held nor interpolated."""
    return _equal(quality | _ESTIMATED, _ESTIMATED)


def is_held(quality: Qualities) -> Flags:
    """Usable, but no new reading."""
    return _equal(quality | _ESTIMATED, _LAST_USABLE)


def is_estimated(quality: Qualities) -> Flags:
    """Usable, but not wholly measured."""
    return _equal(quality | _NOT_NEW, _LAST_USABLE)


def is_excluded(quality: Qualities) -> Flags:
    return _equal(quality, _EXCLUDED)


def has_failed(quality: Qualities) -> Flags:
    """Unusable for any reason but an exclusion."""
    return is_unusable(quality) & ~is_excluded(quality)


def usable_quality(*, new: Flags, estimated: Flags) -> Qualities:
    quality: Qualities = ~new * _NOT_NEW | estimated * _ESTIMATED
    return quality


def inherited(inputs: Qualities) -> Qualities:
    """The quality of what needs every one of its inputs, which lie along the last axis.

    It is new if any input is, and estimated if any is. If it lacks only excluded inputs, it is excluded too.
    """
    bits_of_any = np.bitwise_or.reduce(inputs, axis=-1)
    bits_of_all = np.bitwise_and.reduce(inputs, axis=-1)
    quality: Qualities = (bits_of_any & _ESTIMATED) | (bits_of_all & _NOT_NEW)
    if (lacking := is_unusable(bits_of_any)).any():
        quality[lacking] = Quality.EXCLUDED
        quality[has_failed(inputs).any(axis=-1)] = Quality.BAD_INPUT
    return quality
