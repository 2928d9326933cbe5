"""InfluxDB and the service are killed in mid-stream. In the end the database holds exactly the journal's points."""

import time
from pathlib import Path
from random import Random

from steadyrun.core.events import Event
from steadyrun.journal import JournalReader
from steadyrun_drivers import Quality
from tests.drill.rig import STEADY, Check, Logger, logger_in
from tests.support.databases import Influx
from tests.support.service import steadyrun

_CHANNELS = 20
Point = tuple[str, str, int, object]
"""Measurement, name, time and value."""


def drill(folder: Path, random: Random, *, full: bool) -> list[Check]:
    rounds, backlogs, blocked = 10 if full else 2, [], 0
    with Influx(folder) as influx:
        influx.query("CREATE DATABASE tests")
        outputs = {"history": {"kind": "influxdb", "url": influx.url, "database": "tests"}}
        with logger_in(folder, channels=_CHANNELS, outputs=outputs) as logger:
            logger.start()
            for number in range(rounds):
                _vary(logger, random)
                influx.kill()
                logger.service.status(lambda status: status["outputs"]["history"]["last_error"])
                _vary(logger, random)
                backlogs.append(logger.stores(10)["outputs"]["history"]["backlog"])
                blocked += logger.health() != 200
                if number % 2 == 0:  # the service dies with a backlog; otherwise as it catches up
                    logger.restart()
                influx.start()
                if number % 2 == 1:
                    _vary(logger, random)
                    logger.restart()
                logger.service.status(lambda status: status["outputs"]["history"]["backlog"] == 0)
            logger.service.stop()
            # A stop waits only seconds for the last records. This goes on from the cursor, so it fills no hole.
            steadyrun("forward", logger.plan, "--data", logger.data)
            influx.kill()
            expected, found = _in_journal(logger), _in_database(influx.start())
            sampled = influx.query('SELECT "free_bytes" FROM "health"'), influx.query('SELECT "backlog" FROM "outputs"')
    missing, extra = len(expected - set(found)), len(found) - len(expected & set(found))
    return [
        Check(
            "Logging goes on; /status shows the backlog, and InfluxDB gets it with the disk's state",
            f"{rounds} kills of InfluxDB and {rounds} of the service; backlog up to {max(backlogs)} records",
            min(backlogs) >= 10 and not blocked and all(sampled),
        ),
        Check(
            "InfluxDB ends with exactly the journal's points",
            f"{len(expected)} points, {missing} missing, {extra} extra or different",
            bool(expected) and not missing and not extra,
        ),
    ]


def _vary(logger: Logger, random: Random) -> None:
    """For a random time the readings change, and now and then one is not a number."""
    for _ in range(random.randint(5, 30)):
        value = float("nan") if random.random() < 0.2 else random.gauss(STEADY, 5)
        logger.device.set(random.randrange(1, _CHANNELS), value)
        time.sleep(0.05)


def _in_journal(logger: Logger) -> set[Point]:
    """From the raw scans, without the code that converts and sends them. This plan scales nothing."""
    scans, points = logger.scans(), set[Point]()
    for moment, values, qualities in zip(
        scans.times.tolist(), scans.values.tolist(), scans.quality.tolist(), strict=True
    ):
        for number, (value, quality) in enumerate(zip(values, qualities, strict=True)):
            points.add(("signals", f"T{number}", moment, value if quality <= Quality.HELD and value == value else None))
    for each in JournalReader(logger.data).assessments():
        points.add(("status", "", each.time, each.state))
        points.update(("criteria", name, each.time, one.value) for name, one in each.criteria.items())
    return points | {("events", event.kind, event.time, event.id) for event in logger.events(Event)}


def _in_database(influx: Influx) -> list[Point]:
    layout = (("signals", "signal", "value"), ("criteria", "criterion", "value"))
    return [
        (measurement, row.get(tag, ""), row["time"], row.get(field))
        for measurement, tag, field in (*layout, ("status", "", "state"), ("events", "kind", "id"))
        for row in influx.query(f'SELECT * FROM "{measurement}"')
    ]
