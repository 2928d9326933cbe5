"""A plan's channels as recordings see them: where each is in a file, and whose unit holds."""

from steadyrun.core.events import UnitConflict
from steadyrun.core.units import unit_or_label
from steadyrun.plan.model import Plan
from steadyrun.recordings.recording import Column, UnitClash
from steadyrun.recordings.stated_units import units_clash


def recorded_columns(plan: Plan, *, every_manual: bool = False) -> dict[str, Column | None]:
    """What `open_recording` needs. A manual channel is read only if it names its column, or with `every_manual`."""
    columns: dict[str, Column | None] = dict.fromkeys(plan.signals.channels)
    for name, channel in plan.signals.channels.items():
        if name not in plan.signals.spot or channel.column is not None or (every_manual and channel.manual):
            columns[name] = Column(
                channel.column or name,
                None if channel.changes_unit else unit_or_label(channel.unit),
                is_corrected=channel.converts,
                unit_holds=channel.unit_holds,
                no_reading=channel.reserved_numbers,
            )
    return columns


def unit_conflict(time: int, clash: UnitClash) -> UnitConflict:
    return UnitConflict(
        time,
        channel=clash.channel,
        stated_unit=clash.stated_unit,
        start=clash.start,
        end=clash.end,
        message=clash.message,
    )


def settles(plan: Plan, conflict: UnitConflict) -> bool:
    """Whether the plan says which unit holds for the numbers that the journal has.

    These are as the file had them, so `unit_holds = "file"` settles nothing without a new replay.
    A channel that scales or converts its raw number says by that what the number is.
    """
    channel = plan.signals.channels.get(conflict.channel)
    if channel is None or channel.unit_holds == "plan":
        return True
    if channel.changes_unit and not plan.settings.replay.converted:
        return True
    return not units_clash(unit_or_label(conflict.stated_unit), unit_or_label(channel.unit))
