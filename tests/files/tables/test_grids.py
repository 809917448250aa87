from voiopt.files import TableFile, read_grids


def grids(folder, text, *, forced=False):
    (folder / "grid.csv").write_text(text)
    return read_grids(TableFile(path="grid.csv"), folder, expected=["id", "x"], forced=forced)


def test_a_grid_is_found_under_a_title_and_beside_an_empty_column(tmp_path):
    (table,) = grids(tmp_path, "Deck A\n,,0,10\n,a,1.5,2\n,b,3,4\n")

    assert table.headers == ["label", "0", "10"]
    assert table.texts("label") == ["a", "b"]
    assert table.numbers("0").tolist() == [1.5, 3]
    assert table.row_numbers == [3, 4]


def test_a_table_that_names_an_expected_column_is_no_grid(tmp_path):
    assert grids(tmp_path, ",x,thickness\n0,10,1.5\n") == []


def test_a_filled_corner_must_be_forced_and_its_unit_is_noted(tmp_path):
    text = "t [mm],0,10\na,1,2\n"
    assert grids(tmp_path, text) == []

    (table,) = grids(tmp_path, text, forced=True)
    assert "the corner 't [mm]' is ignored" in table.notes[0]


def test_a_footnote_to_the_left_of_a_grid_is_no_row_of_it(tmp_path):
    (table,) = grids(tmp_path, ",,0,10\n,a,1.5,2\n,b,3,4\nDry surface,,,\n")
    assert table.texts("label") == ["a", "b"]
