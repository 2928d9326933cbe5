"""While an agreed `pause` signal is on, as when an air heater's seals move, no reading counts: live or stored."""

import pytest

from steadyrun.conduct.search import find_runs
from steadyrun.core.records import SECOND
from steadyrun.engine.observations import window_results
from tests.conduct.site import during, plan_text, rules
from tests.support.plans import at, engine_for

PAUSING = plan_text('channels.seals = {}\nconduct.pause = "seals"')


def seals_move(site, first, last, plan=PAUSING, end=1500):
    """The flow is far off meanwhile."""
    return site.log(0, end, plan, seals=lambda t, _: (t >= first) & (t <= last), flow=during(first, last, 130))


@pytest.mark.parametrize("scans_at_once", [1, 50])
def test_the_live_window_is_stable_through_a_pause_and_its_results_leave_it_out(site, scans_at_once):
    seals_move(site, 300, 330, end=490)
    engine = engine_for(site.plan)
    for first in range(0, 50, scans_at_once):
        advance = engine.advance(site.scans[first : first + scans_at_once])
        assert not [event for event in advance.events if event.time >= at(300)]
    snapshot = engine_for(site.plan).advance(site.scans.between(None, at(330))).snapshot
    assert snapshot.state == "stable"
    assert window_results(site.plan, snapshot.window).inputs.flow == pytest.approx(100)


def test_a_window_that_is_all_pause_is_not_stable(site):
    snapshot = engine_for(seals_move(site, 300, 400).plan).advance(site.scans.between(None, at(400))).snapshot
    assert snapshot.state == "unknown"
    assert window_results(site.plan, snapshot.window) is None
    assert site.outlook(400) is not None


@pytest.mark.parametrize(("plan", "broken"), [(PAUSING, set()), (plan_text("channels.seals = {}"), {"stabilisation"})])
def test_a_pause_is_no_upset_in_the_stabilisation(site, plan, broken):
    seals_move(site, 560, 580, plan).mark(600)
    assert set(rules(site.run()["broken_rules"])) == broken
    assert bool(site.outlook(600).blockers) == bool(broken)


def test_a_run_that_is_found_is_longer_by_its_pause(site):
    seals_move(site, 200, 260, end=430)
    [found] = find_runs(site.record, site.plan, 1, 300 * SECOND)
    assert (found.run.start, found.run.end, found.verdict) == (at(60), at(430), "valid")
