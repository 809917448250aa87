"""Tables as FE packages and scripts write them."""

import pytest

from voiopt import InputError
from voiopt.files import TableFile, read_grids, read_table

SPAN = [2.5, 3.0, 4.25]
LOAD = [10, -20, 30]
SAG = [1160, 0.002, -45]
CSV = "span,load,sag\n2.5,10,1160\n3.0,-20,0.002\n4.25,30,-45\n"
SPACES = CSV.replace(",", " ")
ALIGNED = """
   span    load        sag
   2.50      10   1.16E+03
   3.00     -20   2.00E-03
   4.25      30  -4.50E+01
"""

EXPORTS = {
    "aligned": ALIGNED,
    "single spaces": SPACES,
    "tabs and spaces": SPACES.replace("0 ", "0\t "),
    "decimal commas": ALIGNED.replace(".", ","),
    "CRLF": ALIGNED.replace("\n", "\r\n"),
    "title": f"Results of step 1, span and load varied\n{ALIGNED}",
    "rules": ALIGNED.replace("sag\n", "sag\n  -----  ------  ---------\n") + "=" * 26,
    "pages": ALIGNED.replace("   4.25", "\f\n   span    load        sag\n   4.25"),
    "D exponents": ALIGNED.replace("E", "D"),
    "short D exponent": CSV.replace("1160", "1.16d3"),
    "run together": "span load sag\n2.5 1.0E+01 1160\n3.0E+00-2.0E+01 2e-3\n4.25 3.0E+01-4.5E+01\n",
    "comment at a line's end": SPACES.replace("1160", "1160 ! first try"),
    "comment that lists columns": f"# varied, span, load\n{CSV}",
    "comment that lists them by spaces": f"# span load varied\n{SPACES}",
    "comments above a comment header": f"# span, load\n# {CSV}",
    "commas only in the header": "# span, load, sag\n" + SPACES.partition("\n")[2],
    "spaces only in the header": "# span load sag\n" + CSV.partition("\n")[2],
    "places under the header": ALIGNED.replace("sag\n", "sag\n         @Loc 1     @Loc 1\n"),
    "long preamble": "** solver output\n" * 300 + CSV,
    "unnamed index": "  span load sag\n0  2.5  10 1160\n1  3.0 -20 .002\n2 4.25  30 -45",
    "column named #": "#  span load sag\n1 2.5 10 1160\n2 3 -20 .002\n3 4.25 30 -45\n",
}
for mark in ("#", "%", "!", "**", "//", "$"):
    for form, text in {"CSV": CSV, "spaces": SPACES}.items():
        remarked = text.replace("3.0", f"{mark} restarted, at step 3\n{mark}\n3.0")
        EXPORTS[f"{mark} in {form}"] = f"{mark} beam model\n{remarked}{mark}end\n"
        EXPORTS[f"{mark} header in {form}"] = f"{mark} beam model\n{mark} {text}"
        EXPORTS[f"{mark} tight header in {form}"] = mark + text


@pytest.fixture
def read(tmp_path):
    def read_text(text, expected=("span", "load")):
        (tmp_path / "runs.txt").write_bytes(text.encode())
        return read_table(TableFile(path="runs.txt"), tmp_path, expected)

    return read_text


@pytest.mark.parametrize("form", EXPORTS)
def test_exports_read_alike(read, form):
    table = read(EXPORTS[form])
    assert [table.numbers(name).tolist() for name in ("span", "load", "sag")] == [SPAN, LOAD, SAG]


@pytest.mark.parametrize(
    "text",
    [
        "span [m] load (kN) sag [N mm^-2]\n1 2 3\n",
        "span  load  sag\n[m] [kN] [N mm^-2]\n1  2  3\n",
        "# span  load  sag\n# m  kN  N mm^-2\n1  2  3\n",
        "span  load  sag\n----  ----  ---\nm  kN  N mm^-2\n1  2  3\n",
        "span,load,sag\nm,kN,N mm^-2\n1,2,3\n",
        "span,load,sag\n# m,kN,N mm^-2\n1,2,3\n",
        "run,span,load,sag\nUnits,m,kN,N mm^-2\nfirst,1,2,3\n",
        "#,span - a [m],load - b [kN],sag - c [N mm^-2]\n#\nName,span,load,sag\nDP 0,1,2,3\n",
    ],
)
def test_units_reach_their_columns(read, text):
    table = read(text)
    assert [table.unit(name) for name in ("span", "load", "sag")] == ["m", "kN", "N mm^-2"]
    assert table.numbers("sag").tolist() == [3]


