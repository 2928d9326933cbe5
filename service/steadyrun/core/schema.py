"""Reads TOML tables into frozen dataclasses, and collects every fault on the way.

A field's type says what the file may hold: `bool`, `int`, `float`, `str`, `Literal`, `timedelta`, `date`,
another dataclass, `dict[str, T]`, `tuple[T, ...]`, `tuple[T, U]`, a union of these, or `Annotated` with
`Measured` for a quantity with a unit. A dataclass may define `faults()` for what concerns several of its
fields; it yields pairs of a key, relative to its table, and a message.

pydantic is not used here because it skips a table's cross-checks once any field is wrong, and a plan's
faults must come all at once.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from steadyrun.core.errors import Fault, suggest
from steadyrun.core.units import Kind, UnitError, kinds, parse_quantity, parse_unit

Table = TypeVar("Table")
KeyPath = tuple[str, ...]
Take = Literal["mean", "first", "last", "line_start", "line_end", "span", "bearing"]
FAILED = "failed"
"""In a list of an input's points, keeps the place of one that has no value."""
_LONGEST_DURATION = 100 * 365 * 86400.0


@dataclass(frozen=True)
class Measured:
    """Marks a `float`, or a `tuple[float, ...]` of grid points, as an SI quantity of some kind.

    `low` and `high` bound a constant, inclusively. `take` says what a signal contributes: its mean, its first
    or last reading, an end of its least-squares line, the time from its first to its last reading, or the mean
    of its readings as directions.
    """

    kind: Kind
    low: float = -math.inf
    high: float = math.inf
    take: Take = "mean"


@dataclass(frozen=True)
class Slot:
    """Where a quantity sits in the inputs, and what fills it: constant points in SI, or a signal.

    `zero` is the SI value at which the unit that the constants were written in reads zero, and `standard`
    is the standard volume in that unit.
    """

    path: KeyPath
    measured: Measured
    is_grid: bool
    points: tuple[float, ...] = ()
    gauge: bool = False
    signal: str | None = None
    zero: float | None = None
    standard: str = ""

    @property
    def key(self) -> str:
        return ".".join(self.path)


@cache
def fields_of(table: type) -> dict[str, tuple[Any, dataclasses.Field[Any]]]:
    """The keys of a dataclass, each with its type and its field."""
    hints = get_type_hints(table, include_extras=True)
    return {field.name: (hints[field.name], field) for field in dataclasses.fields(table) if field.init}


@cache
def options_of(hint: Any) -> tuple[Any, ...]:
    """The types that a key may have: the members of a union, without None."""
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return tuple(option for option in options if option is not NoneType)


_PLAIN: dict[Any, tuple[tuple[type, ...], str]] = {
    bool: ((bool,), "true or false"),
    int: ((int,), "a whole number"),
    float: ((int, float), "a plain number"),
    str: ((str,), "text in quotes"),
    timedelta: ((str,), 'a duration such as "10 min"'),
    date: ((date, str), "a date such as 2027-03-31"),
    datetime: ((datetime, str), "a time such as 2027-03-31T14:30:00Z"),
    dict: ((dict,), "a table"),
    tuple: ((list, tuple), "a list"),
    Annotated: ((str, int, float, list, tuple), "a number with its unit, in quotes"),
}


def _shape(hint: Any) -> tuple[tuple[type, ...], str]:
    return _PLAIN[dict if dataclasses.is_dataclass(hint) else get_origin(hint) or hint]


def _fits(hint: Any, value: object) -> bool:
    if get_origin(hint) is Literal:
        return any(value == choice and type(value) is type(choice) for choice in get_args(hint))
    return hint is Any or (isinstance(value, _shape(hint)[0]) and isinstance(value, bool) == (hint is bool))


