"""Crashes and hangs are a design's failures. What the machine lacks is not."""

import errno
import json
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import optuna
import psutil
import pytest
from distributed import Client, LocalCluster

import voiopt
from voiopt import surrogates
from voiopt.plugins.optuna import open_study

VARIABLES = [voiopt.Integer("n", 1, 4)]
MODEL = """
import ctypes, os, re, subprocess, sys, time

def value(n):
    with open("calls", "a") as calls:
        calls.write(str(n))
    if n == 3:
        {third}
    return n
"""


def from_file(folder, third, **keys):
    (folder / "model.py").write_text(MODEL.format(third=third))
    return voiopt.build("custom", function="model.py:value", variables=VARIABLES, **keys)


def take_calls(folder):
    calls = folder / "calls"
    made = calls.read_text() if calls.exists() else ""
    calls.write_text("")
    return made


def failures(result):
    return {each["design"]["n"]: each["error"] for each in result.history.get("failures", [])}


def logged(folder):
    lines = [line for log in folder.glob("*.jsonl") for line in log.read_text().splitlines()]
    return [json.loads(line)["evaluation"]["design"]["n"] for line in lines]


def ends_soon(process):
    deadline = time.monotonic() + 60
    with suppress(psutil.NoSuchProcess):
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                process.kill()
                return False
            time.sleep(0.05)
    return True


def test_a_crash_is_marked_once_and_tried_again_when_the_model_is_mended(workspace):
    crashing = from_file(workspace, "ctypes.string_at(0)", version=1)
    result = voiopt.optimize(crashing, store="log")
    assert "[n: 3]" in failures(result)[3]
    assert result.best.voi == 4

    take_calls(workspace)
    assert voiopt.optimize(crashing, store="log", workers=2) == result
    assert take_calls(workspace) == ""

    mended = from_file(workspace, "pass", version=1)
    assert failures(voiopt.optimize(mended, store="log")) == {}
    assert take_calls(workspace) == "3"
    assert from_file(workspace, "pass", version=2).fingerprint() != mended.fingerprint()


def test_a_worker_that_dies_by_chance_fails_no_design(workspace):
    once = "os.path.exists('died') or (os.mkdir('died'), os._exit(1))"
    assert failures(voiopt.optimize(from_file(workspace, once))) == {}


def test_a_killed_worker_stops_the_run_and_is_not_logged(workspace):
    problem = from_file(workspace, f"os.kill(os.getpid(), {int(signal.SIGKILL)})")
    with pytest.raises(voiopt.InputError, match=r"\[n: 3\].*memory"):
        voiopt.optimize(problem, store=workspace)
    assert logged(workspace) == [1, 2]


def test_a_hang_is_stopped_with_its_solver_and_tried_again_under_another_limit(workspace):
    solver = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)'])"
    hang = (
        f"if not os.path.exists('pid'): open('pid', 'w').write(str({solver}.pid)); time.sleep(99)"
    )
    result = voiopt.optimize(from_file(workspace, hang, time_limit=1), store="log")
    assert failures(result) == {3: "The model ran past its time limit of 1 s"}
    with suppress(psutil.NoSuchProcess):
        assert ends_soon(psutil.Process(int((workspace / "pid").read_text())))

    take_calls(workspace)
    assert failures(voiopt.optimize(from_file(workspace, hang, time_limit=60), store="log")) == {}
    assert take_calls(workspace) == "3"


def test_a_function_that_took_its_program_down_runs_apart_on_resuming(workspace):
    script = (
        "import os, voiopt\n"
        "def value(n): return os._exit(9) if n == 3 else n\n"
        "problem = voiopt.build('custom', function=value, variables=[voiopt.Integer('n', 1, 4)])\n"
        "print(voiopt.optimize(problem, store='log').best.voi)\n"
    )
    first, second = (
        subprocess.run([sys.executable, "-c", script], capture_output=True) for _ in range(2)
    )
    assert (first.returncode, second.stdout.strip()) == (9, b"4.0")
    assert [file.suffix for file in (workspace / "log").iterdir()] == [".jsonl"]


def test_only_the_design_that_crashes_a_batch_is_marked():
    class Batched(voiopt.Problem):
        expensive = True
        batch_size = 2

        def compute(self, design):
            if design["n"] == 3:
                os._exit(1)
            return voiopt.Evaluation(design=design, voi=design["n"])

    result = voiopt.optimize(Batched(VARIABLES), workers=2)
    assert (list(failures(result)), result.best.voi) == ([3], 4)


def test_a_cluster_marks_a_crash_as_one_machine_does(workspace):
    problem = from_file(workspace, "os._exit(3)")
    options = {
        "processes": False,
        "dashboard_address": None,
        "host": "127.0.0.1",
        "protocol": "tcp",
    }
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        result = voiopt.optimize(problem, workers=client)
    assert failures(result) == {3: "A worker process died on [n: 3], twice, with exit status 3"}


def raising(error):
    def fault():
        raise error

    return fault


def wrapped_fault():
    raise RuntimeError("the solver failed") from MemoryError()


