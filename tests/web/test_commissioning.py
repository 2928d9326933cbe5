"""The loop check and the reload in a browser: from a wrong byte order to a ticked channel, without a restart."""

import struct

import pytest
from playwright.sync_api import expect

from steadyrun_drivers.modbus import ModbusChannel
from steadyrun_drivers.modbus.explanations import in_other_orders
from tests.support.servers import wait_for
from tests.web.rig import MARKUP, rig


@pytest.fixture
def service(tmp_path):
    with rig(tmp_path) as service:
        yield service


def edit(service, old, new):
    plan = service.folder.parent / "plan.toml"
    text = plan.read_text(encoding="utf-8")
    assert old in text
    plan.write_text(text.replace(old, new, 1), encoding="utf-8")


def loop(service, name):
    return next(row for row in service.get("/loop-check")["rows"] if row["name"] == name)


def test_a_wrong_byte_order_is_named_mended_by_a_reload_and_ticked_off(service, viewer):
    first, second, third, fourth = struct.pack(">f", 503.0)
    service.device.set(3, struct.unpack(">f", bytes([third, fourth, first, second]))[0])
    page = viewer.open(f"token={service.token}")
    main = viewer.view("Loop check")
    row = main.get_by_role("row").filter(has_text="About TE1")
    expect(row).to_contain_text("absurd")
    expect(row).to_contain_text('Try order = "CDAB": 503.00')
    expect(main).to_contain_text(MARKUP)
    main.get_by_label("Your name").fill("<b>Tester</b>")
    for name in ("TE1", "TE2"):
        main.get_by_role("button", name=f"Tick {name}").click()
    expect(main).to_contain_text("2 of 7 channels checked")

    edit(service, "[channels.TE1]\n", '[channels.TE1]\norder = "CDBA"\n')
    viewer.view("System").get_by_role("button", name="Reload plan").click()
    expect(page.get_by_role("dialog")).to_contain_text("channels.TE1.order")
    expect(page.get_by_role("dialog")).to_contain_text("goes on as it was")
    viewer.errors.clear()  # the browser's own note of the refusal
    edit(service, "CDBA", "CDAB")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("dialog").get_by_role("row").last).to_have_text('channels.TE1.ordernot given"CDAB"')
    expect(page.get_by_role("dialog")).to_have_count(1)
    assert loop(service, "TE1")["absurd"]
    expect(viewer.fill_in({})).to_have_count(0)

    main = viewer.view("Loop check")
    expect(row).to_contain_text("but set up differently since")
    expect(main).to_contain_text("1 of 7 channels checked")
    wait_for(lambda: loop(service, "TE1")["value"] == 503)
    main.get_by_role("button", name="Tick TE1").click()
    expect(main).to_contain_text("2 of 7 channels checked")
    tick = loop(service, "TE1")["tick"]
    assert (tick["author"], tick["value"], tick["has_lapsed"]) == ("<b>Tester</b>", 503, False)
    main.get_by_role("button", name="Undo TE2").click()
    main.get_by_role("button", name="To check: 6").click()
    expect(main.locator("tbody tr")).to_have_count(6)


def test_a_channel_without_a_reading_cannot_be_ticked(service):
    service.device.set(6, 32767.0)
    wait_for(lambda: service.get("/loop-check", only="suspect")["matching"] == 1)
    assert "no reading to check" in service.post("/log/check", 400, channel="TE4")["detail"]
    assert "TE4" in service.post("/log/check", 400, channel="TE44")["detail"]


@pytest.mark.parametrize(
    ("kind", "order", "raw", "others"),
    [
        ("uint32", "ABCD", 0x01020304, {"CDAB": 0x03040102, "BADC": 0x02010403, "DCBA": 0x04030201}),
        ("uint32", "CDAB", 0x03040102, {"ABCD": 0x01020304, "BADC": 0x02010403, "DCBA": 0x04030201}),
        ("int16", "ABCD", 0x00FF, {"BADC": -256}),
        ("uint64", "ABCD", 2**60, {}),
    ],
)
def test_the_same_bytes_in_other_orders(kind, order, raw, others):
    assert in_other_orders(ModbusChannel(address=0, type=kind, order=order), float(raw)) == others
