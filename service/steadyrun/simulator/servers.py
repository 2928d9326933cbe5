"""A real Modbus server and a real OPC UA server on loopback, which hold a simulated plant's readings."""

import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any

from asyncua import Server, ua
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from steadyrun.core.records import Floats
from steadyrun.simulator.wiring import NAMESPACE

_UNIT, _WRITE_REGISTERS = 1, 16


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class PlantServers:
    def __init__(self, modbus: ModbusTcpServer, opcua: Any, nodes: Sequence[Any]) -> None:
        self._modbus, self._opcua, self._nodes = modbus, opcua, nodes

    async def publish(self, scanner: Floats, control_system: Floats) -> None:
        if len(scanner):
            await self._modbus.async_setValues(_UNIT, _WRITE_REGISTERS, 0, scanner.astype(">f4").view(">u2").tolist())
        for node, value in zip(self._nodes, control_system.tolist(), strict=True):
            await self._opcua.write_attribute_value(node.nodeid, ua.DataValue(ua.Variant(value, ua.VariantType.Double)))


@asynccontextmanager
async def plant_servers(
    modbus_port: int, points: int, opcua_port: int, names: Sequence[str]
) -> AsyncIterator[PlantServers]:
    registers = SimData(0, values=[0] * max(2 * points, 2), datatype=DataType.REGISTERS)
    modbus = ModbusTcpServer(SimDevice(_UNIT, registers), address=("127.0.0.1", modbus_port))
    opcua = Server()
    await opcua.init()
    opcua.set_endpoint(f"opc.tcp://127.0.0.1:{opcua_port}")
    opcua.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    space = await opcua.register_namespace(NAMESPACE)
    nodes = [
        await opcua.nodes.objects.add_variable(ua.NodeId(name, space), ua.QualifiedName(name, space), 0.0)
        for name in names
    ]
    await modbus.serve_forever(background=True)
    try:
        async with opcua:
            yield PlantServers(modbus, opcua, nodes)
    finally:
        await modbus.shutdown()  # type: ignore[no-untyped-call]
