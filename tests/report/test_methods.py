"""A demo test of each method, conducted to its report."""

import math
import re
import tomllib
from functools import cache
from itertools import dropwhile, islice, takewhile

import numpy as np
import pytest

from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.logbook import read_logbook
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.journal import JournalReader
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.method import METHODS
from steadyrun.report.tables import prose
from tests.report.reading import reported

pytestmark = pytest.mark.slow

RUNS_NEEDED = {"hrsg": 2, "air_heater": 2, "acc": 6, "boiler": 2, "hrsg_profile": 2}
BROKEN_BY_THE_UPSET = {
    "hrsg": ("criteria.turbine_power", "PTC 4.4 Table 3-5.3-1"),
    "air_heater": ("criteria.steam_flow_running_mean", "PTC 4.3 Table 3-2.1-1"),
    "acc": ("criteria.wind_one_minute", "PTC 30.1 §3-8.3.2"),
    "boiler": ("criteria.steam_flow_step", "PTC 4.3 Table 3-2.1-1"),
    "hrsg_profile": ("criteria.exhaust_temperature", "PTC 4.4"),
}
reported_once = cache(reported)


@pytest.fixture(params=METHODS)
def conducted(request, demos):
    demo = demos(request.param)
    return demo, *reported_once(demo.folder)


def test_the_test_is_complete_with_the_runs_that_its_code_needs(conducted):
    demo, document, page = conducted
    needed, test = RUNS_NEEDED[demo.plant.method], document["test"]
    assert test["complete"] and test["runs"] == [1, *range(3, needed + 2)]
    assert all(run["verdict"] == "valid" for run in document["runs"] if run["number"] != 2)
    assert "The test is complete" in page.text("summary")
    assert document["scans"] == sum(run["scans"] for run in document["runs"] if run["number"] != 2)
    assert (document["start"], document["end"]) == (document["runs"][0]["start"], document["runs"][-1]["end"])
    assert {criterion["state"] for criterion in document["criteria"].values()} == {"met"}
    assert {name: one["value"] for name, one in document["results"].items()} == {
        name: one["value"] for name, one in test["results"].items()
    }


def test_results_hold_the_truth_within_their_uncertainty(conducted):
    demo, document, _ = conducted
    reader = JournalReader(demo.folder)
    estimates = assess_run(Record.of(reader), read_logbook(reader).run(1)).results.outcome.estimates
    truth = {name: estimates[name].kind.unit(demo.plan.system).from_si(one) for name, one in demo.plant.truth.items()}
    for number in document["test"]["runs"]:
        for name, true in truth.items():
            result = document["runs"][number - 1]["results"][name]
            assert abs(result["value"] - true) <= result["uncertainty"], (number, name)
    assert truth.keys() & document["results"].keys()
    for name in truth.keys() & document["results"].keys():
        result = document["results"][name]
        uncertainty = result["uncertainty"] or document["runs"][0]["results"][name]["uncertainty"]
        assert abs(result["value"] - truth[name]) <= uncertainty, name


def test_the_run_across_the_upset_is_refused_for_it(conducted):
    demo, document, page = conducted
    rule, source = BROKEN_BY_THE_UPSET[demo.plant.method]
    run = document["runs"][1]
    broken = {one["rule"]: one for one in run["broken_rules"]}
    assert run["verdict"] == "invalid" and source in broken[rule]["source"]
    assert all(name.startswith("criteria.") or name == "uncertainty_target" for name in broken)
    assert page.rows("runs", rule) == [[rule, prose(broken[rule]["message"]), broken[rule]["source"]]]
    assert page.rows("summary", "Run 2")[0][3:] == ["invalid", "none", "no"]


def test_calc_gives_the_same_figures_from_the_means_on_the_page(conducted):
    _, document, page = conducted
    for number in document["test"]["runs"]:
        text = page.files[f"run-{number}.toml"]
        assert text == document["calculations"][str(number)]
        repeated, results = calculate_document(tomllib.loads(text)).results, document["runs"][number - 1]["results"]
        assert repeated.keys() == results.keys()
        for name, result in results.items():
            assert repeated[name].value == pytest.approx(result["value"], rel=1e-7, abs=1e-7), name
            assert (repeated[name].uncertainty or 0) == pytest.approx(result["uncertainty"] or 0, rel=1e-5, abs=1e-7), (
                name
            )


def test_the_page_prints_the_figures_of_the_json(conducted):
    _, document, page = conducted
    for name, result in document["runs"][0]["results"].items():
        _, unit, value, uncertainty, *_ = page.rows("results", name)[0]
        assert unit == result["unit"]
        if uncertainty:
            assert (value, uncertainty[2:]) == figures.with_uncertainty(result["value"], result["uncertainty"])
        else:
            assert float(value) == pytest.approx(result["value"], rel=1e-5, abs=1e-7)
    for result in document["test"]["results"].values():
        ((_, _, _, value, _, guarantee, margin),) = page.rows("summary", result["title"])
        spread = result["uncertainty"] or result["effective_uncertainty"]
        last_place = 10.0 ** (math.floor(math.log10(float(f"{spread:.2g}"))) - 1)
        assert float(value) == pytest.approx(result["value"], abs=last_place / 2)
        if result["guarantee"] is not None:
            size, side = margin.split()
            assert float(guarantee) == pytest.approx(result["guarantee"])
            assert float(size) * {"better": 1, "worse": -1}[side] == pytest.approx(result["margin"], abs=last_place / 2)


