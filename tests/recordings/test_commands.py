"""`replay` and `init --from` on the samples in every form, and on public recordings."""

import pandas as pd
import pytest

from tests.support.recordings import EXAMPLES, ROWS, figures, save, save_form
from tests.support.servers import SHARED

PLAN, SAMPLE = EXAMPLES / "sample.toml", EXAMPLES / "sample.csv"
PUBLIC = {
    "coal-unit-10min.csv": {},
    "pump-loop-1s-labelled.csv": {"sep": ";"},
    "machine-temperature-5min.csv": {},
    "campbell-cr1000-toa5.dat": {"skiprows": [0, 2, 3], "na_values": ["NAN"]},
}
needs_public_data = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the public recordings are absent")


@pytest.mark.parametrize("form", ["thousands points", "workbook", "benchlink", "long by tag", "files side by side"])
def test_a_form_replays_to_the_figures_of_the_clean_file(tmp_path, command, form):
    plan = save(tmp_path, PLAN.read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-16"), "plan.toml")
    clean = command("replay", PLAN, SAMPLE, "--json")
    assert clean["stable_periods"]
    assert figures(command("replay", plan, *save_form(tmp_path, form), "--json")) == figures(clean)


def test_the_listed_plan_applies_its_calibration(command):
    signals = command("replay", EXAMPLES / "listed.toml", SAMPLE, "--json")["signals"]
    assert signals["PT201"]["max"] == pytest.approx(1820.93, abs=0.01)  # 1819.12 + 1.7 + 0.4 × 70.82 / 249.6
    assert signals["TE103"]["bad"] == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "form", ["clean", "preamble", "units in headers", "workbook", "toa5", "benchlink", "labview", "long by tag"]
)
def test_a_draft_passes_the_check_and_replays(tmp_path, command, form):
    (path,) = save_form(tmp_path, form)
    plan = save(tmp_path, command("init", "--from", path), "plan.toml")
    command("check", plan)
    signal = command("replay", plan, path, "--json")["signals"]["TE101"]
    assert signal["mean"] == pytest.approx(sum(float(row[1]) for row in ROWS) / len(ROWS))
    assert signal["unit"] == ("" if form in ("clean", "workbook", "long by tag") else "degF")


def test_a_draft_puts_a_doubt_to_its_reader(tmp_path, command):
    path = save(tmp_path, 'time,a..b,"x ""y""",=1+1,c*\n3/4/2020 8:40,1,2,3,4\n3/4/2020 8:50,1,2,3,4\n')
    draft = command("init", "--from", path)
    assert "date_order" in draft
    assert "date_order" in command("replay", save(tmp_path, draft, "plan.toml"), path, status=2)
    plan = save(tmp_path, draft.replace("[replay]", '[replay]\ndate_order = "day_first"'), "plan.toml")
    assert [signal["mean"] for signal in command("replay", plan, path, "--json")["signals"].values()] == [1, 2, 3, 4]


@pytest.mark.slow
@needs_public_data
@pytest.mark.parametrize("name", PUBLIC)
def test_public_recordings_have_the_counts_and_means_that_pandas_reads(tmp_path, command, name):
    path = SHARED / "data" / name
    plan = save(tmp_path, command("init", "--from", path), "plan.toml")
    command("check", plan)
    document, frame = command("replay", plan, path, "--json"), pd.read_csv(path, **PUBLIC[name])
    numbers = frame.select_dtypes("number")
    assert document["scans"] == len(frame)
    assert set(document["signals"]) >= set(numbers)
    for column in numbers:
        assert document["signals"][column]["count"] == numbers[column].count()
        assert document["signals"][column]["mean"] == pytest.approx(numbers[column].mean(), rel=1e-11)


@needs_public_data
def test_the_coal_units_air_heater(command):
    path = SHARED / "data" / "coal-unit-10min.csv"
    document = command("replay", EXAMPLES / "coal_air_heater.toml", path, "--json")
    frame = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%m/%d/%Y %H:%M").sort_index()
    mean = frame["2020-03-04 08:40":"2020-03-04 16:30"].mean()
    air_in = 0.75 * (2 * mean.BA2007 - mean.BA2054) + 0.25 * mean.BF2002
    air_out = 0.75 * mean.BA2004 + 0.25 * mean.BF2003
    leak = 0.4 * (2 * mean.BA2007 - mean.BA2054) + 0.6 * mean.BF2002
    undiluted = mean.BA2054 + 0.08 * 0.96 * (mean.BA2054 - leak)  # air has about 0.96 of the gas's specific heat
    drop = mean.BA2052 - undiluted
    results = {name: result["value"] for name, result in document["results"].items()}
    assert document["scans"] == 48
    assert results["a.gas_side_effectiveness"] == pytest.approx(100 * drop / (mean.BA2052 - air_in), rel=2e-3)
    assert results["a.x_ratio"] == pytest.approx(drop / (air_out - air_in), rel=2e-3)
