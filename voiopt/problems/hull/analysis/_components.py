"""The prior of the curve, as a mixture of Gaussian components."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.analysis._kalman import QUADRATURE_SCORES, Components, Series
from voiopt.problems.hull.analysis._local_draws import principal_axes

# The modes that are kept may miss this share of a component's variance.
_MISSED_SHARE = 1e-5
# Each further mode slows the filter. What they miss counts as noise.
_MOST_MODES = 24
# A signal that is certain is still linearised over this share of its greatest value.
_LEAST_SD_SHARE = 1e-6


class LocalCurves(NamedTuple):
    """Draws of the curve within each of C components.

    Attributes:
        weights: The components' prior weights, shape (C,).
        signal: What the readings depend on, shape (C, draws, D).
        target: What is to be inferred, in the same shape.
    """

    weights: Floats
    signal: Floats
    target: Floats


def components_of(
    curves: LocalCurves, positions_of: Callable[[Floats], Floats], *, cell_count: int
) -> Components:
    """Match each component's mean and covariance.

    Args:
        positions_of: Turns values of the signal into positions in the table of readings.
        cell_count: The number of cells of the unknowns, which the components take in turn.
    """
    axes = _shared_axes(curves)
    signal = _series(curves.signal, axes)
    sd = np.maximum(curves.signal.std(axis=1), _LEAST_SD_SHARE * (np.abs(signal.mean).max() or 1))
    return Components(
        log_weights=np.log(curves.weights),
        signal=signal,
        target=_series(curves.target, axes),
        signal_sd=sd,
        positions=positions_of(quadrature_points(signal.mean, sd)),
        cells=np.arange(len(curves.weights)) % cell_count,
    )


def quadrature_points(mean: Floats, sd: Floats) -> Floats:
    """Return the points at which the filter runs a signal, with a further last axis of 3."""
    return mean[..., None] + sd[..., None] * np.array(QUADRATURE_SCORES)


def _shared_axes(curves: LocalCurves) -> Floats:
    """Return what turns the draws into the modes of signal and target together: (C, r, draws)."""
    parts = []
    for values in (curves.signal, curves.target):
        deviations = values - values.mean(axis=1, keepdims=True)
        sizes = np.linalg.norm(deviations, axis=(1, 2), keepdims=True)
        parts.append(deviations / np.where(sizes > 0, sizes, 1))
    variances, axes = principal_axes(np.concatenate(parts, axis=2))

    typical = variances.mean(axis=0)
    missed = typical.sum() - typical.cumsum()
    count = 1 + int((missed > _MISSED_SHARE * typical.sum()).sum())
    return axes[:, : min(count, _MOST_MODES)]


def _series(values: Floats, axes: Floats) -> Series:
    mean = values.mean(axis=1)
    modes = axes @ (values - mean[:, None])
    residual_variance = np.maximum(values.var(axis=1) - (modes**2).sum(axis=1), 0)
    return Series(mean, np.ascontiguousarray(modes.mT), residual_variance)
