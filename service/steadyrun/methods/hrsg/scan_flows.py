"""A stream's flow at each scan, for the stability limits, also where it is derived from other flows."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from steadyrun.core.errors import Impossible
from steadyrun.core.records import Floats
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.water import heater_water, spray_ratio
from steadyrun.methods.hrsg.water_inputs import Stream
from steadyrun.methods.inputs import with_value
from steadyrun.methods.requirements import Series
from steadyrun.methods.tables import given

Streams = Mapping[str, Stream]


def terms(streams: Streams, name: str) -> dict[str, int]:
    """A flow as a signed sum of flows that are no sums. Drums are left out: their storage is a period's mean."""
    if name not in streams:
        return {}
    stream = streams[name]
    if stream.flow_sum is None:
        return {name: 1}
    counts: dict[str, int] = {}
    for sign, parts in ((1, stream.flow_sum), (-1, stream.flow_less)):
        for part in parts:
            for term, count in terms(streams, part).items():
                counts[term] = counts.get(term, 0) + sign * count
    return {term: count for term, count in counts.items() if count}


def flow_subject(streams: Streams, name: str, series_name: str) -> str | Series | None:
    """The input that carries the flow, or else a series of that name."""
    keys = tuple(dict.fromkeys(_keys(streams, name)))
    counts = list(terms(streams, name).values())
    if len(keys) == 1 and counts == [1]:
        return keys[0]
    return Series(series_name, kinds.MASS_FLOW, keys, partial(_formula, streams, name, keys)) if keys else None


def _own_keys(stream: Stream) -> list[str]:
    """The keys, within its own table, of the quantities that give a spray's or a heater's flow."""
    keys = given(stream, "pressure", "temperature", "quality")
    for table in given(stream, "desuperheater", "heater"):
        keys += [f"{table}.{key}" for key, value in vars(getattr(stream, table)).items() if isinstance(value, float)]
    return keys


def _keys(streams: Streams, name: str) -> Iterator[str]:
    for term in terms(streams, name):
        stream = streams[term]
        yield from (f"streams.{term}.{key}" for key in (["flow"] if stream.flow is not None else _own_keys(stream)))
        if stream.desuperheater is not None:
            yield from _keys(streams, stream.desuperheater.upstream)


def _formula(streams: Streams, name: str, keys: tuple[str, ...], *columns: Floats) -> Floats:
    return _flow(streams, name, dict(zip(keys, columns, strict=True)))


def _flow(streams: Streams, name: str, columns: Mapping[str, Floats]) -> Floats:
    total = np.zeros_like(next(iter(columns.values())), dtype=np.float64)
    for term, count in terms(streams, name).items():
        stream = streams[term]
        if stream.flow is not None:
            total += count * columns[f"streams.{term}.flow"]
        elif stream.desuperheater is not None:
            upstream = _flow(streams, stream.desuperheater.upstream, columns)
            total += count * upstream * _at_each_scan(spray_ratio, term, stream, columns)
        else:
            total += count * _at_each_scan(heater_water, term, stream, columns)
    return total


def _at_each_scan(
    formula: Callable[[str, Stream], float], name: str, stream: Stream, columns: Mapping[str, Floats]
) -> Floats:
    """The steam tables take one state at a time. A bad reading or an impossible state gives NaN."""
    keys = _own_keys(stream)

    def at_scan(*readings: float) -> float:
        if not all(map(math.isfinite, readings)):
            return math.nan
        filled = stream
        for key, reading in zip(keys, readings, strict=True):
            filled = with_value(filled, tuple(key.split(".")), float(reading))
        try:
            return formula(name, filled)
        except (Impossible, ArithmeticError):
            return math.nan

    with np.errstate(invalid="ignore"):
        values: Floats = np.vectorize(at_scan, otypes=[np.float64])(*(columns[f"streams.{name}.{key}"] for key in keys))
    return values
