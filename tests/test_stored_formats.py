"""What a release stored still opens. The samples are never rewritten."""

import shutil

import pytest
from helpers import ROOT

import voiopt
from voiopt.plugins.optuna import open_study

SAMPLES = ROOT / "tests/samples"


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


def test_a_journal_of_format_1_resumes(tmp_path):
    problem = voiopt.load(SAMPLES / "field-1")
    objective = voiopt.as_optuna(problem)
    study = open_study(objective, shutil.copy(SAMPLES / "journal-1/study.journal", tmp_path))
    study.optimize(objective, n_trials=1)
    assert len(study.trials) == 3
    stored = objective.decode(study.trials[0])
    assert stored.voi == pytest.approx(problem.evaluate(stored.design).voi)
