"""A plain fit must notice readings that drift, and only those."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from voiopt.core import InputError
from voiopt.files import validate
from voiopt.problems.field.fitting import check_no_history, drift_warnings
from voiopt.problems.field.readings import read_survey
from voiopt.problems.field.schema import ReadingsTable

PLACES = 12
YEARS = (2010, 2015, 2020, 2025)


def readings(rate, seed=0):
    rng = np.random.default_rng(seed)
    walls = rng.normal(8, 0.3, PLACES)
    visits = [
        {
            "x": np.arange(PLACES),
            "date": year,
            "value": walls - rate * (year - YEARS[0]) + rng.normal(0, 0.05, PLACES),
        }
        for year in YEARS
    ]
    return pd.concat(map(pd.DataFrame, visits), ignore_index=True)


def options(table, **others):
    return validate(ReadingsTable, {"table": table, **others})


@pytest.mark.parametrize("named", [{}, {"value": "value"}, {"x": "absent"}])
@pytest.mark.parametrize("rate", [0.05, 0.2 * (np.arange(PLACES) == 3)])
def test_a_history_is_refused(rate, named):
    with pytest.raises(InputError, match="--horizon DATE"):
        check_no_history(options(readings(rate), **named), Path())


def test_dates_in_doubt_do_not_hide_a_history():
    table = readings(0.05).assign(date=lambda table: "12/05/" + table.date.astype(str))
    with pytest.raises(InputError, match="--horizon DATE"):
        check_no_history(options(table), Path())


def test_years_across_a_grid_are_a_history_and_positions_are_not(tmp_path):
    path = tmp_path / "grid.csv"
    grid = readings(0.05).pivot(index="x", columns="date", values="value").rename_axis(None)
    grid.to_csv(path)
    with pytest.raises(InputError, match="--horizon DATE"):
        check_no_history(options(path), Path())
    check_no_history(options(path, grid=True), Path())

    grid.set_axis([0, 5, 10, 15], axis=1).to_csv(path)
    check_no_history(options(path), Path())


@pytest.mark.parametrize("choice", [{"survey": ["date"]}, {"where": {"date": [2010, 2015]}}])
def test_the_user_may_choose_by_date(choice):
    check_no_history(options(readings(0.05), **choice), Path())


@pytest.mark.parametrize("seed", range(20))
def test_repeats_that_do_not_drift_pass(seed):
    table = readings(0, seed)
    check_no_history(options(table), Path())
    assert drift_warnings(read_survey(options(table, survey=["date"]), Path())) == []


@pytest.mark.parametrize(("survey", "noun"), [(["campaign"], "survey"), ([], "repeat")])
def test_a_steady_drift_gets_a_warning(survey, noun):
    table = readings(0.05).rename(columns={"date": "campaign"})
    (warning,) = drift_warnings(read_survey(options(table, value="value", survey=survey), Path()))
    assert f"fall steadily from one {noun}" in warning
