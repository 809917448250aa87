"""Tables in pages, and rows above the header."""

import pytest

from voiopt import InputError
from voiopt.files import TableFile, read_table


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "runs.txt").write_text(text)
        return read_table(TableFile(path="runs.txt"), tmp_path, ["t", "F"])

    return read_text


@pytest.mark.parametrize(("pages", "length"), [(2, 1), (3, 8), (12, 2), (3, 60), (2, 150)])
@pytest.mark.parametrize(
    ("top", "gap"),
    [
        ("# t F S", " "),
        ("#t F S", " "),
        ("% t F S", "\t"),
        ("t F S", " "),
        ("# t F S", ","),
        ("# t,F,S", ","),
        ("# t, F, S", " "),
        ("# t F varied\n# t F S", " "),
        ("# t F S\n# mm kN MPa", " "),
        ("t F S\nmm kN MPa", " "),
        ("t,F,S\nmm,kN,MPa", ","),
    ],
)
def test_every_page_is_read(read, top, gap, pages, length):
    lines = [
        (f"{top}\n" if run % length == 0 else "") + f"{run}{gap}2.5{gap}7\n"
        for run in range(pages * length)
    ]
    table = read("".join(lines))
    assert table.numbers("t").tolist() == list(range(pages * length))
    assert table.unit("F") == ("kN" if "kN" in top else "")
    assert not table.notes


@pytest.mark.parametrize("header", ["# t F S", "t F S"])
def test_a_bad_row_does_not_lose_its_page(read, header):
    with pytest.raises(InputError, match=r"row 3: .* does not line up"):
        read(f"{header}\n10.5 20.5 30.5\n10.5 20.5 30.5 40.5\n{header}\n4 5 6\n")


@pytest.mark.parametrize(
    "text",
    [
        "# t F S\n1 2 3\n# t S F\n4 5 6\n",
        "# t,F,S\n1,2,3\n# t,S,F\n4,5,6\n",
        "# t[mm] F S\n1 2 3\n# t[in] F S\n4 5 6\n",
        "# t F S\n# mm kN MPa\n1 2 3\n# t F S\n# mm N MPa\n4 5 6\n",
    ],
)
def test_pages_that_differ_are_refused(read, text):
    with pytest.raises(InputError, match="Give every page the same header"):
        read(text)


def test_a_comment_that_may_head_other_columns_is_noted(read):
    table = read("t F S\n1 2 3\n# t F D\n4 5 6\n")
    assert "row 3 is skipped as a comment, but looks like another header" in table.notes[0]


@pytest.mark.parametrize("gap", [" ", ","])
@pytest.mark.parametrize(
    ("above", "row"),
    [("1 2 3\n", 1), ("1 2\n", 1), ("run t\nA 2\n", 2), ("t G S\n1 2 failed\n", 2)],
)
def test_data_above_the_header_are_noted(read, above, row, gap):
    table = read(f"{above}t F S\n4 5 6\n".replace(" ", gap))
    assert table.numbers("t").tolist() == [4]
    assert f"1 row above the header that may be data, starting with row {row}" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    ["Job 7 results\nt F S\n4 5 6\n", "Diameter,610\nt,F,S\n4,5,6\n", "# 1 2 3\nt F S\n4 5 6\n"],
)
def test_a_title_is_no_data(read, text):
    assert not read(text).notes
