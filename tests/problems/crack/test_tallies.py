"""Listings as vendors deliver them."""

import pandas as pd
import pytest
from helpers import cli, example, variant

import voiopt

PSI = 0.00689475729
TALLY = """\
Log dist. [m],Feature No.,Feature type,Feature identification,Nominal thickness [mm],\
Max. depth [%],Length [mm],Grade,MAOP [bar],Clock
0.0,W10,WELD,,7.1,,,L415,70,
3.25,A1,ANOM,CRAC,,55,180,,,3:00
7.5,A2,ANOM,DENP,,4,210,,,12:00
11.9,W20,WELD,,6.35,,,X46,62,
12345.678,A3,ANOM,LWCR,,58,240,,,9:00
12346.0,A4,ANOM,GWAN,,,30,,,
12347.0,A5,ANOM,CRAC,,>80,90,,,
12350.0,C1,COMP,CRAR,,,400,,,
"""


def rank(table, **options):
    return voiopt.rank_cracks(example("pipeline-crack"), table, **options)


def one_crack(**columns):
    table = {"Depth [mm]": [2.9], "Length [mm]": [140]}
    return rank(table | {header: [cell] for header, cell in columns.items()})


@pytest.fixture
def tally(tmp_path):
    path = tmp_path / "tally.csv"
    path.write_text(TALLY)
    return path


def test_a_pipe_tally(tally):
    found = rank(tally)
    rows = found.to_frame().set_index("id").sort_index()
    assert rows["distance"].to_dict() == {"A1": 3.25, "A3": 12345.678}
    assert rows["wall_mm"].tolist() == [7.1, 6.35]
    assert rows["pressure_mpa"].tolist() == pytest.approx([7.0, 6.2])
    assert rows["yield_strength_mpa"].tolist() == pytest.approx([415, 46_000 * PSI])
    assert [defect["id"] for defect in found.details["unsized"]] == ["A4", "A5"]
    assert found.details["unused_columns"] == ["Clock"]

    notes = " ".join(found.notes)
    assert "have a depth: 4 (A2)" in notes
    assert "that of a row above it: WELD." in notes
    assert "'Clock'" in notes
    assert "2 unsized defects" in found.summary


def test_leaving_out_the_welds_keeps_their_walls(tally):
    assert rank(tally, where={"Feature type": "ANOM"}).rows == rank(tally).rows


def test_a_tally_out_of_order_takes_nothing_from_its_welds(tally):
    found = rank(pd.read_csv(tally).sort_values("Feature type", ascending=False))
    assert {row["pressure_mpa"] for row in found.rows} == {6.45}
    assert "Nominal thickness [mm]" in found.details["unused_columns"]


@pytest.mark.parametrize("model", ["corlas", "modified-b31g"])
def test_each_row_agrees_with_a_problem_of_its_own(model):
    table = pd.DataFrame(
        {
            "WT [in]": [0.25, 0.312],
            "Pipe Diameter (O.D.) [in.]": [20, 22],
            "Metal Loss Depth \n[%]": [42, 50],
            "Length [in]": [6, 7],
            "Evaluation Pressure [PSI]": [900, 1150],
            "SMYS [ksi]": [46, 60],
            "SMTS [ksi]": [63, 75],
            "Metal Loss Depth + Tolerance [%]": [52, 57],
            "Metal Loss Depth Tolerance [%]": ["±10", "±7"],
            "Length Tolerance [in]": [0.8, 0.4],
        }
    )
    found = voiopt.rank_cracks(variant("pipeline-crack", pipe={"model": model}), table)

    for row in found.rows:
        cells = table.iloc[row["row"] - 1].tolist()
        wall, diameter, depth, length, pressure, smys, smts, _, depth_error, length_error = cells
        wall *= 25.4
        depth_sd = float(depth_error[1:]) / 100 * wall / 1.281552
        length_sd = length_error * 25.4 / 1.281552
        alone = variant(
            "pipeline-crack",
            pipe={
                "model": model,
                "wall": wall,
                "diameter": diameter * 25.4,
                "pressure": pressure * PSI,
                "yield_strength": smys * 1000 * PSI,
                "tensile_strength": smts * 1000 * PSI,
            },
            crack={
                "depth": {"dist": "normal", "mean": depth / 100 * wall, "sd": depth_sd},
                "length": {"dist": "normal", "mean": length * 25.4, "sd": length_sd},
            },
            decision={"prior_action": "best"},
        ).evaluate()
        probability = alone.details["failure_probability"]
        assert row["failure_probability"] == pytest.approx(probability, rel=1e-4)
        assert row["voi"] == pytest.approx(alone.voi, abs=0.003 * 2e5)
        assert row["voi"] > 2_000


