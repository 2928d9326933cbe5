"""What a reload of the plan would change."""

from dataclasses import dataclass

from steadyrun.views.report import KeyChange


@dataclass(frozen=True)
class ReloadPreview:
    """The plan's file against the plan in force. A reload must give the `checksum`, so that it does just this."""

    checksum: str
    changes: list[KeyChange]
    remarks: list[str]
    warnings: list[str]
