"""Every query of the dashboards, filled in as Grafana would, on InfluxDB with the demo's data."""

import json
import re
from contextlib import closing
from copy import copy
from pathlib import Path

import pytest
import tomli_w
import yaml

from steadyrun.core.events import AlertRaised, Event
from steadyrun.core.records import from_iso, iso
from steadyrun.journal import JournalReader
from steadyrun.outputs.influx import InfluxOutput
from steadyrun.outputs.output import OutputContext
from steadyrun.plan.loader import load_plan
from tests.drill.rig import alerts
from tests.support.databases import Influx
from tests.support.servers import wait_for
from tests.support.service import ServiceProcess, steadyrun

GRAFANA = Path(__file__).resolve().parents[2] / "grafana"
DASHBOARDS = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in GRAFANA.glob("dashboards/*.json")}
LOGGERS = {"unnamed": None, "named": "unit 2.east"}
BROKEN, RESULT = "exhaust_02", "hp.measured_capacity"
DISK = {"free_bytes": 5e9, "journal_bytes": 1e6, "seconds_left": 86400}
MINUTE = 60_000  # ms


def last_result(journal):
    return [each for each in journal.assessments() if RESULT in each.results][-1]


class Viewer:
    """A dashboard as it opens on the demo, up to its last result or `until`. `choose` sets variables."""

    def __init__(self, influx, database, dashboard, journal, until=None):
        self.influx, self.database, self.dashboard = influx, database, DASHBOARDS[dashboard]
        self.start = journal.events(Event, limit=1)[0].time // 1000
        self.end = (until or last_result(journal).time) // 1000 + 1
        self.values, self.options = {}, {}
        for variable in self.dashboard["templating"]["list"]:
            name = variable["name"]
            if variable["type"] == "custom":
                self.values[name] = variable["current"]["value"]
                continue
            self.options[name] = options = sorted(row["value"] for row in self.rows(variable["query"]))
            self.choose(name, *(options if variable.get("includeAll") else options[:1]))
            self.values[name] = variable.get("allValue", self.values[name])

    def choose(self, name, *values):
        escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value) for value in values]
        self.values[name] = f"({'|'.join(escaped)})" if len(escaped) > 1 else "".join(escaped)

    def rows(self, query):
        """Those that hold something other than their time and an empty bucket's filling."""
        known = self.values | {"__to": str(self.end), "__interval": "1m", "__interval_ms": str(MINUTE)}
        known["timeFilter"] = f"time >= {self.start}ms and time <= {self.end}ms"
        query = re.sub(r"\$\{(\w+)(?::regex)?\}|\$(\w+)", lambda found: known[found[1] or found[2]], query)
        labels = ["time", *re.findall(r'"(\w+)"', query.partition("GROUP BY")[2])]
        rows = self.influx.query(query, self.database)
        return [
            row for row in rows if row.get("count") != 0 and any(row[key] is not None for key in row.keys() - labels)
        ]

    def offered_after(self, start):
        """What the variables offer for the minute from a time on."""
        later = copy(self)
        later.start, later.end = start, start + MINUTE
        variables = (each for each in self.dashboard["templating"]["list"] if each["type"] == "query")
        return [row for variable in variables for row in later.rows(variable["query"])]

    def panel(self, title, target=0):
        (found,) = (panel for panel in self.dashboard["panels"] if panel["title"].startswith(title))
        return self.rows(found["targets"][target]["query"])

    def queries(self):
        targets = [target for panel in self.dashboard["panels"] for target in panel["targets"]]
        targets += [annotation["target"] for annotation in self.dashboard["annotations"]["list"]]
        return [target["query"] for target in targets]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The journal of the demo's story, and a database for each of LOGGERS that holds it."""
    folder = tmp_path_factory.mktemp("grafana")
    data, plan, influx = folder / "data", folder / "plan.toml", Influx(folder)
    with ServiceProcess(data, "demo", "hrsg", "--speed", 600) as service:
        service.status(lambda status: status["results_time"])
        service.post("/log/note", text="The unit is settling")
        failed = from_iso(service.status(lambda status: ("sensor", BROKEN) in alerts(status), timeout=120)["time"])
        wait_for(lambda: any(RESULT in each.results for each in JournalReader(data).assessments(failed)))
        status = service.status()
        service.stop()
    with influx:
        outputs = {}
        for database, logger in LOGGERS.items():
            influx.query(f"CREATE DATABASE {database}")
            outputs[database] = {"kind": "influxdb", "url": influx.url, "database": database}
            outputs[database] |= {"logger": logger} if logger else {}
        plan.write_text(tomli_w.dumps({"channels": {"unused": {}}, "outputs": outputs}))
        steadyrun("forward", plan, "--data", data)
        journal = JournalReader(data)
        status |= {"time": iso(last_result(journal).time), "disk": DISK, "outputs": {"pager": {"backlog": 7}}}
        for name, settings in load_plan(plan).outputs.items():  # health comes only from a running service
            with closing(InfluxOutput(settings, OutputContext(name, journal, "", lambda: status))) as output:
                assert output.step()
        yield influx, journal


