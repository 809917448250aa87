"""Repeated and nearly repeated runs must not flatter a surrogate."""

import numpy as np
import pandas as pd
import pytest

import voiopt
from voiopt import surrogates
from voiopt.surrogates.emulator._copies import group_copies
from voiopt.surrogates.emulator._mode import Hyperparameters

RNG = np.random.default_rng(3)
BASES = RNG.random((14, 2))
STEPS = 0.01 * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
DESIGNS = {
    "rounded": np.vstack([BASES, BASES.round(5)]),
    "coarsely rounded": np.vstack([BASES, BASES.round(2)]),
    "triplets": np.repeat(BASES, 3, axis=0) + RNG.normal(0, 0.004, (42, 2)),
    "one at a time": (BASES[:, None] + STEPS).reshape(-1, 2),
    "one cluster": np.vstack([BASES, BASES[0] + RNG.normal(0, 0.003, (40, 2))]),
    "two scales": np.vstack([BASES, BASES[:7] + 1e-6, BASES + 0.005]),
}


def runs(points):
    """A response that 14 runs cannot resolve."""
    x, z = points.T
    return pd.DataFrame({"x": x, "z": z, "w": np.sin(11 * x) * np.cos(8 * z)})


def fixed_surrogate(points):
    """A surrogate as a file holds it, with every copy kept."""
    outputs = runs(points)[["w"]].to_numpy()
    hyper = Hyperparameters(mean=0.0, variance=1.0, lengths=[0.2, 0.2], noise=1e-6)
    ranges = {"x": (-0.1, 1.1), "z": (-0.1, 1.1)}
    return surrogates.Surrogate(ranges, ["w"], points, outputs, np.ones((1, 1)), [hyper])


def check_on_new_runs(surrogate):
    inside = np.random.default_rng(1).uniform(BASES.min(0) + 0.02, BASES.max(0) - 0.02, (200, 2))
    return surrogate.validate(runs(inside)).to_dict()


@pytest.fixture(scope="module")
def without_copies():
    with pytest.warns(voiopt.VoioptWarning, match="RMS error is over 10%"):
        return surrogates.train_from_table(runs(BASES), ["x", "z"])


@pytest.mark.parametrize("design", DESIGNS)
def test_copies_count_once_and_a_poor_fit_shows(design, without_copies):
    with pytest.warns(voiopt.VoioptWarning) as caught:
        surrogate = surrogates.train_from_table(runs(DESIGNS[design]), ["x", "z"])
    messages = " ".join(str(each.message) for each in caught)
    stated = surrogate.cross_validate().to_dict()
    actual = check_on_new_runs(surrogate)

    assert "repeat others" in messages
    assert stated["runs"] == 14
    assert stated["rms_error"] > 0.7 * actual["rms_error"]
    assert actual["coverage"] >= check_on_new_runs(without_copies)["coverage"]
    # Perturbations show the slopes, and can make the fit a good one.
    if actual["rms_error"] > 0.1 * np.ptp(surrogate.run_outputs):
        assert "RMS error is over 10%" in messages


def test_rounded_copies_change_no_figure(without_copies):
    with pytest.warns(voiopt.VoioptWarning):
        surrogate = surrogates.train_from_table(runs(DESIGNS["rounded"]), ["x", "z"])
    expected = without_copies.cross_validate().to_dict()
    assert surrogate.cross_validate().to_dict() == pytest.approx(expected, rel=0.01)


def test_a_group_is_held_out_as_if_it_had_never_been_run():
    points = DESIGNS["one at a time"]
    outputs = runs(points)["w"].to_numpy()
    found = fixed_surrogate(points).cross_validate()

    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    kernel = np.exp(-squares / (2 * 0.24**2)) + 1e-6 * np.eye(70)
    weights = np.linalg.solve(kernel[5:, 5:], outputs[5:] - outputs.mean())
    expected = outputs.mean() + kernel[:5, 5:] @ weights
    assert found.predicted[:5, 0] == pytest.approx(expected, rel=1e-5)

    design = np.column_stack([np.ones(70), points])
    line, *_ = np.linalg.lstsq(design[5:], outputs[5:])
    assert found.straight_line[:5, 0] == pytest.approx(design[:5] @ line)


def test_a_check_on_the_training_runs_is_no_better_than_cross_validation():
    surrogate = fixed_surrogate(BASES)
    with pytest.warns(voiopt.VoioptWarning) as caught:
        checked = surrogate.validate(runs(DESIGNS["rounded"])).to_dict()
    assert "28 of 28 runs repeat" in str(caught[-1].message)
    assert checked == pytest.approx(surrogate.cross_validate().to_dict(), rel=1e-3)


@pytest.mark.parametrize("inputs", [1, 2, 5, 20])
def test_ordinary_designs_have_no_copies(inputs):
    rng = np.random.default_rng(0)
    for count in (15, 300):
        bell = rng.normal(0.5, 0.17, (count, inputs))
        for points in (rng.random((count, inputs)), bell):
            assert group_copies(points).tolist() == list(range(count))


def test_near_copies_do_not_make_up_the_fewest_runs():
    with pytest.raises(voiopt.InputError, match="near repeats, gives 4 runs"):
        surrogates.train_from_table(runs(DESIGNS["one at a time"][:20]), ["x", "z"])


def test_sweeps_draw_a_warning():
    points = np.array([(x, z) for x in (0, 0.5, 1) for z in np.linspace(0, 1, 30)])
    with pytest.warns(voiopt.VoioptWarning, match="along a few lines"):
        surrogates.train_from_table(runs(points).assign(w=points.sum(axis=1)), ["x", "z"])
