"""Against a real InfluxDB 1.x, and VictoriaMetrics for the v2 write API."""

import json
import subprocess
import sys
import uuid

import numpy as np
import pytest

from steadyrun.cli import main
from steadyrun.core.events import ImportWithdrawn, LateReadings, ReadingsImported, UnknownEvent
from steadyrun.core.records import Assessment, CriterionReading, ResultReading, iso
from steadyrun.journal import JournalReader
from steadyrun.outputs import follower
from steadyrun_drivers import Quality
from tests.journal.support import assessment, at
from tests.support.databases import Influx, Victoria
from tests.support.servers import wait_for


@pytest.fixture(scope="module")
def influx(tmp_path_factory):
    with Influx(tmp_path_factory.mktemp("influx"), "max-body-size = 100000") as server:
        yield server


class Database:
    def __init__(self, server):
        self.server, self.name = server, f"d{uuid.uuid4().hex}"
        self.output = {"kind": "influxdb", "url": server.url, "database": self.name}

    def create(self):
        self.server.query(f"CREATE DATABASE {self.name}")
        return self

    def rows(self, measurement, where="true"):
        return self.server.query(f"SELECT * FROM {measurement} WHERE {where}", self.name)

    def points(self, signal):
        return [(row["time"], row["value"]) for row in self.rows("signals", f"signal = '{signal}'")]


@pytest.fixture
def database(influx):
    return Database(influx).create()


def test_signals_arrive_in_engineering_units_with_every_digit(make_logger, database):
    logger = make_logger(database.output).start()
    flows = [0.1 + 0.2, float(np.float32(601.37)), 2.0**53 - 1, 1e22, -1e-300, 7.0]
    logger.scan(6, np.array([[41.0, flow] for flow in flows]))
    logger.drain()
    assert [(time, float(value)) for time, value in database.points("flow")] == [(at(n), flows[n]) for n in range(6)]
    assert database.rows("signals", "signal = 'water'")[0] == {
        "time": at(0),
        "signal": "water",
        "unit": "degC",
        "value": 20.5,
    }
    assert (logger.health.last_error, logger.outputs.findings()) == (None, [])


def test_nan_and_infinity_leave_the_field_out_and_record_the_quality(make_logger, database):
    logger = make_logger(database.output).start()
    logger.scan(
        4, [[2, np.nan], [2, np.inf], [2, 5], [2, 6]], [[0, 0], [0, 0], [0, Quality.TIMEOUT], [0, Quality.HELD]]
    )
    criteria = {"steady": CriterionReading("unknown", None, 2, "")}
    results = {"lost": ResultReading(np.nan, "kW", 1), "duty": ResultReading(7, "kW", np.inf)}
    logger.write(assessments=[Assessment(at(3), "unknown", criteria, results), assessment(4)])
    logger.drain()
    flow = [(row["value"], row["quality"]) for row in database.rows("signals", "signal = 'flow'")]
    assert flow == [(None, "not_a_number"), (None, "not_a_number"), (None, "timeout"), (6, None)]
    assert len(database.points("water")) == 4
    found = [(row["result"], row["value"], row["uncertainty"], row["state"]) for row in database.rows("results")]
    assert found == [("duty", 7, None, "unknown"), ("capacity", 4.1, 0.5, "stable")]
    found = [(row["value"], row["limit"], row["state"]) for row in database.rows("criteria")]
    assert found == [(None, 2, "unknown"), (0.04, 2, "met")]
    assert [row["stable"] for row in database.rows("status")] == [None, 1]
    assert {row["fieldType"] for row in database.server.query("SHOW FIELD KEYS", database.name)} == {"float", "string"}
    assert logger.health.refused == 0


def import_flow(logger, channel="flow"):
    """Three scans without a flow. Late readings fill the second, and make a scan after it."""
    logger.scan(3, [[2, np.nan]] * 3, [[0, Quality.NO_DATA]] * 3)
    logger.drain()
    readings = {"ages": [250_000, 0], "channels": [0, 0], "values": [7.5, 8.5], "qualities": [0, 0]}
    part = LateReadings(at(1) + 250_000, batch="b", message="", **readings)
    fields = {"batch": "b", "first_part": 1, "last_part": 999, "count": 2, "files": {}, "channels": {channel: 0.8}}
    entry = ReadingsImported(at(2), **IMPORT, conflicts=[], **fields)
    logger.write(events=[part, entry])


IMPORT = {"number": 1, "start": at(1), "end": at(1) + 250_000, "author": "A", "message": "m"}
WITHDRAWN = ImportWithdrawn(at(2), **IMPORT, reason="Wrong day")


def test_late_readings_arrive_as_signals_and_their_parts_are_no_events(make_logger, database):
    import_flow(make_logger(database.output).start())
    wait_for(lambda: [value for _, value in database.points("flow")] == [None, 7.5, 8.5, 8.5])
    assert [row["kind"] for row in database.rows("events")] == ["readings_imported"]


