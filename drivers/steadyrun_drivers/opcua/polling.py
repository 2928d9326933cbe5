"""Values by reading the nodes at each poll. Nodes that hold up a read are found and set aside."""

import asyncio
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from time import monotonic

from asyncua import ua

from steadyrun_drivers.opcua import wire
from steadyrun_drivers.opcua.session import TOO_LARGE, TOO_SLOW, Session, value_of
from steadyrun_drivers.opcua.values import Values, is_bad, status_of
from steadyrun_drivers.protocol import Reading
from steadyrun_drivers.quality import Quality

_SLOW = 0.5  # s: if a read takes longer, its bad nodes are suspected of having held it up
_PARTS = 10  # into which a read that timed out is cut
_MOST_TRIALS = 4  # at once, so that they do not tie up all of a server's workers
_REST = 5.0  # s before a slow node is tried again


@dataclass(frozen=True)
class _Batch:
    """One request of each poll."""

    items: list[int]
    request: wire.EncodedParameters


class Polling:
    """A poll reads the prompt items. The others are tried beside the polls, and rejoin them once they are prompt."""

    def __init__(self, session: Session, values: Values) -> None:
        self._session = session
        self._values = values
        self._nodes: dict[int, ua.ReadValueId] = {}
        self._batches: list[_Batch] = []
        self._joining: list[int] = []
        self._suspects: deque[list[int]] = deque()
        self._resting: deque[tuple[float, list[int]]] = deque()  # each with the time at which it is due
        self._trials: set[asyncio.Task[None]] = set()

    async def add(self, nodes: Mapping[int, ua.NodeId]) -> set[int]:
        self._nodes.update({item: value_of(node) for item, node in nodes.items()})
        self._joining += nodes
        return set(nodes)

    async def read(self) -> Reading:
        due = deque(self._regrouped())
        if not due:
            await self._session.check_alive()
        while due:
            batch = due.popleft()
            try:
                await self._read_batch(batch)
            except TOO_LARGE:
                if len(batch.items) == 1:
                    raise
                self._session.batch = len(batch.items) // 2
                due = deque(self._batched([item for each in (batch, *due) for item in each.items]))
            except TOO_SLOW:
                await self._session.check_alive()
                self._timed_out(batch.items)
        self._start_trials()
        return self._values.reading()

    def stop(self) -> None:
        for trial in self._trials:
            trial.cancel()

    def _regrouped(self) -> list[_Batch]:
        """Takes out the batches for this poll; each that is read puts itself back. Full ones are not encoded anew."""
        batches, self._batches = self._batches, []
        if not self._joining:
            return batches
        full = [batch for batch in batches if len(batch.items) >= self._session.batch]
        loose = [item for batch in batches if len(batch.items) < self._session.batch for item in batch.items]
        joining, self._joining = self._joining, []
        return full + self._batched(loose + joining)

    def _batched(self, items: list[int]) -> list[_Batch]:
        return [_Batch(part, self._encoded(part)) for part in _cut(items, self._session.batch)]

    def _encoded(self, items: list[int]) -> wire.EncodedParameters:
        return wire.encode_read([self._nodes[item] for item in items])

    async def _read_batch(self, batch: _Batch) -> None:
        results, laggards = await self._timed_read(batch)
        self._values.take(results)
        if laggards:
            self._suspects.append(sorted(laggards))
            self._joining += [item for item in batch.items if item not in laggards]
        else:
            self._batches.append(batch)

    async def _timed_read(self, batch: _Batch) -> tuple[wire.Results, set[int]]:
        """The results, and the items that may have made it slow. Those have no value to lose."""
        started = monotonic()
        results = await self._session.read_encoded(batch.request, batch.items)
        if monotonic() - started <= _SLOW:
            return results, set()
        return results, {item for item, data in results.others.items() if is_bad(status_of(data))}

    def _timed_out(self, items: list[int]) -> None:
        if len(items) == 1:
            self._values.fail(items[0], Quality.TIMEOUT, "the server is up, but gave no answer for this node in time")
            self._resting.append((monotonic() + _REST, items))
            return
        for item in items:
            self._values.fail(item, Quality.NO_DATA, "not yet read apart from a node that is too slow")
        self._suspects += _cut(items, -(-len(items) // _PARTS))

    def _start_trials(self) -> None:
        for trial in [trial for trial in self._trials if trial.done()]:
            self._trials.remove(trial)
            trial.result()  # a failure of the link is the poll's too
        while self._resting and self._resting[0][0] <= monotonic() and len(self._suspects) < _MOST_TRIALS * _PARTS:
            self._suspects.append(self._resting.popleft()[1])
        for _ in range(min(len(self._suspects), _MOST_TRIALS - len(self._trials))):
            trial = asyncio.create_task(self._try_suspects())
            trial.add_done_callback(lambda ended: ended.cancelled() or ended.exception())  # no poll may follow
            self._trials.add(trial)

    async def _try_suspects(self) -> None:
        """A good value is left for the next poll to read, so that it has that poll's time."""
        while self._suspects:
            items = self._suspects.popleft()
            try:
                results, laggards = await self._timed_read(_Batch(items, self._encoded(items)))
            except TOO_SLOW:
                self._timed_out(items)
                continue
            self._joining += [item for item in items if item not in laggards]
            for item in laggards:
                self._values.store(item, results.others[item])
            if laggards:
                self._resting.append((monotonic() + _REST, sorted(laggards)))


def _cut(items: list[int], size: int) -> list[list[int]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
