import numpy as np
import pytest

from steadyrun.core import readings
from steadyrun_drivers import Quality as Q

EVERY = np.array(list(Q), np.uint8)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (readings.is_usable, {Q.GOOD, Q.HELD, Q.ESTIMATED, Q.ESTIMATED_HELD}),
        (readings.is_new, {Q.GOOD, Q.ESTIMATED}),
        (readings.is_held, {Q.HELD, Q.ESTIMATED_HELD}),
        (readings.is_estimated, {Q.ESTIMATED, Q.ESTIMATED_HELD}),
        (readings.has_failed, {code for code in Q if code >= Q.NO_DATA} - {Q.EXCLUDED}),
    ],
)
def test_each_question_picks_just_its_own_codes(question, answer):
    assert set(EVERY[question(EVERY)].tolist()) == answer


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ([Q.HELD, Q.GOOD], Q.GOOD),
        ([Q.HELD, Q.HELD], Q.HELD),
        ([Q.ESTIMATED_HELD, Q.HELD], Q.ESTIMATED_HELD),
        ([Q.ESTIMATED_HELD, Q.GOOD], Q.ESTIMATED),
        ([Q.ESTIMATED, Q.HELD], Q.ESTIMATED),
        ([Q.EXCLUDED, Q.GOOD], Q.EXCLUDED),
        ([Q.EXCLUDED, Q.TIMEOUT], Q.BAD_INPUT),
    ],
)
def test_new_estimated_and_excluded_are_inherited_each_by_itself(inputs, expected):
    assert readings.inherited(np.array([inputs], np.uint8)).tolist() == [expected]
