"""The headers by which a replay knows steadyrun's own exports."""

WORKBOOK_TIME = "time (UTC)"
"""The first header of an exported workbook, whose cells cannot hold a zone."""
RAW_SUFFIX = " (raw)"
"""Marks the column of a channel's values before their conversion."""
HELD_SUFFIX = " (held)"
"""Marks a column that has 1 where the channel's reading is the one before, held."""
SIMULATED_HEADER = "(simulated)"
"""The last column of an export of simulated readings. It has 1 in every row."""


def is_mark(header: str) -> bool:
    """Whether a column is one of an export's marks, which hold no readings."""
    return header == SIMULATED_HEADER or header.endswith(HELD_SUFFIX)
