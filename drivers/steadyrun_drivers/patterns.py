"""The number that a bit pattern stands for in a register of some type."""

import numpy as np

_INTEGERS = ("int16", "uint16", "int32", "uint32", "int64", "uint64")
_FLOATS = ("float32", "float64")


def number_of_pattern(code: int, type_name: str) -> float | None:
    """What a register that holds the bits of `code` reads as: -32768 for 0x8000 in an int16.

    None where the code can only be meant as the number itself.
    """
    if type_name not in _INTEGERS + _FLOATS:
        return None
    kind = np.dtype(type_name)
    patterns = 2 ** (8 * kind.itemsize)
    if not -patterns // 2 <= code < patterns:
        return None
    number = np.frombuffer((code % patterns).to_bytes(kind.itemsize, "big"), kind.newbyteorder(">"))[0]
    if type_name in _INTEGERS:
        return None if int(number) == code else int(number)
    # A small code such as 9999 is a number. And 0x80000000, minus zero, would match every true zero.
    is_pattern = code > 0 and np.isfinite(number) and abs(number) >= np.finfo(type_name).smallest_normal
    return float(number) if is_pattern else None
