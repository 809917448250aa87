"""Single dates, as an option or a key gives them."""

from datetime import date, datetime, timedelta

import pandas as pd
import pytest

from voiopt.files import date_of, parse_time, year_of

MAY_12 = date(2010, 5, 12)


def test_every_day_survives_as_a_decimal_year():
    days = [date(1899, 1, 1) + timedelta(days=count) for count in range(80_000)]
    assert [date_of(year_of(day)) for day in days] == days


def test_a_decimal_year_counts_whole_days():
    assert year_of(datetime(2020, 7, 2, 23, 59)) == 2020.5
    assert date_of(2020.9999) == date(2020, 12, 31)
    assert date_of(2021 - 1e-12) == date(2021, 1, 1)


@pytest.mark.parametrize(
    "value",
    [
        "2010-05-12",
        "2010/5/12",
        "2010-05-12T08:30:00+02:00",
        "12.05.2010",
        "12.5.10",
        "12-May-10",
        "12MAY2010",
        "12. Mai 2010",
        "May 12th, 2010 8:30 PM",
        "Wednesday, 12 May 2010",
        datetime(2010, 5, 12, 8),
        pd.Timestamp("2010-05-12 08:00"),
    ],
)
def test_a_date_in_any_spelling(value):
    assert parse_time(value) == MAY_12


@pytest.mark.parametrize("text", ["May 2010", "2010-05", "05/2010", "May-10"])
def test_a_month_is_its_first_day(text):
    assert parse_time(text) == date(2010, 5, 1)


@pytest.mark.parametrize(("value", "number"), [(5, 5), ("2030", 2030), ("0,35", 0.35)])
def test_a_number_stays_one(value, number):
    assert parse_time(value) == number
    assert isinstance(parse_time(value), float)


def test_day_and_month_are_never_guessed():
    with pytest.raises(ValueError, match="2010-05-12 or 2010-12-05"):
        parse_time("12/05/2010")
    assert parse_time("12/05/2010", "dmy") == parse_time("05/12/2010", "mdy") == MAY_12
    with pytest.raises(ValueError, match="order mdy"):
        parse_time("13/05/2010", "mdy")


@pytest.mark.parametrize("value", ["soon", "", "2010-02-30", "5/12", True, float("nan"), pd.NaT])
def test_anything_else_gets_a_remedy(value):
    with pytest.raises(ValueError, match="Give a date"):
        parse_time(value)
