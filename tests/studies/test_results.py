import csv
import json

import pytest
from helpers import ROOT, field_settings, greedy_result, random_field

import voiopt


@pytest.fixture(scope="module")
def result():
    return greedy_result(random_field())


def test_a_saved_result_loads_whole_and_saves_again(result, tmp_path):
    result.save(tmp_path / "first")
    loaded = voiopt.load_result(tmp_path / "first")
    assert loaded == result
    loaded.save(tmp_path / "second")
    for name in ("result.json", "front.csv", "report.html"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
    assert loaded.to_frame()["voi"].tolist() == [each.voi for each in result.front]


def test_the_stored_samples_of_format_1_still_open():
    folder = ROOT / "tests/samples/field-1"
    stored = voiopt.load_result(folder)
    data = json.loads((folder / "result.json").read_text())
    assert data.items() <= stored.to_dict().items()
    problem = voiopt.load(folder)
    assert problem.evaluate(stored.best.design).voi == pytest.approx(stored.best.voi)


def test_a_later_format_is_refused(result, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict() | {"format": 2}))
    with pytest.raises(voiopt.InputError, match="format is 2"):
        voiopt.load_result(tmp_path)


def test_only_an_earlier_result_is_overwritten(result, tmp_path):
    result.save(tmp_path / "ours")
    result.save(tmp_path / "ours")
    (tmp_path / "report.html").write_text("the user's own")
    with pytest.raises(voiopt.InputError, match="not part of a voiopt result"):
        result.save(tmp_path)
    assert (tmp_path / "report.html").read_text() == "the user's own"


def test_ids_are_no_live_formulas_in_csv(tmp_path):
    settings = field_settings(count=3)
    settings["field"]["locations"]["id"] = ["=1+1", "@x", "-2"]
    greedy_result(voiopt.build("field", **settings)).save(tmp_path)
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert rows[-1]["sensors"] == "'=1+1, @x, -2"
    assert all(row["sensors"].startswith("'") for row in rows[1:])


def test_saving_a_global_search_solves_no_bound(tmp_path, monkeypatch):
    problem = random_field(count=12)
    result = voiopt.optimize(problem)
    monkeypatch.setattr("voiopt.studies._optimality._optimality_bound", None)
    result.save(tmp_path)
    assert "it is proven optimal" in (tmp_path / "report.html").read_text()