def has_shares(row):
    return any(cell.endswith("%") for cell in row)


def test_the_budget_is_ranked_and_adds_up(conducted):
    _, document, page = conducted
    rows, main = page.rows("uncertainty"), document["runs"][0]["results"][next(iter(document["results"]))]
    assert rows[0][0] == "Before the test"
    _, _, systematic, random, _, total, _, effective = rows[1]
    assert float(total) == float(f"{main['uncertainty']:.2g}")
    assert float(effective) == float(f"{main['effective_uncertainty']:.2g}")
    assert float(systematic) ** 2 + 4 * float(random) ** 2 == pytest.approx(main["uncertainty"] ** 2, rel=0.02)
    ranking = takewhile(has_shares, dropwhile(lambda row: not has_shares(row), rows))
    shares = np.array([[float(cell.removesuffix(" %") or 0) for cell in row[3::3]] for row in islice(ranking, 11)])
    assert shares.sum(axis=0) == pytest.approx(100, abs=0.6)
    assert (np.diff(shares[:-1].max(axis=1)) <= 0).all()


def test_the_page_stands_alone_and_shows_the_lost_thermocouple(conducted):
    demo, _, page = conducted
    names = {tag for tag, _ in page.tags}
    assert "svg" in names and not names & {"script", "link", "img", "image", "iframe", "object", "form", "pre"}
    targets = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    links = [attributes["href"] for _, attributes in page.tags if "href" in attributes]
    assert {link for link in links if not link.startswith("data:application/toml;")} <= targets
    assert not re.search(r"url\(|@import|\bnan\b|\binf\b", page.html)
    assert f"Failed or excluded: {next(iter(demo.plan.signals.grids))}_02" in page.text("readings")
    assert tomllib.loads(page.files["plan.toml"]) == tomllib.loads(demo.plan.text)


def test_no_row_begins_with_a_bare_key(conducted):
    _, document, page = conducted
    assert re.findall(r"<tr><td>([a-z0-9_]+\.<wbr>[a-z0-9_.<>]+)</td>", page.html) == []
    assert all(page.titles[name][0].isupper() for name in document["runs"][0]["results"])


def test_numbers_and_units_are_written_as_on_the_page(demos):
    _, page = reported_once(demos("hrsg").folder)
    cells = re.findall(r'<td class="(?:n|unit|all)">([^<]*)', page.html) + re.findall(r">([-−\d.]+)</text>", page.html)
    assert [cell for cell in cells if re.search(r"(?<![.\d])\d{5}|^-\d|deg[CF]", cell)] == []
    assert "°F" in cells and any(re.fullmatch(r"5\d\d\u202f\d00", cell) for cell in cells)


def test_the_plant_is_drawn_with_the_means_of_the_newest_run_that_counts(conducted):
    demo, document, page = conducted
    number = document["test"]["runs"][-1]
    assert f"Run {number}" in page.text("diagrams")
    rows = re.findall(r'data-signal="([^"]+)">.*?class="d-figure">([^<]*)<', page.html)
    shown = {name: figure.replace("\u202f", "").replace("−", "-") for name, figure in rows}
    assert shown[next(iter(demo.plan.signals.grids))].startswith("≈"), "it has lost a thermocouple"
    reader = JournalReader(demo.folder)
    means = assess_run(Record.of(reader), read_logbook(reader).run(number)).summary.usable.mean
    channels = shown.keys() & demo.plan.signals.channels.keys()
    assert len(channels) >= 5
    for name in channels:
        assert float(shown[name].split()[0]) == pytest.approx(means[demo.plan.index[name]], rel=1e-3, abs=1e-4), name


def test_results_can_be_given_in_the_other_units(demos):
    (si, _), (us, page) = reported_once(demos("boiler").folder), reported(demos("boiler").folder, system="us")
    assert us["results"]["heat_output"]["value"] == pytest.approx(si["results"]["heat_output"]["value"] * 0.00341214163)
    assert page.rows("summary", "Heat output")[0][1] == "MMBtu/h"
    assert "calc differs" not in page.text("inputs")


def test_the_first_page_sets_the_result_as_tested_beside_the_corrected_one(demos):
    document, page = reported_once(demos("boiler").folder)
    [row] = page.rows("summary", "Corrected efficiency")
    assert float(row[2]) == pytest.approx(document["results"]["efficiency"]["value"], abs=0.01)
    assert row[2] != row[3]
