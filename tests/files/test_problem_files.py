"""Problem files in a legacy code page, and the tables that they name."""

import pytest

import voiopt
from voiopt import InputError, VoioptWarning

PROBLEM = """
kind = "field"
name = "储罐底板"
[field]
locations = "places.csv"
mean = 8.0
{prior}
[decision]
limit = 6.0
fails = "below"
failure_cost = 900
repair_cost = 40
[[sensors]]
noise = 0.2
cost = 1
"""
PLAIN = PROBLEM.format(prior="sd = 1.0\nlength = 3.0")


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding):
        (tmp_path / "places.csv").write_text("id,x\nn,0\ns,2\n")
        (tmp_path / "tank.toml").write_bytes(text.encode(encoding))
        return voiopt.load(tmp_path / "tank.toml")

    return load_text


def test_a_guessed_code_page_is_in_the_result(load):
    with pytest.warns(VoioptWarning, match="tank.toml is not UTF-8, and was read as"):
        problem = load(PLAIN, "gbk")
    assert any("# encoding: gbk" in note for note in voiopt.optimize(problem).notes)


@pytest.mark.parametrize("saved_as", ["gbk", "utf-8", "utf-16"])
def test_a_stated_code_page_needs_no_note(load, saved_as):
    problem = load("# encoding: gbk" + PLAIN, saved_as)
    assert (problem.name, problem.notes) == ("储罐底板", [])


def test_an_unknown_code_page_is_refused(load):
    with pytest.raises(InputError, match="there is no encoding 'chinese-1'"):
        load("# encoding: chinese-1" + PLAIN, "gbk")


def test_the_code_page_of_a_covariance_table_is_noted(load, tmp_path):
    (tmp_path / "matrix.csv").write_bytes("Maße\nid,n,s\nn,1,0\ns,0,1\n".encode("cp1252"))
    with pytest.warns(VoioptWarning, match="matrix.csv is not UTF-8.*'Maße'"):
        load(PROBLEM.format(prior='covariance = "matrix.csv"'), "utf-8")


def test_readings_in_hand_can_be_excluded(load, tmp_path):
    (tmp_path / "seen.csv").write_text("id,value,crew\nn,7.5,1\ns,6.8,2\ns,7.0,3\n")
    section = '[readings]\ntable = "seen.csv"\nwhere = {{ crew = {} }}\n'
    losses = [
        load(PLAIN + section.format(condition), "utf-8").evaluate({"sensors": []}).prior_loss
        for condition in ("{ not = 2 }", "[1, 3]", "[1, 2, 3]")
    ]
    assert losses[0] == losses[1] != losses[2]


def test_a_ranking_of_cracks_repeats_the_guess(tmp_path):
    example = voiopt.problems.copy_example("pipeline-crack-rule", tmp_path / "line")
    text = example.read_text("utf-8").encode("ascii", "ignore")
    example.write_bytes("# Größe\n".encode("cp1252") + text)
    with pytest.warns(VoioptWarning):
        problem = voiopt.load(example)
    findings = voiopt.rank_cracks(problem, {"depth [mm]": [1.0], "length [mm]": [40.0]})
    assert any("is not UTF-8" in note for note in findings.notes)
