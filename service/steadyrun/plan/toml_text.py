"""TOML as people write it, a line for each channel or input. The stored form of a plan is many times as long."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date, time
from typing import Any

_LONGEST_LINE = 110


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key_text(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key_text(key)} = {inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, date | time):
        return value.isoformat()
    return _quoted(value) if isinstance(value, str) else repr(value).lower()


def inline_or_none(value: Any) -> str | None:
    """None stands for a key that is not there."""
    return None if value is None else inline(value)


def _lines(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    apart = {
        key: value
        for key, value in table.items()
        if isinstance(value, Mapping) and (not path or (path != ("channels",) and len(inline(value)) > _LONGEST_LINE))
    }
    own = [f"{key_text(key)} = {inline(value)}" for key, value in table.items() if key not in apart]
    if path and (own or not table):
        yield f"\n[{'.'.join(map(key_text, path))}]"
    yield from own
    for key, value in apart.items():
        yield from _lines(value, (*path, key))


def toml_text(document: Mapping[str, Any]) -> str:
    return "\n".join(_lines(document, ())).lstrip() + "\n"
