"""What a recording states beside its numbers, wherever it stands: zones, units, its start, codes for no reading."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from steadyrun.core.units import Unit
from steadyrun.recordings.headers import ZONE, short_name, simplified, split_brackets, words
from steadyrun.recordings.layout.roles import Layout
from steadyrun.recordings.preamble import (
    Statement,
    codes_in_line,
    listed_unit,
    start_in_lines,
    units_in_line,
    zone_in_line,
)
from steadyrun.recordings.stated_units import StatedUnit, unit_in_header
from steadyrun.recordings.zone_names import mentions_zone

_MOST_ZONES_OF_A_COLUMN = 3


@dataclass(frozen=True)
class Label:
    """A header or a tag, with the column and the series of rows that hold its readings."""

    text: str
    tag: str
    column: int
    series: int
    is_time: bool = False


class Statements:
    """One file's statements. `loose_units` are for no column in particular, each with its place."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        heading = layout.heading
        self._quantities = sum(bool(heading.headers[column]) for column in layout.readable_values)
        self.zones = [one for one in self._zones_at_the_times() if not ZONE.fullmatch(one.text)]
        self.start = start_in_lines([(row.line, row.filled) for row in heading.other_rows])
        self.no_reading = list(layout.dialect.overrange)
        self.loose_units: dict[StatedUnit, str] = {}
        self._listed_units: dict[str, StatedUnit] = {}
        for row in heading.other_rows:
            place = f"line {row.line}"
            time_cell = row.cells[0] if row.line > heading.header_line else ""
            if zone := zone_in_line(row.filled, time_cell):
                self.zones.append(Statement(place, zone))
            if row.cells != heading.units:
                self.loose_units |= dict.fromkeys(units_in_line(row.filled), place)
                self._listed_units |= listed_unit(row.filled)
            self.no_reading += codes_in_line(row.filled)

    def _zones_at_the_times(self) -> Iterator[Statement]:
        heading = self._layout.heading
        times = self._layout.times
        headers = list(dict.fromkeys(heading.headers[at] for at in times.grouped))
        if times.is_one_for_each_tag:  # each may be headed after its tag
            tags = {part for at in self._layout.values for part in words(heading.headers[at])}
            headers = [header for header in headers if tags.isdisjoint(words(header)) or "(" in header]
        for header in filter(mentions_zone, headers):
            yield Statement("the time's header", header, "header")
        if times.zone is not None:
            for cell in sorted(set(heading.cells(times.zone)))[:_MOST_ZONES_OF_A_COLUMN]:
                yield Statement(f"column {times.zone + 1}", f"{heading.headers[times.zone]} {cell}", "column")

    def units_of(
        self, label: Label, tags: Collection[str], is_planned_kind: Callable[[Unit | None], bool] | None = None
    ) -> list[StatedUnit]:
        """The units in the nearest place that states any, the surest first. `tags` are all the file's.

        Only a plan can weigh the weakest statements, so these count only with `is_planned_kind`.
        """
        if in_heading := self._units_in_heading(label, tags):
            return in_heading
        if in_list := self._listed_units.get(simplified(short_name(label.text))):
            return [in_list]
        plain = [one for one in self.loose_units if not one.may_be_a_word]
        if plain and len(tags) * self._quantities == 1:  # a unit for the whole file can mean only this
            return plain
        if is_planned_kind is None:
            return []
        if of_its_kind := [one for one in self.loose_units if is_planned_kind(one.unit)]:
            return of_its_kind
        brackets = split_brackets(label.text)[1]
        return [StatedUnit.of(brackets)] if brackets else []  # may be a unit that is not known

    def _units_in_heading(self, label: Label, tags: Collection[str]) -> list[StatedUnit]:
        heading = self._layout.heading
        in_tag = unit_in_header(label.tag, tags)
        in_header = unit_in_header(heading.headers[label.column], heading.headers)
        cell = heading.units[label.column]
        in_row = StatedUnit.of(cell) if cell.strip("-") else None
        of_column = sorted(filter(None, (in_header, in_row)), key=lambda one: (one.unit is None, one.may_be_a_word))
        return [in_tag, *of_column] if in_tag else of_column
