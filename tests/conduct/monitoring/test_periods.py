"""Steady periods of a few days' journal, and what later entries, plans and retention do to them."""

import shutil

import numpy as np
import pytest
import tomli_w

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import RunFollower
from steadyrun.conduct.monitoring.baselines import ChangeInstrument, ChooseBaseline
from steadyrun.conduct.monitoring.comparison import monitor_journal
from steadyrun.conduct.monitoring.instruments import Instruments
from steadyrun.conduct.monitoring.periods import SteadyPeriod, period_of
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import iso
from steadyrun.journal import Journal, JournalReader, verify
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.influences import AMBIENT
from steadyrun.methods.method import METHODS
from steadyrun.plan.cases import PLAIN
from steadyrun.plan.loader import read_plan
from steadyrun.simulator.story import plant_for
from steadyrun.simulator.wiring import demo_document
from tests.support.conducted import act, good_scans
from tests.support.months import CHANNELS, DAY, HOUR, START, Condenser, plan_document, search_and_store, store

RAW = Condenser(5, days=3, warming=0).scans()


def document(**changes):
    """With retention, so that the journal may be pruned, and a channel that nothing rests on."""
    written = plan_document() | {"journal": {"retention": "1 h"}}
    written["derived"] = {"spare": {"expression": "flow * 2", "unit": "kg/s"}}
    for name, keys in changes.items():
        written["channels"][name] |= keys
    return written


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    store(folder, document(), RAW)
    search_and_store(folder)
    return folder


@pytest.fixture
def site(searched, tmp_path):
    return shutil.copytree(searched, tmp_path / "site")


def monitored(folder):
    return monitor_journal(Record.of(JournalReader(folder)))


def capabilities(folder):
    return [period.results["capability"].value for period in monitored(folder).periods]


def prune(folder, before):
    with Journal(folder, durable=False) as journal:
        while journal.prune(before, [], []):
            pass


def amend(folder, written):
    act(folder, actions.Amend, plan=tomli_w.dumps(written), reason="A later certificate")


def first_day_as_baseline(folder, **more):
    act(folder, ChooseBaseline, start=START, end=START + DAY, **more)


def last_change(folder):
    (comparison,) = monitored(folder).comparisons
    return comparison.courses[0].looks[-1].change, " ".join(comparison.remarks)