@pytest.mark.parametrize(
    ("header", "cell", "key", "expected"),
    [
        ("SMYS", 42_000, "yield_strength_mpa", 42_000 * PSI),
        ("smys_ksi", 42, "yield_strength_mpa", 42_000 * PSI),
        ("Yield strength [N/mm²]", 290, "yield_strength_mpa", 290),
        ("Pipe grade", "API 5L X-60", "yield_strength_mpa", 60_000 * PSI),
        ("Material", "L245NB", "yield_strength_mpa", 245),
        ("Grade", "Gr. B", "yield_strength_mpa", 35_000 * PSI),
        ("Grade", "severe", "yield_strength_mpa", 359),
        ("Operating pressure kPa", 5_500, "pressure_mpa", 5.5),
        ("Depth tol. at 90% [mm]", 0.8, "depth_sd_mm", 0.8 / 1.644854),
        ("Depth sd [mm]", 0.5, "depth_sd_mm", 0.5),
        ("Sizing tolerance", "±10%", "depth_sd_mm", 0.635 / 1.281552),
        ("Length tolerance [%]", 10, "length_sd_mm", 14 / 1.281552),
        ("ILI Wheel Count [ft.]", 1234.5, "distance", 1234.5),
        ("Station", "12+34", "distance", "12+34"),
        ("ID [mm]", 495.3, "id", "row 1"),
    ],
)
def test_usual_columns(header, cell, key, expected):
    (row,) = one_crack(**{header: cell}).rows
    assert row[key] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [("SMYS [MPa]", 52_000, "No pipe steel"), ("Diameter [mm]", 12, "far from the pipe's")],
)
def test_a_value_that_cannot_be_the_pipes_is_refused(header, cell, message):
    with pytest.raises(voiopt.InputError, match=message):
        one_crack(**{header: cell})


def test_a_steel_stronger_than_the_problems_is_noted():
    assert "raised to that" in " ".join(one_crack(Grade="X70").notes)


def test_only_cuts_in_the_wall_are_ranked():
    cuts = ["SCC colony", "Crack in dent", "MetalLoss", "Anomaly near valve"]
    others = ["Dent anomaly", "Dent with metal loss", "Geometry", "Wrinkles", "Crack arrestor"]
    types = cuts + others
    found = rank({"Event": types, "Depth [mm]": [2] * 9, "Length [mm]": [50] * 9})
    assert [row["type"] for row in found.rows] == cuts
    assert "understates the risk: row 2" in " ".join(found.notes)


def test_each_row_takes_the_depth_that_it_has():
    table = {"Depth [%]": [40, None, None], "Depth [in]": [0.1, 0.11, None], "Length": [90] * 3}
    found = rank(table)
    assert sorted(row["depth_mm"] for row in found.rows) == pytest.approx([2.54, 2.794])
    assert [defect["row"] for defect in found.details["unsized"]] == [3]


def test_every_repair_comes_first_and_by_name(workspace, open_report):
    """Sure repairs have no VoI, and there are more of them than a ranking shows."""
    repairs = [f"north-loop-2031-ultrasonic-run-feature-{number:03}" for number in range(510)]
    table = pd.DataFrame({"id": ["doubt", *repairs], "Odometer [ft]": range(100_001, 100_512)})
    table["Depth [%]"] = [38] + [70] * 509 + [95]
    table["Length [mm]"] = [127] + [300] * 510
    table.to_csv("run.csv", index=False)

    printed = cli("cracks", "pipeline-crack", "run.csv").stdout
    first_table = printed[printed.index("Repairs.") : printed.index("doubt")]
    assert all(name in first_table for name in repairs)
    assert f"repair 510: {repairs[-1]}, {repairs[0]}" in printed
    assert "100511" in first_table

    page = open_report(workspace / "out/cracks.html")
    shown = page.locator("table").first.locator("td:first-child").all_inner_texts()
    assert shown == [repairs[-1], *repairs[:-1]]
    assert pd.read_csv("out/cracks.csv")["distance"].max() == 100_511
