"""The points that must leave InfluxDB when an import is withdrawn. A write can only add fields, and remove none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from steadyrun.conduct.plans import Plans
from steadyrun.core.events import ImportWithdrawn, ReadingsImported
from steadyrun.core.records import SECOND, microseconds
from steadyrun.engine.conversion.manual import SPOT_MAX_AGE
from steadyrun.journal import JournalReader
from steadyrun.outputs.lines import stored_tag
from steadyrun.plan.cases import PLAIN
from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class Deletion:
    """One logger's points of `signals` from `start` to `end`, both included, for the import with this `number`.

    Without a `logger`, nothing but their names tells its signals from others in the same database.
    """

    number: int
    start: int
    end: int
    logger: str | None
    names: Sequence[str] = ()

    def statement(self) -> str:
        """In InfluxQL, where an empty tag matches the points that lack it."""
        conditions = [f"time >= {self.start * 1000}", f"time <= {self.end * 1000}"]
        conditions.append('"logger" = ' + _quoted(self.logger or "", "'"))
        if self.names:
            conditions.append("(" + " OR ".join('"signal" = ' + _quoted(name, "'") for name in self.names) + ")")
        return "DELETE FROM signals WHERE " + " AND ".join(conditions)

    def predicate(self) -> str:
        """For the v2 API, which knows no OR, and so takes one name at most."""
        tags = {"_measurement": "signals", "logger": self.logger, "signal": next(iter(self.names), None)}
        return " AND ".join(key + "=" + _quoted(value, '"') for key, value in tags.items() if value)


def _quoted(tag: str, quote: str) -> str:
    return quote + stored_tag(tag).replace("\\", "\\\\").replace(quote, "\\" + quote) + quote


class Withdrawal:
    """What one withdrawn import has reached: all signals, since it may have made scans, for as long as it was held.

    Points whose scans retention has removed could not be sent again, and so are spared. Then it is not `complete`.
    """

    def __init__(self, reader: JournalReader, event: ImportWithdrawn) -> None:
        self._number = event.number
        plans = Plans(reader)
        first = plans.stored_at(event.start)
        later = [stored for stored in plans.stored() if event.start < stored.time]
        self._plans = [plans.fitting(stored, PLAIN) for stored in (first, *later)]
        imports = [entry for entry in reader.events(ReadingsImported) if entry.number == event.number]
        holds = [round(seconds * SECOND) for entry in imports for seconds in entry.channels.values()]
        end = event.end + max([*holds, *map(_longest_spot_hold, self._plans)])
        pruned = reader.pruned_scans(event.start, end)
        self.complete = not pruned
        starts = [event.start, *(last + 1 for _, last in pruned)]
        ends = [*(first_time - 1 for first_time, _ in pruned), end]
        self._periods = [period for period in zip(starts, ends, strict=True) if period[0] <= period[1]]

    def deletions(self, logger: str | None, names_at_once: int) -> Iterator[Deletion]:
        names = list({signal.name: None for plan in self._plans for signal in plan.signals.signals})
        groups = [names[at : at + names_at_once] for at in range(0, len(names), names_at_once)]
        for start, end in self._periods:
            for group in [[]] if logger else groups:
                yield Deletion(self._number, start, end, logger, group)


def _longest_spot_hold(plan: Plan) -> int:
    spot = (channel for name, channel in plan.signals.channels.items() if name in plan.signals.spot)
    return max((microseconds(channel.max_age or SPOT_MAX_AGE) for channel in spot), default=0)
