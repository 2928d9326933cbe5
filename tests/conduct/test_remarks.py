"""What an engineer would query is named, and what is usual is not."""

import numpy as np
import pytest

from tests.conduct.site import POINTS, every_point, plan_text


def remarks(site, length=300):
    run = site.mark(200, length=length).run()
    assert run["verdict"] == "valid"
    return " ".join(run["remarks"])


def stratified(spacing):
    return {name: 150 + spacing * place for place, name in enumerate(POINTS)}


@pytest.mark.parametrize(
    ("points", "named"),
    [
        (stratified(3), []),
        (stratified(3) | {"t5": 25}, ["t5"]),
        (stratified(3) | {"t5": 25, "t9": 26, "t2": np.nan}, ["t5", "t9"]),
        (stratified(3) | {"t5": 400}, ["t5"]),
        (stratified(3) | {"t5": 110}, []),
        (stratified(0) | {"t5": 140}, []),
        (stratified(0) | {"t5": 130}, ["t5"]),
    ],
)
def test_a_grid_point_far_from_all_the_others_is_named(site, points, named):
    said = remarks(site.log(**points))
    assert [name for name in POINTS if f"{name} reads" in said] == named


@pytest.mark.parametrize(
    ("readings", "said"),
    [
        (every_point(lambda t, usual: usual + t / 30), "outlet rises by 10 degC in 5 min"),
        (every_point(lambda t, usual: usual + t / 50), ""),
        ({"output": lambda t, usual: usual - t / 100}, "output falls by 3 kg/s in 5 min"),
        ({"output": lambda t, usual: usual - t / 150}, ""),
        ({"output": lambda t, usual: usual - t / 100 + np.where(t % 20, 1, -1)}, ""),
    ],
)
def test_a_run_that_ends_far_from_where_it_began_is_named(site, readings, said):
    assert remarks(site.log(**readings)) == (said and f"The run ends far from where it began: {said}.")


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("calibration = { indicated = [0, 90], actual = [0, 90] }", "outside the range"),
        ("calibration = { indicated = [110, 190], actual = [110, 190] }", "outside the range"),
        ("calibration = { indicated = [0, 190], actual = [0, 190] }", ""),
        ("calibration_due = 2027-02-28", "overdue"),
        ("calibration_due = 2027-03-01", ""),
    ],
)
def test_a_calibration_that_does_not_cover_the_run_is_named(site, more, named):
    said = remarks(site.log(plan=plan_text(f"channels.flow.{more}")))
    assert (named in said and "flow" in said) if named else said == ""


@pytest.mark.parametrize(("length", "is_named"), [(600, False), (610, True)])
def test_a_run_longer_than_advised_is_named(site, length, is_named):
    assert ("longer than the 10 min advised" in remarks(site.log(), length)) == is_named


@pytest.mark.parametrize(("unit", "advice"), [("mPa", "MPa"), ("mW", "MW"), ("MPa", None), ("mPa*s", None)])
def test_a_thousandth_where_a_plant_has_millions_is_named_by_check_and_with_the_run(site, unit, advice):
    site.log(plan=plan_text(f'channels.spare.unit = "{unit}"'))
    for said in (remarks(site), " ".join(map(str, site.plan.doubts))):
        assert ("channels.spare.unit" in said) == (f"For a million, write {advice}" in said) == bool(advice)
