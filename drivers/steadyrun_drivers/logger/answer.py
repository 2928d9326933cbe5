"""Gathers a logger's answer to a request. No I/O.

Each message says from when on it accounts for the logger's scans. So a lost one shows, and one that is repeated, or
left over from an earlier request, does no harm.
"""

from steadyrun_drivers.logger.messages import END, SCAN, EndMessage, Layout, Request, ScanMessage, digest_of
from steadyrun_drivers.logger.selection import Selection, Selector, TimedReading


class Answer:
    """`readings` are all of one journal's scans from the request's start up to `reached`."""

    def __init__(self, request: Request, journal: bytes, selector: Selector) -> None:
        self._request = request
        self._journal = journal
        self._selector = selector
        self._selections: dict[bytes, Selection] = {}
        self.readings: list[TimedReading] = []
        self.reached = request.after
        self.has_ended = False

    def take(self, payload: bytes) -> None:
        """Raises `ValueError` for a message that cannot be read."""
        if payload.startswith(SCAN):
            self._take_scan(ScanMessage.decode(payload))
        elif payload.startswith(END):
            self._take_end(EndMessage.decode(payload))
        else:
            self._selections[digest_of(payload)] = self._selector.of(Layout.decode(payload))

    def _take_scan(self, scan: ScanMessage) -> None:
        is_next = scan.after <= self.reached < scan.time <= self._request.until
        if is_next and scan.journal == self._journal and scan.layout in self._selections:
            self.readings.append(self._selections[scan.layout].reading(scan))
            self.reached = scan.time

    def _take_end(self, end: EndMessage) -> None:
        if end.journal != self._journal:
            return
        if end.after <= self.reached < end.until:
            self.reached = min(end.until, self._request.until)
        self.has_ended = end.until > self._request.after
