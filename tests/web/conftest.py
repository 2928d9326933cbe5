import pytest

from tests.support.browser import Viewer, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def viewer(browser, service):
    """Whatever a test does, the page must have no fault of its own and must ask no other machine."""
    with Viewer(browser, service.url) as viewer:
        yield viewer
        assert viewer.errors == []
        assert viewer.foreign == []
