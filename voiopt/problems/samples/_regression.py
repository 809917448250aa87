"""The VoI of some readings, by a sparse Gaussian process that is scored on rows it has not seen."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from voiopt.core import Floats
from voiopt.execution import serial_blas
from voiopt.problems.samples._linear import fit_linear_basis
from voiopt.problems.samples._neighbours import better_by_neighbours
from voiopt.problems.samples._simulations import Estimate, Simulations, first_rows

# Hyperparameters are fitted on enough rows to hold about this many of the minority.
_WANTED_MINORITY_ROWS = 100
# Fewer rows than this fit them poorly, and more take too long.
_LEAST_TUNING_ROWS = 3_000
_MOST_TUNING_ROWS = 20_000
# With this many sensors a small table cannot fix a length for each, and a plane may do better.
_MANY_SENSORS = 4


class _Basis(Protocol):
    """What `fit_basis` gives: M features on which the Gaussian process is a ridge regression."""

    @property
    def noise(self) -> float:
        """The variance of the noise, which is the ridge."""

    def features(self, inputs: Floats, /) -> Floats:
        """Return the features of readings of shape (n, sensors), in shape (n, M)."""


class _Rows(NamedTuple):
    """For N rows: each draw of the readings, the target, and how many independent rows each is."""

    draws: Sequence[Floats]
    target: Floats
    evidence: Floats


class _NormalEquations(NamedTuple):
    """The sums over some rows for M features: XᵀX, shape (M, M), and Xᵀy, shape (M,)."""

    gram: Floats
    moment: Floats

    def without(self, fold: "_NormalEquations") -> "_NormalEquations":
        """Return the sums with this fold's rows taken out."""
        return _NormalEquations(self.gram - fold.gram, self.moment - fold.moment)

    def solve(self) -> Floats:
        """Return the weights of the features, shape (M,)."""
        weights = np.linalg.solve(self.gram, self.moment)
        return np.asarray(weights, dtype=float)


def estimate_voi(simulations: Simulations, views: Sequence[Sequence[Floats]]) -> Estimate:
    """Return the VoI of some sensors' readings.

    Args:
        simulations: The N rows.
        views: Ways to score the readings, of which the one that predicts best is used. Each holds,
            for each draw of the sensors' noise, the scores, shape (N, sensors).
    """
    # These products are too small to gain from threads, which stall when cores are busy.
    with serial_blas():
        fits = [(draws, _predict_actions(simulations, draws)) for draws in views]
    draws, by_draw = min(fits, key=lambda fit: _unexplained(simulations, fit[1]))
    gains_by_draw = [simulations.gains(predicted) for predicted in by_draw]

    gains = better_by_neighbours(simulations, draws[0], gains_by_draw[0])
    if gains is None:
        gains = np.mean(gains_by_draw, axis=0)

    gain = simulations.average(gains)
    return Estimate(max(gain.value, 0.0), gain.error)


def _predict_actions(simulations: Simulations, draws: Sequence[Floats]) -> Floats:
    """Predict every action's regrets, in shape (draws, N, A - 1)."""
    by_action = [_predict(simulations, draws, regrets) for regrets in simulations.regrets.T]
    return np.stack(by_action, axis=-1)


def _unexplained(simulations: Simulations, by_draw: Floats) -> float:
    """Return the share of each action's variance that the predictions leave, summed."""
    # On one scale, a ruinous action that is never taken cannot settle the choice.
    spreads = simulations.regrets.std(axis=0)
    errors = (by_draw - simulations.regrets) / np.where(spreads > 0, spreads, 1.0)
    return float(simulations.mean((errors**2).mean(axis=0)).sum())


def _predict(simulations: Simulations, draws: Sequence[Floats], regrets: Floats) -> Floats:
    """Predict one action's regrets, (N,), each from the other folds. The shape is (draws, N)."""
    # This loads torch, which takes seconds.
    from voiopt.surrogates.regression import fit_basis

    predicted = _held_out(simulations, draws, regrets, fit=fit_basis)
    if draws[0].shape[1] < _MANY_SENSORS:
        return predicted

    def squared_error(prediction: Floats) -> float:
        return float(simulations.mean((prediction - regrets).T ** 2).mean())

    by_plane = _held_out(simulations, draws, regrets, fit=fit_linear_basis)
    return min(predicted, by_plane, key=squared_error)


def _held_out(
    simulations: Simulations,
    draws: Sequence[Floats],
    regrets: Floats,
    *,
    fit: Callable[[Floats, Floats], _Basis],
) -> Floats:
    centre = regrets.mean()
    scale = regrets.std() or 1.0
    target = (regrets - centre) / scale
    # Rows that repeat others must not outvote the prior.
    evidence = simulations.weights * simulations.effective_rows / len(simulations)
    rows = _Rows(draws, target, evidence)
    predicted = np.empty((len(draws), len(target)))

    first, second = simulations.folds_by_half
    for scored_folds, other_folds in ((first, second), (second, first)):
        # Even the hyperparameters come from the other half of the rows.
        tuning_rows = _tuning_rows(simulations, other_folds)
        basis = fit(draws[0][tuning_rows], target[tuning_rows])

        fold_weights = _held_out_weights(basis, rows, scored_folds, other_folds)
        for fold, weights in zip(scored_folds, fold_weights, strict=True):
            predicted[:, fold] = [basis.features(scores[fold]) @ weights for scores in draws]

    return centre + scale * predicted


def _tuning_rows(simulations: Simulations, folds: Sequence[slice]) -> slice:
    """Return the rows, of these consecutive folds, on which to fit the hyperparameters."""
    minority_rows = max(simulations.minority_rows, 1)
    wanted = _WANTED_MINORITY_ROWS * len(simulations) / minority_rows
    count = int(np.clip(wanted, _LEAST_TUNING_ROWS, _MOST_TUNING_ROWS))
    rows = slice(folds[0].start, folds[-1].stop)
    if simulations.is_plain:
        return first_rows(rows, count)
    # The first rows would hold few of the groups.
    return slice(rows.start, rows.stop, math.ceil((rows.stop - rows.start) / count))


def _held_out_weights(
    basis: _Basis,
    rows: _Rows,
    scored_folds: Sequence[slice],
    other_folds: Sequence[slice],
) -> list[Floats]:
    """For each scored fold, return the weights of the features, fitted on every fold but it."""
    scored = [_normal_equations(basis, rows, fold) for fold in scored_folds]
    others = [_normal_equations(basis, rows, fold) for fold in other_folds]
    every = [*scored, *others]

    ridge = basis.noise * np.eye(len(every[0].moment))
    whole = _NormalEquations(
        gram=ridge + sum(fold.gram for fold in every),
        moment=np.asarray(sum(fold.moment for fold in every)),
    )
    return [whole.without(fold).solve() for fold in scored]


def _normal_equations(basis: _Basis, rows: _Rows, fold: slice) -> _NormalEquations:
    """Average over the draws, so that a row counts once however many there are."""
    draw_count = len(rows.draws)
    roots = np.sqrt(rows.evidence[fold])
    features = np.vstack([roots[:, None] * basis.features(scores[fold]) for scores in rows.draws])
    targets = np.tile(roots * rows.target[fold], draw_count)
    return _NormalEquations(
        gram=features.T @ features / draw_count,
        moment=features.T @ targets / draw_count,
    )
