import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.core import figures
from steadyrun.core.records import SECOND
from steadyrun.core.units import UnitError, kinds, parse_quantity, parse_unit, unit_or_label


@pytest.mark.parametrize(
    ("text", "si"),
    [
        ("212 °F", 373.15),
        ("212 DEG F", 373.15),
        ("100degC", 373.15),
        ("3600 lbm/hr", 0.45359237),
        ("3.6 KLB/HR", 0.45359237),
        ("3.6 t/h", 1),
        ("1 in H2O", 249.089),
        ("1 IN WC", 249.089),
        ("1 mmH2O", 9.80665),
        ("1 IN HG", 3386.39),
        ("1 psia", 6894.757293168),
        ("1 Btu/lb", 2326),
        ("1 Btu/(lb·°F)", 4186.8),
        ("1 Btu/h/ft2/degF", 5.678263341),
        ("1 W/m²K", 1),
        ("1 MMBtu/h", 293071.0701722),
        ("1 mph", 0.44704),
        ("1 MW", 1e6),
        ("1 mW", 1e-3),
        ("1 mw", 1e6),
        ("3.6 Mg/h", 1),
        ("1 MG/L", 1e-3),
        ("1 mPa·s", 1e-3),
        ("1 mpa", 1e6),
        ("1 MPA", 1e6),
        ("1 mS/cm", 0.1),
        ("1 µS/cm", 1e-4),
        ("5 %", 0.05),
        ("−1.5e3 K", -1500),
    ],
)
def test_what_people_type(text, si):
    quantity = parse_quantity(text)
    assert quantity.unit.to_si(quantity.value) == pytest.approx(si, rel=1e-10)


def test_millisiemens_are_no_time_unless_one_is_needed():
    assert parse_unit("mS").dimension != parse_unit("MS").dimension == parse_unit("s").dimension
    assert kinds.DURATION.to_si(parse_quantity("500 mS")) == 0.5


def test_a_difference_ignores_the_zero_of_its_unit():
    assert kinds.TEMPERATURE_DIFFERENCE.to_si(parse_quantity("9 degF")) == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "kind", "advice"),
    [
        ("1,5 bar", kinds.PRESSURE, "separator"),
        ("1 500 kg/s", kinds.MASS_FLOW, "separator"),
        ("5 MBtu/h", kinds.HEAT_FLOW, "thousand"),
        ("5 TPH", kinds.MASS_FLOW, "short_ton"),
        ("5 pisg", kinds.PRESSURE, "psig"),
        ("5 psia", kinds.TEMPERATURE, "degC"),
        ("5 delta_degC", kinds.TEMPERATURE, "not a unit of temperature"),
        (55, kinds.PERCENT, "needs its unit"),
        (0, kinds.TEMPERATURE, "needs its unit"),
        ("nan K", kinds.TEMPERATURE, "finite"),
        ("1e999 K", kinds.TEMPERATURE, "finite"),
        ("2 %rel", kinds.PERCENT, "share"),
        (True, kinds.NUMBER, "expected a number"),
    ],
)
def test_an_ambiguous_or_wrong_quantity_is_refused_with_advice(text, kind, advice):
    with pytest.raises(UnitError, match=advice):
        kind.to_si(parse_quantity(text))


@given(st.text(alphabet="kgmsKWhft23/*·-() °F%", max_size=12))
def test_any_text_is_a_label_or_a_unit_whose_name_reads_back(text):
    unit = unit_or_label(text)
    if unit.datum == "label":
        assert unit.name == text
    else:
        again = parse_unit(unit.name)
        assert (again.dimension, again.factor) == (unit.dimension, pytest.approx(unit.factor))


def test_figures_for_people():
    assert [figures.number(value) for value in (1200000.4, 0.012125, -0.0, 3e-9, None)] == [
        "1200000",
        "0.012125",
        "0",
        "3e-09",
        "-",
    ]
    assert figures.with_uncertainty(88.91437, 0.14421) == ("88.91", "0.14")
    assert [figures.duration(round(seconds * SECOND)) for seconds in (0.25, 90, 3600, 3605, 90000)] == [
        "0.25 s",
        "1 min 30 s",
        "1 h",
        "1 h",
        "1 d 1 h",
    ]
