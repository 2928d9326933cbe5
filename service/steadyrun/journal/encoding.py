"""The bodies of records. All numbers are little-endian; docs/inside/journal.md describes each layout."""

import json
import math
import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from steadyrun.core import event_encoding
from steadyrun.core.events import Event
from steadyrun.core.records import Assessment, CriterionReading, CriterionState, PlantState, ResultReading, Scans
from steadyrun.journal.format import CHECKSUM_SIZE, Draft, Row
from steadyrun.journal.stored import StoredPlan, Trend

SCAN_HEADER = struct.Struct("<II")  # channels, and how many of them need float64
ASSESSMENT_HEADER = struct.Struct("<qB")  # the layout's record number, and the plant's state
RESULT = struct.Struct("<2d")  # value, uncertainty
CRITERION = struct.Struct("<3dB")  # value, limit, used, state
TREND_HEADER = struct.Struct("<q")  # the bucket's end
PRUNING_HEADER = struct.Struct("<2q")  # the first and last time
PRUNED = struct.Struct(f"<q{CHECKSUM_SIZE}s")  # a removed record's number and checksum
PLANT_STATES: tuple[PlantState, ...] = ("unknown", "stable", "unstable")
CRITERION_STATES: tuple[CriterionState, ...] = ("unknown", "met", "violated")

Names = tuple[tuple[str, str], ...]


class AssessmentLayout(NamedTuple):
    """The names and units that assessments share, so that each holds only numbers."""

    results: Names
    criteria: Names


@lru_cache(maxsize=8)
def _deflated(quality: bytes) -> bytes:
    return zlib.compress(quality, 1, wbits=-15)


@lru_cache(maxsize=8)
def _inflated(packed: bytes, channels: int) -> bytes:
    return zlib.decompress(packed, wbits=-15) if packed else bytes(channels)


def encode_scans(scans: Scans) -> Iterator[Draft]:
    """Each value in float32 where that is the same number, else in float64."""
    channels = scans.values.shape[1]
    with np.errstate(over="ignore", invalid="ignore"):
        single = scans.values.astype("<f4")
        is_wide = (single != scans.values) & ~np.isnan(single)
    wide_counts = np.count_nonzero(is_wide, axis=1).tolist()
    narrow = (single[~is_wide] if any(wide_counts) else single).tobytes()
    wide = scans.values[is_wide].astype("<f8").tobytes()
    masks, quality = np.packbits(is_wide, axis=1), scans.quality.astype(np.uint8, copy=False)
    narrow_at = wide_at = 0
    rows = zip(scans.times.tolist(), wide_counts, np.count_nonzero(quality, axis=1).tolist(), strict=True)
    for row, (time, count, has_quality) in enumerate(rows):
        narrow_end, wide_end = narrow_at + 4 * (channels - count), wide_at + 8 * count
        parts = (
            SCAN_HEADER.pack(channels, count),
            masks[row].tobytes() if count else b"",
            narrow[narrow_at:narrow_end],
            wide[wide_at:wide_end],
            _deflated(quality[row].tobytes()) if has_quality else b"",
        )
        narrow_at, wide_at = narrow_end, wide_end
        yield Draft(time, "", b"".join(parts))


