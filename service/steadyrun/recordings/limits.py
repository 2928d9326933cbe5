"""What a file may hold. Each limit lies well above real use; docs/files.md states them."""

from pathlib import Path

from steadyrun.core.errors import SteadyrunError

MEGABYTE = 1_000_000

PLAN_BYTES = 20 * MEGABYTE
NESTING = 32
ATTACHMENT_BYTES = 50 * MEGABYTE
ATTACHMENT_ROWS = 100_000
RANGE_CHANNELS = 100_000

RECORDING_BYTES = 100_000 * MEGABYTE
WORKBOOK_BYTES = 4_000 * MEGABYTE  # unpacked
WORKBOOK_INDEX_BYTES = 200 * MEGABYTE  # unpacked; texts and styles, which are held in memory
COLUMNS = 50_000
LINE_CHARACTERS = 4_000_000
TAGS = 100_000
PREAMBLE_ROWS = 1_000
UNSORTED_CELLS = 50_000_000


def check_size(path: Path, most: int, what: str) -> int:
    """The size in bytes of a plain file that is within its limit."""
    try:
        size = path.stat().st_size
    except (OSError, ValueError) as error:
        raise SteadyrunError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if not path.is_file():
        raise SteadyrunError(f"{path} is a folder, a pipe or a device; give {what} as a plain file")
    if size > most:
        raise SteadyrunError(
            f"{path} is too large: {size / MEGABYTE:,.0f} MB, and the limit for {what} is {most // MEGABYTE:,} MB"
        )
    return size
