"""What a release stored still opens. The samples are never rewritten."""

import json
import shutil

import pytest
from helpers import ROOT, cli

import voiopt
from voiopt import surrogates
from voiopt.plugins.optuna import open_study

SAMPLES = ROOT / "tests/samples"
OUTPUTS = {
    "gap": ["gap", SAMPLES / "field-1"],
    "update": ["update", SAMPLES / "field-1", SAMPLES / "outputs-1/readings.csv"],
    "cracks": ["cracks", SAMPLES / "crack-1", SAMPLES / "outputs-1/listing.csv"],
}


def stored(name):
    return json.loads((SAMPLES / name).read_text())


@pytest.mark.parametrize(
    ("kind", "key", "expected"),
    [
        ("crack", "prior_loss", 2e5),
        ("service-life", "prior_loss", 25.61),
        ("hull", "evpi", 1.8269),
        ("samples", "evpi", 2.0),
        ("custom", "voi", 0.8),
    ],
)
def test_problem_files_of_format_1(kind, key, expected):
    found = voiopt.load(SAMPLES / f"{kind}-1").evaluate()
    assert getattr(found, key) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("sample", "fingerprint"), stored("fingerprints.json").items())
def test_a_problem_keeps_the_fingerprint_that_its_logs_and_studies_carry(sample, fingerprint):
    assert voiopt.load(SAMPLES / sample).fingerprint() == fingerprint


def test_a_fitted_problem_of_format_1():
    problem = voiopt.load(SAMPLES / "fitted-1/wall.toml")
    assert problem.fingerprint().startswith("835d310c995d98b0")
    assert problem.evaluate({"sensors": ["13"]}).voi == pytest.approx(0.3719387)


def test_an_inspection_problem_its_plan_and_its_update_of_format_1(tmp_path):
    sample = SAMPLES / "inspection-1"
    problem = voiopt.load(sample)
    assert problem.evaluate().details["total_cost"] == pytest.approx(20.1819865664)

    result = voiopt.load_result(sample / "result")
    result.save(tmp_path)
    assert (tmp_path / "plan.csv").read_text() == (sample / "result/plan.csv").read_text()
    assert ",".join(problem.plan()[0]) == (tmp_path / "plan.csv").read_text().splitlines()[0]

    earlier = stored("inspection-1/update.json")
    findings = voiopt.update(problem, sample / "history.csv")
    assert findings.details.keys() >= earlier["details"].keys()
    assert findings.rows[0] == earlier["rows"][0]


def test_a_journal_of_format_1_resumes(tmp_path):
    problem = voiopt.load(SAMPLES / "field-1")
    objective = voiopt.as_optuna(problem)
    study = open_study(objective, shutil.copy(SAMPLES / "journal-1/study.journal", tmp_path))
    study.optimize(objective, n_trials=1)
    assert len(study.trials) == 3
    found = objective.decode(study.trials[0])
    assert found.voi == pytest.approx(problem.evaluate(found.design).voi)


def test_a_log_of_format_1_is_replayed(tmp_path):
    """The sample holds a VoI that the function does not give."""
    store = shutil.copytree(SAMPLES / "log-1", tmp_path / "log")
    problem = voiopt.restrict(voiopt.load(SAMPLES / "custom-1"), load=0.5, girders=[])
    assert voiopt.optimize(problem, store=store).best.voi == 77


def test_a_log_of_corrected_values_opens_whole_and_is_not_replayed(tmp_path):
    store = shutil.copytree(SAMPLES / "corrected-1", tmp_path / "log")
    (log,) = store.glob("evaluations-*.jsonl")
    old_lines = log.read_text().splitlines()
    plan = {"strategy": "z3", "gauges": ["thickness"], "readings": 4, "interval": 4}
    problem = voiopt.restrict(voiopt.load(SAMPLES / "hull-1"), **plan)

    resumed = voiopt.optimize(problem, store=store)
    assert resumed.front == voiopt.optimize(problem).front
    assert any(f"holds {len(old_lines)} evaluations from a release" in n for n in resumed.notes)
    lines = log.read_text().splitlines()
    assert lines[: len(old_lines)] == old_lines

    # The new values are replayed.
    voiopt.optimize(problem, store=store)
    assert log.read_text().splitlines() == lines


@pytest.mark.parametrize("kind", ["hull", "service-life"])
def test_a_study_of_corrected_values_opens_whole_and_is_not_replayed(kind, tmp_path):
    problem = voiopt.load(SAMPLES / f"{kind}-1")
    objective = voiopt.as_optuna(problem, "net")
    journal = shutil.copy(SAMPLES / "corrected-1/study.journal", tmp_path)
    with pytest.warns(voiopt.VoioptWarning, match="computed this kind differently"):
        study = open_study(objective, journal, name=kind)

    (old,) = study.trials
    assert objective.decode(old).net == old.value
    study.enqueue_trial(old.params)
    study.optimize(objective, n_trials=1)
    assert study.trials[1].value == problem.evaluate({"duration": 6}).net != old.value


def test_a_log_of_model_runs_of_format_1_is_replayed(tmp_path):
    def model(x):
        return [x**2]

    def train():
        return surrogates.train(model, {"x": (0, 1)}, ["y"], accuracy=0.9, store=tmp_path)

    train()
    # A function's hash depends on the version of Python, so the sample takes this log's name.
    shutil.copy(SAMPLES / "runs-1/runs.jsonl", next(tmp_path.glob("runs-*.jsonl")))
    first = stored("runs-1/runs.jsonl")
    surrogate = train()
    assert surrogate.run_inputs[0].tolist() == first["inputs"]
    assert surrogate.run_outputs[0].tolist() == first["outputs"] != model(*first["inputs"])


def keys_in(data, path=""):
    if isinstance(data, list):
        return set().union(*(keys_in(each, path) for each in data))
    if isinstance(data, dict):
        return {path}.union(*(keys_in(each, f"{path}.{key}") for key, each in data.items()))
    return {path}


@pytest.mark.parametrize("name", OUTPUTS)
def test_outputs_keep_the_keys_of_format_1(workspace, name):
    written = json.loads(cli(*OUTPUTS[name], "--json").stdout)
    assert keys_in(stored(f"outputs-1/{name}.json")) <= keys_in(written)
    assert written["format"] == 1


def test_a_fitted_history_of_format_1(tmp_path):
    problem = voiopt.load(SAMPLES / "history-1/unit.toml")
    result = voiopt.load_result(SAMPLES / "history-1/result")
    assert problem.fingerprint().startswith("8c45a57e9e11242f")
    assert problem.evaluate(result.best.design).voi == pytest.approx(result.best.voi)

    result.save(tmp_path)
    assert (tmp_path / "plan.csv").read_text() == (
        SAMPLES / "history-1/result/plan.csv"
    ).read_text()


def test_a_problem_with_parts_of_format_1():
    problem = voiopt.load(SAMPLES / "parts-1")
    assert problem.fingerprint().startswith("9b72412ae0f155d8")
    assert problem.evaluate().prior_loss == pytest.approx(
        1e5 * (1 - 0.97725**2 + 0.02275), rel=0.01
    )
