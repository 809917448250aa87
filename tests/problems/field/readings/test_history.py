"""Exports of thickness readings, in the forms that plants keep them."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from voiopt.core import InputError
from voiopt.files import date_of, validate
from voiopt.problems.field.readings.history import read_history
from voiopt.problems.field.schema import ReadingsTable

MAY_12 = date(2010, 5, 12)


@pytest.fixture
def read(tmp_path):
    """Read rows parted by " | ", a list of rows for each sheet, or a data frame."""

    def read(content, horizon=2030.0, limit_column=None, needs_dates=True, **options):
        table = content
        if isinstance(content, str):
            table = tmp_path / "history.csv"
            table.write_text(content.replace(" | ", "\n"), encoding="utf-8")
        elif isinstance(content, dict):
            table = tmp_path / "history.xlsx"
            with pd.ExcelWriter(table) as writer:
                for name, rows in content.items():
                    pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
        settings = validate(ReadingsTable, {"table": table, **options})
        return read_history(
            settings, Path(), horizon=horizon, limit_column=limit_column, needs_dates=needs_dates
        )

    return read


def notes(history):
    return " ".join(history.survey.notes)


def dated(*cells):
    return " | ".join(["id,date,value", *(f"A,{cell},{9 - n}" for n, cell in enumerate(cells))])


def test_a_plain_table_needs_no_note(read):
    history = read("id,group,sensor,number,date,value | A,G,UT,1,2010,8 | A,G,UT,2,2010,8")
    assert history.survey.notes == []
    assert history.survey.ids == ["A", "A"]
    assert history.survey.types == ["UT", "UT"]
    assert not history.is_calendar


def test_an_export_is_read_by_its_usual_names(read):
    history = read(
        "Plant:,North | Circuit ID,CML No.,Chainage (m),Install date,Inspection Date,"
        "Next inspection date,Previous thickness,Current Thickness (mm),T-min (in),Nominal (mils)"
        " | C1,7,3,1999-01-01,2010-05-12,2015-05-12,8.4,8.3,0.2,500"
        " | C1,8,6,1999-01-01,2010-05-12,2015-05-12,8.2,8.1,,500"
    )
    assert history.survey.values.tolist() == [8.3, 8.1]
    assert history.survey.coordinates["x"].tolist() == [3, 6]
    assert (history.survey.ids, history.groups) == (["7", "8"], ["C1", "C1"])
    assert date_of(history.dates[0]) == MAY_12
    np.testing.assert_allclose(history.limits, [5.08, np.nan])
    np.testing.assert_allclose(history.nominals, 12.7)
    assert "'CML No.' as the id" in notes(history)
    assert "Did not use 'Install date'" in notes(history)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,date,Thickness,Reading | A,2010,8,1", "--value"),
        ("id,Survey date,Reading date,value | A,2010,2011,8", "--date"),
        ("id,date,Thickness,Min thickness | A,2010,8,7.5 | A,2015,7,6.5", "least reading or"),
        ("id,Date 1,WT 1,Date 2,WT 2 | A,2010,8,2015,7", "each visit"),
        ("id,Position,date,value | A,3 m,2010,8", "row 2.*'3 m'"),
        ("id,value | A,8", "no dates"),
        ("id,date,value | A,2010,8 | A,2015,pitted", "row 3.*'pitted'.*--missing"),
        ("id,date,value,unit | A,2010,8,mm | A,2015,7,", "row 3.*Give mm"),
        ("id,date,value | A,2010,N/A", "no readings"),
        (dated("2010-05-12", ""), "row 3: the date is empty"),
        (dated("2010-05-12", "1900-01-00"), "row 3"),
        (dated("2010-05-12", "1899-12-30"), "row 3"),
        (dated("2010", "2015", "0"), "row 4"),
        (dated("12/05/2010", "11/05/2015"), "--date-order"),
        (dated("13/05/2010", "05/13/2015"), "row 3.*row 2.*one order"),
    ],
)
def test_what_is_in_doubt_is_an_error(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_other_columns_settle_a_minimum(read):
    limit = read("id,date,Thickness,Min thickness | A,2010,8,5 | A,2015,7,5")
    assert limit.limits.tolist() == [5, 5]
    reading = read("id,date,Min thickness,T-min | A,2010,8,5 | A,2015,7,5")
    assert reading.survey.values.tolist() == [8, 7]
    least = read("id,date,N,S,Min | A,2010,8,7,7 | A,2015,6,7,6")
    assert least.limits is None


@pytest.mark.parametrize(
    "cells",
    [
        ("12/05/2010", "13/05/2015"),
        ("5/12/10", "5/13/15"),
        ("12.05.2010", "11.05.2015"),
        ("40310", "42136.5"),
        ("20100512", "20150512"),
        ("12-May-10", "2015"),
    ],
)
def test_the_whole_column_settles_the_dates(read, cells):
    history = read(dated(*cells))
    assert history.is_calendar
    assert date_of(history.dates[0]) == MAY_12


def test_the_order_can_be_stated(read):
    assert date_of(read(dated("05/12/2010"), date_order="mdy").dates[0]) == MAY_12


def test_the_horizon_tells_hours_from_excels_dates(read):
    assert read(dated(40310, 42136), horizon=60_000.0).dates.tolist() == [40310, 42136]
    assert "Excel" in notes(read(dated(40310, 42136)))


def test_a_column_that_excel_half_converted_is_refused(read):
    rows = [["id", "date", "value"], ["A", datetime(2010, 12, 5), 8], ["A", "13/05/2015", 7]]
    with pytest.raises(InputError, match=r"row 2.*swapped"):
        read({"Data": rows})


def test_a_data_frames_dates(read):
    frame = pd.DataFrame({"id": "A", "date": pd.to_datetime([MAY_12, None]), "value": [8, None]})
    assert date_of(read(frame).dates[0]) == MAY_12


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        (",2010,2015", [2010, 2015]),
        ("CML,Thickness 2010 (mm),Thickness 2015 (mm)", [2010, 2015]),
        ("CML,T2010,T2015", [2010, 2015]),
        ("CML,1 Jan 2010,1 Jan 2015", [2010, 2015]),
        ("CML,Reading 2010-01-01,Reading 2015-01-01", [2010, 2015]),
        ("CML,40179,42005", [2010, 2015]),
        ("Tube,2010,2015", [2010, 2015]),
        (',"2,010","2,015"', [2010, 2015]),
        ("CML,0,5", [0, 5]),
        (",0,5", [0, 5]),
        ("CML,Year 0,Year 5", [0, 5]),
    ],
)
def test_dates_across_the_top(read, header, dates):
    history = read(f"{header} | 1,8.3,8.1 | 2,-,7.9")
    assert history.survey.ids == ["1", "1", "2"]
    assert history.dates.tolist() == [*dates, dates[1]]
    assert "1 missed reading" in notes(history)


def test_a_workbook_with_dates_across_the_top_and_merged_cells(read):
    top = ["Circuit", "CML", "T-min", datetime(2010, 5, 12), datetime(2015, 5, 12)]
    history = read({"Data": [top, ["C1", "A", 5, 8, 7], [None, "B", 4, 9, 8]]})
    assert history.groups == ["C1"] * 4
    assert history.limits.tolist() == [5, 5, 4, 4]
    assert date_of(history.dates[0]) == MAY_12
    assert "row above" in notes(history)


@pytest.mark.parametrize(
    "content",
    ["id,2010 [mm],2015 [in] | A,13,0.5", "id,date,value,Units | A,2010,13,mm | A,2015,0.5,in"],
)
def test_readings_take_the_first_unit(read, content):
    survey = read(content).survey
    assert survey.value_unit == "mm"
    np.testing.assert_allclose(survey.values, [13, 12.7])


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("CML,Quadrant,date,value | 3,N,2010,8 | ,S,2010,7", ["3/N", "3/S"]),
        ("CML,TML,date,value | 3,1,2010,8 | 3,2,2010,7", ["3/1", "3/2"]),
        ("CML,Position,date,value | 3,top,2010,8 | 3,side,2010,7", ["3/top", "3/side"]),
        ("CML,date,N,S | 3,2010,8,7", ["3/N", "3/S"]),
        ("CML,date,12,3,6,9 | A,2010,8,7,8,7", ["A/12", "A/3", "A/6", "A/9"]),
        ("Date,CML-1,CML-2 | 2010,8,7 | 2015,7,", ["CML-1", "CML-2", "CML-1"]),
    ],
)
def test_each_point_gets_its_own_id(read, content, ids):
    survey = read(content).survey
    assert survey.ids == ids
    assert survey.coordinates == {}


def test_a_sheet_for_each_date_or_circuit(read):
    by_date = {year: [["CML", "WT"], ["A", 8]] for year in ("2010", "Survey 2015")}
    history = read(by_date | {"Remarks": [["Read by the day shift"]]})
    assert history.dates.tolist() == [2010, 2015]
    assert "'Remarks'" in notes(history)

    by_circuit = {name: [["CML", "Year", "WT"], [1, 2010, 8]] for name in ("C1", "C2")}
    assert read(by_circuit).groups == ["C1", "C2"]


def test_a_sheet_that_repeats_another_is_refused(read):
    rows = [["Circuit", "CML", "Year", "WT"], ["C1", 1, 2010, 8]]
    with pytest.raises(InputError, match="'All' has this reading too"):
        read({"All": rows, "C1": rows})


def test_codes_copies_and_conditions(read):
    content = "id,zone,date,value | A,1,2010,8 | A,1,2010,8 | A,1,2015,0 | A,1,,no access | B,2,0,7"
    history = read(content, where={"zone": 1})
    assert history.survey.values.tolist() == [8, 0]
    assert "--missing 0" in notes(history)
    assert read(content, where={"zone": 1}, missing=0).survey.values.tolist() == [8]


def test_wear_may_start_at_zero(read):
    content = "pos,tonnes,wear | 1,0,0 | 2,0,0 | 1,0.4,3 | 2,0.4,4"
    history = read(content, horizon=2.0, x="pos", date="tonnes", value="wear")
    assert history.survey.notes == []
    assert history.survey.ids == []


def test_dates_may_be_optional(read):
    history = read("id,value,floor | A,8,5", needs_dates=False, limit_column="floor")
    assert history.dates is None
    assert history.limits.tolist() == [5]
