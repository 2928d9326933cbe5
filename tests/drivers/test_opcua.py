import asyncio
import math
import signal
from contextlib import contextmanager

import numpy as np
import pytest
from asyncua import Server, ua

from steadyrun_drivers import DriverContext, LinkError, Quality
from steadyrun_drivers.opcua.certificates import client_identity, thumbprint
from tests.drivers.polling import failure, labels, reading_when
from tests.support.peers import node_opcua
from tests.support.servers import free_port

both_ways = pytest.mark.parametrize("way", [{}, {"subscribe": "100 ms"}], ids=["read", "subscribe"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with node_opcua(tmp_path_factory.mktemp("opcua")) as server:
        yield server


def url(server):
    return f"opc.tcp://127.0.0.1:{server.port}"


def nodes(*names):
    return [{"node": f"nsu=urn:plant;s={name}"} for name in names]


def is_settled(reading):
    return Quality.NO_DATA not in reading.quality and Quality.GOOD in reading.quality


@contextmanager
def frozen(server):
    server.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


async def test_absent_killed_and_restarted(connect, tmp_path, caplog):
    server = node_opcua(tmp_path)
    polled = connect("opcua", nodes("constant", "counter"), url=url(server))
    subscribed = connect("opcua", nodes("constant", "counter"), url=url(server), subscribe="100 ms")
    for _ in range(2):
        for driver in (polled, subscribed):
            await failure(driver, "refused")
        with server:
            for driver in (polled, subscribed):
                constant, count = (await reading_when(driver)).values
                assert constant == 1800.5
                await reading_when(driver, lambda reading, count=count: reading.values[1] > count)
    assert not caplog.records


async def test_a_constant_is_valid_only_while_the_link_is_proven(connect, server):
    driver = connect("opcua", nodes("constant"), url=url(server), subscribe="100 ms", timeout="2 s")
    for _ in range(15):
        assert (await reading_when(driver, is_settled)).values.tolist() == [1800.5]
    assert labels(await driver.read()) == ["held"]
    with frozen(server):
        await failure(driver, "keep-alives")
    assert (await reading_when(driver)).values.tolist() == [1800.5]


async def test_a_frozen_server_fails_a_read(connect, server):
    driver = connect("opcua", nodes("constant"), url=url(server), timeout="1 s")
    await reading_when(driver)
    with frozen(server), pytest.raises(LinkError, match="no answer in time"):
        await driver.read()
    await reading_when(driver)


@both_ways
async def test_one_bad_node_spoils_no_other(connect, server, way):
    channels = [*nodes("failed", "doubtful", "absent", "text", "running"), {"node": "ns=2;s=constant"}]
    driver = connect("opcua", [*channels, {"node": "nsu=urn:other;i=1"}], url=url(server), **way)
    reading = await reading_when(driver, is_settled)
    assert labels(reading) == ["bad_status", "uncertain", "refused", "not_a_number", "good", "good", "refused"]
    np.testing.assert_array_equal(reading.values, [math.nan, 7, math.nan, math.nan, 1, 1800.5, math.nan])
    assert reading.details[0] == "BadSensorFailure (0x808C0000)"
    assert "2 = urn:plant" in (await driver.explain(6))[0]


@both_ways
async def test_low_bits_leave_a_good_status_good(connect, server, way):
    reading = await reading_when(connect("opcua", nodes("limited"), url=url(server), **way), is_settled)
    assert (reading.values.tolist(), reading.details) == ([20], {0: "Good (0x00000600)"})


@pytest.mark.parametrize("security", ["sign", "encrypt"])
async def test_each_side_refuses_until_it_trusts_a_kept_certificate(connect, server, tmp_path, security):
    device = {"url": url(server), "security": security, "timeout": "20 s"}
    refusal = await failure(connect("opcua", nodes("constant"), **device))
    assert "steadyrun refused the server's certificate" in refusal
    (offered,) = tmp_path.glob(".steadyrun/opcua-server-*.der")
    assert str(offered) in refusal
    ours = tmp_path / ".steadyrun" / "opcua-client.der"
    first = ours.read_bytes()

    impostor = connect("opcua", nodes("constant"), **device, server_certificate=str(ours))
    assert "it is not the one in" in await failure(impostor)

    device |= {"server_certificate": f".steadyrun/{offered.name}", "username": "tester", "password": "sesame"}
    refusal = await failure(connect("opcua", nodes("constant"), **device))
    assert "the server refused our certificate" in refusal
    assert str(ours) in refusal

    pki = server.log.parent / "pki"
    mark = thumbprint(client_identity(DriverContext(tmp_path, tmp_path)).certificate).lower()
    (rejected,) = (path for path in (pki / "rejected").iterdir() if mark in path.name)
    rejected.rename(pki / "trusted" / "certs" / rejected.name)
    service = connect("opcua", nodes("constant"), DriverContext(tmp_path, tmp_path / "other"), **device)
    assert (await reading_when(service)).values.tolist() == [1800.5]
    assert ours.read_bytes() == first
    assert (ours.parent / "opcua-client-key.pem").stat().st_mode & 0o077 == 0


def test_the_certificate_goes_to_the_state_folder_if_it_cannot_stay_beside_the_plan(tmp_path):
    (tmp_path / ".steadyrun").write_text("in the way")
    context = DriverContext(tmp_path, tmp_path / "data")
    identity = client_identity(context)
    assert identity.path.parent == tmp_path / "data"
    assert client_identity(context).certificate == identity.certificate
    (tmp_path / "data" / "opcua-client-key.pem").unlink()
    with pytest.raises(LinkError, match="Restore them"):
        client_identity(context)


async def test_a_wrong_password_is_named_but_not_shown(connect, server):
    driver = connect("opcua", nodes("constant"), url=url(server), username="tester", password="hunter2")
    assert "hunter2" not in await failure(driver, "refused the user name or password")
    await reading_when(connect("opcua", nodes("constant"), url=url(server), username="tester", password="sesame"))


@both_ways
async def test_requests_keep_to_the_servers_cap(connect, server, way):
    driver = connect("opcua", nodes(*(f"point{n}" for n in range(250))), url=url(server), **way)
    assert (await reading_when(driver)).values.tolist() == list(range(250))


@both_ways
async def test_an_arrays_elements_are_channels(connect, server, way):
    array = {"node": "nsu=urn:scanner;s=array"}
    elements = [array | {"element": element} for element in (2, 0, 1, 3)]
    channels = [*elements, array, nodes("constant")[0] | {"element": 0}]
    reading = await reading_when(connect("opcua", channels, url=url(server), **way), is_settled)
    assert labels(reading) == ["good", "good", "not_a_number", "refused", "not_a_number", "not_a_number"]
    assert reading.values[:2].tolist() == [22.5, 20.5]
    assert "has 3 elements" in reading.details[3]
    assert "choose one with element" in reading.details[4]


@pytest.mark.parametrize(
    ("node", "timeout", "quality"), [("off60", "700 ms", "timeout"), ("off1", "5 s", "bad_status")]
)
async def test_a_slow_node_is_set_aside_and_the_others_keep_their_rate(connect, server, node, timeout, quality):
    channels = [{"node": f"nsu=urn:scanner;s={node}"}, *nodes(*(f"point{n}" for n in range(150)))]
    driver = connect("opcua", channels, url=url(server), timeout=timeout)
    await reading_when(driver, is_settled)
    async with asyncio.timeout(10):  # were the node still read with the others, these would take 28 s or more
        for _ in range(40):
            reading = await driver.read()
            assert labels(reading) == [quality] + ["good"] * 150
    assert reading.values[1:].tolist() == list(range(150))


async def test_a_slow_node_holds_up_no_subscription(connect, server):
    channels = [{"node": "nsu=urn:scanner;s=off60"}, *nodes("counter")]
    driver = connect("opcua", channels, url=url(server), subscribe="100 ms", timeout="2 s")
    first = (await reading_when(driver, lambda reading: reading.values[1] > 0)).values[1]
    await reading_when(driver, lambda reading: reading.values[1] > first)


async def test_a_subscription_keeps_up_with_more_changes_than_one_message_holds(connect, server):
    """Each of these nodes holds the same count, which rises once in each interval."""
    channels = [{"node": f"nsu=urn:scanner;s=tick{n}"} for n in range(200)]
    driver = connect("opcua", channels, url=url(server), subscribe="500 ms")
    start = (await reading_when(driver)).values.max()
    await reading_when(driver, lambda reading: reading.values.max() > start + 5)
    # A busy machine may fall behind for a moment. A driver that cannot keep up never closes the gap.
    assert await reading_when(driver, lambda reading: reading.values.max() - reading.values.min() <= 2)


async def test_a_slow_node_does_not_hide_its_folder(connect, server):
    entries = await connect("opcua", [], url=url(server), timeout="1 s").browse("nsu=urn:scanner;s=Scanner")
    assert {entry.name for entry in entries if "too slow" in entry.value} == {"array", "off1", "off60"}


async def test_browsing_gives_ids_that_a_plan_can_use(connect, server):
    driver = connect("opcua", [], url=url(server), timeout="20 s")
    (plant,) = (entry for entry in await driver.browse() if entry.name == "Plant")
    entries = {entry.name: entry for entry in await driver.browse(plant.node)}
    assert len(entries) == 257
    assert (entries["constant"].node, entries["constant"].value) == ("nsu=urn:plant;s=constant", "1800.5")
    with pytest.raises(ValueError, match="no such node"):
        await driver.browse("ns=2;s=absent")


async def test_a_server_with_late_nodes_an_unpublished_cap_and_a_dropped_subscription(connect, monkeypatch):
    server, address = Server(), f"opc.tcp://127.0.0.1:{free_port()}/plant"
    await server.init()
    server.set_endpoint(address)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    read = server.iserver.attribute_service.read

    def capped(parameters):
        if len(parameters.NodesToRead) > 3:
            raise ua.utils.ServiceError(ua.StatusCodes.BadTooManyOperations)
        return read(parameters)

    monkeypatch.setattr(server.iserver.attribute_service, "read", capped)
    async with server:
        assert 'offers "none"' in await failure(connect("opcua", [], url=address, security="encrypt"))
        channels = nodes(*"abcdefgh")
        polled = connect("opcua", channels, url=address)
        subscribed = connect("opcua", channels, url=address, subscribe="50 ms", timeout="2 s")
        for driver in (polled, subscribed):
            await reading_when(driver, lambda reading: set(labels(reading)) == {"refused"})
        index = await server.register_namespace("urn:plant")
        for number, name in enumerate("abcdefgh"):
            await server.nodes.objects.add_variable(ua.NodeId(name, index), name, float(number))
        for driver in (polled, subscribed):
            assert (await reading_when(driver)).values.tolist() == list(range(8))

        service = server.iserver.subscription_service
        await service.delete_subscriptions(list(service.subscriptions))
        await server.get_node(ua.NodeId("a", index)).write_value(5.5)
        await reading_when(subscribed, lambda reading: reading.quality[0] == Quality.STALE)
        await reading_when(subscribed, lambda reading: reading.values[0] == 5.5)
        await asyncio.gather(polled.close(), subscribed.close())