def decode_scans(rows: Sequence[Row]) -> Scans:
    """Rows of one plan."""
    channels = SCAN_HEADER.unpack_from(rows[0].body)[0]
    no_mask = bytes((channels + 7) // 8)
    masks, narrow, wide, quality = [], [], [], []
    for row in rows:
        body = row.body
        count = SCAN_HEADER.unpack_from(body)[1]
        narrow_at = SCAN_HEADER.size + (len(no_mask) if count else 0)
        wide_at = narrow_at + 4 * (channels - count)
        masks.append(body[SCAN_HEADER.size : narrow_at] or no_mask)
        narrow.append(body[narrow_at:wide_at])
        wide.append(body[wide_at : wide_at + 8 * count])
        quality.append(_inflated(body[wide_at + 8 * count :], channels))
    shape = (len(rows), channels)
    singles, doubles = np.frombuffer(b"".join(narrow), "<f4"), np.frombuffer(b"".join(wide), "<f8")
    if len(doubles):
        bits = np.frombuffer(b"".join(masks), np.uint8).reshape(len(rows), -1)
        is_wide = np.unpackbits(bits, axis=1, count=channels).view(np.bool_)
        values = np.empty(shape)
        values[~is_wide], values[is_wide] = singles, doubles
    else:
        values = singles.astype(np.float64).reshape(shape)
    times = np.array([row.time for row in rows], np.int64)
    return Scans(times, values, np.frombuffer(bytearray().join(quality), np.uint8).reshape(shape))


def layout_of(assessment: Assessment) -> AssessmentLayout:
    return AssessmentLayout(
        tuple((name, reading.unit) for name, reading in assessment.results.items()),
        tuple((name, reading.unit) for name, reading in assessment.criteria.items()),
    )


def encode_layout(time: int, layout: AssessmentLayout) -> Draft:
    return Draft(time, "", _json(layout._asdict()))


def decode_layout(row: Row) -> AssessmentLayout:
    fields = json.loads(row.body)
    return AssessmentLayout(*(tuple((name, unit) for name, unit in fields[part]) for part in AssessmentLayout._fields))


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def encode_assessment(assessment: Assessment, layout_number: int) -> Draft:
    parts = [ASSESSMENT_HEADER.pack(layout_number, PLANT_STATES.index(assessment.state))]
    parts += (RESULT.pack(each.value, _number(each.uncertainty)) for each in assessment.results.values())
    parts += (
        CRITERION.pack(*map(_number, (each.value, each.limit, each.used)), CRITERION_STATES.index(each.state))
        for each in assessment.criteria.values()
    )
    return Draft(assessment.time, "", b"".join(parts))


def layout_number(row: Row) -> int:
    return int(ASSESSMENT_HEADER.unpack_from(row.body)[0])


def criteria_offset(layout: AssessmentLayout) -> int:
    return ASSESSMENT_HEADER.size + RESULT.size * len(layout.results)


def decode_assessment(row: Row, layout: AssessmentLayout) -> Assessment:
    split = criteria_offset(layout)
    results = zip(layout.results, RESULT.iter_unpack(row.body[ASSESSMENT_HEADER.size : split]), strict=True)
    criteria = zip(layout.criteria, CRITERION.iter_unpack(row.body[split:]), strict=True)
    return Assessment(
        row.time,
        PLANT_STATES[ASSESSMENT_HEADER.unpack_from(row.body)[1]],
        {
            name: CriterionReading(CRITERION_STATES[state], _known(value), _known(limit), unit, _known(used))
            for (name, unit), (value, limit, used, state) in criteria
        },
        {name: ResultReading(value, unit, _known(band)) for (name, unit), (value, band) in results},
    )


def encode_trend(trend: Trend) -> Draft:
    with np.errstate(over="ignore"):
        by_signal = np.stack([trend.low, trend.high, trend.mean], axis=1).astype("<f4")
    return Draft(trend.start, "", TREND_HEADER.pack(trend.end) + by_signal.tobytes())


def plain(value: Any) -> Any:
    """`value` as JSON can hold it: a NaN in an event's data must not cost the scan that is written with it."""
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def _json(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def encode_event(event: Event) -> Draft:
    return Draft(int(event.time), event.kind, _json(plain(event_encoding.encode(event))))


def decode_event(row: Row) -> Event:
    return event_encoding.decode(row.time, row.kind, json.loads(row.body), row.number)


def encode_plan(time: int, text: str, channels: Sequence[str], signals: Sequence[str], interval: int) -> Draft:
    fields = {"text": text, "channels": list(channels), "signals": list(signals), "interval": int(interval)}
    return Draft(int(time), "", _json(fields))


def decode_plan(row: Row) -> StoredPlan:
    fields = json.loads(row.body)
    channels, signals = tuple(fields["channels"]), tuple(fields["signals"])
    return StoredPlan(row.number, row.time, fields["text"], channels, signals, fields["interval"])
