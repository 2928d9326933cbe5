"""The ticks of the loop check: who has checked which channel, and whether that still holds."""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from steadyrun.conduct.actions import Action, ActionContext
from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.history import History
from steadyrun.conduct.plans import Plans
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.events import ChannelChecked, CheckEvent, CheckUndone, PlanAmended
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_NOT_THE_LOOP = {"description", "systematic", "calibration_due", "timeout", "interval", "max_age", "pause"}
"""Keys of a channel or a device that change neither which instrument is read nor the value that it gives."""
_LATER_CHECKS = {"accuracy_check", "drift_checks", "greatest_drift"}
"""These are added as a test goes on, and leave the loop as it was."""


@dataclass(frozen=True)
class LoopTick:
    """A channel's newest tick. It `has_lapsed` if the channel has been wired or converted differently since."""

    entry: ChannelChecked
    has_lapsed: bool


def loop_ticks(record: Record, plan: Plan) -> dict[str, LoopTick]:
    """By channel, for those of this plan. A channel that is only renamed keeps its tick."""
    renamed = record.plans.other_names()
    own_names = {other: name for name in renamed.keys() & plan.index.keys() for other in renamed[name]}
    plans = Plans(record.reader)
    ticked: dict[str, tuple[ChannelChecked, Plans]] = {}
    for entry in record.logbook.events:
        if isinstance(entry, PlanAmended):
            plans = Plans(record.reader, [*plans.amendments, entry])
        elif isinstance(entry, ChannelChecked):
            ticked[own_names.get(entry.channel, entry.channel)] = entry, plans
        elif isinstance(entry, CheckUndone):
            ticked.pop(own_names.get(entry.channel, entry.channel), None)
    ticks = {}
    for name in ticked.keys() & plan.signals.channels.keys():
        entry, plans = ticked[name]
        then = _loop(plans.text_of(plans.stored_at(entry.time)), entry.channel)
        ticks[name] = LoopTick(entry, then != _loop(plan.text, name))
    return ticks


@lru_cache(maxsize=8)
def _document(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


def _loop(text: str, name: str) -> list[dict[str, object]]:
    document = _document(text)
    channel = document["channels"].get(name, {})
    device = document.get("devices", {}).get(channel.get("device"), {})
    ignored = _NOT_THE_LOOP | _LATER_CHECKS
    return [{key: value for key, value in table.items() if key not in ignored} for table in (channel, device)]


class CheckChannel(Action):
    """Tick a channel off in the loop check. Its newest reading is recorded with the tick."""

    path = "/log/check"
    channel: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> CheckEvent:
        name = self.channel
        block = next(History(context.record, context.now, context.plan.terms).raw_blocks(context.now), None)
        if block is None:
            raise SteadyrunError("the newest scan is not in the journal; try again when scans are being stored")
        if name not in block.plan.signals.channels:
            raise SteadyrunError(
                f'there is no channel "{name[:200]}"; {suggest(name[:200], block.plan.signals.channels)}'
            )
        column = block.plan.index[name]
        if not (quality := Quality(block.scans.quality[-1, column])).usable:
            raise SteadyrunError(f"{name} has no reading to check: it is {quality.label.replace('_', ' ')}")
        value = float(block.scans.values[-1, column])
        unit = block.plan.unit(name).name
        return ChannelChecked(
            entries.now,
            channel=name,
            raw=figures.known(block.raw.values[-1, column]),
            value=value,
            unit=unit,
            author=entries.author,
            message=f"Loop check of {name}: it read {figures.number(value)} {unit}".rstrip(),
        )


class UncheckChannel(Action):
    """Take back a channel's tick in the loop check."""

    path = "/log/uncheck"
    channel: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> CheckEvent:
        if self.channel not in loop_ticks(context.record, context.plan):
            raise SteadyrunError(f'"{self.channel[:200]}" has no tick')
        message = f"Loop check of {self.channel} taken back"
        return CheckUndone(entries.now, channel=self.channel, author=entries.author, message=message)


LOOP_ACTIONS: tuple[type[Action], ...] = (CheckChannel, UncheckChannel)
