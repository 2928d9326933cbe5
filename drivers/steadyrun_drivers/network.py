"""Network addresses in a plan, and plain words for why one cannot be reached."""

import os
import re
import socket
import ssl
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit


@dataclass(frozen=True)
class Endpoint:
    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_endpoint(url: str, ports: Mapping[str, int], forms: str, *, path: bool = False) -> Endpoint:
    """`ports` has each scheme's usual port. Errors never quote the URL, which may hold a secret."""
    if "@" in url:
        raise ValueError("a user name or password may not stand in the URL; take it out")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise ValueError(f"the host or port is not valid; write {forms}") from None
    surplus = parts.query or parts.fragment or (parts.path.strip("/") and not path)
    if parts.scheme not in ports or not host or port == 0 or surplus or " " in host or not url.isprintable():
        raise ValueError(f"write the URL as {forms}")
    return Endpoint(parts.scheme, host, port or ports[parts.scheme])


def topic_faults(topic: str) -> Iterator[tuple[str, str]]:
    """Of the `topic` under which a logger publishes."""
    if not topic.isprintable() or not re.fullmatch(r"[^$+#][^+#]{0,200}(?<!/)", topic):
        yield "topic", 'expected a topic such as "plant/unit2", without +, #, a leading $ or a final /'


def describe_failure(error: BaseException) -> str:
    """Why a connection failed, and what to check."""
    if isinstance(error, ConnectionRefusedError):
        return "the connection was refused; check the port, and that the server is running"
    if isinstance(error, TimeoutError):
        return "no answer in time; check the address, the cable and any firewall"
    if isinstance(error, socket.gaierror):
        return "the host name is not known; check its spelling, or use the IP address"
    if isinstance(error, OSError) and error.errno and not isinstance(error, ssl.SSLError):
        return os.strerror(error.errno).lower()
    return str(error) or type(error).__name__
