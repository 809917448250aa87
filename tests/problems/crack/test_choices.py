"""Which row and which column a defect's numbers come from."""

import pandas as pd
import pytest
from helpers import example

import voiopt


def rank(table, **options):
    return voiopt.rank_cracks(example("pipeline-crack"), table, **options)


def below(*rows, header="WT [mm]", distances=None):
    """Rank one crack under these (type, cell) rows."""
    records = [(kind, cell, None, None) for kind, cell in rows] + [("Crack", None, 3, 200)]
    table = pd.DataFrame(records, columns=["Type", header, "Depth [mm]", "Length [mm]"])
    found = rank(table.assign(Distance=distances or range(len(table))))
    return found.rows[0], " ".join(found.notes)


def one_crack(columns, **options):
    cells = {"Depth [mm]": 2, "Length [mm]": 140} | columns
    return rank({header: [cell] for header, cell in cells.items()}, **options)


@pytest.mark.parametrize(
    "kind", ["Butt weld", "GWD", "Joint", "Wall thickness change", "Rundnaht", "", "Bend", "SCC"]
)
def test_a_nearer_thinner_wall_counts_whatever_its_row_is_called(kind):
    row, notes = below(("Girth weld", 12), (kind, 6))
    assert (row["wall_mm"], row["action"]) == (6, "repair")
    assert f"that of a row above it: {kind or 'no type'}." in notes


@pytest.mark.parametrize(
    ("header", "first", "second", "key", "expected"),
    [
        ("WT [mm]", 6, 12, "wall_mm", 12),
        ("Grade", "L415", "L245", "yield_strength_mpa", 245),
        ("MAOP [bar]", 50, 70, "pressure_mpa", 7),
    ],
)
def test_a_joint_sets_every_property(header, first, second, key, expected):
    row, _ = below(("Girth weld", first), ("Joint", second), header=header)
    assert row[key] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "cell"),
    [("Valve", 20), ("Weld repair", 20), ("Crack", 7), ("Launcher", 0), ("Tee", "see drawing")],
)
def test_a_fittings_thick_wall_or_no_usable_one_is_passed_over(kind, cell):
    row, notes = below(("Girth weld", 6), (kind, cell))
    assert row["wall_mm"] == 6
    assert "is not carried down" in notes
    assert "their rows. Rows: 2." in notes


def test_falling_distances_are_noted():
    row, notes = below(("Joint", 5), distances=[9, 1])
    assert row["wall_mm"] == 6.35
    assert "The distances fall" in notes


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"Max. depth [%]": 80}, "give --depth 'Max. depth [%]'"),
        ({"Max. depth [%]": ">80"}, "give --depth 'Max. depth [%]'"),
        ({"Max. depth [mm]": 9}, "give --depth 'Max. depth [mm]'"),
        ({"Axial length [in]": 8}, "give --length 'Axial length [in]'"),
        ({"Pressure [bar]": 40, "MAOP [MPa]": 8.5}, "give --pressure 'MAOP [MPa]'"),
        ({"WT [mm]": 8, "Measured WT [mm]": 7}, "give --wall 'Measured WT [mm]'"),
        ({"SMYS [MPa]": 359, "Grade": "X42"}, "rename or remove 'SMYS [MPa]'"),
        ({"Depth tol [mm]": 0.2, "Depth sd [mm]": 0.5}, "rename or remove 'Depth tol [mm]'"),
    ],
)
def test_a_less_safe_column_that_was_not_taken_is_the_first_note(columns, remedy):
    note = one_crack(columns).notes[0]
    assert "less safe" in note
    assert note.endswith(f"To take that one, {remedy}.")


def test_a_safer_column_is_noted_without_alarm_and_a_choice_ends_the_note():
    columns = {"Pressure [bar]": 85, "MAOP [bar]": 40}
    assert "from 'Pressure [bar]', and not from 'MAOP [bar]'. To" in one_crack(columns).notes[0]

    chosen = one_crack(columns, pressure="MAOP [bar]")
    assert chosen.rows[0]["pressure_mpa"] == pytest.approx(4)
    assert "is taken from" not in " ".join(chosen.notes)
