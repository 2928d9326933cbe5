"""Listens to one broker, and answers each poll with the latest messages."""

from collections.abc import Mapping

import aiomqtt

from steadyrun_drivers.mqtt.latest import Latest
from steadyrun_drivers.mqtt.settings import MqttChannel, MqttDevice
from steadyrun_drivers.mqtt.subscription import Subscription
from steadyrun_drivers.protocol import DriverContext, Reading
from steadyrun_drivers.quality import Quality

_SHOWN = 200  # bytes of a message, in the loop check


class MqttDriver:
    def __init__(self, device: MqttDevice, channels: Mapping[str, MqttChannel], context: DriverContext) -> None:
        self._channels = list(channels.values())
        self._latest = Latest(device, self._channels)
        self._payloads: dict[str, bytes] = {}  # the start of each topic's last
        self._subscription = Subscription(device, list(self._latest.topics), self, context.plan_folder)

    async def read(self) -> Reading:
        await self._subscription.check()
        return self._latest.reading()

    async def explain(self, index: int) -> list[str]:
        payload = self._payloads.get(self._channels[index].topic)
        if payload is None:
            return ["nothing was published; check the topic, with its case, and that this user may read it"]
        return [f"the last message: {payload.decode(errors='replace')}"]

    async def close(self) -> None:
        await self._subscription.close()

    def receive(self, message: aiomqtt.Message) -> None:
        topic = message.topic.value
        if topic in self._latest.topics:
            self._payloads[topic] = message.payload[:_SHOWN]
            self._latest.receive(topic, message.payload, is_retained=bool(message.retain))

    def refuse(self, topic: str) -> None:
        self._latest.fail(topic, Quality.REFUSED, "the broker refused the subscription")

    def forget(self) -> None:
        self._latest.forget()
