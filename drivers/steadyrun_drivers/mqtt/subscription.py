"""A subscription to a broker's topics, which connects again after every break."""

import asyncio
import logging
import math
import secrets
import ssl
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import aiomqtt

from steadyrun_drivers.backoff import FIRST_DELAY, Backoff
from steadyrun_drivers.mqtt.settings import Broker
from steadyrun_drivers.mqtt.tls import tls_context
from steadyrun_drivers.network import describe_failure
from steadyrun_drivers.protocol import LinkError

_TOPICS_PER_REQUEST = 100
_NOT_ADMITTED = (134, 135)  # reason codes: bad user name or password, not authorised

# paho logs each failed attempt. The cause reaches the caller as a LinkError.
_QUIET = logging.getLogger(f"{__name__}.client")
_QUIET.setLevel(logging.CRITICAL + 1)


class Listener(Protocol):
    """What a subscription tells of, in the event loop."""

    def receive(self, message: aiomqtt.Message) -> None: ...

    def refuse(self, topic: str) -> None:
        """The broker does not let us have this topic."""

    def forget(self) -> None:
        """The link has failed, and messages will be missed."""


class Subscription:
    """The link to one broker. It begins with the first `check`."""

    def __init__(self, broker: Broker, topics: Sequence[str], listener: Listener, plan_folder: Path) -> None:
        self._broker = broker
        self._topics = topics
        self._listener = listener
        self._plan_folder = plan_folder
        self._backoff = Backoff()
        self._first_attempt = asyncio.Event()
        self._task: asyncio.Task[None] | None = None
        self._connected: aiomqtt.Client | None = None

    async def check(self) -> None:
        """Raises `LinkError` while the broker is away."""
        self._task = self._task or asyncio.create_task(self._listen())
        await self._first_attempt.wait()
        if self._backoff.cause is not None:
            raise LinkError(self._backoff.cause)

    async def publish(self, topic: str, payload: bytes) -> None:
        """At most once. Raises `LinkError` if it cannot be sent."""
        if self._connected is None:
            raise LinkError(f"{self._broker.endpoint}: the connection was lost")
        try:
            await self._connected.publish(topic, payload)
        except aiomqtt.MqttError as error:
            raise LinkError(f"{self._broker.endpoint}: {_describe(error, self._broker)}") from error

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _listen(self) -> None:
        while True:
            try:
                async with await self._client() as client:
                    await self._subscribe(client)
                    self._connected = client
                    self._backoff.succeeded()
                    self._first_attempt.set()
                    await anext(client.messages)  # nothing is queued, so this only waits for the link to fail
            except Exception as error:  # whatever it was, the task must live to try again
                self._connected = None
                self._backoff.failed(f"{self._broker.endpoint}: {_describe(error, self._broker)}")
                self._first_attempt.set()
                self._listener.forget()
                if self._task is not None and self._task.cancelling():
                    return  # a failed goodbye took the place of the cancellation
                await asyncio.sleep(max(FIRST_DELAY, self._backoff.remaining))

    async def _client(self) -> aiomqtt.Client:
        received = self._listener.receive

        class Unqueued(asyncio.Queue[aiomqtt.Message]):
            """aiomqtt's queue grows without end under a flood, or drops the newest message if bounded."""

            def put_nowait(self, item: aiomqtt.Message) -> None:
                received(item)

        endpoint, timeout = self._broker.endpoint, self._broker.timeout.total_seconds()
        client = aiomqtt.Client(
            endpoint.host,
            endpoint.port,
            username=self._broker.username,
            password=self._broker.password,
            identifier=f"steadyrun{secrets.token_hex(7)}",  # a broker drops the older of two with one name
            tls_context=await asyncio.to_thread(tls_context, self._broker, self._plan_folder),
            timeout=timeout,
            keepalive=math.ceil(timeout),
            queue_type=Unqueued,
            logger=_QUIET,
        )
        # A link that fails while nothing waits for messages would be logged as an unhandled exception.
        client._disconnected.add_done_callback(lambda loss: loss.cancelled() or loss.exception())
        return client

    async def _subscribe(self, client: aiomqtt.Client) -> None:
        """At QoS 0, which never repeats a message; a repeat would count as a new reading."""
        for start in range(0, len(self._topics), _TOPICS_PER_REQUEST):
            batch = self._topics[start : start + _TOPICS_PER_REQUEST]
            answers = await client.subscribe([(name, 0) for name in batch])
            for name, answer in zip(batch, answers, strict=True):
                if getattr(answer, "is_failure", False):
                    self._listener.refuse(name)


def _describe(error: Exception, device: Broker) -> str:
    if not isinstance(error, aiomqtt.MqttError):
        return describe_failure(error)
    if isinstance(error, aiomqtt.MqttCodeError) and getattr(error.rc, "value", None) in _NOT_ADMITTED:
        return f"the broker refused us ({error.rc}); check username and password"
    cause = error.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        reason = cause.verify_message
        return f"steadyrun refused the broker's certificate: {reason}; check ca_certificate and the host"
    # In TLS 1.3 a broker refuses a client after the handshake, and paho does not pass the reason on.
    ours = "needs a client_certificate" if device.client_certificate is None else "trusts our client_certificate"
    if isinstance(cause, ssl.SSLError | ConnectionResetError):
        return f"the TLS handshake failed; check that this port is the broker's one for TLS, and whether it {ours}"
    if device.endpoint.scheme == "mqtts" and isinstance(cause, TimeoutError):
        return f"no answer in time; check the address, and whether the broker {ours}"
    if isinstance(cause, TimeoutError):
        return "no answer in time; check the address, and whether the port needs mqtts://"
    if isinstance(cause, OSError):
        return describe_failure(cause)
    return str(error) if isinstance(error, aiomqtt.MqttCodeError) else "the connection was lost"
