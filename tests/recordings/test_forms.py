"""The sample recording gives the same scans in every form in which it can be saved."""

from datetime import datetime

import numpy as np
import pytest

from steadyrun.core.records import SECOND, from_datetime
from steadyrun_drivers import Quality
from tests.support.recordings import CHICAGO, FORMS, HEADER, ROWS, read, save_form

TIMES = [from_datetime(datetime.fromisoformat(row[0]).replace(tzinfo=CHICAGO)) for row in ROWS]
VALUES = np.array([[cell.replace("Bad Input", "nan") for cell in row[1:]] for row in ROWS], float)
UNITS = dict(zip(HEADER[1:], ["degF"] * 4 + ["klb/h", "psia"], strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_the_sample_survives(tmp_path, form):
    result = read(save_form(tmp_path, form), HEADER[1:], CHICAGO, UNITS)
    assert result.times.tolist() == TIMES
    np.testing.assert_array_equal(np.where(result.quality == Quality.GOOD, result.values, np.nan), VALUES)
    assert result.interval == 10 * SECOND
    assert "3 bad readings" in result.warnings
    assert "clash" not in result.account


@pytest.mark.parametrize("form", ["windows-1252", "units in headers", "toa5", "benchlink", "labview", "descriptions"])
def test_a_unit_that_clashes_with_the_plan_is_reported(tmp_path, form):
    result = read(save_form(tmp_path, form), HEADER[1:], CHICAGO, UNITS | {"TE102": "degC", "PT201": "psig"})
    assert 'channels.TE102.unit = "degF"' in result.warnings
    assert 'channels.PT201.unit = "psia"' in result.warnings
    assert result.warnings.count("clash") == 2
