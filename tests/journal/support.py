"""Journals with known contents, and ways to harm them."""

import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import numpy as np
import pytest

from steadyrun.core.events import UnknownEvent
from steadyrun.core.records import SECOND, Assessment, CriterionReading, ResultReading, Scans
from steadyrun.journal import FILE_NAME, Journal, JournalReader, Trend
from steadyrun.journal.format import PAGE_SIZE

START = 1_700_000_000 * SECOND


def at(second):
    return START + second * SECOND


def names(width):
    return [f"T{column}" for column in range(width)]


def scans(first, count=1, width=3):
    """Each value tells its second and its column."""
    seconds = np.arange(first, first + count)
    values = seconds[:, None] + np.arange(width) / 4
    return Scans(at(seconds), values, np.zeros(values.shape, np.uint8))


def assessment(second, unit="kg/s"):
    criteria = {"steady": CriterionReading("met", second / 100, 2.0, "K", second / 200)}
    return Assessment(at(second), "stable", criteria, {"capacity": ResultReading(second + 0.1, unit, 0.5)})


def trend(first, last, width=3):
    values = scans(first, last - first + 1, width).values
    return Trend(at(first), at(last), values.min(axis=0), values.max(axis=0), values.mean(axis=0))


def begin(journal, width=3, text="the plan", second=0):
    return journal.begin_plan(at(second), text, names(width), names(width), SECOND)


def fill(folder, count=100, width=3, text="the plan"):
    """Ten scans at a time, each ten with an assessment, a trend and a note."""
    with Journal(folder) as journal:
        begin(journal, width, text)
        for first in range(0, count, 10):
            journal.write(
                scans=scans(first, 10, width),
                assessments=[assessment(first + 9)],
                trends=[trend(first, first + 9, width)],
                events=[UnknownEvent(at(first), "note", {"message": f"note {first}"})],
            )
    return folder


def held_seconds(folder, *period):
    """The seconds of the scans that a reader gives, each checked against what was written."""
    seconds = []
    for _, block in JournalReader(folder).scans(*period):
        own = (block.times - START) // SECOND
        np.testing.assert_array_equal(block.values, own[:, None] + np.arange(block.values.shape[1]) / 4)
        seconds += own.tolist()
    return seconds


def sql(folder, *statements):
    with closing(sqlite3.connect(folder / FILE_NAME, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def overwrite(path, offset, size=PAGE_SIZE):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * size)


def page_of(folder, second):
    """The offset of the page that holds a scan."""
    checksum = sql(folder, f"SELECT checksum FROM scans WHERE time = {at(second)}")[0][0]
    return (folder / FILE_NAME).read_bytes().rindex(checksum) // PAGE_SIZE * PAGE_SIZE


@contextmanager
def small_disk(folder, size="8m"):
    folder.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("a small tmpfs cannot be mounted here")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def use_up(disk):
    """Take all free space, as another program would. Gives the file that holds it."""
    filler = disk / "filler"
    with filler.open("ab", buffering=0) as file, pytest.raises(OSError, match="No space"):
        while True:
            file.write(bytes(4096))
    return filler
