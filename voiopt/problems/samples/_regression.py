"""The VoI of some readings, by a sparse Gaussian process that is scored on rows it has not seen."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Floats, Indices
from voiopt.execution import serial_blas
from voiopt.problems.samples._data import FOLDS, Simulations
from voiopt.problems.samples._neighbours import better_by_neighbours

_NOISE_DRAWS = 4
# Hyperparameters are fitted on enough rows to hold about this many telling ones.
_TELLING_ROWS, _LEAST_ROWS, _MOST_ROWS = 100, 3_000, 20_000


def estimate(data: Simulations, sensors: Indices, with_noise: bool = True) -> tuple[float, float]:
    """Return the VoI of reading `sensors`, and its standard error."""
    if not sensors:
        return 0.0, 0.0
    # Noise that we add ourselves can be averaged over, which lowers the error.
    draws = range(_NOISE_DRAWS) if with_noise and data.is_noisy(sensors) else [None]
    readings = [data.readings(sensors, draw) for draw in draws]
    # These products are too small to gain from threads, which stall when cores are busy.
    with serial_blas():
        predicted = np.stack(
            [_held_out(data, readings, target) for target in data.regrets.T], axis=-1
        )
    gains = np.mean([data.gains(each) for each in predicted], axis=0)
    if (local := better_by_neighbours(data, readings[0], data.gains(predicted[0]))) is not None:
        gains = local
    return max(float(gains.mean()), 0.0), float(gains.std(ddof=1) / np.sqrt(len(gains)))


def _held_out(data: Simulations, readings: Sequence[Floats], target: Floats) -> Floats:
    """Predict each row's target from the other folds, for each draw: shape (draws, N)."""
    from voiopt.surrogates.regression import fit_basis

    centre, scale = target.mean(), target.std() or 1.0
    standard, predicted = (target - centre) / scale, np.empty((len(readings), len(target)))
    wanted = int(
        np.clip(_TELLING_ROWS * len(data) / max(data.telling_rows, 1), _LEAST_ROWS, _MOST_ROWS)
    )
    halves = data.folds[: FOLDS // 2], data.folds[FOLDS // 2 :]
    # Even the hyperparameters come from the other half of the rows.
    for scored, other in (halves, halves[::-1]):
        rows = slice(other[0].start, min(other[0].start + wanted, other[-1].stop))
        basis = fit_basis(readings[0][rows], standard[rows])
        grams, moments = [], []
        for fold in (*scored, *other):
            features = np.vstack([basis.features(each[fold]) for each in readings])
            grams.append(features.T @ features / len(readings))
            moments.append(features.T @ np.tile(standard[fold], len(readings)) / len(readings))
        gram, moment = sum(grams) + basis.noise * np.eye(len(moments[0])), sum(moments)
        for at, fold in enumerate(scored):
            weights = np.linalg.solve(gram - grams[at], moment - moments[at])
            predicted[:, fold] = [basis.features(each[fold]) @ weights for each in readings]
    return centre + scale * predicted
