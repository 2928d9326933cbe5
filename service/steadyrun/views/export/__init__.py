"""Stored scans as CSV or an Excel workbook, for the command and for the web."""

from steadyrun.views.export.selection import Export, Selection
from steadyrun.views.export.writers import csv_chunks, write_workbook

__all__ = ["Export", "Selection", "csv_chunks", "write_workbook"]
