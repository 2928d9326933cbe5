"""The keys of an OPC UA server and of its channels."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from asyncua import ua

from steadyrun_drivers.network import Endpoint, parse_endpoint


@dataclass(frozen=True)
class OpcUaDevice:
    url: str
    timeout: timedelta = timedelta(seconds=3)
    subscribe: timedelta | None = None  # the publishing interval; without it, every poll reads
    security: Literal["none", "sign", "encrypt"] = "none"
    server_certificate: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url, {"opc.tcp": 4840}, "opc.tcp://HOST:4840", path=True)

    def faults(self) -> Iterator[tuple[str, str]]:
        try:
            _ = self.endpoint
        except ValueError as error:
            yield "url", str(error)
        if not self.timeout:
            yield "timeout", 'must be more than zero, such as "3 s"'
        if self.subscribe is not None and not self.subscribe:
            yield "subscribe", 'must be more than zero, such as "250 ms"'
        if self.password is not None and not self.username:
            yield "username", "missing; a password needs it"
        if self.server_certificate is not None and self.security == "none":
            yield "security", 'server_certificate is checked only with "sign" or "encrypt"; choose one'


@dataclass(frozen=True)
class OpcUaChannel:
    node: str
    element: int | None = None  # of an array, from 0

    @property
    def location(self) -> str:
        return self.node if self.element is None else f"{self.node} element {self.element}"

    def faults(self) -> Iterator[tuple[str, str]]:
        try:
            parse_node(self.node)
        except ValueError as error:
            yield "node", str(error)
        if self.element is not None and self.element < 0:
            yield "element", "cannot be negative; an array's first element is 0"


def parse_node(text: str) -> tuple[str | None, ua.NodeId]:
    """The namespace URI, if the text has one, and the node (OPC 10000-6)."""
    try:
        node = ua.NodeId.from_string(text)
        is_sound = (
            0 <= node.NamespaceIndex < 2**16
            and not (isinstance(node.Identifier, int) and not 0 <= node.Identifier < 2**32)
            and not getattr(node, "ServerIndex", None)
        )
    except ua.UaError:
        is_sound = False
    if not is_sound:
        raise ValueError(
            'not a node id; write it as "ns=2;s=PT201", "ns=2;i=1001" or "nsu=urn:plant;s=PT201", '
            "or find it with `steadyrun probe PLAN --browse DEVICE`"
        )
    uri = getattr(node, "NamespaceUri", None)
    return uri and uri.replace("%3B", ";"), ua.NodeId(node.Identifier, node.NamespaceIndex, node.NodeIdType)
