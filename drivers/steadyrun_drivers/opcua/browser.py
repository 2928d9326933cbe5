"""What lies below a node, for finding the ids to put in a plan."""

from dataclasses import dataclass

from asyncua import ua

from steadyrun_drivers.opcua.session import TOO_SLOW, Session, value_of
from steadyrun_drivers.opcua.values import status_text

OBJECTS = "i=85"


@dataclass(frozen=True)
class Entry:
    name: str
    node: str  # by namespace URI, which outlasts a change of the server's configuration
    kind: str
    value: str


async def children(session: Session, parent: ua.NodeId) -> list[Entry]:
    references = await session.client.get_node(parent).get_children_descriptions()
    nodes = [ua.NodeId(each.NodeId.Identifier, each.NodeId.NamespaceIndex) for each in references]
    try:
        values = [_shown(data) for data in await session.read([value_of(node) for node in nodes])]
    except TOO_SLOW:
        await session.check_alive()
        values = ["not read: one of these nodes is too slow"] * len(nodes)
    return [
        Entry(
            reference.DisplayName.Text or reference.BrowseName.Name or "",
            _by_uri(node, session.namespaces),
            reference.NodeClass.name.lower(),
            value if reference.NodeClass == ua.NodeClass.Variable else "",
        )
        for reference, node, value in zip(references, nodes, values, strict=True)
    ]


def _by_uri(node: ua.NodeId, namespaces: list[str]) -> str:
    if not 0 < node.NamespaceIndex < len(namespaces):
        return str(node.to_string())
    uri = namespaces[node.NamespaceIndex].replace(";", "%3B")
    return f"nsu={uri};{ua.NodeId(node.Identifier, 0).to_string()}"


def _shown(data: ua.DataValue) -> str:
    code = data.StatusCode.value
    return status_text(code) if code >> 30 else f"{data.Value.Value!r:.40}"
