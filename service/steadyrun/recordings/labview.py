"""LabVIEW measurement files (.lvm), shown as a plain table: a header, a row of units, and rows with times."""

from collections.abc import Iterator
from itertools import islice

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.recordings.clock import COUNTS, time_number
from steadyrun.recordings.settings import DecimalMark
from steadyrun.recordings.stamps import parse_stamp
from steadyrun.recordings.tables import Row, Table
from steadyrun.recordings.zones import wall_clock

_LONGEST = 5e9  # seconds


class LabviewTable(Table):
    """A measurement file. Each segment's header gives a start; X_Value, or else Delta_X, the seconds from there."""

    @classmethod
    def of(cls, table: Table) -> Table:
        separator = next((text for number, text in table.lines() if "Separator" in text or number > 20), "")
        delimiter = next((one for one in "\t;," if f"Separator{one}" in separator), table.delimiter)
        return cls(table.name, table.path, table.encoding, delimiter, sheet_text=table.sheet_text)

    def declared_mark(self) -> DecimalMark | None:
        keys = (self.cells(text)[:2] for _, text in islice(super().rows(), 20))
        return "," if ["Decimal_Separator", ","] in keys else None

    def rows(self) -> Iterator[Row]:
        keys: dict[str, list[str]] = {}
        names: list[str] = []
        start = 0
        origin = 0
        count = 0
        in_data = False
        for number, text in super().rows():
            first, _, rest = text.partition(self.delimiter)
            seconds = time_number(first)
            if first == "X_Value":
                if not names:
                    names = self.cells(text)
                    yield from self._heading(number, names, keys)
                elif self.cells(text) != names:
                    raise SteadyrunError(f"{self.name}, line {number}: the channels change; split the file")
                latest = start
                start = self._start(number, keys)
                if start != latest:
                    origin = start - (round(self._number(keys, "X0") * SECOND) if latest else 0)
                in_data = True
                count = 0
            elif in_data and (seconds is not None or not first.strip()):
                if seconds is None:
                    seconds = self._number(keys, "X0") + count * self._number(keys, "Delta_X")
                count += 1
                yield number, f"{self._time(origin, seconds)}{self.delimiter}{rest}"
            elif in_data and first not in ("Channels", "Notes") and not first.startswith("***"):
                yield number, text
            else:
                keys[first] = self.cells(rest)
                in_data = first == "***End_Special***" and bool(names)

    def _heading(self, number: int, names: list[str], keys: dict[str, list[str]]) -> Iterator[Row]:
        if len({time_number(step) for step in keys.get("Delta_X", []) if step}) > 1:
            raise SteadyrunError(
                f"{self.name}: the channels have different Delta_X; save those of each rate in their own file"
            )
        yield number, self.delimiter.join(["time", *(name.replace(self.delimiter, " ") for name in names[1:])])
        yield number, self.delimiter.join(["", *keys.get("Y_Unit_Label", [])])

    def _start(self, number: int, keys: dict[str, list[str]]) -> int:
        stamp = parse_stamp(f"{keys.get('Date', [''])[0]} {keys.get('Time', [''])[0]}", "year_first")
        if stamp is None:
            raise SteadyrunError(f"{self.name}, line {number}: the header above has no valid Date and Time")
        return stamp[0]

    @staticmethod
    def _number(keys: dict[str, list[str]], key: str) -> float:
        value = time_number(keys.get(key, [""])[0]) or 0.0
        return value if abs(value) < _LONGEST else 0.0

    @staticmethod
    def _time(origin: int, seconds: float) -> str:
        absolute = COUNTS["labview"]
        try:
            if seconds >= absolute.low:
                return f"{wall_clock(absolute.zero + round(seconds * SECOND))}Z"
            return str(wall_clock(origin + round(seconds * SECOND)))
        except OverflowError:
            return str(seconds)
