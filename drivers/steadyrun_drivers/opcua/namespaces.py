"""Which namespace a channel means. An index holds for one session only; after a restart it may be another's."""

import asyncio
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from asyncua import ua
from filelock import FileLock

from steadyrun_drivers.opcua.settings import OpcUaChannel, parse_node
from steadyrun_drivers.protocol import Notice

_FILE = "opcua-namespaces.json"
_FIRST_MOVABLE = 2  # 0 is always the standard's namespace, and 1 the server's own (OPC 10000-5, NamespaceArray)
_LOCK_TIMEOUT = 5.0  # s


class Namespaces:
    """A channel that gives an index stays with the URI which that index had when the channel was first read.

    The URIs are kept in `folder`, if it exists, by server, channel and node: a node that is rewritten starts afresh.
    """

    def __init__(self, server: str, channels: Mapping[str, OpcUaChannel], folder: Path) -> None:
        self.notices: tuple[Notice, ...] = ()
        self._server = server
        self._path = folder / _FILE
        self._names = list(channels)
        self._keys = [f"{name} {channel.node}" for name, channel in channels.items()]
        parsed = [parse_node(channel.node) for channel in channels.values()]
        self._uris = [uri for uri, _ in parsed]
        self._nodes = [node for _, node in parsed]
        self._by_index = [
            index for index, (uri, node) in enumerate(parsed) if uri is None and node.NamespaceIndex >= _FIRST_MOVABLE
        ]
        self._unknown = self._by_index

    @property
    def are_all_known(self) -> bool:
        return not self._unknown

    def node(self, index: int) -> tuple[str | None, ua.NodeId]:
        """A channel's URI, if it is known, and its node as written."""
        return self._uris[index], self._nodes[index]

    async def update(self, offered: Sequence[str]) -> None:
        """Learn from the server's present list, and note what has moved."""
        if self._unknown:
            await asyncio.to_thread(self._learn, offered)
        moved = [index for index in self._by_index if self._uris[index] not in (None, self._present(index, offered))]
        self.notices = (self._notice(moved, offered),) if moved else ()

    def _present(self, index: int, offered: Sequence[str]) -> str | None:
        number = self._nodes[index].NamespaceIndex
        return offered[number] or None if number < len(offered) else None

    def _learn(self, offered: Sequence[str]) -> None:
        kept = self._load().get(self._server, {})
        learned = {}
        for index in self._unknown:
            key = self._keys[index]
            self._uris[index] = kept.get(key) or self._present(index, offered)
            if key not in kept and (uri := self._uris[index]):
                learned[key] = uri
        self._unknown = [index for index in self._unknown if self._uris[index] is None]
        if learned and self._path.parent.is_dir():
            with suppress(OSError):  # they are still remembered for as long as the process runs
                self._save(learned)

    def _load(self) -> dict[str, dict[str, str]]:
        try:
            return {server: dict(uris) for server, uris in json.loads(self._path.read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return {}

    def _save(self, learned: dict[str, str]) -> None:
        with FileLock(self._path.with_suffix(".lock"), timeout=_LOCK_TIMEOUT):
            servers = self._load()
            servers.setdefault(self._server, {}).update(learned)
            unfinished = self._path.with_suffix(".new")
            with unfinished.open("w", encoding="utf-8") as file:
                json.dump(servers, file, indent=1)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(self._path)

    def _notice(self, moved: list[int], offered: Sequence[str]) -> Notice:
        first = moved[0]
        uri, node = self.node(first)
        others = f" and {len(moved) - 1} more" if len(moved) > 1 else ""
        outcome = "That namespace is followed" if uri in offered else "The server no longer has that namespace"
        message = (
            f"At {self._server}, ns={node.NamespaceIndex} was {uri} and is now "
            f"{self._present(first, offered) or 'unused'}. {outcome}, for {self._names[first]}{others}"
        )
        return Notice(self._server, message, "Write these nodes with nsu= and the URI that you mean.")