@pytest.mark.parametrize(
    "fault",
    [
        lambda: __import__("a_solver_that_is_not_installed"),
        lambda: subprocess.run(["a-solver-that-is-not-installed"]),
        raising(MemoryError()),
        raising(OSError(errno.ENOSPC, "full")),
        raising(subprocess.CalledProcessError(-9, "solver")),
        wrapped_fault,
    ],
)
def test_a_failure_of_the_machine_stops_the_run_and_is_not_logged(fault, tmp_path):
    def problem(act):
        def value(n):
            return (act() if n == 3 else None) or n

        return voiopt.build("custom", function=value, variables=VARIABLES, version="a")

    with pytest.raises(voiopt.InputError, match=r"The machine failed at \[n: 3\]"):
        voiopt.optimize(problem(fault), store=tmp_path)
    assert logged(tmp_path) == [1, 2]
    assert failures(voiopt.optimize(problem(lambda: None), store=tmp_path)) == {}
    assert logged(tmp_path) == [1, 2, 3, 4]


def test_failures_are_logged_only_once_the_model_has_given_a_value(workspace):
    def value(n):
        with open("stakes.txt") as stakes:
            return float(stakes.read()) / (n - 1)

    problem = voiopt.build("custom", function=value, variables=VARIABLES)
    with pytest.raises(voiopt.InputError, match="FileNotFoundError"):
        voiopt.optimize(problem, store=workspace)
    (workspace / "stakes.txt").write_text("6")
    assert list(failures(voiopt.optimize(problem, store=workspace))) == [1]
    assert logged(workspace) == [1, 2, 3, 4]


def test_a_failure_of_the_machine_in_an_old_log_is_tried_again(tmp_path):
    problem = voiopt.build("custom", function=lambda n: n / (n != 3), variables=VARIABLES)
    voiopt.optimize(problem, store=tmp_path)
    (log,) = tmp_path.iterdir()
    log.write_text(log.read_text().replace("ZeroDivisionError", "ModuleNotFoundError"))
    assert failures(voiopt.optimize(problem, store=tmp_path))[3].startswith("ZeroDivisionError")


def test_a_mended_model_keeps_its_study_and_loses_its_failures(workspace):
    for third, has_failed in [("1 / 0", True), ("pass", False)]:
        objective = voiopt.as_optuna(from_file(workspace, third, version="a"))
        study = open_study(objective)
        for n in (2, 3):
            study.enqueue_trial({"n": n})
        study.optimize(objective, n_trials=2)
        assert objective.decode(study.trials[-1]).failed == has_failed
    assert take_calls(workspace) == "233"


def test_a_mended_model_keeps_its_training_runs(tmp_path):
    points = []

    def train(limit):
        def model(x):
            if len(points) == limit:
                raise RuntimeError
            points.append(x)
            return [x**2]

        surrogates.train(model, {"x": (0, 1)}, ["y"], accuracy=0.9, store=tmp_path, version=1)

    with pytest.raises(RuntimeError):
        train(limit=5)
    train(limit=None)
    assert len(points) == len(set(points)) > 5


class Unbounded(voiopt.Problem):
    expensive = True

    def compute(self, design):
        excess = [-math.inf, -1.0, math.inf, math.nan][design["n"] - 1]
        return voiopt.Evaluation(design=design, voi=design["n"], constraints={"g": excess})


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_constraints_that_are_not_finite_survive_json(n):
    evaluation = Unbounded(VARIABLES).evaluate({"n": n})
    data = json.loads(json.dumps(evaluation.to_dict(), allow_nan=False))
    assert repr(voiopt.Evaluation.from_dict(data)) == repr(evaluation)

    data.pop("not_finite", None)
    assert voiopt.Evaluation.from_dict(data).feasible == evaluation.feasible


def test_constraints_that_are_not_finite_survive_a_resume(workspace):
    problem = Unbounded(VARIABLES, limits=["g"])
    assert voiopt.optimize(problem, store="log") == voiopt.optimize(problem, store="log")

    for _ in range(2):
        objective = voiopt.as_optuna(problem, "net")
        study = open_study(objective, sampler=optuna.samplers.RandomSampler(0))
        for n in (1, 2, 3, 4):
            study.enqueue_trial({"n": n})
        study.optimize(objective, n_trials=4)
    excesses = [str(objective.decode(trial).constraints["g"]) for trial in study.trials]
    assert excesses == ["-inf", "-1.0", "inf", "nan"] * 2
    assert study.best_value == 2


def test_a_surrogate_steers_by_constraints_that_are_not_finite():
    class Walled(voiopt.Problem):
        def compute(self, design):
            x = design["x"]
            excess = math.inf if x > 0.7 else math.nan if x < 0.3 else -1.0
            return voiopt.Evaluation(design=design, voi=x, constraints={"g": excess})

    problem = Walled([voiopt.Real("x", 0, 1)], limits=["g"])
    assert 0.3 <= voiopt.optimize(problem, method="surrogate", evaluations=12).best.voi <= 0.7


def test_a_worker_that_holds_the_gil_ends_with_its_parent(workspace):
    from_file(workspace, "os.mkdir(f'pid-{os.getpid()}'); re.match('(a*)*b', 'a' * 99)")
    script = (
        "import voiopt\n"
        "variables = [voiopt.Integer('n', 1, 4)]\n"
        "voiopt.optimize(voiopt.build('custom', function='model.py:value', variables=variables))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        while not (marks := list(workspace.glob("pid-*"))) and parent.poll() is None:
            time.sleep(0.05)
        worker = psutil.Process(int(marks[0].name.removeprefix("pid-")))
        parent.kill()
    assert ends_soon(worker)
