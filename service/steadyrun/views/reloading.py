"""What a reload of the plan would change."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeyChange:
    """A dotted key with its values as TOML. Null stands for a key that is not there."""

    key: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class ReloadPreview:
    """The plan's file against the plan in force. A reload must give the `checksum`, so that it does just this."""

    checksum: str
    changes: list[KeyChange]
    remarks: list[str]
    warnings: list[str]
