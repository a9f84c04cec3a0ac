import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sirtui.errors import InputError
from sirtui.numerals import Range, compact, exact, exact_percent, parse_value, people, percent, significant

READINGS = {"1e6": 1e6, "1_000_000": 1e6, "1,000,000": 1e6, "1.000.000": 1e6, "1 000": 1000, "1'000": 1000}
READINGS |= {"67M": 67e6, "250k": 250e3, "1.5 M": 1.5e6, "33.3%": 0.333, "1/7": 1 / 7, "0,3": 0.3, "0,125": 0.125}
READINGS |= {"1,234.5": 1234.5, "1.234,5": 1234.5, ".5": 0.5, "5.": 5, "−2": -2, "1/1,000": 0.001}
READINGS |= {"2..3": Range(2, 3), "2..2": 2, "20..30%": Range(0.2, 0.3), "0..5k": Range(0, 5000)}


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("text", READINGS)
def test_numbers_as_people_write_them(text, whole):
    assert parse_value(text, whole=whole) == READINGS[text]


def test_one_mark_before_three_digits_depends_on_what_is_counted():
    assert (parse_value("1,500", whole=True), parse_value("1.500")) == (1500, 1.5)
    for text, whole in (("1,500", False), ("1.500", True)):
        with pytest.raises(InputError, match=r"could mean 1500 or 1\.5\."):
            parse_value(text, whole=whole)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "not a number") for text in ("", "nan", "inf", "1e", "1,2,3", "0x10", "1 2", "٣", "9" * 10_000)),
        ("5m", "millions or thousandths"),
        ("1/0", "divides by zero"),
        ("1e400", "too large"),
        ("3..2", "backwards"),
        ("2..", "both ends"),
        ("2..5k", "Give both ends their unit"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_value(text)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(-1e300, 1e300) | st.integers(0, 10**6).map(lambda n: n / 1000), st.booleans())
def test_exact_text_reads_back(value, whole):
    assert parse_value(exact(value), whole=whole) == value
    assert parse_value(exact_percent(value), whole=whole) == value


def test_numbers_as_people_read_them():
    assert [significant(v) for v in (0, 0.30004, 1234.5, 99.96, 1.5e-7)] == ["0", "0.3", "1,234", "100", "1.5e-7"]
    assert [compact(v) for v in (2500, 250e3, 999_999, 1.5e9)] == ["2,500", "250k", "1M", "1.5B"]
    assert [people(v) for v in (0.01234, 2.55555, 300.8, 67e6)] == ["0.0123", "2.6", "301", "67M"]
    assert [percent(v) for v in (0, 1e-5, 0.9406, 0.99999, 1)] == ["0.0%", "0.001%", "94.1%", ">99.9%", "100.0%"]


def test_a_compact_number_never_has_an_exponent():
    assert [compact(170_000, digits) for digits in (1, 2, 3)] == ["200k", "170k", "170k"]
