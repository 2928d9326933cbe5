"""The service's log and its words to the terminal. A console that is paused, or a full pipe, holds nobody up."""

import logging
import os
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from functools import cache
from typing import TextIO

_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}
# At lower levels these print addresses with their secrets, or a line for every failed try.
# Apprise is not among them: the notify output needs its warnings, and keeps them out of the log itself.
_TALKATIVE = ("urllib3", "requests", "influxdb_client", "asyncua", "pymodbus", "mqtt")
_MOST_WAITING = 10_000
"""Messages; a few megabytes. Alerts and actions are in the journal whatever the log loses."""
_FLUSH_SECONDS = 0.2


class Outlet:
    """A stream behind a thread of its own. While it takes nothing, messages wait; of too many, the oldest go."""

    def __init__(self, stream: TextIO) -> None:
        # Unbuffered, because a buffer's lock that a waiting thread holds would make Python's exit fail.
        self._file = open(stream.fileno(), "wb", buffering=0, closefd=False)  # noqa: SIM115 - it lives for good
        self._encoding = stream.encoding
        self._waiting: deque[str] = deque(maxlen=_MOST_WAITING)
        self._change = threading.Condition()
        self._is_writing = False
        self._left_out = 0
        threading.Thread(target=self._work, name="console", daemon=True).start()

    def put(self, message: str) -> None:
        with self._change:
            self._left_out += len(self._waiting) == _MOST_WAITING
            self._waiting.append(message)
            self._change.notify_all()

    def flush(self) -> None:
        """Waits a moment at most."""
        with self._change:
            self._change.wait_for(lambda: not (self._waiting or self._is_writing), _FLUSH_SECONDS)

    def _work(self) -> None:
        while True:
            text = "".join(f"{message}\n" for message in self._take())
            rest = text.replace("\n", os.linesep).encode(self._encoding, "backslashreplace")
            with suppress(OSError):  # the log may lie on a full disk
                while rest and (written := self._file.write(rest)):
                    rest = rest[written:]

    def _take(self) -> list[str]:
        with self._change:
            self._is_writing = False
            self._change.notify_all()
            self._change.wait_for(lambda: self._waiting)
            self._is_writing = True
            messages = list(self._waiting)
            self._waiting.clear()
            if self._left_out:
                messages.insert(0, f"{self._left_out} messages are left out, because the console took none")
                self._left_out = 0
            return messages


@cache
def _outlet(stream: TextIO) -> Outlet | None:
    """None where there is no console, as under pythonw, or where the stream is no file."""
    with suppress(AttributeError, OSError, ValueError):
        return Outlet(stream)
    return None


def say(message: str, stream: TextIO | None = None) -> None:
    """To standard output, unless another stream is given. It never waits."""
    stream = stream or sys.stdout
    if outlet := _outlet(stream):
        outlet.put(message)
    else:
        print(message, file=stream)


def flush_console() -> None:
    for stream in (sys.stdout, sys.stderr):
        if outlet := _outlet(stream):
            outlet.flush()


class _Handler(logging.Handler):
    """One line for each message, whatever text a user has put into it. journald adds the time itself."""

    def __init__(self, *, journald: bool) -> None:
        super().__init__()
        self._journald = journald

    def emit(self, record: logging.LogRecord) -> None:
        stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        prefix = f"<{_PRIORITIES.get(record.levelno, 7)}>" if self._journald else f"{stamp} {record.levelname} "
        try:
            message = record.getMessage()
        except (TypeError, ValueError):  # a library's slip must not end the thread that logs
            message = str(record.msg)
        lines = ["".join(letter if letter.isprintable() else " " for letter in message)]
        if record.exc_info:
            lines += logging.Formatter().formatException(record.exc_info).splitlines()
        say("\n".join(prefix + line for line in lines), sys.stderr)


def _is_journald() -> bool:
    """A desktop's terminal may inherit the variable, so it must name this very stream: systemd.exec(5)."""
    with suppress(OSError):
        stream = os.fstat(2)
        return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
    return False


def start_logging() -> None:
    logging.basicConfig(level=logging.WARNING, handlers=[_Handler(journald=_is_journald())], force=True)
    logging.captureWarnings(True)
    logging.getLogger("steadyrun").setLevel(logging.INFO)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.CRITICAL)
