"""Resuming, stopping, full disks, processes and a real Dask cluster."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import optuna
import psutil
import pytest
from distributed import Client, LocalCluster
from helpers import cli, example
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import voiopt
from voiopt.plugins.optuna import SubsetSampler, open_study

PROBLEM = """
kind = "custom"
function = "model.py:value"
variables = [{ name = "x", type = "real", low = 0, high = 1 }]
"""
MODEL = """
import os, time

def value(x, rng):
    voi = x**0.5 + rng.normal(0, 0.01)
    with open("calls.txt", "a") as calls:
        calls.write(f"{voi}\\n")
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return voi, 0.01, x
"""
RUN = ["run", "problem.toml", "--method", "nsga2", "--evaluations", "90"]


@pytest.fixture
def slow_problem(workspace):
    (workspace / "problem.toml").write_text(PROBLEM)
    (workspace / "model.py").write_text(MODEL)
    return workspace


def logged(folder):
    lines = [line for log in folder.glob("*.jsonl") for line in log.read_text().split("\n")[:-1]]
    return [json.loads(line)["evaluation"]["voi"] for line in lines]


def test_a_killed_run_resumes_to_the_same_result_and_repeats_nothing(slow_problem):
    whole = json.loads(cli(*RUN, "--out", "whole", "--json").stdout)
    out, calls, rng = slow_problem / "out", slow_problem / "calls.txt", np.random.default_rng(0)
    for moment in np.sort(rng.integers(5, 70, 2)):
        finished = logged(out)
        calls.write_text("")
        command = [sys.executable, "-m", "voiopt", *RUN]
        with subprocess.Popen(command, env=os.environ | {"PAUSE": "0.02"}) as process:
            while len(logged(out)) < moment and process.poll() is None:
                time.sleep(rng.uniform(0, 0.03))
            process.kill()
        assert not set(finished) & set(map(float, calls.read_text().split()))
        with next(out.glob("*.jsonl")).open("a") as log:
            log.write('{"format": 1, "dra')
    assert not (out / "result.json").exists()
    assert json.loads(cli(*RUN, "--json").stdout) == whole
    assert Counter(logged(out)) == Counter(logged(slow_problem / "whole"))


def test_a_changed_problem_is_not_mixed_in(slow_problem):
    cli(*RUN)
    (slow_problem / "model.py").write_text(MODEL.replace("x**0.5", "5 + x**0.5"))
    changed = json.loads(cli(*RUN, "--json").stdout)
    assert "another version of it" in changed["notes"][0]
    assert min(each["voi"] for each in changed["front"]) > 4


def test_a_full_disk_is_a_clear_error_and_leaves_the_earlier_result(slow_problem, monkeypatch):
    cli(*RUN)
    earlier = {file.name: file.read_bytes() for file in (slow_problem / "out").iterdir()}

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    run = cli(*RUN)
    assert (run.exit_code, "No space left on device" in run.stderr) == (2, True)
    assert {file.name: file.read_bytes() for file in (slow_problem / "out").iterdir()} == earlier
    assert "to resume" in cli(*RUN, "--seed", 1).stderr


def integers(function, count=24):
    return voiopt.build("custom", function=function, variables=[voiopt.Integer("x", 1, count)])


def test_ctrl_c_gives_the_front_so_far():
    def interrupted(x):
        if x == 6:
            raise KeyboardInterrupt
        return x, 0, x / 2

    result = voiopt.optimize(integers(interrupted))
    assert [each.voi for each in result.front] == [1, 2, 3, 4, 5]
    assert "Ctrl-C" in result.notes[0]


@pytest.mark.parametrize(("last", "start"), [("c", "Choose 1 part (a)"), ("a", "The search was")])
def test_greedy_that_is_stopped_in_its_first_step_keeps_what_it_found(last, start):
    def value(parts):
        if parts == [last]:
            raise KeyboardInterrupt
        return 9 * len(parts), 0, len(parts)

    problem = voiopt.build(
        "custom", function=value, variables=[voiopt.Subset("parts", list("abc"))]
    )
    assert voiopt.optimize(problem, method="greedy").recommendation.startswith(start)


def test_warnings_come_back_from_the_workers_and_from_the_log(tmp_path):
    for _ in range(2):
        with pytest.warns(voiopt.VoioptWarning, match="no standard error"):
            voiopt.optimize(integers(lambda x, rng: x, 4), workers=2, store=tmp_path)


def test_ctrl_c_during_the_named_designs_gives_a_result():
    class Interrupted(voiopt.Problem):
        def compute(self, design):
            if design["x"] == 2:
                raise KeyboardInterrupt
            return voiopt.Evaluation(design=design, voi=1.0)

    problem = Interrupted([voiopt.Integer("x", 1, 5)])
    problem.named_designs = {"first": {"x": 1}, "second": {"x": 2}}
    assert voiopt.optimize(problem).history == {"stopped": "interrupt"}


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker_behind(slow_problem, how):
    whole_numbers = PROBLEM.replace('"real", low = 0, high = 1', '"integer", low = 1, high = 60')
    (slow_problem / "problem.toml").write_text(whole_numbers)
    command, out = (
        [sys.executable, "-m", "voiopt", *RUN[:2], "--workers", "2"],
        slow_problem / "out",
    )
    options = {"env": os.environ | {"PAUSE": "0.1"}, "start_new_session": True}
    # A shell's background jobs ignore SIGINT, and their children inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, **options) as process:
        while len(logged(out)) < 4 and process.poll() is None:
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    assert len(workers) >= 2
    alive, deadline = workers, time.monotonic() + 30
    while (alive := [each for each in alive if is_running(each)]) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert alive == []
    if how != signal.SIGKILL:
        assert voiopt.load_result(out).history == {"stopped": "interrupt"}


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_worker_that_dies_is_a_clear_error():
    home = os.getpid()
    problem = integers(lambda x: x if os.getpid() == home else os._exit(1), count=2)
    with pytest.raises(voiopt.InputError, match=r"A worker process died on \[x: \d\]"):
        voiopt.optimize(problem, workers=2)


def test_gap_resumes_from_the_log_and_stops_in_time(tmp_path):
    def value(parts):
        with (tmp_path / "calls").open("a") as calls:
            calls.write("x")
        return len(parts) ** 0.5, 0, len(parts)

    problem = voiopt.build(
        "custom", function=value, variables=[voiopt.Subset("parts", list("abcd"))]
    )
    assert voiopt.gap(problem, store=tmp_path) == voiopt.gap(problem, store=tmp_path)
    assert len((tmp_path / "calls").read_text()) == 16
    hurried = voiopt.gap(example("manifold-1"), seconds=1e-9)
    assert ([row["size"] for row in hurried.rows], hurried.submodularity) == ([1], None)
    assert hurried.summary.startswith("The search was stopped early")
    hurried.save(tmp_path)


def test_a_search_that_is_stopped_during_its_replay_has_all_that_was_logged(tmp_path):
    problem = integers(lambda x: (x**0.5, 0, x / 10), 100)
    whole = voiopt.optimize(problem, method="enumerate", store=tmp_path)
    assert (
        voiopt.optimize(problem, method="nsga2", store=tmp_path, seconds=1e-9).front == whole.front
    )


def test_every_evaluation_of_a_population_and_of_the_winner_runs_on_a_worker():
    home = os.getpid()
    problem = integers(lambda x: {"voi": x, "voi_se": 1, "away": os.getpid() != home}, 999)
    result = voiopt.optimize(problem, method="nsga2", evaluations=20, workers=2)
    assert "first_voi" in result.best.details
    assert all(each.details["away"] for each in result.front)


def test_processes_give_the_serial_results():
    problem = integers(lambda x, rng: {"voi": x + rng.normal(), "voi_se": 1, "pid": os.getpid()})
    serial, shared = (voiopt.as_pymoo(problem, workers=workers) for workers in (1, 2))
    for adapter in (serial, shared):
        minimize(adapter, NSGA2(pop_size=8), ("n_gen", 2), seed=0, save_history=True)
    assert [each.voi for each in shared.evaluations] == [each.voi for each in serial.evaluations]
    assert any(each.details["pid"] != os.getpid() for each in shared.evaluations)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_results_and_survives_a_lost_worker(slow_problem):
    marker, home = slow_problem / "died", os.getpid()

    def fatal_once(x, rng):
        if x == 9 and os.getpid() != home and not marker.exists():
            marker.touch()
            # The model runs in a child of the Dask worker.
            psutil.Process().parent().kill()
            os._exit(1)
        return x**0.5 + rng.normal(0, 0.01), 0.01, x / 10

    problem, options = integers(fatal_once), {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        assert voiopt.optimize(problem, workers=client) == voiopt.optimize(problem)
        assert marker.exists()
        remote = cli(*RUN, "--scheduler", cluster.scheduler_address, "--json").stdout
        cluster.scale(0)
        while client.nthreads():
            time.sleep(0.05)
        with pytest.raises(voiopt.InputError, match="stopped before it found"):
            voiopt.optimize(problem, workers=client, seconds=0.1)
    assert json.loads(remote) == json.loads(cli(*RUN, "--out", "serial", "--json").stdout)


def test_a_resumed_study_of_a_custom_subset_evaluates_each_design_once(workspace):
    def value(parts):
        with open("calls", "a") as calls:
            calls.write(f"{parts}\n")
        return len(parts) ** 0.5, 0, len(parts)

    for _ in range(2):
        problem = voiopt.build(
            "custom", function=value, variables=[voiopt.Subset("parts", list("abc"))]
        )
        objective = voiopt.as_optuna(problem)
        objective.optimize(open_study(objective, sampler=SubsetSampler(problem, seed=0)), 10)
    assert set(Counter((workspace / "calls").read_text().splitlines()).values()) == {1}


@pytest.mark.parametrize("storage", ["study.journal", "sqlite:///study.db"])
def test_a_stored_study_resumes_and_refuses_another_problem(workspace, storage):
    objective = voiopt.as_optuna(integers(lambda x: (x, 0, x)))
    study = open_study(objective, storage, sampler=optuna.samplers.RandomSampler(0))
    objective.optimize(study, 5)
    left_running = study.ask().suggest_int("x", 1, 24)
    if storage.endswith("journal"):
        with open(storage, "a") as journal:
            journal.write('{"op_code": 5, "wor')
    study = open_study(objective, storage)
    study.optimize(objective, n_trials=1)
    assert [trial.state.name for trial in study.trials] == [*["COMPLETE"] * 5, "FAIL", "COMPLETE"]
    assert study.trials[-1].params == {"x": left_running}
    with pytest.raises(voiopt.InputError, match="another problem"):
        open_study(voiopt.as_optuna(integers(lambda x: (2 * x, 0, x))), storage)
