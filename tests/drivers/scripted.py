"""A Modbus gateway that misbehaves on request. Unless told otherwise, register n holds n."""

import asyncio
import struct
from collections import namedtuple
from contextlib import suppress

from tests.support.servers import needs_server

Asked = namedtuple("Asked", "transaction unit function address count")


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value.to_bytes(2, "little")


def rtu_reply(unit, function, data):
    frame = bytes([unit, function, len(data)]) + data
    return frame + crc(frame)


class Gateway:
    """`script` takes a request and gives the bytes to send."""

    def __init__(self, scheme="tcp"):
        self.scheme, self.script = scheme, self.answer
        self.words, self.unmapped = {}, set()
        self.requests, self.connections, self.overlaps = [], 0, 0
        self.enron = {}  # four bytes at each address
        self.hangs_up_after = None  # so many replies on a connection
        self.writers = []  # of the open connections

    async def __aenter__(self):
        needs_server()
        self.server = await asyncio.start_server(self.serve, "127.0.0.1", 0)
        self.port = self.server.sockets[0].getsockname()[1]
        self.url = f"{self.scheme}://127.0.0.1:{self.port}"
        return self

    async def __aexit__(self, *_):
        self.server.close()

    def put(self, address, data):
        self.words.update(enumerate(struct.unpack(f">{len(data) // 2}H", data), address))

    def frame(self, asked, pdu):
        body = bytes([asked.unit]) + pdu
        if self.scheme == "tcp":
            return struct.pack(">HHH", asked.transaction, 0, len(body)) + body
        if self.scheme == "ascii+tcp":
            return b":%b%02X\r\n" % (body.hex().upper().encode(), -sum(body) % 256)
        return body + crc(body)

    def parse(self, data):
        if self.scheme == "ascii+tcp":
            frames = [bytes.fromhex(line.removeprefix(":")) for line in data.decode().split("\r\n")[:-1]]
            assert not any(sum(frame) % 256 for frame in frames)
            return [Asked(0, *struct.unpack(">BBHHx", frame)) for frame in frames]
        if self.scheme == "tcp":
            return [Asked(*fields) for fields in struct.iter_unpack(">H4xBBHH", data)]
        return [Asked(0, *fields) for fields in struct.iter_unpack(">BBHH2x", data)]

    def refuse(self, asked, code):
        return self.frame(asked, bytes([asked.function | 0x80, code]))

    def answer(self, asked):
        addresses = range(asked.address, asked.address + asked.count)
        if asked.function < 3 or self.unmapped.intersection(addresses):
            return self.refuse(asked, 1 if asked.function < 3 else 2)
        data = b"".join(self.enron.get(n) or self.words.get(n, n).to_bytes(2, "big") for n in addresses)
        return self.frame(asked, bytes([asked.function, len(data)]) + data)

    async def serve(self, reader, writer):
        self.connections += 1
        self.writers.append(writer)
        replies = 0
        with suppress(ConnectionError, asyncio.CancelledError):
            while replies != self.hangs_up_after and (data := await reader.read(1000)):
                requests = self.parse(data)
                self.overlaps += len(requests) > 1
                for asked in requests:
                    self.requests.append(asked)
                    writer.write(self.script(asked))
                    replies += 1
        self.writers.remove(writer)
        writer.close()
