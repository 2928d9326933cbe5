import logging

from steadyrun.plan.loader import stored_plan
from steadyrun.runtime.service import running
from tests.support.plans import plan_from

RECORDED = '[channels]\nwater = { unit = "degC" }\n'
MANUAL = '[channels]\nwater = { unit = "degC", manual = true }\n'
CRITERION = '[criteria.steady]\nsignal = "water"\nrule = "range"\nlimit = "1 K"\n'


def test_a_doubtful_plan_loads_with_the_key_of_each_doubt():
    assert [doubt.key for doubt in plan_from(RECORDED).doubts] == ["criteria", "channels"]
    assert plan_from(MANUAL + CRITERION).doubts == ()


def test_a_stored_plan_is_not_questioned():
    plan = plan_from(RECORDED)
    assert stored_plan(plan.text, plan.interval).doubts == ()


def test_check_warns_of_a_doubt_and_succeeds(command, tmp_path):
    (tmp_path / "plan.toml").write_text(RECORDED + CRITERION)
    assert "Warning: channels: 1 without a device, first water" in command("check", tmp_path / "plan.toml")


async def test_the_service_warns_of_a_doubt_and_starts(tmp_path, caplog):
    async with running(plan_from(MANUAL), tmp_path):
        warnings = [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING]
    assert any("there are no criteria" in warning for warning in warnings)
