from datetime import UTC, date, datetime

import numpy as np
import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, Scans, from_datetime
from steadyrun_drivers import Quality as Q
from tests.support.signals import pipeline_of, scans_of

NAN = np.nan


def check(channel, raw, values, quality=None, given=0, tolerance=1e-9):
    scans = pipeline_of({"x": channel}).convert(scans_of(raw, given))
    assert scans.values[:, 0] == pytest.approx(values, abs=tolerance, nan_ok=True)
    assert scans.quality[:, 0].tolist() == (quality or [Q.GOOD] * len(raw))


def test_a_reserved_number_is_compared_before_scaling():
    channel = {"scale": 0.1, "offset": 1, "no_reading": [32767, -32768]}
    check(channel, [32767, -32768, 327660], [NAN, NAN, 32767], [Q.NO_READING, Q.NO_READING, Q.GOOD])


def test_a_reserved_number_is_known_as_a_float32_sends_it():
    check({"no_reading": -999.9}, [np.float32(-999.9), -999.9, -999], [NAN, NAN, -999], [Q.NO_READING] * 2 + [Q.GOOD])


def test_valid_is_inclusive_and_in_engineering_units():
    check({"scale": 0.1, "valid": [0, 0.3]}, [0, 3, 4, -1], [0, 0.3, NAN, NAN], [0, 0, Q.OUT_OF_RANGE, Q.OUT_OF_RANGE])


def test_raw_quality_passes_through_and_raw_scans_are_left_alone():
    given = [Q.HELD, Q.TIMEOUT, Q.EXCLUDED, Q.GOOD, Q.GOOD]
    raw = scans_of([1, 9, 2, np.inf, 1e308], given)
    scans = pipeline_of({"x": {"scale": 10, "no_reading": [9]}}).convert(raw)
    assert scans.quality[:, 0].tolist() == [Q.HELD, Q.TIMEOUT, Q.EXCLUDED, Q.NOT_A_NUMBER, Q.OUT_OF_RANGE]
    assert scans.values[:, 0] == pytest.approx([10, NAN, NAN, NAN, NAN], nan_ok=True)
    assert raw.values[:, 0].tolist() == [1, 9, 2, np.inf, 1e308]
    assert raw.quality[:, 0].tolist() == given


def test_a_current_loop_has_the_levels_of_namur_ne_43():
    channel = {"transmitter": {"range": [-50, 350]}}
    check(channel, [4, 12, 20, 3.9, 20.4], [-50, 150, 350, -52.5, 360])
    check(channel, [0, np.float32(3.6), 21, 22], [NAN] * 4, [Q.SENSOR_FAILED] * 4)
    check(channel, [3.7, 3.8, 20.5, 20.9], [NAN] * 4, [Q.OUT_OF_RANGE] * 4)


def test_only_a_live_zero_voltage_can_signal_a_failure():
    check({"transmitter": {"output": [1, 5], "range": [0, 8]}}, [3, 0], [4, NAN], [Q.GOOD, Q.SENSOR_FAILED])
    check({"transmitter": {"output": [0, 10], "range": [0, 8]}}, [0, 12], [0, NAN], [Q.GOOD, Q.OUT_OF_RANGE])


def test_a_square_root_is_extracted_or_undone():
    check({"transmitter": {"range": [0, 100], "apply": "square_root"}}, [8, 3.95], [50, 0])
    check({"transmitter": {"range": [0, 100], "apply": "square"}}, [12, 3.95], [25, 0])


def test_a_thermocouple_takes_its_cold_junction_from_an_rtd():
    channels = {
        "TE": {"unit": "degF", "scale": 1000, "thermocouple": {"type": "K", "cold_junction": "@CJ"}},
        "ice": {"unit": "K", "thermocouple": {"type": "K", "cold_junction": "32 degF"}},
        "CJ": {"unit": "degF", "rtd": {"r0": 100}},
    }
    volts = (20.644 - 1.000) / 1000  # 500 and 25 degC
    scans = pipeline_of(channels).convert(scans_of([[volts, 4.096, 109.735], [volts, 99, 1e6]]))
    assert scans.values[0] == pytest.approx([932, 373.15, 77], abs=0.03)
    assert scans.quality[1].tolist() == [Q.BAD_INPUT, Q.OUT_OF_RANGE, Q.OUT_OF_RANGE]


def test_calibration_by_offset_and_polynomial():
    channels = {"a": {"calibration": {"offset": -0.3}}, "b": {"calibration": {"polynomial": [1, 2, 3]}}}
    assert pipeline_of(channels).convert(scans_of([[10, 10]])).values[0] == pytest.approx([9.7, 321])


def test_a_table_corrects_on_the_indicated_value_and_says_when_it_is_left():
    pipeline = pipeline_of({"x": {"calibration": {"indicated": [200, 100], "actual": [197, 101]}}})
    assert pipeline.convert(scans_of([125, 300])).values[:, 0] == pytest.approx([125, 297])
    assert [(found.kind, found.subject) for found in pipeline.log.latest()] == [("calibration_range", "x")]
    pipeline.convert(scans_of([150], start=2))
    assert pipeline.log.latest() == []


