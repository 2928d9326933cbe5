"""A server that is reconfigured, keeps the wrong time, or whose controller comes back."""

import asyncio
from datetime import datetime, timedelta

import pytest
from asyncua import Server, ua
from asyncua.common import connection

from steadyrun_drivers import DriverContext, Quality
from steadyrun_drivers.opcua import polling
from tests.drivers.polling import labels, reading_when
from tests.support.servers import free_port


@pytest.fixture
async def server():
    """Two units, in the namespaces 2 and 3, each with a node PT."""
    server = Server()
    await server.init()
    server.url = f"opc.tcp://127.0.0.1:{free_port()}"
    server.set_endpoint(server.url)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    for unit in (1, 2):
        index = await server.register_namespace(f"urn:unit{unit}")
        await server.nodes.objects.add_variable(ua.NodeId("PT", index), "PT", 1800.0 + unit)
    async with server:
        yield server


async def reconfigure(server, units):
    """As a restart with other namespaces would: the indices change their meaning, and the connections are lost."""
    names = server.get_node(ua.ObjectIds.Server_NamespaceArray)
    await names.write_value([*(await names.read_value())[:2], *(f"urn:unit{unit}" for unit in units)])
    for index, unit in enumerate(units, 2):
        await server.get_node(ua.NodeId("PT", index)).write_value(1800.0 + unit)
    for transport in list(server.iserver.asyncio_transports):
        transport.abort()


@pytest.mark.slow
async def test_a_channel_stays_with_its_namespace_when_the_index_moves(connect, server, tmp_path):
    (tmp_path / "data").mkdir()
    channel = [{"node": "ns=2;s=PT"}]
    running = connect("opcua", channel, url=server.url)
    assert (await reading_when(running)).notices == ()

    await reconfigure(server, [2, 1])
    restarted = connect("opcua", channel, DriverContext(tmp_path, tmp_path / "data"), url=server.url)
    for driver in (running, restarted):
        reading = await reading_when(driver, lambda reading: reading.notices)
        assert reading.values.tolist() == [1801]
        assert "ns=2 was urn:unit1 and is now urn:unit2" in reading.notices[0].message
    mended = await reading_when(connect("opcua", [{"node": "ns=3;s=PT"}], url=server.url))
    assert (mended.values.tolist(), mended.notices) == ([1801], ())

    await reconfigure(server, [2, 3])
    reading = await reading_when(running, lambda reading: reading.quality[0] == Quality.REFUSED)
    assert "no longer has that namespace" in reading.notices[0].message


@pytest.mark.slow
async def test_a_message_under_the_last_token_is_taken_although_the_servers_clock_is_behind(
    connect, server, monkeypatch
):
    opened = connection.SecureConnection.open

    class Behind(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) - timedelta(hours=2)

    def open_by_a_wrong_clock(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(connection, "datetime", Behind)
            return opened(*arguments)

    monkeypatch.setattr(connection.SecureConnection, "open", open_by_a_wrong_clock)
    driver = connect("opcua", [{"node": "ns=2;s=PT"}], url=server.url, subscribe="100 ms")
    await reading_when(driver)
    client = driver._session.client
    await client.open_secure_channel(renew=True)  # as asyncua does after three quarters of an hour
    client.uaclient.revolve_security_token()
    await server.get_node(ua.NodeId("PT", 2)).write_value(5.5)
    await reading_when(driver, lambda reading: reading.values[0] == 5.5)
    assert driver._session.client is client


@pytest.mark.slow
async def test_a_node_that_was_set_aside_is_read_again_once_it_answers(connect, server, monkeypatch):
    read = server.iserver.attribute_service.read

    def gives_up(parameters):
        if any(item.NodeId == ua.NodeId("PT", 2) for item in parameters.NodesToRead):
            raise ua.utils.ServiceError(ua.StatusCodes.BadTimeout)
        return read(parameters)

    monkeypatch.setattr(polling, "_REST", 0.1)
    driver = connect("opcua", [{"node": "ns=2;s=PT"}, {"node": "ns=3;s=PT"}], url=server.url)
    with monkeypatch.context() as patch:
        patch.setattr(server.iserver.attribute_service, "read", gives_up)
        await reading_when(driver, lambda reading: labels(reading) == ["timeout", "good"])
    assert (await reading_when(driver)).values.tolist() == [1801, 1802]
    await asyncio.wait_for(driver.close(), 10)
