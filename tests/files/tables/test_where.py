from pathlib import Path

import pytest

from voiopt import InputError
from voiopt.cli.options import parse_conditions
from voiopt.files import read_table

COLUMNS = {
    "id": list("abcdef"),
    "zone": ["N", "S", "E", "N,S", "", "E"],
    "year": [2020, 2021, 2022, 2020, 2021, 2022],
    "ok!": [1, 0, 1, 0, 1, 0],
}


def select(wanted):
    return read_table(COLUMNS, Path(), []).where(wanted)


@pytest.mark.parametrize(
    ("flags", "ids"),
    [
        (["zone=N"], "a"),
        (["zone=N,E"], "acf"),
        (["zone=N", "zone=S"], "ab"),
        (["zone=N,S"], "d"),
        (["zone!=E"], "abde"),
        (["zone != E, N"], "bde"),
        (["zone!=N,S", "zone!="], "abcf"),
        (["year=2020.0,2021", "zone!=N"], "bde"),
        (["year=2020,2021", "year!=2021"], "ad"),
        (["ok!=1"], "ace"),
    ],
)
def test_flags_select_rows(flags, ids):
    table = select(parse_conditions(flags))
    assert table.ids("id") == list(ids)
    assert not table.notes


@pytest.mark.parametrize(
    ("wanted", "ids"),
    [({"year": 2020}, "ad"), ({"year": (2020, 2022)}, "acdf"), ({"zone": {"not": "E"}}, "abde")],
)
def test_python_selects_rows(wanted, ids):
    assert select(wanted).ids("id") == list(ids)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ({"zone": "N,W"}, "no row with zone = 'W'"),
        ({"zone": "S", "year": 2020}, "no row with"),
        ({"zone": []}, "Give a value"),
        ({"zone": {"nor": "N"}}, "Give a value"),
    ],
)
def test_a_condition_that_cannot_be_met_is_an_error(wanted, message):
    with pytest.raises(InputError, match=message):
        select(wanted)


def test_excluding_a_value_that_no_row_has_is_noted():
    table = select({"zone": {"not": "e"}})
    assert len(table) == len(COLUMNS["id"])
    assert "Did you mean 'E'" in table.notes[0]
