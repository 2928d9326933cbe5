"""A logger that publishes its scans and the central service that takes them in, beside the plain Modbus run."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from steadyrun.journal import JournalReader
from steadyrun_drivers import Quality
from tests.bench.rig import CRITERIA, Row, criteria_text, modbus_plant, service_on, usage, write_plan
from tests.support.servers import mosquitto

_CHANNELS = 10_000
_MOST = 2.5  # times the plain run, which is half of what Node-RED takes
_LONGEST = 30.0  # seconds of measuring; the ratio of three processes over the same time needs no more
_SETTLING_SCANS = 20
_TOP = 'window = "10 min"'


def _central_plan(folder: Path, url: str) -> Path:
    device = f'[devices.field]\nprotocol = "logger"\nurl = "{url}"'
    channels = f'[channels]\n"c0..c{_CHANNELS - 1}" = {{ device = "field", unit = "degC" }}'
    folder.mkdir()
    (folder / "plan.toml").write_text("\n".join([_TOP, device, channels, criteria_text(CRITERIA)]))
    return folder / "plan.toml"


def loggers(folder: Path, seconds: float) -> Iterator[Row]:
    """All three convert, judge and store the same channels and criteria, in the same seconds."""
    seconds = min(seconds, _LONGEST)
    with ExitStack() as stack:
        url = f"mqtt://127.0.0.1:{stack.enter_context(mosquitto(folder)).port}"
        output = f'[outputs.central]\nkind = "mqtt"\nurl = "{url}"\nscans = true'
        first, second = (stack.enter_context(modbus_plant(folder)) for _ in range(2))
        plans = (
            write_plan(folder / "plain", first.port, _CHANNELS, _TOP),
            write_plan(folder / "sender", second.port, _CHANNELS, _TOP, criteria_text(CRITERIA) + output),
            _central_plan(folder / "central", url),
        )
        services = [stack.enter_context(service_on(plan, 0)) for plan in plans[:-1]]
        services.append(stack.enter_context(service_on(plans[-1], _SETTLING_SCANS)))
        reader = JournalReader(services[-1].folder)
        start = reader.span()[1]
        plain, *others = usage(seconds, *(service.process.pid for service in services))
        quality = np.concatenate([scans.quality for _, scans in reader.scans(start + 1)])
    share = min(np.count_nonzero(quality == Quality.GOOD) / (_CHANNELS * int(seconds)), 1.0)
    for work, used in zip(("out to MQTT as scans", "taken in from a logger"), others, strict=True):
        ratio = used.load / plain.load
        each, plain_each = (1000 * one.load / _CHANNELS for one in (used, plain))
        measured = (
            f"{ratio:.2f} times the plain Modbus run: {each:.1f} against {plain_each:.1f} µs a sample, "
            f"with {100 * share:.0f} % of the samples delivered live"
        )
        yield Row(f"10,000 channels at 1 Hz, {work}", measured, f"{_MOST:g} times", ratio <= _MOST and share > 0.9)
