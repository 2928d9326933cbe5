"""One session with a server: security, the server's limits, and reads. It is never reopened."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.ua import uaerrors

from steadyrun_drivers.network import describe_failure
from steadyrun_drivers.opcua import wire
from steadyrun_drivers.opcua.certificates import Identity, check_server, client_identity, thumbprint
from steadyrun_drivers.opcua.settings import OpcUaDevice
from steadyrun_drivers.opcua.values import status_text
from steadyrun_drivers.protocol import DriverContext, LinkError

_POLICIES = (  # strongest first; the deprecated ones are left out
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyBasic256Sha256,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
)
_MODES = {
    "none": ua.MessageSecurityMode.None_,
    "sign": ua.MessageSecurityMode.Sign,
    "encrypt": ua.MessageSecurityMode.SignAndEncrypt,
}
TOO_LARGE = (
    uaerrors.BadTooManyOperations,
    uaerrors.BadRequestTooLarge,
    uaerrors.BadResponseTooLarge,
    uaerrors.BadEncodingLimitsExceeded,
)
TOO_SLOW = (TimeoutError, uaerrors.BadTimeout)
_LARGEST_BATCH = 1000  # decoding a larger reply would hold up the event loop
_SESSION_TIMEOUT = 30_000  # ms; abandoned sessions count against a server's licence until they lapse
_WATCHDOG = 10.0  # s between asyncua's own reads, which keep an idle session open


def value_of(node: ua.NodeId, attribute: int = ua.AttributeIds.Value) -> ua.ReadValueId:
    return ua.ReadValueId(NodeId=node, AttributeId=attribute)


class Session:
    def __init__(self, device: OpcUaDevice, context: DriverContext) -> None:
        self._device, self._context = device, context
        self._timeout = device.timeout.total_seconds()
        self._identity: Identity | None = None
        self._is_presenting = False  # our certificate is before the server, which has not yet accepted it
        self.batch = _LARGEST_BATCH  # the most nodes in a request
        self.namespaces: list[str] = []
        url = urlsplit(device.url)._replace(netloc=str(device.endpoint)).geturl()
        self.client = Client(url, self._timeout, watchdog_intervall=max(_WATCHDOG, self._timeout))
        self.client.name = self.client.description = "steadyrun"
        self.client.application_uri = self.client.product_uri = "urn:steadyrun"
        self.client.session_timeout = _SESSION_TIMEOUT
        self._open_channel = self.client.uaclient.open_secure_channel
        self.client.uaclient.open_secure_channel = self._open_channel_by_our_clock

    async def open(self) -> None:
        endpoint, policy = self._choose(await self.client.connect_and_get_server_endpoints())
        if policy is not None:
            await self._secure(endpoint, policy)
        if self._device.username:
            self.client.set_user(self._device.username)
            self.client.set_password(self._device.password or "")
        await self.client.connect()
        self._is_presenting = False
        limits = await self.read(
            [
                value_of(ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)),
                value_of(ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall)),
            ]
        )
        published = [limit.Value.Value for limit in limits]
        self.batch = min([self.batch, *(each for each in published if isinstance(each, int) and each > 0)])
        await self.read_namespaces()

    async def read_namespaces(self) -> None:
        (names,) = await self.read([value_of(ua.NodeId(ua.ObjectIds.Server_NamespaceArray))])
        self.namespaces = list(names.Value.Value or ())

    def resolve(self, uri: str | None, node: ua.NodeId) -> ua.NodeId | None:
        """The node under this session's index of its namespace, which may change when the server restarts."""
        if uri is None or self.namespaces[node.NamespaceIndex :][:1] == [uri]:
            return node
        if uri not in self.namespaces:
            return None
        return ua.NodeId(node.Identifier, self.namespaces.index(uri))

    async def read(self, items: Sequence[ua.ReadValueId]) -> list[ua.DataValue]:
        return await self.in_batches(items, lambda batch: self.client.uaclient.read(wire.read_parameters(batch)))

    async def read_encoded(self, parameters: wire.EncodedParameters, items: Sequence[int]) -> wire.Results:
        return wire.decode_read(await self.client.uaclient._send_request(wire.read_request(parameters)), items)

    async def check_alive(self) -> None:
        """Raises unless the server answers for a node of its own."""
        await self.read([value_of(ua.NodeId(ua.ObjectIds.Server_ServerStatus_State))])

    async def subscribe(
        self, wanted: ua.CreateSubscriptionParameters, published: Callable[[ua.PublishResult], None]
    ) -> ua.CreateSubscriptionResult:
        """asyncua keeps asking for messages and acknowledges them; `wire` decodes them."""
        self.client.uaclient.session.publish = self._publish
        return await self.client.uaclient.create_subscription(wanted, published)

    async def in_batches(self, items: Sequence[Any], call: Callable[[list[Any]], Awaitable[list[Any]]]) -> list[Any]:
        """One result for each item. A limit that the server does not publish is found by halving."""
        results: list[Any] = []
        while batch := list(items[len(results) : len(results) + self.batch]):
            try:
                answers = await call(batch)
            except TOO_LARGE:
                if len(batch) == 1:
                    raise
                self.batch = len(batch) // 2
                continue
            if len(answers) != len(batch):
                raise LinkError(f"the server gave {len(answers)} results for {len(batch)} nodes")
            results += answers
        return results

    async def close(self) -> None:
        protocol = self.client.uaclient.protocol
        try:
            with suppress(Exception):
                await self.client.disconnect()
        finally:
            # asyncua leaves the socket open once its watchdog has given up.
            if protocol is not None and protocol.transport is not None:
                protocol.transport.abort()

    def describe(self, error: Exception) -> str:
        """Which side refused and why."""
        is_status = isinstance(error, ua.UaStatusCodeError)
        status = status_text(error.code) if isinstance(error, ua.UaStatusCodeError) else ""
        if status.startswith(("BadIdentityToken", "BadUserAccessDenied")):
            who = "the user name or password" if self._device.username else "access without a user"
            return f"the server refused {who}: {status}; check username and password"
        # asyncua cannot decode a fault in answer to OpenSecureChannel, and trips over its own assertion.
        is_distrust = status.startswith(("BadCertificate", "BadSecurityChecks")) or (
            type(error) in (ConnectionError, AssertionError) and self._is_presenting
        )
        if self._identity is not None and is_distrust:
            return (
                f"the server refused our certificate: {status or 'no secure channel'}. Have its operator "
                f"trust {self._identity.path}, thumbprint {thumbprint(self._identity.certificate)}"
            )
        if type(error) is ConnectionError:
            return "the connection was lost"
        return f"the server answered {status}" if is_status else describe_failure(error)

    async def _publish(self, acknowledgements: list[ua.SubscriptionAcknowledgement]) -> ua.PublishResponse:
        request = ua.PublishRequest()
        request.Parameters.SubscriptionAcknowledgements = acknowledgements
        return wire.decode_publish(await self.client.uaclient._send_request(request, timeout=0))

    async def _open_channel_by_our_clock(
        self, parameters: ua.OpenSecureChannelParameters
    ) -> ua.OpenSecureChannelResult:
        """asyncua compares a token's time with our clock, so a server that is behind would seem to use expired ones."""
        result = await self._open_channel(parameters)
        result.SecurityToken.CreatedAt = datetime.now(UTC)
        return result

    def _choose(self, endpoints: Sequence[ua.EndpointDescription]) -> tuple[ua.EndpointDescription, Any]:
        offered = [each for each in endpoints if each.SecurityMode == _MODES[self._device.security]]
        if offered and self._device.security == "none":
            return offered[0], None
        for policy in _POLICIES:
            for endpoint in offered:
                if endpoint.SecurityPolicyUri == policy.URI:
                    return endpoint, policy
        names = {mode: name for name, mode in _MODES.items()}
        offers = {
            f'"{names.get(each.SecurityMode)}" ({str(each.SecurityPolicyUri).rpartition("#")[2]})' for each in endpoints
        }
        raise LinkError(
            f'the server has no usable endpoint for security = "{self._device.security}"; '
            f"it offers {', '.join(sorted(offers)) or 'none'}"
        )

    async def _secure(self, endpoint: ua.EndpointDescription, policy: Any) -> None:
        identity = self._identity = await asyncio.to_thread(client_identity, self._context)
        name = self._device.server_certificate
        trusted = None if name is None else self._context.plan_folder / name
        server = await asyncio.to_thread(check_server, endpoint.ServerCertificate or b"", trusted, identity.path.parent)
        self.client.application_uri = identity.uri
        self.client.security_policy = policy(server, identity.certificate, identity.key, endpoint.SecurityMode)
        self.client.uaclient.set_security(self.client.security_policy)
        self._is_presenting = True
