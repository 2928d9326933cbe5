"""What was read, skipped and assumed, in words."""

from collections.abc import Iterable
from dataclasses import dataclass, field

_MOST_NAMED = 8


def quoted(text: str) -> str:
    """A file's text inside a message: short, and without control characters."""
    shown = "".join(character if character.isprintable() else " " for character in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], count: int | None = None) -> str:
    """The first few of `count` names."""
    every = list(names)
    shown = every[:_MOST_NAMED]
    more = (len(every) if count is None else count) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")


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
    """Sentences for the user. The warnings are those that could change a result."""

    entries: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        self.entries.append(sentence)

    def warn(self, sentence: str) -> None:
        self.entries.append(sentence)
        self.warnings.append(sentence)
