"""Runs that disagree, or that carry an error message, must not pass for good ones."""

import numpy as np
import pandas as pd
import pytest

import voiopt
from voiopt import surrogates
from voiopt.fingerprints import digest


def plate(count=24, seed=0):
    wall, load = np.random.default_rng(seed).uniform([8, 50], [20, 150], (count, 2)).T
    return pd.DataFrame({"t": wall, "F": load, "S": 6e3 * load / wall**2})


def hot_and_cold(hot, shift=0.0):
    return pd.concat([hot, hot.assign(S=0.7 * hot["S"], t=hot["t"] + shift)])


def train(table):
    with pytest.warns(voiopt.VoioptWarning) as caught:
        surrogate = surrogates.train_from_table(table, ["t", "F"])
    return surrogate, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(("count", "shift"), [(24, 0), (24, 1e-4), (24, 0.04), (250, 0)])
def test_twins_that_disagree_are_named_and_their_scatter_is_stated(count, shift):
    hot = plate(count)
    surrogate, notes = train(hot_and_cold(hot, shift))
    assert "disagree in S" in notes
    assert f"{hot['S'].max():.6g}" in notes
    assert "30% of its value. An input may be missing" in notes

    # No prediction can be nearer to both twins than their mean is.
    least_rms = np.sqrt(np.mean((0.15 * hot["S"]) ** 2))
    stated = surrogate.cross_validate().to_dict()
    assert stated["runs"] == count
    assert least_rms <= stated["rms_error"] < 1.5 * least_rms

    new = hot_and_cold(plate(300, seed=1))
    new = new[new["t"].between(*surrogate.ranges["t"]) & new["F"].between(*surrogate.ranges["F"])]
    mean, sd = surrogate.predict(new[["t", "F"]])
    assert np.mean(np.abs(mean[:, 0] - new["S"]) < 1.96 * sd[:, 0]) > 0.88


def test_one_odd_rerun_shows_in_the_saved_surrogate(tmp_path):
    rerun = plate().head(1)
    surrogate, notes = train(pd.concat([plate(), rerun.assign(S=0.7 * rerun["S"])]))
    assert "at 1 point." in notes

    surrogate.save(tmp_path / "plate.json")
    loaded = surrogates.load_surrogate(tmp_path / "plate.json")
    assert digest(loaded) == digest(surrogate)
    assert loaded.cross_validate().to_dict()["worst_error"] >= 0.15 * rerun["S"].item()


def test_reruns_that_differ_by_rounding_are_averaged():
    surrogate, notes = train(pd.concat([plate(), plate().round({"S": 1})]))
    assert "disagree" not in notes
    assert len(surrogate.run_inputs) == 24


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("error", "", "negative Jacobian"),
        ("Error message", "none", "element 12 is distorted"),
        ("ErrorMsg", "OK", "too many attempts"),
        ("Failure reason", "-", "no licence"),
        ("error", 0, "zero pivot"),
        ("error", 0, 1),
        ("Message", "", "Negative Jacobian in element 4"),
    ],
)
def test_a_run_with_an_error_message_failed(header, good, bad):
    surrogate, notes = train(plate(12).assign(**{header: [bad] * 2 + [good] * 10}))
    assert "skipped 2 failed runs" in notes
    assert (len(surrogate.run_inputs), surrogate.outputs) == (10, ["S"])


def test_a_measured_error_is_an_output():
    table = plate(12)
    surrogate = surrogates.train_from_table(table.assign(error=table["t"] / 100), ["t", "F"])
    assert surrogate.outputs == ["S", "error"]
