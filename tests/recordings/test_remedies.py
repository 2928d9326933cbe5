"""Every setting that a message offers is followed, and must end that message."""

import json
import re

import pytest

from steadyrun.cli import main
from steadyrun.core.events import UnitConflict
from steadyrun.journal import JournalReader
from steadyrun.plan.loader import load_plan
from steadyrun.plan.recorded_channels import settles
from tests.support.recordings import save, workbook

OFFER = re.compile(r'\b((?:replay|channels\.a)\.\w+ = (?:"[^"]*"|\[[^\]]*\]|\d[\d:T-]*\d|true))')
PLAN = 'timezone = "America/Chicago"\nchannels.a.unit = "degF"\n'


def rows(header, *lines):
    """A # in a line stands for a time, ten seconds after the line before."""
    return "".join(
        line.replace("#", f"2026-07-14 09:00:{row - 1}0") + "\n" for row, line in enumerate([header, *lines])
    )


CASES = {
    "day or the month first": rows("time,a", "3/4/2026 8:40,1", "3/4/2026 8:50,2"),
    "as dates with points are": rows("time,a", "3.4.2026 8:40,1", "3.4.2026 8:50,2"),
    "if it has the year first": rows("time,a", "26-07-14 8:40,1", "26-07-14 8:50,2"),
    "name the decimal mark": rows("time\ta", "#\t1,234", "#\t1,236"),
    "taken as a decimal mark": rows("time;a", "#;1,234", "#;1,236"),
    "but earlier numbers have": rows("time;a", "#;1.5", "#;2,5"),
    "of an unknown kind": rows("time,a", "0,1", "1,2"),
    "taken as seconds": rows("Start,2026-07-14 09:00\ntime,a", "0,1", "1,2", "2,3", "3,4"),
    "has no dates": rows("time (s),a", "0,1", "1,2"),
    "does not exist": rows("time,a", "2026-03-08 01:30,1", "2026-03-08 02:30,2"),
    "may be an hour off": rows("time,a", "2026-11-01 00:30,1", "2026-11-01 01:30,2", "2026-11-01 02:30,2"),
    "not a name of the time zone": rows("time,a", "# BRT,1", "# BRT,2"),
    "not clear and was not used": rows("time (IST),a", "#,1", "#,2"),
    "standard time, in summer": rows("time (CST),a", "#,1", "#,2"),
    "look of a time": rows("time,a,Received", "#,1,#", "#,2,#"),
    "look of a status": rows("time,a,b,Flag", "#,1,1,0", "#,2,2,3"),
    "Its readings were kept": rows("time,a,a status", "#,1,0", "#,2,3", "#,2,0"),
    "may mean good or bad": rows("time,tag,value,status", "#,a,1,0", "#,a,2,3", "#,a,2,0"),
    "name the column of their values": rows("time,tag,low,high", "#,a,1,2", "#,a,2,3"),
    "keeps one": rows("time,a", "#,1", "2026-07-14 09:00:00,2", "#,3"),
    "marks a failed sensor": rows("time,a", "#,1", "#,-9999"),
    "once too often": rows("time,a", "#Z,1", "#Z,2"),
    "unit clash": rows("time,a (°C)", "#,1", "#,2"),
    'in "degC"': rows("time,a", "#,1 °F", "#,2 °C"),
    'in "bar"': rows("time,a [bar]", "#,1", "#,2"),
    "chooses another": workbook(*[[["time", "a"], ["2026-07-14 09:00", 1]]] * 2),
}


@pytest.mark.parametrize("complaint", CASES)
def test_each_remedy_works(tmp_path, capsys, complaint):
    path = save(tmp_path, CASES[complaint])
    plan = PLAN + "channels.a.scale = 2\n" * (complaint == "once too often")

    def replay(plan):
        status = main(["replay", str(save(tmp_path, plan, "plan.toml")), str(path), "--json"])
        printed = capsys.readouterr()
        return status, [printed.err] if status else json.loads(printed.out)["warnings"]

    (message,) = [message for message in replay(plan)[1] if complaint in message]
    offers = OFFER.findall(message)
    assert offers
    for offer in offers:
        key = offer.partition("=")[0]
        status, after = replay("".join(line for line in plan.splitlines(True) if not line.startswith(key)) + offer)
        assert status == 0, (offer, after)
        assert [one for one in after if complaint in one or "no effect" in one] == [], offer


def test_the_files_unit_can_hold(tmp_path, command):
    path = save(tmp_path, rows("time,a (°C)", "#,0", "#,100", "#,-999"))
    plan = save(tmp_path, PLAN + 'channels.a.unit_holds = "file"\nchannels.a.no_reading = [-999]', "plan.toml")
    signal = command("replay", plan, path, "--json")["signals"]["a"]
    assert (signal["count"], signal["min"], signal["max"]) == (2, pytest.approx(32), pytest.approx(212))


@pytest.mark.parametrize("lines", [("time,a (°C)", "#,1", "#,2"), ("time,a", "#,1 °C", "#,2 °C")])
def test_a_clash_is_in_the_journal_until_a_plan_settles_it(tmp_path, command, lines):
    def plan(text):
        return save(tmp_path, text, "plan.toml")

    command("replay", plan(PLAN), save(tmp_path, rows(*lines)), "--data", tmp_path / "data")
    with JournalReader(tmp_path / "data") as journal:
        (conflict,) = journal.events(UnitConflict)
    assert (conflict.channel, conflict.stated_unit, conflict.end - conflict.start) == ("a", "degC", 10_000_000)
    verdicts = {
        PLAN: False,
        PLAN.replace("degF", "K"): False,
        PLAN + 'channels.a.unit_holds = "file"': False,
        PLAN.replace("degF", "°C"): True,
        PLAN + 'channels.a.unit_holds = "plan"': True,
        PLAN + "channels.a.scale = 1.8\nchannels.a.offset = 32": True,
    }
    assert {text: settles(load_plan(plan(text)), conflict) for text in verdicts} == verdicts
