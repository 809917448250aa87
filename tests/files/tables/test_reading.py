import pandas as pd
import pytest

from voiopt import InputError
from voiopt.files import TableFile, read_table

CLEAN = "id,x,mean\n007,0.5,1200.25\nNA,1.5,-3\nSüd-Öl,2.125,4e2\n"
IDS = ["007", "NA", "Süd-Öl"]
X = [0.5, 1.5, 2.125]
MEAN = [1200.25, -3, 400]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": EUROPEAN.encode(),
    "thousands": EUROPEAN.replace("1200", "1.200").encode(),
    "sep line": f"sep=;\n{EUROPEAN}".encode(),
    "title": f"Survey; May, 2026\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "empty columns": CLEAN.replace("\n", ",,\n").encode(),
    "padding": CLEAN.replace(",", " , ").encode(),
    "headers": CLEAN.replace("id,x,mean", 'ID,X (m),"Mean\n[mm]"').encode(),
    "units row": CLEAN.replace("mean\n", "mean [mm]\n-,m,[mm]\n").encode(),
    "total row": f"{CLEAN}Total,4.125,1597.25\n".encode(),
    "minus sign": CLEAN.replace("-3", "−3").encode(),
}


def read(folder, content, name="table.csv", **options):
    """Write `content` to the file, unless it is None, and return the file's three columns."""
    if isinstance(content, str):
        content = content.encode()
    if content is not None:
        (folder / name).write_bytes(content)

    table = read_table(TableFile(path=name, **options), folder, ["id", "x", "mean"])
    return table.ids("id"), table.numbers("x").tolist(), table.numbers("mean").tolist()


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_alike(tmp_path, form):
    assert read(tmp_path, FORMS[form]) == (IDS, X, MEAN)


def test_a_workbook_gives_the_sheet_that_holds_the_table(tmp_path):
    frame = pd.DataFrame({"id": IDS, "x": X, "mean": MEAN})
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"note": ["hello"]}).to_excel(book, sheet_name="Cover")
        frame.to_excel(book, sheet_name="May", index=False, startrow=3, startcol=1)
    assert read(tmp_path, None, "book.xlsx") == (IDS, X, MEAN)

    with pd.ExcelWriter(tmp_path / "book.xlsx", mode="a") as book:
        frame.assign(x=9).to_excel(book, sheet_name="June", index=False)
    with pytest.raises(InputError, match="sheets 'May', 'June'"):
        read(tmp_path, None, "book.xlsx")
    assert read(tmp_path, None, "book.xlsx", sheet="June")[1] == [9, 9, 9]


def test_an_ambiguous_number_needs_its_decimal_mark(tmp_path):
    text = "id\tx\tmean\na\t1,250\t3\n"
    with pytest.raises(InputError, match=r"row 2: x is '1,250'. That is 1250 or 1.25"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal=",")[1] == [1.25]
    assert read(tmp_path, text, decimal=".")[1] == [1250]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("1,2,3\n", "has no header"),
        ("id,x,mean\n", "no rows"),
        ("id,x,maen\na,1,2\n", "no column 'mean'. Did you mean 'maen'"),
        ("id,x,X,mean\na,1,2,3\n", "columns 'x' and 'X'"),
        ("id,x,mean\na,1,5,2\n", "row 2.*more cells"),
        ("id,x,mean\n\na,1\n", "row 3: mean is empty"),
        ("id,x,mean\na,1,inf\n", "row 2: mean is 'inf'"),
        ("id,x,mean\n,1,2\n", "row 2: id is empty"),
        ('id,x,mean,note\na,1,2,"open\nb,1,2,\n', "row 2.*quotation mark"),
        (b"PK\x03\x04junk", "cannot be opened"),
    ],
)
def test_bad_tables_are_refused_with_their_row(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
