"""Tables of curves: every form gives the same damage, and a doubtful one is refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from voiopt.core import InputError
from voiopt.fingerprints import digest
from voiopt.problems.inspection.curves import read_curves
from voiopt.problems.inspection.schema import Damage

LIMIT = 6.0
LIFE = 20
YEARS = np.arange(0, 21, 2)
SIZES = np.arange(1, 6.5, 0.5)
RATES = np.array([0.5, 0.25, 1.0, 0.125, 0.4])
# Each curve starts at 1, and grows at its own steady rate.
LIVES = np.sort((LIMIT - 1) / RATES)


def by_year():
    curves = {f"c{number}": 1 + rate * YEARS for number, rate in enumerate(RATES)}
    return pd.DataFrame({"year": YEARS} | curves)


def by_size():
    curves = {f"Age{number}": (SIZES - 1) / rate for number, rate in enumerate(RATES)}
    return pd.DataFrame({"CrackLength": SIZES} | curves)


def as_rows(frame, corner="id", header="{:g}"):
    rows = frame.set_index(frame.columns[0]).T.rename(columns=header.format)
    return rows.rename_axis(corner).reset_index()


def long_form():
    return by_year().melt("year", var_name="specimen", value_name="depth [mm]")


def changed(frame, row, column, value):
    frame = frame.astype({column: object})
    frame.loc[row, column] = value
    return frame


def read(table, limit=LIMIT, **keys):
    return read_curves(Damage(model="curves", curves=table, limit=limit, **keys), LIFE, Path())


def lives(curves):
    return [curve.ages[-1] for curve in curves.model.curves]


def paths(curves):
    return curves.draw(LIFE, 2**8, np.random.default_rng(0)).sizes


FORMS = {
    "columns by year": (by_year(), {}),
    "columns by size": (by_size(), {}),
    "rows by year": (as_rows(by_year()), {"along": "time"}),
    "rows by size": (as_rows(by_size()), {"along": "size"}),
    "rows with no ids": (as_rows(by_year()).drop(columns="id"), {"along": "time"}),
    "rows with numbers for ids": (as_rows(by_year(), "year").assign(year=range(5)), {}),
    "rows under named years": (as_rows(by_year(), header="Year {}"), {}),
    "rows under sizes in mm": (as_rows(by_size(), header="{} mm"), {}),
    "transposed whole": (as_rows(by_size(), corner="CrackLength"), {}),
    "numbered columns": (by_year().set_axis(["year", 1, 2, 3, 4, 5], axis=1), {}),
    "an axis called t": (by_year().rename(columns={"year": "t"}), {}),
    "long": (long_form(), {}),
    "long and shuffled": (long_form().sample(frac=1, random_state=0), {}),
    "shuffled": (by_year().sample(frac=1, random_state=0).iloc[:, ::-1], {}),
    "index and summaries": (by_year().reset_index().assign(mean=YEARS, SD=1, P95=YEARS), {}),
    "a row of means": (as_rows(by_year().assign(Mean=YEARS)), {"along": "time"}),
    "empty after failure": (
        by_year().where(lambda f: (f.shift() < LIMIT) | (f == 1)).assign(year=YEARS),
        {},
    ),
    "months": (
        by_year().assign(year=12 * YEARS).rename(columns={"year": "months"}),
        {"cycles": 12},
    ),
    "inches": (
        by_size().assign(CrackLength=SIZES / 25.4).rename(columns={"CrackLength": "a [in]"}),
        {"unit": "mm"},
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("saved", ["frame", "csv", "csv with an index", "decimal commas"])
def test_every_form_gives_the_same_damage(form, saved, tmp_path):
    table, keys = FORMS[form]
    path = tmp_path / "curves.csv"
    if saved == "decimal commas":
        table.to_csv(path, index=False, sep=";", decimal=",")
    elif saved != "frame":
        table.to_csv(path, index=saved == "csv with an index")

    curves = read(table if saved == "frame" else path, **keys)
    assert curves.count == len(RATES)
    assert lives(curves) == pytest.approx(LIVES)
    np.testing.assert_allclose(paths(curves), paths(read(by_year())))


@pytest.mark.parametrize("name", ["x", "", "год"])
def test_along_settles_an_axis_whose_name_says_nothing(name):
    table = by_year().assign(year=YEARS // 2).rename(columns={"year": name})
    assert lives(read(table, along="time")) == pytest.approx(LIVES / 2)


def test_the_fingerprint_follows_the_numbers_and_not_their_order():
    usual = digest(read(by_year()).data)
    assert digest(read(FORMS["shuffled"][0]).data) == usual
    assert digest(read(changed(by_year(), 1, "c1", 1.6)).data) != usual


def test_any_cell_settles_a_separator_of_thousands(tmp_path):
    path = tmp_path / "curves.csv"
    path.write_text("length;N1;N2;N3\n1,5;0;0;0\n6;1.000;2.000;3.000\n")
    assert lives(read(path, cycles=100)) == pytest.approx([10, 20, 30])


def renamed(**headers):
    return by_year().rename(columns=headers)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (renamed(year="x"), {}, "not clear whether the column 'x'.*damage.along"),
        (as_rows(by_year(), corner="depth"), {}, "damage.along"),
        (as_rows(by_size(), corner="cycles"), {"cycles": 1}, "damage.along"),
        (renamed(year="x").reset_index(names=""), {"along": "time"}, "the axis may be"),
        (as_rows(by_year(), header="depth_{}"), {"along": "time"}, "shows no axis"),
        (as_rows(by_year()).rename(columns={"4": "about 4"}), {"along": "time"}, "'about 4'"),
        (as_rows(by_year()).rename(columns={"4": ""}), {"along": "time"}, "column 4 is headed"),
        (by_year(), {"along": "size"}, "names a time"),
        (renamed(year="Time [h]"), {}, "in hours. Set damage.cycles"),
        (renamed(year="t").assign(t=1e4 * YEARS), {}, "hardly be years"),
        (by_year(), {"cycles": 12}, "are in years"),
        (by_year().assign(year=YEARS + 1990), {}, "calendar years"),
        (by_year().assign(year=YEARS - 2), {}, "none below 0"),
        (by_year().assign(days=365 * YEARS), {}, "both 'year' and 'days'"),
        (by_year().iloc[:, :3], {}, "2 curves. Give from 3"),
        (by_year().iloc[:, :3].assign(c2=1 + RATES[0] * YEARS), {}, "2 distinct curves"),
        ((30 - by_year()).assign(year=YEARS), {}, "remaining thickness"),
        (by_size().assign(CrackLength=10 - SIZES), {}, "remaining thickness"),
        (changed(by_year(), 3, "c1", "broken"), {}, "row 4, column 'c1' is 'broken'"),
        (changed(by_year(), 9, "c0", 0), {}, "row 10, column 'c0' is 0. That is far below 9"),
        (changed(by_year(), 0, "c0", -999), {}, "row 1, column 'c0' is -999"),
        (changed(by_year(), 3, "year", 4), {}, "row 4, column 'year' is 4. Row 3 has it too"),
        (changed(by_year(), 3, "year", None), {}, "row 4, column 'year' is empty"),
        (by_year(), {"limit": 1}, "starts at 1"),
        (by_year(), {"limit": 100}, "largest size in the table is 21"),
        (renamed(c0="c0 [in]"), {}, "states no unit"),
        (renamed(c0="c0 [cm]", c1="c1 [mm]"), {}, "sizes in cm and mm"),
        (renamed(c0="c0 [%]"), {"unit": "mm"}, "not 'mm'"),
    ],
)
def test_a_doubtful_table_is_refused(table, keys, message):
    with pytest.raises(InputError, match=message):
        read(table, **keys)


@pytest.mark.parametrize("along", ["time", "size"])
def test_a_file_with_no_header_is_refused(along, tmp_path):
    table = by_year() if along == "time" else by_size()
    table.to_csv(tmp_path / "curves.csv", index=False, header=False)
    with pytest.raises(InputError, match="header"):
        read(tmp_path / "curves.csv", along=along)


@pytest.mark.parametrize(
    ("table", "note"),
    [
        (by_year(), "only 5 curves"),
        (by_year().iloc[2:], "start after age 0"),
        (by_year().iloc[:6], "end below the limit and before the life"),
        (by_year().iloc[:3], "no curve reaches the limit"),
        (by_size().mask(by_size() > 12), "end below the limit and before the life"),
        (changed(by_year(), 2, "c3", 1.2), "dips are levelled in 1 curve, such as 'c3'"),
        (by_year().assign(c5=np.nan), "left out ['c5']"),
        (renamed(c2="temperature"), "['temperature'] is named unlike"),
    ],
)
def test_what_is_filled_in_or_left_out_gets_a_note(table, note):
    curves = read(table)
    assert note in " ".join(curves.notes)
    assert lives(curves) == pytest.approx(LIVES)


def test_a_copy_counts_and_is_named():
    curves = read(by_year().assign(c5=by_year()["c1"]))
    assert curves.count == 6
    assert "'c5' is the same as 'c1'" in curves.notes[0]


def test_cracks_that_end_early_go_on_by_paris_law():
    """With da/dt = c·a^1.5 from a size of 1, the time to reach a is 2(1 − a^−0.5)/c."""
    sizes = np.linspace(1, 3, 21)
    times = {f"c{number}": 2 * (1 - sizes**-0.5) / rate for number, rate in enumerate(RATES)}
    exact = np.sort(2 * (1 - LIMIT**-0.5) / RATES)
    assert lives(read({"length": sizes} | times)) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("after_failure", [np.inf, LIMIT])
def test_a_size_that_only_marks_failure_puts_it_within_its_step(after_failure):
    table = by_year()
    table["c2"] = table["c2"].where(table["c2"] < LIMIT, after_failure)
    assert lives(read(table)) == pytest.approx(LIVES)
