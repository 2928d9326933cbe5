"""`runs find` finds as many runs as fit, on the days needed, and of those the calmest."""

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.search import find_runs, runs_needed
from steadyrun.core.records import SECOND
from tests.conduct.site import DAY, during, every_point, plan_text
from tests.support.plans import at


def starts(site, count, counted=()):
    found = find_runs(site.record, site.plan, count, 300 * SECOND, counted)
    assert {each.verdict for each in found} <= {"valid"}
    return [(each.run.start - at(0)) // SECOND for each in found]


def rippling(size, calm_from, calm_to):
    return lambda t, usual: usual + np.where((t < calm_from) | (t > calm_to), np.where(t % 20, size, -size), 0)


def test_the_calmest_period_comes_first_but_never_at_the_cost_of_a_run(site):
    site.log(0, 660, flow=rippling(1, 200, 500))
    assert starts(site, 1) == [200]
    assert sorted(starts(site, 2)) == sorted(starts(site, 3)) == [60, 360]


def test_runs_keep_clear_of_upsets_pauses_and_the_waits_after_them(site):
    site.log(0, 1690, flow=during(370, 370, 110), lost=range(800, 1030))
    assert sorted(starts(site, 5)) == [60, 490, 1090, 1390]


@pytest.mark.slow
def test_a_run_is_found_right_beside_periods_that_another_rule_voids(site):
    site.log(0, 1000, **every_point(lambda t, usual: np.where((t < 330) | (t > 570), np.nan, usual)))
    assert starts(site, 2) in ([290], [300], [310])


def test_standing_runs_are_left_alone_and_rejected_ones_are_not(site):
    assert starts(site.log(0, 660).mark(60), 2) == [360]
    assert len(starts(site.act(actions.RejectRun, run=1, reason="No witness"), 2)) == 2


def test_runs_are_spread_over_the_days_that_are_needed(site):
    plan = plan_text("conduct.days = 2")
    site.log(0, 1000, plan).log(DAY, DAY + 400, plan, flow=rippling(1, 0, 0))
    assert sorted(start // DAY for start in starts(site, 2)) == [0, 1]
    assert [start // DAY for start in starts(site.mark(60), 1, [(at(60), at(360))])] == [1]


def test_scans_under_another_guarantee_are_not_searched(site):
    site.log(0, 700).log(DAY, DAY + 360, plan_text('inputs.reference.capacity = "50 kg/s"'))
    assert starts(site, 3) == [DAY + 60]


def test_a_waived_rule_stands_in_no_runs_way(site):
    waivers = 'conduct.waivers = { stabilisation = "Agreed", after_upset = "Agreed", "criteria.flow" = "Agreed" }'
    assert sorted(starts(site.log(0, 600, plan_text(waivers), flow=rippling(3, 0, 0)), 3)) == [0, 300]


@pytest.mark.parametrize(("days_of_runs", "needed"), [((), 3), ((0,), 2), ((0, 0, 0), 1), ((0, 0, 1), 3)])
def test_by_default_it_looks_for_what_the_test_still_needs(site, days_of_runs, needed):
    site.log(0, 100, plan_text("conduct = { runs = 3, days = 2 }"))
    assert runs_needed(site.plan, [(at(day * DAY), at(day * DAY + 300)) for day in days_of_runs]) == needed
