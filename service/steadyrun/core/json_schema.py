"""Says in JSON Schema what `schema.Reader` takes: each table's keys, and their types and choices.

No key is required, because a case or a channel list may supply it. What concerns several keys is left to the reader.
"""

import dataclasses
import inspect
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, get_args, get_origin

from steadyrun.core.schema import Measured, fields_of, options_of

Schema = dict[str, Any]

_PLAIN: dict[Any, Schema] = {
    Any: {},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    timedelta: {"type": "string", "description": 'A duration, such as "10 min".'},
    date: {"type": "string", "description": "A date, such as 2027-03-31."},
    datetime: {"type": "string", "description": "A time, such as 2027-03-31T14:30:00Z."},
}


def any_of(schemas: Iterable[Schema]) -> Schema:
    distinct: list[Schema] = []
    for schema in schemas:
        if schema not in distinct:
            distinct.append(schema)
    return distinct[0] if len(distinct) == 1 else {"anyOf": distinct}


def table_with(keys: dict[str, Schema]) -> Schema:
    """A table that has no other keys than these."""
    return {"type": "object", "properties": keys, "additionalProperties": False}


def table_of(schema: Schema) -> Schema:
    """A table of like entries, under names that the user chooses."""
    return {"type": "object", "additionalProperties": schema}


def _quantity(measured: Measured) -> Schema:
    kind = measured.kind
    units = " or ".join(dict.fromkeys(unit for unit in (kind.si, kind.us) if unit))
    written = f"a number and its unit in quotes, such as {units}" if units else "a plain number"
    return {"type": ["string", "number", "array"], "description": f"{kind.name.capitalize()}: {written}."}


def _summary(table: type) -> Schema:
    """The first paragraph of its docstring. A dataclass without one is given its signature."""
    text = inspect.cleandoc(table.__doc__ or "").partition("\n\n")[0]
    return {} if not text or text.startswith(f"{table.__name__}(") else {"description": " ".join(text.split())}


class Definitions:
    """Turns types into schemas. Each dataclass is described once, in `tables`, and referred to from there on.

    `stand_ins` gives the other dataclasses whose keys a table takes as well. A dataclass's own `shorthands` name
    the keys that are spelt out before it is read, each with the field whose type it has.
    """

    def __init__(self, stand_ins: Callable[[type], Iterable[type]]) -> None:
        self.tables: dict[str, Schema] = {}
        self._stand_ins = stand_ins

    def define(self, name: str, schema: Schema) -> Schema:
        self.tables[name] = schema
        return self.reference(name)

    @staticmethod
    def reference(name: str) -> Schema:
        return {"$ref": f"#/definitions/{name}"}

    def of(self, hint: Any) -> Schema:
        return any_of(self._option(option) for option in options_of(hint))

    def keys(self, *tables: type) -> dict[str, Schema]:
        """Those of a table that is shared out among these dataclasses."""
        found: dict[str, list[Schema]] = {}
        for table in tables:
            own = {name: self._key(hint, field.default) for name, (hint, field) in fields_of(table).items()}
            own |= {short: own[name] for short, name in getattr(table, "shorthands", {}).items()}
            for name, schema in own.items():
                found.setdefault(name, []).append(schema)
        return {name: any_of(schemas) for name, schemas in found.items()}

    def _key(self, hint: Any, default: object) -> Schema:
        """A quantity's default is in SI, and so not as a plan would have it."""
        is_as_written = isinstance(default, bool | str) or (hint in (int, float) and isinstance(default, int | float))
        return self.of(hint) | ({"default": default} if is_as_written and default != "" else {})

    def _option(self, hint: Any) -> Schema:
        origin = get_origin(hint)
        arguments = get_args(hint)
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            return self._table(hint)
        if origin is Annotated:
            return _quantity(arguments[-1])
        if origin is Literal:
            return {"enum": list(arguments)}
        if origin is dict:
            return table_of(self.of(arguments[1]))
        if origin is tuple and arguments[-1] is Ellipsis:
            return {"type": "array", "items": self.of(arguments[0])}
        if origin is tuple:
            items = any_of(map(self.of, arguments))
            return {"type": "array", "items": items, "minItems": len(arguments), "maxItems": len(arguments)}
        return _PLAIN[hint]

    def _table(self, table: type) -> Schema:
        name = f"{table.__module__}.{table.__name__}"
        if name not in self.tables:
            self.tables[name] = {}  # so that a table may hold its own kind
            self.tables[name] = _summary(table) | table_with(self.keys(table, *self._stand_ins(table)))
        return self.reference(name)
