"""The yardstick: pymodbus block reads, numpy decoding and one synced SQLite blob a scan, and nothing else.

python -m tests.bench.bare PORT CHANNELS FILE
"""

import asyncio
import sqlite3
import sys
import time

import numpy as np
from pymodbus.client import AsyncModbusTcpClient

_REGISTERS_A_READ = 124
_CHANNELS_A_UNIT = 10_000  # as in rig.py, which is not imported so as to stay bare


async def main(port: int, channels: int, file: str) -> None:
    client, database = AsyncModbusTcpClient("127.0.0.1", port=port), sqlite3.connect(file)
    database.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE scans(time, body)")
    await client.connect()
    while True:
        await asyncio.sleep(1 - time.time() % 1)
        registers: list[int] = []
        for unit, first in enumerate(range(0, channels, _CHANNELS_A_UNIT), 1):
            end = 2 * min(channels - first, _CHANNELS_A_UNIT)
            for address in range(0, end, _REGISTERS_A_READ):
                count = min(_REGISTERS_A_READ, end - address)
                registers += (await client.read_holding_registers(address, count=count, device_id=unit)).registers
        values = np.array(registers, ">u2").view(">f4").astype(np.float32)
        with database:
            database.execute("INSERT INTO scans VALUES (?, ?)", (time.time(), values.tobytes() + bytes(channels)))


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]))
