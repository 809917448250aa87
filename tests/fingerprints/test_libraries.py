"""A library counts by its version, and a user's code by its content, wherever it lies."""

import functools
import importlib
import runpy
import shutil
import sys

import numpy as np
import pytest
from helpers import ROOT

import voiopt
from voiopt.fingerprints import digest, first_release_hash
from voiopt.plugins.optuna import open_study

VARIABLES = [voiopt.Integer("n", 1, 4)]


@pytest.fixture
def place(workspace, monkeypatch):
    """Writes a module in a folder on the path, as an installer would if it has a version."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = set()

    def write(folder, name, stake, version=None, *, from_folder=False):
        site = workspace / folder
        record = site / f"{name}-0.dist-info"
        (record if version else site).mkdir(parents=True, exist_ok=True)
        (site / f"{name}.py").write_text(f"def worth(n): return {stake} * n")
        if version:
            (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
            (record / "RECORD").write_text(f"{name}.py,sha256={stake},1\n")
        if from_folder:
            (record / "direct_url.json").write_text("{}")
        monkeypatch.syspath_prepend(site)
        sys.modules.pop(name, None)
        names.add(name)
        return importlib.import_module(name)

    yield write
    for name in names:
        sys.modules.pop(name)


def fingerprint(function):
    return voiopt.build("custom", function=function, variables=VARIABLES).fingerprint()


@pytest.mark.parametrize(
    ("folder", "name"), [("my-packages", "mine"), ("site-packages", "mine"), ("work", "wave")]
)
def test_code_that_no_installer_placed_counts_by_its_content(place, folder, name):
    first, second = (digest(place(folder, name, stake).worth) for stake in (1, 2))
    assert first != second


@pytest.mark.parametrize(
    "source",
    [
        "import solver\ndef value(n): return solver.worth(n)",
        "from solver import worth\ndef value(n): return worth(n)",
        "def value(n):\n    import solver\n    return solver.worth(n)",
    ],
)
def test_a_librarys_version_counts(place, workspace, source):
    (workspace / "model.py").write_text(source)

    def fingerprints(version):
        place("libraries", "solver", stake=1, version=version)
        return {fingerprint("model.py:value"), fingerprint(runpy.run_path("model.py")["value"])}

    first = fingerprints("1.0")
    assert fingerprints("1.0") == first
    assert not fingerprints("1.1") & first


def test_a_library_that_is_installed_again_from_a_folder_counts_by_its_files(place):
    first, second = (
        fingerprint(place("site-packages", "solver", stake, "1.0", from_folder=True).worth)
        for stake in (1, 2)
    )
    assert first != second


def test_a_users_module_counts_when_it_is_reached_by_name(place):
    def using(module):
        return fingerprint(lambda n: module.worth(n))

    assert using(place("work", "mine", 1)) != using(place("work", "mine", 2))


def test_a_users_wrapper_counts_although_it_has_a_librarys_name():
    wraps = functools.wraps(np.testing.assert_equal)
    assert digest(wraps(lambda n: n)) != digest(wraps(lambda n: 2 * n))


def test_an_old_log_is_tied_to_the_libraries_that_resume_it(place, workspace):
    def problem(version):
        worth = place("site-packages", "solver", stake=version, version=version).worth
        return voiopt.build("custom", function=worth, variables=VARIABLES)

    first = problem(version=1)
    voiopt.optimize(first, store="log")
    (log,) = (workspace / "log").iterdir()
    log.rename(log.with_name(f"evaluations-{first_release_hash(first.fingerprint)[:16]}.jsonl"))

    assert voiopt.optimize(first, store="log").notes == []
    assert voiopt.optimize(problem(version=2), store="log").best.voi == 8


def test_a_log_and_a_study_of_release_1_resume_although_the_model_uses_libraries(tmp_path):
    folder = shutil.copytree(ROOT / "tests/samples/libraries-1", tmp_path / "sample")
    stored = next(folder.glob("*.jsonl")).read_text()
    problem = voiopt.load(folder)
    assert voiopt.optimize(problem, store=folder).notes == []
    assert [log.read_text() for log in folder.glob("*.jsonl")] == [stored]

    for _ in range(2):
        assert len(open_study(voiopt.as_optuna(problem), folder / "study.journal").trials) == 2
