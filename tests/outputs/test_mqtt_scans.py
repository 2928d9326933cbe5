"""Scan messages as any subscriber sees them, read by the manual's layout alone."""

import json
import struct
import zlib
from contextlib import contextmanager
from hashlib import sha256

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from steadyrun.journal import NOT_NEEDED, JournalReader
from tests.journal.support import at
from tests.outputs.test_mqtt import settings
from tests.support.servers import wait_for


@contextmanager
def subscribed(broker):
    """Gives, by the last part of the topic and then by time, each scan's channels with value and quality."""
    layouts, scans, ready = {}, {"live": {}, "late": {}}, []

    def hear(_, __, message):
        payload = message.payload
        if payload.startswith(b"{"):
            layouts[sha256(payload).digest()[:8]] = [name for name, _ in json.loads(payload)["channels"]]
            return
        _, _, layout, _, time, _, size = struct.unpack_from("<4s8s8s3qB", payload)
        names = layouts[layout]
        values = struct.unpack_from(f"<{len(names)}{'f' if size == 4 else 'd'}", payload, 45)
        cells = zip(values, zlib.decompress(payload[45 + size * len(names) :]), strict=True)
        scans[message.topic.rpartition("/")[2]][time] = dict(zip(names, cells, strict=True))

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message = hear
    client.on_subscribe = lambda *_: ready.append(True)
    client.connect("127.0.0.1", broker.port)
    client.subscribe("plant/2/scans/#", 1)
    client.loop_start()
    try:
        wait_for(lambda: ready)
        yield scans
    finally:
        client.disconnect()
        client.loop_stop()


def test_every_raw_scan_from_the_cursor_on_is_published_and_the_newest_are_the_live_ones(make_logger, broker):
    logger = make_logger(settings(broker, scans=True))
    logger.scan(3)
    logger.start().stop()
    logger.scan(30, quality=[0, 12])
    with subscribed(broker) as scans:
        logger.start().drain()
        wait_for(lambda: len(scans["live"]) + len(scans["late"]) == 30)
    assert scans["late"] | scans["live"] == {at(n): {"water": (n, 0), "flow": (n, 12)} for n in range(3, 33)}
    assert list(scans["live"]) == [at(n) for n in range(28, 33)]


def test_unsent_scans_are_a_backlog_that_holds_up_retention_only_while_scans_are_asked_for(make_logger, broker):
    broker.kill()
    logger = make_logger(settings(broker, scans=True))
    logger.start().scan(5)
    assert logger.health.backlog == 5
    assert logger.journal.prune(at(4), [], ["out"]) == 0
    logger.stop()
    logger.use(settings(broker))
    logger.start()
    assert JournalReader(logger.folder).cursors.get("out").scan == NOT_NEEDED
    assert logger.journal.prune(at(4), [], ["out"]) == 4
