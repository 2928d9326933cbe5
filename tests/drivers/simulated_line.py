"""A Modbus line with seeded faults, on an event loop whose clock jumps to the next timer."""

import asyncio
import selectors
from dataclasses import dataclass, field

from tests.drivers.scripted import Asked, Gateway

TIMEOUT = 0.5  # s
FOREIGN_VALUE = 6660


class _Impatient(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout=None):
        self.now += timeout + 1e-9
        return []


class SimulatedLoop(asyncio.SelectorEventLoop):
    """Every connection leads to `line`."""

    def __init__(self):
        self.clock = _Impatient()
        self.line = None
        super().__init__(self.clock)

    def time(self):
        return self.clock.now

    async def create_connection(self, make, host, port):
        self.line.listener = make()
        return self.line, self.line.listener


@dataclass
class Account:
    """What truly happened to one unit."""

    pending: int = 0  # replies that are yet to arrive
    losses: int = 0  # replies that were lost or cut
    strays: list = field(default_factory=list)  # when frames with its id came that it did not owe
    busy_until: float = 0.0


class Line:
    """Units that answer in order, behind a serial server which hands each frame to whoever is connected.

    `chances` has the probability of each fault for each reply. "stray" and "foreign" frames come at any moment.
    """

    def __init__(self, scheme, random, chances):
        self.chances = chances
        self.listener = None
        self.accounts = {1: Account(), 2: Account()}
        self._gateway = Gateway(scheme)
        self._random = random
        self._loop = asyncio.get_running_loop()
        self._wire_free = 0.0

    def write(self, packet):
        (asked,) = self._gateway.parse(packet)
        account = self.accounts[asked.unit]
        reply = self._gateway.answer(asked)
        for fault, unit in (("stray", asked.unit), ("foreign", 9)):
            if self._happens(fault):
                self._loop.call_later(self._moment(), self._stray, unit, self._invented(asked, unit))
        if self._happens("lost"):
            account.losses += 1
            return
        delay = self._random.uniform(0.005, 0.03)
        if self._happens("late"):
            delay += self._random.uniform(0, 4 * TIMEOUT)
        account.busy_until = max(account.busy_until, self._loop.time()) + delay
        account.pending += 1
        self._loop.call_at(account.busy_until, self._reply, asked.unit, reply)

    def abort(self):
        self.listener = None

    def _happens(self, fault):
        return self._random.random() < self.chances.get(fault, 0)

    def _moment(self):
        return self._random.choice([0, 0.01, 0.1, 1]) * self._random.random()

    def _invented(self, asked, unit):
        """Mostly as long as the true reply."""
        count = self._random.choice([asked.count, asked.count, 1, 2, 5])
        stray = Asked(0, unit, asked.function, FOREIGN_VALUE, count)
        return self._gateway.refuse(stray, 6) if self._random.random() < 0.1 else self._gateway.answer(stray)

    def _reply(self, unit, frame):
        account = self.accounts[unit]
        if self._happens("doubled"):
            self._loop.call_later(self._moment(), self._stray, unit, frame)
        is_cut = self._happens("cut")

        def arriving():
            account.pending -= 1
            account.losses += is_cut or self.listener is None

        self._send(frame[: self._random.randrange(1, len(frame))] if is_cut else frame, arriving)

    def _stray(self, unit, frame):
        self._send(frame, lambda: self.accounts.get(unit, Account()).strays.append(self._loop.time()))

    def _send(self, frame, arriving):
        """In two pieces, which nothing comes between."""
        cut = self._random.randrange(len(frame))
        start = max(self._wire_free, self._loop.time()) + 1e-4
        self._wire_free = start + self._random.choice([1e-4, 0.01])
        self._loop.call_at(start, self._deliver, frame[:cut])
        self._loop.call_at(self._wire_free, lambda: (arriving(), self._deliver(frame[cut:])))

    def _deliver(self, data):
        if self.listener is not None and data:
            self.listener.data_received(data)
