import json
import subprocess
import sys
from contextlib import nullcontext

import pytest
from helpers import cli

import voiopt


def test_run_prints_one_json_object_and_writes_four_files(workspace):
    run = cli("run", "manifold-1", "--method", "greedy", "--json")
    printed = json.loads(run.stdout)
    assert printed == json.loads((workspace / "out/result.json").read_text())
    assert printed["format"] == 1
    assert len(printed["best"]["design"]["sensors"]) == 8
    written = {file.name for file in (workspace / "out").iterdir()}
    assert written == {"result.json", "front.csv", "plan.csv", "report.html"}
    assert "Greedy search" in run.stderr


def test_run_prints_the_recommendation_and_a_short_table(workspace):
    lines = cli("run", "manifold-1", "--target", "standard").stdout.splitlines()
    assert lines[0].startswith("Greedy search stops at 6 sensors (80, ")
    assert len(lines) < 20


def test_evaluate():
    evaluation = json.loads(cli("evaluate", "manifold-3", "sensors=83,4,80,81", "--json").stdout)
    assert evaluation["voi"] == pytest.approx(17_851.402)
    assert (evaluation["cost"], evaluation["voi_se"]) == (2000, 0)
    named = json.loads(cli("evaluate", "manifold-3", "standard", "--json").stdout)
    assert named["voi"] == pytest.approx(107_651, abs=0.5)
    assert "252,061 EUR" in cli("evaluate", "manifold-3").stdout


@pytest.mark.parametrize("command", ["run", "gap"])
def test_the_help_of_a_command_for_every_kind_names_no_sensors(command):
    assert "sensor" not in cli(command, "--help").stdout


def test_examples_are_listed_and_init_overwrites_nothing(own_problem):
    assert all(name in cli("examples").stdout for name in voiopt.examples())
    own_problem.write_text("mine")
    assert cli("init", "manifold-2", "mine").exit_code == 2
    assert own_problem.read_text() == "mine"


@pytest.mark.parametrize(
    ("file", "old", "new", "parts"),
    [
        ("problem.toml", "length =", "lenght =", ["field.lenght", "100.0", "mean 'length'"]),
        ("problem.toml", "mean =", "sd = -1\nmean =", ["field.sd is -1", "at least 0"]),
        ("problem.toml", "mean = 20.0", "mean = nan", ["field.mean is nan", "finite"]),
        ("problem.toml", "noise = 0.05", "noise = nan", ["sensors[1].noise is nan", "finite"]),
        ("problem.toml", "limit = 16.9", "", ["decision.limit is missing", "column 'limit'"]),
        ("problem.toml", "limit = 16.9", "limit = 16,9", ["line 15", "decimal point"]),
        ("problem.toml", "mean =", "limit = 1\nmean =", ["field.limit", "to [decision]"]),
        ("problem.toml", '"below"', '"under"', ["decision.fails is 'under'", "'below'"]),
        ("problem.toml", '"field"', '"feild"', ["kind is 'feild'", "mean 'field'"]),
        ("problem.toml", "format = 1", "format = 2", ["format is 2", "Upgrade"]),
        ("problem.toml", "[[sensors]]", "[sensors]", ["[[sensors]]"]),
        ("problem.toml", '"3",', '"999",', ["layouts.standard", "unknown id '999'"]),
        ("problem.toml", '"3",', '"0",', ["layouts.standard", "'0' 2 times"]),
        ("problem.toml", "points.csv", "pts.csv", ["field.locations", "pts.csv", "'points.csv'"]),
        ("problem.toml", "mean =", "wrap = {y = 90}\nmean =", ["wrap.y is 90", "spans 560"]),
        ("points.csv", "\n2,0,160,1.0", "\n2,0,160,-1", ["row 4: sd is '-1'", "at least 0"]),
        ("points.csv", "\n2,0,160,1.0", "\n2,NaN,160,1", ["row 4: x is 'NaN'", "finite"]),
        ("points.csv", "\n2,0,160,", "\n1,0,160,", ["row 4: id is '1'", "Row 3 has it"]),
        ("points.csv", "id,x,y", "id,x [m],y [mm]", ["x in m, y in mm", "one unit"]),
    ],
)
def test_bad_input_names_the_place_the_value_and_the_remedy(own_problem, file, old, new, parts):
    path = own_problem.with_name(file)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    run = cli("run", own_problem, "--json")
    assert (run.exit_code, run.stdout) == (2, "")
    assert len(run.stderr.splitlines()) == 1
    for part in [file, *parts]:
        assert part in run.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "manifold3"], "Did you mean 'manifold-3'"),
        (["run", "absent.toml"], "absent.toml does not exist"),
        (["run", "manifold-1", "--count", "40"], "allows 32"),
        (["run", "manifold-1", "--count", "4", "--method", "bo"], "Leave out method"),
        (["run", "manifold-1", "--method", "lazy", "--evaluations", "9"], "takes no budget"),
        (["run", "manifold-1", "--target", "standrad"], "Did you mean 'standard'"),
        (["evaluate", "manifold-1", "sensors=80,800"], "unknown id '800'"),
        (["evaluate", "manifold-1", "80"], "not NAME=VALUE"),
    ],
)
def test_bad_arguments(workspace, arguments, message):
    run = cli(*arguments)
    assert run.exit_code == 2
    assert message in run.stderr


def test_a_misspelt_column_is_pointed_out(own_problem):
    table = own_problem.with_name("points.csv")
    table.write_text(table.read_text().replace("sd\n", "sd,maen\n"))
    assert "'maen' is ignored" in cli("evaluate", own_problem).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_problem_files_from_windows_editors_load(own_problem, encoding):
    text = own_problem.read_text().replace('"EUR"', '"€"').replace("\n", "\r\n")
    own_problem.write_bytes(text.encode(encoding))
    guess = pytest.warns(voiopt.VoioptWarning, match="read as cp1252")
    with guess if encoding == "cp1252" else nullcontext():
        assert voiopt.load(own_problem).currency == "€"


def test_importing_and_help_load_no_heavy_library():
    code = (
        "import sys, voiopt\nfrom voiopt.cli import app\n"
        "app(['--help'], standalone_mode=False)\n"
        "print({'torch', 'optuna', 'pymoo', 'numba', 'scipy', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "evaluate" in run.stdout
    assert run.stdout.splitlines()[-1] == "set()"
