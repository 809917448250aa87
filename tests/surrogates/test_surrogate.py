import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli

import voiopt
from voiopt import surrogates

RANGES = {"loss": (0.0, 2.5), "load": (50.0, 150.0)}
OUTPUTS = ["membrane", "bending", "steady"]


def plate(loss, load):
    """Raw strains, of order 1e-4, and one output that never changes."""
    return [7e-5 * load / (14 - loss), 4e-4 * np.sin(load / 40) / (14 - loss) ** 2, 1e-3 + 0 * loss]


def runs(count, seed=0, noise=0.0):
    rng = np.random.default_rng(seed)
    inputs = {name: rng.uniform(*ends, count) for name, ends in RANGES.items()}
    table = pd.DataFrame(inputs | dict(zip(OUTPUTS, plate(**inputs), strict=True)))
    return table.assign(membrane=table.membrane + noise * rng.standard_normal(count))


def unseen(surrogate, noise=0.0):
    table = runs(400, seed=9, noise=noise)
    inside = np.all([table[name].between(*ends) for name, ends in surrogate.ranges.items()], axis=0)
    return surrogate.validate(table[inside]).to_dict()


@pytest.fixture(scope="module")
def trained():
    return surrogates.train(plate, RANGES, OUTPUTS, accuracy=1e-3)


def test_active_learning_reaches_the_accuracy_asked_for(trained):
    found = unseen(trained)
    assert len(trained.run_inputs) < 50
    assert found["worst_share"] < 1e-3
    assert found["coverage"] > 0.9


def test_running_out_of_runs_is_a_warning():
    with pytest.warns(voiopt.VoioptWarning, match="Raise max_runs"):
        surrogates.train(plate, RANGES, OUTPUTS, accuracy=1e-7, max_runs=10)


def test_a_table_of_2000_runs():
    found = unseen(surrogates.train_from_table(runs(2000), list(RANGES)))
    assert found["worst_share"] < 1e-3
    assert found["coverage"] > 0.9
    assert found["width_ratio"] < 3


def test_noisy_runs_get_intervals_of_the_right_width():
    surrogate = surrogates.train_from_table(runs(150, noise=1e-5), list(RANGES), ["membrane"])
    assert unseen(surrogate, 1e-5)["width_ratio"] == pytest.approx(1, abs=0.25)
    assert surrogate.cross_validate().to_dict()["rms_error"] == pytest.approx(1e-5, rel=0.2)


def test_units_and_row_order_change_nothing():
    table = runs(30)
    other = table.assign(load=table.load * 1e6, membrane=table.membrane * 1e6).iloc[::-1]
    first, second = (surrogates.train_from_table(each, list(RANGES)) for each in (table, other))
    expected = first.predict([1.0, 90.0])[0] * [1e6, 1, 1]
    assert second.predict({"load": 9e7, "loss": 1.0})[0] == pytest.approx(expected, rel=1e-4)


def test_extrapolation_is_flagged(trained):
    with pytest.warns(surrogates.ExtrapolationWarning, match="loss is 4, outside"):
        beyond = trained.predict([4.0, 100.0])[1]
    assert (beyond > 3 * trained.predict([1.0, 100.0])[1])[0, :2].all()


def test_a_saved_surrogate_predicts_the_same_and_replaces_no_other_file(trained, tmp_path):
    for _ in range(2):
        trained.save(tmp_path / "plate.json")
    loaded = surrogates.load_surrogate(tmp_path / "plate.json")
    np.testing.assert_array_equal(loaded.predict([1.0, 70.0]), trained.predict([1.0, 70.0]))
    (tmp_path / "mine.json").write_text("[1]")
    for act in (trained.save, surrogates.load_surrogate):
        with pytest.raises(voiopt.InputError, match="not a surrogate"):
            act(tmp_path / "mine.json")


def test_the_stored_sample_of_format_1_still_opens():
    stored = surrogates.load_surrogate(ROOT / "tests/samples/surrogate-1/plate.json")
    assert stored.predict([1.0, 90.0])[0][0] == pytest.approx(plate(1.0, 90.0), rel=2e-2)


def test_predicting_does_not_import_torch():
    script = (
        "import sys; from voiopt import surrogates;"
        "surrogate = surrogates.load_surrogate(sys.argv[1]);"
        "surrogate.predict([1.0, 90.0]); surrogate.cross_validate();"
        "sys.exit('torch' in sys.modules)"
    )
    sample = ROOT / "tests/samples/surrogate-1/plate.json"
    subprocess.run([sys.executable, "-c", script, sample], check=True)


def test_the_command_line_from_design_to_prediction(workspace):
    cli("surrogate", "design", "loss=0:2.5", "load=50:150", "--runs", 32, "--out", "runs.csv")
    table = pd.read_csv("runs.csv")
    table[OUTPUTS] = np.transpose(plate(**table))
    table.to_csv("runs.csv", sep=";", decimal=",", index=False)
    trained = cli("surrogate", "train", "runs.csv", "--inputs", "loss,load", "--json")
    assert json.loads(trained.stdout)["worst_share"] < 0.01
    assert "Straight line" in cli("surrogate", "check", "surrogate.json", "runs.csv").stdout
    found = cli("surrogate", "predict", "surrogate.json", "loss=1", "load=90", "--json")
    assert json.loads(found.stdout)["membrane"]["mean"] == pytest.approx(plate(1, 90)[0], rel=1e-3)
    assert cli("surrogate", "predict", "surrogate.json", "loss=1").exit_code == 2
    assert cli("surrogate", "design", "loss=0:1", "--out", "runs.csv").exit_code == 2


def test_repeated_runs_do_not_flatter_the_validation():
    once = surrogates.train_from_table(runs(24), list(RANGES))
    with pytest.warns(voiopt.VoioptWarning, match="24 runs repeat others"):
        twice = surrogates.train_from_table(pd.concat([runs(24)] * 2), list(RANGES))
    assert twice.cross_validate().to_dict() == once.cross_validate().to_dict()


def test_a_table_keeps_the_ranges_that_it_was_designed_for():
    assert surrogates.train_from_table(runs(24), RANGES).ranges == RANGES
    with pytest.raises(voiopt.InputError, match="the range that the runs fill"):
        surrogates.train_from_table(runs(24), RANGES | {"loss": (0, 25)})


def test_interrupted_training_resumes_and_repeats_no_run(trained, tmp_path, monkeypatch):
    calls = tmp_path / "calls"

    def model(loss, load):
        with calls.open("a") as file:
            if str(file.tell()) == os.environ.get("STOP_AT"):
                raise KeyboardInterrupt
            file.write("x")
        return dict(zip(OUTPUTS, plate(loss, load), strict=True))

    monkeypatch.setenv("STOP_AT", "16")
    with pytest.raises(KeyboardInterrupt):
        surrogates.train(model, RANGES, OUTPUTS, accuracy=1e-3, store=tmp_path)
    monkeypatch.delenv("STOP_AT")
    resumed = surrogates.train(model, RANGES, OUTPUTS, accuracy=1e-3, store=tmp_path)
    assert resumed.run_inputs.tolist() == trained.run_inputs.tolist()
    assert len(calls.read_text()) == len(trained.run_inputs)


def test_sorting_the_keys_of_the_file_changes_nothing(tmp_path):
    stored = ROOT / "tests/samples/surrogate-1/plate.json"
    (tmp_path / "sorted.json").write_text(
        json.dumps(json.loads(stored.read_text()), sort_keys=True)
    )
    first, second = map(surrogates.load_surrogate, (stored, tmp_path / "sorted.json"))
    assert list(first.ranges.items()) == list(second.ranges.items())
