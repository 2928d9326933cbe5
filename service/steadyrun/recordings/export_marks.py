"""The headers by which a replay knows steadyrun's own exports."""

WORKBOOK_TIME = "time (UTC)"
"""The first header of an exported workbook, whose cells cannot hold a zone."""
RAW_SUFFIX = " (raw)"
"""Marks the column of a channel's values before their conversion."""
HELD_SUFFIX = " (held)"
"""Marks a column that has 1 where the channel's reading is the one before, held."""
