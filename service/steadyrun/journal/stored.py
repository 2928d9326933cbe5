"""What the journal takes and gives, beyond the records of `steadyrun.core.records`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.records import Floats, Times
from steadyrun.core.records import Trend as Trend


@dataclass(frozen=True)
class StoredPlan:
    """A plan as it came into force at `time`. `interval` is its scan interval in microseconds."""

    id: int
    time: int
    text: str
    channels: tuple[str, ...]
    signals: tuple[str, ...]
    interval: int


@dataclass(frozen=True)
class TrendSeries:
    """One signal's buckets in rising time. `plan` is each bucket's plan id, which decides its unit."""

    start: Times
    end: Times
    low: Floats
    high: Floats
    mean: Floats
    plan: NDArray[np.int64]


@dataclass(frozen=True)
class AssessedSeries:
    """One result's or criterion's history in `unit`, the newest that it had.

    A number that was unknown, or in another unit, is NaN. So are a result's `limit` and `used`, and a
    criterion's `uncertainty`. `states` holds the criterion's verdicts, or for a result the plant's states.
    """

    unit: str
    times: Times
    values: Floats
    uncertainty: Floats
    limit: Floats
    used: Floats
    states: tuple[str, ...]


@dataclass(frozen=True)
class Disk:
    """Bytes left for the journal, counting what retention has freed inside it, and bytes that it holds."""

    free_bytes: int
    journal_bytes: int
