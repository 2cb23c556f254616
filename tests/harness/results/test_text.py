import pytest

from headwater._report.plain_text import wrapped
from headwater._report.tables.text_table import number


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [(-0.001, "+.1f", "+0.0"), (1342.0, ".3g", "1,340"), (123456.0, ",.4g", "123,500"), (0.5, ".0%", "50 %")],
)
def test_numbers_have_no_negative_zero_and_no_positive_exponent(value, form, text):
    assert number(value, form) == text


def test_a_line_does_not_end_between_a_number_and_its_per_cent_sign():
    assert wrapped("It is 41 % rain.", 9) == "It is\n41 %\nrain."
