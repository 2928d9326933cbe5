"""Raw values with their qualities as bytes, as they pass from one logger to another. No I/O."""

import zlib

import numpy as np
from numpy.typing import NDArray

from steadyrun_drivers.quality import Quality

_KNOWN_QUALITIES = np.full(256, Quality.BAD_STATUS, np.uint8)  # a later version may have further reasons
_KNOWN_QUALITIES[list(Quality)] = list(Quality)

Cells = tuple[NDArray[np.float64], NDArray[np.uint8]]


def pack_cells(values: NDArray[np.float64], quality: NDArray[np.uint8]) -> bytes:
    """The size of a value, the values, and the qualities deflated. Float32 serves only where it loses nothing."""
    with np.errstate(over="ignore", invalid="ignore"):
        single = values.astype("<f4")
    packed = single if np.array_equal(single, values, equal_nan=True) else values.astype("<f8")
    return bytes([packed.itemsize]) + packed.tobytes() + zlib.compress(quality.tobytes(), 1)


def unpack_cells(packed: bytes, count: int) -> Cells:
    """Raises `ValueError` unless there are just so many."""
    size = packed[0] if packed else 0
    if size not in (4, 8):
        raise ValueError("its values are neither float32 nor float64")
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(packed, f"<f{size}", count, 1).astype(np.float64)
    inflater = zlib.decompressobj()
    try:
        quality = inflater.decompress(packed[1 + size * count :], count + 1)
    except zlib.error:
        raise ValueError("its qualities cannot be inflated") from None
    if len(quality) != count or not inflater.eof:
        raise ValueError("it does not have a quality for each value")
    return values, _KNOWN_QUALITIES[np.frombuffer(quality, np.uint8)]
