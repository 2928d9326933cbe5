"""Paths into a JSON document, such as `wind.speed`, `values[0]` or `values[id=TT101].v`. No I/O."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steadyrun_drivers.mqtt.payloads import as_text

_STEP = re.compile(r'\[(?P<key>[^=\[\]]+)=(?:"(?P<quoted>[^"]*)"|(?P<plain>[^\]]*))\]|[^.\[\]]+')


class Found(NamedTuple):
    """What a path leads to, and the objects around it from the innermost out."""

    owner: int
    value: object
    around: tuple[dict[str, object], ...]


class _Branch:
    """The paths that have taken the same steps so far."""

    def __init__(self) -> None:
        self.owners: list[int] = []  # whose paths end here
        self.below: list[int] = []  # whose paths go on
        self.by_name: dict[str, _Branch] = defaultdict(_Branch)
        self.positions: set[str] = set()  # the names that are numbers
        self.by_id: dict[str, dict[str, _Branch]] = defaultdict(lambda: defaultdict(_Branch))  # by key, then by value

    def search(self, value: object, around: tuple[dict[str, object], ...]) -> Iterator[Found]:
        for owner in self.owners:
            yield Found(owner, value, around)
        if value is None:
            yield from (Found(owner, None, around) for owner in self.below)
        elif isinstance(value, dict):
            for name in value.keys() & self.by_name.keys():
                yield from self.by_name[name].search(value[name], (value, *around))
        elif isinstance(value, list):
            yield from self._search_list(value, around)

    def _search_list(self, entries: list[object], around: tuple[dict[str, object], ...]) -> Iterator[Found]:
        for name in self.positions:
            if int(name) < len(entries):
                yield from self.by_name[name].search(entries[int(name)], around)
        for key, branches in self.by_id.items():
            for entry in entries:
                if isinstance(entry, dict) and key in entry and (chosen := branches.get(as_text(entry[key]))):
                    yield from chosen.search(entry, around)


class Fields:
    """Many paths, each with its owner's number. A search costs as much as the document has, however many they are."""

    def __init__(self) -> None:
        self._root = _Branch()
        self._whole = _Branch()  # for a key that has dots or brackets in its own name

    def add(self, path: str | None, owner: int) -> None:
        """Without a path, the owner gets the whole document."""
        branch = self._root
        steps = list(_STEP.finditer((path or "").removeprefix("$.")))
        for step in steps:
            if branch is not self._root:  # a message that is only null has no field
                branch.below.append(owner)
            if step["key"] is None:
                if step[0].isdecimal():
                    branch.positions.add(step[0])
                branch = branch.by_name[step[0]]
            else:
                chosen = branch.by_id[step["key"].strip()][step["quoted"] or (step["plain"] or "").strip()]
                branch = branch.by_name.setdefault(step[0][1:-1], chosen)  # an object may have a key of that name
        branch.owners.append(owner)
        if path and [step[0] for step in steps] != [path]:
            self._whole.by_name[path].owners.append(owner)

    def search(self, document: object) -> Iterator[Found]:
        """In the order of each list. A path that meets null finds null; one that leads nowhere finds nothing."""
        yield from self._root.search(document, ())
        yield from self._whole.search(document, ())


class Companion:
    """A field that goes with a value, such as its time: the one beside it, or else the nearest further out."""

    def __init__(self, path: str) -> None:
        self._fields = Fields()
        self._fields.add(path, 0)

    def of(self, found: Found) -> object:
        """None if there is none."""
        for holder in found.around:
            for companion in self._fields.search(holder):
                return companion.value
        return None
