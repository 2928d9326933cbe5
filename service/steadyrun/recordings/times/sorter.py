"""Puts the readings of one or more files in the order of time, holding back no more than their disorder needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Flags, Floats, Qualities, Times
from steadyrun.recordings import limits
from steadyrun.recordings.account import Account, Lines, counted

_END = 2**62
_LINE_BITS = 40


@dataclass(frozen=True)
class TimedReadings:
    """Rows of readings: whole scans with `channels` all zero, or single readings of those channels."""

    times: Times
    places: Times  # see `places_of`
    channels: Times
    values: Floats
    quality: Qualities

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Times | Flags) -> "TimedReadings":
        return TimedReadings(
            self.times[rows], self.places[rows], self.channels[rows], self.values[rows], self.quality[rows]
        )

    def by_time(self) -> "TimedReadings":
        return self if (np.diff(self.times) >= 0).all() else self[np.argsort(self.times, kind="stable")]


def places_of(file: int, lines: Times) -> Times:
    """A file's number and its lines, as one number each."""
    return lines + (file << _LINE_BITS)


def join(parts: Sequence[TimedReadings]) -> TimedReadings:
    if len(parts) == 1:
        return parts[0]
    return TimedReadings(
        np.concatenate([part.times for part in parts]),
        np.concatenate([part.places for part in parts]),
        np.concatenate([part.channels for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.quality for part in parts]),
    )


class Sorter:
    """The merge of the files' rows. `spacing` separates those of one stamp, if stamps are coarser than the scans."""

    def __init__(self, names: Sequence[str], repeated_times: str, spacing: int | None) -> None:
        self._names = names
        self._repeated_times = repeated_times
        self._spacing = spacing
        self._repeats: dict[tuple[str, int], Lines] = {}

    def merge(self, files: Sequence[Iterator[TimedReadings]], earliest: Sequence[list[int]]) -> Iterator[TimedReadings]:
        """`earliest` has the first time of each chunk of each file, which tells when a row can be let go."""
        floors = [np.minimum.accumulate([_END, *reversed(times)]).tolist() for times in earliest]
        waiting: list[TimedReadings] = []
        while (floor := min(own[-1] for own in floors)) < _END:
            file = next(file for file, own in enumerate(floors) if own[-1] == floor)
            chunk = next(files[file], None)
            if chunk is None or chunk.times.min() < floor:
                raise SteadyrunError(f"{self._names[file]} changed while it was read; replay a copy of it")
            floors[file].pop()
            if len(floors[file]) == 1:
                next(files[file], None)  # lets the file finish its account, and close
            waiting.append(chunk.by_time())
            if sum(part.values.size for part in waiting) > limits.UNSORTED_CELLS:
                raise SteadyrunError(
                    f"{self._names[file]} has more than the limit of {limits.UNSORTED_CELLS:,} readings out of "
                    "order; sort it by time, or replay fewer channels"
                )
            if (ready := self._release(waiting, min(own[-1] for own in floors))) is not None:
                yield ready

    def _release(self, waiting: list[TimedReadings], floor: int) -> TimedReadings | None:
        cuts = [(part, int(np.searchsorted(part.times, floor))) for part in waiting]
        waiting[:] = [part[cut:] for part, cut in cuts if cut < len(part)]
        if not any(cut for _, cut in cuts):
            return None
        ready = self._separate(join([part[:cut] for part, cut in cuts if cut]).by_time(), floor)
        cut = int(np.searchsorted(ready.times, floor))
        if cut < len(ready):
            waiting.append(ready[cut:])
        return ready[:cut]

    def _separate(self, rows: TimedReadings, floor: int) -> TimedReadings:
        """Leaves each channel with one reading at a time."""
        if (np.diff(rows.times) > 0).all():
            return rows
        order = np.lexsort((rows.places, rows.times, rows.channels))
        if not _repeats(rows.times[order], rows.channels[order]).any():
            return rows
        rows = rows[order]
        if self._spacing is None:
            rows = self._without(rows, _copies(rows), "copy")
        again = _repeats(rows.times, rows.channels)
        if self._repeated_times != "keep":
            return self._without(rows, np.roll(again, -(self._repeated_times == "last")), "dropped").by_time()
        self._count("kept", rows.places[again])
        times = rows.times.copy()
        for channel in np.unique(rows.channels[again]).tolist():
            own = rows.channels == channel
            times[own] = _spread(times[own], self._spacing or 1, floor)
        return replace(rows, times=times).by_time()

    def _without(self, rows: TimedReadings, dropped: Flags, why: str) -> TimedReadings:
        self._count(why, rows.places[dropped])
        return rows[~dropped]

    def _count(self, why: str, places: Times) -> None:
        for place in np.unique(places).tolist():
            file, line = divmod(place, 1 << _LINE_BITS)
            self._repeats.setdefault((why, file), Lines()).add(line)

    def report(self, account: Account) -> None:
        moved = "spread evenly up to the next time" if self._spacing else "moved on by a microsecond"
        what = {
            "copy": "a duplicate of the time and the readings of another row; counted once",
            "dropped": f"a repeated time; skipped, because replay.repeated_times keeps the {self._repeated_times}",
            "kept": f'a repeated time; kept, and {moved}. replay.repeated_times = "first" keeps one, as does "last"',
        }
        for (why, file), lines in self._repeats.items():
            account.applied.add("repeated_times")
            account.warn(f"{self._names[file]}, {lines}: {counted(lines.count, 'row')} with {what[why]}.")


def _repeats(times: Times, channels: Times) -> Flags:
    """Which rows, sorted by channel and time, have those of the row before."""
    return np.concatenate([[False], (np.diff(times) == 0) & (np.diff(channels) == 0)])


def _copies(rows: TimedReadings) -> Flags:
    again = _repeats(rows.times, rows.channels)
    copies = np.zeros(len(rows), bool)
    seen: set[bytes] = set()
    for row in np.flatnonzero(again | np.roll(again, -1)).tolist():
        if not again[row]:
            seen.clear()
        content = rows.values[row].tobytes() + rows.quality[row].tobytes()
        copies[row] = content in seen
        seen.add(content)
    return copies


def _spread(times: Times, spacing: int, floor: int) -> Times:
    """Sorted times made strictly rising: equal ones go up to `spacing` apart, short of the next time."""
    distinct, starts, counts = np.unique(times, return_index=True, return_counts=True)
    steps = np.minimum(np.diff(distinct, append=floor) // counts, spacing)
    rows = np.arange(len(times))
    spread = times + (rows - np.repeat(starts, counts)) * np.repeat(steps, counts)
    rising: Times = np.maximum.accumulate(spread - rows) + rows
    return rising
