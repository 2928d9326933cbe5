import pytest
from pymodbus.transport.serialtransport import SerialTransport

from tests.drivers.polling import failure, labels, reading_when
from tests.support.peers import build_libmodbus_server, libmodbus_tcp, running, serial_line
from tests.support.servers import free_port, require, until

CHANNELS = [
    {"register": 40001, "type": "float32"},
    {"table": "input", "address": 7, "type": "int16"},
    *({"address": n, "type": "uint16"} for n in range(2, 300)),
    *({"table": "coil", "address": n} for n in range(1, 20)),
    *({"register": 10001 + n} for n in range(3, 20)),
]
EXPECTED = [451.25, -8, *range(2, 300), *(n % 3 == 0 for n in range(1, 20))]
EXPECTED += [n % 5 == 0 for n in range(3, 20)]


async def test_over_tcp_absent_killed_and_restarted(connect, tmp_path, caplog):
    server = libmodbus_tcp(tmp_path)
    driver = connect("modbus", CHANNELS, url=f"tcp://127.0.0.1:{server.port}")
    for _ in range(2):
        await failure(driver, "refused")
        with server:
            assert (await reading_when(driver)).values.tolist() == EXPECTED
    assert not caplog.records


async def test_the_end_of_a_table(connect, tmp_path):
    with libmodbus_tcp(tmp_path) as server:
        channels = [{"address": n, "type": "uint16"} for n in (998, 999, 1000)]
        driver = connect("modbus", channels, url=f"tcp://127.0.0.1:{server.port}", timeout="10 s")
        assert labels(await driver.read()) == ["good", "good", "refused"]


@pytest.mark.parametrize("is_polled", [False, True], ids=["signalled", "polled as on Windows"])
async def test_a_serial_unit_and_its_adapter_absent_killed_and_restarted(
    connect, tmp_path, caplog, monkeypatch, is_polled
):
    monkeypatch.setattr(SerialTransport, "force_poll", is_polled)
    program, near, far = build_libmodbus_server(tmp_path), tmp_path / "near", tmp_path / "far"
    driver = connect("modbus", CHANNELS, url=f"rtu://{near}?baudrate=19200&parity=N", timeout="200 ms")
    for _ in range(2):
        await failure(driver, "plugged in")
        with serial_line(near, far):
            await until(lambda: near.exists() and far.exists())
            await failure(driver, "no answer")
            with running(program, "rtu", far):
                assert (await reading_when(driver)).values.tolist() == EXPECTED
            await failure(driver, "no answer")
    assert not caplog.records


async def test_a_serial_server_absent_killed_and_restarted(connect, tmp_path):
    program, near, far, port = build_libmodbus_server(tmp_path), tmp_path / "near", tmp_path / "far", free_port()
    driver = connect("modbus", CHANNELS, url=f"rtu+tcp://127.0.0.1:{port}", timeout="5 s")
    with serial_line(near, far):
        await until(lambda: near.exists() and far.exists())
        with running(program, "rtu", far):
            for _ in range(2):
                await failure(driver, "refused")
                listener = f"tcp-listen:{port},bind=127.0.0.1,reuseaddr"
                with running(require("socat"), listener, f"{near},raw,echo=0"):
                    assert (await reading_when(driver)).values.tolist() == EXPECTED
