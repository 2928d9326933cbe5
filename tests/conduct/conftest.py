import pytest

from steadyrun.methods.method import METHODS
from tests.conduct.site import Site


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "cooler", "tests.conduct.cooler")
    return Site(tmp_path / "data")