class Reader:
    """Reads tables, appending to `faults`. A quantity that is faulty, gauge or a signal reads as NaN.

    Signals and gauge pressures are allowed only with `signal_points`, which gives the number of points of
    each grid; every quantity is then listed in `slots`.
    """

    def __init__(self, faults: list[Fault], signal_points: Mapping[str, int] | None = None) -> None:
        self.faults = faults
        self.slots: list[Slot] = []
        self._signal_points = signal_points
        self._holes = 0

    def read(self, table: type[Table], data: object, path: KeyPath = ()) -> Table | None:
        """The dataclass, or None if a required key is missing or a value has the wrong type."""
        holes = self._holes
        value = self._value(table, data, path)
        return cast(Table, value) if holes == self._holes else None

    def salvage(self, table: type[Table], data: Mapping[str, object], path: KeyPath = ()) -> Table:
        """As `read`, for a table whose keys all have defaults: these stand in for faulty values."""
        return cast(Table, self._table(table, data, path))

    def fault(self, path: KeyPath, message: str) -> None:
        self.faults.append(Fault(".".join(path), message))

    def _hole(self, path: KeyPath, message: str) -> None:
        self._holes += 1
        self.fault(path, message)

    def _value(self, hint: Any, value: Any, path: KeyPath) -> Any:
        options = options_of(hint)
        fitting = [option for option in options if _fits(option, value)]
        if not fitting:
            return self._hole(path, self._mismatch(options, value))
        literal = next((option for option in fitting if get_origin(option) is Literal), None)
        hint = literal or fitting[0]
        if dataclasses.is_dataclass(hint):
            tables: list[Any] = [option for option in fitting if dataclasses.is_dataclass(option)]
            return self._table(max(tables, key=lambda table: len(fields_of(table).keys() & value)), value, path)
        origin, arguments = get_origin(hint), get_args(hint)
        if origin is Annotated:
            return self._measured(arguments[-1], arguments[0] is not float, value, path)
        if origin is dict:
            return {name: self._value(arguments[1], item, (*path, name)) for name, item in value.items()}
        if origin is tuple:
            hints = [arguments[0]] * len(value) if arguments[-1] is Ellipsis else arguments
            if len(hints) != len(value):
                return self._hole(path, f"expected a list of {len(hints)} items, not {len(value)}")
            return tuple(self._value(item_hint, item, path) for item_hint, item in zip(hints, value, strict=True))
        return self._plain(hint, value, path)

    @staticmethod
    def _mismatch(options: tuple[Any, ...], value: object) -> str:
        choices = [str(choice) for option in options if get_origin(option) is Literal for choice in get_args(option)]
        if choices and isinstance(value, str):
            return f'"{value[:80]}" is not a choice here; {suggest(value, choices)}'
        shapes = [_shape(option)[1] for option in options if get_origin(option) is not Literal]
        return "expected " + " or ".join(dict.fromkeys(shapes + choices))

    def _plain(self, hint: Any, value: Any, path: KeyPath) -> Any:
        try:
            if hint is timedelta:
                seconds = kinds.DURATION.to_si(parse_quantity(value))
                if not 0 <= seconds <= _LONGEST_DURATION:
                    return self._hole(path, "a duration must lie between zero and 100 years")
                return timedelta(seconds=seconds)
            if hint in (date, datetime) and isinstance(value, str):
                return hint.fromisoformat(value)
            return float(value) if hint is float else value
        except (UnitError, ValueError, OverflowError) as error:
            return self._hole(path, f"{error}; expected {_shape(hint)[1]}")

    def _table(self, table: Any, data: Mapping[str, object], path: KeyPath) -> Any:
        fields, values, holes = fields_of(table), {}, self._holes
        for name, value in data.items():
            if name not in fields:
                self.fault((*path, name), f"unknown key; {suggest(name, fields)}")
            elif value is not None and (read := self._value(fields[name][0], value, (*path, name))) is not None:
                values[name] = read
        for name, (hint, field) in fields.items():
            if data.get(name) is None:
                self._default(hint, field, (*path, name))
        try:
            result = table(**values)
        except TypeError:
            if holes == self._holes:
                raise
            return None
        if holes == self._holes and hasattr(result, "faults"):
            for key, message in result.faults():
                self.fault((*path, key) if key else path, message)
        return result

    def _default(self, hint: Any, field: dataclasses.Field[Any], path: KeyPath) -> None:
        if field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
            self._hole(path, f"missing; add it as {self._wanted(options_of(hint)[0])}")
        elif self._signal_points is None:
            return
        elif get_origin(hint) is Annotated and isinstance(field.default, int | float):
            self.slots.append(Slot(path, get_args(hint)[-1], False, (float(field.default),)))
        elif dataclasses.is_dataclass(hint):
            self._table(hint, {}, path)

    @staticmethod
    def _wanted(hint: Any) -> str:
        if get_origin(hint) is Annotated:
            kind = get_args(hint)[-1].kind
            return f'a {kind.name}, such as "1 {kind.si}"' if kind.si else "a plain number"
        if get_origin(hint) is Literal:
            return "one of " + ", ".join(f'"{choice}"' for choice in get_args(hint))
        return _shape(hint)[1]

    def _measured(self, measured: Measured, is_grid: bool, value: Any, path: KeyPath) -> Any:
        if isinstance(value, str) and value.startswith("@") and self._signal_points is not None:
            self.slots.append(Slot(path, measured, is_grid, signal=value[1:]))
            return (math.nan,) * self._signal_points.get(value[1:], 1) if is_grid else math.nan
        items = value if isinstance(value, list | tuple) else [value]
        try:
            points, gauge = self._constants(measured, items)
            unit = parse_quantity(next(one for one in items if one != FAILED)).unit
        except UnitError as error:
            self.fault(path, str(error))
            points, gauge = (math.nan,) * max(len(items), 1), False
            unit = parse_unit("")
        zero = 0.0 if measured.kind.difference else unit.offset
        self.slots.append(Slot(path, measured, is_grid, points, gauge, zero=zero, standard=unit.standard))
        if gauge:
            points = (math.nan,) * len(points)
        working = [point for point in points if not math.isnan(point)] or [math.nan]
        return points if is_grid else sum(working) / len(working)

    def _constants(self, measured: Measured, items: Any) -> tuple[tuple[float, ...], bool]:
        kind = measured.kind
        if self._signal_points is not None and FAILED in items:
            points, gauge = self._constants(measured, [item for item in items if item != FAILED])
            working = iter(points)
            return tuple(math.nan if item == FAILED else next(working) for item in items), gauge
        if not items:
            raise UnitError("the list has no value; give at least one")
        if any(isinstance(item, str) and item.startswith("@") for item in items):
            raise UnitError("a signal cannot stand here, or beside constants in one list; give constants")
        quantities = [parse_quantity(item) for item in items]
        points = tuple(kind.to_si(quantity) for quantity in quantities)
        gauges = {quantity.unit.datum == "gauge" and not kind.difference for quantity in quantities}
        if len(gauges) > 1:
            raise UnitError("the list mixes gauge and absolute pressures; use one or the other")
        if gauges == {True}:
            if self._signal_points is None:
                raise UnitError("a gauge pressure cannot stand here; give an absolute one")
            return points, True
        for item, point in zip(items, points, strict=True):
            if point < measured.low - 1e-12 * abs(measured.low):
                raise UnitError(f'"{item}" is too low; the least is {kind.show_both(measured.low)}')
            if point > measured.high + 1e-12 * abs(measured.high):
                raise UnitError(f'"{item}" is too high; the most is {kind.show_both(measured.high)}')
        return points, False
