"""Cells that show a percentage."""

import openpyxl
import pandas as pd
import pytest
from helpers import example
from odf import opendocument
from odf import table as ods

import voiopt
from voiopt.files import TableFile, read_table


def xlsx(folder, rows, formats, *, stray=False):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, number_format in formats.items():
        book.active[place].number_format = number_format
    if stray:
        book.active["XFD1048576"] = "x"
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def read(path, **options):
    return read_table(TableFile(path=path.name, **options), path.parent, ["id", "loss"])


def ranked(source):
    return voiopt.rank_cracks(example("pipeline-crack"), source).rows


@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.65, "0%", "65%"),
        (0.07, "0.00%", "7%"),
        (0.654, "0%", "65.4%"),
        (1, "0%", "100%"),
        (-0.1, "0.0%;[Red]-0.0%", "-10%"),
        (65, '0" %"', "65%"),
        (65, r"0\%", "65%"),
        (0.65, "0.00_%", "0.65"),
        (0.65, "0.00", "0.65"),
        ("n/a", "0%", "n/a"),
        (None, "0%", ""),
    ],
)
def test_a_cell_reads_as_it_shows(tmp_path, value, number_format, text, stray):
    rows = [[], [None, "id", "loss"], [None, "A", value], [None, "B", 0.5]]
    path = xlsx(tmp_path, rows, {"C3": number_format, "F9": "0%"}, stray=stray)
    assert read(path).texts("loss") == [text, "0.5"]


def test_an_ods_percentage_reads_as_it_shows(tmp_path):
    sheet = ods.Table(name="runs")
    header, row = ods.TableRow(), ods.TableRow()
    for name in ("id", "loss", "gain"):
        header.addElement(ods.TableCell(valuetype="string", stringvalue=name))
    row.addElement(ods.TableCell(valuetype="float", value=0.5))
    row.addElement(ods.TableCell(valuetype="percentage", value=0.65, numbercolumnsrepeated=2))
    sheet.addElement(header)
    sheet.addElement(row)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(str(tmp_path / "a.ods"))
    assert read(tmp_path / "a.ods").rows == [[0.5, "65%", "65%"]]


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_percentage_is_a_number_under_a_header_that_says_so(tmp_path, decimal):
    path = xlsx(tmp_path, [["id", "loss [%]"], ["A", 0.01125], ["B", 30]], {"B2": "0%"})
    assert read(path, decimal=decimal).numbers("loss").tolist() == [1.125, 30]


@pytest.mark.parametrize("value", [0.65, 0.07, 0.01125])
def test_a_percentage_with_no_unit_is_the_fraction_that_the_cell_holds(tmp_path, value):
    table = read(xlsx(tmp_path, [["id", "loss"], ["A", value]], {"B2": "0%"}))
    assert table.numbers("loss").tolist() == [value]
    assert any("65% is read as 0.65" in note for note in table.notes)


def test_a_percentage_under_another_unit_is_refused(tmp_path):
    path = xlsx(tmp_path, [["id", "loss [mm]"], ["A", 0.65]], {"B2": "0%"})
    with pytest.raises(voiopt.InputError, match=r"'65%'.*in mm"):
        read(path).numbers("loss")


@pytest.mark.parametrize("unit", ["", " [%]"])
def test_a_listing_reads_as_its_csv_does(tmp_path, unit):
    headers = ["ID", f"Depth{unit}", "Length [mm]", f"Depth tolerance{unit}", "WT [mm]"]
    path = xlsx(tmp_path, [headers, ["A", 0.65, 200, 0.1, 8]], {"B2": "0%", "D2": "0%"})
    (tmp_path / "a.csv").write_text(",".join(headers) + "\nA,65%,200,10%,8\n")

    (row,) = ranked(path)
    assert row["depth_mm"] == pytest.approx(5.2)
    assert row["depth_sd_mm"] == pytest.approx(0.8 / 1.28155, rel=1e-5)
    assert [row] == ranked(tmp_path / "a.csv")


def test_fractions_under_a_percent_header_are_refused():
    frame = pd.DataFrame({"Depth [%]": [0.65, 1.0], "Length [mm]": [200, 100]})
    with pytest.raises(voiopt.InputError, match="may be fractions"):
        ranked(frame)
