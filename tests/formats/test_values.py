from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.dates import read_dates
from formats.errors import InputError
from formats.numbers import read_numbers


def read(reader, *cells, setting=None):
    return reader(cells, "Column", [("a.csv", row + 2) for row in range(len(cells))], setting)


@pytest.mark.parametrize(
    "cell",
    "2024-03-31;31.03.2024;31/3/24;3/31/2024;45382;20240331;31-Mar-24;31MAR2024;31. März 2024;March 31st, 2024;"  # noqa: SIM905
    "Sun, 31 Mar 2024 00:00:00 GMT;31 de marzo de 2024;/Date(1711843200000)/;2024-03-31T00:00:00.000+02:00;"
    "3/31/2024 12:00 AM;31.03.2024\xa000:00 Uhr;Mar 31 2024".split(";"),
)
def test_spellings_of_a_date(cell):
    assert read(read_dates, cell, "00.00.0000", "") == [datetime(2024, 3, 31), None, None]


def test_the_column_decides_the_order():
    assert read(read_dates, "03/04/2024", "03/14/2024")[0].month == 3
    assert read(read_dates, "03/04/2024", setting="day-first")[0].month == 4
    with pytest.raises(InputError, match=r"row 2.*--date-order"):
        read(read_dates, "03/04/2024")


@pytest.mark.parametrize("cell", ["31.02.2024", "1 jui 2024", "March 2024", "1.2.202", "soon"])
def test_no_date(cell):
    with pytest.raises(InputError, match="is no date"):
        read(read_dates, cell)


def test_the_column_decides_the_decimal_mark():
    assert read(read_numbers, "1.234,5", "2.000", "3-", "2\xa0000", "") == [1234.5, 2000, -3, 2000, None]
    assert read(read_numbers, "1.234", "0.5", "1'000", "(2)") == [1.234, 0.5, 1000, -2]
    assert read(read_numbers, "2,000", setting="comma") == [2]
    assert read_numbers(["1,5", "1.5"], "kW", [("a", 2), ("b", 2)]) == [1.5, 1.5]


@pytest.mark.parametrize("cell", ["1.234", "2,000", "2.000"])
def test_an_ambiguous_number(cell):
    with pytest.raises(InputError, match="--decimal"):
        read(read_numbers, cell, "7")


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from([*"0139./-,: Te+²", "2024", "Mar", "PM", "99999"]), max_size=12).map("".join))
def test_any_cell_gives_a_value_or_a_message(cell):
    for reader in (read_dates, read_numbers):
        with suppress(InputError):
            read(reader, cell)