@pytest.mark.parametrize("tag", [{}, {"logger": "unit 2"}], ids=["no tag", "tagged"])
def test_a_withdrawal_leaves_what_was_there_before_the_import_and_spares_others(make_logger, database, tag):
    flow = "flow' OR ''='"
    logger = make_logger(database.output | tag, channels={"water": {}, flow: {}}).start()
    others = ["signals,logger=other,signal=water", "signals,signal=foreign", "results,signal=water"]
    database.server.write("".join(f"{series} value=9 {at(1)}000\n" for series in others), database.name)
    import_flow(logger, flow)
    wait_for(lambda: len(database.rows("signals", "value = 8.5")) == 2)
    logger.write(events=[WITHDRAWN])
    wait_for(lambda: len(database.rows("events")) == 2 and not database.rows("signals", "value = 8.5"))
    logger.drain()
    own = [(row["time"], row["signal"], row["value"]) for row in database.rows("signals") if row["value"] != 9]
    assert set(own) == {(at(second), *point) for second in range(3) for point in (("water", 2), (flow, None))}
    assert len(database.rows("signals", "value = 9") + database.rows("results")) == len(others)
    assert logger.outputs.findings() == []


def test_a_withdrawal_deletes_no_point_that_could_not_be_sent_again(make_logger, database):
    logger = make_logger(database.output).start()
    import_flow(logger)
    wait_for(lambda: len(database.points("flow")) == 4)
    logger.drain()
    logger.journal.prune(at(1) + 1, [], [])
    logger.write(events=[WITHDRAWN])
    assert "retention has removed" in wait_for(logger.outputs.findings)[0].message
    wait_for(lambda: database.points("flow") == [(at(0), None), (at(1), 7.5), (at(2), None)])
    assert database.points("water") == [(at(second), 1) for second in range(3)]


def test_the_v2_api_is_asked_to_delete_until_it_answers(make_logger, receiver):
    busy = [503]
    receiver.answer = lambda body: busy.pop() if busy and b"predicate" in body else 204
    output = {
        "kind": "influxdb",
        "url": receiver.url,
        "org": "plant",
        "bucket": "tests",
        "token": "t",
        "logger": "unit 2",
    }
    logger = make_logger(output).start()
    import_flow(logger)
    logger.write(events=[WITHDRAWN])
    (deletion,) = wait_for(lambda: [one for one in receiver.taken if one.path.startswith("/api/v2/delete")])
    assert sorted(deletion.path.split("?")[1].split("&")) == ["bucket=tests", "org=plant"]
    assert json.loads(deletion.body) == {
        "start": iso(at(1)),
        "stop": iso(at(2) + 50_000),
        "predicate": '_measurement="signals" AND logger="unit 2"',
    }
    logger.drain()
    assert logger.outputs.findings() == []


@pytest.mark.parametrize("target", [{"database": "tests"}, {"org": "plant", "bucket": "tests", "token": "t0ken"}])
def test_a_server_that_cannot_delete_raises_an_alert_and_is_sent_the_rest(make_logger, tmp_path, target):
    with Victoria(tmp_path) as server:
        logger = make_logger({"kind": "influxdb", "url": server.url, **target}).start()
        import_flow(logger)
        logger.write(events=[WITHDRAWN])
        (finding,) = wait_for(logger.outputs.findings)
        logger.drain()
    assert (finding.kind, finding.subject) == ("output", "out")
    assert "may still hold values of import 1" in finding.message


def test_names_and_notes_stay_text(make_logger, database):
    logger = make_logger(database.output).start()
    names = {"a b,c=d": None, 'say "x': None, "\\server\\tag": None, "é°": None, "end\\": "end＼", "x\ny": "x%0Ay"}
    text = 'a "quote", a backslash\\\nsignals,signal=forged value=1 1\\'
    results = {name: ResultReading(1, "in H2O", None) for name in names}
    logger.write(
        assessments=[Assessment(at(0), "stable", {}, results)], events=[UnknownEvent(at(0), "note", {"message": text})]
    )
    logger.drain()
    assert {row["result"] for row in database.rows("results")} == {stored or name for name, stored in names.items()}
    (event,) = database.rows("events")
    assert (event["message"], json.loads(event["data"])) == (text.replace("\n", " "), {"message": text})
    assert database.rows("signals") == []


def test_events_of_one_time_all_arrive(make_logger, database):
    logger = make_logger(database.output).start()
    for first in (0, 600):
        logger.write(events=[logger.alert(f"T{n}") for n in range(first, first + 600)])
        logger.drain()
    rows = database.rows("events")
    assert len({row["subject"] for row in rows}) == 1200 and {row["time"] for row in rows} == {at(0)}


def test_refused_lines_are_set_aside_and_block_nothing(make_logger, database):
    database.server.write(f"results,result=old uncertainty=1i {at(0) * 1000}", database.name)
    logger = make_logger(database.output).start()
    results = {f"r{n}": ResultReading(n, "kW", 0.5 if n == 17 else None) for n in range(40)}
    logger.write(assessments=[Assessment(at(1), "stable", {}, results)])
    logger.scan(5)
    logger.drain()
    assert (len(database.rows("results", "value >= 0")), len(database.points("flow"))) == (39, 5)
    (finding,) = logger.outputs.findings()
    assert (finding.kind, logger.health.refused) == ("output", 1) and "field type conflict" in finding.message
    reason, line = next((logger.folder / "refused").iterdir()).read_text().splitlines()
    assert "field type conflict" in reason and line.startswith("results,result=r17,")


