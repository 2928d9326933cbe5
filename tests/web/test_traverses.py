"""A traverse typed in on the page, and a sheet imported into the running service."""

import pytest
from playwright.sync_api import expect

from tests.support.service import ModbusDevice, ServiceProcess


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traverse")
    points = "".join(f'channels.O{number} = {{ manual = true, unit = "%" }}\n' for number in (1, 2, 3))
    with ModbusDevice([1.0]) as device:
        (plan := folder / "plan.toml").write_text(f"""
            scan_interval = "200 ms"
            window = "2 s"
            longest_gap = "10 s"
            devices.daq = {{ protocol = "modbus", url = "{device.url}", timeout = "5 s" }}
            channels.x = {{ device = "daq", address = 0, type = "float32" }}
            {points}
            grids.outlet = {{ channels = ["O*"] }}
        """)
        with ServiceProcess(folder / "data", "run", plan) as service:
            yield service


def test_points_are_typed_in_turn_and_a_late_sheet_completes_the_traverse(service, viewer, command, tmp_path):
    service.status(lambda status: status["since"])
    start = service.post("/runs/start")["data"]["start"]
    page = viewer.open(f"token={service.token}")
    view = viewer.view("Traverses")
    expect(view).to_contain_text("0 of 2 traverses, 3 points to read")
    page.get_by_label("Your name").fill("Chemist")
    for point, value in (("O1", "4.5"), ("O2", "4.7")):
        page.get_by_label(f"{point}, in %").fill(value)
        page.keyboard.press("Enter")
    expect(page.locator("button.cell.due")).to_have_count(1)
    expect(view).to_contain_text("4.700")
    assert service.get("/status")["run"]["traverses"]["outlet"]["to_read"] == ["O3"]

    (sheet := tmp_path / "sheet.csv").write_text(f"tag,time,value\nO3,{start},5.1\n")
    command("log", "import", sheet, "--author", "Chemist", "--data", service.folder)
    expect(view).to_contain_text("5.100")
    expect(viewer.view("Overview")).to_contain_text("outlet: 1 of 2 traverses, 3 points to read")
