"""The package that hands a test to the other party, and its check on their machine (docs/handover.md)."""

from steadyrun.report.handover.packing import hand_over
from steadyrun.report.handover.recheck import recheck

__all__ = ["hand_over", "recheck"]
