"""Corrections from a laboratory's table and from an analyser's timed checks (ASME PTC 4.3)."""

from collections.abc import Sequence

import numpy as np

from steadyrun.core.records import Floats, Times


class CorrectionTable:
    """Corrections, linear in the indicated value. Beyond an end of the table, that end's correction holds."""

    def __init__(self, indicated: Sequence[float], actual: Sequence[float]) -> None:
        order = np.argsort(indicated)
        self.indicated: Floats = np.array(indicated, dtype=float)[order]
        self.corrections: Floats = np.array(actual, dtype=float)[order] - self.indicated

    def correction(self, readings: Floats) -> Floats:
        return np.interp(readings, self.indicated, self.corrections)


class CorrectionTables:
    """Many tables, each for one column of readings. They give what each would alone, in a few steps for all."""

    def __init__(self, tables: Sequence[CorrectionTable]) -> None:
        # A row for each point. A shorter table repeats its last.
        rows = np.arange(max(len(table.indicated) for table in tables))
        self._indicated = np.column_stack([table.indicated.take(rows, mode="clip") for table in tables])
        self._corrections = np.column_stack([table.corrections.take(rows, mode="clip") for table in tables])
        self.low: Floats = self._indicated[0]
        self.high: Floats = self._indicated[-1]
        runs = np.diff(self._indicated, axis=0, append=self._indicated[-1:])
        rises = np.diff(self._corrections, axis=0, append=self._corrections[-1:])
        self._slopes = np.divide(rises, runs, out=np.zeros_like(rises), where=runs > 0)

    def correction(self, readings: Floats) -> Floats:
        within = np.clip(readings, self.low, self.high)
        points_passed = np.zeros(readings.shape, np.intp)
        for point in self._indicated[1:]:
            points_passed += within >= point
        places = points_passed * len(self.low) + np.arange(len(self.low))
        beyond_point = within - self._indicated.take(places)
        corrections: Floats = self._slopes.take(places) * beyond_point + self._corrections.take(places)
        return corrections


class DriftChecks:
    """PTC 4.3 IV-2: a correction is interpolated in value at the checks on either side, then in time.

    Before the first check and after the last, that check alone counts.
    """

    def __init__(self, checks: Sequence[tuple[int, CorrectionTable]]) -> None:
        ordered = sorted(checks, key=lambda check: check[0])
        self._times = np.array([time for time, _ in ordered], dtype=float)
        self._tables = [table for _, table in ordered]

    def correction(self, times: Times, readings: Floats) -> Floats:
        place = np.interp(times, self._times, np.arange(len(self._tables)))
        total = np.zeros(len(readings))
        for number in range(int(place.min()), int(np.ceil(place.max())) + 1):
            total += np.maximum(1 - np.abs(place - number), 0) * self._tables[number].correction(readings)
        return total
