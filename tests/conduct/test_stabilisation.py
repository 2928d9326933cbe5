"""Which readings count in the time before a run."""

from datetime import timedelta

import numpy as np
import pytest

from steadyrun.conduct.stabilisation import LeadIn
from steadyrun.core.records import Scans
from steadyrun.methods.requirements import Sampling
from steadyrun_drivers import Quality
from tests.conduct.cooler import Cooler
from tests.conduct.site import during, plan_text
from tests.support.plans import at, plan_from, scans_of

PLAN = """
scan_interval = "10 s"
window = "1 min"
conduct.stabilisation = "1 min"
channels.level = { manual = true, unit = "m" }
[criteria.level]
signal = "level"
rule = "deviation"
limit = "0.1 m"
"""


@pytest.mark.parametrize(("first", "violated"), [(Quality.GOOD, ["level"]), (Quality.HELD, [])])
def test_a_reading_by_hand_counts_if_it_was_taken_in_the_stabilisation(first, violated):
    plan = plan_from(PLAN)
    scans = scans_of(np.array([1.0, 1, 1, 2, 2, 2]), seconds=[10, 20, 30, 40, 50, 60])
    scans.quality[:, 0] = [first, Quality.HELD, Quality.HELD, Quality.GOOD, Quality.HELD, Quality.GOOD]
    lead_in = LeadIn(plan, at(60))
    lead_in.push(scans)
    assert [criterion.signal for criterion, _ in lead_in.violations(plan.stabilisation)] == violated


def test_a_held_reading_counts_where_the_code_says_how_often_it_is_read(site, monkeypatch):
    each_minute = Sampling(2, timedelta(minutes=1), "§14")
    monkeypatch.setattr(Cooler, "sampling", lambda _, key, measurement: each_minute if key == "flow" else None)
    site.log(plan=plan_text('title = "Read each minute"'), flow=during(0, 110, 110), held={"flow": 30})
    lead_in = LeadIn(site.plan, at(150))  # from 100 s, where the reading of 90 s is held
    lead_in.push(
        Scans(site.scans.times, *(part[:, lead_in.columns] for part in (site.scans.values, site.scans.quality)))
    )
    assert [criterion.signal for criterion, _ in lead_in.violations(site.plan.stabilisation)] == ["flow"]
