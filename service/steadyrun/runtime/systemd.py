"""systemd's readiness and watchdog messages."""

import os
import socket
import sys
from contextlib import suppress


def tell_systemd(message: str) -> None:
    """sd_notify(3); nothing happens outside systemd."""
    if (address := os.environ.get("NOTIFY_SOCKET")) and sys.platform != "win32":
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link, suppress(OSError):
            link.setblocking(False)
            link.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)
