"""Each unit that a file states for a channel, held against the plan's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.core.units import Unit
from steadyrun.recordings.account import MOST_ACCOUNTED, Account, listed, quoted, toml_key
from steadyrun.recordings.settings import Column
from steadyrun.recordings.stated_units import (
    StatedUnit,
    can_convert,
    conversion,
    is_convertible,
    looks_like_a_unit,
    units_clash,
)

_CONVERTED = "converted to the channel's unit"
_OVERRULED = "overruled by the channel's unit_holds"
_DOUBTFUL = 'not known, and so taken as the channel\'s unit, which its unit_holds = "plan" confirms'


@dataclass(frozen=True)
class UnitClash:
    """A file's unit that contradicts the plan's, with nothing in the plan to say which holds.

    `start` and `end` are the file's first and last times.
    """

    channel: str
    file: str
    stated_unit: str
    planned_unit: str
    remedy: str
    start: int
    end: int

    @property
    def message(self) -> str:
        return (
            f'{self.file}: unit clash: the file gives {self.channel} in "{self.stated_unit}", but the plan has '
            f'"{self.planned_unit}", and the numbers were taken as that. No run that uses {self.channel} is valid '
            f"until the plan says which holds. {self.remedy}"
        )


class UnitCheck:
    """The units that the files of one recording state for one channel."""

    def __init__(self, channel: str, column: Column) -> None:
        self.channel = channel
        self.column = column
        self._planned = column.unit if column.unit and is_convertible(column.unit) else None
        self._first_stated: Unit | None = None
        self._agrees_somewhere = False
        self._clashes: dict[tuple[str, str], Unit] = {}
        self.outcomes: dict[str, str] = {}

    def takes(self, stated: StatedUnit) -> bool:
        """Whether text behind a number is its unit. Any other text makes the reading bad."""
        if stated.unit is None:
            return self.column.unit is not None and stated.text == self.column.unit.name
        return not stated.may_be_a_word or self.is_of_the_planned_kind(stated.unit)

    def is_of_the_planned_kind(self, unit: Unit | None) -> bool:
        return self._planned is not None and unit is not None and unit.dimension == self._planned.dimension

    def note(self, file: str, stated: StatedUnit) -> tuple[float, float] | None:
        """Takes in a statement. Gives the factor and the offset for its numbers, if they are to be converted."""
        if self.column.unit is None:
            return self._leave(stated, "not compared, since the plan converts the raw number")
        if stated.text == self.column.unit.name and self._planned is None:
            return None
        if stated.unit is None:
            is_doubtful = self._planned and looks_like_a_unit(stated.text)
            if is_doubtful and self.column.unit_holds == "plan":
                return self._leave(stated, _OVERRULED)
            return self._leave(stated, _DOUBTFUL if is_doubtful else "not compared, since the unit is not known")
        if self._planned is None:
            return self._without_a_plan(stated, stated.unit)
        if not units_clash(stated.unit, self._planned):
            self._agrees_somewhere = True
            return None
        if stated.may_be_a_word and not self.is_of_the_planned_kind(stated.unit):
            return self._leave(stated, "taken as part of the name, not as a unit")
        if self.column.unit_holds == "plan":
            return self._leave(stated, _OVERRULED)
        if self.column.unit_holds == "file" and can_convert(stated.unit, self._planned):
            self.outcomes[stated.text] = _CONVERTED
            return conversion(stated.unit, self._planned)
        self._clashes[file, stated.unit.name] = stated.unit
        return None

    def _leave(self, stated: StatedUnit, why: str) -> tuple[float, float] | None:
        self.outcomes.setdefault(stated.text, why)
        return None

    def _without_a_plan(self, stated: StatedUnit, unit: Unit) -> tuple[float, float] | None:
        """Readings in kW and in MW must not be averaged as they stand."""
        if not stated.may_be_a_word:
            self._first_stated = self._first_stated or unit
        first = self._first_stated
        if first and not stated.may_be_a_word and units_clash(unit, first) and can_convert(unit, first):
            self.outcomes[stated.text] = "converted to the unit of the channel's first readings"
            return conversion(unit, first)
        return self._leave(stated, "not used, since the channel has no known `unit`")

    def convert(self, file: str, stated: StatedUnit, values: Floats) -> None:
        """Puts `values` in the channel's unit, if they are to be converted. Codes for no reading stay as they are."""
        if change := self.note(file, stated):
            factor, offset = change
            readings = ~np.isin(values, self.column.no_reading)
            values[readings] = values[readings] * factor + offset

    def clashes(self, periods: Sequence[tuple[str, int, int]]) -> list[UnitClash]:
        """`periods` has the name, the first and the last time of each file that has rows to replay."""
        planned = self._planned.name if self._planned else ""
        return [
            UnitClash(self.channel, file, name, planned, self._remedy(unit), start, end)
            for (file, name), unit in self._clashes.items()
            for one, start, end in periods
            if one == file
        ]

    def _remedy(self, stated: Unit) -> str:
        key = f"channels.{toml_key(self.channel)}"
        is_the_only_unit = not self._agrees_somewhere and len({name for _, name in self._clashes}) == 1
        ways = [f'{key}.unit = "{stated.name}"'] if is_the_only_unit else []
        if self._planned and can_convert(stated, self._planned):
            ways.append(f'{key}.unit_holds = "file" and replay into a new folder, which converts the numbers')
        if_the_file = f"set {', or '.join(ways)}" if ways else "export the channel in one unit"
        return f'If the file is right, {if_the_file}. If the plan is, set {key}.unit_holds = "plan".'

    @property
    def is_settled_for_nothing(self) -> bool:
        """Whether the plan says which unit holds, though no file contradicts it."""
        has_acted = not {_CONVERTED, _OVERRULED}.isdisjoint(self.outcomes.values())
        return self.column.unit_holds is not None and not has_acted and not self._clashes


def report_units(checks: list[UnitCheck], account: Account) -> None:
    """Names every stated unit that neither agrees with the plan's nor clashes with it."""
    by_outcome: dict[str, list[str]] = {}
    for check in checks:
        for text, outcome in check.outcomes.items():
            by_outcome.setdefault(outcome, []).append(f"{quoted(text)} for {check.channel}")
    for outcome, statements in by_outcome.items():
        tell = account.warn if outcome == _DOUBTFUL else account.note
        tell(f"Stated units, {outcome}: {listed(statements, most=MOST_ACCOUNTED)}.")
    if idle := [check.channel for check in checks if check.is_settled_for_nothing]:
        account.warn(f"{listed(idle)}: `unit_holds` has no effect, since no file states another unit; remove it.")
