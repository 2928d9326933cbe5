"""The errors that a user can cause, and the wording that helps to mend them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

Faults = Iterator[tuple[str, str]]
"""What a table's own checks yield: a key within that table, and what is wrong with it."""


class SteadyrunError(Exception):
    """Bad input or an unusable environment. The message names the cause and is shown without a traceback."""


class Impossible(SteadyrunError):
    """A calculation met a state that cannot exist, or lacks an input, and so gives no number."""


@dataclass(frozen=True)
class Fault:
    """One mistake in a file: its dotted key, and what is wrong together with the way to mend it."""

    key: str
    message: str

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(SteadyrunError):
    """Every fault of one plan or calculation file."""

    MOST_SHOWN = 200

    def __init__(self, source: str, faults: Iterable[Fault]) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        count = len(self.faults)
        lines = [f"{source} has {count} fault{'' if count == 1 else 's'}:"]
        lines += [f"  {fault}" for fault in self.faults[: self.MOST_SHOWN]]
        if count > self.MOST_SHOWN:
            lines.append(f"  and {count - self.MOST_SHOWN} more")
        super().__init__("\n".join(lines))


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else the choices."""
    by_lower_case = {name.lower(): name for name in known}
    if near := get_close_matches(word.lower()[:200], by_lower_case, n=1):
        return f'did you mean "{by_lower_case[near[0]]}"?'
    if not by_lower_case:
        return "there are none to choose from"
    names = list(by_lower_case.values())
    return "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
