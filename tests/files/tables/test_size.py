"""Tables that are too long, and sheets that only seem so."""

import datetime
import re
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest

from voiopt import InputError
from voiopt.files import TableFile, read_grids, read_table

ROWS = [
    ["id", "x", "seen", "sound"],
    ["a & <b>", 0.5, datetime.date(2024, 5, 17), True],
    ["007", 2, "", False],
]


def read(path, **options):
    return read_table(TableFile(path=path.name), path.parent, ["id", "x"], **options)


def save_xlsx(path, rows, *, stray=None, on_sheet="Data"):
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active["A1"] = "A survey"
    data = book.create_sheet("Data")
    for row in rows:
        data.append(row)
    if stray:
        book[on_sheet][stray] = "x"
    book.save(path)
    return path


def rewrite(path, part, change):
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part])
    assert changed != parts[part]
    with ZipFile(path, "w") as archive:
        for name, content in (parts | {part: changed}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize("on_sheet", ["Cover", "Data"])
@pytest.mark.parametrize("stray", ["XFD1048576", "A1048576", "XFD1", "XFD2", "H9"])
def test_a_stray_cell_changes_no_value(tmp_path, stray, on_sheet):
    table = read(save_xlsx(tmp_path / "book.xlsx", ROWS, stray=stray, on_sheet=on_sheet))
    assert [row[:4] for row in table.rows] == ROWS[1:]
    assert list(table.row_numbers) == [2, 3]
    assert table.numbers("x").tolist() == [0.5, 2]
    assert bool(table.notes) == (on_sheet == "Data")


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="[A-Z]*[123]"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', xml),
    ],
    ids=["no places", "prefixes", "false size"],
)
def test_other_programs_spell_a_sheet_differently(tmp_path, change):
    path = save_xlsx(tmp_path / "book.xlsx", ROWS, stray="XFD1048576")
    rewrite(path, "xl/worksheets/sheet2.xml", change)
    table = read(path)
    assert table.rows == ROWS[1:]
    assert "XFD1048576" in table.notes[0]


def test_a_long_sheet_with_a_stray_cell_keeps_every_cell_in_place(tmp_path):
    rows = [[f"p{row}", row, "" if row % 7 else "weld"] for row in range(1500)]
    path = save_xlsx(tmp_path / "book.xlsx", [["id", "x", "note"], *rows], stray="ZZ900000")
    assert read(path).rows == rows
    with pytest.raises(InputError, match="too many rows: the limit is 100"):
        read(path, max_rows=100)


def test_a_grid_survives_a_stray_cell(tmp_path):
    save_xlsx(tmp_path / "book.xlsx", [[None, 1, 2], ["A", 9.5, 9.25]], stray="XFD1048576")
    (grid,) = read_grids(TableFile(path="book.xlsx"), tmp_path, ["id"], forced=False)
    assert grid.rows == [["A", 9.5, 9.25]]


def test_an_ods_file_is_not_expanded(tmp_path):
    path = tmp_path / "book.ods"
    with pd.ExcelWriter(path, engine="odf") as book:
        pd.DataFrame({"note": ["hello"]}).to_excel(book, sheet_name="Cover & title")
        pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel(book, sheet_name="Data", index=False)
    far_cell = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
        b"</table:table-row><table:table-row>"
        b'<table:table-cell table:number-columns-repeated="16000"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    end = b"</table:table>"
    rewrite(path, "content.xml", lambda xml: xml.replace(end, far_cell + end))
    table = read(path)
    assert table.rows == ROWS[1:]
    assert "WQK1000004" in table.notes[0]


@pytest.mark.parametrize("delimiter", [",", "\t", "  "])
@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_long_text_is_refused_before_its_end_is_split(tmp_path, delimiter, line_end):
    lines = ["id,x", *["p,1"] * 2000, 'q,"never closed,3,4']
    path = tmp_path / "long.txt"
    path.write_bytes(line_end.join(lines).replace(",", delimiter).encode())
    with pytest.raises(InputError, match="has too many rows: the limit is 50"):
        read(path, max_rows=50)


def test_empty_rows_and_line_breaks_in_cells_do_not_count(tmp_path):
    path = tmp_path / "short.csv"
    path.write_text('id,x\n"p' + "\nq" * 2000 + '",1\n' + ",\n" * 2000)
    assert len(read(path, max_rows=1)) == 1


def test_a_long_data_frame_is_refused(tmp_path):
    with pytest.raises(InputError, match="too many rows"):
        read_table({"x": range(2000)}, tmp_path, ["x"], max_rows=50)
