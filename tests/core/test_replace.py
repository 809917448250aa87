"""`replace` and `--set` give what an edited file would, and no edit passes in silence."""

import copy
import json
import pickle
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli, example, field_settings
from scipy import stats

import voiopt
from voiopt.core import built

PAIR = {"sensors": ["80", "83"]}


class Coin(voiopt.Problem):
    @classmethod
    def from_settings(cls, settings, folder):
        stake = settings.pop("stake")
        return cls([voiopt.Integer("flips", 0, 9)], settings={"stake": stake})

    def compute(self, design):
        voi = self.settings["stake"] * (1 - 0.5 ** design["flips"])
        return voiopt.Evaluation(design=design, voi=voi, cost=design["flips"])


@pytest.mark.parametrize("name", voiopt.examples())
def test_only_the_keys_that_were_set_are_set_again(name):
    assert example(name).replace(name="other").fingerprint() == example(name).fingerprint()


@pytest.mark.parametrize("key", ["sensors.0.cost", "sensors.UT gauge.cost", "sensors[1].cost"])
def test_it_equals_an_edited_file_even_after_a_change_of_folder(key, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "problems/manifold-3", tmp_path / "mine")
    monkeypatch.chdir(tmp_path)
    problem = voiopt.load("mine")
    file = tmp_path / "mine/problem.toml"
    file.write_text(
        file.read_text()
        .replace("200000", "2e6")
        .replace("cost = 500 ", "cost = 300 ")
        .replace("cost = 500\n", "cost = 300\n")
    )
    edited = voiopt.load("mine")

    monkeypatch.chdir(tmp_path / "mine")
    changed = problem.replace({key: 300}, decision={"failure_cost": 2e6})
    assert changed.evaluate(PAIR) == edited.evaluate(PAIR)
    assert changed.fingerprint() == edited.fingerprint()
    assert problem.replace().evaluate(PAIR) == example("manifold-3").evaluate(PAIR)


def test_frames_and_arrays_are_kept_as_they_were_given():
    settings = field_settings()
    settings["field"]["locations"] = pd.DataFrame(settings["field"]["locations"])
    problem = voiopt.build("field", **settings)
    settings["field"]["locations"]["x"] *= 5
    settings["field"]["sd"] *= 5
    settings["decision"]["limit"] = 1.0
    assert pickle.loads(pickle.dumps(problem)).replace().fingerprint() == problem.fingerprint()


def test_distributions_and_functions_are_kept():
    def burst(depth, length):
        return 10 - depth - length / 100

    crack = example("pipeline-crack").replace(
        {"crack.depth": stats.gamma(4, scale=0.4), "crack.length.sd": 40, "pipe.model": burst}
    )
    again = crack.replace(currency="NOK")
    assert again.fingerprint() == crack.fingerprint()
    assert again.burst_pressure(2.0, 100.0) == pytest.approx(7)
    assert again.settings["crack"]["length"] == {"dist": "gamma", "mean": 97.041, "sd": 40}
    with pytest.raises(voiopt.InputError, match=r"Give crack\.depth as a whole"):
        crack.replace({"crack.depth.sd": 1})


def test_none_unsets_a_key_and_fixed_variables_stay_fixed():
    fixed = voiopt.restrict(example("pipeline-crack"), tool="ILI")
    uncapped = fixed.replace(decision={"max_threshold": None})
    assert uncapped.limits == ()
    assert [variable.name for variable in uncapped.variables] == ["threshold"]


