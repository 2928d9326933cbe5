"""Each signal's newest reading and its statistics over the window, as plain documents."""

from collections.abc import Iterable

from steadyrun.core.figures import known
from steadyrun.core.readings import is_held
from steadyrun.core.records import SECOND
from steadyrun.engine.engine import Snapshot
from steadyrun.runtime.backend import Backend
from steadyrun.views.signals import SignalDocument
from steadyrun_drivers import Quality

_LABELS = {quality.value: "good" if quality is Quality.HELD else quality.label for quality in Quality}


def signal_documents(
    backend: Backend, columns: Iterable[int] | None = None, snapshot: Snapshot | None = None
) -> dict[str, SignalDocument]:
    """Give `columns` with the snapshot whose plan they are of: a reload may come between two looks at the backend."""
    plan, snapshot = (snapshot.plan, snapshot) if snapshot else backend.seen()
    chosen = range(len(plan.columns)) if columns is None else columns
    if snapshot is None:
        return {plan.columns[at].name: SignalDocument(None, plan.columns[at].unit.name, "no_data") for at in chosen}
    summary, raw = snapshot.window.summary, snapshot.raw.values[-1].tolist()
    pollers = backend.logger.scanner.pollers.values() if backend.logger else ()
    details = {name: text for poller in pollers for name, text in poller.details().items()}
    values, quality = snapshot.signals.values[-1].tolist(), snapshot.signals.quality[-1].tolist()
    statistics = [
        array.tolist()
        for array in (summary.usable.mean, summary.usable.deviation, summary.low, summary.high, summary.slope)
    ]
    held = is_held(snapshot.signals.quality[-1]).tolist()
    counts, ages = summary.fresh.count.tolist(), ((summary.end - summary.start) / SECOND - summary.last_time).tolist()
    documents = {}
    for column in chosen:
        signal = plan.columns[column]
        mean, deviation, low, high, slope = (known(figures[column]) for figures in statistics)
        documents[signal.name] = SignalDocument(
            known(values[column]),
            signal.unit.name,
            _LABELS[quality[column]],
            mean,
            deviation,
            low,
            high,
            slope,
            count=int(counts[column]),
            raw=known(raw[column]) if column < len(raw) else None,
            held=held[column],
            age_seconds=known(ages[column]),
            detail=details.get(signal.name),
        )
    return documents
