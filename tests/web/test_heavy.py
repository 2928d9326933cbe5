"""Heavy requests, on the real server in this process, so that a test can see and hold their work."""

import asyncio
import tempfile
import threading
from contextlib import asynccontextmanager

import httpx
import pytest

import steadyrun.report
from steadyrun.core.workers import Abandoned, stop_if_unwanted
from steadyrun.plan.loader import load_plan
from steadyrun.runtime.service import running
from steadyrun.views.export import workbooks
from steadyrun.web.heavy import MOST_HEAVY
from steadyrun.web.server import listen, serve
from tests.drill.rig import logger_in
from tests.support.servers import until, wait_for

pytestmark = pytest.mark.slow


class Reports:
    """Stands in for a long report: it reads the journal again and again until it is released."""

    def __init__(self):
        self.released, self.begun, self.abandoned, self.at_once, self.most_at_once = threading.Event(), 0, 0, 0, 0

    def __call__(self, reader, **_):
        self.begun += 1
        self.at_once += 1
        self.most_at_once = max(self.most_at_once, self.at_once)
        try:
            while not self.released.wait(0.01):
                reader.head()
        except Abandoned:
            self.abandoned += 1
            raise
        finally:
            self.at_once -= 1
        return "the report"


@pytest.fixture
def reports(monkeypatch):
    monkeypatch.setattr(steadyrun.report, "render_html", stand_in := Reports())
    yield stand_in
    stand_in.released.set()


@asynccontextmanager
async def served(folder):
    stop = asyncio.Event()
    with logger_in(folder, channels=2) as logger, listen("127.0.0.1", 0) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        async with (
            running(load_plan(logger.plan), logger.data) as service,
            httpx.AsyncClient(base_url=address, trust_env=False, timeout=60) as client,
        ):
            serving = asyncio.create_task(serve(service, listener, stop))
            await until(lambda: service.current())
            yield client
            stop.set()
            await serving


async def test_they_take_turns_and_one_too_many_is_told_to_come_back(tmp_path, reports):
    async with served(tmp_path) as client:
        asked = [asyncio.create_task(client.get("/report")) for _ in range(MOST_HEAVY + 1)]
        (refused,), waiting = await asyncio.wait(asked, return_when=asyncio.FIRST_COMPLETED)
        assert (refused.result().status_code, refused.result().headers["Retry-After"]) == (503, "10")
        assert (await client.get("/status")).status_code == 200
        reports.released.set()
        assert [answer.text for answer in await asyncio.gather(*waiting)] == ["the report"] * MOST_HEAVY
        assert reports.most_at_once == 1
        for _ in range(MOST_HEAVY + 1):
            assert (await client.get("/export")).text.startswith("time,T0,T1")


async def test_the_work_ends_when_its_client_has_gone(tmp_path, reports):
    async with served(tmp_path) as client:
        asked = asyncio.create_task(client.get("/report"))
        await until(lambda: reports.begun)
        asked.cancel()
        await until(lambda: reports.abandoned)
        assert (await client.get("/export")).status_code == 200


@pytest.mark.parametrize("route", ["/export?format=xlsx", "/report.xlsx"])
async def test_an_abandoned_workbook_leaves_no_file_behind(tmp_path, monkeypatch, route):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(workbooks, "stop_if_unwanted", lambda: wait_for(stop_if_unwanted))
    async with served(tmp_path) as client:
        asked = asyncio.create_task(client.get(route))
        await until(lambda: list(scratch.iterdir()) or asked.done())
        assert asked.cancel()
        assert (await client.get("/export")).status_code == 200
    assert not list(scratch.iterdir())


async def test_a_stop_ends_the_work_of_a_client_that_still_waits(tmp_path, reports, caplog):
    async with served(tmp_path) as client:
        asked = asyncio.create_task(client.get("/report"))
        await until(lambda: reports.begun)
    await until(lambda: reports.abandoned)
    await asyncio.gather(asked, return_exceptions=True)
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
