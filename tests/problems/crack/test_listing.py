import pandas as pd
import pytest
from benchmark_listing import full_voi
from helpers import cli, example, variant

import voiopt

LISTING = """Feature ID,Feature type,Depth [%],Length [mm],WT [mm]
001,Girth weld,,,6.35
=1+1,Crack,40,127,6.35
NA,Bend,,,6.35
004,Seam weld crack,10,25.4,6.35
005,Crack,50,254,6.35
"""
IMPERIAL = """Run 2026;;;;

FEATURE ID;Feature type;Depth;Length;WT
;;[in];[in];[in]
001;Girth weld;;;0,25
=1+1;Crack;0,1;5;0,25
NA;Bend;0;;0,25
004;Seam weld crack;0,025;1;0,25
005;Crack;0,125;10;0,25
Total;;;16;
"""


def rank(path, text):
    path.write_text(text, encoding="utf-16")
    return voiopt.rank_cracks(example("pipeline-crack"), path)


def test_features_are_ranked_and_agree_with_a_single_crack(tmp_path):
    found = rank(tmp_path / "a.csv", LISTING)
    assert found.details["skipped"] == {"Girth weld": 1, "Bend": 1}
    assert [row["id"] for row in found.rows] == ["=1+1", "005", "004"]
    for row in found.rows[:2]:
        assert abs(row["voi"] - full_voi(row)) < row["voi_se"] < 0.01 * 2e5
    assert found.details["voi"] == pytest.approx(sum(row["voi"] for row in found.rows))
    assert [row["action"] for row in found.rows] == ["leave", "repair", "leave"]


def test_an_imperial_european_sheet_gives_the_same(tmp_path):
    clean, odd = rank(tmp_path / "a.csv", LISTING), rank(tmp_path / "b.csv", IMPERIAL)
    pd.testing.assert_frame_equal(*(each.to_frame().drop(columns="row") for each in (clean, odd)))
    assert "total" in odd.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Depth [%]", "Depth", r"deeper than the wall.*\[%\]"),
        ("Length [mm]", "Length [cubits]", "in 'cubits', not 'mm'"),
        ("Crack,50", "Crack,5O", r"row 6: Depth \[%\] is '5O'"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, old, new, message):
    with pytest.raises(voiopt.InputError, match=message):
        rank(tmp_path / "a.csv", LISTING.replace(old, new))


def test_the_command_reads_a_spreadsheet(workspace, open_report):
    rows = [line.split(",") for line in LISTING.splitlines()]
    pd.DataFrame(rows[1:], columns=rows[0]).replace("=1+1", "@x").to_excel("run.ods", index=False)
    assert "Skipped 2 rows" in cli("cracks", "pipeline-crack-rule", "run.ods").stderr
    assert "\n'@x," in (workspace / "out/cracks.csv").read_text()
    assert "over 3 cracks" in open_report(workspace / "out/cracks.html").inner_text(
        "#recommendation"
    )


def test_no_row_with_a_depth_goes_unmentioned():
    types = ["Girth weld", "Unidentified", "Seam weld indication", "Metal loss", "Dent", "Weld"]
    table = {"type": types, "depth [mm]": [5, 5, 5, 5, 5, "n/a"], "length [mm]": [100] * 6}
    found = voiopt.rank_cracks(example("pipeline-crack"), table)
    assert [row["type"] for row in found.rows] == types[:4]
    assert "have a depth: 5." in found.notes[1]
    assert "Metal loss, in 1 row" in found.notes[2]


def test_a_deeper_crack_is_never_safer_and_columns_can_be_named():
    table = {"joint": [1, 1, 1, 1, 2], "d [%]": [2, 5, 20, 50, 90], "length [mm]": [100] * 5}
    found = voiopt.rank_cracks(example("pipeline-crack"), table, depth="d", where={"joint": 1})
    by_depth = found.to_frame().sort_values("depth_mm")
    assert len(by_depth) == 4
    assert by_depth["failure_probability"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [
        ("pipe", "wall", 7.1),
        ("pipe", "pressure", 7.0),
        ("decision", "failure_cost", 5e9),
        ("decision", "repair_cost", 1e5),
    ],
)
def test_a_column_replaces_the_problems_value_in_its_own_row(section, key, value):
    usual = example("pipeline-crack")
    changed = variant("pipeline-crack", **{section: {key: value}})
    one_crack = {"depth": [2.8], "length": [127]}
    two_cracks = {"depth": [2.8, 2.8], "length": [127, 127]}
    two_cracks[key] = [usual.settings[section][key], value]

    rows = voiopt.rank_cracks(usual, two_cracks).to_frame().sort_values("row")
    alone = [voiopt.rank_cracks(problem, one_crack).details["voi"] for problem in (usual, changed)]
    assert rows["voi"].tolist() == alone
    assert alone[0] != alone[1]
