import io

import openpyxl
import pandas as pd
import pytest

from tests.support.recordings import EXAMPLES, figures, save, text

PLAN, SAMPLE = EXAMPLES / "sample.toml", EXAMPLES / "sample.csv"
SIGNALS = ["TE101", "TE102", "TE103", "TE104", "steam_flow", "PT201", "exhaust"]


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def export(command, data):
    return lambda *flags: pd.read_csv(io.StringIO(command("export", "--data", data, *flags)), parse_dates=["time"])


@pytest.fixture
def store(command, tmp_path, data):
    def replay(plan, rows):
        paths = save(tmp_path, plan, "plan.toml"), save(tmp_path, text(rows))
        return command("replay", *paths, "--data", data, "--json")

    return replay


def test_pandas_reads_what_replay_reported(command, data, export):
    document = command("replay", PLAN, SAMPLE, "--data", data, "--json")
    frame = export()
    assert list(frame) == ["time", *SIGNALS]
    assert frame.time[0] == pd.Timestamp("2026-03-17T16:30:00Z")
    assert frame.TE103.isna().sum() == 3
    for name in SIGNALS:
        assert frame[name].mean() == pytest.approx(document["signals"][name]["mean"], rel=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize(("plan", "flags"), [("sample.toml", []), ("listed.toml", ["--raw"])])
def test_an_export_replays_to_the_same_figures(tmp_path, command, data, name, plan, flags):
    first = command("replay", EXAMPLES / plan, SAMPLE, "--data", data, "--json")
    command("export", "--data", data, "-o", tmp_path / name, *flags)
    assert figures(command("replay", EXAMPLES / plan, tmp_path / name, "--json")) == figures(first)


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_held_readings_replay_to_the_same_figures(tmp_path, command, data, store, export, name):
    plan = 'window = "20 s"\n[channels]\na = {}\nb = {}\n[criteria.c]\nsignal = "b"\nrule = "range"\nlimit = 9'
    rows = [[f"2026-01-05 08:00:{second:02}", "a", second % 7] for second in range(50)]
    rows += [[f"2026-01-05 08:00:{second:02}.25", "b", value] for second, value in ((0, 1), (9, 2), (30, 9), (41, 3))]
    first = store(plan, [["time", "tag", "value"], *rows])
    assert (first["signals"]["b"]["count"], first["signals"]["b"]["mean"]) == (4, 3.75)
    command("export", "--data", data, "-o", tmp_path / name)
    assert figures(command("replay", tmp_path / "plan.toml", tmp_path / name, "--json")) == figures(first)
    frame = export()
    assert frame.time.dt.tz is not None
    assert frame.b[frame["b (held)"] == 0].mean() == 3.75
    assert export("--average", "1 min").b.tolist() == [3.75]


def test_converted_values_are_not_converted_again_unsaid(tmp_path, command, data, store, export):
    rows = [["time", "a"], ["2026-01-05 08:00", 215], ["2026-01-05 08:01", 32767]]
    store("[channels]\na = { scale = 0.1, no_reading = [32767] }", rows)
    assert export().a.fillna(0).tolist() == [21.5, 0]
    assert export("--raw")["a (raw)"].tolist() == [215, 32767]
    assert export("--raw", "--average", "1 h")["a (raw)"].tolist() == [215]
    command("export", "--data", data, "-o", tmp_path / "out.csv")
    assert "--raw" in " ".join(command("replay", tmp_path / "plan.toml", tmp_path / "out.csv", "--json")["warnings"])
    later = save(tmp_path, "[channels]\na = { scale = 0.2 }", "later.toml")
    assert export("--plan", later).a[0] == 43


def test_periods_runs_exclusions_and_means(command, data, export):
    command("replay", PLAN, SAMPLE, "--data", data)
    period = ("--start", "2026-03-17T11:45:10", "--end", "2026-03-17T12:15")
    whole = export(*period)
    assert (len(whole), whole.time[0]) == (180, pd.Timestamp("2026-03-17T16:45:10Z"))
    command("runs", "mark", *period, "--author", "test", "--data", data)
    pd.testing.assert_frame_equal(export("--run", 1), whole)
    means = whole.set_index("time").resample("7min", origin="start").mean().reset_index()
    pd.testing.assert_frame_equal(export("--run", 1, "--average", "7 min"), means)
    command("log", "exclude", "--channel", "PT201", *period, "--reason", "leak", "--author", "test", "--data", data)
    assert export().PT201.isna().sum() == 180
    assert export("--raw").PT201.notna().all()


def test_means_run_across_blocks_and_plans(store, export):
    store('[channels]\na = { unit = "degC" }\nb = { unit = "kg" }\nold = {}', [
        ["time", "a", "b", "old"], ["2026-01-05 08:00", 100, 1, 5],
    ])  # fmt: skip
    store('[channels]\na = { unit = "degF" }\nb = { unit = "bar" }', [["time", "a", "b"], ["2026-01-05 08:01", 200, 2]])
    frame = export().drop(columns="time").fillna(-1).round(9)
    assert frame.to_dict("list") == {"a": [212, 200], "b": [-1, 2], "b (earlier, kg)": [1, -1], "old": [5, -1]}
    assert export("--average", "1 h").a.tolist() == [pytest.approx(206)]


def test_text_that_looks_like_a_formula_stays_text(tmp_path, command, data, store):
    names = ["=1+1", "-Δp", "a,b"]
    plan = "[channels]\n" + "".join(f'"{name}" = {{ description = "=SUM(A1)" }}\n' for name in names)
    first = store(plan, [["time", *names], ["2026-01-05 08:00", -1, 2, 3]])
    for name in ("out.csv", "out.xlsx"):
        command("export", "--data", data, "-o", tmp_path / name)
        assert figures(command("replay", tmp_path / "plan.toml", tmp_path / name, "--json")) == figures(first)
    assert (tmp_path / "out.csv").read_bytes().startswith("time,'=1+1,'-Δp,\"a,b\"\n".encode("utf-8-sig"))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [cell.data_type for cell in book["Signals"][2]] == ["d", "n", "n", "n"]
    assert {cell.data_type for row in (book["Signals"][1], *book["Units"].rows) for cell in row if cell.value} == {"s"}
    assert list(pd.read_excel(tmp_path / "out.xlsx"))[1:] == names


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--run", "3"], "no run 3"),
        (["--run", "1", "--end", "2026-03-17T12:00"], "not both"),
        (["--start", "noon"], "not a time"),
        (["--start", "2026-03-18"], "the journal runs from"),
        (["--average", "5"], "needs its unit"),
        (["--average", "0 s"], "--average"),
        (["-o", "journal.db"], ".csv or .xlsx"),
    ],
)
def test_bad_requests(command, data, flags, message):
    command("replay", PLAN, SAMPLE, "--data", data)
    assert message in command("export", "--data", data, *flags, status=2)