def test_a_legend_can_name_the_columns(read):
    table = read("#,P1 - span [m],P2 - sag [mm]\nName,P1,P2\nDP 0,1,2\n", ["P1 - span"])
    assert table.numbers("P2 - sag").tolist() == [2]


def test_names_with_spaces_and_empty_cells_keep_their_columns(read):
    table = read(
        "Load case    span   load   Peak sag\n"
        "Case 1        2.5     10       11.5\n"
        "Case 2        3.0              12.5\n"
        "Case 3        3.5     30\n"
        "Case 4        4.0     40   ********\n"
    )
    assert table.headers == ["Load case", "span", "load", "Peak sag"]
    assert table.rows[1:] == [
        ["Case 2", "3.0", "", "12.5"],
        ["Case 3", "3.5", "30", ""],
        ["Case 4", "4.0", "40", "********"],
    ]


def test_a_short_row_that_does_not_line_up_is_refused(read):
    with pytest.raises(InputError, match="row 3: '3 4' does not line up with the 3 columns"):
        read("span load sag\n1 2 3\n3 4\n5 6 7\n")


def test_an_aligned_grid_has_an_empty_corner(tmp_path):
    (tmp_path / "grid.txt").write_text("! mm\n       0    50\nA   9.10  9.20\nB         9.40\n")
    (grid,) = read_grids(TableFile(path="grid.txt"), tmp_path, ["x"], forced=False)
    assert grid.headers == ["label", "0", "50"]
    assert grid.rows == [["A", "9.10", "9.20"], ["B", "", "9.40"]]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("0.250-103", 0.25e-103), ("-1.500+120", -1.5e120), ("1,250D-02", 0.0125), ("7.d0", 7)],
)
def test_fortran_exponents(read, cell, value):
    assert read(f"span;load\n{cell};1\n").numbers("span").tolist() == [value]


@pytest.mark.parametrize("cell", ["1.5-200", "10-120", "2.125-3", "1.0D", "1.000+400"])
def test_a_range_is_no_exponent(read, cell):
    with pytest.raises(InputError, match="Give a finite number"):
        read(f"span,load\n{cell},1\n").numbers("span")


@pytest.mark.parametrize(
    "ids", [["#1", "#2"], ["A", "#2", "%B", "*C"], ["# 1", "# 2"], ["1", "#2"], ["N", "m2"]]
)
def test_ids_that_look_like_comments_or_units_are_data(read, ids):
    table = read("id,span\n" + "".join(f"{name},1\n" for name in ids))
    assert table.ids("id") == ids
    assert not table.notes


def test_a_failed_first_cell_is_no_comment(read):
    table = read("span,load\n1,2\n#N/A,3\n******,4\n#DIV/0!,#DIV/0!\n")
    assert table.texts("span") == ["1", "#N/A", "******", "#DIV/0!"]


def test_a_row_that_is_commented_out_is_never_passed_in_silence(read):
    among_numbers = read("span,load\n1,2\n# 1.5,3\n2,4\n")
    assert among_numbers.texts("load") == ["2", "4"]
    assert "starting with row 3" in among_numbers.notes[0]

    among_names = read("run,load\na,2\n# b,3\nc,4\n")
    assert among_names.texts("load") == ["2", "3", "4"]
    assert "row 3 starts like a comment" in among_names.notes[0]


def test_a_mark_may_be_part_of_a_header(read):
    assert read("# of cycles,span\n1,2\n").headers == ["# of cycles", "span"]
    assert read("% load,load\n1,2\n").numbers("load").tolist() == [2]
    assert read("# sag,span\n1,2\n").numbers("sag").tolist() == [1]
    assert "If it is a unit" in read("% load,span\n1,2\n").notes[0]


def test_a_title_does_not_make_a_csv_file_aligned(read):
    table = read("span load\nspan,other load\n1, 2\n3, 4\n")
    assert table.headers == ["span", "other load"]


@pytest.mark.parametrize(
    "header", ["Metal loss \n[%]", "Metal\r\nloss[ % ]", "Metal\u00a0 loss\u200b (%)"]
)
@pytest.mark.parametrize("name", ["Metal loss [%]", "metal loss (%)", "Metal loss %"])
def test_a_header_with_odd_spaces_can_be_named(read, header, name):
    table = read(f'"Metal loss\n[mm]","{header}"\n2,25\n', [name])
    assert table.numbers(name).tolist() == [25]
    assert table.unit(name) == "%"
    with pytest.raises(InputError, match="Name one in full"):
        table.numbers("Metal loss")