def test_a_problem_on_fresh_draws_keeps_them():
    fresh = example("service-life").redrawn(2)
    assert fresh.replace().settings["sampling"]["seed"] == fresh.settings["sampling"]["seed"] > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"decision.failur_cost": 1}, "Did you mean 'failure_cost'"),
        ({"decision.failur_cost": None}, "Did you mean 'failure_cost'"),
        ({"decison.limit": 1}, "Did you mean 'decision'"),
        ({"sensors.UT gage.cost": 1}, "Did you mean 'UT gauge'"),
        ({"sensors.1.cost": 1}, "no entry '1'"),
        ({"sensors.cost": 1}, "no entry 'cost'"),
        ({"decision..limit": 1}, "is no key"),
        ({"kind": "crack"}, "Build a new problem"),
        ({"field.sd": 2.0}, "no effect, since the column 'sd'"),
        (["field.sd"], "Give a dict"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(voiopt.InputError, match=message):
        example("manifold-3").replace(changes)


def test_another_package_s_kind_and_a_problem_written_by_hand(tmp_path):
    coin = built(Coin.from_settings, {"stake": 20}, tmp_path)
    assert coin.replace(stake=40).evaluate({"flips": 1}).voi == 20
    with pytest.warns(voiopt.VoioptWarning, match="Did you mean 'stake'"):
        coin.replace(stak=40)

    # This kind does read its settings, so an edit is no mistake until `replace` drops it.
    coin.settings["stake"] = 10
    with warnings.catch_warnings(action="error"):
        assert coin.evaluate({"flips": 1}).voi == 5
    with pytest.warns(voiopt.VoioptWarning, match="Give every change to replace"):
        coin.replace(name="other")

    with pytest.raises(voiopt.InputError, match="Make a new Coin"):
        Coin([voiopt.Integer("flips", 0, 9)]).replace(stake=1)


@pytest.mark.parametrize("value", [1.0, np.ones(3)])
def test_an_edit_to_the_settings_draws_a_warning_and_is_not_recorded(value):
    problem = voiopt.restrict(voiopt.load("pipeline-crack"), tool="ILI")
    problem.settings["decision"]["failure_cost"] = value
    with pytest.warns(voiopt.VoioptWarning, match=r"use problem\.replace"):
        result = voiopt.optimize(problem)
    assert result.problem["settings"]["decision"]["failure_cost"] == 2e9


def test_the_settings_are_still_a_plain_dict():
    problem = voiopt.load("pipeline-crack")
    with warnings.catch_warnings(action="error"):
        assert json.loads(json.dumps(problem.settings))["kind"] == "crack"
        deep = copy.deepcopy(problem.settings)
        deep["tools"][0]["cost"] = 7
        assert voiopt.build(**deep).evaluate().cost == 7
        assert pickle.loads(pickle.dumps(problem)).evaluate().cost == 0

        shallow = dict(problem.settings)
        shallow["tools"][0]["cost"] = 8
        assert voiopt.build(**shallow).evaluate().cost == 8


def test_set_reads_toml_or_text():
    sets = ["decision.failure_cost=2e6", "field.correlation=gaussian", "field.length={x=50,y=80}"]
    options = [word for each in sets for word in ("--set", each)]
    output = cli("evaluate", "manifold-3", "sensors=80,83", *options, "--json")
    expected = example("manifold-3").replace(
        decision={"failure_cost": 2e6},
        field={"correlation": "gaussian", "length": {"x": 50, "y": 80}},
    )
    assert json.loads(output.stdout)["voi"] == expected.evaluate(PAIR).voi

    unset = cli("evaluate", "pipeline-crack", "--set", "decision.max_threshold=unset", "--json")
    assert json.loads(unset.stdout)["constraints"] == {}


@pytest.mark.parametrize("command", ["run", "evaluate", "gap", "update", "cracks", "sensitivity"])
def test_every_command_takes_set(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listing = ["listing.csv"] if command == "cracks" else []
    output = cli(command, "pipeline-crack", *listing, "--set", "pipe.wal=7")
    assert output.exit_code == 2
    assert "Did you mean 'wall'" in output.stderr


@pytest.mark.parametrize("text", ["pipe.wall", "pipe.wall=", "pipe.wall=6,5", "=3"])
def test_a_malformed_set_is_refused(text):
    assert cli("evaluate", "pipeline-crack", "--set", text).exit_code == 2
