import json

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from steadyrun.cli import main
from tests.support.servers import mosquitto

# Hypothesis also draws numbers that it finds in whatever source is loaded, so its examples would change with
# every edit and with the order of the tests. It has no setting for that.
providers._get_local_constants = lambda: providers._local_constants

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys):
    """Runs the real command, expects its exit status, and gives what it printed."""

    def run(*words, status=0):
        assert main([str(word) for word in words]) == status, capsys.readouterr().err
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "--json" in words else printed.out

    return run


@pytest.fixture
def broker(tmp_path):
    """A running MQTT broker."""
    with mosquitto(tmp_path) as running:
        yield running
