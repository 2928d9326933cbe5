"""A TDMS file of National Instruments, with a sheet for each group of channels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile

from steadyrun.core.records import SECOND
from steadyrun.recordings.formats.sheets import CELLS_AT_ONCE, WorkbookSheet


@dataclass(frozen=True)
class _Column:
    name: str
    unit: str
    length: int
    read: Callable[[int, int], Any]  # from one row up to another


def tdms_sheets(path: Path) -> Iterator[WorkbookSheet]:
    with TdmsFile.open(path) as file:
        for group in file.groups():
            yield WorkbookSheet(group.name, _rows(_columns(group.channels())))


def _columns(channels: Sequence[Any]) -> list[_Column]:
    """A waveform has a start and a step in place of times. Each run of like waveforms gets a column of them."""
    columns = []
    has_times = any(channel.dtype.kind == "M" for channel in channels)
    previous = None
    for channel in filter(len, channels):
        keys = channel.properties
        waveform = (keys.get("wf_start_time"), keys.get("wf_start_offset", 0.0), keys.get("wf_increment"), len(channel))
        if not has_times and "wf_increment" in keys and waveform != previous:
            columns.append(_waveform_times(*waveform))
        previous = waveform
        columns.append(_Column(channel.name, str(keys.get("unit_string", "")), len(channel), _reader(channel)))
    return columns


def _reader(channel: Any) -> Callable[[int, int], Any]:
    return lambda first, end: channel[first:end]


def _waveform_times(start: np.datetime64 | None, offset: float, step: float, length: int) -> _Column:
    def seconds(first: int, end: int) -> Any:
        return offset + step * np.arange(first, end)

    if start is None or start < np.datetime64("1970"):  # LabVIEW writes its zero, in 1904, for a start that is not set
        return _Column("Time (s)", "", length, seconds)
    return _Column("Time", "", length, lambda *rows: start + np.rint(seconds(*rows) * SECOND).astype("timedelta64[us]"))


def _rows(columns: list[_Column]) -> Iterator[Sequence[object]]:
    yield [column.name for column in columns]
    yield [column.unit for column in columns]
    step = max(CELLS_AT_ONCE // max(len(columns), 1), 1)
    for first in range(0, max((column.length for column in columns), default=0), step):
        parts = [column.read(first, min(first + step, column.length)) for column in columns]
        yield from zip_longest(*map(_values, parts))


def _values(part: Any) -> Any:
    """The format keeps its times in UTC."""
    return (np.datetime_as_string(part, "us", "UTC") if part.dtype.kind == "M" else part).tolist()
