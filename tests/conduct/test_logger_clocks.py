"""A run says so if it rests on a logger whose clock was off."""

import pytest

from steadyrun.conduct.assessment import RunFollower
from steadyrun.core.events import ScansImported
from steadyrun.core.records import Finding
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal
from tests.conduct.site import plan_text
from tests.support.plans import at

PLAN = plan_text("""
devices.stack = { protocol = "logger", url = "mqtt://127.0.0.1", topic = "stack" }
devices.yard = { protocol = "logger", url = "mqtt://127.0.0.1", topic = "yard" }
channels.flow.device = "stack"
channels.spare = { device = "yard", unit = "K" }
""")


def clock_was_off(site, device, raised, cleared):
    book = AlertBook()
    finding = Finding("link", f"{device} clock", f"The clock of logger {device} is 40.0 s ahead of this computer's")
    events = [book.announce(at(raised), "devices", finding)]
    if cleared is not None:
        events.append(book.clear(at(cleared), ("link", finding.subject)))
    with Journal(site.folder, durable=False) as journal:
        journal.write(events=events)


def is_told(remarks):
    return any("logger stack is 40.0 s ahead" in remark for remark in remarks)


@pytest.mark.parametrize(
    ("raised", "cleared", "told"),
    [(10, None, True), (10, 210, True), (300, 320, True), (510, None, True), (10, 190, False), (900, None, False)],
)
def test_a_run_is_told_of_a_clock_that_was_off_in_its_time(site, raised, cleared, told):
    clock_was_off(site.log(plan=PLAN).mark(200), "stack", raised, cleared)
    run = site.run()
    assert (run["verdict"], is_told(run["remarks"])) == ("valid", told)


def test_a_logger_that_no_figure_rests_on_draws_no_remark(site):
    before = site.log(plan=PLAN).mark(200).run()["remarks"]
    clock_was_off(site, "yard", 10, None)
    assert site.run()["remarks"] == before


def test_a_finished_run_is_told_if_the_clock_proves_off_when_its_missed_scans_have_come(site):
    fields = {"batch": "a", "first_part": 1, "last_part": 1, "count": 0, "files": {}, "conflicts": [], "message": ""}
    period = {"start": at(300), "end": at(400), "channels": {"flow": 0}}
    site.log(plan=PLAN).mark(200)
    site.entries.append(ScansImported(at(1400), number=1, device="stack", author="steadyrun", **period, **fields))
    follower = RunFollower()
    assert not is_told(next(follower.assess(site.record)).remarks)
    clock_was_off(site, "stack", 1410, None)
    assert is_told(next(follower.assess(site.record)).remarks)
