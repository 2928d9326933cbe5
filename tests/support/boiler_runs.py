"""The boiler's starting plan with some keys changed, and four-hour runs under it from a log sheet."""

import io
import json
from contextlib import contextmanager, redirect_stdout
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

from steadyrun.cli import main
from steadyrun.methods.boiler import METHOD
from tests.support.plans import plan_from, starting_document
from tests.support.variants import changed

START = datetime(2027, 5, 4, 6, tzinfo=UTC)
PLAN = starting_document(METHOD)
READINGS = {f"TE10{point}": 320 for point in range(1, 5)} | {f"AT10{point}": 3 for point in range(1, 5)}
READINGS |= {"air": 75, "humidity": 50, "gas_flow": 6228, "feedwater_flow": 100, "feedwater_temperature": 230}
READINGS |= {"steam_pressure": 600, "steam_temperature": 750}
_ROWS = 24  # quarters of an hour for each run: six before it, and its own
_LEAD_IN = 6


def planned(changes):
    return plan_from(tomli_w.dumps(changed(PLAN, changes)))


def steadyrun(*words):
    with redirect_stdout(io.StringIO()) as printed:
        assert main([str(word) for word in words]) == 0
    return printed.getvalue()


@contextmanager
def journal(changes=None, readings=None, runs=({},)):
    """Each run has readings of its own, and may have a `case`. A reading may be a function of the run's hour."""

    def at(row):
        return (START + row * timedelta(minutes=15)).isoformat()

    def cell(level, row):
        level = level((row - _LEAD_IN) / 4) if callable(level) else level
        return "" if level is None else f"{level * (1 + 1e-5 * (row % 3 - 1)):.6f}"  # so that none seems frozen

    common = READINGS | (readings or {})
    lines = [",".join(["time", *common])]
    for number, own in enumerate(runs):
        for row in range(_ROWS):
            cells = (cell(own.get(name, level), row) for name, level in common.items())
            lines.append(",".join([at(number * _ROWS + row), *cells]))
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "log.csv").write_text("\n".join(lines), encoding="utf-8")
        (folder / "plan.toml").write_text(tomli_w.dumps(changed(PLAN, changes)), encoding="utf-8")
        steadyrun("replay", folder / "plan.toml", folder / "log.csv", "--data", folder / "data")
        for number, own in enumerate(runs):
            first = number * _ROWS + _LEAD_IN
            case = ("--case", own["case"]) if "case" in own else ()
            steadyrun("runs", "mark", "--start", at(first), "--end", at(first + 16), *case, "--data", folder / "data")
        yield folder / "data"


def conduct(changes=None, readings=None, runs=({},)):
    """What `runs list` says of such a journal."""
    with journal(changes, readings, runs) as data:
        return json.loads(steadyrun("runs", "list", "--data", data, "--json"))
