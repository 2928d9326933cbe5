"""Listens to one broker, and answers each poll with the latest messages."""

import asyncio
import logging
import math
import secrets
import ssl
from collections.abc import Mapping

import aiomqtt

from steadyrun_drivers.backoff import FIRST_DELAY, Backoff
from steadyrun_drivers.mqtt.latest import Latest
from steadyrun_drivers.mqtt.settings import MqttChannel, MqttDevice
from steadyrun_drivers.mqtt.tls import tls_context
from steadyrun_drivers.network import describe_failure
from steadyrun_drivers.protocol import DriverContext, LinkError, Reading
from steadyrun_drivers.quality import Quality

_TOPICS_PER_REQUEST = 100
_SHOWN = 200  # bytes of a message, in the loop check
_NOT_ADMITTED = (134, 135)  # reason codes: bad user name or password, not authorised

# paho logs each failed attempt. The cause reaches the caller as a LinkError.
_QUIET = logging.getLogger(f"{__name__}.client")
_QUIET.setLevel(logging.CRITICAL + 1)


class MqttDriver:
    def __init__(self, device: MqttDevice, channels: Mapping[str, MqttChannel], context: DriverContext) -> None:
        self._device, self._channels, self._context = device, list(channels.values()), context
        self._latest = Latest(device, self._channels)
        self._payloads: dict[str, bytes] = {}  # the start of each topic's last
        self._backoff = Backoff()
        self._first_attempt = asyncio.Event()
        self._listener: asyncio.Task[None] | None = None

    async def read(self) -> Reading:
        self._listener = self._listener or asyncio.create_task(self._listen())
        await self._first_attempt.wait()
        if self._backoff.cause is not None:
            raise LinkError(self._backoff.cause)
        return self._latest.reading()

    async def explain(self, index: int) -> list[str]:
        payload = self._payloads.get(self._channels[index].topic)
        if payload is None:
            return ["nothing was published; check the topic, with its case, and that this user may read it"]
        return [f"the last message: {payload.decode(errors='replace')}"]

    async def close(self) -> None:
        if self._listener is not None:
            self._listener.cancel()
            await asyncio.wait([self._listener])

    def _received(self, message: aiomqtt.Message) -> None:
        topic = message.topic.value
        if topic in self._latest.topics:
            self._payloads[topic] = message.payload[:_SHOWN]
            self._latest.receive(topic, message.payload, is_retained=bool(message.retain))

    async def _listen(self) -> None:
        while True:
            try:
                async with await self._client() as client:
                    await self._subscribe(client)
                    self._backoff.succeeded()
                    self._first_attempt.set()
                    await anext(client.messages)  # nothing is queued, so this only waits for the link to fail
            except Exception as error:  # whatever it was, the listener must live to try again
                self._backoff.failed(f"{self._device.endpoint}: {_describe(error, self._device)}")
                self._first_attempt.set()
                self._latest.forget()
                if self._listener is not None and self._listener.cancelling():
                    return  # a failed goodbye took the place of the cancellation
                await asyncio.sleep(max(FIRST_DELAY, self._backoff.remaining))

    async def _client(self) -> aiomqtt.Client:
        received = self._received

        class Unqueued(asyncio.Queue[aiomqtt.Message]):
            """aiomqtt's queue grows without end under a flood, or drops the newest message if bounded."""

            def put_nowait(self, item: aiomqtt.Message) -> None:
                received(item)

        endpoint, timeout = self._device.endpoint, self._device.timeout.total_seconds()
        client = aiomqtt.Client(
            endpoint.host,
            endpoint.port,
            username=self._device.username,
            password=self._device.password,
            identifier=f"steadyrun{secrets.token_hex(7)}",  # a broker drops the older of two with one name
            tls_context=await asyncio.to_thread(tls_context, self._device, self._context.plan_folder),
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
        names = list(self._latest.topics)
        for start in range(0, len(names), _TOPICS_PER_REQUEST):
            batch = names[start : start + _TOPICS_PER_REQUEST]
            answers = await client.subscribe([(name, 0) for name in batch])
            for name, answer in zip(batch, answers, strict=True):
                if getattr(answer, "is_failure", False):
                    self._latest.fail(name, Quality.REFUSED, "the broker refused the subscription")


def _describe(error: Exception, device: MqttDevice) -> str:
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
