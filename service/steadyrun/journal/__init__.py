"""The record of a test: raw scans, plans, assessments and events in one SQLite file (docs/journal.md).

Other rooms may use the names below, `encoding`, `format`, `plots`, `simulation`, `verification`.
"""

from steadyrun.journal.backups import backup
from steadyrun.journal.cursors import NOT_NEEDED, Cursor, Cursors
from steadyrun.journal.errors import JournalBusy, JournalDamaged, JournalError, JournalFull
from steadyrun.journal.format import FILE_NAME, FORMAT_VERSION
from steadyrun.journal.reader import JournalReader
from steadyrun.journal.stored import AssessedSeries, Disk, StoredPlan, Trend, TrendSeries
from steadyrun.journal.verification import Verification, verify
from steadyrun.journal.writer import Journal, is_being_written

__all__ = [
    "FILE_NAME",
    "FORMAT_VERSION",
    "NOT_NEEDED",
    "AssessedSeries",
    "Cursor",
    "Cursors",
    "Disk",
    "Journal",
    "JournalBusy",
    "JournalDamaged",
    "JournalError",
    "JournalFull",
    "JournalReader",
    "StoredPlan",
    "Trend",
    "TrendSeries",
    "Verification",
    "backup",
    "is_being_written",
    "verify",
]
