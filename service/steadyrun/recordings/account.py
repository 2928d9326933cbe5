"""What was read, skipped and assumed, in words."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from steadyrun.core.figures import printable

_MOST_NAMED = 8
MOST_ACCOUNTED = 100  # names in a sentence that is meant to have them all
_LONGEST_QUOTATION = 60
_STRING = r'"(?:[^"\\]|\\.)*"'
_REMEDY = re.compile(rf"\breplay\.(\w+ = (?:{_STRING}|\[(?:{_STRING}|, )*\]|\d[\d:T-]*\d|\d|true))")


def quoted(text: str) -> str:
    """A file's text inside a message: short, and without control characters."""
    ellipsis = "..." if len(text) > _LONGEST_QUOTATION else ""
    return f'"{printable(text[:_LONGEST_QUOTATION])}{ellipsis}"'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], count: int | None = None, most: int = _MOST_NAMED) -> str:
    """The first few of `count` names."""
    every = list(names)
    shown = every[:most]
    more = (len(every) if count is None else count) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")


def toml_value(value: str | Sequence[str]) -> str:
    """Text, or a list of texts, as a plan has it."""
    if not isinstance(value, str):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def remedy(key: str, value: str | Sequence[str]) -> str:
    """A setting of `[replay]` inside a message, in the form that can be pasted into a plan."""
    return f"replay.{key} = {toml_value(value)}"


def remedies_in(message: str) -> list[str]:
    """The lines for `[replay]` that a message offers."""
    return _REMEDY.findall(message)


@dataclass
class Lines:
    """How many lines share some trait, and the first few of them."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, *lines: int) -> None:
        self.count += len(lines)
        self.first += lines[: _MOST_NAMED - len(self.first)]

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        return f"line{'' if self.count == 1 else 's'} {listed(map(str, self.first), self.count)}"


@dataclass
class Account:
    """Sentences for the user. The warnings are those that could change a result.

    `applied` has the keys of `[replay]` that found something to act on, or would have if they were set.
    """

    entries: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    applied: set[str] = field(default_factory=set)

    def note(self, sentence: str) -> None:
        self.entries.append(sentence)

    def warn(self, sentence: str) -> None:
        self.entries.append(sentence)
        self.warnings.append(sentence)
