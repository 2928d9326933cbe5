import pytest

from steadyrun.core.schema import Reader
from steadyrun_drivers import DriverContext, driver_kind


@pytest.fixture
async def connect(tmp_path):
    """Makes drivers from tables as a plan holds them, in one context, and closes them afterwards."""
    shared, drivers = DriverContext(tmp_path, tmp_path / "data"), []

    def make(protocol, channels, context=shared, **device):
        kind, faults = driver_kind(protocol), []
        settings = Reader(faults).read(kind.device_settings, device)
        named = {str(n): Reader(faults).read(kind.channel_settings, each) for n, each in enumerate(channels)}
        assert not faults
        drivers.append(kind.create(settings, named, context))
        return drivers[-1]

    yield make
    for driver in drivers:
        await driver.close()
