"""A model in a file finds its own neighbours: from threads, within another, and under spawn."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import voiopt

VARIABLES = [voiopt.Integer("n", 1, 2)]
# Each call waits until two have begun, and the second goes on after the first has returned.
OVERLAPPING = """
import os, pickle, time
import inputs

def value(n):
    os.mkdir(f"began-{n}")
    while not os.path.exists("began-2") or not os.path.exists("began-1"):
        time.sleep(0.01)
    while n == 2 and not os.path.exists("ended-1"):
        time.sleep(0.01)
    import inputs as again
    return pickle.loads(pickle.dumps(inputs.Bet())).stake + again.Bet.stake
"""
POOLED = """
import multiprocessing

def square(k):
    return k * k

def value(n):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(square, [n])
"""
SCRIPT = """
if __name__ == "__main__":
    import voiopt
    problem = voiopt.build("custom", function=value, variables=[voiopt.Integer("n", 2, 3)])
    print(voiopt.optimize(problem, workers=2).best.voi)
"""


def problem_in(folder, stake, model="import inputs\ndef value(n): return inputs.Bet.stake"):
    folder.mkdir(exist_ok=True)
    (folder / "inputs.py").write_text(f"class Bet:\n    stake = {stake}")
    (folder / "model.py").write_text(model)
    return voiopt.build("custom", function=f"{folder}/model.py:value", variables=VARIABLES)


def overlapped(first, second, folder):
    def evaluate(problem, n):
        try:
            return problem.evaluate({"n": n}).voi
        finally:
            for mark in ("began", "ended"):
                (folder / f"{mark}-{n}").mkdir(exist_ok=True)

    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(evaluate, [first, second], [1, 2]))


def test_two_threads_share_one_model(workspace):
    problem = problem_in(workspace / "a", 1, OVERLAPPING)
    assert overlapped(problem, problem, workspace) == [2, 2]
    assert not {"inputs", "model"} & sys.modules.keys()


def test_two_models_with_neighbours_of_one_name_run_at_once(workspace):
    first = problem_in(workspace / "a", 1, OVERLAPPING)
    second = problem_in(workspace / "b", 10, OVERLAPPING)
    assert overlapped(first, second, workspace) == [2, 20]


def test_a_model_loads_another_with_neighbours_of_the_same_name(workspace):
    problem_in(workspace / "inner", 10)
    outer = (
        "import inputs, voiopt\n"
        "variables = [voiopt.Integer('n', 1, 2)]\n"
        "inner = voiopt.build('custom', function='inner/model.py:value', variables=variables)\n"
        "def value(n): return inputs.Bet.stake + inner.evaluate().voi"
    )
    assert problem_in(workspace / "outer", 1, outer).evaluate().voi == 11


def test_the_programs_own_module_does_not_pass_for_a_neighbour(workspace, monkeypatch):
    own = ModuleType("inputs")
    monkeypatch.setitem(sys.modules, "inputs", own)
    assert problem_in(workspace, 7).evaluate().voi == 7
    assert sys.modules["inputs"] is own


def test_a_neighbour_that_is_imported_late_counts(workspace):
    late = "def value(n):\n    import inputs\n    return inputs.Bet.stake"
    first, second = (problem_in(workspace, stake, late).fingerprint() for stake in (1, 2))
    assert first != second


def test_a_model_in_a_file_spawns_processes(workspace):
    assert voiopt.optimize(problem_in(workspace, 1, POOLED)).best.voi == 4


def test_a_model_in_a_script_spawns_processes_from_a_worker(workspace):
    (workspace / "study.py").write_text(POOLED + SCRIPT)
    assert subprocess.check_output([sys.executable, "study.py"]).strip() == b"9.0"


DISTANT = """
import os, sys
sys.path.insert(0, os.path.join(os.path.dirname(__file__), "..", "common"))
import distant_model

def value(n):
    return distant_model.worth(n)
"""


def test_an_edit_to_a_module_in_another_folder_starts_a_new_log(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    for name in ("distant_model", "distant_prices"):
        # Recorded as absent, so that the modules are gone again after the test.
        monkeypatch.setitem(sys.modules, name, None)
        del sys.modules[name]
    for folder in ("mine", "common"):
        (tmp_path / folder).mkdir()
    (tmp_path / "mine/model.py").write_text(DISTANT)
    model = "from distant_prices import PRICE\ndef worth(n):\n    return PRICE * n\n"
    (tmp_path / "common/distant_model.py").write_text(model)

    for price in (1, 50):
        (tmp_path / "common/distant_prices.py").write_text(f"PRICE = {price}\n")
        function = f"{tmp_path}/mine/model.py:value"
        problem = voiopt.build("custom", function=function, variables=VARIABLES)
        assert voiopt.optimize(problem, store=tmp_path / "log").best.voi == 2 * price