def test_every_query_gives_rows_and_the_panels_show_the_journal(demo):
    """One test, so that parallel workers do not each run the demo."""
    influx, journal = demo
    for database, logger in LOGGERS.items():
        live, health = (Viewer(influx, database, name, journal) for name in ("live-test", "logger-health"))
        assert RESULT in live.options["result"]
        live.choose("result", RESULT)
        for viewer in (live, health):
            assert viewer.options.pop("logger") == ([logger] if logger else [])
            assert all(viewer.options.values())
            assert [query for query in viewer.queries() if not viewer.rows(query)] == []
        check_live_test(live, journal)
        check_health(health, journal)
        for viewer in (live, health):
            assert viewer.offered_after(viewer.end + 60 * MINUTE) == []
            viewer.choose("logger", "another")
            assert [query for query in viewer.queries() if viewer.rows(query)] == []


def check_live_test(live, journal):
    last = last_result(journal)
    assert live.options["criterion"] == sorted(last.criteria)
    assert live.options["points"] == live.options["grid"]
    assert {"exhaust", "exhaust_01", BROKEN} <= set(live.options["points"])
    assert [row["last"] for row in live.panel("Verdict")] == [last.state]
    assert {row["criterion"]: (row["state"], row["value"], row["limit"]) for row in live.panel("Criteria now")} == {
        name: (each.state, each.value, each.limit) for name, each in last.criteria.items()
    }
    shown = {row["result"]: (row["value"], row["uncertainty"]) for row in live.panel("Results now")}
    assert {name: shown[name] for name in last.results} == {
        name: (each.value, each.uncertainty) for name, each in last.results.items()
    }

    result, band = last.results[RESULT], live.panel("Result $result", target=1)[-1]
    assert (band["lower"], band["upper"]) == pytest.approx(
        (result.value - result.uncertainty, result.value + result.uncertainty), rel=1e-3
    )

    live.choose("points", "exhaust_01", BROKEN)
    points = {row["signal"]: (row["value"] is None, row["quality"]) for row in live.panel("The chosen points now")}
    assert points == {"exhaust_01": (False, None), BROKEN: (True, "no_reading")}

    live.end += 60 * MINUTE  # the logger has been silent for an hour
    assert [live.panel(title) for title in ("Verdict", "Criteria now", "Results now")] == [[], [], []]


def check_health(health, journal):
    assert [row["min"] for title in ("Free disk", "Time until") for row in health.panel(title)] == [5e9, 86400]
    assert [(row["output"], row["max"]) for row in health.panel("Backlog")] == [("pager", 7)]
    assert BROKEN in [row["signal"] for row in health.panel("Signals with bad readings")]
    counted = sum(row["count"] * 60 for row in health.panel("Usable readings"))
    (stored,) = health.rows('SELECT count("value") FROM "signals" WHERE $timeFilter')
    assert counted == pytest.approx(stored["count"])
    raised = journal.events(AlertRaised, end=health.end * 1000)
    warnings = [event for event in raised if event.severity == "warning"]
    assert [row["count"] for row in health.panel("Warnings raised")] == [len(warnings)]


@pytest.mark.parametrize("name", DASHBOARDS)
def test_panels_use_the_provisioned_source_and_do_not_overlap(name):
    (source,) = yaml.safe_load((GRAFANA / "provisioning/datasources/steadyrun.yaml").read_text())["datasources"]
    assert all(re.fullmatch(r"\$[A-Z_]+", value) for value in (source["url"], *source["secureJsonData"].values()))
    dashboard = DASHBOARDS[name]
    variables = [each for each in dashboard["templating"]["list"] if each["type"] == "query"]
    for user in (*dashboard["panels"], *dashboard["annotations"]["list"], *variables):
        assert user["datasource"] == {"type": source["type"], "uid": source["uid"]}
    cells = [
        (place["x"] + across, place["y"] + down)
        for place in (panel["gridPos"] for panel in dashboard["panels"])
        for across in range(place["w"])
        for down in range(place["h"])
    ]
    assert len(cells) == len(set(cells))
