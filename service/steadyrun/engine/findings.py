"""What is amiss from scan to scan, so that a block of scans raises the alerts that its scans would one by one."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from steadyrun.core.records import Finding


class _Note(NamedTuple):
    time: int
    source: object
    findings: list[Finding]


class FindingLog:
    """The findings of several sources, and the times at which they changed since `begin`."""

    def __init__(self) -> None:
        self._before: dict[object, list[Finding]] = {}
        self._latest: dict[object, list[Finding]] = {}
        self._notes: list[_Note] = []

    def begin(self) -> None:
        self._before = dict(self._latest)
        self._notes = []

    def note(self, time: int, source: object, findings: list[Finding]) -> None:
        """All that one source finds from this time on. Each source's times must rise."""
        if findings != self._latest.get(source, []):
            self._latest[source] = findings
            self._notes.append(_Note(time, source, findings))

    def latest(self) -> list[Finding]:
        return _joined(self._latest)

    def since(self, start: int) -> Iterator[tuple[int, list[Finding]]]:
        """All findings as of the first scan, at `start`, and again at each later time at which some changed."""
        current = dict(self._before)
        notes = sorted([_Note(start, None, []), *self._notes], key=lambda note: note.time)
        for time, at_once in groupby(notes, key=lambda note: note.time):
            current.update((note.source, note.findings) for note in at_once)
            yield time, _joined(current)


def _joined(by_source: dict[object, list[Finding]]) -> list[Finding]:
    return [finding for findings in by_source.values() for finding in findings]
