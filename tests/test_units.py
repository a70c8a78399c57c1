import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortrad.errors import InputError
from shortrad.units import CAPACITANCE, FREQUENCY, LENGTH, RESISTANCE, TIME, format_si


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (LENGTH, "2.7 mm", 0.0027),
        (LENGTH, " 4in ", 0.1016),
        (LENGTH, "35 µm", 35e-6),
        (LENGTH, "−1.5e1 CM", -0.15),
        (FREQUENCY, "300MHz", 3e8),
        (FREQUENCY, "1.001 ghz", 1_001_000_000),
        (FREQUENCY, "3e8", 3e8),
        (TIME, "33 ps", 33e-12),
        (RESISTANCE, "49.8 Ω", 49.8),
        (CAPACITANCE, "50 fF", 50e-15),
    ],
)
def test_quantities_are_rounded_once(dimension, text, value):
    assert dimension.parse(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("75", "has no unit"),
        ("75 MHz", "'MHz' is not a unit of length"),
        ("2,7 mm", "is not a length"),
        ("nan mm", "is not a length"),
        ("", "is not a length"),
        ("1e999 m", "too large"),
        ("1e99999999999 m", "too large"),
    ],
)
def test_a_bad_quantity_names_the_flag_the_cause_and_an_example(text, cause):
    with pytest.raises(InputError, match=f'^--height: .*{cause}.*like "100 mm"'):
        LENGTH.parse(text, "--height")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_written_quantities_read_back_exactly(value):
    assert LENGTH.parse(LENGTH.write(value)) == value


@given(st.text(alphabet="0123456789.,eE+- mk", max_size=12))
def test_any_text_is_a_number_or_the_product_s_own_error(text):
    try:
        assert isinstance(LENGTH.parse(text), float)
    except InputError as error:
        assert "100 mm" in str(error)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1.752e-12, "F", "1.752 pF"),
        (999.96e6, "Hz", "1 GHz"),
        (-0.025, "Ω", "-25 mΩ"),
        (0, "Hz", "0 Hz"),
    ],
)
def test_display(value, unit, text):
    assert format_si(value, unit) == text