def test_drift_checks_give_the_oxygen_example_of_ptc_4_3():
    def at(hour, minute):
        return datetime(2027, 3, 1, hour, minute, tzinfo=UTC)

    readings = {at(10, 0): [0.2, 5.1, 10.4], at(6, 30): [0.0, 4.8, 10.1], at(11, 30): [0.4, 5.2, 10.3]}
    checks = [{"time": time, "indicated": seen, "actual": [0.1, 5, 10]} for time, seen in readings.items()]
    times = np.array([from_datetime(at(*time)) for time in [(6, 0), (8, 35), (10, 45), (12, 0), (12, 1)]])
    raw = scans_of([4.8, 4.6, 5.2, 5.2, 25])
    scans = pipeline_of({"O2": {"unit": "%", "drift_checks": checks, "full_scale": 25}}).convert(
        Scans(times, raw.values, raw.quality)
    )
    assert round(scans.values[1, 0], 2) == 4.62
    between = 5.2 + (-0.1 - 0.3 * 0.1 / 5.3 - 0.2) / 2
    assert scans.values[[0, 2, 3], 0] == pytest.approx([5, between, 5])
    assert scans.quality[4, 0] == Q.OUT_OF_RANGE


def test_a_water_leg_above_the_transmitter_is_subtracted():
    check({"unit": "kPag", "water_leg": {"height": "10 m"}}, [200], [200 - 97.895], tolerance=0.005)
    check({"unit": "kPa_vacuum", "water_leg": {"height": "1 m"}}, [50], [50 + 9.789], tolerance=0.001)
    check({"unit": "MPa", "water_leg": {"height": "-10 m"}}, [20], [20 + 1007.1 * 98.0665e-6], tolerance=2e-5)


def test_a_total_runs_on_through_roll_over_and_bad_readings():
    channel = {"unit": "t", "counter": {"per_count": "100 kg", "rollover": 1000}}
    given = [0, 0, Q.TIMEOUT, 0, Q.HELD]
    check(channel, [990, 5, 0, 25, 25], [99, 100.5, NAN, 102.5, 102.5], given, given)


def test_neither_a_reset_nor_a_glitch_adds_to_a_total():
    channel = {"unit": "kg", "counter": {"per_count": "1 kg", "rollover": 65536}}
    check(channel, [1000, 0, 3], [1000, NAN, 1003], [0, Q.OUT_OF_RANGE, 0])
    check(channel, [1000, 0, 1004], [1000, NAN, 1004], [0, Q.OUT_OF_RANGE, 0])


def test_a_rate_is_formed_between_new_readings_of_a_signed_counter():
    channel = {"unit": "kg/min", "counter": {"per_count": "0.5 kg", "rollover": 65536}}
    given = [0, Q.HELD, 0, Q.HELD, Q.TIMEOUT, 0, 0]
    quality = [Q.NO_DATA, Q.NO_DATA, 0, Q.HELD, Q.TIMEOUT, Q.NO_DATA, 0]
    check(channel, [32766, 32766, -32766, -32766, 0, 7, 8], [NAN, NAN, 60, 60, NAN, NAN, 30], quality, given)


def test_no_rate_is_formed_across_a_pause_in_the_scans():
    pipeline = pipeline_of({"x": {"unit": "Hz", "counter": {"per_count": "1", "rollover": 256}}})
    assert pipeline.convert(scans_of([1, 5])).values[1, 0] == 4
    assert pipeline.convert(scans_of([9], start=600)).quality[0, 0] == Q.NO_DATA


def test_a_manual_reading_is_new_once_then_held_then_stale():
    pipeline = pipeline_of({"x": {"manual": True, "max_age": "2 s", "calibration": {"offset": 0.5}}})
    for second, value in [(5, 7.0), (0.5, 1.0), (5, 2.0)]:
        pipeline.enter("x", int(second * SECOND), value)
    scans = pipeline.convert(scans_of([NAN] * 8, [Q.NO_DATA] * 7 + [Q.EXCLUDED]))
    assert scans.quality[:, 0].tolist() == [Q.NO_DATA, 0, Q.HELD, Q.STALE, Q.STALE, 0, Q.HELD, Q.EXCLUDED]
    assert scans.values[:, 0] == pytest.approx([NAN, 1.5, 1.5, NAN, NAN, 2.5, 2.5, NAN], nan_ok=True)
    pipeline.enter("x", 7 * SECOND, 3.0)
    assert pipeline.convert(scans_of([NAN] * 2, Q.NO_DATA, start=8)).quality[:, 0].tolist() == [0, Q.HELD]


def test_only_a_manual_channel_takes_entries():
    with pytest.raises(SteadyrunError, match='did you mean "barometer"'):
        pipeline_of({"barometer": {"manual": True}}).enter("barometr", 0, 1.0)


def test_a_devices_held_value_has_an_age_limit():
    check({"max_age": "2 s"}, [1] * 5, [1, 1, 1, NAN, 1], [0, 1, 1, Q.STALE, 0], [0, 1, 1, 1, 0])


def test_a_calibration_is_overdue_from_the_day_after_its_date():
    pipeline = pipeline_of({"x": {"calibration_due": date(1970, 1, 2), "serial": "A-17"}})
    pipeline.convert(scans_of([1], start=2 * 86400 - 1))
    assert pipeline.log.latest() == []
    pipeline.convert(scans_of([1], start=2 * 86400))
    assert [(found.kind, found.subject) for found in pipeline.log.latest()] == [("calibration_due", "x")]
