"""Frames without a transaction number, RTU and ASCII: which request a reply belongs to. No I/O.

A unit answers in order, and each request at most once. So once a reply is here, everything asked before it has
been answered or never will be. A marker is a read sent only to learn that: its reply has another shape than
those in question.

No wait is long enough to rule out a late reply. A request is therefore never sent while a reply of the same shape
is still owed; a marker goes first. Debts outlive a connection, because a serial server passes a late reply on to
the next one.

A stray of the right shape cannot be told from the answer when it comes. But the true answer follows, and leaves one
reply too many by the time that a marker is answered. Until then, answers are unconfirmed.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from steadyrun_drivers.modbus.envelopes import Envelope, Frame
from steadyrun_drivers.modbus.framing import MOST_DATA, Request, Shape, describe_misfit, fits

Tickets = tuple[int, int]  # the first and the last


class _Account:
    """What one unit was asked, and what it still owes."""

    def __init__(self) -> None:
        self.asked: set[Shape] = set()
        self.owed: dict[Shape, Tickets] = {}
        self.unconfirmed: dict[Shape, Tickets] = {}
        self.doubted: set[Shape] = set()
        self._marker: tuple[int, Shape] = 0, (0, 0)  # the latest, with its ticket

    def enter(self, request: Request, ticket: int) -> None:
        self.asked.add(request.shape)
        _widen(self.owed, request.shape, (ticket, ticket))
        if request.is_marker:
            self._marker = ticket, request.shape
        else:
            _widen(self.unconfirmed, request.shape, (ticket, ticket))

    def settle(self, reply: bytes, latest: int) -> int | None:
        """The ticket, up to `latest`, that this reply answers. None for a stray."""
        debts = [first for shape, (first, _) in self.owed.items() if first <= latest and fits(reply, shape)]
        if not debts:
            self.doubted |= {
                shape for shape, (first, _) in self.unconfirmed.items() if first <= latest and fits(reply, shape)
            }
            return None
        oldest = min(debts)
        self.owed = {
            shape: (max(first, oldest + 1), last) for shape, (first, last) in self.owed.items() if last > oldest
        }
        marker, shape = self._marker
        return marker if oldest < marker <= latest and fits(reply, shape) else oldest

    def marker_before(self, request: Request) -> Request:
        """Two markers take turns, since some units ignore a request that they dislike."""
        step = {1: 8, 16: 2, 32: 1}[request.bits]
        near = request.quantity - step if request.quantity > step else request.quantity + step
        registers = max(request.bits, 16)
        tables = ((4, registers), (3, registers), (2, 1), (1, 1))
        candidates = chain(
            [request._replace(quantity=near)],
            (request._replace(function=function, quantity=1, bits=bits) for function, bits in tables),
            (request._replace(quantity=quantity) for quantity in range(1, 8 * MOST_DATA // registers + 1)),
        )
        debt = self.owed[request.shape][1]
        telling = (each for each in candidates if each.shape not in self.owed or self.owed[each.shape][0] > debt)
        choices = list(islice(telling, 2)) or [request._replace(quantity=near)]
        _, previous = self._marker
        was_ignored = previous == choices[0].shape and previous in self.owed
        return choices[-1 if was_ignored else 0]._replace(is_marker=True)


def _widen(tickets: dict[Shape, Tickets], shape: Shape, more: Tickets) -> None:
    first, last = tickets.get(shape, more)
    tickets[shape] = min(first, more[0]), max(last, more[1])


class SerialFraming:
    """The accounts of all units on one line. `strays` counts the whole replies that nobody was owed."""

    def __init__(self, envelope: Envelope) -> None:
        self.strays = 0
        self._envelope = envelope
        self._accounts: dict[int, _Account] = defaultdict(_Account)
        self._buffer = b""
        self._early = 0  # how many of the buffer's bytes came before the latest request
        self._ticket = 0
        self._latest: Request | None = None
        self._sent = b""
        self._latest_stray: Frame | None = None

    def frame(self, request: Request) -> tuple[Request, int, bytes]:
        account = self._accounts[request.unit]
        if request.shape in account.owed:
            request = account.marker_before(request)
        self._ticket += 1
        account.enter(request, self._ticket)
        self._early = len(self._buffer)
        self._latest = request
        self._latest_stray = None
        self._sent = self._envelope.wrap(request)
        return request, self._ticket, self._sent

    def feed(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        self._buffer += data
        while frame := self._envelope.find(self._buffer, self._was_asked_for):
            latest = self._ticket - 1 if frame.start < self._early else self._ticket
            is_echo = self._buffer.startswith(self._sent[: frame.end - frame.start], frame.start)
            self._note_foreign(self._buffer[: frame.start])
            self._drop(frame.end)
            if is_echo:
                continue
            if (ticket := self._accounts[frame.unit].settle(frame.reply, latest)) is None:
                self._note_stray(frame)
            else:
                yield ticket, frame.reply
        self._drop(max(0, len(self._buffer) - self._envelope.longest))

    def misfit(self) -> str | None:
        unread = self._buffer[self._early :].replace(self._sent, b"")
        frame = self._envelope.find(unread, _any_reply) or self._latest_stray
        if frame is None or self._latest is None:
            return None
        if frame.unit == self._latest.unit and fits(frame.reply, self._latest.shape):
            return None
        return describe_misfit(self._latest, frame.unit, frame.reply[0], len(frame.reply) - 2)

    def break_off(self) -> None:
        self._drop(len(self._buffer))

    def begin_poll(self, unit: int) -> None:
        """Answers that were never confirmed may have been strays, so the true ones count as owed again."""
        account = self._accounts[unit]
        for shape, tickets in account.unconfirmed.items():
            _widen(account.owed, shape, tickets)
        self.confirm(unit)

    def confirm(self, unit: int) -> set[Shape]:
        """To be called once a marker is answered. Gives the shapes of which one reply too many has come."""
        account = self._accounts[unit]
        doubted = account.doubted
        account.doubted = set()
        account.unconfirmed = {}
        return doubted

    def _was_asked_for(self, unit: int, reply: bytes) -> bool:
        return unit in self._accounts and any(fits(reply, shape) for shape in self._accounts[unit].asked)

    def _note_foreign(self, passed_over: bytes) -> None:
        """Sought only in what is given up: the data of a reply that is still coming may look like a frame."""
        if frame := self._envelope.find(passed_over.replace(self._sent, b""), _any_reply):
            self._note_stray(frame)

    def _note_stray(self, frame: Frame) -> None:
        self.strays += 1
        self._latest_stray = frame

    def _drop(self, count: int) -> None:
        self._buffer = self._buffer[count:]
        self._early = max(0, self._early - count)


def _any_reply(unit: int, reply: bytes) -> bool:
    return True
