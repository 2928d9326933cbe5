"""How the files' readings come together as scans: row by row where all channels share their times, or else singly."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from steadyrun.core.records import SECOND, Scans, Times, microseconds
from steadyrun.recordings.holder import STEPS_HELD, Holder
from steadyrun.recordings.times.sorter import TimedReadings, join, places_of
from steadyrun.recordings.times.survey import RowSteps
from steadyrun.recordings.values.channel_reader import ChannelReader, SeriesReadings
from steadyrun_drivers import Quality

_TIMES_KEPT_OF_A_FILE = 20_000
_TIMES_KEPT_OF_A_TAG = 500


def assembly_for(readers: Sequence[ChannelReader], width: int, max_age: timedelta | None) -> "Assembly":
    """`width` is the number of the plan's channels."""
    first = readers[0].places.keys()
    if all(one.places.keys() == first and one.file.layout.is_one_series for one in readers):
        return WholeRows(list(first), width, max_age)
    return SingleReadings(width, max_age)


class Assembly(ABC):
    """The way from series of readings to scans. It learns the steps between them from a first reading."""

    holds = True  # whether a reading stands until the next

    def __init__(self, width: int, max_age: timedelta | None) -> None:
        self._width = width
        self._max_age = max_age
        self.steps: dict[int, RowSteps] = {}

    @abstractmethod
    def survey(self, channels: list[int], times: Times) -> None:
        """Takes in the times of one series."""

    @abstractmethod
    def interval(self) -> int:
        """The typical step between scans, in microseconds."""

    @abstractmethod
    def packed(self, file: int, parts: list[SeriesReadings]) -> TimedReadings:
        """One chunk of the file with that number, ready to be sorted."""

    @abstractmethod
    def scans(self, readings: TimedReadings, most: int, holder: Holder) -> Iterator[Scans]:
        """Blocks of at most `most` scans, from sorted readings."""

    def _usual_step(self, steps: RowSteps) -> int | None:
        return steps.median_step

    def ages(self) -> Times:
        """For how long each channel's reading is held."""
        if self._max_age is not None:
            return np.full(self._width, microseconds(self._max_age))
        steps = {channel: step for channel, own in self.steps.items() if (step := self._usual_step(own))}
        longest = max(steps.values(), default=self.interval())
        return np.array([STEPS_HELD * steps.get(channel, longest) for channel in range(self._width)])


class WholeRows(Assembly):
    """Each row is a scan. Its empty cells are filled only if the plan gives an age."""

    def __init__(self, channels: list[int], width: int, max_age: timedelta | None) -> None:
        super().__init__(width, max_age)
        self._channels = channels
        self.holds = max_age is not None

    def survey(self, channels: list[int], times: Times) -> None:
        self.steps.setdefault(0, RowSteps(_TIMES_KEPT_OF_A_FILE)).add(times)

    def interval(self) -> int:
        return self.steps[0].step or SECOND

    def packed(self, file: int, parts: list[SeriesReadings]) -> TimedReadings:
        (rows,) = parts
        return TimedReadings(
            rows.times, places_of(file, rows.lines), np.zeros_like(rows.times), rows.values, rows.quality
        )

    def scans(self, readings: TimedReadings, most: int, holder: Holder) -> Iterator[Scans]:
        for start in range(0, len(readings), most):
            part = readings[start : start + most]
            values = np.ascontiguousarray(part.values)
            quality = np.ascontiguousarray(part.quality)
            if len(self._channels) < self._width:
                values = np.full((len(part), self._width), np.nan)
                quality = np.full(values.shape, Quality.NO_DATA, np.uint8)
                values[:, self._channels] = part.values
                quality[:, self._channels] = part.quality
            scans = Scans(part.times, values, quality)
            yield holder.hold(scans, quality != Quality.NO_DATA) if self.holds else scans


class SingleReadings(Assembly):
    """Each time at which any channel has a reading is a scan, in which the others are held."""

    def survey(self, channels: list[int], times: Times) -> None:
        for channel in channels:
            self.steps.setdefault(channel, RowSteps(_TIMES_KEPT_OF_A_TAG)).add(times)

    def interval(self) -> int:
        """That of the series with most rows. Any that is quicker is so only in bursts, as a traverse point is."""
        most = max(steps.rows for steps in self.steps.values())
        paces = (steps.pace for steps in self.steps.values() if steps.rows == most)
        return min(filter(None, paces), default=SECOND)

    def _usual_step(self, steps: RowSteps) -> int | None:
        return max(steps.median_step or 0, steps.pace or 0)

    def packed(self, file: int, parts: list[SeriesReadings]) -> TimedReadings:
        return join([_singly(file, part) for part in parts])

    def scans(self, readings: TimedReadings, most: int, holder: Holder) -> Iterator[Scans]:
        return holder.scans(readings, most, fills_empty_cells=self._max_age is not None)


def _singly(file: int, rows: SeriesReadings) -> TimedReadings:
    count = len(rows.channels)
    return TimedReadings(
        np.repeat(rows.times, count),
        np.repeat(places_of(file, rows.lines), count),
        np.tile(np.array(rows.channels, np.int64), len(rows.times)),
        rows.values.reshape(-1, 1),
        rows.quality.reshape(-1, 1),
    )
