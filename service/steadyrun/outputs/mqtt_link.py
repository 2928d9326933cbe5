"""One connection to a broker. Nothing that it holds outlives it, so nothing old is sent after a break."""

import secrets
import socket
import ssl
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from steadyrun.outputs.output import NotTaken
from steadyrun.plan.outputs import MqttOutputSettings
from steadyrun_drivers.network import describe_failure

_TIMEOUT = 5.0
_KEEP_ALIVE = 10  # seconds; the broker sends the last will after 1.5 times this
_NOT_ADMITTED = (134, 135)  # reason codes: bad user name or password, not authorised


class MqttLink:
    def __init__(self, settings: MqttOutputSettings) -> None:
        """Connect, or raise `NotTaken`."""
        self._endpoint, self._online = settings.endpoint, f"{settings.topic}/online"
        self._answer: ReasonCode | None = None
        self._answered, self._lost = threading.Event(), threading.Event()
        # A broker drops the older of two clients with one name.
        self._client = Client(
            CallbackAPIVersion.VERSION2, f"steadyrun{secrets.token_hex(7)}", reconnect_on_failure=False
        )
        self._client.on_connect = lambda _client, _data, _flags, reason, _properties: self._on_answer(reason)
        self._client.on_disconnect = lambda *_: self._on_loss()
        self._client.connect_timeout = _TIMEOUT
        self._client.will_set(self._online, "false", qos=1, retain=True)
        if settings.username:
            self._client.username_pw_set(settings.username, settings.password)
        try:
            self._connect(settings)
            self.deliver([(self._online, "true")], retain=True)
        except NotTaken:
            self.abandon()
            raise

    def listen(self, topic: str, hear: Callable[[bytes], None]) -> None:
        """`hear` is called in the link's own thread, and never with a message that the broker had retained."""
        self._client.message_callback_add(topic, lambda _, __, sent: None if sent.retain else hear(bytes(sent.payload)))
        self._client.subscribe(topic)

    def deliver(self, messages: Iterable[tuple[str, str | bytes]], *, retain: bool = False) -> None:
        """Publish, and wait until the broker has acknowledged all."""
        for sent in [self._client.publish(topic, payload, qos=1, retain=retain) for topic, payload in messages]:
            self._wait(sent)
        self.check()

    def broadcast(self, messages: Iterable[tuple[str, str]]) -> None:
        """Publish at most once: a repeat would pass for a new reading."""
        sent = [self._client.publish(topic, payload) for topic, payload in messages]
        if sent:
            self._wait(sent[-1])

    def check(self) -> None:
        if self._lost.is_set():
            raise NotTaken(f"{self._endpoint}: the connection was lost")

    def close(self) -> None:
        try:
            self.deliver([(self._online, "false")], retain=True)
            self._client.disconnect()
            self._lost.wait(_TIMEOUT)
        except NotTaken:
            pass  # the last will says the same
        self.abandon()

    def abandon(self) -> None:
        """Without a goodbye, so that the broker sends the last will."""
        if isinstance(link := self._client.socket(), socket.socket):
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)
        self._client.loop_stop()
        self._client.on_connect = self._client.on_disconnect = None

    def _connect(self, settings: MqttOutputSettings) -> None:
        try:
            if self._endpoint.scheme == "mqtts":
                self._client.tls_set_context(ssl.create_default_context(cafile=settings.ca_certificate))
            self._client.connect(self._endpoint.host, self._endpoint.port, _KEEP_ALIVE)
        except (ssl.SSLError, FileNotFoundError) as error:
            message = f"{self._endpoint}: TLS failed ({describe_failure(error)}); check ca_certificate, host and port"
            raise NotTaken(message, needs_person=True) from None
        except OSError as error:
            raise NotTaken(f"{self._endpoint}: {describe_failure(error)}") from None
        self._client.loop_start()
        self._answered.wait(_TIMEOUT)
        if self._answer is None:
            raise NotTaken(f"{self._endpoint}: no MQTT answer; check the port, and whether it needs mqtts://")
        if self._answer.is_failure:
            is_not_admitted = self._answer.value in _NOT_ADMITTED
            advice = "check `username` and `password`" if is_not_admitted else "check the broker's log"
            raise NotTaken(f"{self._endpoint} refused us ({self._answer}); {advice}", needs_person=is_not_admitted)

    def _on_answer(self, reason: ReasonCode) -> None:
        self._answer = reason
        self._answered.set()

    def _on_loss(self) -> None:
        self._lost.set()
        self._answered.set()

    def _wait(self, sent: MQTTMessageInfo) -> None:
        deadline = monotonic() + _TIMEOUT
        try:
            while not sent.is_published():
                self.check()
                if monotonic() > deadline:
                    raise NotTaken(f"{self._endpoint}: {describe_failure(TimeoutError())}")
                sent.wait_for_publish(0.1)
        except RuntimeError:  # paho's word for a message that met a closed connection
            raise NotTaken(f"{self._endpoint}: the connection was lost") from None
