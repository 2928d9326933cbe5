"""A plan as nested tables: what differs between two, and one laid over another. No table is changed in place."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.schema import KeyPath
from steadyrun.plan.toml_text import key_text

Document = Mapping[str, Any]


@dataclass(frozen=True)
class Difference:
    """A key whose value differs between two plans. None stands for a key that is not there."""

    path: KeyPath
    before: Any
    after: Any

    @property
    def key(self) -> str:
        return dotted(self.path)


def dotted(path: KeyPath) -> str:
    return ".".join(map(key_text, path))


def path_of(key: str) -> KeyPath:
    """The reverse of `dotted`."""
    path: list[str] = []
    try:
        table: Any = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        table = {}
    while isinstance(table, dict) and len(table) == 1:
        [(name, table)] = table.items()
        path.append(name)
    if not path or table != 0:
        raise SteadyrunError(f'"{key}" is not a dotted key such as fuel.higher_heating_value')
    return tuple(path)


def value_of(text: str) -> Any:
    """A value as a plan would have it. Text that is no TOML, such as 20410 Btu/lb, is taken as it stands."""
    try:
        table = tomllib.loads(f"value = {text}")
    except tomllib.TOMLDecodeError:
        return text.strip()
    return table["value"] if len(table) == 1 else text.strip()


def differences(before: Any, after: Any, path: KeyPath = ()) -> Iterator[Difference]:
    """Tables are compared key by key, and anything else as a whole."""
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), (*path, key))
    else:
        yield Difference(path, before, after)


def leaves(document: Document, path: KeyPath = ()) -> Iterator[tuple[str, Any]]:
    """Each value that is no table, with its dotted key."""
    for name, value in document.items():
        if isinstance(value, Mapping):
            yield from leaves(value, (*path, name))
        else:
            yield dotted((*path, name)), value


def value_at(document: Document, path: KeyPath) -> Any:
    value: Any = document
    for name in path:
        value = value.get(name) if isinstance(value, Mapping) else None
    return value


def with_value_at(document: Document, path: KeyPath, value: Any) -> dict[str, Any]:
    """Tables on the way are made. None removes the key."""
    name = path[0]
    if len(path) > 1:
        inner = document.get(name)
        value = with_value_at(inner if isinstance(inner, Mapping) else {}, path[1:], value)
    if value is None:
        return {key: item for key, item in document.items() if key != name}
    return {**document, name: value}


def overlaid(under: Any, over: Any) -> Any:
    """Tables are joined key by key, and anything else is replaced."""
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under, **{key: overlaid(under.get(key), value) for key, value in over.items()}}