def test_a_period_has_the_figures_of_a_run_over_the_same_time(site):
    periods = monitored(site).periods
    assert [(period.start - START) // DAY for period in periods] == [0, 1, 2]
    act(site, actions.MarkRun, start=periods[1].start, end=periods[1].end)
    (run,) = RunFollower().assess(Record.of(JournalReader(site)))
    assert run.verdict == "valid"
    assert periods[1].results["capability"].value == run.estimate("capability").value
    assert periods[1].results == period_of(run).results
    assert periods[1].influences.keys() == {"steam_flow", "inlet_air_temperature", "barometric_pressure"}


def test_a_restart_with_a_backlog_finds_the_same_periods_once(searched, tmp_path):
    cut = START + DAY + 5 * HOUR
    store(tmp_path, document(), RAW.between(None, cut))
    assert len(search_and_store(tmp_path)) == 1
    store(tmp_path, document(), RAW.between(cut + 1, None))
    assert [len(search_and_store(tmp_path)) for _ in range(2)] == [2, 0]
    assert capabilities(tmp_path) == pytest.approx(capabilities(searched), rel=1e-12)


@pytest.mark.slow
def test_a_frozen_sensor_gives_no_period_and_says_why(tmp_path):
    raw = good_scans(RAW.times, RAW.values.copy())
    raw.values[raw.times > START + 20 * HOUR, list(CHANNELS).index("barometer")] = 98.0
    store(tmp_path, document(), raw)
    found = monitored(tmp_path)
    assert [period for period in found.periods if period.start > START + DAY + 4 * HOUR] == []
    assert "a sensor froze: barometer" in found.remarks[0]


def test_an_exclusion_has_just_its_own_slot_searched_again(site):
    before = monitored(site).periods
    act(site, actions.Note, text="Nothing that matters")
    act(site, actions.Exclude, start=before[1].start, end=before[1].end, reason="A valve was open")
    assert [event.start for event in search_and_store(site)] == [START + DAY]
    after = monitored(site).periods
    assert [old.start == new.start for old, new in zip(before, after, strict=True)] == [True, False, True]
    assert not (after[1].start <= before[1].end and before[1].start <= after[1].end)


def test_an_amendment_recalculates_the_periods_unless_it_has_no_bearing(site):
    before = capabilities(site)
    harmless = document(flow={"description": "Condensate"}) | {"title": "Unit 2", "monitoring": {"days": 3}}
    harmless["derived"]["spare"]["expression"] = "flow * 3"
    amend(site, harmless)
    assert search_and_store(site) == []
    amend(site, document(flow={"calibration": {"polynomial": [0, 1.001]}}))
    assert np.divide(capabilities(site), before) == pytest.approx(1.001, abs=1e-4)


def test_periods_outlive_their_scans_until_something_reaches_them(site):
    before = capabilities(site)
    first = monitored(site).periods[0]
    prune(site, START + 2 * DAY - 4 * HOUR)
    assert JournalReader(site).first_scan(first.start, first.end) is None
    assert capabilities(site) == before

    act(site, actions.Exclude, channel="flow", start=START + 2 * DAY + 23 * HOUR, reason="After all of them")
    assert capabilities(site)[:2] == before[:2]
    amend(site, document(flow={"calibration": {"offset": 1.0}}))
    assert len(capabilities(site)) == 1
    assert "Left out: 2 of the stored periods" in monitored(site).remarks[0]
    amend(site, document())
    assert capabilities(site)[:2] == before[:2]


@pytest.mark.slow
def test_a_gap_that_late_readings_fill_has_its_periods_like_any_other_days(searched, tmp_path, command):
    data = tmp_path / "data"
    stop = START + 3 * HOUR
    restart = START + 2 * DAY + 22 * HOUR
    store(data, document(), RAW.between(None, stop))
    store(data, document(), RAW.between(restart, None))
    assert len(search_and_store(data)) == 2
    missed = RAW.between(stop + 1, restart - 1)
    rows = [[iso(time), *map(str, values)] for time, values in zip(missed.times.tolist(), missed.values, strict=True)]
    (late := tmp_path / "late.csv").write_text("\n".join(map(",".join, [["time", *CHANNELS], *rows])))
    command("log", "import", late, "--data", data)
    assert [event.start for event in search_and_store(data)] == [START, START + DAY, START + 2 * DAY]
    assert capabilities(data) == pytest.approx(capabilities(searched))

    amend(data, document(flow={"calibration": {"polynomial": [0, 1.001]}}))
    assert np.divide(capabilities(data), capabilities(searched)) == pytest.approx(1.001, abs=1e-4)
    command("log", "withdraw", 1, "--reason", "Another unit's file", "--data", data)
    assert "retention" not in " ".join(monitored(data).remarks)


def test_removed_readings_can_still_be_excluded(site):
    first = monitored(site).periods[0]
    prune(site, START + 2 * DAY - 4 * HOUR)
    act(site, actions.Exclude, start=first.start, end=first.end, reason="A valve was open")
    assert len(capabilities(site)) == 2
    act(site, actions.UndoExclusion, exclusion=1, reason="It was shut")
    assert len(capabilities(site)) == 3


def test_retention_keeps_a_baseline_so_that_an_amendment_reaches_it(site):
    first_day_as_baseline(site)
    before = capabilities(site)[0]
    prune(site, START + 2 * DAY - 4 * HOUR)
    assert JournalReader(site).first_scan(START + DAY + 1) == START + 2 * DAY - 4 * HOUR
    assert list(verify(site).problems) == []
    amend(site, document(flow={"calibration": {"polynomial": [0, 1.001]}}))
    assert monitored(site).comparisons[0].courses[0].baseline == pytest.approx(1.001 * before, rel=1e-4)


def test_constant_errors_cancel_until_an_instrument_is_recalibrated(site):
    """The flow meter's 1 % is 1 % of the capability: twice over, that is 1.44 points of 102."""
    first_day_as_baseline(site)
    change, remarks = last_change(site)
    assert (change.systematic < 0.002, remarks) == (True, "")
    act(site, ChangeInstrument, signal="flow", at=START + DAY)
    change, remarks = last_change(site)
    assert change.systematic == pytest.approx(0.0144, rel=0.03)
    assert "Recalibrated or replaced since the baseline: flow." in remarks


def test_an_error_that_is_stated_for_a_formula_is_another_once_a_channel_behind_it_is_recalibrated(tmp_path):
    written = document() | {"uncertainty": {"condensate.flow": {"systematic": "1 %rel"}}}
    written["derived"]["total"] = {"expression": "flow * 1", "unit": "kg/s"}
    written["inputs"]["condensate"]["flow"] = "@total"
    store(tmp_path, written, RAW)
    first_day_as_baseline(tmp_path)
    act(tmp_path, ChangeInstrument, signal="flow", at=START + DAY)
    assert last_change(tmp_path)[0].systematic == pytest.approx(0.0144, rel=0.03)


def with_a_later_plan(folder, written):
    store(folder, document(), RAW.between(None, START + DAY))
    store(folder, written, RAW.between(START + DAY + 1, None))
    first_day_as_baseline(folder)


@pytest.mark.parametrize(
    ("keys", "cancels"),
    [({"serial": "B7"}, False), ({"calibration": {"offset": 0.1}}, False), ({"description": "Condensate"}, True)],
)
def test_a_later_plan_tells_of_another_instrument(tmp_path, keys, cancels):
    with_a_later_plan(tmp_path, document(flow=keys))
    assert (last_change(tmp_path)[0].systematic < 0.002) == cancels


def test_a_channel_on_another_device_is_another_instrument_unless_its_serial_says_otherwise(tmp_path):
    def wired(device, **keys):
        devices = {name: {"protocol": "modbus", "url": "tcp://127.0.0.1:5020"} for name in ("logger", "control")}
        return document(flow={"device": device, "address": 0, "type": "float32", **keys}) | {"devices": devices}

    store(tmp_path, wired("logger"), RAW.between(None, START + DAY))
    store(tmp_path, wired("control"), RAW.between(START + DAY + 1, None))
    first_day_as_baseline(tmp_path)
    change, remarks = last_change(tmp_path)
    assert change.systematic == pytest.approx(0.0144, rel=0.03)
    assert "replaced since the baseline: flow." in remarks
    amend(tmp_path, wired("control", serial="B7"))
    assert last_change(tmp_path)[0].systematic < 0.002


def test_the_error_of_a_computed_heating_value_is_another_for_another_analysis(searched, tmp_path):
    instruments = Instruments(Record.of(JournalReader(searched)))
    period = SteadyPeriod(START, START + HOUR, PLAIN, {}, {})

    def error(**changes):
        written = demo_document(plant_for("hrsg"), 1502, 4840)
        turbine = written["inputs"]["gas_turbine"]
        fuel = {"kind": "gas", "flow": turbine["fuel"]["flow"], "composition": {"methane": "95 %", "ethane": "5 %"}}
        written["inputs"] = written["inputs"] | {"gas_turbine": turbine | {"fuel": fuel | changes}}
        plan = read_plan(written, "the plan", tmp_path, [])
        return instruments.errors(period, plan, ["gas_turbine.fuel.lower_heating_value"])

    assert error() == error(temperature="40 degC")
    assert error() != error(composition={"methane": "94 %", "ethane": "6 %"})


def test_periods_under_other_curves_are_left_out(tmp_path):
    written = document()
    reference = written["inputs"]["reference"]
    curves = reference["pressure_curves"] | {"z": (1.01 * np.array(reference["pressure_curves"]["z"])).tolist()}
    written["inputs"]["reference"] = reference | {"pressure_curves": curves}
    with_a_later_plan(tmp_path, written)
    change, remarks = last_change(tmp_path)
    assert change is None
    assert (
        "Left out: 2 of the periods, whose plan differs from the baseline's in reference.pressure_curves.z" in remarks
    )


def test_a_period_is_of_the_case_that_was_chosen_then(tmp_path):
    written = document() | {"cases": {"summer": {}, "dry": {"inputs": {"exhaust_steam": {"quality": 0.96}}}}}
    store(tmp_path, written, RAW.between(None, START + 2 * DAY))
    act(tmp_path, actions.ChooseCase, case="dry")
    store(tmp_path, written, RAW.between(START + 2 * DAY + 1, None))
    first_day_as_baseline(tmp_path, case="summer")
    found = monitored(tmp_path)
    assert [period.terms.case for period in found.periods] == ["summer", "summer", "dry"]
    assert (found.comparisons[0].periods, found.remarks) == (2, ["The periods of dry have no baseline."])


def test_listed_cases_are_told_apart_by_their_criteria(tmp_path):
    def case(**bound):
        return {"criteria": {"load": {"signal": "flow", "rule": "bounds", **bound}}}

    written = document() | {"cases": {"high": case(low="135 kg/s"), "low": case(high="135 kg/s")}}
    written["monitoring"]["cases"] = ["high", "low"]
    store(tmp_path, written, RAW)
    found = {(one.terms.case, one.influences["steam_flow"] > 135) for one in monitored(tmp_path).periods}
    assert found == {("high", True), ("low", False)}


@pytest.mark.slow
def test_the_report_prints_the_units_of_a_change_as_the_page_does(site, command, tmp_path):
    written = document() | {"guarantees": {"initial_temperature_difference": {"at_most": "40 delta_degC"}}}
    amend(site, written)
    first_day_as_baseline(site)
    command("report", "--data", site, "-o", tmp_path / "report.html")
    section = (tmp_path / "report.html").read_text("utf-8").split('<section id="monitoring">')[1].split("</section>")[0]
    assert "change from the baseline, Δ°C" in section
    assert "deg" not in section


def test_a_baseline_of_runs_is_their_mean_while_they_count(site):
    periods = monitored(site).periods
    for period in periods[:2]:
        act(site, actions.MarkRun, start=period.start, end=period.end)
    values = capabilities(site)
    assert act(site, ChooseBaseline).runs == [1, 2]
    assert last_change(site)[0].value == pytest.approx(values[2] - (values[0] + values[1]) / 2)
    act(site, actions.RejectRun, run=1, reason="A door was open")
    change, remarks = last_change(site)
    assert change.value == pytest.approx(values[2] - values[1])
    assert "Run 1 no longer counts" in remarks
    with pytest.raises(SteadyrunError, match="run 1 does not count"):
        act(site, ChooseBaseline, runs=[1])


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        (ChooseBaseline, {}, "no run of that test counts"),
        (ChooseBaseline, {"runs": [4]}, "there is no run 4"),
        (ChooseBaseline, {"case": "fired"}, 'there is no test of "fired"'),
        (ChooseBaseline, {"start": START}, "a start with an end"),
        (ChooseBaseline, {"start": START + DAY, "end": START}, "would end at"),
        (ChooseBaseline, {"start": START, "end": START + 9 * DAY}, "after the newest scan"),
        (ChangeInstrument, {"signal": "flwo"}, "flow"),
    ],
)
def test_what_makes_no_sense_is_refused(searched, kind, fields, cause):
    with pytest.raises(SteadyrunError, match=cause):
        act(searched, kind, **fields)


def test_a_limit_that_cannot_alert_is_a_doubt(tmp_path):
    written = document() | {"monitoring": {"limits": {"capabilty": "1 %", "corrected_pressure": "1 kg/s"}}}
    doubts = {doubt.key for doubt in read_plan(written, "the plan", tmp_path, []).doubts}
    assert {"monitoring.limits.capabilty", "monitoring.limits.corrected_pressure"} <= doubts


@pytest.mark.parametrize("method", METHODS)
def test_each_method_declares_a_load_that_its_demo_has(method, tmp_path):
    plant = plant_for(method)
    written = demo_document(plant.with_cases or plant, 1502, 4840)
    written["inputs"] = written["inputs"] | {
        key: table
        for key, table in written.get("cases", {}).get("fired", {}).get("inputs", {}).items()
        if key == "duct_burner"
    }
    inputs = read_plan(written, "the plan", tmp_path, []).method_inputs
    results = declared_results(inputs)
    declared = inputs.method.influences(inputs.inputs)
    assert "load" in {one.role for one in declared}
    assert [
        one.name
        for one in declared
        if one not in AMBIENT and one.name not in (inputs.slots if one.is_input else results)
    ] == []
