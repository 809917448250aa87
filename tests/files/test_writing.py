import csv
import io
import os
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import voiopt
from voiopt import InputError
from voiopt.cli._app import app
from voiopt.files import TableFile, csv_text, read_table, write_together

AWKWARD_TEXT = st.text(alphabet="a;,\t\r\n \"'=+-@", max_size=8)


@settings(max_examples=200, deadline=None)
@given(AWKWARD_TEXT, AWKWARD_TEXT, AWKWARD_TEXT)
def test_no_split_of_a_csv_file_leaves_a_formula(header, first, second):
    text = csv_text([{"name": first, header: second}, {"name": second, header: [first, second]}])
    for delimiter in ",;\t":
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter):
            assert not any(cell.lstrip(" ").startswith(tuple("=+-@")) for cell in row)


def test_guarded_text_reads_back(tmp_path):
    ids = ["=A1", "p;=A1", "p\r-1", "p\t@q", 'p;"+1', "'=A1", "p;'=A1", "it's", "#4", "p\rq"]
    records = [{"id": name, "-x;=y": -0.5} for name in ids]
    write_together(tmp_path, {"own.csv": csv_text(records)})
    table = read_table(TableFile(path="own.csv"), tmp_path, ["id"])
    assert table.ids("id") == ids
    assert table.numbers("-x;=y").tolist() == [-0.5] * len(ids)


@pytest.fixture
def lock(monkeypatch):
    """Imitate Windows, where a file that is open cannot be renamed or replaced."""
    replace = os.replace

    def hold(path, *, after_the_check=False):
        def refusing(source, target):
            is_missed = after_the_check and source == target
            if path in (Path(source), Path(target)) and not is_missed:
                raise PermissionError(13, "Access is denied")
            replace(source, target)

        monkeypatch.setattr(os, "replace", refusing)

    return hold


def texts_in(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("after_the_check", [False, True])
def test_a_late_lock_keeps_the_old_files_and_the_new(tmp_path, lock, after_the_check):
    old = {"first": "1", "dropped": "2", "last": "3"}
    write_together(tmp_path, old)
    lock(tmp_path / "last", after_the_check=after_the_check)

    with pytest.raises(InputError, match=r"last is open in another program.*new-1"):
        write_together(tmp_path, {"first": "4", "added": "5", "dropped": None, "last": "6"})
    assert texts_in(tmp_path) == old
    assert texts_in(tmp_path / "new-1") == {"first": "4", "added": "5", "last": "6"}


def test_a_result_that_met_a_lock_can_be_loaded(tmp_path, lock):
    result = voiopt.optimize(voiopt.load("reference-gauge"))
    result.save(tmp_path)
    lock(tmp_path / "front.csv")
    with pytest.raises(InputError, match="new-1"):
        result.save(tmp_path)
    assert voiopt.load_result(tmp_path / "new-1").best == result.best


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run absent.toml --out .", "front.csv"),
        ("gap absent.toml --out .", "gap.html"),
        ("update absent.toml absent.csv --out .", "update.csv"),
        ("cracks absent.toml absent.csv --out .", "cracks.csv"),
        ("fit absent.csv --out deck.toml", "deck-locations.csv"),
        ("surrogate train absent.csv --inputs a", "surrogate.json"),
    ],
)
def test_each_command_finds_a_lock_before_it_reads_anything(
    tmp_path, monkeypatch, lock, command, name
):
    monkeypatch.chdir(tmp_path)
    Path(name).touch()
    lock(Path(name))
    outcome = CliRunner().invoke(app, command.split())
    assert outcome.exit_code == 2
    assert f"{name} is open in another program" in outcome.output


def test_a_locked_input_is_named(tmp_path, monkeypatch):
    def refusing(path):
        raise PermissionError(13, "Permission denied")

    (tmp_path / "survey.xlsx").touch()
    monkeypatch.setattr(Path, "read_bytes", refusing)
    with pytest.raises(InputError, match=r"survey\.xlsx cannot be read: it is open in another"):
        read_table(TableFile(path="survey.xlsx"), tmp_path, ["id"])