def test_a_missing_database_alerts_and_nothing_is_lost(make_logger, influx):
    database = Database(influx)
    logger = make_logger(database.output).start()
    logger.scan(5)
    (finding,) = wait_for(logger.outputs.findings)
    assert finding.kind == "output" and "CREATE DATABASE" in finding.message and logger.health.backlog == 5
    database.create()
    logger.drain()
    assert len(database.points("flow")) == 5
    wait_for(lambda: not logger.outputs.findings())


def test_a_body_over_the_limit_is_split(make_logger, database):
    logger = make_logger(database.output, channels={f"T{n}": {} for n in range(4000)}).start()
    logger.scan(2)
    logger.drain()
    assert database.server.query("SELECT count(value) FROM signals", database.name)[0]["count"] == 8000


def test_loggers_are_told_apart_and_old_scans_keep_their_plan(make_logger, database):
    stack, inlet = (make_logger(database.output | {"logger": name}) for name in ("stack", "inlet 2"))
    stack.scan(1, 10)
    stack.use(database.output | {"logger": "stack"}, {"water": {"unit": "degF"}})
    for logger in (stack, inlet):
        logger.scan(1, 10)
        logger.start().drain()
    found = {(row["logger"], row["unit"], row["value"]) for row in database.rows("signals", "signal = 'water'")}
    assert found == {("stack", "degC", 5), ("stack", "degF", 10), ("inlet 2", "degC", 5)}


def test_after_kills_of_the_database_it_holds_exactly_the_journal(make_logger, tmp_path, monkeypatch):
    monkeypatch.setattr(follower, "OUTAGE_ALERT", 0)
    with Influx(tmp_path) as server:
        database = Database(server).create()
        logger = make_logger(database.output).start()
        for _ in range(2):
            for _ in range(20):
                logger.scan(50)
            server.kill()
            logger.scan(50)
            assert wait_for(logger.outputs.findings)[0].kind == "backlog"
            assert logger.health.backlog >= 50 and logger.health.last_error
            logger.stop()
            logger.start()
            server.start()
            logger.drain()
        assert database.points("flow") == [(at(n), n) for n in range(2100)]


def test_forward_goes_on_after_a_kill_and_starts_again_for_another_database(make_logger, database, capsys):
    logger = make_logger(database.output)
    logger.scan(15_000)
    words, cursors = (
        ["forward", str(logger.plan_path), "--data", str(logger.folder)],
        JournalReader(logger.folder).cursors,
    )
    with subprocess.Popen([sys.executable, "-m", "steadyrun", *words]) as process:
        wait_for(lambda: (cursor := cursors.get("out")) and cursor.scan > 0)
        process.kill()
    left = (at(14_999) - cursors.get("out").scan) // 10**6
    assert main(words) == 0
    assert capsys.readouterr().out == (f"out: sent {left} records\n" if left else "out: everything was sent already\n")
    assert database.points("flow") == [(at(n), n) for n in range(15_000)]
    other = Database(database.server)
    logger.use(other.output)
    assert main(words) == 2
    assert "15000 records wait" in capsys.readouterr().err


def test_a_password_is_used_and_never_shown(make_logger, tmp_path, caplog):
    with Influx(tmp_path, "auth-enabled = true") as server:
        server.query("CREATE USER logger WITH PASSWORD 'sésame' WITH ALL PRIVILEGES")
        server.query("CREATE DATABASE tests", u="logger", p="sésame")
        output = {"kind": "influxdb", "url": server.url, "database": "tests", "username": "logger"}
        logger = make_logger(output | {"password": "sesame"}).start()
        logger.scan(3)
        (finding,) = wait_for(logger.outputs.findings)
        assert (
            "401" in finding.message and "sesame" not in f"{finding}{logger.health}{caplog.text}{logger.plan.outputs}"
        )
        logger.stop()
        logger.use(output | {"password": "sésame"})
        logger.start().drain()
        assert len(server.query("SELECT value FROM signals", u="logger", p="sésame")) == 6


def test_the_v2_api_delivers_each_point_once_across_restarts(make_logger, tmp_path):
    server = Victoria(tmp_path)
    logger = make_logger({"kind": "influxdb", "url": server.url, "org": "plant", "bucket": "tests", "token": "t0ken"})
    logger.start().scan(10)
    assert "refused" in wait_for(lambda: logger.health.last_error)
    with server:
        logger.drain()
        logger.stop()
        logger.start().scan(10)
        logger.write(assessments=[assessment(19)])
        logger.stop()
        assert wait_for(lambda: server.export("results_uncertainty"))[0]["values"] == [0.5]
        exported = server.export('signals_value{signal="water"}')
    points = sorted(point for each in exported for point in zip(each["timestamps"], each["values"], strict=True))
    assert points == [(at(n) // 1000, n / 2) for n in range(20)]
